"""Named fixes, airports and runways, from the user's navigation database in BlueSky's or X-Plane's layout."""

import csv
import importlib.metadata
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.files.notes import Place
from air_sat_core.files.text import MEGABYTE, read_text
from air_sat_core.scenario.importers.bluesky.sphere import Position, along, distance_m, shifted, way_between

MAX_BYTES, MAX_RUNWAY_BYTES = 30 * MEGABYTE, 500 * MEGABYTE
MAX_LINES = 1_000_000

_FIXES, _BEACONS = ("fix.dat", "earth_fix.dat"), ("nav.dat", "earth_nav.dat")
_AIRPORTS, _RUNWAYS = ("airports.dat",), ("apt.dat", "apt.zip")
_WITHIN = ("", "navdata", "resources/navdata", "bluesky/resources/navdata", "data/navdata")
_EN_ROUTE_BEACONS = ("2", "3", "12", "13")
"""NDB, VOR and the two kinds of DME. The other rows are landing aids."""
_FRAME = re.compile(r"[IA]|99|\d+\s+version\b.*", re.IGNORECASE)
_AIRPORT_OR_RUNWAY = re.compile(rb"\n(?:1|100)[ \t][^\n]{0,500}")
_BLOCK_BYTES = 4 * MEGABYTE


class Runway(NamedTuple):
    threshold: Position
    heading_deg: float


def installed_folder() -> Path | None:
    """BlueSky's own, if that is installed beside us."""
    try:
        folder = Path(str(importlib.metadata.distribution("bluesky-navdata").locate_file(_WITHIN[3])))
    except importlib.metadata.PackageNotFoundError:
        return None
    return folder if folder.is_dir() else None


class Navdata:
    """Each file is read when a name first calls for it."""

    def __init__(self, folder: Path) -> None:
        """Or a `ValueError`."""
        names = (*_FIXES, *_BEACONS, *_AIRPORTS, *_RUNWAYS)
        if not folder.is_dir():
            raise ValueError(f"{folder} is not a folder; give the one that holds fix.dat, nav.dat and airports.dat")
        try:
            for self.folder in (folder / within for within in _WITHIN if (folder / within).is_dir()):
                self._files = {path.name.lower(): path for path in sorted(self.folder.iterdir())}
                if self._files.keys() & names:
                    return
        except OSError as error:
            raise ValueError(f"{folder} cannot be read: {error.strerror}") from None
        raise ValueError(f"{folder} has none of {', '.join(names)}")

    def airport(self, name: str) -> Position | None:
        return self._airports.get(name)

    def fix(self, name: str, near: Position) -> Position | None:
        """Names are not unique: the nearest is meant."""
        return min(self._fixes.get(name, ()), key=lambda position: distance_m(near, position), default=None)

    def runway(self, airport: str, name: str) -> Runway | None:
        for place, row in self._runway_rows.get(airport, ()):
            words = row.decode(errors="replace").upper().split()
            if len(words) < 21:
                raise place.fault("a runway needs 21 values or more; is the file cut short?")
            for own, other in ((words[8:12], words[17:21]), (words[17:21], words[8:12])):
                if own[0].lstrip("0") == name.lstrip("0"):
                    end = _position(place, own[1:3])
                    heading_deg = way_between(end, _position(place, other[1:3]))[0] % 360.0
                    displaced_m = _number(place, own[3], 1e4, "a threshold's displacement in metres")
                    return Runway(shifted(end, along(heading_deg, displaced_m)), heading_deg)
        return None

    @cached_property
    def _airports(self) -> dict[str, Position]:
        airports: dict[str, Position] = {}
        for place, line in self._lines(_AIRPORTS):
            mark = max(",;\t", key=line.count)
            cells = [cell.strip() for cell in next(csv.reader([line[:2_000]], delimiter=mark, skipinitialspace=True))]
            if not any(cells) or [cell.lower()[:3] for cell in cells[2:4]] == ["lat", "lon"]:
                continue
            if len(cells) < 4:
                raise place.fault("expected a code, a name, a latitude and a longitude, with commas between them")
            if len(cells) > 4 and cells[4].isdecimal():
                raise place.fault(f"{cells[4][:40]!r} is no class of airport; is a comma inside a name or a number?")
            if cells[4:5] != ["Closed"]:
                airports.setdefault(cells[0].upper(), _position(place, cells[2:4]))
        return airports

    @cached_property
    def _fixes(self) -> dict[str, list[Position]]:
        fixes: dict[str, list[Position]] = {}
        for place, line in self._lines(_BEACONS):
            if not (words := line.split(maxsplit=8))[0].isdecimal() or len(words) < 8:
                raise place.fault("expected a kind, a latitude, a longitude, four more numbers and a name")
            if words[0] in _EN_ROUTE_BEACONS:
                fixes.setdefault(words[7].upper(), []).append(_position(place, words[1:3]))
        for place, line in self._lines(_FIXES):
            if len(words := line.split(maxsplit=3)) < 3:
                raise place.fault("expected a latitude, a longitude and a name, with spaces between them")
            fixes.setdefault(words[2].upper(), []).append(_position(place, words[:2]))
        return fixes

    @cached_property
    def _runway_rows(self) -> dict[str, list[tuple[Place, bytes]]]:
        if (path := self._file(_RUNWAYS)) is None:
            return {}
        try:
            with ExitStack() as stack:
                file: IO[bytes] = stack.enter_context(path.open("rb"))
                size = path.stat().st_size
                if path.suffix.lower() == ".zip":
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    size, file = archive.getinfo("apt.dat").file_size, stack.enter_context(archive.open("apt.dat"))
                if size > MAX_RUNWAY_BYTES:
                    raise InputError(f"{path}: larger than the limit of {MAX_RUNWAY_BYTES // MEGABYTE} MB (unpacked)")
                return _runways_by_airport(path, file)
        except KeyError:
            raise InputError(f"{path}: the archive has no apt.dat") from None
        except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
            if isinstance(error, InputError):
                raise
            raise InputError(f"{path}: cannot be read, or is damaged ({error})") from None

    def _file(self, names: Sequence[str]) -> Path | None:
        return next((self._files[name] for name in names if name in self._files), None)

    def _lines(self, names: Sequence[str]) -> Iterator[tuple[Place, str]]:
        if path := self._file(names):
            text = read_text(path, MAX_BYTES).content
            if text.count("\n") > MAX_LINES:
                raise InputError(f"{path}: more than the limit of {MAX_LINES:,} lines")
            for number, line in enumerate(text.split("\n"), start=1):
                if (line := line.strip()) and not line.lstrip('"').startswith("#") and not _FRAME.fullmatch(line):
                    yield Place(path, number), line


def _runways_by_airport(path: Path, file: IO[bytes]) -> dict[str, list[tuple[Place, bytes]]]:
    """Most of the file is taxiways, so it is searched in blocks."""
    airports: dict[str, list[tuple[Place, bytes]]] = {}
    rows: list[tuple[Place, bytes]] = []
    line = count = 0
    while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
        block, counted = b"\n" + block.replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\n"), 0
        for match in _AIRPORT_OR_RUNWAY.finditer(block):
            line, counted = line + block.count(b"\n", counted, match.end()), match.end()
            if (count := count + 1) > MAX_LINES:
                raise InputError(f"{path}: more than the limit of {MAX_LINES:,} airports and runways")
            if (words := match[0].split(maxsplit=5))[0] == b"100":
                rows.append((Place(path, line), match[0]))
            else:
                rows = airports.setdefault(b"".join(words[4:5]).decode(errors="replace").upper(), [])
        line += block.count(b"\n", counted)
    return airports


def _position(place: Place, words: Sequence[str]) -> Position:
    return Position(_number(place, words[0], 90.0, "a latitude"), _number(place, words[1], 360.0, "a longitude"))


def _number(place: Place, word: str, most: float, what: str) -> float:
    try:
        if abs(value := float(word.replace(",", ".").replace("\u2212", "-"))) <= most:
            return value
    except ValueError:
        pass
    raise place.fault(f"{word[:40]!r} is not {what}")
