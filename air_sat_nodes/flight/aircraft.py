"""The transponder: broadcasts its aircraft's state, and gives it in ROS's own types to whoever listens."""

import math
from typing import Any

from air_sat.msg import AdsbState
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from air_sat_core.geometry.geodesy import Projection
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.standard_messages import nav_sat_fix_of, odometry_of
from air_sat_nodes.ros.step_messages import REPORTS, STATES


class AircraftNode(BaseNode):
    def __init__(self, namespace: str | None = None, host: BaseNode | None = None) -> None:
        super().__init__("aircraft", namespace, host)
        self._projection: Projection | None = None
        self._report: Fields | None = None
        self._turn_rate_rad_s = 0.0
        self._adsb = self.create_publisher(AdsbState, self.run_topic(names.ADSB), qos.STREAM)
        self._standard_topics = (
            OnDemand(self, Odometry, self.own_topic(names.ODOMETRY), self._odometry),
            OnDemand(self, NavSatFix, self.own_topic(names.FIX), lambda: self._report and nav_sat_fix_of(self._report)),
        )
        STATES.subscribe(self, self.own_topic(names.STATE), self._broadcast, qos.LATEST)
        if host is None:
            self.follow_run(self._on_run)

    @staticmethod
    def projection_for(run: Any) -> Projection:
        """What a process prepares once, for all of its transponders."""
        return Projection(run.origin_latitude_deg, run.origin_longitude_deg)

    def make_ready(self, projection: Projection) -> None:
        self._projection, self._report = projection, None

    def stand_down(self) -> None:
        self._projection = None
        for topic in self._standard_topics:
            topic.close()

    def _on_run(self, run: Any) -> None:
        self.make_ready(self.projection_for(run))
        self.report_ready()

    def _broadcast(self, state: Fields) -> None:
        if not self._projection:
            return
        latitude_deg, longitude_deg = self._projection.to_geodetic(state["east_m"], state["north_m"])
        added = {"callsign": state["id"], "latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        before, self._report = self._report, state | added
        self._adsb.publish(REPORTS.encode(self._report))
        if before:
            if (span_s := state["stamp_s"] - before["stamp_s"]) <= 0.0:  # The airspace is asking again.
                return
            self._turn_rate_rad_s = math.remainder(state["heading_rad"] - before["heading_rad"], math.tau) / span_s
        for topic in self._standard_topics:
            topic.publish()

    def _odometry(self) -> Any:
        return self._report and odometry_of(self._report, self._turn_rate_rad_s)
