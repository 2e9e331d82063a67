"""The ways in which a plan changes: a conflict is shared, or repaired alone, or the plan is reviewed."""

import math
from typing import Annotated, NamedTuple, Protocol

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, later, steps_of
from air_sat_core.planners.intent.courses import to_regain_s
from air_sat_core.planners.intent.drawing import draw
from air_sat_core.planners.intent.drift import Averages
from air_sat_core.planners.intent.fencing import open_levels
from air_sat_core.planners.intent.manoeuvres import NUMBERS, ROUTE, Manoeuvre, left_of, load, store
from air_sat_core.planners.intent.options import (
    ALONE,
    CORNERED,
    REVIEWING,
    SHARING,
    Options,
    Query,
    chosen_of,
    list_only,
)
from air_sat_core.planners.intent.orders import targets_of
from air_sat_core.planners.intent.right_of_way import BOTH, OURS, THEIRS
from air_sat_core.planners.intent.scene import TRIAL, Scene
from air_sat_core.planners.intent.search import search
from air_sat_core.planners.intent.veto import least_departure_m

PRESENT, FORMER = range(2)
FIRMNESS = 20.0
"""A spread shifts with every report, so beside one a change counts this many times over."""
LIKELY = 0.5
"""A chance of a loss above which no option counts as safe."""
_RETRY_S, _WIDEST_STRIDE = 3.0, 6
_ROUNDING_S = 1e-6


class Plan(Averages, Protocol):
    """What an aircraft remembers of itself. All zeros is a new aircraft, on its route."""

    manoeuvres: Annotated[Floats, 2 * NUMBERS]
    """The `PRESENT` one and the `FORMER`."""
    wait_until_s: float
    """It has done its part in a conflict, or found no safe option, and does not search again before this."""
    decided_s: float
    has_changed: bool
    changed_s: float
    listen_until_s: float
    """After a break in its decisions, it neither shares nor reviews before this."""
    harm_s: float
    """The least that the spreads have threatened it with since it last searched."""
    conflicts: int
    vain_searches: int
    """How many in a row have found it cornered in that many conflicts, and nothing better than the plan."""
    is_idle: bool
    """Its options are its route alone, with no risk, and need not be listed again."""
    is_unsafe: bool
    is_turning: bool
    """It is on a course of its own, and not bound for a point of its route."""
    rank: int


PLAN = layout(Plan)


class Need(NamedTuple):
    """Why it searches."""

    may_share: bool
    must_repair: bool
    may_review: bool
    duty: int
    """In the soonest conflict."""


@inner_kernel
def present_of(plan: Plan, own: State) -> Manoeuvre:
    return left_of(load(plan.manoeuvres, PRESENT), own.time_s, own.can_hover)


@inner_kernel
def _adopt(plan: Plan, options: Options, own: State) -> None:
    present, chosen = present_of(plan, own), chosen_of(options)
    if chosen != present:
        store(plan.manoeuvres, FORMER, present)
        store(plan.manoeuvres, PRESENT, chosen)
        plan.has_changed, plan.changed_s = True, own.time_s
    plan.harm_s = options.harm_s[options.chosen]


@inner_kernel
def _wait(plan: Plan, own: State, span_s: float, constants: Constants) -> None:
    plan.wait_until_s = later(own.time_s, max(1, steps_of(span_s, constants)), constants)


@inner_kernel
def _partners(scene: Scene) -> int:
    count = 0
    for obstacle in scene.obstacles:
        count += obstacle.shares
    return count


@inner_kernel
def _is_shared(partners: int, alone_s: float, shared_s: float, has_rule: bool, courteous_s: float) -> bool:
    """Without sharing, all but one go round, and each has one more to go round than the one before."""
    return shared_s < math.inf and partners * alone_s - 2.0 * shared_s > (courteous_s if has_rule else 0.0)


@kernel
def replan(
    options: Options, scene: Scene, own: State, plan: Plan, need: Need, limits: Records, constants: Constants
) -> bool:
    """Change the plan if a search finds a better one. Return whether it still intrudes on a known path or a fence.

    `limits` are the fences with their floors and ceilings.
    """
    present, former, direct = present_of(plan, own), load(plan.manoeuvres, FORMER), scene.sketches[TRIAL]
    must_repair, partners = need.must_repair, _partners(scene)
    if not (need.may_share or must_repair):  # A change that is not needed displaces nobody.
        for obstacle in scene.obstacles:
            obstacle.committed_until_s = math.inf
    draw(direct, own, ROUTE, constants)
    basis = present, targets_of(own, present), direct.arrival_s, direct.price_s, to_regain_s(own, constants)
    change_s = constants.change_s * (FIRMNESS if len(scene.spreads) else 1.0)
    least_m, (lowest_m, highest_m) = least_departure_m(scene, own, constants), open_levels(own, limits, constants)
    # In a crowd, what the rules of the air cost is passed on from one conflict to the next.
    courteous_s = constants.right_of_way_s / max(len(scene.obstacles) + len(scene.spreads), 1) ** 3

    def finds(mode: int) -> bool:
        left_s = courteous_s * (need.duty != THEIRS)
        if mode == SHARING:  # All must take the same side: where the two nearly tie, and always if there are several.
            left_s = courteous_s + constants.min_gain_s
        # Each search shifts the grid, so thin ones that follow each other still cover it.
        stride = min(1 + plan.vain_searches, _WIDEST_STRIDE) if mode == CORNERED and not len(scene.spreads) else 1
        keeps_right = mode == SHARING and partners > 1
        query = Query(mode, left_s, keeps_right, stride, *basis, change_s, least_m, lowest_m, highest_m)
        return search(options, scene, own, former, query, constants)

    if need.may_share and not (partners == 1 and constants.may_climb):
        alone_s = options.delay_s[options.chosen] if finds(ALONE) else math.inf
        shared_s = options.delay_s[options.chosen] if finds(SHARING) else math.inf
        has_rule = partners == 1 and need.duty != BOTH and alone_s < math.inf and courteous_s > constants.change_s
        answer_s = constants.round_trip_s + (constants.listen_steps - 1) * constants.step_s
        if _is_shared(partners, alone_s, shared_s, has_rule, courteous_s):
            _adopt(plan, options, own)
            _wait(plan, own, answer_s, constants)
            return False
        list_only(options, present, 0.0, constants)
        if has_rule:
            must_repair = need.duty == OURS
            if not must_repair:
                _wait(plan, own, answer_s + constants.patience_s, constants)
    if not (must_repair or need.may_review):
        return False

    for obstacle in scene.obstacles:
        obstacle.shares = False
    is_found = finds(ALONE if must_repair else REVIEWING)
    # The veto must not hold it in the way of one that nobody can count on.
    is_cornered = not is_found or (options.chance[options.chosen] > LIKELY and len(scene.obstacles) > 0)
    if is_cornered:
        if not finds(CORNERED):
            list_only(options, present, 0.0, constants)
        _wait(plan, own, _RETRY_S * constants.scale, constants)
    plan.vain_searches = plan.vain_searches + 1 if is_cornered and chosen_of(options) == present else 0
    _adopt(plan, options, own)
    chosen = options.chosen
    return is_cornered and options.total_s[chosen] - options.cost_s[chosen] - options.harm_s[chosen] > _ROUNDING_S
