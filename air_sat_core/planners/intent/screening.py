"""A quick proof that a course would be vetoed, which spares most of a grid the drawing of its path."""

import math

from air_sat_core.common.compiled import inlined_kernel, inner_kernel
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import add_level, add_point, begin, passes_within
from air_sat_core.planners.intent.scene import OUTLINE, Scene, gap_for_new_plans
from air_sat_core.planners.intent.turns import size_of, wind_in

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


@inner_kernel
def is_screened_out(scene: Scene, own: State, nose: complex, out: complex, hold_s: float, constants: Constants) -> bool:
    """Whether to hold the direction `out`, and then go to the next waypoint, surely meets the first obstacle."""
    speed_m_s, now_s, obstacle = own.speed_m_s, own.time_s, scene.obstacles[0]
    corner = complex(own.east_m, own.north_m) + out * (speed_m_s * hold_s)
    back = complex(own.route_east_m[0], own.route_north_m[0]) - corner
    back_m, radius_m = size_of(back), speed_m_s / constants.turn_rate_rad_s
    if back_m < _ROOMY_RADII * radius_m + own.route_lead_m[0]:
        return False
    back *= 1.0 / back_m
    first, second = size_of(out - nose), size_of(back - out)
    if max(first, second) > math.sqrt(2.0):
        return False
    error_m = _LAG * radius_m * (first**2 + second**2) + speed_m_s * constants.step_s * (first + second)

    outline, back_s = scene.sketches[OUTLINE], (back_m - own.route_lead_m[0] - error_m) / speed_m_s
    end = corner + back * (speed_m_s * back_s)
    begin(outline, constants.step_s)
    add_point(outline, now_s, own.east_m, own.north_m)
    add_point(outline, now_s + hold_s, corner.real, corner.imag)
    add_point(outline, now_s + hold_s + back_s, end.real, end.imag)
    add_level(outline, now_s, own.up_m)
    until_s = min(obstacle.known_until_s, obstacle.committed_until_s, now_s + constants.clear_s)
    keep_m, gap = obstacle.keep_m + constants.reserve_m - error_m, gap_for_new_plans(False, constants)
    return keep_m > 0.0 and passes_within(outline, scene.paths[obstacle.pool_index], now_s, until_s, gap, keep_m)
