"""Looks for the best manoeuvre of each kind."""

import math

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.courses import MOST_BENDS
from air_sat_core.planners.intent.last_resort import put_nearest_first
from air_sat_core.planners.intent.manoeuvres import ROUTE, Manoeuvre, load, parts_of
from air_sat_core.planners.intent.options import (
    ALONE,
    CORNERED,
    DIRECT,
    HIGHER,
    KINDS,
    LEFT,
    LOWER,
    PROMISING,
    REVIEWING,
    RIGHT,
    SHARING,
    Options,
    Query,
    chosen_of,
    clear,
    consider,
    has_risk,
)
from air_sat_core.planners.intent.scene import Scene
from air_sat_core.planners.intent.sweeps import sweep
from air_sat_core.planners.intent.trimming import tightest_arc, trim
from air_sat_core.planners.intent.veto import is_too_late

_ROUNDING_SAVES = 0.05
"""About the share of a delay that cutting its corner saves."""


@inner_kernel
def _best_parts(options: Options, query: Query) -> Manoeuvre:
    """The chosen manoeuvre, with the best turn and level for those that it lacks. `ROUTE` if it leaves little risk."""
    if options.total_s[options.chosen] - options.cost_s[options.chosen] <= query.change_s:
        return ROUTE
    course, pace, level = chosen_of(options)
    side = RIGHT if options.total_s[RIGHT] <= options.total_s[LEFT] else LEFT
    sense = HIGHER if options.total_s[HIGHER] <= options.total_s[LOWER] else LOWER
    if not course.until_s and options.total_s[side] < math.inf:
        course = load(options.manoeuvres, side).course
    if not level.until_s and options.total_s[sense] < math.inf:
        level = load(options.manoeuvres, sense).level
    return Manoeuvre(course, pace, level)


@inner_kernel
def _may_round_off(options: Options, query: Query, constants: Constants) -> bool:
    """An arc that is shared has no slack anywhere, so all must draw the very same one."""
    course, saved_s = chosen_of(options).course, _ROUNDING_SAVES * options.delay_s[options.chosen]
    has_corner = options.chosen >= RIGHT and course.until_s > 0.0 and not course.bends
    pays = saved_s > query.change_s + constants.min_gain_s
    return has_corner and pays and (query.mode != SHARING or constants.is_exact)


@kernel
def search(options: Options, scene: Scene, own: State, former: Manoeuvre, query: Query, constants: Constants) -> bool:
    """Fill the list, with the plan before this one among those tried. Return whether anything is allowed."""
    clear(options, constants)
    is_risky = has_risk(scene, query)
    if query.mode == ALONE and is_too_late(scene, own, constants):
        return False
    if query.mode == CORNERED:
        put_nearest_first(scene, own)
    for manoeuvre in (query.current, ROUTE, former):
        if query.mode != SHARING:
            consider(options, scene, own, manoeuvre, query, constants)
    may_resume = query.mode == REVIEWING and not is_risky and options.total_s[DIRECT] < math.inf
    if may_resume and (options.chosen == DIRECT or not query.to_regain_s):
        options.chosen = DIRECT
        return True
    if query.mode == REVIEWING and not is_risky and parts_of(query.current) == (False, False, True):
        return options.listed > 0  # A level costs no time, so all that is worth asking is whether it is still needed.

    for count in range(3 if is_risky and query.mode != SHARING else 2):
        base = ROUTE if count == 0 else query.current if count == 1 else _best_parts(options, query)
        if count == 0 or base != ROUTE:
            sweep(options, scene, own, base, query, constants)
    for kind in range(RIGHT, KINDS):
        if options.total_s[kind] < PROMISING * options.total_s[options.chosen]:
            trim(options, scene, own, kind, query, constants)
    if not is_risky and _may_round_off(options, query, constants):
        plain = chosen_of(options)
        for bends in range(1, MOST_BENDS + 1):
            before_s = options.total_s[options.chosen]
            consider(options, scene, own, tightest_arc(scene, own, plain, bends, query, constants), query, constants)
            if bends > 1 and options.total_s[options.chosen] >= before_s:  # One more leg does not pay for its turn.
                break
    return options.listed > 0
