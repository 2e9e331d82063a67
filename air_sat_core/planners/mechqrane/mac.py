"""Backtracking that maintains arc consistency, with AC-3 and dom/wdeg (Mechqrane 2012, section 4.2)."""

from typing import NamedTuple

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Flags, Integers, Records
from air_sat_core.planners.mechqrane.network import Answer, Arc, Network, Outcome, Penalties

_PRESENT = 1 << 30
_SOLVED, _INFEASIBLE, _OUT_OF_BUDGET = range(3)
_OUTCOMES = Outcome.SOLVED, Outcome.INFEASIBLE, Outcome.OUT_OF_BUDGET


class _Search(NamedTuple):
    removed_at: Integers
    """By variable and value: the depth at which it left the domain, or `_PRESENT`."""
    weights: Integers
    """By constraint: 1, and 1 more for each domain that it has wiped out."""
    assigned: Flags
    path: Integers
    """The variable that was assigned at each depth."""
    queue: Integers
    """The paper's Q, as a ring of arcs."""
    queued: Flags
    deepest: Integers
    """The first remaining values at the deepest consistent node."""


def mac(network: Network, max_checks: int) -> Answer:
    """Search completely, trying each variable's values in order. Its work is in constraint checks.

    It stops at the end of the revision that passes `max_checks`.
    """
    sizes, arc_count = network.sizes, len(network.arcs)
    search = _Search(
        removed_at=np.where(np.arange(sizes.max(initial=1)) < sizes[:, None], _PRESENT, -1),
        weights=np.ones(len(network.pairs), np.int64),
        assigned=np.diff(network.arc_starts) == 0,  # A variable without constraints keeps its first value.
        path=np.zeros(len(sizes) + 1, np.int64),
        queue=np.arange(arc_count + 1),
        queued=np.ones(arc_count, np.bool_),
        deepest=np.zeros_like(sizes),
    )
    outcome, checks = _solve(sizes, network.arcs, network.arc_starts, network.penalties, search, max_checks)
    return Answer(_OUTCOMES[outcome], search.deepest, checks)


@kernel
def _revise(removed_at: Integers, sizes: Integers, arc: Arc, penalties: Penalties, depth: int) -> tuple[int, int, int]:
    """Remove the values without a support on this arc. Return how many went, how many are left, and the checks."""
    removed = left = checks = 0
    for value in range(sizes[arc.variable]):
        if removed_at[arc.variable, value] != _PRESENT:
            continue
        row, supported = arc.offset + value * arc.stride, False
        for other_value in range(sizes[arc.other]):
            checks += 1
            if removed_at[arc.other, other_value] == _PRESENT and not penalties[row + other_value * arc.other_stride]:
                supported = True
                break
        if supported:
            left += 1
        else:
            removed_at[arc.variable, value] = depth
            removed += 1
    return removed, left, checks


@kernel
def _propagate(
    sizes: Integers,
    arcs: Records,
    arc_starts: Integers,
    penalties: Penalties,
    search: _Search,
    changed: int,
    depth: int,
    max_checks: int,
) -> tuple[bool, int]:
    """AC-3 after a change to one domain, or from a full queue if `changed` is −1. False on a wipe-out."""
    queue, queued, removed_at = search.queue, search.queued, search.removed_at
    head, tail = 0, len(arcs) if changed < 0 else 0
    consistent, checks, cause = True, 0, -1
    while True:
        if changed >= 0:
            for index in range(arc_starts[changed], arc_starts[changed + 1]):
                if index != cause and not queued[arcs[index].reverse]:
                    queue[tail], queued[arcs[index].reverse] = arcs[index].reverse, True
                    tail = (tail + 1) % len(queue)
        if head == tail:
            return consistent, checks
        cause, changed = queue[head], -1
        head, queued[cause] = (head + 1) % len(queue), False
        if consistent and checks <= max_checks:  # Otherwise the queue is only emptied.
            removed, left, spent = _revise(removed_at, sizes, arcs[cause], penalties, depth)
            checks += spent
            if left == 0:
                search.weights[arcs[cause].constraint] += 1
                consistent = False
            elif removed:
                changed = arcs[cause].variable


@kernel
def _dom_over_wdeg(arcs: Records, arc_starts: Integers, search: _Search) -> int:
    """The unassigned variable with the least domain size over weighted degree, or −1."""
    removed_at, assigned, weights = search.removed_at, search.assigned, search.weights
    best, best_size, best_degree = -1, 1, 0
    for variable in range(len(assigned)):
        if assigned[variable]:
            continue
        size = degree = 0
        for value in range(removed_at.shape[1]):
            size += removed_at[variable, value] == _PRESENT
        for index in range(arc_starts[variable], arc_starts[variable + 1]):
            if not assigned[arcs[index].other]:
                degree += weights[arcs[index].constraint]
        if best < 0 or size * best_degree < best_size * degree:
            best, best_size, best_degree = variable, size, degree
    return best


@kernel
def _first_value(removed_at: Integers, variable: int) -> int:
    for value in range(removed_at.shape[1]):
        if removed_at[variable, value] == _PRESENT:
            return value
    return -1


@kernel
def _solve(
    sizes: Integers, arcs: Records, arc_starts: Integers, penalties: Penalties, search: _Search, max_checks: int
) -> tuple[int, int]:
    """Algorithm 2, with the recursion unrolled: assign a first value, and on failure remove it and propagate that."""
    removed_at, assigned, path = search.removed_at, search.assigned, search.path
    depth = checks = int(np.int64(0))  # For a literal, Numba would compile the callees a second time.
    record = variable = depth - 1
    while True:
        consistent, spent = _propagate(sizes, arcs, arc_starts, penalties, search, variable, depth, max_checks - checks)
        checks += spent
        if checks > max_checks:
            return _OUT_OF_BUDGET, checks
        if consistent:
            if depth > record:
                record = depth
                for index in range(len(sizes)):
                    search.deepest[index] = _first_value(removed_at, index)
            variable = _dom_over_wdeg(arcs, arc_starts, search)
            if variable < 0:
                return _SOLVED, checks
            depth += 1
            path[depth], assigned[variable] = variable, True
            for value in range(_first_value(removed_at, variable) + 1, sizes[variable]):
                removed_at[variable, value] = min(removed_at[variable, value], depth)
            continue
        while not consistent:
            if depth == 0:
                return _INFEASIBLE, checks
            for index in range(len(sizes)):
                for value in range(sizes[index]):
                    if removed_at[index, value] == depth:
                        removed_at[index, value] = _PRESENT
            variable, depth = path[depth], depth - 1
            assigned[variable] = False
            removed_at[variable, _first_value(removed_at, variable)] = depth
            consistent = _first_value(removed_at, variable) >= 0
