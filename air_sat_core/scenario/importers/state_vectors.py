"""Recorded positions, in the columns of OpenSky or of the `traffic` library."""

import math
import re
import statistics
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.files.table import Table


class TrackPoint(NamedTuple):
    """One position of one aircraft. Altitude, speed and track are NaN where they were not recorded."""

    time_s: float
    latitude_deg: float
    longitude_deg: float
    altitude_ft: float
    speed_kt: float
    callsign: str
    track_deg: float = math.nan
    velocity: tuple[float, float, float] = (math.nan, math.nan, math.nan)
    """Knots, degrees and feet a minute, as last reported by then. A flight that goes direct does without."""


@dataclass(frozen=True)
class StateVectors:
    path: Path
    points: dict[str, list[TrackPoint]]
    """By address in lower case, each in order of time."""
    notes: tuple[str, ...]
    first_s: float
    """The time of the file's first row, even if that was left out. It is read along with the velocities."""

    @property
    def duration_s(self) -> float:
        times_s = [track[end].time_s for track in self.points.values() for end in (0, -1)]
        return max(times_s, default=0.0) - min(times_s, default=0.0)


# Each quantity with the columns that may hold it, best first. A column's name decides its unit.
_ADDRESS = ("icao24",)
_TIME = ("timestamp", "time")
_POSITION_TIME = ("lastposupdate", "last_position", "time_position")
_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "lon")
_ALTITUDE_FT = {"altitude": 1.0, "baroaltitude": 1 / FOOT, "baro_altitude": 1 / FOOT}
_SPEED_KT = {"groundspeed": 1.0, "ground_speed": 1.0, "velocity": 1 / KNOT}
_TRACK, _CLIMB = ("track", "true_track", "heading"), ("vertical_rate", "vertrate")
_ON_GROUND = ("onground", "on_ground")
_REQUIRED = (_ADDRESS, _TIME, _LATITUDE, _LONGITUDE, tuple(_ALTITUDE_FT))
_TRUE = {"true", "t", "yes", "y", "1", "1.0", "wahr", "vrai", "verdadero", "vero", "waar"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "onwaar", "", "nan", "null", "none"}


def read_state_vectors(path: Path, with_velocity: bool = False) -> StateVectors:
    """Read a CSV file, plain or gzip. Rows may come in any order; those that are left out are counted."""
    table = Table(path, [name for names in _REQUIRED for name in names])

    def column(names: tuple[str, ...]) -> str:
        return next((name for name in names if name in table.columns), "")

    if absent := [" or ".join(names) for names in _REQUIRED if not column(names)]:
        raise table.fault(f"no column named {'; nor '.join(absent)}")
    address, time, latitude, longitude, altitude = map(column, _REQUIRED)
    position_time, speed, on_ground = map(column, (_POSITION_TIME, tuple(_SPEED_KT), _ON_GROUND))
    track, climb = map(column, (_TRACK, _CLIMB))
    to_ft_min = 1.0 if _ALTITUDE_FT[altitude] == 1.0 and climb != "vertrate" else 1 / FOOT_PER_MINUTE

    first_s = math.inf
    points: dict[str, list[TrackPoint]] = {}
    left_out: Counter[str] = Counter()
    first_line: dict[str, int] = {}
    for row in table.rows():
        # OpenSky repeats a stale position for minutes; its true time has a column of its own.
        time_s = table.time_s(row, position_time) if position_time else math.nan
        sample = TrackPoint(
            table.time_s(row, time) if math.isnan(time_s) else time_s,
            table.number(row, latitude),
            table.number(row, longitude),
            table.number(row, altitude) * _ALTITUDE_FT[altitude],
            table.number(row, speed) * _SPEED_KT.get(speed, 1.0),
            sys.intern(row.get("callsign", "")),
        )
        if with_velocity:
            velocity = sample.speed_kt, table.number(row, track), table.number(row, climb) * to_ft_min
            sample = sample._replace(velocity=velocity)
            first_s = min(first_s, table.time_s(row, time))
        if abs(sample.latitude_deg) > 90 or abs(sample.longitude_deg) > 360:
            raise table.fault(
                f"{sample.latitude_deg}, {sample.longitude_deg} is not a latitude and longitude in degrees"
            )
        if not row.get(address) or math.isnan(sample.time_s + sample.latitude_deg + sample.longitude_deg):
            reason = "no address, time or position"
        elif _is_true(table, row, on_ground):
            reason = "on the ground"
        else:
            points.setdefault(_address(table.text(row, address)), []).append(sample)
            continue
        left_out[reason] += 1
        first_line.setdefault(reason, table.line)

    notes = [f"{n:,} row(s) left out, the first on line {first_line[why]}: {why}" for why, n in left_out.items()]
    tracks = {name: in_order(track) for name, track in sorted(points.items())}
    if repeats := sum(map(len, points.values())) - sum(map(len, tracks.values())):
        notes.append(f"{repeats:,} row(s) left out: the time or position of the row before, repeated")
    return StateVectors(path, tracks, tuple(notes), first_s)


def check_units(speed_ratios: Sequence[float], vectors: StateVectors) -> tuple[str, ...]:
    """Positions and times give each flight's speed a second time, which exposes a column in the wrong unit."""
    speed_ratio = statistics.median(speed_ratios or [1.0])
    finding = f"the positions move {speed_ratio:,.2f} times as fast as the speed column says"
    mistakes = (1 / KNOT, KNOT, 1000 / NMI)
    if not 0.1 < speed_ratio < 10 or any(math.isclose(speed_ratio, mistake, rel_tol=0.03) for mistake in mistakes):
        raise InputError(
            f"{vectors.path}: {finding}. Times must be ISO 8601 or since 1970; groundspeed and altitude are "
            "knots and feet; velocity and baroaltitude are m/s and metres"
        )
    return () if 0.8 < speed_ratio < 1.25 else (f"{finding}; the column is flown",)


def _is_true(table: Table, row: dict[str, str], column: str) -> bool:
    text = row.get(column, "").lower() if column else ""
    if text not in _TRUE and text not in _FALSE:
        raise table.fault(f"{column}: {text[:40]!r} is neither true nor false")
    return text in _TRUE


def _address(text: str) -> str:
    """Undo a spreadsheet's guard against reading it as a number, or its loss of leading zeros."""
    text = text.lower().strip("='\"").removeprefix("0x")
    return text.zfill(6) if re.fullmatch(r"[0-9a-f]+", text) else text


def in_order(track: list[TrackPoint]) -> list[TrackPoint]:
    """By time, without the rows that repeat the time or the position of the one before."""
    track.sort(key=lambda sample: (*sample[:3], math.isnan(sample.altitude_ft), sample.callsign))
    kept = track[:1]
    for sample in track[1:]:
        last = kept[-1]
        moved = (sample.latitude_deg, sample.longitude_deg) != (last.latitude_deg, last.longitude_deg)
        if moved and sample.time_s != last.time_s:
            kept.append(sample)
    return kept
