"""The reference rig: flies one aircraft's targets in JSBSim, and answers with its motion."""

from typing import Any

from air_sat.msg import AircraftState, Motion, Targets
from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.common.units import STEP_S
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.rig.airliner import PATH_SD_M, Airliner, Place
from air_sat_core.rig.autopilot import Setting
from air_sat_nodes.bridges.settings import JsbsimSettings
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode, status
from air_sat_nodes.ros.parameters import declare

_CATCH_UP_S = 5.0
"""After a longer gap it starts again where the airspace has extrapolated it to, and does not jump there."""


class JsbsimNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("jsbsim")
        self._settings = declare(self, JsbsimSettings)
        self._projection: Projection | None = None
        self._airliner: Airliner | None = None
        self._time_s = 0.0
        """The airliner's."""
        self._state: Any = None
        self._targets: Any = None
        namespace = names.namespace_of(self._settings.aircraft, self.run_namespace)
        self._motion = self.create_publisher(Motion, f"{namespace}/{names.MOTION}", qos.STREAM)
        self.follow_run(self._on_run)
        self.create_subscription(AircraftState, f"{namespace}/{names.STATE}", self._on_state, qos.LATEST)
        self.create_subscription(Targets, f"{namespace}/{names.TARGETS}", self._on_targets, qos.LATEST)
        self.every(0.5, self._report_health)

    def _on_run(self, run: Any) -> None:
        self._projection, self._airliner = Projection(run.origin_latitude_deg, run.origin_longitude_deg), None
        self.report_ready()

    def _on_state(self, state: Any) -> None:
        self._state = state
        self._fly()

    def _on_targets(self, targets: Any) -> None:
        self._targets = targets
        self._fly()

    def _fly(self) -> None:
        """To the end of the step that the targets are for. Targets that are repeated get the same answer."""
        targets = self._targets
        if targets is None or self._projection is None:
            return
        end_s = messages.time_of(targets) + STEP_S
        if self._airliner is None or not 0.0 <= end_s - self._time_s <= _CATCH_UP_S:
            if self._state is None or not 0.0 < end_s - messages.time_of(self._state) <= _CATCH_UP_S:
                return
            self._airliner = Airliner(_place_of(self._state, self._projection), self._settings.max_bank_deg)
            self._time_s = messages.time_of(self._state)
        self._airliner.fly(Setting(targets.track_deg, targets.speed_m_s, targets.up_m), end_s - self._time_s)
        self._time_s, self._targets = end_s, None
        motion = Motion(
            geodetic=True,
            **self._airliner.place._asdict(),
            position_sd_m=PATH_SD_M,
            cruise_speed_m_s=self._airliner.flyable_m_s(self._state.cruise_speed_m_s),
            max_turn_rate_rad_s=self._airliner.turn_rate_rad_s,
        )
        messages.stamp(motion, end_s)
        self._motion.publish(motion)

    def _report_health(self) -> None:
        if airliner := self._airliner:
            values = {"time_s": self._time_s, "bank_deg": airliner.bank_deg, "most_bank_deg": airliner.most_bank_deg}
            self.publish_health([status(f"{self.process} rig", DiagnosticStatus.OK, "flying", **values)])


def _place_of(state: Any, projection: Projection) -> Place:
    track_deg = projection.track_deg(state.east_m, state.north_m, state.heading_rad)
    return Place(*projection.to_geodetic(state.east_m, state.north_m), state.up_m, track_deg, state.speed_m_s)
