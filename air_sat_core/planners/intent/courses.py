"""The shapes of a course: out and back, back to a later waypoint, or round an arc."""

import math

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.geometry.plane import direction, length, wrap
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, later, pace_of, steps_of
from air_sat_core.planners.intent.legs import is_past, may_pass, way_to_pass
from air_sat_core.planners.intent.manoeuvres import Course, held

MOST_BENDS = 4
_NOWHERE = -1
_SKIPPED_S = 480.0
"""No waypoint further off than this is skipped."""


@inner_kernel
def after(own: State, hold_s: float, constants: Constants) -> float:
    return later(own.time_s, max(steps_of(hold_s, constants), 1), constants)


@inner_kernel
def rejoin(own: State, east_m: float, north_m: float, skips: int, constants: Constants) -> tuple[int, float]:
    """The waypoint to go to from a place, and how far that is from here by the route.

    It is the first that is not past, or `skips` later. Negative: one of those is a stop, or is too far off to skip.
    """
    leg, way_m = 0, length(own.route_east_m[0] - own.east_m, own.route_north_m[0] - own.north_m)
    while True:
        if not is_past(own, leg, east_m, north_m):
            if not skips:
                return leg, way_m
            if not (constants.may_skip and may_pass(own, leg)) or way_m > pace_of(own) * _SKIPPED_S * constants.scale:
                return _NOWHERE, way_m
            skips -= 1
        leg += 1
        way_m += length(
            own.route_east_m[leg] - own.route_east_m[leg - 1], own.route_north_m[leg] - own.route_north_m[leg - 1]
        )


@inner_kernel
def to_regain_s(own: State, constants: Constants) -> float:
    """How late it is, as far as cutting the corners ahead could make up for that. No other saving counts."""
    leg, way_m = 0, length(own.route_east_m[0] - own.east_m, own.route_north_m[0] - own.north_m)
    while constants.may_skip and may_pass(own, leg) and way_m < pace_of(own) * _SKIPPED_S * constants.scale:
        leg += 1
        way_m += length(
            own.route_east_m[leg] - own.route_east_m[leg - 1], own.route_north_m[leg] - own.route_north_m[leg - 1]
        )
    saved_m = way_m - length(own.route_east_m[leg] - own.east_m, own.route_north_m[leg] - own.north_m)
    return min(max(own.delay_s, 0.0), saved_m / pace_of(own))


@inner_kernel
def _corner_of(
    own: State, heading_rad: float, hold_s: float, skips: int, constants: Constants
) -> tuple[complex, complex, int]:
    """Where a hold ends, the way from there to the waypoint that it rejoins, and which that is."""
    corner = complex(own.east_m, own.north_m) + complex(*direction(heading_rad)) * pace_of(own) * hold_s
    leg = rejoin(own, corner.real, corner.imag, skips, constants)[0]
    return corner, complex(own.route_east_m[max(leg, 0)], own.route_north_m[max(leg, 0)]) - corner, leg


@inner_kernel
def out_and_back(own: State, turn_rad: float, hold_s: float, skips: int, constants: Constants) -> Course:
    """The flight management is done with a waypoint once that is abeam, so the way back is held until then."""
    heading_rad, until_s = wrap(constants.bearing_rad + turn_rad), after(own, hold_s, constants)
    if not skips:
        return held(heading_rad, until_s)
    corner, back, leg = _corner_of(own, heading_rad, hold_s, skips, constants)
    unit = back / max(abs(back), 1e-9)
    way_m = way_to_pass(own, leg - 1, corner.real, corner.imag, (unit.real, unit.imag)) if leg > 0 else math.inf
    if way_m >= abs(back):
        return held(heading_rad, until_s)
    bend_rad = wrap(math.atan2(back.imag, back.real) - heading_rad)
    leg_s = way_m / pace_of(own) + (abs(bend_rad) + abs(turn_rad)) / constants.turn_rate_rad_s
    return Course(heading_rad, until_s, 1.0, bend_rad, after(own, leg_s, constants) - own.time_s, float(skips))


@inner_kernel
def hold_to_rejoin(own: State, course: Course, turn_rad: float, constants: Constants) -> float:
    """For how long to hold another turn, to come back along the same line as this course does."""
    hold_s = course.until_s - own.time_s
    across = _corner_of(own, course.heading_rad, hold_s, int(course.skips), constants)[1].conjugate()
    old, new = complex(*direction(course.heading_rad)), complex(*direction(constants.bearing_rad + turn_rad))
    longer = (old * across).imag / (new * across).imag
    return hold_s * (longer if 0.5 < longer < 2.0 else 1.0)


@inner_kernel
def rounded(own: State, course: Course, cut: float, longer: float, bends: int, constants: Constants) -> Course:
    """With this share of the shorter leg cut off its corner, by `bends` more legs that touch an arc."""
    turning_s = abs(wrap(course.heading_rad - constants.bearing_rad)) / constants.turn_rate_rad_s
    hold_s = (course.until_s - own.time_s) * (
        1.0 + longer
    ) + turning_s  # The corner lies about half a turn beyond the end of the hold.
    back = _corner_of(own, course.heading_rad, hold_s, 0, constants)[1]
    corner_rad = wrap(math.atan2(back.imag, back.real) - course.heading_rad)
    bend_rad, cut_s = corner_rad / (bends + 1), cut * min(hold_s, abs(back) / pace_of(own))
    leg_s = 2.0 * cut_s * math.tan(bend_rad / 2.0) / math.tan(corner_rad / 2.0) if corner_rad else 0.0
    until_s = after(own, hold_s - cut_s + (leg_s - abs(bend_rad) / constants.turn_rate_rad_s) / 2.0, constants)
    return Course(course.heading_rad, until_s, float(bends), bend_rad, after(own, leg_s, constants) - own.time_s, 0.0)
