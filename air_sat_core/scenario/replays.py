"""Recorded aircraft, to be flown again as they were."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Protocol

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from air_sat_core.common.clock import SLACK_S, next_step_from
from air_sat_core.common.limits import MAX_SPEED_KT, MAX_TIME_S
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.model.ids import Id, unused_id
from air_sat_core.scenario.flight import Address, Flight
from air_sat_core.scenario.itinerary import Altitude, Point

BASE_S = 5.0
"""A velocity that was not reported is taken over this much of the past, which evens out the jitter of times."""


def _check_files(value: object) -> object:
    names = value if isinstance(value, list | tuple) else [value]
    if not names or not all(name and isinstance(name, str) for name in names):
        raise ValueError("expected a file's name, or a list of them")
    return value


_Files = Annotated[str | tuple[str, ...], BeforeValidator(_check_files)]


class RecordedRow(Settings):
    """Where an aircraft was, and what it reported."""

    time_s: float = Field(ge=-MAX_TIME_S, le=MAX_TIME_S, description="Of the run. Each row is later than the last")
    at_nmi: Point = Field(description="Where it is. It flies straight from one row to the next")
    altitude_ft: Altitude = Field(description="Its true altitude")
    reported_altitude_ft: Altitude | None = Field(None, description="Default: the true one")
    track_deg: float | None = Field(None, ge=0, le=360, description="As reported. Default: over the last 5 s of rows")
    speed_kt: float | None = Field(None, ge=0, le=MAX_SPEED_KT, description="Over the ground, likewise")
    climb_ft_min: float | None = Field(None, ge=-60_000, le=60_000, description="Likewise")


class Recorded(Settings):
    """A file of aircraft, or one aircraft that is written out."""

    file: _Files | None = Field(
        None, description="Tracks, from the scenario's folder: a file, folder, pattern or archive, or a list of them"
    )
    start_s: float = Field(0.0, ge=-1e10, le=MAX_TIME_S, description="The run's time at its first row. Negative skips")
    max_gap_s: float = Field(
        600.0, ge=1, description="A shorter silence is bridged. After a longer, it is a new flight"
    )
    rows: tuple[RecordedRow, ...] = Field((), description="In place of a file, the track of one aircraft")
    id: Id | None = Field(None, description="Of that aircraft")
    address: Address | None = Field(None, description="Its 24 bits, in hexadecimal. Default: the lowest free one")

    @model_validator(mode="after")
    def _check(self) -> "Recorded":
        if (self.file is None) == (not self.rows):
            raise NestedValueError(("rows" if self.rows else "file",), "give either a file or rows")
        for key in ("id", "address") if self.file else ("start_s", "max_gap_s"):
            if getattr(self, key) != type(self).model_fields[key].default:
                raise NestedValueError((key,), f"is for {'rows, not for a file' if self.file else 'a file'}")
        if self.rows and self.id is None:
            raise NestedValueError(("id",), "this value is required")
        for index, (earlier, row) in enumerate(pairwise(self.rows), start=1):
            if row.time_s <= earlier.time_s:
                raise NestedValueError(("rows", index, "time_s"), f"must be later than {earlier.time_s:g}")
            if math.dist(row.at_nmi, earlier.at_nmi) * 3_600.0 > MAX_SPEED_KT * (row.time_s - earlier.time_s + 2.0):
                raise NestedValueError(("rows", index, "at_nmi"), f"would take over {MAX_SPEED_KT:,.0f} kt to reach")
        return self

    def table(self) -> Floats:
        """Its rows, for `rows_of`."""
        return np.array([(row.time_s, *row.at_nmi, *map(vars(row).get, COLUMNS[3:])) for row in self.rows], np.float64)


COLUMNS = ("time_s", "east_nmi", "north_nmi", *list(RecordedRow.model_fields)[2:])
"""Of a table of rows as a scenario writes them. NaN stands for a default."""


class Row(Protocol):
    """A good position, in the run's time and plane. All but `up_m` was known when it was recorded."""

    time_s: float
    east_m: float
    north_m: float
    up_m: float
    """Bridged, where the row has no good altitude."""
    known_up_m: float
    heading_rad: float
    speed_m_s: float
    climb_m_s: float


ROW = layout(Row)


@dataclass(frozen=True, eq=False)
class Replay:
    id: str
    address: int | None
    rows: Records
    """In order of time, and over at least one whole step."""

    @property
    def start_s(self) -> float:
        return max(float(self.rows["time_s"][0]), 0.0)

    @property
    def end_s(self) -> float:
        return float(self.rows["time_s"][-1])

    def lasts_a_step(self, step_s: float) -> bool:
        return next_step_from(self.start_s, step_s) + step_s <= self.end_s + SLACK_S


def rows_of(table: Floats) -> Records:
    """From a table of `COLUMNS`."""
    time_s, east_nmi, north_nmi, altitude_ft, reported_ft, track_deg, speed_kt, climb_ft_min = table.T
    rows = np.empty(len(table), ROW)
    rows["time_s"], rows["east_m"], rows["north_m"] = time_s, east_nmi * NMI, north_nmi * NMI
    rows["up_m"], rows["known_up_m"] = altitude_ft * FOOT, reported_ft * FOOT
    rows["heading_rad"] = np.radians((270.0 - track_deg) % 360.0 - 180.0)
    rows["speed_m_s"], rows["climb_m_s"] = speed_kt * KNOT, climb_ft_min * FOOT_PER_MINUTE
    if np.isnan(table).any():
        east_m_s, north_m_s, up_m_s = (past_rate(time_s, rows[name]) for name in ("east_m", "north_m", "up_m"))
        defaults = rows["up_m"], np.arctan2(north_m_s, east_m_s), np.hypot(east_m_s, north_m_s), up_m_s
        for name, default in zip(("known_up_m", "heading_rad", "speed_m_s", "climb_m_s"), defaults, strict=True):
            rows[name] = np.where(np.isnan(rows[name]), default, rows[name])
    return rows


def table_of(rows: Records) -> Floats:
    """The other way."""
    places = rows["east_m"] / NMI, rows["north_m"] / NMI, rows["up_m"] / FOOT, rows["known_up_m"] / FOOT
    track_deg = (90.0 - np.degrees(rows["heading_rad"])) % 360.0
    return np.column_stack(
        (rows["time_s"], *places, track_deg, rows["speed_m_s"] / KNOT, rows["climb_m_s"] / FOOT_PER_MINUTE)
    )


def past_rate(time_s: Floats, values: Floats) -> Floats:
    """0 at the first."""
    earlier = np.maximum(np.searchsorted(time_s, time_s - BASE_S, "right") - 1, 0)
    return (values - values[earlier]) / np.maximum(time_s - time_s[earlier], 1e-9)


def settle_replays(replays: Sequence[Replay], flights: Sequence[Flight], free: Iterator[int]) -> tuple[Replay, ...]:
    """Each with an id and an address that nothing else in the run has."""
    if not replays:
        return ()
    ids, addresses = Counter(flight.id for flight in flights), {None, *(flight.address for flight in flights)}
    settled = []
    for replay in replays:
        addresses.add(address := next(free) if replay.address in addresses else replay.address)
        settled.append(replace(replay, id=unused_id(replay.id, ids), address=address))
    return tuple(settled)
