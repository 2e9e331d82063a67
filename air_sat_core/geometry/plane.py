"""Angles, and the closest approach of two aircraft in straight flight."""

import math

from air_sat_core.common.compiled import kernel

ROUNDING_M = 1e-6
"""Aircraft exactly at a minimum, in feet or miles, must not fall inside it by conversion to metres."""


@kernel
def wrap(angle_rad: float) -> float:
    """The same direction, from −π up to π."""
    return angle_rad - math.tau * math.floor((angle_rad + math.pi) / math.tau)


@kernel
def larger(one: float, other: float) -> float:
    """One instruction, without the care of `max` for NaN."""
    return one if one > other else other


@kernel
def smaller(one: float, other: float) -> float:
    return one if one < other else other


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def length(east: float, north: float) -> float:
    """Several times faster than `math.hypot`, whose care for overflow is not needed here."""
    return math.sqrt(east * east + north * north)


@kernel
def direction(heading_rad: float) -> tuple[float, float]:
    """The unit vector's east and north. Side by side, the two compile to one call."""
    return math.cos(heading_rad), math.sin(heading_rad)


@kernel
def level_window(up_m: float, climb_m_s: float, vertical_m: float, horizon_s: float) -> tuple[float, float]:
    """From when until when a relative height is under `vertical_m`. Never, if the first is the later."""
    limit_m = vertical_m - ROUNDING_M
    if climb_m_s == 0.0:
        return (0.0, horizon_s) if abs(up_m) < limit_m else (1.0, 0.0)
    below_s, above_s = (-limit_m - up_m) / climb_m_s, (limit_m - up_m) / climb_m_s
    return max(min(below_s, above_s), 0.0), min(max(below_s, above_s), horizon_s)


@kernel
def closest_approach(
    east_m: float, north_m: float, east_m_s: float, north_m_s: float, from_s: float, until_s: float
) -> tuple[float, float]:
    """Time and horizontal distance of closest approach in a window, from relative position and velocity."""
    speed_squared = east_m_s * east_m_s + north_m_s * north_m_s
    closing = -(east_m * east_m_s + north_m * north_m_s)
    time_s = clamp(closing / max(speed_squared, 1e-18), from_s, until_s)
    return time_s, length(east_m + east_m_s * time_s, north_m + north_m_s * time_s)
