"""The transponder: broadcasts its aircraft's state."""

from typing import Any

from air_sat.msg import AdsbState, Run

from air_sat_core.geodesy import Projection
from air_sat_nodes import names, qos
from air_sat_nodes.base import BaseNode
from air_sat_nodes.cdr import Fields
from air_sat_nodes.step_messages import REPORTS, STATES


class AircraftNode(BaseNode):
    def __init__(self, namespace: str | None = None, host: BaseNode | None = None) -> None:
        super().__init__("aircraft", namespace, host)
        self._projection: Projection | None = None
        self._adsb = self.create_publisher(AdsbState, names.ADSB, qos.STREAM)
        STATES.subscribe(self, names.STATE, self._broadcast, qos.LATEST)
        if host is None:
            self.create_subscription(Run, names.RUN, self._on_run, qos.LATEST)

    @staticmethod
    def equipment_for(run: Any) -> Projection:
        """What a process prepares once, for all of its transponders."""
        return Projection(run.origin_latitude_deg, run.origin_longitude_deg)

    def equip(self, projection: Projection) -> None:
        self._projection = projection

    def stand_down(self) -> None:
        self._projection = None

    def _on_run(self, run: Any) -> None:
        self.equip(self.equipment_for(run))
        self.report_ready()

    def _broadcast(self, state: Fields) -> None:
        if self._projection:
            latitude_deg, longitude_deg = self._projection.to_geodetic(state["east_m"], state["north_m"])
            added = {"callsign": state["id"], "latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
            self._adsb.publish(REPORTS.encode(state | added))
