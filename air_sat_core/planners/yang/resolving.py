"""Resolves one cluster: the first way of posing it that is feasible, and then the best of its candidates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from air_sat_core.planners.yang.candidates import Candidate, continued, resolve
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.forecast import Conflicts
from air_sat_core.planners.yang.posing import Attempt, Poser
from air_sat_core.planners.yang.ranking import topsis
from air_sat_core.planners.yang.search import search_offsets
from air_sat_core.planners.yang.settings import MultiCriteriaSettings
from air_sat_core.planners.yang.study import TradeOff, assess
from air_sat_core.records import Flags, Floats, Integers

URGENT_S = 240.0

_PAPER = Attempt()
_IN_FULL = (
    Attempt("early_turn", is_early=True),
    Attempt("queue", queue=1),
    Attempt("reverse_queue", queue=-1),
    Attempt("delay", delay_share=0.2),
)
_FOR_NOW = (
    Attempt("short", clear_s=URGENT_S + 60.0),
    Attempt("short_early_turn", is_early=True, clear_s=URGENT_S + 60.0),
    Attempt("short_delay", is_early=True, delay_share=0.1, clear_s=URGENT_S + 60.0),
)
_NATURAL = "natural"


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
        return (self.attempt, self.sides) != (_PAPER, _NATURAL)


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
    step_m = settings.step_share * standard.separation_m
    below, above = (
        continued(encounter, standard, (standard.separation_m + way * step_m * np.arange(1, count + 1)).tolist())
        for way, count in ((-1, settings.candidates_below), (1, settings.candidates_above))
    )
    trade_off = assess(encounter, [*reversed(below), standard, *above], standard.separation_m, settings.sample_s)
    weights = settings.weights
    closeness = topsis(trade_off.criteria, (weights.cost, weights.stability, weights.flexibility))
    first = 0 if settings.allow_below_standard else len(below)
    return Choice(trade_off, closeness, first + int(closeness[first:].argmax()))


def _attempts(poser: Poser, cluster: Conflicts, is_free: Flags, is_busy: Flags) -> Iterator[Solution]:
    yield from _with_each_side_rule(poser, cluster, is_free, _PAPER)
    is_idle = is_free & ~is_busy
    if (is_free & is_busy)[cluster.pairs].any() and is_idle[cluster.pairs].any(axis=1).all():
        yield from _with_each_side_rule(poser, cluster, is_idle, Attempt("newcomers"))
    for attempt in _IN_FULL:
        yield from _with_each_side_rule(poser, cluster, is_free, attempt)
    urgent = cluster.take(cluster.loss_s <= poser.now_s + URGENT_S)
    for attempt in _FOR_NOW if len(urgent.pairs) else ():
        yield from _with_each_side_rule(poser, urgent, is_free, attempt)


def _with_each_side_rule(poser: Poser, cluster: Conflicts, may_move: Flags, attempt: Attempt) -> Iterator[Solution]:
    encounter, rows = poser.pose(cluster, may_move, attempt)
    standard_m = poser.distances.standard_m
    yield Solution(attempt, _NATURAL, encounter, rows, resolve(encounter, standard_m))
    if len(cluster.pairs) > encounter.count:
        yield Solution(attempt, "roundabout", encounter, rows, resolve(encounter, standard_m, roundabout=True))
    searched = resolve(encounter, standard_m, search_offsets(encounter, standard_m))
    yield Solution(attempt, "searched", encounter, rows, searched)
