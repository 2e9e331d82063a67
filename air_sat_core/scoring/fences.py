"""Breaches of geofences, between steps too."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from air_sat_core.common.compiled import kernel
from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_NEAR_MISSES
from air_sat_core.common.records import Floats, Records
from air_sat_core.model.command import IntentPoint
from air_sat_core.model.fences import breaches, compile_fences
from air_sat_core.model.geofence import Geofence

BREACH = "geofence_breach"


class Breach(NamedTuple):
    """An unbroken run of steps in which an aircraft is, at some moment, on the wrong side of a fence."""

    address: int
    fence_id: str
    start_s: float
    """The step in which it begins."""


class FenceMonitor:
    def __init__(self, geofences: Sequence[Geofence], measured_from_s: float) -> None:
        self.breaches: list[Breach] = []
        self.counts: Counter[int] = Counter()
        """By address."""
        self._geofences, self._fences, self._measured_from_s = geofences, compile_fences(geofences), measured_from_s
        self._ongoing: set[tuple[int, int]] = set()

    def observe(self, time_s: float, before: Records, after: Records) -> None:
        """Take the step that starts at `time_s`."""
        if not self._geofences:
            return
        earlier, self._ongoing = self._ongoing, set(_breaching(before, after, *self._fences))
        for address, fence in sorted(self._ongoing - earlier) if time_s >= self._measured_from_s else ():
            self.breaches.append(Breach(address, self._geofences[fence].id, time_s))
            self.counts[address] += 1
        if len(self.breaches) > MAX_NEAR_MISSES:
            raise InputError(f"at {time_s:g} s there are more than {MAX_NEAR_MISSES:,} breaches, the limit of a run")


@kernel
def _breaching(before: Records, after: Records, fences: Records, sides: Floats) -> list[tuple[int, int]]:
    """The address of each aircraft that breaches a fence in this step, with that fence's index."""
    found = []
    for index in range(len(before)):
        was, now = before[index], after[index]
        start = IntentPoint(was.time_s, was.east_m, was.north_m, was.up_m)
        end = IntentPoint(now.time_s, now.east_m, now.north_m, now.up_m)
        for fence in range(len(fences)):
            if breaches(fences[fence], sides, start, end, 0.0):
                found.append((was.address, fence))
    return found
