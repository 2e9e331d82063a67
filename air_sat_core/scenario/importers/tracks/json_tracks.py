"""Tracks in JSON: records as pandas and `traffic` save them, OpenSky's REST answer, and readsb's two files."""

import functools
import itertools
import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from air_sat_core.files.batch import BATCH_ROWS, Batch, column_name
from air_sat_core.files.json_file import json_items
from air_sat_core.files.notes import Place
from air_sat_core.files.times import epochs_s
from air_sat_core.files.unpacking import MAX_UNPACKED_BYTES
from air_sat_core.scenario.importers.tracks import columns
from air_sat_core.scenario.importers.tracks.reading import Reading

_Record = dict[str, Any]

_STATE = (
    *("icao24", "callsign", "origin_country", "time_position", "last_contact", "longitude", "latitude"),
    *("baro_altitude", "on_ground", "velocity", "true_track", "vertical_rate", "sensors", "geo_altitude"),
)
_PATH = ("time", "latitude", "longitude", "baro_altitude", "true_track", "on_ground")
_TRACE = ("time", "latitude", "longitude", "altitude_ft", "speed_kt", "track", "flags", "climb_ft_min", "details")
_IS_GEOMETRIC = 8
"""Of a trace's flags."""
_HOLDERS = {"aircraft", "ac", "trace", "states", "path", "data"}

_name_of = functools.lru_cache(maxsize=1_000)(column_name)


def is_json_tracks(keys: Collection[str]) -> bool:
    names = set(map(column_name, keys))
    return bool(names & _HOLDERS) or len(names & columns.KNOWN) >= 3


def read_json_tracks(reading: Reading) -> Iterator[Batch]:
    """A record may lack a key, so a batch has every column that has been seen so far."""
    records, names = _all_records(reading), dict[str, str]()
    first = 1
    while chunk := list(itertools.islice(records, BATCH_ROWS)):
        keys = dict.fromkeys(itertools.chain.from_iterable(chunk))
        names |= {_name_of(key): key for key in keys if _name_of(key) in columns.KNOWN}
        cells = {name: [record.get(key) for record in chunk] for name, key in names.items()}
        yield Batch(reading.path, cells, range(first, first := first + len(chunk)), "record")


def _all_records(reading: Reading) -> Iterator[_Record]:
    for line, item in json_items(reading.path, MAX_UNPACKED_BYTES):
        try:
            yield from _records(reading, item)
        except _ShapeError as error:
            raise Place(reading.path, line).fault(str(error)) from None


class _ShapeError(Exception):
    pass


def _records(reading: Reading, item: Any) -> Iterator[_Record]:
    match item:
        case {"trace": rows}:
            yield from _trace(reading, item, _listed(rows, list, "trace"))
        case {"aircraft": list(aircraft)} | {"ac": list(aircraft)}:
            yield from _snapshot(reading, item, _listed(aircraft, dict, "aircraft"))
        case {"states": rows}:
            yield from (dict(zip(_STATE, row, strict=False)) for row in _listed(rows, list, "states"))
        case {"path": list(rows), "icao24": address}:
            named = {"icao24": address, "callsign": item.get("callsign")}
            yield from (named | dict(zip(_PATH, row, strict=False)) for row in _listed(rows, list, "path"))
        case {"columns": list(names), "data": rows}:
            yield from (dict(zip(map(str, names), row, strict=False)) for row in _listed(rows, list, "data"))
        case {"data": list(records)}:
            yield from _listed(records, dict, "data")
        case dict() if item and isinstance(next(iter(item.values())), dict | list):
            yield from _by_column(item)
        case dict():
            yield item
        case list() if len(item) >= len(_STATE):
            yield dict(zip(_STATE, item, strict=False))
        case _:
            raise _ShapeError("expected a record with keys such as icao24, timestamp, latitude and longitude")


def _by_column(table: dict[str, Any]) -> Iterator[_Record]:
    """Pandas' default. One record whose first value happens to be a list is not that."""
    if not all(isinstance(column, dict | list) for column in table.values()):
        yield table
        return
    known = {
        key: column if isinstance(column, dict) else dict(enumerate(column))
        for key, column in table.items()
        if _name_of(key) in columns.KNOWN
    }
    for row in dict.fromkeys(itertools.chain.from_iterable(known.values())):
        yield {key: column.get(row) for key, column in known.items()}


def _snapshot(reading: Reading, item: dict[str, Any], aircraft: list[_Record]) -> Iterator[_Record]:
    """`aircraft.json`. dump1090 before 3.6 has the older keys, and the web's copies give `now` in milliseconds."""
    reading.is_receiver_log = True
    now_s = _epoch_s(item, "now")
    for one in aircraft:
        altitude_ft = one.get("alt_baro", one.get("altitude"))
        if altitude_ft is None and one.get("lat") is not None and (altitude_ft := one.get("alt_geom")) is not None:
            reading.note("where there is no pressure altitude, alt_geom (from GNSS) is flown")
        yield {
            "icao24": one.get("hex"),
            "callsign": one.get("flight"),
            "time": now_s - _number(one.get("seen_pos") or 0.0, "seen_pos"),
            "latitude": one.get("lat"),
            "longitude": one.get("lon"),
            "altitude_ft": altitude_ft,
            "speed_kt": one.get("gs", one.get("speed")),
            "track": one.get("track"),
            "climb_ft_min": one.get("baro_rate", one.get("geom_rate", one.get("vert_rate"))),
        }


def _trace(reading: Reading, item: dict[str, Any], rows: list[list[Any]]) -> Iterator[_Record]:
    """`trace_full`. A callsign is given only now and then, and holds until the aircraft is next on the ground."""
    start_s, callsign = _epoch_s(item, "timestamp"), None
    for row in rows:
        record = dict(itertools.zip_longest(_TRACE, row[: len(_TRACE)]))
        if isinstance(record["details"], dict):
            callsign = record["details"].get("flight", callsign)
        if isinstance(record["flags"], int) and record["flags"] & _IS_GEOMETRIC:
            reading.note("where there is no pressure altitude, the height from GNSS is flown")
        time_s = start_s + _number(record["time"], "the time in a trace")
        yield record | {"icao24": item.get("icao"), "callsign": callsign, "time": time_s}
        callsign = None if record["altitude_ft"] == "ground" else callsign


def _listed(value: object, kind: type, name: str) -> list[Any]:
    if value is None:  # OpenSky's answer when it sees no aircraft.
        return []
    if not isinstance(value, list) or not all(isinstance(one, kind) for one in value):
        raise _ShapeError(f"{name}: expected a list of {'lists' if kind is list else 'records'}")
    return value


def _epoch_s(item: dict[str, Any], key: str) -> float:
    return float(epochs_s(np.array(_number(item.get(key), key))))


def _number(value: Any, name: str) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise _ShapeError(f"{name}: {'it is missing' if value is None else 'expected a number'}")
