"""Stratux's trace log, and the `traffic` table of its SQLite replay log."""

import contextlib
import csv
import json
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from air_sat_core.avionics.observation import Observation, short_callsign
from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_ADDRESS
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT
from air_sat_core.files.batch import Batch, batches_of
from air_sat_core.files.cells import CellError
from air_sat_core.files.times import calendar_s
from air_sat_core.files.unpacking import seekable
from air_sat_core.scenario.importers.tracks.messages import Message, batches_heard
from air_sat_core.scenario.importers.tracks.reading import Reading

_TRACE_LINE = re.compile(r'(?m)^"?(\d{4}-[\d:.TZ+-]+)"?,"?(dump1090|godump978|lowpower_uat|nmea|ogn-rx|aprs|ais)"?,')
_HEARTBEAT = 0x07FFFFFF
_COLUMNS = {
    "icao24": f"printf('%06x', Icao_addr & {MAX_ADDRESS})",
    "timestamp": "Timestamp",
    "callsign": "Tail",
    "latitude": "CASE WHEN Position_valid THEN Lat END",
    "longitude": "CASE WHEN Position_valid THEN Lng END",
    "altitude_ft": "Alt",
    "speed_kt": "CASE WHEN Speed_valid THEN Speed END",
    "track": "CASE WHEN Speed_valid THEN Track END",
    "climb_ft_min": "Vvel",
    "on_ground": "OnGround",
}


def is_stratux_trace(head: str) -> bool:
    return bool(_TRACE_LINE.search(head))


def read_stratux_trace(reading: Reading) -> Iterator[Batch]:
    return batches_heard(reading, _messages(reading))


def read_stratux_database(reading: Reading) -> Iterator[Batch]:
    """It is never written to. Rows that are still in its write-ahead log are read too."""
    path = reading.path
    reading.is_receiver_log = True
    with seekable(path) as file:
        mode = "mode=ro" if Path(f"{file.name}-wal").exists() else "immutable=1"
        try:
            with contextlib.closing(sqlite3.connect(f"{Path(file.name).resolve().as_uri()}?{mode}", uri=True)) as base:
                base.text_factory = lambda data: data.decode(errors="replace")
                tables = {name for (name,) in base.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
                if "traffic" not in tables:
                    raise InputError(f"{path}: an SQLite database, but not Stratux's: it has no table named traffic")
                if "mySituation" in tables:
                    reading.note("the receiver's own track (mySituation) is not read")
                is_coasted = base.execute(
                    "SELECT 1 FROM pragma_table_info('traffic') WHERE name = 'ExtrapolatedPosition'"
                )
                real = " WHERE NOT ExtrapolatedPosition" if is_coasted.fetchone() else ""
                rows = base.execute(f"SELECT rowid, {', '.join(_COLUMNS.values())} FROM traffic{real}")
                yield from batches_of(path, list(_COLUMNS), rows, "row")
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot be read as Stratux's database: {error}") from None


def _messages(reading: Reading) -> Iterator[Message]:
    """By the logger's own clock, which is steady; the date is set only when GPS has a fix."""
    for number, text in reading.log_lines():
        if not (found := _TRACE_LINE.match(text)):
            if text.strip(' "'):
                reading.note_line(number, "left out, damaged")
        elif found[2] != "dump1090":
            reading.leave_out(1, f"line {number}", f"from {found[2]}; only 1090 MHz traffic is read")
        else:
            try:
                message = json.loads(next(csv.reader([text[found.end() :]]))[0])
                if message["Icao_addr"] != _HEARTBEAT:
                    yield number, calendar_s(found[1]), _observation(message)
            except (ValueError, TypeError, LookupError, OverflowError, RecursionError, csv.Error, CellError):
                reading.note_line(number, "left out, damaged")


def _observation(message: dict[str, Any]) -> Observation:
    def value(key: str, unit: float = 1.0, vouched_by: str | None = None) -> float | None:
        is_given = message.get(key) is not None and (not vouched_by or message.get(vouched_by))
        return float(message[key]) * unit if is_given else None

    latitude_deg, longitude_deg = value("Lat", 1.0, "Position_valid"), value("Lng", 1.0, "Position_valid")
    if abs(latitude_deg or 0.0) > 90 or abs(longitude_deg or 0.0) > 180:
        raise ValueError(latitude_deg, longitude_deg)
    return Observation(
        message["Icao_addr"] & MAX_ADDRESS,
        short_callsign(str(message.get("Tail") or "")) or None,
        latitude_deg,
        longitude_deg,
        value("Alt", FOOT),
        value("Speed", KNOT, "Speed_valid"),
        value("Track", 1.0, "Speed_valid"),
        value("Vvel", FOOT_PER_MINUTE),
        bool(message.get("OnGround")),
    )
