"""The plain text of Mission Planner, MAVProxy and older QGroundControl: `QGC WPL`, and then an item a line."""

import math
import re
from pathlib import Path

from air_sat_core.avionics.mission_items import FENCE_CIRCLES, FENCE_POLYGONS, FROM_SEA_LEVEL, Cmd, fence_shapes
from air_sat_core.common.errors import InputError
from air_sat_core.files.text import read_text
from air_sat_core.scenario.importers.missions.document import MAX_BYTES, Document

_HEADER = re.compile(r'^[\ufeff "]*QGC[^\S\n]{1,9}WPL\b[^\S\n]*(\w*).*', re.IGNORECASE | re.MULTILINE)
_COLUMNS = (
    *("index", "current", "frame", "command", "param1", "param2", "param3", "param4"),
    *("latitude", "longitude", "altitude", "autocontinue"),
)
_FILLED_LINE = re.compile(r"^[^\w\n#]*\w[^\n#]*", re.MULTILINE)
"""Without its comment."""
_WHOLE = ("index", "frame", "command")
_HAS_HOME = {"110": True, "120": False}
_MAX_LINE = 1_000


def is_wpl(head: str) -> bool:
    return bool(_HEADER.search(head[:4_096]))


def read_wpl(path: Path) -> Document:
    text, document = read_text(path, MAX_BYTES).content, Document(path)
    if not (header := _HEADER.search(text[:4_096])):
        raise InputError(f"{path}, line 1: expected 'QGC WPL 110'")
    first_line = text.count("\n", 0, header.start()) + 1
    if header[1] not in _HAS_HOME:
        raise document.fault(f"line {first_line}", f"version {header[1][:20]!r} is not known; 110 and 120 are")
    seq_of: dict[int, int] = {}
    number, at = first_line, header.end()
    for count, found in enumerate(_FILLED_LINE.finditer(text, at)):
        number, at = number + text.count("\n", at, found.start()), found.start()
        place = f"line {number}"
        index, _, frame, command, *params, _ = _numbers(found[0], document, place)
        if index != count:
            document.note("items are flown in the order of their lines, which is not that of their numbers")
        if not count and _HAS_HOME[header[1]] and command in (0, Cmd.NAV_WAYPOINT):
            document.set_home(place, params[4], params[5], params[6] if frame in FROM_SEA_LEVEL else 0.0)
        else:
            seq_of[count] = len(document.items)
            document.add(place, int(frame), int(command), params)
    document.aim_jumps(seq_of)
    _take_fence(document)
    return document


def _numbers(line: str, document: Document, place: str) -> list[float]:
    if len(line) > _MAX_LINE:
        raise document.fault(place, f"longer than the limit of {_MAX_LINE:,} characters")
    line = line.replace('"', "").replace("\N{MINUS SIGN}", "-").strip()
    cells = re.split(r"\s*[;|]\s*|\s+", line.rstrip(";|\t "))
    if len(cells) == 1 or cells[0].endswith(","):
        cells = re.split(r"\s*,\s*", line.rstrip(", "))
    if len(cells) != len(_COLUMNS):
        raise document.fault(place, f"{len(cells)} values, where an item has {len(_COLUMNS)}: {', '.join(_COLUMNS)}")
    numbers = []
    for name, cell in zip(_COLUMNS, cells, strict=True):
        try:  # Beside decimal points, a comma could only part thousands.
            value = float(cell if "." in line else cell.replace(",", "."))
        except ValueError:
            value = float(cell.lower() == "true") if cell.lower() in ("true", "false") else math.inf
        if math.isinf(value) or (name in _WHOLE and not value.is_integer()):
            raise document.fault(place, f"the {name} {cell[:40]!r} is not a {'whole ' * (name in _WHOLE)}number")
        numbers.append(value)
    return numbers


def _take_fence(document: Document) -> None:
    """Mission Planner saves a fence as a file of this kind too."""
    items = [item for item in document.items if item.command in (*FENCE_POLYGONS, *FENCE_CIRCLES)]
    at = 0
    while at < len(items):
        first = items[at]
        count = first.param1 if first.command in FENCE_POLYGONS else 1
        members = items[at : at + int(count)] if count >= 1 else []
        if not (count >= 1 and count == len(members)) or any(item.command != first.command for item in members):
            raise document.fault(
                first.place, f"this polygon should have {count:g} corners, by its param1, and it has fewer"
            )
        document.fence += [(first.place, shape) for shape in fence_shapes(members)]
        at += len(members)
