"""The transponder: broadcasts its aircraft's state, and gives it in ROS's own types to whoever listens."""

import math
from collections.abc import Callable
from typing import Any

from air_sat.msg import AdsbState
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix

from air_sat_core.geometry.geodesy import Projection
from air_sat_nodes.flight.carried import FlightNode
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.standard_messages import nav_sat_fix_of, odometry_of
from air_sat_nodes.ros.step_messages import REPORTS, STATES


class AircraftNode(FlightNode):
    INPUTS = (names.STATE,)

    def __init__(self, namespace: str | None = None, host: BaseNode | None = None) -> None:
        super().__init__("aircraft", namespace, host)
        self._projection: Projection | None = None
        self._state: Callable[[], Fields] | None = None
        self._time_s = self._heading_rad = self._turn_rate_rad_s = 0.0
        self.adsb = self.create_publisher(AdsbState, self.run_topic(names.ADSB), qos.STREAM)
        self._standard_topics = (
            OnDemand(self, Odometry, self.own_topic(names.ODOMETRY), self._odometry),
            OnDemand(
                self, NavSatFix, self.own_topic(names.FIX), lambda: self._state and nav_sat_fix_of(self._report())
            ),
        )
        if host is None:
            self.read_own_topics()
            self.follow_run(self._on_run)

    @property
    def is_flying(self) -> bool:
        return self._projection is not None

    @staticmethod
    def projection_for(run: Any) -> Projection:
        return Projection(run.origin_latitude_deg, run.origin_longitude_deg)

    def make_ready(self, shared: Projection) -> None:
        self._projection, self._state = shared, None

    def stand_down(self) -> None:
        self._projection = None
        for topic in self._standard_topics:
            topic.close()

    def take(self, time_s: float, heading_rad: float, state: Callable[[], Fields], *, broadcast: bool) -> None:
        """A step's state, which is unpacked only for a listener."""
        span_s = time_s - self._time_s if self._state else math.inf
        turn_rad = math.remainder(heading_rad - self._heading_rad, math.tau)
        self._time_s, self._heading_rad, self._state = time_s, heading_rad, state
        if broadcast:
            self.adsb.publish(REPORTS.encode(self._report()))
        if span_s > 0.0:  # Or else the airspace is asking again.
            self._turn_rate_rad_s = turn_rad / span_s
            for topic in self._standard_topics:
                topic.publish()

    def _subscribe(self) -> None:
        STATES.subscribe(self, self.own_topic(names.STATE), self._on_state, qos.LATEST)

    def _on_run(self, run: Any) -> None:
        self.make_ready(self.projection_for(run))
        self.report_ready()

    def _on_state(self, state: Fields) -> None:
        if self._projection:
            self.take(state["stamp_s"], state["heading_rad"], lambda: state, broadcast=True)

    def _report(self) -> Fields:
        assert self._state
        assert self._projection
        state = self._state()
        latitude_deg, longitude_deg = self._projection.to_geodetic(state["east_m"], state["north_m"])
        return state | {"callsign": state["id"], "latitude_deg": latitude_deg, "longitude_deg": longitude_deg}

    def _odometry(self) -> Any:
        return self._state and odometry_of(self._report(), self._turn_rate_rad_s)
