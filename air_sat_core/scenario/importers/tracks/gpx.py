"""GPX, through gpxpy. Each track is an aircraft, and so is each route if there are no tracks."""

import itertools
from collections.abc import Iterator
from datetime import datetime, timezone

from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from air_sat_core.files.batch import Batch
from air_sat_core.files.text import MEGABYTE, read_text
from air_sat_core.files.xml_file import undeclared, xml_elements
from air_sat_core.scenario.importers.tracks.own_logs import Fix, batches_of_fixes, timed
from air_sat_core.scenario.importers.tracks.reading import Reading

MAX_BYTES, MAX_ELEMENTS = 50 * MEGABYTE, 1_000_000
"""gpxpy holds the whole document."""


def read_gpx(reading: Reading) -> Iterator[Batch]:
    return batches_of_fixes(reading, _fixes(reading))


def _fixes(reading: Reading) -> Iterator[Fix]:
    gpxpy = require("gpxpy")
    path, lines = reading.path, {"trkpt": list[int](), "rtept": list[int]()}
    for count, element in enumerate(xml_elements(path, MAX_BYTES)):  # This also refuses what gpxpy should not see.
        lines.get(element.tags[-1], []).append(element.line)
        if count > MAX_ELEMENTS:
            raise InputError(f"{path}: more than the limit of {MAX_ELEMENTS:,} XML elements; split it")
    try:
        document = gpxpy.parse(undeclared(read_text(path, MAX_BYTES).content))
    except (gpxpy.gpx.GPXException, ValueError, OverflowError) as error:
        raise InputError(f"{path}: not valid GPX: {str(error)[:200]}") from None
    tracks = [(one.name, [point for part in one.segments for point in part.points]) for one in document.tracks]
    routes = [(one.name, one.points) for one in document.routes]
    has_tracks = any(points for _, points in tracks)
    if unused := len(document.waypoints) + len(routes) * has_tracks:
        reading.note(f"{unused:,} waypoint(s) or planned route(s) are not flown")
    places = itertools.chain(lines["trkpt" if has_tracks else "rtept"], itertools.repeat(1))
    for log, (name, points) in enumerate(tracks if has_tracks else routes):
        fixes = [
            Fix(next(places), log, (name or "").strip(), _time_s(one.time), one.latitude, one.longitude, one.elevation)
            for one in points
        ]
        yield from timed(reading, fixes) if fixes and all(fix.time is None for fix in fixes) else fixes


def _time_s(time: datetime | None) -> float | None:
    return (time if time.tzinfo else time.replace(tzinfo=timezone.utc)).timestamp() if time else None
