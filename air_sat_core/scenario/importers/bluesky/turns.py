"""How a waypoint is rounded."""

import math
from typing import Literal, NamedTuple

from air_sat_core.common.units import GRAVITY_M_S2

Mode = Literal["FLYBY", "FLYOVER", "FLYTURN"]
Measure = Literal["radius_m", "speed_m_s", "bank_rad", "rate_rad_s"]


class Turn(NamedTuple):
    radius_m: float
    speed_m_s: float
    lateral_m_s2: float
    is_anticipated: bool


class TurnRule(NamedTuple):
    mode: Mode = "FLYBY"
    measures: tuple[tuple[Measure, float], ...] = ()
    """Of a FLYTURN. Two fix a turn, so only the last two that were set are kept."""

    def with_measure(self, measure: Measure, value: float | None) -> "TurnRule":
        others = tuple(one for one in self.measures if one[0] != measure)
        return TurnRule("FLYTURN", (*others[-1:], (measure, value)) if value else others)

    def turn(self, airspeed_m_s: float, bank_deg: float) -> Turn:
        """This speed and this bank stand in for the measures that it lacks."""
        given = dict(self.measures if self.mode == "FLYTURN" else ())
        radius_m, rate_rad_s = given.get("radius_m"), given.get("rate_rad_s")
        lateral_m_s2 = GRAVITY_M_S2 * math.tan(given.get("bank_rad", math.radians(bank_deg)))
        if "speed_m_s" in given or len(given) < 2:
            speed_m_s = given.get("speed_m_s", airspeed_m_s)
        elif rate_rad_s:
            speed_m_s = rate_rad_s * radius_m if radius_m else lateral_m_s2 / rate_rad_s
        else:
            speed_m_s = math.sqrt(lateral_m_s2 * given["radius_m"])
        if radius_m := radius_m or (speed_m_s / rate_rad_s if rate_rad_s else 0.0):
            lateral_m_s2 = speed_m_s**2 / radius_m or lateral_m_s2
        return Turn(speed_m_s**2 / lateral_m_s2, speed_m_s, lateral_m_s2, self.mode == "FLYBY" or bool(given))
