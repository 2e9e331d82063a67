"""What the readers of one aircraft's own log share: their columns, and times for a line that has none."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.units import KNOT
from air_sat_core.files.batch import Batch, batches_of
from air_sat_core.scenario.importers.tracks.columns import LOG
from air_sat_core.scenario.importers.tracks.reading import Reading

_SPACING_S = 60.0


class Fix(NamedTuple):
    place: int
    log: int
    """Which of the file's aircraft."""
    name: str
    time: Any
    """Seconds since 1970, or text."""
    latitude: float
    longitude: float
    altitude_m: float | None
    on_ground: bool = False


def batches_of_fixes(reading: Reading, fixes: Iterable[Fix], unit: str = "line") -> Iterator[Batch]:
    return batches_of(reading.path, (LOG, *Fix._fields[2:]), fixes, unit)


def timed(reading: Reading, line: Sequence[Fix]) -> Iterator[Fix]:
    """A line that was drawn and not recorded, flown from time 0 at the speed that the user gives."""
    import pyproj  # Slow to load.

    if (speed_kt := reading.wanted.speed_kt) is None:
        raise InputError(
            f"{reading.path}: it has a line but no times; import it with a speed, such as --set recording.speed_kt=100"
        )
    reading.note(f"a line without times is flown from time 0 at {speed_kt:g} kt (recording.speed_kt)")
    earth, time_s = pyproj.Geod(ellps="WGS84"), 0.0
    yield line[0]._replace(time=time_s)
    for start, end in pairwise(line):
        bearing_deg, _, length_m = earth.inv(start.longitude, start.latitude, end.longitude, end.latitude)
        if not time_s + (span_s := length_m / (speed_kt * KNOT)) <= limits.MAX_TIME_S:
            raise InputError(f"{reading.path}: a line has an impossible point, or takes over a week at {speed_kt:g} kt")
        steps = math.ceil(span_s / _SPACING_S)
        for share in (step / steps for step in range(1, steps + 1)):
            longitude, latitude, _ = earth.fwd(start.longitude, start.latitude, bearing_deg, share * length_m)
            up_m = end.altitude_m
            if up_m is not None and start.altitude_m is not None:
                up_m = start.altitude_m + share * (up_m - start.altitude_m)
            yield end._replace(time=time_s + share * span_s, latitude=latitude, longitude=longitude, altitude_m=up_m)
        time_s += span_s
