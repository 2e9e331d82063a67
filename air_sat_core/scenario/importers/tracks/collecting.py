"""The rows of any number of files, kept compactly and sorted out by aircraft."""

import dataclasses
import math
from array import array
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.files.batch import Batch
from air_sat_core.files.cells import MISSING
from air_sat_core.scenario.importers.tracks.layout import Layout
from air_sat_core.scenario.importers.tracks.reading import Reading
from air_sat_core.scenario.importers.tracks.state_vectors import ON_GROUND_FT, Aircraft, Points, StateVectors

_STANDING_M = 15.0
"""A GNSS fix wanders about this far."""


class _Column:
    """It grows in place, and takes no room while all its values are missing."""

    def __init__(self, kind: str) -> None:
        self._values, self._missing = array(kind), 0

    def extend(self, values: NDArray[Any]) -> None:
        if not self._values and np.isnan(values).all():
            self._missing += len(values)
            return
        self._values.frombytes(np.full(self._missing, math.nan).tobytes() + values.tobytes())
        self._missing = 0

    def ordered(self, order: NDArray[np.intp]) -> NDArray[Any]:
        if self._missing:
            return np.broadcast_to(math.nan, self._missing)
        values = np.frombuffer(self._values, self._values.typecode)
        values[:] = values[order]
        return values


class Collector:
    def __init__(self, path: Path) -> None:
        self._path, self._files = path, 0
        self._aircraft: dict[Aircraft, int] = {}
        self._callsigns = {"": 0}
        self._owners = array("i")
        self._columns = [_Column("i" if field.name == "callsign" else "d") for field in dataclasses.fields(Points)]
        self._first_s, self._is_receiver_log = math.inf, True

    def add(self, reading: Reading, batches: Iterable[Batch]) -> None:
        """One file's. Rows may come in any order; those that are left out are counted."""
        self._files += 1
        layout = Layout(reading, self._files, self._aircraft_code, self._callsign_code)
        for batch in batches:
            owners, points = layout.convert(batch)
            is_lacking = (owners < 0) | np.isnan(points.time_s + points.latitude_deg + points.longitude_deg)
            is_grounded = ~is_lacking & (points.altitude_ft == ON_GROUND_FT)
            for rows, reason in ((is_lacking, "no address, time or position"), (is_grounded, "on the ground")):
                if rows.any():
                    reading.leave_out(int(rows.sum()), batch.place(int(rows.argmax())), reason)
            self._owners.frombytes(owners[~is_lacking].tobytes())
            for column, values in zip(self._columns, vars(points[~is_lacking]).values(), strict=True):
                column.extend(values)
            if len(self._owners) > limits.MAX_RECORDED_ROWS:
                raise InputError(f"{self._path}: more than the limit of {limits.MAX_RECORDED_ROWS:,} rows; split it")
        self._first_s = min(self._first_s, reading.first_s)
        self._is_receiver_log &= reading.is_receiver_log

    def state_vectors(self, notes: Iterable[str], altitude_ft: float | None) -> StateVectors:
        """`altitude_ft` is for an aircraft that has none."""
        everything, ends = self._by_aircraft()
        tracks, on_ground_s, repeats, standing = {}, {}, 0, 0
        for aircraft, code in sorted(self._aircraft.items()):
            rows = everything[ends[code] : ends[code + 1]]
            if (is_grounded := rows.altitude_ft == ON_GROUND_FT).any():
                on_ground_s[aircraft] = np.sort(rows.time_s[is_grounded])
            if not len(airborne := rows[~is_grounded] if is_grounded.any() else rows):
                continue
            kept = _in_order(airborne, aircraft.is_own_log)
            repeats += len(airborne) - len(kept)
            if aircraft.is_own_log:
                standing += len(kept) - len(kept := _under_way(kept))
            tracks[aircraft] = rows[: len(kept)]  # In place, so that there is never a second copy of it all.
            for column, values in zip(vars(tracks[aircraft]).values(), vars(kept).values(), strict=True):
                if column.flags.writeable:
                    column[:] = values
            if altitude_ft is not None and np.isnan(kept.altitude_ft).all():
                tracks[aircraft] = dataclasses.replace(tracks[aircraft], altitude_ft=np.full(len(kept), altitude_ft))
        counts = {
            "the time or position of the row before, repeated": repeats,
            "standing still, at the start or the end of a log": standing,
        }
        notes = (*notes, *(f"{count:,} row(s) left out: {why}" for why, count in counts.items() if count))
        callsigns = sorted(self._callsigns)
        return StateVectors(self._path, tracks, callsigns, on_ground_s, notes, self._first_s, self._is_receiver_log)

    def _by_aircraft(self) -> tuple[Points, list[int]]:
        """And where each one's rows begin. Callsigns are renumbered by the alphabet, so row order cannot matter."""
        owners = np.frombuffer(self._owners, np.int32)
        order = np.argsort(owners, kind="stable")
        everything = Points(*(column.ordered(order) for column in self._columns))
        ranks = {callsign: rank for rank, callsign in enumerate(sorted(self._callsigns))}
        everything.callsign[:] = np.array([ranks[name] for name in self._callsigns], np.int32)[everything.callsign]
        return everything, [0, *np.cumsum(np.bincount(owners, minlength=len(self._aircraft))).tolist()]

    def _aircraft_code(self, aircraft: Aircraft) -> int:
        if len(self._aircraft) > limits.MAX_FLIGHTS:
            raise InputError(f"{self._path}: more than the limit of {limits.MAX_FLIGHTS:,} aircraft")
        return self._aircraft.setdefault(aircraft, len(self._aircraft))

    def _callsign_code(self, text: str) -> int:
        if len(self._callsigns) > 10 * limits.MAX_FLIGHTS:
            raise InputError(f"{self._path}: more than the limit of {10 * limits.MAX_FLIGHTS:,} callsigns")
        return 0 if text.lower() in MISSING else self._callsigns.setdefault(text[:40].upper(), len(self._callsigns))


def _in_order(rows: Points, may_hover: bool) -> Points:
    """By time, without the rows that repeat the time or, unless it may hover, the position of the one before."""
    order: NDArray[np.intp] = np.arange(len(rows))
    if not (np.diff(rows.time_s) > 0.0).all():
        keys = (rows.callsign, np.isnan(rows.altitude_ft), rows.longitude_deg, rows.latitude_deg, rows.time_s)
        order = np.lexsort(keys)
    place = [rows.latitude_deg, rows.longitude_deg]
    for columns in [[rows.time_s]] if may_hover else [place, [rows.time_s], place]:
        order = order[_differs([column[order] for column in columns])]
    return rows[order]


def _differs(columns: list[Floats]) -> Flags:
    return np.append(True, np.logical_or.reduce([column[1:] != column[:-1] for column in columns]))


def _under_way(rows: Points) -> Points:
    """A logger runs before take-off and after landing."""

    def is_away_from(end: int) -> Flags:
        north_m = (rows.latitude_deg - rows.latitude_deg[end]) * 60.0 * NMI
        east_m = (rows.longitude_deg - rows.longitude_deg[end]) * 60.0 * NMI
        up_m = np.nan_to_num(rows.altitude_ft - rows.altitude_ft[end]) * FOOT
        return np.hypot(np.hypot(north_m, east_m * math.cos(math.radians(rows.latitude_deg[end]))), up_m) > _STANDING_M

    first, last = np.flatnonzero(is_away_from(0)), np.flatnonzero(is_away_from(-1))
    return rows[first[0] - 1 : last[-1] + 2] if len(first) and len(last) and first[0] <= last[-1] + 1 else rows
