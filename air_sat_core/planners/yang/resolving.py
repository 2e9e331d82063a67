"""Resolves one cluster: the first way of posing it that is feasible, and then the best of its candidates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Floats, Integers
from air_sat_core.planners.yang.candidates import NATURAL, Candidate, by_each_rule, family
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.forecast import Conflicts
from air_sat_core.planners.yang.formulation import Attempt, Poser
from air_sat_core.planners.yang.ranking import topsis
from air_sat_core.planners.yang.settings import MultiCriteriaSettings
from air_sat_core.planners.yang.study import TradeOff, assess

URGENT_S = 240.0
_SHORT_S = URGENT_S + 60.0

_PAPER = Attempt()
_IN_FULL = (
    Attempt("early_turn", is_early=True),
    Attempt("queue", queue=1),
    Attempt("reverse_queue", queue=-1),
    Attempt("delay", delay_share=0.2),
)
_FOR_NOW = (
    Attempt("short", keeps_plans=True, clear_s=_SHORT_S),
    Attempt("short_early_turn", is_early=True, keeps_waypoints=False, clear_s=_SHORT_S),
    Attempt("short_delay", is_early=True, delay_share=0.1, keeps_waypoints=False, clear_s=_SHORT_S),
    Attempt("overshoot", keeps_waypoints=False, second_leg_s=120.0, clear_s=_SHORT_S),
)


class Solution(NamedTuple):
    attempt: Attempt
    sides: str
    encounter: Encounter
    rows: Integers
    """Of the states, for each of the encounter's paths."""
    standard: Candidate
    """The one at the standard separation."""

    @property
    def is_fallback(self) -> bool:
        return (self.attempt, self.sides) != (_PAPER, NATURAL)

    @property
    def is_lasting(self) -> bool:
        """It keeps the standard, and not only for now."""
        return not self.standard.shortfall_m and self.attempt not in _FOR_NOW


class Choice(NamedTuple):
    trade_off: TradeOff
    closeness: Floats
    flown: int


def solve_cluster(poser: Poser, cluster: Conflicts, is_free: Flags, is_busy: Flags) -> Solution | None:
    """The first attempt that keeps the standard. If none does: None while there is time, and then the nearest."""
    failed = []
    for solution in _attempts(poser, cluster, is_free, is_busy):
        if not solution.standard.shortfall_m:
            return solution
        failed.append(solution)
    if cluster.loss_s[0] > poser.now_s + URGENT_S:
        return None
    return min(failed, key=lambda solution: solution.standard.shortfall_m)


def choose(solution: Solution, settings: MultiCriteriaSettings) -> Choice:
    """TOPSIS ranks all the candidates, but those below the standard are passed over unless they are allowed."""
    encounter, standard = solution.encounter, solution.standard
    steps = np.arange(-settings.candidates_below, settings.candidates_above + 1)
    candidates = family(encounter, standard, (standard.separation_m * (1 + settings.step_share * steps)).tolist())
    trade_off = assess(encounter, candidates, standard.separation_m, settings.sample_s)
    weights = settings.weights
    closeness = topsis(trade_off.criteria, (weights.cost, weights.stability, weights.flexibility))
    first = 0 if settings.allow_below_standard else settings.candidates_below
    return Choice(trade_off, closeness, first + int(closeness[first:].argmax()))


def _attempts(poser: Poser, cluster: Conflicts, is_free: Flags, is_busy: Flags) -> Iterator[Solution]:
    yield from _solutions(poser, cluster, is_free, _PAPER)
    is_idle, has_plans = is_free & ~is_busy, is_busy[cluster.pairs].any()
    if has_plans:
        yield from _solutions(poser, cluster, is_free, Attempt("adjust", keeps_plans=True))
    if has_plans and is_idle[cluster.pairs].any(axis=1).all():
        yield from _solutions(poser, cluster, is_idle, Attempt("newcomers"))
    for attempt in _IN_FULL:
        yield from _solutions(poser, cluster, is_free, attempt)
    urgent = cluster.take(cluster.loss_s <= poser.now_s + URGENT_S)
    for attempt in _FOR_NOW if len(urgent.pairs) else ():
        yield from _solutions(poser, urgent, is_free, attempt)


def _solutions(poser: Poser, cluster: Conflicts, may_move: Flags, attempt: Attempt) -> Iterator[Solution]:
    encounter, rows = poser.pose(cluster, may_move, attempt)
    for sides, candidate in by_each_rule(encounter, poser.distances.standard_m):
        yield Solution(attempt, sides, encounter, rows, candidate)
