"""The risk that a path runs with a spread of futures."""

import math
from typing import NamedTuple

from air_sat_core.common.compiled import inlined_kernel, inner_kernel
from air_sat_core.common.records import Records
from air_sat_core.geometry.plane import closest_approach, larger, smaller
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.futures import FUTURES, SPANS, TIMES_S, Spread
from air_sat_core.planners.intent.paths import Path, end_of, level_at, position_at

_HALF_WEIGHT_S = 80.0
"""A loss this far ahead counts half, since there is time to plan again."""
_KEEPS_ITS_CLIMB = 0.65
_CORE_COLLISIONS, _MOST_CORE = 6.0, 0.5
"""A pass is near a collision within this many times the collision distance, and this share of the minima."""
_COLLISION_HARM, _HARM_A_SECOND = 10.0, 0.05
"""In losses of separation. The second keeps it from flying along just over or under another."""
_NEGLIGIBLE = 1e-4


class Risk(NamedTuple):
    chance: float
    """Of a loss of separation, weighted by how soon it comes."""
    harm: float
    """The same, and more for a long one, or one that is near a collision."""


@inlined_kernel
def _share(value: float) -> float:
    return larger(smaller(value, 1.0), 0.0)


@inlined_kernel
def _below(above_m: float, variance: float) -> float:
    """The distribution of Student's t with four degrees of freedom, less a half."""
    sine = above_m / math.sqrt(4.0 * variance + above_m * above_m)
    return sine * (0.75 - 0.25 * sine * sine)


@inlined_kernel
def _within(above_m: float, variance: float, constants: Constants) -> complex:
    """The chance of being within the vertical minimum and, as the imaginary part, about that of the very same level."""
    core_m = min(_MOST_CORE * constants.vertical_m, constants.collision_m)
    nearness = 1.0 / (1.0 + above_m**2 / (4.0 * variance + core_m**2))
    level = _below(above_m + constants.vertical_m, variance) - _below(above_m - constants.vertical_m, variance)
    return complex(level, nearness**3 * core_m / math.sqrt(2.0 * variance + core_m**2))


@inner_kernel
def _weigh_levels(spread: Spread, span: int, first_m: float, last_m: float, constants: Constants) -> None:
    """Set the span's chances of being level, while we go from `first_m` to `last_m`."""
    kept_first_m, kept_last_m = spread.kept_up_m[span] - first_m, spread.kept_up_m[span + 1] - last_m
    kept_m, blur = (kept_first_m + kept_last_m) / 2.0, (kept_last_m - kept_first_m) ** 2 / 12.0
    levelled_m = (spread.levelled_up_m[span] - first_m + spread.levelled_up_m[span + 1] - last_m) / 2.0
    narrow, wide = spread.narrow_m[span + 1] ** 2 + blur, spread.wide_m[span + 1] ** 2 + blur
    levelled = _within(levelled_m, narrow, constants)
    expected = levelled + _KEEPS_ITS_CLIMB * (_within(kept_m, narrow, constants) - levelled)
    chances = expected + spread.novelty * (_within((kept_m + levelled_m) / 2.0, wide, constants) - expected)
    weight = 1.0 / (1.0 + (TIMES_S[span] / _HALF_WEIGHT_S) ** 2)
    spread.level[span], spread.same_level[span] = weight * chances.real, weight * chances.imag
    spread.asked_first_m[span], spread.asked_last_m[span] = first_m, last_m


@inlined_kernel
def _is_in_reach(spread: Spread, span: int, start: complex, end: complex) -> bool:
    first = complex(spread.middle_east_m[span], spread.middle_north_m[span]) - start
    by = complex(spread.middle_east_m[span + 1], spread.middle_north_m[span + 1]) - end - first
    reach_m = max(spread.radius_m[span], spread.radius_m[span + 1]) + spread.blur_m[span + 1] + spread.keep_m
    return closest_approach(first.real, first.imag, by.real, by.imag, 0.0, 1.0)[1] < reach_m


@inner_kernel
def _meet(spread: Spread, span: int, start: complex, end: complex, constants: Constants) -> None:
    """Note each future's pass in this span, while we go from `start` to `end`."""
    blur_m, core_m = spread.blur_m[span + 1], min(_CORE_COLLISIONS * constants.collision_m, _MOST_CORE * spread.keep_m)
    outer, inner = (spread.keep_m + blur_m) ** 2, max(spread.keep_m - blur_m, 0.0) ** 2
    per_edge, per_core = 1.0 / (outer - inner), 1.0 / (core_m**2 + blur_m**2)
    level, same_level = spread.level[span], spread.same_level[span] * core_m**2 * per_core
    level_s = level * (TIMES_S[span + 1] - TIMES_S[span])
    east_m, north_m = spread.east_m[span * FUTURES :], spread.north_m[span * FUTURES :]
    for future in range(FUTURES):  # With no branch and no sum, so that it is vectorised.
        to_east_m, to_north_m = east_m[future] - start.real, north_m[future] - start.imag
        by_east_m = east_m[future + FUTURES] - end.real - to_east_m
        by_north_m = north_m[future + FUTURES] - end.imag - to_north_m
        share = _share(-(to_east_m * by_east_m + to_north_m * by_north_m) / (by_east_m**2 + by_north_m**2 + 1e-12))
        squared = (to_east_m + by_east_m * share) ** 2 + (to_north_m + by_north_m * share) ** 2
        inside, core = _share((outer - squared) * per_edge), larger(1.0 - squared * per_core, 0.0)
        spread.chance[future] = larger(spread.chance[future], level * inside)
        spread.collision[future] = larger(spread.collision[future], same_level * core * core)
        spread.inside_s[future] += level_s * inside


@inner_kernel
def _risk_so_far(spread: Spread) -> Risk:
    chance = collision = inside_s = 0.0
    for future in range(FUTURES):
        chance, collision = chance + spread.chance[future], collision + spread.collision[future]
        inside_s += spread.inside_s[future]
    return Risk(chance / FUTURES, (chance + _COLLISION_HARM * collision + _HARM_A_SECOND * inside_s) / FUTURES)


@inner_kernel
def risk_with(spread: Spread, path: Path, give_up: float, constants: Constants) -> Risk:
    """Any harm from `give_up` upwards means only that it is no less."""
    for future in range(FUTURES):
        spread.chance[future] = spread.collision[future] = spread.inside_s[future] = 0.0
    start, first_m, met = complex(*position_at(path, spread.now_s)), level_at(path, spread.now_s), 0
    for span in range(SPANS):
        if spread.now_s + TIMES_S[span] * constants.scale >= end_of(path):
            break
        time_s = spread.now_s + TIMES_S[span + 1] * constants.scale
        end, last_m = complex(*position_at(path, time_s)), level_at(path, time_s)
        if _is_in_reach(spread, span, start, end):
            if (first_m, last_m) != (spread.asked_first_m[span], spread.asked_last_m[span]):
                _weigh_levels(spread, span, first_m, last_m, constants)
            if spread.level[span] > _NEGLIGIBLE:
                _meet(spread, span, start, end, constants)
                met += 1
                if met % 3 == 0 and _risk_so_far(spread).harm >= give_up:
                    break
        start, first_m = end, last_m
    return _risk_so_far(spread) if met else Risk(0.0, 0.0)


@inner_kernel
def risk_of(path: Path, spreads: Records, give_up: float, constants: Constants) -> Risk:
    """With all of them."""
    chance = harm = 0.0
    for spread in spreads:
        if harm < give_up:
            risk = risk_with(spread, path, give_up - harm, constants)
            chance, harm = chance + (1.0 - chance) * risk.chance, harm + risk.harm
    return Risk(chance, harm)
