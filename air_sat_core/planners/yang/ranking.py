"""Pareto fronts and TOPSIS (section 2.3), on a row of cost, stability and flexibility for each candidate."""

from collections.abc import Sequence

import numpy as np

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Flags, Floats

COST, STABILITY, FLEXIBILITY = range(3)
_SENSE = np.array([1.0, 1.0, -1.0])
"""Less is better, but for flexibility."""


def degradation(criteria: Floats) -> Floats:
    """How much worse than the best each candidate is, on each criterion (Fig. 5)."""
    return criteria * _SENSE - (criteria * _SENSE).min(axis=0)


def pareto_front(criteria: Floats, columns: Sequence[int] = (COST, STABILITY, FLEXIBILITY)) -> Flags:
    """Which candidates no other one betters on one of these criteria without being worse on another."""
    loss = degradation(criteria)[:, columns]
    lead = loss[:, None] - loss
    return ((lead.min(axis=2) < 0) | (lead.max(axis=2) <= 0)).all(axis=1)


def topsis(criteria: Floats, weights: Sequence[float] = (1.0, 1.0, 1.0)) -> Floats:
    """Each candidate's relative distance from the negative ideal (eq. 8). The highest is the best."""
    if len(weights) != len(_SENSE) or not all(0 <= weight < np.inf for weight in weights) or not any(weights):
        raise InputError(f"weights: expected three, none negative and not all 0, but got {tuple(weights)}")
    norms = np.linalg.norm(criteria, axis=0)
    loss = degradation(criteria) / np.where(norms > 0, norms, 1.0) * np.divide(weights, max(weights))
    to_best, to_worst = np.linalg.norm(loss, axis=1), np.linalg.norm(loss.max(axis=0) - loss, axis=1)
    return np.divide(to_worst, to_worst + to_best, out=np.ones(len(loss)), where=to_best > 0)
