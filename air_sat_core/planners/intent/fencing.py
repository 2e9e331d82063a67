"""Whether a path keeps clear of the geofences, as far as its next waypoint."""

import math
from collections.abc import Sequence

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.common.records import Floats, Records
from air_sat_core.model.command import IntentPoint
from air_sat_core.model.fences import Fences, breaches, clearance, compile_fences
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import Path, level_at, position_at

_ROOM = 0.9
"""Of the clearance that it has here and at its waypoint, where that is less than the margin."""
_IGNORED = -1.0


def fences_for_heading(geofences: Sequence[Geofence]) -> Fences:
    """No turn brings an aircraft back between the floor and the ceiling of a fence to stay in."""
    unbounded = {"floor_m": None, "ceiling_m": None}
    return compile_fences([fence.model_copy(update=unbounded) if fence.keep == "in" else fence for fence in geofences])


@inner_kernel
def set_margins(margins_m: Floats, fences: Records, sides: Floats, own: State, constants: Constants) -> None:
    """How far to keep from each fence. One that it is breaching is ignored: its route is the way back."""
    wanted_m = constants.margin_m + constants.reserve_m + constants.error_m
    here = IntentPoint(own.time_s, own.east_m, own.north_m, own.up_m)
    for index in range(len(fences)):
        fence, margins_m[index] = fences[index], wanted_m
        for east_m, north_m in ((own.east_m, own.north_m), (own.waypoint_east_m, own.waypoint_north_m)):
            is_near = fence.west_m - wanted_m < east_m < fence.east_m + wanted_m
            if fence.keeps_in or (is_near and fence.south_m - wanted_m < north_m < fence.north_m + wanted_m):
                clear_m = clearance(fence, sides, east_m, north_m)
                margins_m[index] = min(margins_m[index], _ROOM * clear_m if clear_m >= 0.0 else math.inf)
        if breaches(fence, sides, here, here, 0.0):
            margins_m[index] = _IGNORED


@inner_kernel
def crosses_a_fence(path: Path, own: State, fences: Records, sides: Floats, margins_m: Floats, share: float) -> bool:
    """Or comes within this share of its margin."""
    if not len(fences):
        return False
    last_s = path.leg_end_s[0]
    for leg in range(1, own.route_length):  # A manoeuvre may take it past some waypoints.
        last_s = path.leg_end_s[leg] if path.leg_end_s[leg - 1] <= path.rejoins_s else last_s
    start = IntentPoint(path.time_s[0], path.east_m[0], path.north_m[0], own.up_m)
    for point in range(1, path.points):
        time_s = min(path.time_s[point], last_s)
        east_m, north_m = position_at(path, time_s)
        reach_m = own.max_climb_m_s * (time_s - start.time_s)
        up_m = min(max(level_at(path, own, time_s), start.up_m - reach_m), start.up_m + reach_m)
        end = IntentPoint(time_s, east_m, north_m, up_m)
        for index in range(len(fences)):
            if margins_m[index] != _IGNORED and breaches(fences[index], sides, start, end, share * margins_m[index]):
                return True
        if time_s == last_s:
            break
        start = end
    return False
