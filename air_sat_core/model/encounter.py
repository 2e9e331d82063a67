"""How two aircraft will pass, for planners that are written in plain Python."""

import math
from typing import NamedTuple

from air_sat_core.geometry import plane
from air_sat_core.model.state import Report


class Approach(NamedTuple):
    """The closest point of approach of two aircraft."""

    time_s: float
    """From the ownship's present. 0 if they are drawing apart."""
    distance_m: float
    """Horizontal."""
    up_m: float
    """Of the intruder above the ownship, at that time."""


def closest_approach(own: Report, intruder: Report, heading_rad: float | None = None) -> Approach:
    """If both fly straight on, the ownship on `heading_rad` if that is given. An old report is extrapolated."""
    age_s = own.time_s - intruder.time_s
    own_east_m_s, own_north_m_s = _velocity(own.speed_m_s, own.heading_rad if heading_rad is None else heading_rad)
    east_m_s, north_m_s = _velocity(intruder.speed_m_s, intruder.heading_rad)
    time_s, distance_m = plane.closest_approach(
        intruder.east_m + east_m_s * age_s - own.east_m,
        intruder.north_m + north_m_s * age_s - own.north_m,
        east_m_s - own_east_m_s,
        north_m_s - own_north_m_s,
        0.0,
        math.inf,
    )
    up_m = intruder.up_m + intruder.climb_m_s * (age_s + time_s) - own.up_m - own.climb_m_s * time_s
    return Approach(time_s, distance_m, float(up_m))


def _velocity(speed_m_s: float, heading_rad: float) -> tuple[float, float]:
    return speed_m_s * math.cos(heading_rad), speed_m_s * math.sin(heading_rad)
