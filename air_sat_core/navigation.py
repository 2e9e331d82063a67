"""How an aircraft flies when nothing is in its way."""

import math

from air_sat_core.compiled import kernel
from air_sat_core.geometry import length, wrap
from air_sat_core.state import Report, State

_GRAZE_M = 400.0
"""A turn that passes a point this closely reaches it: less than the smallest arrival radius."""


@kernel
def heading_to_reach(east_m: float, north_m: float, heading_rad: float, turn_radius_m: float) -> float:
    """The bearing of a point at this offset, or the present heading while it is inside the turning circle.

    Turning towards such a point would orbit it for ever.
    """
    bearing_rad = math.atan2(north_m, east_m)
    distance_m = length(east_m, north_m)
    if distance_m < 2.0 * turn_radius_m + _GRAZE_M:
        off_nose_rad = wrap(bearing_rad - heading_rad)
        ahead_m, abeam_m = distance_m * math.cos(off_nose_rad), distance_m * abs(math.sin(off_nose_rad))
        # Open the range a little further than needed, so that a turn once begun is not broken off.
        slack_m = -_GRAZE_M if ahead_m > 0.0 else _GRAZE_M
        if length(ahead_m, abeam_m - turn_radius_m) < turn_radius_m + slack_m:
            return heading_rad
    return bearing_rad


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
    return (
        report.east_m + report.speed_m_s * age_s * math.cos(report.heading_rad),
        report.north_m + report.speed_m_s * age_s * math.sin(report.heading_rad),
        report.up_m + report.climb_m_s * age_s,
    )
