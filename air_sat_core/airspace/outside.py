"""Aircraft that something else moves: a rig, or the real world."""

import math
from typing import Any, NamedTuple

from air_sat_core import limits
from air_sat_core.scenario.flight import Flight
from air_sat_core.settings import dotted, validate
from air_sat_core.units import FOOT, KNOT, NMI

SIGHTED_AHEAD_S = 900.0
"""A real aircraft's route is unknown, so its destination is kept this far straight ahead."""

_LEAST_SPEED_M_S = 1.0  # Planners divide by it.
_FASTEST_M_S = limits.MAX_SPEED_KT * KNOT
_FARTHEST_M = limits.MAX_COORDINATE_NMI * NMI
_DOUBT_M_S, _MOST_DOUBT_M = 3.0, 600.0
_LONGEST_CLIMB_S = 30.0
"""An aircraft that is not heard is taken to level off, and not to climb for ever."""

_RANGES = {
    "east_m": (-_FARTHEST_M, _FARTHEST_M),
    "north_m": (-_FARTHEST_M, _FARTHEST_M),
    "up_m": (limits.MIN_ALTITUDE_FT * FOOT, limits.MAX_ALTITUDE_FT * FOOT),
    "heading_rad": (-2.0 * math.tau, 2.0 * math.tau),
    "speed_m_s": (0.0, _FASTEST_M_S),
    "climb_m_s": (-_FASTEST_M_S, _FASTEST_M_S),
    "position_sd_m": (0.0, 10_000.0),
    "cruise_speed_m_s": (0.0, _FASTEST_M_S),
    "max_turn_rate_rad_s": (0.0, math.pi),
}


class Fix(NamedTuple):
    """Where such an aircraft was at some time. A rig may add what it can do; 0 leaves that to the scenario."""

    time_s: float
    east_m: float
    north_m: float
    up_m: float
    heading_rad: float
    speed_m_s: float
    climb_m_s: float
    position_sd_m: float = 0.0
    cruise_speed_m_s: float = 0.0
    max_turn_rate_rad_s: float = 0.0

    @classmethod
    def of(cls, state: Any) -> "Fix":
        return cls(*(float(state[name]) for name in cls._fields))

    def fault(self) -> str:
        """Why no aircraft can be like this, or nothing."""
        for name, (low, high) in _RANGES.items():
            if not low <= getattr(self, name) <= high:
                return f"{name} is {getattr(self, name):g}, and must be from {low:g} to {high:g}"
        return ""

    def at(self, time_s: float, is_silent: bool = False) -> "Fix":
        """Had it flown straight on. While it is silent its position grows doubtful, and others keep wider of it."""
        age_s = time_s - self.time_s
        doubt_m = min(_DOUBT_M_S * age_s, _MOST_DOUBT_M) if is_silent else 0.0
        return self._replace(
            time_s=time_s,
            east_m=self.east_m + self.speed_m_s * age_s * math.cos(self.heading_rad),
            north_m=self.north_m + self.speed_m_s * age_s * math.sin(self.heading_rad),
            up_m=self.up_m + self.climb_m_s * min(age_s, _LONGEST_CLIMB_S),
            climb_m_s=self.climb_m_s if age_s < _LONGEST_CLIMB_S else 0.0,
            position_sd_m=self.position_sd_m + doubt_m,
        )

    def ahead_m(self) -> tuple[float, float]:
        """The destination of a real aircraft: well beyond any arrival radius, however slow it is."""
        reach_m = max(self.speed_m_s * SIGHTED_AHEAD_S, 60.0 * NMI)
        return self.east_m + reach_m * math.cos(self.heading_rad), self.north_m + reach_m * math.sin(self.heading_rad)


def impose(fix: Fix, state: Any) -> None:
    """Make a state's motion that of a fix."""
    for name in ("east_m", "north_m", "up_m", "climb_m_s", "position_sd_m"):
        state[name] = getattr(fix, name)
    state["heading_rad"] = math.remainder(fix.heading_rad, math.tau)
    state["speed_m_s"] = max(fix.speed_m_s, _LEAST_SPEED_M_S)
    if fix.max_turn_rate_rad_s:
        state["max_turn_rate_rad_s"] = max(fix.max_turn_rate_rad_s, math.radians(0.1))
    if fix.cruise_speed_m_s:
        scale = max(fix.cruise_speed_m_s, _LEAST_SPEED_M_S) / state["cruise_speed_m_s"]
        for name in ("cruise_speed_m_s", "min_speed_m_s", "max_speed_m_s"):
            state[name] *= scale


def impose_sighting(fix: Fix, state: Any) -> float:
    """As `impose`, for an aircraft whose plan is only ever to go on as it does. Returns when it is due."""
    impose(fix._replace(cruise_speed_m_s=max(fix.speed_m_s, _LEAST_SPEED_M_S)), state)
    state["waypoint_east_m"], state["waypoint_north_m"] = ahead_m = fix.ahead_m()
    state["destination_east_m"], state["destination_north_m"] = ahead_m
    state["cruise_up_m"] = fix.up_m
    return fix.time_s + math.dist(ahead_m, (fix.east_m, fix.north_m)) / state["cruise_speed_m_s"]


def flight_of(fix: Fix, address: int, flight_id: str) -> Flight:
    """A real aircraft's entry."""
    values = {
        "id": flight_id,
        "address": address,
        "origin_nmi": (fix.east_m / NMI, fix.north_m / NMI),
        "destination_nmi": tuple(metres / NMI for metres in fix.ahead_m()),
        "speed_kt": max(fix.speed_m_s / KNOT, limits.MIN_SPEED_KT),
        "altitude_ft": fix.up_m / FOOT,
        "start_s": fix.time_s,
        "compliant": False,
    }
    return validate(Flight, values, dotted)
