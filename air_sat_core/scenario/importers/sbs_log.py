"""A receiver's log of SBS (BaseStation) lines, as recorded positions."""

import csv
import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timezone
from io import StringIO
from pathlib import Path
from typing import Generic, TypeVar

from air_sat_core.avionics.observation import Observation
from air_sat_core.avionics.sbs import parse_line
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT
from air_sat_core.files.notes import Notes, Place
from air_sat_core.files.table import MAX_BYTES, iso_time_s
from air_sat_core.files.text import read_text
from air_sat_core.scenario.importers.state_vectors import StateVectors, TrackPoint, in_order

Value = TypeVar("Value")

_MESSAGE = re.compile(r'(?:MSG|MLAT)"? ?([,;\t|]) ?"?([1-8])"? ?\1', re.IGNORECASE)
_LOGGER_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?)|(1\d{9}(?:\.\d+)?)\b")
_THOUSANDS = re.compile(r"(?<=\d)[.\s'](?=\d{3}$)")
_ALTITUDE_FIELD = 11
_MAX_LINE = 1_000
_FRESH_S = 60.0
"""Altitude and velocity come in messages of their own. A position takes the nearest in time, within this."""
_CALLSIGN_FRESH_S = 600.0


class _Series(Generic[Value]):
    """What one aircraft said of one thing, over time."""

    def __init__(self) -> None:
        self._values: dict[float, Value] = {}
        self._times_s: list[float] = []

    def add(self, time_s: float, value: Value | None) -> None:
        if value is not None:
            self._values[time_s] = value

    def near(self, time_s: float, otherwise: Value, within_s: float = _FRESH_S) -> Value:
        self._times_s = self._times_s or sorted(self._values)
        after = bisect_left(self._times_s, time_s)
        nearest_s = min(self._times_s[max(after - 1, 0) : after + 1], key=lambda s: abs(s - time_s), default=math.inf)
        return self._values[nearest_s] if abs(nearest_s - time_s) <= within_s else otherwise

    def before(self, time_s: float, otherwise: Value) -> Value:
        """As `near`, but from what had been heard by then."""
        self._times_s = self._times_s or sorted(self._values)
        heard = bisect_right(self._times_s, time_s)
        return (
            self._values[self._times_s[heard - 1]]
            if heard and time_s - self._times_s[heard - 1] <= _FRESH_S
            else otherwise
        )


class _Heard:
    def __init__(self) -> None:
        self._positions: list[tuple[float, float, float]] = []
        self._up_m, self._speed_m_s, self._track_deg = _Series[float](), _Series[float](), _Series[float]()
        self._callsign, self._climb_m_s = _Series[str](), _Series[float]()

    def add(self, time_s: float, heard: Observation) -> None:
        if heard.latitude_deg is not None and heard.longitude_deg is not None:
            self._positions.append((time_s, heard.latitude_deg, heard.longitude_deg))
        self._up_m.add(time_s, heard.up_m)
        self._speed_m_s.add(time_s, heard.speed_m_s)
        self._track_deg.add(time_s, heard.track_deg)
        self._climb_m_s.add(time_s, heard.climb_m_s)
        self._callsign.add(time_s, heard.callsign)

    def points(self) -> list[TrackPoint]:
        return [
            TrackPoint(
                time_s,
                latitude_deg,
                longitude_deg,
                self._up_m.near(time_s, math.nan) / FOOT,
                self._speed_m_s.near(time_s, math.nan) / KNOT,
                self._callsign.near(time_s, "", _CALLSIGN_FRESH_S),
                self._track_deg.near(time_s, math.nan),
                (
                    self._speed_m_s.before(time_s, math.nan) / KNOT,
                    self._track_deg.before(time_s, math.nan),
                    self._climb_m_s.before(time_s, math.nan) / FOOT_PER_MINUTE,
                ),
            )
            for time_s, latitude_deg, longitude_deg in self._positions
        ]


def is_sbs(head: str) -> bool:
    return bool(_MESSAGE.search(head))


def read_sbs_log(path: Path) -> StateVectors:
    """A log is as a receiver left it, so a damaged line is noted and passed over."""
    notes = Notes(path)
    aircraft: defaultdict[int, _Heard] = defaultdict(_Heard)
    first_s = math.inf
    for place, time_s, observation in _timed(path, notes):
        first_s = min(first_s, time_s)
        if not observation.on_ground:
            aircraft[observation.address].add(time_s, observation)
        elif observation.latitude_deg is not None:
            notes.add(place, "left out, on the ground", f"{observation.address:06x}")
    tracks = {f"{address:06x}": in_order(heard.points()) for address, heard in sorted(aircraft.items())}
    points = {address: track for address, track in tracks.items() if track}
    unplaced = [f"{len(tracks) - len(points):,} aircraft left out: no position"] * (len(points) < len(tracks))
    return StateVectors(path, points, (*notes.texts(), *unplaced), first_s)


def _timed(path: Path, notes: Notes) -> Iterator[tuple[Place, float, Observation]]:
    """With the lines' own times or, if the first to have any has only the logger's, with the logger's."""
    uses_own: bool | None = None
    first: Place | None = None
    for number, text in enumerate(StringIO(read_text(path, MAX_BYTES, drop_nul=True).content), start=1):
        place = Place(path, number)
        try:
            line = parse_line(_as_sent(text))
        except InputError as error:
            cause, _, detail = str(error).partition(": ")
            notes.add(place, f"left out, damaged ({cause})" if detail else f"left out, {cause}", detail)
            continue
        if line is None:
            continue
        first = first or place
        time_s = _local_time_s(line.time) if uses_own is not False else None
        if uses_own is None and time_s is not None:
            uses_own = True
        elif not uses_own and (time_s := _logger_time_s(text)) is not None:
            uses_own = False
        if time_s is None:
            notes.add(place, "left out, no time")
        else:
            yield place, time_s, line.observation
    if first is None:
        raise InputError(f"{path}: no whole SBS message, such as MSG,3,… with 22 fields; {'; '.join(notes.texts())}")
    if uses_own is None:
        raise first.fault("the log has no times (fields 7 to 10 are empty), so its positions cannot be put in time")


def _as_sent(text: str) -> str:
    """Undo a spreadsheet's delimiter, quotes, decimal mark and thousands separator."""
    text = text[-_MAX_LINE:].strip().upper().replace("\u2212", "-")
    found = _MESSAGE.search(text)
    if not found or (found[1] == "," and " " not in found[0] and '"' not in text):
        return text
    rest = next(csv.reader([text[found.end() :]], delimiter=found[1], skipinitialspace=found[1] != "\t"))
    cells = ["MSG", found[2], *(cell.strip().replace(",", ".") for cell in rest)]
    if len(cells) > _ALTITUDE_FIELD:
        cells[_ALTITUDE_FIELD] = _THOUSANDS.sub("", cells[_ALTITUDE_FIELD])
    return ",".join(cells)


def _local_time_s(time: datetime | None) -> float | None:
    """Only differences count, so the receiver's zone need not be known."""
    return time.replace(tzinfo=timezone.utc).timestamp() if time else None


def _logger_time_s(text: str) -> float | None:
    if not (found := _LOGGER_TIME.match(text.lstrip(' "['))):
        return None
    try:
        return iso_time_s(found[1]) if found[1] else float(found[2])
    except ValueError:
        return None
