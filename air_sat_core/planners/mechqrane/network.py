"""A binary constraint network (Mechqrane 2012, section 2), and what a solver answers. It knows nothing of aircraft."""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from air_sat_core.common.records import Flags, Integers, Records, layout

Penalties: TypeAlias = NDArray[np.uint16]
MAX_PENALTY = 65_535


class Outcome(str, Enum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    """Proved to have no solution."""
    OUT_OF_BUDGET = "out_of_budget"
    """Neither solved nor disproved."""


class Answer(NamedTuple):
    outcome: Outcome
    values: Integers
    """One for each variable, counted within its domain. Without a solution, the nearest that the solver came."""
    work: int
    """In the unit of the solver's budget."""


class Arc(Protocol):
    """A constraint as one of its two variables sees it.

    The penalty of its value `a` with the other's `b` is at `offset + a * stride + b * other_stride`.
    """

    variable: int
    other: int
    constraint: int
    reverse: int
    """The same constraint from the other side."""
    offset: int
    stride: int
    other_stride: int


ARC = layout(Arc)


class Network(NamedTuple):
    """Variable `x` has the values from 0 up to `sizes[x]`, and the arcs from `arc_starts[x]` to `arc_starts[x + 1]`."""

    sizes: Integers
    pairs: Integers
    """The two variables of each constraint."""
    offsets: Integers
    """Where the table of each constraint begins in `penalties`. Its rows are the first variable's values."""
    penalties: Penalties
    """0 where two values are allowed together. To the solvers all else is alike."""
    arcs: Records
    arc_starts: Integers

    def penalties_of(self, values: Integers) -> Penalties:
        """What each constraint makes of this assignment."""
        first, second = self.pairs.T
        return self.penalties[self.offsets + values[first] * self.sizes[second] + values[second]]

    def violated(self, values: Integers) -> Integers:
        """The pairs of variables whose constraint this assignment breaks, from the greatest penalty down."""
        penalties = self.penalties_of(values).astype(np.int64)
        return self.pairs[np.argsort(-penalties, kind="stable")[: np.count_nonzero(penalties)]]

    def unsatisfiable(self) -> Flags:
        """Which constraints allow no pair of values at all."""
        ends = self.offsets + self.sizes[self.pairs].prod(axis=1)
        found = self.penalties_of(np.zeros_like(self.sizes)) > 0
        for index in np.flatnonzero(found):
            found[index] = self.penalties[self.offsets[index] : ends[index]].all()
        return found

    def without(self, dropped: Flags) -> "Network":
        return link(self.sizes, self.pairs[~dropped], self.offsets[~dropped], self.penalties) if dropped.any() else self


def link(sizes: Integers, pairs: Integers, offsets: Integers, penalties: Penalties) -> Network:
    """The network of these tables, with its arcs."""
    count = len(pairs)
    first, second = pairs.T
    order = np.argsort(np.concatenate((first, second)), kind="stable")
    forward, constraint = order < count, order % max(count, 1)
    arcs = np.zeros(2 * count, ARC)
    arcs["variable"] = np.where(forward, first[constraint], second[constraint])
    arcs["other"] = np.where(forward, second[constraint], first[constraint])
    arcs["constraint"], arcs["offset"] = constraint, offsets[constraint]
    arcs["reverse"] = np.argsort(order)[constraint + count * forward]
    arcs["stride"] = np.where(forward, sizes[arcs["other"]], 1)
    arcs["other_stride"] = np.where(forward, 1, sizes[arcs["variable"]])
    return Network(sizes, pairs, offsets, penalties, arcs, np.searchsorted(arcs["variable"], np.arange(len(sizes) + 1)))


def network_of(sizes: Sequence[int], forbidden: Mapping[tuple[int, int], ArrayLike]) -> Network:
    """Any binary problem: `forbidden[x, y][a][b]` is true if `x` cannot be `a` while `y` is `b`."""
    if min(sizes, default=1) < 1:
        raise ValueError("every variable needs at least one value")
    tables = [np.asarray(table, np.bool_) for table in forbidden.values()]
    for (x, y), table in zip(forbidden, tables, strict=True):
        if x == y or not (0 <= x < len(sizes) and 0 <= y < len(sizes)):
            raise ValueError(f"constraint {x, y}: needs two different variables from 0 to {len(sizes) - 1}")
        if table.shape != (sizes[x], sizes[y]):
            raise ValueError(f"constraint {x, y}: its table is {table.shape}, not {sizes[x], sizes[y]}")
    return link(
        np.array(sizes, np.int64),
        np.array(list(forbidden), np.int64).reshape(-1, 2),
        np.cumsum([0, *(table.size for table in tables)])[:-1],
        np.concatenate([np.zeros(0, np.uint16), *(table.ravel() for table in tables)]),
    )
