"""The trade-off of one encounter: its candidates over a range of separations, and their criteria."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.planners.yang.candidates import Candidate, by_each_rule, family
from air_sat_core.planners.yang.criteria import Sampler
from air_sat_core.planners.yang.encounter import Encounter


class TradeOff(NamedTuple):
    """The candidates that keep their separations, the least separation first."""

    candidates: list[Candidate]
    criteria: Floats
    """A row for each: cost in m², stability, and the least of its aircraft's flexibilities in m/s (eq. 5 to 7)."""
    flexibility_m_s: Floats
    """A row for each, with a column for each aircraft."""


def trade_off(
    encounter: Encounter, separations_m: Iterable[float], standard_m: float, sample_s: float = 1.0
) -> TradeOff:
    """Solve and assess a candidate for each separation. Those from the first infeasible one on are left out."""
    ordered_m = sorted(separations_m)
    if not (ordered_m and all(0 < value < np.inf for value in (*ordered_m, standard_m, sample_s))):
        raise InputError("a trade-off takes separations, a standard and a sampling step, all above 0")
    first = next((one for _, one in by_each_rule(encounter, ordered_m[0]) if not one.shortfall_m), None)
    if first is None:
        raise InputError(f"found no two-leg manoeuvre within the limits that keeps {ordered_m[0]:g} m")
    return assess(encounter, family(encounter, first, ordered_m), standard_m, sample_s)


def assess(encounter: Encounter, candidates: list[Candidate], standard_m: float, sample_s: float) -> TradeOff:
    sampler = Sampler(encounter, standard_m, sample_s)
    alerts_before = max(sampler.alerts(encounter.paths), 1)  # A graze can fall between two samples.
    stability = [sampler.alerts(candidate.paths) / alerts_before - 1.0 for candidate in candidates]
    flexibility_m_s = np.array([sampler.flexibility_m_s(candidate.paths) for candidate in candidates])
    cost_m2 = [candidate.cost_m2 for candidate in candidates]
    return TradeOff(candidates, np.column_stack((cost_m2, stability, flexibility_m_s.min(axis=1))), flexibility_m_s)
