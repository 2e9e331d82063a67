"""Tries the grids, one part of a manoeuvre at a time."""

import math

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.heaps import heap_of, take_least
from air_sat_core.geometry.plane import direction
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, steps_of
from air_sat_core.planners.intent.courses import out_and_back
from air_sat_core.planners.intent.drawing import is_hovering
from air_sat_core.planners.intent.futures import FORESIGHT_S
from air_sat_core.planners.intent.grids import (
    LEVELS,
    LONG_HOLDS,
    PACES,
    TURN_NUMBERS,
    Bounds,
    courses,
    level_to_try,
    long_hold_until,
    pace_share,
)
from air_sat_core.planners.intent.manoeuvres import ROUTE, Level, Manoeuvre, Pace, held, parts_of
from air_sat_core.planners.intent.options import (
    ALONE,
    CORNERED,
    PROMISING,
    REVIEWING,
    SHARING,
    VETOED,
    Options,
    Query,
    consider,
    has_risk,
)
from air_sat_core.planners.intent.scene import TRIAL, Scene
from air_sat_core.planners.intent.screening import is_outlined, is_screened_out

_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0
"""Its multiples spread evenly, so searches at different times try different grids."""
_ESTIMATE_SHARE = 0.8
"""A course's delay is at least this much of the grid's estimate."""
_LEAST_ASIDE = 0.15
"""Of the minimum. A smaller turn does next to nothing about a spread."""
_ALIKE_STEPS = 2.0
"""Two courses with one turn have the same path until this long before the shorter hold ends."""
_SHARED_ASIDE = 0.25
"""Of how far it would have to go alone."""


@inner_kernel
def _longest_hold_s(scene: Scene, constants: Constants) -> float:
    """A longer one changes nothing that is checked."""
    if len(scene.fences):
        return math.inf
    return constants.clear_s if len(scene.obstacles) else FORESIGHT_S * constants.scale


@inner_kernel
def _variant(
    own: State, base: Manoeuvre, index: int, hold: float, query: Query, constants: Constants
) -> tuple[Manoeuvre, float]:
    """With the `index`th of the levels and then the paces, and when that ends. Never, if it is not to be tried."""
    (course, pace, level), (turns, paces, climbs) = base, parts_of(base)
    if index < LEVELS:
        up_m, until_s = level_to_try(own, index, query.targets[2], constants), long_hold_until(own, hold, constants)
        is_new = index >= 2 or ((up_m != own.cruise_up_m or own.climb_m_s) and not (index and up_m == query.targets[2]))
        is_open = constants.may_climb and query.lowest_m <= up_m <= query.highest_m
        is_tried = is_new and is_open and (base == ROUTE or turns or paces)
        return Manoeuvre(course, pace, Level(up_m, until_s)), until_s if is_tried else math.inf
    share, until_s = pace_share(own, index - LEVELS, constants), long_hold_until(own, hold - 2.0, constants)
    if constants.can_hover and not turns:
        course = held(constants.bearing_rad, until_s)
    is_open = constants.may_pace and share != 1.0 and not is_hovering(own, constants)
    is_tried = is_open and (base == ROUTE or turns or climbs)
    return Manoeuvre(course, Pace(share, until_s), level), until_s if is_tried else math.inf


@inner_kernel
def _is_screened(scene: Scene, own: State, base: Manoeuvre, query: Query, constants: Constants) -> bool:
    return query.mode != CORNERED and len(scene.obstacles) > 0 and base == ROUTE and is_outlined(own, constants)


@inner_kernel
def _bounds(options: Options, scene: Scene, own: State, base: Manoeuvre, query: Query, constants: Constants) -> Bounds:
    least_m = query.least_m if base == ROUTE and query.mode != CORNERED else 0.0
    if query.mode == SHARING:
        least_m *= _SHARED_ASIDE
    if len(scene.spreads):
        least_m = max(least_m, _LEAST_ASIDE * constants.separation_m)
    most_s = options.total_s[options.chosen] / _ESTIMATE_SHARE
    if query.mode == REVIEWING and not len(scene.spreads):
        most_s = options.total_s[options.chosen] - constants.min_gain_s - query.change_s
        most_s = min(most_s, options.delay_s[options.chosen])
    is_screened = query.mode != SHARING and _is_screened(scene, own, base, query, constants)
    return Bounds(least_m, _longest_hold_s(scene, constants), most_s, query.to_regain_s, is_screened)


@kernel
def sweep(options: Options, scene: Scene, own: State, base: Manoeuvre, query: Query, constants: Constants) -> None:
    """Vary each part of `base` in turn: from the route every one, and otherwise those that make a combination."""
    is_risky, last_s = has_risk(scene, query), own.time_s + _longest_hold_s(scene, constants)
    phase = 0.0 if query.mode in (SHARING, ALONE) else steps_of(own.time_s, constants) * _GOLDEN % 1.0
    for index in range(0 if query.mode == SHARING else LEVELS + PACES):
        for hold in range(LONG_HOLDS):
            manoeuvre, until_s = _variant(own, base, index, hold - phase, query, constants)
            if until_s == math.inf:
                break
            is_vetoed = consider(options, scene, own, manoeuvre, query, constants) == VETOED
            if until_s > last_s or not (is_vetoed or is_risky):  # A longer hold only costs more.
                break

    turns, paces, climbs = parts_of(base)
    if not constants.may_turn or is_hovering(own, constants) or not (base == ROUTE or paces or climbs):
        return
    is_shortening = query.mode == REVIEWING and not is_risky
    if is_shortening and base != ROUTE and not turns and not query.to_regain_s:  # A turn would only add to it.
        return
    held_rad = query.targets[0] if query.current.course.until_s else math.nan
    # One that may change level seldom has much to gain by a finer turn, and each review shifts the grid.
    stride = 2 if len(scene.spreads) or base != ROUTE or (is_shortening and constants.may_climb) else 1
    bounds = _bounds(options, scene, own, base, query, constants)
    candidates, delays_s = courses(scene, own, held_rad, bounds, phase, max(stride, query.stride), constants)
    heap, nose = heap_of(delays_s), complex(*direction(own.heading_rad))
    is_screened, is_sharing = _is_screened(scene, own, base, query, constants), query.mode == SHARING
    ruled_out_s = np.empty(TURN_NUMBERS)  # For each turn: no hold that lasts beyond this can be listed.
    for turn in range(TURN_NUMBERS):
        ruled_out_s[turn] = math.inf
    for count in range(len(heap), 0, -1):
        index = take_least(heap, delays_s, count)
        one, best_s = candidates[index], options.total_s[options.chosen]
        if _ESTIMATE_SHARE * delays_s[index] > (best_s - query.change_s if is_risky else PROMISING * best_s):
            break
        if (query.keeps_right and one.turn_rad > 0.0) or one.hold_s > ruled_out_s[one.turn]:
            continue
        out = complex(one.east, one.north)
        if is_screened and not one.leg and is_screened_out(scene, own, nose, out, one.hold_s, is_sharing, constants):
            continue
        course = out_and_back(own, one.turn_rad, one.hold_s, one.skips, constants)
        consider(options, scene, own, Manoeuvre(course, base.pace, base.level), query, constants)
        held_s = scene.sketches[TRIAL].ruled_out_s - own.time_s + _ALIKE_STEPS * constants.step_s
        if held_s < one.hold_s:
            ruled_out_s[one.turn] = held_s
