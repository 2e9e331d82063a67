"""The best manoeuvre of each kind, and the satisficing choice among them.

Selectability is in proportion to exp(−cost), and rejectability to exp(risk), both in units of `delay_scale_s`.
The option with the most selectability for its rejectability is therefore that with the least of the two in sum.
"""

import math
from typing import Annotated, NamedTuple, Protocol

from air_sat_core.common.compiled import inlined_kernel, inner_kernel
from air_sat_core.common.records import Floats, layout
from air_sat_core.geometry.plane import wrap
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, pace_of
from air_sat_core.planners.intent.contacts import draw_preferred
from air_sat_core.planners.intent.drawing import redraw
from air_sat_core.planners.intent.guards import ALWAYS, OF_SENSE, UNLESS_SHARED, keeps_guards
from air_sat_core.planners.intent.last_resort import danger
from air_sat_core.planners.intent.manoeuvres import NUMBERS, ROUTE, Manoeuvre, left_of, load, parts_of, store
from air_sat_core.planners.intent.orders import targets_of
from air_sat_core.planners.intent.paths import Path, closest_pass, passes_within
from air_sat_core.planners.intent.risk import risk_of
from air_sat_core.planners.intent.scene import OUTLINE, TRIAL, Scene, usual_gap
from air_sat_core.planners.intent.tubes import enclose, stay_apart
from air_sat_core.planners.intent.veto import is_allowed

KINDS = 9
DIRECT, KEPT, RIGHT, LEFT, SLOWER, FASTER, HIGHER, LOWER, COMBINED = range(KINDS)
TOO_DEAR, VETOED, LISTED = range(3)
SHARING, ALONE, REVIEWING, CORNERED = range(4)
"""A review takes the present plan to be allowed. One that is cornered has no veto, and counts intrusions as risk."""
_PerKind = Annotated[Floats, KINDS]

PROMISING = 1.6
"""Times the best. The grids are coarse, so an option that is no worse than this may yet be trimmed to beat it."""
_TIE_S = 5e-3
_DEPTH_SHARE = 0.2
"""Of the time that it takes to fly as far as a displaced neighbour must move."""
_SHOWN = 2.0
"""An option that is this many delay scales worse than the best is not worth listing."""
_RISK_RANGE, _RISK_REACH = 10.0, 4.0
"""The risk of a known pass falls by e for each such part of the minimum, and to nothing after so many."""
_SAME_RAD = math.radians(0.3)
_DANGER_S = 1e4
_UNGUARDED, _FAMILIAR = 1.5, 0.95
"""Times its danger, for an option that breaks a guard, and for the present plan."""


class Options(Protocol):
    listed: int
    chosen: int
    delay_scale_s: float
    manoeuvres: Annotated[Floats, KINDS * NUMBERS]
    total_s: _PerKind
    """Its cost and its risk. Infinite if there is none of this kind."""
    cost_s: _PerKind
    delay_s: _PerKind
    """The part of its cost that is time and fuel."""
    chance: _PerKind
    harm_s: _PerKind
    """The part of its risk that comes of the spreads."""


OPTIONS = layout(Options)


class Query(NamedTuple):
    """What a search is for, and what it compares with."""

    mode: int
    left_s: float
    """The price of a turn to the left."""
    keeps_right: bool
    stride: int
    """Only every so many of the grid's turns and holds are tried."""
    current: Manoeuvre
    targets: tuple[float, float, float]
    direct_arrival_s: float
    direct_price_s: float
    to_regain_s: float
    change_s: float
    least_m: float
    """How far from its route a turn alone must take it."""
    lowest_m: float
    highest_m: float


@inlined_kernel
def has_risk(scene: Scene, query: Query) -> bool:
    """Whether a longer manoeuvre may be worth its cost, and not only the shortest that is allowed."""
    return len(scene.spreads) > 0 or query.mode == CORNERED


@inner_kernel
def clear(options: Options, constants: Constants) -> None:
    options.listed, options.chosen, options.delay_scale_s = 0, DIRECT, constants.delay_scale_s
    for kind in range(KINDS):
        options.total_s[kind] = math.inf


@inner_kernel
def list_only(options: Options, manoeuvre: Manoeuvre, chance: float, constants: Constants) -> None:
    """One that was not weighed against any other."""
    clear(options, constants)
    options.listed, options.chosen = 1, DIRECT if manoeuvre == ROUTE else KEPT
    kind = options.chosen
    store(options.manoeuvres, kind, manoeuvre)
    options.total_s[kind] = options.cost_s[kind] = options.delay_s[kind] = options.harm_s[kind] = 0.0
    options.chance[kind] = chance


@inner_kernel
def chosen_of(options: Options) -> Manoeuvre:
    return load(options.manoeuvres, options.chosen)


@inlined_kernel
def _kind_of(manoeuvre: Manoeuvre, own: State, current: Manoeuvre, constants: Constants) -> int:
    turns, paces, climbs = parts_of(manoeuvre)
    if not (turns or paces or climbs):
        return DIRECT
    if manoeuvre == current:
        return KEPT
    off_rad = wrap(manoeuvre.course.heading_rad - constants.bearing_rad) if turns else 0.0
    if int(abs(off_rad) > _SAME_RAD or (turns and not paces)) + int(paces) + int(climbs) > 1:
        return COMBINED
    if paces:
        return SLOWER if manoeuvre.pace.share < 1.0 else FASTER
    if climbs:
        return HIGHER if manoeuvre.level.up_m > own.cruise_up_m else LOWER
    return LEFT if off_rad > 0.0 else RIGHT


@inlined_kernel
def _price_of_changes(manoeuvre: Manoeuvre, own: State, query: Query, constants: Constants) -> float:
    """Of each turn and change of speed or level, now and to come. One that crosses the route counts again."""
    (turns, paces, climbs), (heading_rad, speed_m_s, up_m) = parts_of(manoeuvre), targets_of(own, manoeuvre)
    was_rad, was_m_s, was_m = query.targets
    turn_rad, changes = wrap(heading_rad - was_rad), int(turns) + int(paces) + int(climbs)
    changes += int(abs(turn_rad) > _SAME_RAD) + int(speed_m_s != was_m_s) + int(up_m != was_m)
    if turns and query.current.course.until_s:
        changes += 2 * int(wrap(heading_rad - constants.bearing_rad) * wrap(was_rad - constants.bearing_rad) < 0.0)
    changes += 2 * int((up_m - own.cruise_up_m) * (was_m - own.cruise_up_m) < 0.0)
    price_s = (changes + manoeuvre.course.bends) * query.change_s + query.left_s * (turns and turn_rad > _SAME_RAD)
    return price_s + constants.min_gain_s * ((turns or paces or climbs) and manoeuvre != query.current)


@inner_kernel
def _weigh_passes(trial: Path, scene: Scene, own: State, constants: Constants) -> tuple[float, float]:
    """What a path takes from the neighbours whose paths are known, and the risk of its closest pass, as delays."""
    taken_s, least_m, gap, tube = 0.0, math.inf, usual_gap(constants), scene.tubes[-1]
    range_m = constants.separation_m / _RISK_RANGE
    enclose(tube, trial, own.time_s)
    for obstacle in scene.obstacles:
        if obstacle.shares:
            continue
        index, keep_m, slack_m = obstacle.pool_index, obstacle.keep_m, math.inf
        last_s = min(own.time_s + constants.clear_s, obstacle.known_until_s)
        if not stay_apart(tube, scene.tubes[index], constants.clear_s, keep_m + min(least_m, _RISK_REACH * range_m)):
            slack_m = closest_pass(trial, scene.paths[index], own.time_s, last_s, gap)[0] - keep_m
            least_m = min(least_m, max(slack_m, 0.0))
        if slack_m < 0.0:
            taken_s += constants.displace_s - _DEPTH_SHARE * slack_m / pace_of(own)
        elif scene.paths[index].points > 2:
            preferred = scene.sketches[OUTLINE]
            draw_preferred(preferred, scene.reports[index], constants)
            taken_s += constants.courtesy_s * passes_within(trial, preferred, own.time_s, last_s, gap, keep_m)
    closeness = max(math.exp(-least_m / range_m) - math.exp(-_RISK_REACH), 0.0)
    return taken_s, constants.delay_scale_s * math.log1p(constants.risk_weight * closeness)


@inner_kernel
def consider(options: Options, scene: Scene, own: State, wanted: Manoeuvre, query: Query, constants: Constants) -> int:
    """List a manoeuvre if it is the best of its kind so far."""
    manoeuvre, trial = left_of(wanted, own.time_s, constants.can_hover), scene.sketches[TRIAL]
    kind, is_current = _kind_of(manoeuvre, own, query.current, constants), manoeuvre == query.current
    best_s, trial.ruled_out_s = options.total_s[options.chosen], math.inf
    # Of a repair, the best of every kind is shown, however poor.
    shown_s = (
        _SHOWN * constants.delay_scale_s if has_risk(scene, query) else 0.0 if query.mode == REVIEWING else math.inf
    )
    bar_s = min(options.total_s[kind] - _TIE_S * constants.scale, best_s + shown_s)
    changes_s = _price_of_changes(manoeuvre, own, query, constants)
    if changes_s >= bar_s and manoeuvre.level == query.current.level:
        return TOO_DEAR
    redraw(trial, own, manoeuvre, constants)
    delay_s = (
        max(trial.arrival_s - query.direct_arrival_s + query.to_regain_s, 0.0) + trial.price_s - query.direct_price_s
    )
    cost_s = delay_s + changes_s
    # A review may only shorten a plan, or it would lengthen it for ever to put off a conflict beyond the look-ahead.
    is_longer = query.mode == REVIEWING and options.total_s[KEPT] < math.inf and delay_s >= options.delay_s[KEPT]
    if not cost_s < bar_s or (is_longer and not len(scene.spreads)):
        return TOO_DEAR
    if manoeuvre.level != query.current.level and not keeps_guards(trial, scene.guards, OF_SENSE, OF_SENSE):
        return VETOED
    if query.mode == CORNERED:
        found = danger(trial, scene, own, (bar_s - cost_s) / (_DANGER_S * constants.scale), constants)
        if is_current:
            found *= _FAMILIAR
        elif found < math.inf and not keeps_guards(trial, scene.guards, ALWAYS, UNLESS_SHARED):
            found = found * _UNGUARDED + 0.01
        risk_s = found * _DANGER_S * constants.scale
    elif (is_current and query.mode == REVIEWING) or is_allowed(
        scene, own, manoeuvre, query.mode == SHARING, constants
    ):
        taken_s, risk_s = _weigh_passes(trial, scene, own, constants)
        cost_s += taken_s
    else:
        return VETOED
    if cost_s + risk_s >= bar_s:
        return TOO_DEAR
    risk = risk_of(trial, scene.spreads, (bar_s - cost_s - risk_s) / constants.loss_s, constants)
    total_s = cost_s + risk_s + constants.loss_s * risk.harm
    if total_s >= bar_s:
        return TOO_DEAR
    options.listed += options.total_s[kind] == math.inf
    if total_s < best_s - _TIE_S * constants.scale:
        options.chosen = kind
    store(options.manoeuvres, kind, manoeuvre)
    options.total_s[kind], options.cost_s[kind], options.delay_s[kind] = total_s, cost_s, delay_s
    options.chance[kind], options.harm_s[kind] = risk.chance, constants.loss_s * risk.harm
    return LISTED
