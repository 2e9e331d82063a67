"""The reference rig: flies one aircraft's targets in JSBSim, and answers with its motion."""

import cmath
from typing import Any

from air_sat.msg import AircraftState, Capabilities, Motion, Ownship, Targets
from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.common.clock import time_after
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.rules import Rules
from air_sat_core.rig.airliner import CONTROL_S, PATH_SD_M, Airliner, Place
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
        self._step_s = 1.0
        self._wind: complex | None = None
        """The scenario's, as east + north·i. None until it is known."""
        self._drift_m = 0j
        """The airliner flies in still air, which the wind has carried this far."""
        namespace = names.namespace_of(self._settings.aircraft, self.run_namespace)
        self._motion = self.create_publisher(Motion, f"{namespace}/{names.MOTION}", qos.STREAM)
        self._declaration = self.create_publisher(Capabilities, f"{namespace}/{names.CAPABILITIES}", qos.LATEST)
        self._declaration.publish(Capabilities(heading=True, speed=True, level=True))
        self.create_subscription(Ownship, f"{namespace}/{names.OWNSHIP}", self._on_ownship, qos.LATEST)
        self.follow_run(self._on_run)
        self.create_subscription(AircraftState, f"{namespace}/{names.STATE}", self._on_state, qos.LATEST)
        self.create_subscription(Targets, f"{namespace}/{names.TARGETS}", self._on_targets, qos.LATEST)
        self.every(0.5, self._report_health)

    def _on_run(self, run: Any) -> None:
        self._projection, self._airliner = Projection(run.origin_latitude_deg, run.origin_longitude_deg), None
        rules = Rules.model_validate_json(run.rules_json)
        self._step_s, self._wind = rules.step_s, self._wind if "wind" in rules.features else 0j
        self.report_ready()

    def _on_ownship(self, ownship: Any) -> None:
        self._wind = complex(ownship.wind_east_m_s, ownship.wind_north_m_s)
        self._fly()

    def _on_state(self, state: Any) -> None:
        self._state = state
        self._fly()

    def _on_targets(self, targets: Any) -> None:
        self._targets = targets
        self._fly()

    def _fly(self) -> None:
        """To the end of the step that the targets are for. Targets that are repeated get the same answer."""
        targets, projection, wind = self._targets, self._projection, self._wind
        if targets is None or projection is None or wind is None or self._state is None:
            return
        end_s = time_after(messages.time_of(targets), self._step_s)
        if self._airliner is None or not -CONTROL_S < end_s - self._time_s <= _CATCH_UP_S:
            if not 0.0 < end_s - messages.time_of(self._state) <= _CATCH_UP_S:
                return
            self._airliner = Airliner(_place_of(self._state, projection, wind), self._settings.max_bank_deg)
            self._time_s, self._drift_m = messages.time_of(self._state), 0j
        wanted = Setting(targets.track_deg, targets.speed_m_s, targets.up_m)
        if wind:
            here_m = complex(self._state.east_m, self._state.north_m) - self._drift_m
            speed_m_s, heading_rad = cmath.polar(cmath.rect(targets.speed_m_s, targets.heading_rad) - wind)
            wanted = Setting(projection.track_deg(here_m.real, here_m.imag, heading_rad), speed_m_s, targets.up_m)
        flown_s = self._airliner.fly(wanted, end_s - self._time_s)
        self._time_s, self._targets, self._drift_m = self._time_s + flown_s, None, self._drift_m + wind * flown_s
        motion = Motion(
            **self._over_ground(self._airliner.place, projection, wind),
            position_sd_m=PATH_SD_M,
            cruise_speed_m_s=self._airliner.flyable_m_s(self._state.cruise_speed_m_s),
            max_turn_rate_rad_s=self._airliner.turn_rate_rad_s,
        )
        messages.stamp(motion, self._time_s)
        self._motion.publish(motion)

    def _over_ground(self, place: Place, projection: Projection, wind: complex) -> dict[str, Any]:
        """The fields of a `Motion`."""
        if not self._drift_m:
            return {"geodetic": True, **place._asdict()}
        here_m = complex(*projection.to_local(*place[:2])) + self._drift_m
        speed_m_s, heading_rad = cmath.polar(
            cmath.rect(place.speed_m_s, projection.heading_rad(*place[:2], place.track_deg)) + wind
        )
        where = {"east_m": here_m.real, "north_m": here_m.imag, "up_m": place.up_m}
        return where | {"heading_rad": heading_rad, "speed_m_s": speed_m_s, "climb_m_s": place.climb_m_s}

    def _report_health(self) -> None:
        if airliner := self._airliner:
            values = {"time_s": self._time_s, "bank_deg": airliner.bank_deg, "most_bank_deg": airliner.most_bank_deg}
            self.publish_health([status(f"{self.process} rig", DiagnosticStatus.OK, "flying", **values)])


def _place_of(state: Any, projection: Projection, wind: complex) -> Place:
    """In the air that the wind carries."""
    speed_m_s, heading_rad = cmath.polar(cmath.rect(state.speed_m_s, state.heading_rad) - wind)
    track_deg = projection.track_deg(state.east_m, state.north_m, heading_rad)
    return Place(*projection.to_geodetic(state.east_m, state.north_m), state.up_m, track_deg, speed_m_s)
