"""The breakout algorithm: local search with constraint weights (Mechqrane 2012, section 4.1)."""

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.planners.mechqrane.network import Answer, Arc, Network, Outcome, Penalties


def breakout(network: Network, max_iterations: int, max_breakouts: int) -> Answer:
    """Repair the assignment of every first value, within the paper's limits L1 and L2. Its work is in iterations.

    It proves nothing by searching: it answers infeasible only if one constraint alone allows no pair of values.
    """
    best = np.zeros_like(network.sizes)
    if network.unsatisfiable().any():
        return Answer(Outcome.INFEASIBLE, best, 0)
    conflict_values = np.zeros((len(best), network.sizes.max(initial=1)), np.int64)
    weights = np.ones(len(network.pairs), np.int64)
    problem = network.sizes, network.arcs, network.arc_starts, network.penalties
    iterations = _search(*problem, weights, conflict_values, best.copy(), best, max_iterations, max_breakouts)
    return Answer(Outcome.OUT_OF_BUDGET if network.penalties_of(best).any() else Outcome.SOLVED, best, iterations)


@kernel
def _weigh(conflict_values: Integers, size: int, arc: Arc, penalties: Penalties, other_value: int, weight: int) -> None:
    """Add `weight` to WT of each value of the arc's variable that clashes with `other_value`."""
    column, stride, variable = arc.offset + other_value * arc.other_stride, arc.stride, arc.variable
    for value in range(size):
        conflict_values[variable, value] += weight * (penalties[column + value * stride] > 0)


@kernel
def _best_improvement(sizes: Integers, conflict_values: Integers, values: Integers) -> tuple[int, int]:
    """The variable and value that lower WT most; of equals, the earliest value. At a local minimum, −1."""
    best_gain, best_variable, best_value = 0, -1, -1
    for variable in range(len(sizes)):
        present = conflict_values[variable, values[variable]]
        if present > 0 and present >= best_gain:
            for value in range(sizes[variable]):
                gain = present - conflict_values[variable, value]
                if gain > best_gain or (gain == best_gain and value < best_value):
                    best_gain, best_variable, best_value = gain, variable, value
    return best_variable, best_value


@kernel
def _search(
    sizes: Integers,
    arcs: Records,
    arc_starts: Integers,
    penalties: Penalties,
    weights: Integers,
    conflict_values: Integers,
    values: Integers,
    best: Integers,
    max_iterations: int,
    max_breakouts: int,
) -> int:
    """Algorithm 1. Leaves in `best` the state with the fewest violations, and returns how many changes it made."""
    for arc in arcs:
        _weigh(conflict_values, sizes[arc.variable], arc, penalties, values[arc.other], weights[arc.constraint])
    iterations, breakouts, fewest = 0, 0, len(arcs) + 1
    while True:
        variable, value = _best_improvement(sizes, conflict_values, values)
        if variable >= 0 and iterations < max_iterations:
            for index in range(arc_starts[variable], arc_starts[variable + 1]):
                arc = arcs[arcs[index].reverse]
                _weigh(conflict_values, sizes[arc.variable], arc, penalties, values[variable], -weights[arc.constraint])
                _weigh(conflict_values, sizes[arc.variable], arc, penalties, value, weights[arc.constraint])
            values[variable] = value
            iterations += 1
            continue
        violations = 0
        for flawed in range(len(sizes)):
            if conflict_values[flawed, values[flawed]] == 0:
                continue
            for index in range(arc_starts[flawed], arc_starts[flawed + 1]):
                arc = arcs[index]
                cell = arc.offset + values[flawed] * arc.stride + values[arc.other] * arc.other_stride
                if rise := 1 if penalties[cell] else 0:
                    violations += 1
                    weights[arc.constraint] += flawed < arc.other  # Once for its two arcs.
                    _weigh(conflict_values, sizes[flawed], arc, penalties, values[arc.other], rise)
        if violations < fewest:
            fewest = violations
            for index in range(len(values)):
                best[index] = values[index]
        if violations == 0 or iterations >= max_iterations or breakouts >= max_breakouts:
            return iterations
        breakouts += 1
