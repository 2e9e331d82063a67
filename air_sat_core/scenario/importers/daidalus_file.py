"""DAIDALUS encounter files (`.daa`, `.xyz`): named columns, a row of units, and each aircraft's states in time."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.files.notes import Notes, Place
from air_sat_core.files.text import MEGABYTE, read_text

MAX_BYTES = 50 * MEGABYTE


def _units(factors: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


# In metres, seconds and degrees, with the names of DAIDALUS's `Units`.
_ANGLES = _units({"deg degree °": 1.0, "rad radian": math.degrees(1.0)})
_TIMES = _units({"s second sec": 1.0, "ms": 1e-3, "min minute": 60.0, "h hr hour": 3600.0})
_LENGTHS = _units(
    {"m meter metre": 1.0, "km kilometer kilometre": 1e3, "ft foot feet": FOOT, "nmi nm nautical_mile": NMI}
    | {"mi mile": 5280 * FOOT, "yard": 3 * FOOT}
)
_SPEEDS = _units(
    {"m/s mps meter_per_second metre_per_second": 1.0, "knot knots kn kt kts": KNOT, "nmi/s nm/s": NMI}
    | {"km/h kph kilometer_per_hour kilometre_per_hour": 1 / 3.6, "mph": 5280 * FOOT / 3600}
    | {"ft/s fps foot_per_second feet_per_second feet/second": FOOT}
    | {"fpm ft/min foot_per_minute feet_per_minute": FOOT_PER_MINUTE}
)
_NO_UNIT = ("", "-", "none", "unitless", "unspecified")


class _Quantity(NamedTuple):
    names: tuple[str, ...]
    units: dict[str, float]
    unit: str
    """That of a column which names none, and of the value as read."""


_NAME = ("name", "aircraft", "id")
_GEODETIC = (_Quantity(("lat", "latitude"), _ANGLES, "deg"), _Quantity(("lon", "long", "longitude"), _ANGLES, "deg"))
_PLANE = (_Quantity(("sx",), _LENGTHS, "nmi"), _Quantity(("sy",), _LENGTHS, "nmi"))
_ALTITUDE = _Quantity(("sz", "alt", "altitude"), _LENGTHS, "ft")
_POLAR = (_Quantity(("trk", "track"), _ANGLES, "deg"), _Quantity(("gs", "groundspeed", "groundspd"), _SPEEDS, "knot"))
_CARTESIAN = (_Quantity(("vx",), _SPEEDS, "knot"), _Quantity(("vy",), _SPEEDS, "knot"))
_CLIMB = _Quantity(("vs", "vz", "verticalspeed", "hdot"), _SPEEDS, "fpm")
_AIR = (_Quantity(("heading",), _ANGLES, "deg"), _Quantity(("airspeed",), _SPEEDS, "knot"))
_TIME = _Quantity(("clock", "time", "tm", "st"), _TIMES, "s")

_HEADER_WITHIN_LINES = 1_000
_LARGEST = 1e13
_CLOCK = re.compile(r"(?:(\d{1,9}):)?(\d{1,9}):(\d{1,9}(?:\.\d*)?)")
# A quote that stands alone repeats the name above, so it opens nothing.
_CELL, _CELL_WITH_COMMAS = (
    re.compile(rf'(?:"( {{0,40}}[^\s,;"][^"]{{0,200}})"|""|([^\s{marks}]*))\s*[{marks}]?\s*') for marks in (",;|", ";|")
)


class Sample(NamedTuple):
    """One row."""

    time_s: float
    position: tuple[float, float]
    """Latitude and longitude in degrees, or east and north in nautical miles."""
    altitude_ft: float
    track_deg: float
    speed_kt: float
    climb_ft_min: float
    air: tuple[float, ...]
    """Heading in degrees and airspeed in knots, if they are given."""
    line: int


@dataclass(frozen=True)
class Encounter:
    path: Path
    is_geodetic: bool
    samples: dict[str, list[Sample]]
    """By name with the ownship first, each in order of time."""


def is_daidalus(head: str) -> bool:
    """Whether text that begins like this has such a header, and not that of recorded state vectors."""
    headers = (_names(line) for line in head.split("\n") if not line.lstrip().startswith("#"))
    return any(_is_header(names) and "icao24" not in names for names in headers)


def read_encounter(path: Path, notes: Notes) -> Encounter:
    text = read_text(path, MAX_BYTES).content
    lines = _lines(path, text)
    columns = _Columns(*_find_header(path, lines, notes), notes)
    unfinished_line = 0 if text.endswith("\n") else text.count("\n") + 1
    samples: dict[str, dict[float, Sample]] = {}
    name = ""
    for place, line in lines:
        cells = columns.cells(place, line)
        if columns.take_heading(place, cells):
            continue
        if len(cells) < len(columns.names) and place.line == unfinished_line:
            raise place.fault(f"only {len(cells)} of {len(columns.names)} values; the file is cut short")
        sample = columns.sample(place, cells)
        name = name if (given := cells[columns.name]) == '"' else given
        if not name:
            raise place.fault("the aircraft has no name")
        states = samples.setdefault(name, {})
        if (earlier := states.get(sample.time_s)) and earlier[:-1] != sample[:-1]:
            notes.add(Place(path, earlier.line), "left out, as a later row has the same name and time", name)
        states[sample.time_s] = sample
    if not samples:
        raise InputError(f"{path}: no aircraft under the header")
    return Encounter(path, columns.is_geodetic, {name: sorted(rows.values()) for name, rows in samples.items()})


def _lines(path: Path, text: str) -> Iterator[tuple[Place, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if (line := line.partition("#")[0].strip()).strip(',;|" \t'):
            yield Place(path, number), line


def _split(line: str, cell: re.Pattern[str] = _CELL) -> list[str]:
    cells = [quoted.strip() or plain for quoted, plain in cell.findall(line)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _names(line: str) -> list[str]:
    return _split(line[:10_000].strip().lstrip("\ufeff").lower())


def _is_header(names: list[str]) -> bool:
    return any(name in names for name in _NAME) and any(name in names for name in _GEODETIC[0].names + _PLANE[0].names)


def _find_header(path: Path, lines: Iterator[tuple[Place, str]], notes: Notes) -> tuple[Place, list[str]]:
    for place, line in lines:
        if _is_header(names := _names(line)):
            return place, names
        if place.line > _HEADER_WITHIN_LINES:
            break
        if (key := line.partition("=")[0].strip()) != line and key.lower() not in ("sep", "filetype"):
            notes.add(
                place, "not used, as --planner and minima.*, or --volume, stand in for DAIDALUS's parameters", key
            )
    raise InputError(f"{path}, line 1: no header with columns such as NAME, lat, lon, alt, trk, gs, vs, time")


class _Columns:
    def __init__(self, place: Place, names: list[str], notes: Notes) -> None:
        self.names = names
        self.name = next(names.index(name) for name in _NAME if name in names)
        self.is_geodetic = self._index(_GEODETIC[0]) is not None
        self._is_polar = self._index(_CARTESIAN[0]) is None or self._index(_POLAR[0]) is not None
        position, velocity = _GEODETIC if self.is_geodetic else _PLANE, _POLAR if self._is_polar else _CARTESIAN
        self._read: dict[int, _Quantity] = {}
        air = _AIR if all(self._index(quantity) is not None for quantity in _AIR) else ()
        for quantity in (*position, _ALTITUDE, *velocity, _CLIMB, _TIME, *air):
            if (index := self._index(quantity)) is None and quantity is not _TIME:
                raise place.fault(f"no column named {' or '.join(quantity.names)}")
            if index is not None:
                if names.count(names[index]) > 1:
                    raise place.fault(f"the column {names[index]} appears twice")
                self._read[index] = quantity
        self._factors = dict.fromkeys(self._read, 1.0)
        self._air = [index for index, quantity in self._read.items() if quantity in air]
        self._needed = [index for index in self._read if index not in self._air]
        for index, name in enumerate(names):
            if name and index not in self._read and index != self.name:
                notes.add(place, "not used, as only states and wind are read", name)

    def cells(self, place: Place, line: str) -> list[str]:
        cells = _split(line)
        if len(cells) > len(self.names):  # Between semicolons or tabs, a comma may be the decimal mark.
            cells = _split(line, _CELL_WITH_COMMAS)
            numbers = "".join(cells[index] for index in self._read if index < len(cells))
            if len(cells) != len(self.names) or "." in numbers or any(cell.endswith(",") for cell in cells):
                raise place.fault(
                    f"more values than the {len(self.names)} column names; is a space or comma inside one?"
                )
        return cells

    def take_heading(self, place: Place, cells: list[str]) -> bool:
        """Whether this is the row of units, or the header again where two files were joined."""
        if any(char.isdigit() for index in self._read if index < len(cells) for char in cells[index]):
            return False
        units = [cell.lower().strip("[]()\ufeff") for cell in cells]
        if units == self.names:
            return True
        if not any(unit in quantity.units for unit in units for quantity in self._read.values()):
            return all(unit.strip("-") in _NO_UNIT for unit in units)
        for index, quantity in self._read.items():
            unit = units[index] if index < len(units) else ""
            if unit not in _NO_UNIT and unit not in quantity.units:
                raise place.fault(f"{self.names[index]}: {unit[:40]!r} is not a unit for it, such as [{quantity.unit}]")
            self._factors[index] = quantity.units.get(unit, 0.0) / quantity.units[quantity.unit] or 1.0
        return True

    def sample(self, place: Place, cells: list[str]) -> Sample:
        if len(cells) <= max(self.name, *self._needed):
            raise place.fault(f"only {len(cells)} values under {len(self.names)} column names")
        first, second, altitude_ft, *velocity = (self._number(place, index, cells[index]) for index in self._needed)
        if self.is_geodetic and (abs(first) > 90 or abs(second) > 360):
            raise place.fault(f"{first:g}, {second:g} is not a latitude and longitude in degrees")
        track_deg, speed_kt, climb_ft_min, time_s = (*velocity, 0.0)[:4]
        if not self._is_polar:
            track_deg, speed_kt = math.degrees(math.atan2(*velocity[:2])), math.hypot(*velocity[:2])
        has_air = all(index < len(cells) and cells[index] not in ("", "-") for index in self._air)
        air = tuple(self._number(place, index, cells[index]) for index in self._air if has_air)
        return Sample(time_s, (first, second), altitude_ft, track_deg, speed_kt, climb_ft_min, air, place.line)

    def _index(self, quantity: _Quantity) -> int | None:
        return next((self.names.index(name) for name in quantity.names if name in self.names), None)

    def _number(self, place: Place, index: int, text: str) -> float:
        if self._read[index] is _TIME and (clock := _CLOCK.fullmatch(text)):
            return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
        try:
            value = float(text.replace(",", ".").replace("\u2212", "-")) * self._factors[index]
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST:
            raise place.fault(f"{self.names[index]}: {text[:40]!r} is not a number within reason")
        return value
