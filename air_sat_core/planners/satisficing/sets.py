"""Satisficing sets (section II), for any decision problem."""

import numpy as np
from numpy.typing import ArrayLike

from air_sat_core.common.records import Flags

TOLERANCE = 1e-12
"""Masses that differ by less are equal: the rest is rounding."""


def satisficing_set(selectability: ArrayLike, rejectability: ArrayLike, negotiation_index: float = 1.0) -> Flags:
    """For each option, whether its benefit is at least `negotiation_index` times its cost (eq. 1)."""
    benefit, cost = np.asarray(selectability, float), np.asarray(rejectability, float)
    if benefit.shape != cost.shape:
        raise ValueError(f"selectability has shape {benefit.shape}, but rejectability {cost.shape}")
    for name, mass in (("selectability", benefit), ("rejectability", cost)):
        if not (np.all(mass >= 0.0) and abs(mass.sum() - 1.0) < 1e-6):
            raise ValueError(f"{name} is not a mass function: it must be nonnegative and sum to 1")
    if not negotiation_index >= 0.0:
        raise ValueError(f"the negotiation index must be at least 0, not {negotiation_index}")
    return benefit >= negotiation_index * cost - TOLERANCE


def group_satisficing_set(
    selectability: ArrayLike, rejectability: ArrayLike, negotiation_index: float = 1.0
) -> list[tuple[int, ...]]:
    """The joint choices that are good enough for a group (eq. 3), each as an option index per agent.

    The arguments are joint mass functions, with one axis for each agent.
    """
    members = np.argwhere(satisficing_set(selectability, rejectability, negotiation_index))
    return [tuple(member) for member in members.tolist()]
