"""Improves on what the grids have found, in ever finer steps."""

import math

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.geometry.plane import clamp, wrap
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.courses import after, hold_to_rejoin, out_and_back, rounded
from air_sat_core.planners.intent.drawing import draw
from air_sat_core.planners.intent.manoeuvres import Level, Manoeuvre, Pace, load
from air_sat_core.planners.intent.options import HIGHER, LOWER, SHARING, Options, Query, consider, has_risk
from air_sat_core.planners.intent.scene import TRIAL, Scene
from air_sat_core.planners.intent.veto import is_allowed

_ROUNDS, _COARSE_ROUNDS, _FIRST_STEP = 14, 4, 0.16
_SHORTER = (
    *((-1.0, 0.0, 0.0, 0.0), (0.0, -1.0, 0.0, 0.0), (-1.0, 1.0, 0.0, 0.0), (0.3, -1.0, 0.0, 0.0)),
    *((0.0, 0.0, -1.0, 0.0), (0.0, 0.0, 0.0, -1.0)),
)
_MOVES = (*_SHORTER, (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0))
"""In the turn and its hold, the hold of the pace and that of the level."""
_FIRST_CUT, _FIRST_LONGER = 0.1, 0.02
_ROUNDING_MOVES = ((0.4, 0.0), (0.0, -0.04), (0.4, 0.04), (-0.08, -0.04))
"""In the share of a corner that is cut off, and the share by which the hold is made longer to leave room for that."""
_GAIN_S = 1e-3


@inner_kernel
def _moved(own: State, manoeuvre: Manoeuvre, move: int, step: float, constants: Constants) -> Manoeuvre:
    (course, pace, level), (by_turn, by_hold, by_pace, by_level), now_s = manoeuvre, _MOVES[move], own.time_s
    if (by_turn or by_hold) and course.until_s > now_s and (course.skips or not course.bends):
        turn_rad = wrap(course.heading_rad - constants.bearing_rad) * (1.0 + step * by_turn)
        hold_s = (course.until_s - now_s) * (1.0 + step * by_hold)
        if by_turn == -by_hold:
            hold_s = hold_to_rejoin(own, course, turn_rad, constants)
        course = out_and_back(own, turn_rad, hold_s, int(course.skips), constants)
    if by_pace and pace.until_s:
        pace = Pace(pace.share, after(own, (pace.until_s - now_s) * (1.0 + step * by_pace), constants))
    if by_level and level.until_s:
        level = Level(level.up_m, after(own, (level.until_s - now_s) * (1.0 + step * by_level), constants))
    return Manoeuvre(course, pace, level)


@inner_kernel
def trim(options: Options, scene: Scene, own: State, kind: int, query: Query, constants: Constants) -> None:
    """Shorten the option of this kind, or lengthen it if that lowers a risk, for as long as it gets better."""
    is_risky, step = has_risk(scene, query), _FIRST_STEP
    for _ in range(_COARSE_ROUNDS if is_risky or kind in (HIGHER, LOWER) else _ROUNDS):
        manoeuvre, before_s = load(options.manoeuvres, kind), options.total_s[kind]
        for move in range(len(_MOVES) if is_risky else len(_SHORTER)):
            moved = _moved(own, manoeuvre, move, step, constants)
            if moved != manoeuvre:
                consider(options, scene, own, moved, query, constants)
            if options.total_s[kind] < before_s:
                break
        else:
            step /= 2.0


@inner_kernel
def tightest_arc(
    scene: Scene, own: State, plain: Manoeuvre, bends: int, query: Query, constants: Constants
) -> Manoeuvre:
    """With as much of its corner cut off, by so many more legs, as the veto allows."""
    best, best_s, cut, longer, step, trial = plain, math.inf, _FIRST_CUT, _FIRST_LONGER, 0.5, scene.sketches[TRIAL]
    for _ in range(_ROUNDS):
        for by_cut, by_hold in _ROUNDING_MOVES:
            new_cut, new_longer = clamp(cut + by_cut * step, 0.01, 1.0), longer + by_hold * step
            bent = Manoeuvre(rounded(own, plain.course, new_cut, new_longer, bends, constants), plain.pace, plain.level)
            draw(trial, own, bent, constants)
            if trial.arrival_s < best_s - _GAIN_S and is_allowed(scene, own, bent, query.mode == SHARING, constants):
                best, best_s, cut, longer = bent, trial.arrival_s, new_cut, new_longer
                break
        else:
            step /= 2.0
    return best
