"""Keeps only those samples of each track between which a straight, steady flight misses none by much."""

import math
from typing import Annotated, Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.results.saved_tracks import SAMPLE, Sample
from air_sat_core.views.scale import Scale

_FINEST = np.array([0.007 * NMI, 0.007 * NMI, 10.0 * FOOT, 2.0 * KNOT])
"""The first tolerance in east, north, up and speed, for airliners."""
_LEAST_SPEED_SHARE = 0.1
_COLUMNS = len(_FINEST)


class _Door(Protocol):
    """The swinging-door test: the slopes from the last kept sample that pass near every sample since."""

    anchor_s: float
    anchor: Annotated[Floats, _COLUMNS]
    least_slope: Annotated[Floats, _COLUMNS]
    most_slope: Annotated[Floats, _COLUMNS]


_DOOR = layout(_Door)


def with_room(records: Records, count: int, column: str) -> Records:
    """`records` with at least `count` rows. New ones have NaN in `column`."""
    if count <= len(records):
        return records
    grown = np.zeros(2 * count, records.dtype)
    grown[column] = math.nan
    grown[: len(records)] = records
    return grown


class Thinner:
    """Takes samples in order of time. Past `budget` of them, it thins again with twice the tolerance."""

    def __init__(self, budget: int, scale: Scale) -> None:
        shares = scale.breadth, scale.breadth, scale.depth, max(scale.breadth, _LEAST_SPEED_SHARE)
        self._budget, self._tolerances = budget, _FINEST * shares
        self.error_m = math.hypot(*self._tolerances[:2])
        """No sample lies further than this from where the kept ones put its aircraft at its time."""
        self._doors: Records = np.zeros(0, _DOOR)
        self._latest: Records = np.zeros(0, SAMPLE)
        self._kept: Records = np.zeros(0, SAMPLE)

    def add(self, samples: Records, flights: int) -> None:
        self._doors = with_room(self._doors, flights, "anchor_s")
        self._latest = with_room(self._latest, flights, "time_s")
        kept = _thin(samples, self._doors, self._latest, self._tolerances)
        self._kept = np.concatenate((self._kept, kept), dtype=SAMPLE)
        while len(self._kept) > self._budget + 2 * flights:  # No track goes below its two ends.
            self._tolerances = 2.0 * self._tolerances
            self.error_m += math.hypot(*self._tolerances[:2])
            doors = with_room(np.zeros(0, _DOOR), flights, "anchor_s")
            latest = with_room(np.zeros(0, SAMPLE), flights, "time_s")
            self._kept = _with_ends(_thin(self._kept, doors, latest, self._tolerances), doors, latest)

    def finish(self) -> Records:
        """The kept samples, flight by flight."""
        kept = _with_ends(self._kept, self._doors, self._latest)
        return kept[np.argsort(kept["flight"], kind="stable")]


def _with_ends(kept: Records, doors: Records, latest: Records) -> Records:
    return np.concatenate((kept, latest[latest["time_s"] > doors["anchor_s"]]), dtype=SAMPLE)


@kernel
def _values(sample: Sample) -> tuple[float, float, float, float]:
    return sample.east_m, sample.north_m, sample.up_m, sample.speed_m_s


@kernel
def _hinge(door: _Door, sample: Sample) -> None:
    door.anchor_s = sample.time_s
    for column, value in enumerate(_values(sample)):
        door.anchor[column], door.least_slope[column], door.most_slope[column] = value, -math.inf, math.inf


@kernel
def _admits(door: _Door, sample: Sample) -> bool:
    for column, value in enumerate(_values(sample)):
        slope = (value - door.anchor[column]) / (sample.time_s - door.anchor_s)
        if not door.least_slope[column] <= slope <= door.most_slope[column]:
            return False
    return True


@kernel
def _narrow(door: _Door, sample: Sample, tolerances: Floats) -> None:
    for column, value in enumerate(_values(sample)):
        rise, run_s = value - door.anchor[column], sample.time_s - door.anchor_s
        door.least_slope[column] = max(door.least_slope[column], (rise - tolerances[column]) / run_s)
        door.most_slope[column] = min(door.most_slope[column], (rise + tolerances[column]) / run_s)


@kernel
def _thin(samples: Records, doors: Records, latest: Records, tolerances: Floats) -> Records:
    """Each flight's first sample, and those at which its track bends. Its last one waits in `latest`."""
    kept, count = np.empty_like(samples), 0
    for sample in samples:
        door, previous = doors[sample.flight], latest[sample.flight]
        if math.isnan(previous.time_s):
            kept[count] = sample
            count += 1
            _hinge(door, sample)
        elif sample.time_s > previous.time_s:
            if not _admits(door, sample):
                kept[count] = previous
                count += 1
                _hinge(door, previous)
            _narrow(door, sample, tolerances)
        latest[sample.flight] = sample
    return kept[:count]
