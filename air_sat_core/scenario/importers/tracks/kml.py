"""KML: `gx:Track`, placemarks that each have a time (Flightradar24's), or else lines."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from air_sat_core.files.batch import Batch
from air_sat_core.files.notes import Place
from air_sat_core.files.text import MEGABYTE
from air_sat_core.files.xml_file import Element, xml_elements
from air_sat_core.scenario.importers.tracks.own_logs import Fix, batches_of_fixes, timed
from air_sat_core.scenario.importers.tracks.reading import Reading

MAX_BYTES = 100 * MEGABYTE


@dataclass
class _Placemark:
    name: str = ""
    mode: str = "clampToGround"
    times: list[str] = field(default_factory=list)
    places: dict[str, list[Element]] = field(default_factory=dict)
    """By the kind of geometry."""


def read_kml(reading: Reading) -> Iterator[Batch]:
    return batches_of_fixes(reading, _fixes(reading))


def _fixes(reading: Reading) -> Iterator[Fix]:
    logs: dict[str, dict[int, list[Fix]]] = {"Track": {}, "Point": {}, "LineString": {}}
    placemarks, modes = Counter[str](), {kind: set[str]() for kind in logs}
    for number, (folder, title, mark) in enumerate(_placemarks(reading)):
        kinds = [kind for kind in logs if kind in mark.places and (kind != "Point" or mark.times)]
        placemarks[kind := kinds[0] if kinds else ""] += 1
        if kind:
            log, name = (folder, title) if kind == "Point" else (number, mark.name)
            logs[kind].setdefault(log, []).extend(_of_placemark(reading, mark, kind, log, name))
            modes[kind].add(mark.mode)
    kind = next((kind for kind in logs if any(len(fixes) > 1 for fixes in logs[kind].values())), "Track")
    if unused := placemarks.total() - placemarks[kind]:
        reading.note(f"{unused:,} placemark(s) that are no part of a track are not flown")
    for fixes in filter(None, logs[kind].values()):
        if not any(fix.altitude_m for fix in fixes):
            fixes = [fix._replace(altitude_m=None) for fix in fixes]
        elif others := modes[kind] - {"absolute"}:
            reading.note(f"altitudeMode is {min(others)[:40]}, but the altitudes are taken to be above sea level")
        if kind == "Point":
            fixes = [fix._replace(on_ground=fix.altitude_m == 0.0) for fix in fixes]
        yield from timed(reading, fixes) if kind == "LineString" else fixes


def _placemarks(reading: Reading) -> Iterator[tuple[int, str, _Placemark]]:
    """Each with the number of its folder, and the document's name."""
    folder, title, mark = 0, "", _Placemark()
    for element in xml_elements(reading.path, MAX_BYTES):
        match element.tags[-2:]:
            case ("Document", "name"):
                title = title or element.text
            case ("Placemark", "name"):
                mark.name = element.text
            case ("Track" | "MultiTrack" | "Point" | "LineString", "altitudeMode"):
                mark.mode = element.text
            case ("Track" | "TimeStamp", "when") | ("TimeSpan", "begin") if _is_of_geometry(element):
                mark.times.append(element.text)
            case ("Track", "coord") | ("Point" | "LineString", "coordinates"):
                mark.places.setdefault(element.tags[-2], []).append(element)
            case (_, "Placemark"):
                yield folder, title, mark
                mark = _Placemark()
            case (_, "Folder"):
                folder += 1
            case (_, "NetworkLink"):
                reading.note("a NetworkLink is not followed")


def _is_of_geometry(element: Element) -> bool:
    """A camera has times too."""
    return element.tags[-2] == "Track" or element.tags[-3:-2] == ("Placemark",)


def _of_placemark(reading: Reading, mark: _Placemark, kind: str, log: int, name: str) -> Iterator[Fix]:
    elements = mark.places[kind]
    if kind == "Track":
        if not 0 <= len(mark.times) - len(elements) <= 1:  # One more is the placemark's own.
            raise Place(reading.path, elements[0].line).fault(
                f"a track has {len(mark.times):,} <when> for {len(elements):,} <gx:coord>"
            )
        times = mark.times[-len(elements) :]
        rows = [(one.line, when, one.text.replace(",", " ").split()) for one, when in zip(elements, times, strict=True)]
    else:
        when = mark.times[0] if kind == "Point" else ""
        rows = [(one.line, when, at.split(",")) for one in elements for at in re.sub(r"\s*,\s*", ",", one.text).split()]
    for line, when, parts in rows:
        try:
            longitude, latitude, *up_m = map(float, parts or ("nan", "nan"))  # An empty one is a missing position.
            if len(up_m) > 1 or any(map(math.isinf, (longitude, latitude, *up_m))):
                raise ValueError(parts)
        except ValueError:
            text = " ".join(parts)[:40]
            raise Place(reading.path, line).fault(f"{text!r} is not a longitude, latitude and altitude") from None
        yield Fix(line, log, name, when, latitude, longitude, up_m[0] if up_m else None)
