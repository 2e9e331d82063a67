"""One solve: which aircraft may change, the search, and what is flown if that fails."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Integers, Records
from air_sat_core.planners.mechqrane.descent import MAX_COST, descend
from air_sat_core.planners.mechqrane.manoeuvres import is_nominal
from air_sat_core.planners.mechqrane.model import Model, Problem, Survey
from air_sat_core.planners.mechqrane.network import Answer, Network, Outcome
from air_sat_core.planners.mechqrane.settings import ModelSettings

Solver = Callable[[Network], Answer]


class Resolution(NamedTuple):
    outcome: Outcome
    plans: Records
    unresolved: Integers
    """The pairs that `plans` leave in conflict, the gravest first."""


def resolve(model: Model, survey: Survey, obedient: Flags, solver: Solver, settings: ModelSettings) -> Resolution:
    """Search among the aircraft that are concerned and, if that fails, among all.

    A constraint that nothing satisfies is kept from the solver, so that one lost pair does not cost the rest their
    solution. The descent that follows is both the refinement of a solution and the fallback without one.
    """
    concerned, everyone = _candidates(survey, obedient)
    for count in sorted({min(concerned, settings.max_aircraft), min(len(everyone), settings.max_aircraft)}):
        free = np.zeros(len(obedient), np.bool_)
        free[everyone[:count]] = True
        problem = model.formulate(survey, free)
        lost = problem.network.unsatisfiable()
        standing = Answer(Outcome.SOLVED, np.zeros(len(free), np.int64), 0)
        answer = solver(problem.network.without(lost)) if len(survey.conflicts) else standing
        if answer.outcome is Outcome.SOLVED:
            break

    # A proof counts only if no aircraft in it was denied a manoeuvre to save work.
    whole = free | ~obedient
    if whole[problem.network.pairs[lost]].all(axis=1).any() or (answer.outcome is Outcome.INFEASIBLE and whole.all()):
        outcome = Outcome.INFEASIBLE
    else:
        outcome = Outcome.SOLVED if answer.outcome is Outcome.SOLVED and not lost.any() else Outcome.OUT_OF_BUDGET

    starts = [answer.values] if answer.outcome is Outcome.SOLVED else [standing.values, answer.values]
    ends = (descend(problem.network, _costs(problem, start, settings.refine), start) for start in starts)
    values = min(ends, key=lambda end: int(problem.network.penalties_of(end).sum()))
    return Resolution(outcome, problem.plans_of(values), problem.network.violated(values))


def _candidates(survey: Survey, obedient: Flags) -> tuple[int, Integers]:
    """How many obedient aircraft have a conflict or a manoeuvre, and all of them in order of need."""
    count = len(obedient)
    threatened = survey.threats != np.arange(count)
    need = np.where(~is_nominal(survey.standing), 3, np.where(threatened, 2, 0))
    if len(survey.conflicts):
        in_conflict, first_seen = np.unique(survey.conflicts, return_index=True)
        need[in_conflict] = 4 + survey.conflicts.size - first_seen
        neighbours = survey.pairs[np.isin(survey.pairs, in_conflict).any(axis=1)]
        need[neighbours] = np.maximum(need[neighbours], 1)
    order = np.argsort(-need, kind="stable")
    return int(np.count_nonzero(obedient & (need > 1))), order[obedient[order]]


def _costs(problem: Problem, values: Integers, refine: bool) -> Integers:
    """Without refinement, a manoeuvre gives way only to a recovery or to no change."""
    if refine:
        return problem.costs
    chosen = np.arange(problem.costs.shape[1]) == values[:, None]
    return np.where(chosen | np.isinf(problem.plans["start_s"]), problem.costs, MAX_COST)
