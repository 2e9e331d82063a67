"""Rows from a receiver's messages, in which position, altitude, velocity and callsign arrive apart."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from air_sat_core.avionics.observation import Observation
from air_sat_core.common.records import Floats
from air_sat_core.files.batch import Batch
from air_sat_core.scenario.importers.tracks.reading import Reading

Message = tuple[int, float, Observation]
"""With its line and its time."""

_FRESH_S = 60.0
"""A position takes the altitude and velocity that are nearest in time, within this."""
_CALLSIGN_FRESH_S = 600.0


class _Series:
    """What one aircraft said of one thing, over time."""

    def __init__(self) -> None:
        self._pairs = array("d")

    def add(self, time_s: float, value: float | None) -> None:
        if value is not None:
            self._pairs.extend((time_s, value))

    def at(self, time_s: Floats, *, as_heard: bool = False, within_s: float = _FRESH_S) -> Floats:
        """The nearest in time or, `as_heard`, the latest by then."""
        latest_first = np.frombuffer(self._pairs).reshape(-1, 2)[::-1]
        known_s, rows = np.unique(latest_first[:, 0], return_index=True)
        known_s, values = np.r_[-math.inf, known_s, math.inf], np.r_[math.nan, latest_first[rows, 1], math.nan]
        index = known_s.searchsorted(time_s, "right") - 1
        if not as_heard:
            index += known_s[index + 1] - time_s < time_s - known_s[index]
        return np.where(abs(known_s[index] - time_s) <= within_s, values[index], math.nan)


class _Heard:
    def __init__(self) -> None:
        self.positions = array("d")
        self._up_m, self._callsign = _Series(), _Series()
        self._velocity = {name: _Series() for name in ("speed_m_s", "track_deg", "climb_m_s")}
        self._callsigns = {"": 0}

    def add(self, line: int, time_s: float, heard: Observation) -> None:
        if heard.latitude_deg is not None and heard.longitude_deg is not None:
            self.positions.extend((line, time_s, heard.latitude_deg, heard.longitude_deg))
        self._up_m.add(time_s, heard.up_m)
        for name, series in self._velocity.items():
            series.add(time_s, getattr(heard, name))
        if heard.callsign:
            self._callsign.add(time_s, self._callsigns.setdefault(heard.callsign, len(self._callsigns)))

    def batch(self, reading: Reading, address: int) -> Batch:
        lines, time_s, latitude_deg, longitude_deg = np.frombuffer(self.positions).reshape(-1, 4).T
        codes = np.nan_to_num(self._callsign.at(time_s, within_s=_CALLSIGN_FRESH_S)).astype(int)
        columns = {
            "icao24": [f"{address:06x}"] * len(lines),
            "callsign": np.array(list(self._callsigns))[codes],
            "time_s": time_s,
            "latitude": latitude_deg,
            "longitude": longitude_deg,
            "altitude_m": self._up_m.at(time_s),
        }
        columns |= {name: one.at(time_s, as_heard=reading.wanted.as_heard) for name, one in self._velocity.items()}
        return Batch(reading.path, columns, lines.astype(int).tolist())


def batches_heard(reading: Reading, messages: Iterable[Message]) -> Iterator[Batch]:
    aircraft: defaultdict[int, _Heard] = defaultdict(_Heard)
    reading.is_receiver_log = True
    for line, time_s, heard in messages:
        reading.first_s = min(reading.first_s, time_s)
        if not heard.on_ground:
            aircraft[heard.address].add(line, time_s, heard)
        elif heard.latitude_deg is not None:
            reading.note_line(line, "left out, on the ground", f"{heard.address:06x}")
    if unplaced := sum(not heard.positions for heard in aircraft.values()):
        reading.note(f"{unplaced:,} aircraft left out: no position")
    for address in sorted(aircraft):
        if (one := aircraft.pop(address)).positions:
            yield one.batch(reading, address)
