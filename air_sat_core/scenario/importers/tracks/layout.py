"""From a file's own columns to ours: which holds what, and in what unit."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE
from air_sat_core.files.batch import Batch
from air_sat_core.files.cells import MISSING, CellError, unrounded
from air_sat_core.files.times import is_day_first, lacks_seconds
from air_sat_core.scenario.importers.tracks import columns, evidence
from air_sat_core.scenario.importers.tracks.reading import Reading
from air_sat_core.scenario.importers.tracks.state_vectors import ON_GROUND_FT, Aircraft, Points

_TRUE = {"true", "t", "yes", "y", "1", "1.0", "-1", "wahr", "vrai", "verdadero", "vero", "waar"}
_FALSE = {"false", "f", "no", "n", "0", "0.0", "falsch", "faux", "falso", "onwaar", *MISSING}
_GROUND_WORDS = dict.fromkeys(("ground", "gnd", "grnd"), ON_GROUND_FT)
_SPREADSHEET_1970 = 25_569.0
_DAY_S = 86_400.0


def check_columns(names: Iterable[str], fault: Callable[[str], InputError]) -> None:
    given = set(names)
    needed: list[tuple[str, ...]] = [(*columns.TIME, *columns.POSITION_TIME, columns.DATE)]
    needed += [columns.LATITUDE, columns.LONGITUDE] * (columns.POSITION not in given)
    needed += [(*columns.ALTITUDE_FT, *columns.GEOMETRIC_FT)]
    if absent := [" or ".join(known[:2]) for known in needed if given.isdisjoint(known)]:
        raise fault(f"no column named {'; nor '.join(absent)}")


class Layout:
    """Of one file. What its column names leave open is settled by its first rows, and noted."""

    def __init__(
        self, reading: Reading, file: int, aircraft_code: Callable[[Aircraft], int], callsign_code: Callable[[str], int]
    ) -> None:
        self._reading, self._file = reading, file
        self._aircraft_code, self._callsign_code = aircraft_code, callsign_code
        self._day_first: bool | None = None
        self._counts_days: bool | None = None
        self._altitude: tuple[str, float] | None = None

    def convert(self, batch: Batch) -> tuple[NDArray[np.int32], Points]:
        """Each row's aircraft, which is negative if it names none, and its values."""
        check_columns(batch.columns, lambda cause: batch.fault(0, cause))
        batch = _with_joined_cells(batch)
        aircraft = self._aircraft(batch)
        latitude_deg, longitude_deg = (
            batch.numbers(_column(batch, names)) for names in (columns.LATITUDE, columns.LONGITUDE)
        )
        for row in np.flatnonzero((abs(latitude_deg) > 90) | (abs(longitude_deg) > 360))[:1].tolist():
            raise batch.fault(
                row, f"{latitude_deg[row]}, {longitude_deg[row]} is not a latitude and longitude in degrees"
            )
        time_s = self._times_s(batch, aircraft, latitude_deg, longitude_deg)
        altitude_ft, is_metric = self._altitudes_ft(batch)
        speed, climb = _column(batch, columns.SPEED_KT), _column(batch, columns.CLIMB_FT_MIN)
        to_ft_min = (
            1 / FOOT_PER_MINUTE if is_metric and climb == "vertical_rate" else columns.CLIMB_FT_MIN.get(climb, 1)
        )
        callsign = np.zeros(len(batch), np.int32)
        if name := _column(batch, columns.CALLSIGN):
            callsign = batch.converted(name, self._callsign_code, np.int32)
        return aircraft, Points(
            time_s,
            latitude_deg,
            longitude_deg,
            np.where(_is_on_ground(batch, altitude_ft), ON_GROUND_FT, altitude_ft),
            batch.numbers(speed) * columns.SPEED_KT.get(speed, 1.0),
            self._if_numbers(batch, _column(batch, columns.TRACK)),
            self._if_numbers(batch, climb) * to_ft_min,
            callsign,
        )

    def _aircraft(self, batch: Batch) -> NDArray[np.int32]:
        code, stem = self._aircraft_code, self._reading.path.name.partition(".")[0]
        if columns.LOG in batch.columns:
            logs = zip(batch.texts("name"), batch.columns[columns.LOG], strict=True)
            return np.array([code(Aircraft(name or stem, True, (self._file, log))) for name, log in logs], np.int32)
        if address := _column(batch, columns.ADDRESS):
            return batch.converted(address, lambda text: code(Aircraft(_address(text))) if text else -1, np.int32)
        if columns.POSITION not in batch.columns:
            if name := _column(batch, (*columns.NAME[:3], *columns.CALLSIGN, *columns.NAME[3:])):
                return batch.converted(name, lambda text: code(Aircraft(text.upper(), True)) if text else -1, np.int32)
            self._reading.note("no column such as icao24 or callsign names the aircraft, so all rows are taken for one")
        return np.full(len(batch), code(Aircraft(stem, True, (self._file,))), np.int32)

    def _times_s(self, batch: Batch, aircraft: NDArray[np.int32], *place_deg: Floats) -> Floats:
        names = [name for name in (_column(batch, columns.POSITION_TIME), _column(batch, columns.TIME)) if name]
        first = batch.columns[names[0]][0]
        if self._day_first is None and isinstance(first, str) and re.search(r"\d[-/]\d", first[:4]):
            self._day_first = is_day_first(batch.texts(names[0]))
        found = [batch.times_s(name, self._day_first) for name in names]
        time_s = np.where(np.isnan(found[0]), found[-1], found[0])
        if self._counts_days is None:
            self._counts_days = evidence.counts_days(aircraft, time_s, *place_deg)
            if self._counts_days:
                self._reading.note(f"{names[0]} is read as a spreadsheet's day numbers")
            if isinstance(first, str) and lacks_seconds(first.strip()) and evidence.shares_times(aircraft, time_s):
                raise batch.fault(0, f"{names[0]}: the times have lost their seconds; format the column to show them")
        if self._counts_days:
            time_s, found[-1] = (((days - _SPREADSHEET_1970) * _DAY_S).round(2) for days in (time_s, found[-1]))
        self._reading.first_s = float(np.fmin.reduce(found[-1], initial=self._reading.first_s))
        return time_s

    def _altitudes_ft(self, batch: Batch) -> tuple[Floats, bool]:
        """And whether they were in metres."""
        if self._altitude:
            name, to_ft = self._altitude
            return batch.numbers(name, _GROUND_WORDS) * to_ft, to_ft > 1.0
        name, geometric = _column(batch, columns.ALTITUDE_FT), _column(batch, columns.GEOMETRIC_FT)
        values, to_ft = batch.numbers(name, _GROUND_WORDS), columns.ALTITUDE_FT.get(name, 1.0)
        speed = _column(batch, columns.SPEED_KT)
        if name and evidence.lost_thousands(batch.texts(name), values, batch.numbers(speed)):
            raise batch.fault(0, f"{name}: a point seems to separate thousands, as in 35.000; write 35000")
        if geometric and np.isnan(values).all() and np.isfinite(heights := batch.numbers(geometric)).any():
            is_traffics = geometric == "geoaltitude" and speed == "groundspeed"
            name, values, to_ft = geometric, heights, 1.0 if is_traffics else columns.GEOMETRIC_FT[geometric]
            unit = "feet" if to_ft == 1.0 else "metres"
            self._reading.note(f"there is no pressure altitude, so {name} (from GNSS, in {unit}) is flown")
        elif name in columns.BARE_ALTITUDE:
            to_ft = self._bare_unit(name, values, speed, bool(_column(batch, columns.ADDRESS)))
        if np.isfinite(values).any():
            self._altitude = name, to_ft
        return values * to_ft, to_ft > 1.0

    def _bare_unit(self, name: str, values: Floats, speed: str, has_address: bool) -> float:
        is_beside_metric = speed == "velocity" or speed.endswith(("_m_s", "_ms", "_mps"))
        unit = evidence.altitude_unit(values[np.isfinite(values) & (values != 0.0)], is_beside_metric)
        if unit == "m":
            self._reading.note(
                f"{name} is read as metres, which makes it whole steps of 25 ft; {name}_ft would be feet"
            )
            return 1 / FOOT
        if is_beside_metric or (unit is None and not has_address):
            beside = f", though {speed} is m/s" * is_beside_metric
            self._reading.note(f"{name} is read as feet{beside}; if it is metres, name it {name}_m")
        return 1.0

    def _if_numbers(self, batch: Batch, name: str) -> Floats:
        """For a column that positions can stand in for."""
        try:
            return batch.numbers(name)
        except InputError:
            if self._reading.wanted.as_heard:
                raise
            self._reading.note(f"{name} is not used where it is not all numbers")
            return np.full(len(batch), math.nan)


def _column(batch: Batch, names: Iterable[str]) -> str:
    return next((name for name in names if name in batch.columns), "")


def _with_joined_cells(batch: Batch) -> Batch:
    """A date and a time of day become one column, and a position becomes two."""
    cells = dict(batch.columns)
    if columns.DATE in cells:
        dates, time = batch.texts(columns.DATE), _column(batch, columns.TIME)
        if not time:
            cells["time"] = cells[columns.DATE]
        elif re.match(r"\s*\d\d?:\d\d", str(cells[time][0])[:40]):
            cells[time] = [
                f"{day.strip()} {clock.strip()}" for day, clock in zip(dates, batch.texts(time), strict=True)
            ]
    if columns.POSITION in cells and not (_column(batch, columns.LATITUDE) and _column(batch, columns.LONGITUDE)):
        places_deg = batch.converted(columns.POSITION, _place_deg, np.complex128)
        cells |= {"latitude": places_deg.real, "longitude": places_deg.imag}
    else:
        cells.pop(columns.POSITION, None)
    return replace(batch, columns=cells)


def _place_deg(text: str) -> complex:
    if text.lower() in MISSING:
        return complex(math.nan, math.nan)
    if not (found := re.fullmatch(r"(-?\d+(?:[.,]\d+)?) *[,; ] *(-?\d+(?:[.,]\d+)?)", text.replace("−", "-"))):
        raise CellError(f"{text[:40]!r} is not a latitude and a longitude")
    return complex(*(float(part.replace(",", ".")) for part in found.groups()))


def _is_on_ground(batch: Batch, altitude_ft: Floats) -> Flags:
    def is_true(text: str) -> bool:
        if text.lower() not in _TRUE and text.lower() not in _FALSE:
            raise CellError(f"{text[:40]!r} is neither true nor false")
        return text.lower() in _TRUE

    if name := _column(batch, columns.ON_GROUND):
        return batch.converted(name, is_true, np.bool_)
    return (altitude_ft == 0.0) & (columns.POSITION in batch.columns)  # Flightradar24's way of saying so.


def _address(text: str) -> str:
    """Undo a spreadsheet's guard against reading it as a number, or its loss of leading zeros."""
    text = unrounded(text).lower().strip("='\"").removeprefix("0x")
    if re.fullmatch(r"[1-9]\d{6,7}", text) and int(text) <= 0xFFFFFF:  # Too long for hexadecimal.
        return f"{int(text):06x}"
    return text.zfill(6) if re.fullmatch(r"[0-9a-f]+", text) else text
