"""A quick proof that a course would be vetoed, which spares most of a grid the drawing of its path."""

import math
from typing import NamedTuple

from air_sat_core.common.compiled import inlined_kernel, inner_kernel
from air_sat_core.geometry.plane import direction
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import Path, add_level, add_point, begin, passes_within, position_at
from air_sat_core.planners.intent.scene import MIRRORED, OUTLINE, Scene, gap_for_new_plans
from air_sat_core.planners.intent.turns import LEAST_SPEED_M_S, size_of, turn_rate, wind_in

_LAG = 0.65
"""A turn of up to a right angle puts an aircraft this many radii, times its chord squared, off an instant one."""
_ROOMY_RADII = 6.0
"""A waypoint that is nearer may lie inside the turn."""
_SAME_M_S = 1e-3


@inlined_kernel
def is_outlined(own: State, constants: Constants) -> bool:
    """Whether two straight legs stand for its courses: it is level, and its speed over the ground does not change."""
    is_steady = not constants.can_hover and abs(own.speed_m_s - own.route_speed_m_s[0]) < _SAME_M_S
    is_steady &= own.min_speed_m_s <= own.route_speed_m_s[0] <= own.max_speed_m_s
    return is_steady and wind_in(constants) == 0.0 and own.up_m == own.cruise_up_m == own.route_up_m[0]


class _Start(NamedTuple):
    place: complex
    nose: complex
    waypoint: complex
    lead_m: float
    speed_m_s: float
    up_m: float


@inner_kernel
def _outline(path: Path, start: _Start, now_s: float, out: complex, hold_s: float, constants: Constants) -> float:
    """Draw the two legs, and return how far the true path may be from them. Infinite if that is not known."""
    speed_m_s = start.speed_m_s
    corner = start.place + out * (speed_m_s * hold_s)
    back_m, radius_m = size_of(start.waypoint - corner), speed_m_s / turn_rate(speed_m_s, constants)
    back = (start.waypoint - corner) * (1.0 / back_m)
    first, second = size_of(out - start.nose), size_of(back - out)
    if back_m < _ROOMY_RADII * radius_m + start.lead_m or max(first, second) > math.sqrt(2.0):
        return math.inf
    error_m = _LAG * radius_m * (first**2 + second**2) + speed_m_s * constants.step_s * (first + second)
    back_s = (back_m - start.lead_m - error_m) / speed_m_s
    end = corner + back * (speed_m_s * back_s)
    begin(path, constants.step_s)
    add_point(path, now_s, start.place.real, start.place.imag)
    add_point(path, now_s + hold_s, corner.real, corner.imag)
    add_point(path, now_s + hold_s + back_s, end.real, end.imag)
    add_level(path, now_s, start.up_m)
    return error_m


@inlined_kernel
def _bearing(start: _Start) -> complex:
    return (start.waypoint - start.place) * (1.0 / size_of(start.waypoint - start.place))


@inner_kernel
def is_screened_out(
    scene: Scene, own: State, nose: complex, out: complex, hold_s: float, is_sharing: bool, constants: Constants
) -> bool:
    """Whether to hold the direction `out`, and then go to the next waypoint, surely meets the first obstacle.

    If we are sharing and that one `shares`, it makes the same turn.
    """
    now_s, obstacle, outline = own.time_s, scene.obstacles[0], scene.sketches[OUTLINE]
    place, waypoint = complex(own.east_m, own.north_m), complex(own.route_east_m[0], own.route_north_m[0])
    ours = _Start(place, nose, waypoint, own.route_lead_m[0], own.speed_m_s, own.up_m)
    error_m, path = _outline(outline, ours, now_s, out, hold_s, constants), scene.paths[obstacle.pool_index]
    if is_sharing and obstacle.shares:
        report = scene.reports[obstacle.pool_index]
        if path.low_m != path.high_m or report.speed_m_s < LEAST_SPEED_M_S:
            return False
        place, waypoint = complex(*position_at(path, now_s)), complex(report.waypoint_east_m, report.waypoint_north_m)
        nose = complex(*direction(report.heading_rad))
        theirs = _Start(place, nose, waypoint, constants.arrival_m, report.speed_m_s, path.low_m)
        path, their_out = scene.sketches[MIRRORED], out * _bearing(ours).conjugate() * _bearing(theirs)
        error_m += _outline(path, theirs, now_s, their_out, hold_s, constants)
    until_s = min(obstacle.known_until_s, obstacle.committed_until_s, now_s + constants.clear_s)
    keep_m, gap = obstacle.keep_m + constants.reserve_m - error_m, gap_for_new_plans(False, constants)
    return keep_m > 0.0 and passes_within(outline, path, now_s, until_s, gap, keep_m)
