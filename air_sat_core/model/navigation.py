"""How an aircraft flies when nothing is in its way."""

import math

from air_sat_core.common.compiled import kernel
from air_sat_core.common.units import STEP_S
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.state import Report, State

_GRAZE_M = 400.0
"""A turn that passes a point this closely reaches it: less than the smallest arrival radius."""
_JUMP_M = 1_000.0


@kernel
def can_turn_to(east_m: float, north_m: float, heading_rad: float, turn_radius_m: float) -> bool:
    """Not while the point at this offset is inside the turning circle: the turn would orbit it for ever."""
    distance_m = length(east_m, north_m)
    if distance_m >= 2.0 * turn_radius_m + _GRAZE_M:
        return True
    off_nose_rad = wrap(math.atan2(north_m, east_m) - heading_rad)
    ahead_m, abeam_m = distance_m * math.cos(off_nose_rad), distance_m * abs(math.sin(off_nose_rad))
    # Open the range a little further than needed, so that a turn once begun is not broken off.
    slack_m = -_GRAZE_M if ahead_m > 0.0 else _GRAZE_M
    return length(ahead_m, abeam_m - turn_radius_m) >= turn_radius_m + slack_m


@kernel
def heading_to_reach(east_m: float, north_m: float, heading_rad: float, turn_radius_m: float) -> float:
    """The bearing of a point at this offset, or the present heading until the aircraft can turn to it."""
    return math.atan2(north_m, east_m) if can_turn_to(east_m, north_m, heading_rad, turn_radius_m) else heading_rad


@kernel
def route_heading(own: State) -> float:
    """The heading to fly for the next waypoint."""
    return heading_to_reach(
        own.waypoint_east_m - own.east_m,
        own.waypoint_north_m - own.north_m,
        own.heading_rad,
        own.speed_m_s / own.max_turn_rate_rad_s,
    )


@kernel
def distance_to_go(report: Report) -> float:
    """Metres to the destination by way of the next waypoint: all that a report tells of the route."""
    return length(report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m) + length(
        report.destination_east_m - report.waypoint_east_m, report.destination_north_m - report.waypoint_north_m
    )


@kernel
def extrapolate(report: Report, time_s: float) -> tuple[float, float, float]:
    """East, north and up at `time_s`, had the sender flown straight on."""
    age_s = time_s - report.time_s
    if age_s == 0.0:  # Most are fresh, and sines are dear.
        return report.east_m, report.north_m, report.up_m
    return (
        report.east_m + report.speed_m_s * age_s * math.cos(report.heading_rad),
        report.north_m + report.speed_m_s * age_s * math.sin(report.heading_rad),
        report.up_m + report.climb_m_s * age_s,
    )


@kernel
def is_jump(east_m: float, north_m: float, speed_m_s: float) -> bool:
    """Whether a step by this offset is far longer than an aircraft could have flown."""
    return length(east_m, north_m) > 2.0 * speed_m_s * STEP_S + _JUMP_M
