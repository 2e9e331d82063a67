"""Recorded positions, by aircraft, whatever format they came in."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.common.units import KNOT, NMI

ON_GROUND_FT = -math.inf
"""The altitude of a row on the ground, until such rows are left out."""


class Aircraft(NamedTuple):
    name: str
    """Its address in lower case, if it has one."""
    is_own_log: bool = False
    """It has no address: this is one aircraft's log, and no transponder's message."""
    origin: tuple[int, ...] = ()
    """Sets apart logs of one name."""


@dataclass(frozen=True)
class Points:
    """Rows, by column. All but time and position are NaN where they were not recorded."""

    time_s: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    altitude_ft: Floats
    speed_kt: Floats
    track_deg: Floats
    climb_ft_min: Floats
    callsign: NDArray[np.int32]
    """An index into the recording's callsigns. 0 is none."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Any) -> "Points":
        return Points(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class StateVectors:
    path: Path
    points: dict[Aircraft, Points]
    """Each in order of time."""
    callsigns: Sequence[str]
    on_ground_s: dict[Aircraft, Floats]
    """The times at which each was on the ground."""
    notes: tuple[str, ...]
    first_s: float
    """The time of the first row, even if that was left out."""
    is_receiver_log: bool

    @property
    def duration_s(self) -> float:
        times_s = [float(track.time_s[end]) for track in self.points.values() for end in (0, -1)]
        return max(times_s, default=0.0) - min(times_s, default=0.0)


def check_units(speed_ratios: Sequence[float], vectors: StateVectors) -> tuple[str, ...]:
    """Positions and times give each flight's speed a second time, which exposes a column in the wrong unit."""
    speed_ratio = statistics.median(speed_ratios or [1.0])
    finding = f"the positions move {speed_ratio:,.2f} times as fast as the speed column says"
    mistakes = (1 / KNOT, KNOT, 1000 / NMI)
    if not 0.1 < speed_ratio < 10 or any(math.isclose(speed_ratio, mistake, rel_tol=0.03) for mistake in mistakes):
        raise InputError(
            f"{vectors.path}: {finding}. Times must be ISO 8601 or since 1970; groundspeed and altitude are "
            "knots and feet; velocity and baroaltitude are m/s and metres; a name such as speed_km_h gives its own unit"
        )
    return () if 0.8 < speed_ratio < 1.25 else (f"{finding}; the column is flown",)
