"""An aircraft as another program's file describes it: unlike a flight, it need not end anywhere."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.files.notes import Place


class Tolerance(NamedTuple):
    across_m: float
    up_m: float


class OpenEnd(NamedTuple):
    from_s: float
    """From here on, the file has nothing more to say of it."""
    least_s: float
    """It ends no sooner."""


@dataclass(frozen=True)
class Course:
    name: str
    place: Place
    rows: Floats
    """Time in seconds, and east, north and up in metres. It moves evenly from each to the next."""
    open_end: OpenEnd | None = None
    """If it has one, its rows run on for as long as it may fly."""
    arrives_s: float | None = None
    """When it is at the end of its route. If it ends then, that is its destination; at any other time, it leaves."""
    can_hover: bool = False
    """Otherwise it is parked before it first moves, and after it last does."""
    noise: Tolerance | None = None
    """By which its rows wander."""

    @property
    def start_s(self) -> float:
        return float(self.rows[0, 0])

    @property
    def end_s(self) -> float:
        return float(self.rows[-1, 0])


def rows_at(rows: Floats, times_s: Floats) -> Floats:
    return np.column_stack([np.interp(times_s, rows[:, 0], column) for column in rows.T])


def between(rows: Floats, from_s: float, until_s: float) -> Floats:
    """With a row at each of these times."""
    first, last = rows_at(rows, np.array([from_s, until_s]))
    return np.vstack((first, rows[(rows[:, 0] > from_s + 1e-3) & (rows[:, 0] < until_s - 1e-3)], last))


def speeds_m_s(rows: Floats) -> Floats:
    """Over the ground, from each row to the next."""
    spans_s, east_m, north_m, _ = np.diff(rows, axis=0).T
    return np.hypot(east_m, north_m) / spans_s
