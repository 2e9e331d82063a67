"""Improves an assignment, one or two variables at a time: first its penalties, then its cost. Not in the paper."""

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.planners.mechqrane.network import Arc, Network, Penalties

MAX_COST = 1 << 24
_PENALTY = 2 * MAX_COST + 1
"""No two costs outweigh one point of penalty, so a solution stays a solution."""
_MAX_SWEEPS = 12


def descend(network: Network, costs: Integers, values: Integers) -> Integers:
    """An assignment no worse than `values`. `costs[x, a]`, from 0 to `MAX_COST`, is that of giving `x` value `a`."""
    values = values.copy()
    _descend(network.sizes, network.arcs, network.arc_starts, network.penalties, costs.copy(), values)
    return values


@kernel
def _penalty(penalties: Penalties, arc: Arc, value: int, other_value: int) -> int:
    return _PENALTY * int(penalties[arc.offset + value * arc.stride + other_value * arc.other_stride])


@kernel
def _best_pair(sizes: Integers, arc: Arc, penalties: Penalties, loads: Integers, values: Integers) -> tuple[int, int]:
    """The values for both ends of the arc with the least load, while all other variables keep theirs."""
    x, y = arc.variable, arc.other
    best = values[x], values[y]
    least = loads[x, values[x]] + loads[y, values[y]] - _penalty(penalties, arc, values[x], values[y])
    floor = least
    for b in range(sizes[y]):
        floor = min(floor, loads[y, b] - _penalty(penalties, arc, values[x], b))
    for a in range(sizes[x]):
        own = loads[x, a] - _penalty(penalties, arc, a, values[y])
        if own + floor < least:
            for b in range(sizes[y]):
                load = own + loads[y, b] - _penalty(penalties, arc, values[x], b) + _penalty(penalties, arc, a, b)
                if load < least:
                    best, least = (a, b), load
    return best


@kernel
def _assign(
    sizes: Integers,
    arcs: Records,
    arc_starts: Integers,
    penalties: Penalties,
    loads: Integers,
    values: Integers,
    variable: int,
    new: int,
) -> bool:
    """Give a variable a value, and keep its neighbours' loads true. False if it had that value."""
    old, values[variable] = values[variable], new
    if old == new:
        return False
    for index in range(arc_starts[variable], arc_starts[variable + 1]):
        arc = arcs[arcs[index].reverse]
        for value in range(sizes[arc.variable]):
            loads[arc.variable, value] += _penalty(penalties, arc, value, new) - _penalty(penalties, arc, value, old)
    return True


@kernel
def _descend(
    sizes: Integers, arcs: Records, arc_starts: Integers, penalties: Penalties, loads: Integers, values: Integers
) -> None:
    """`loads` begins as the costs, and then holds each value's cost and its penalties with the others' values."""
    for arc in arcs:
        for value in range(sizes[arc.variable]):
            loads[arc.variable, value] += _penalty(penalties, arc, value, values[arc.other])
    for _ in range(_MAX_SWEEPS):
        changes = 0
        for variable in range(len(sizes)):
            best = values[variable]
            for value in range(sizes[variable]):
                if loads[variable, value] < loads[variable, best]:
                    best = value
            changes += _assign(sizes, arcs, arc_starts, penalties, loads, values, variable, best)
        for arc in arcs:
            if arc.variable < arc.other:
                own, other = _best_pair(sizes, arc, penalties, loads, values)
                changes += _assign(sizes, arcs, arc_starts, penalties, loads, values, arc.variable, own)
                changes += _assign(sizes, arcs, arc_starts, penalties, loads, values, arc.other, other)
        if changes == 0:
            return
