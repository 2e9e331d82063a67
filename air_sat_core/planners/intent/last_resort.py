"""How badly a path intrudes on the neighbours' own, for when every option is vetoed."""

import math

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.geometry.plane import length
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import (
    Gap,
    Path,
    closest_pass,
    end_of,
    first_within,
    level_at,
    passes_within,
    position_at,
)
from air_sat_core.planners.intent.scene import Scene, bring_forward, usual_gap
from air_sat_core.planners.intent.tubes import enclose, stay_apart
from air_sat_core.planners.intent.veto import is_fenced_off

_SAMPLES, _SAMPLE_S = 5, 6.0
_HALF_URGENCY_S = 40.0
_BELOW_MINIMUM = 4.0
_BREACH = 0.5
"""As much as an imminent pass a tenth inside the minimum."""
_CORE = 1.0 / 3.0
"""Of the vertical minimum. Beyond this, a difference in level makes a pass less deep."""


@kernel
def _intrusion(one: Path, other: Path, time_s: float, keep_m: float, constants: Constants) -> float:
    """Any intrusion counts, a deep one counts more, and one past the true minimum most."""
    (east_m, north_m), (other_east_m, other_north_m) = position_at(one, time_s), position_at(other, time_s)
    miss_m, above_m = (
        length(east_m - other_east_m, north_m - other_north_m),
        level_at(one, time_s) - level_at(other, time_s),
    )
    depth, below = (keep_m - miss_m) / constants.separation_m, max(0.0, 1.0 - miss_m / constants.separation_m)
    level = 1.0 - abs(above_m) / usual_gap(constants).vertical_m
    if depth <= 0.0 or level <= 0.0:
        return 0.0
    return 0.02 + (depth + _BELOW_MINIMUM * below * (1.0 + below)) * (0.2 + 0.8 * level)


@inner_kernel
def danger(path: Path, scene: Scene, own: State, give_up: float, constants: Constants) -> float:
    """The intrusions of a path, weighted by how soon they come: a late one may yet be resolved by the other.

    Any answer from `give_up` upwards means only that it is no less.
    """
    now_s, scale, gap = own.time_s, constants.scale, usual_gap(constants)
    total, tube = _BREACH * is_fenced_off(path, scene, own, 0.0), scene.tubes[-1]
    over_s = math.inf if total else now_s
    enclose(tube, path, now_s)
    for obstacle in scene.obstacles:
        if total >= give_up:
            break
        other, keep_m = scene.paths[obstacle.pool_index], obstacle.keep_m
        if stay_apart(tube, scene.tubes[obstacle.pool_index], constants.look_ahead_s, keep_m):
            continue
        last_s = min(now_s + constants.look_ahead_s, obstacle.known_until_s)
        miss_m, at_s = closest_pass(path, other, now_s, last_s, gap)
        if miss_m < keep_m:
            weight = max(_intrusion(path, other, at_s, keep_m, constants), 0.02)
            over_s = max(over_s, at_s + _SAMPLES * _SAMPLE_S * scale)
            if path.levels > 2 or other.levels > 2:
                deepest_s = closest_pass(path, other, now_s, last_s, Gap(_CORE * gap.vertical_m, 0.0, 0.0, 0.0))[1]
                weight = max(weight, _intrusion(path, other, deepest_s, keep_m, constants))
                over_s = max(over_s, deepest_s)
            for sample in range(1, _SAMPLES + 1):  # Among equally close passes, the one that is soonest over.
                time_s = min(at_s + sample * _SAMPLE_S * scale, end_of(path), end_of(other))
                weight += _intrusion(path, other, time_s, keep_m, constants) / _SAMPLES
            power = 2 if obstacle.cooperates else 1
            # Most paths are given up, and it is quicker to see that one intrudes too soon than to find when.
            too_soon_s = now_s + scale * _HALF_URGENCY_S * ((weight / (give_up - total)) ** (1.0 / power) - 1.0)
            if passes_within(path, other, now_s, min(too_soon_s, at_s), gap, keep_m):
                total = math.inf
                break
            begins_s = first_within(path, other, now_s, at_s, gap, keep_m, scale)
            total += weight / (1.0 + (begins_s - now_s) / scale / _HALF_URGENCY_S) ** power
    path.ruled_out_s = over_s if total >= give_up else math.inf
    return total


@inner_kernel
def put_nearest_first(scene: Scene, own: State) -> None:
    """They count for most, so that `danger` gives up soonest."""
    obstacles = scene.obstacles
    for place in range(len(obstacles)):
        nearest, least_m = place, math.inf
        for index in range(place, len(obstacles)):
            tube = scene.tubes[obstacles[index].pool_index]
            apart_m = length(tube.east_m - own.east_m, tube.north_m - own.north_m)
            if apart_m < least_m:
                nearest, least_m = index, apart_m
        bring_forward(obstacles, nearest, place)
