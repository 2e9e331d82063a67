"""Conflict alerts, from which stability is computed (Archibald 2008, section VI-D)."""

import math

import numpy as np

from air_sat_core.compiled import kernel
from air_sat_core.geometry import ROUNDING_M, closest_approach, level_window
from air_sat_core.navigation import distance_to_go
from air_sat_core.neighbours import build_grid, find_near
from air_sat_core.records import Integers, Records
from air_sat_core.rules import Rules
from air_sat_core.units import FOOT, NMI

_ADDRESS_BITS = 24


class AlertCounter:
    """Counts the pairs in radio range that, on their present velocities, would lose separation.

    A pair counts once, however often its alert comes and goes.
    """

    def __init__(self, rules: Rules, measured_from_s: float) -> None:
        self.count = 0
        self._measured_from_s = measured_from_s
        self._distances_m = (
            rules.link.range_nmi * NMI,
            rules.minima.separation_nmi * NMI - ROUNDING_M,
            rules.minima.vertical_ft * FOOT,
        )
        self._known = np.zeros(0, np.int64)
        self._prune_at = 1_000

    def observe(self, time_s: float, states: Records) -> None:
        if new := _new_alerts(states, self._known, *self._distances_m):
            if time_s >= self._measured_from_s:
                self.count += len(new)
            self._known = np.sort(np.concatenate((self._known, new)))
            if len(self._known) > self._prune_at:
                first, second = np.divmod(self._known, 1 << _ADDRESS_BITS)
                self._known = self._known[np.isin(first, states["address"]) & np.isin(second, states["address"])]
                self._prune_at = max(self._prune_at, 2 * len(self._known))


@kernel
def _contains(ascending: Integers, value: int) -> bool:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low < len(ascending) and ascending[low] == value


@kernel
def _new_alerts(states: Records, known: Integers, range_m: float, separation_m: float, vertical_m: float) -> list[int]:
    """The keys of the pairs in alert that are not yet `known`."""
    count = len(states)
    east_m_s, north_m_s, to_go_s = np.empty(count), np.empty(count), np.empty(count)
    for index in range(count):
        state = states[index]
        east_m_s[index] = state.speed_m_s * math.cos(state.heading_rad)
        north_m_s[index] = state.speed_m_s * math.sin(state.heading_rad)
        to_go_s[index] = distance_to_go(state) / state.speed_m_s
    grid, found = build_grid(states, range_m), np.empty(count + 1, np.int64)
    new = []
    for first in range(count):
        one = states[first]
        for second in found[: find_near(grid, one.east_m, one.north_m, range_m, found)]:
            if second <= first:
                continue
            other = states[second]
            horizon_s = min(to_go_s[first], to_go_s[second])
            from_s, until_s = level_window(
                other.up_m - one.up_m, other.climb_m_s - one.climb_m_s, vertical_m, horizon_s
            )
            _, miss_m = closest_approach(
                other.east_m - one.east_m,
                other.north_m - one.north_m,
                east_m_s[second] - east_m_s[first],
                north_m_s[second] - north_m_s[first],
                from_s,
                until_s,
            )
            key = one.address << _ADDRESS_BITS | other.address
            if miss_m < separation_m and from_s <= until_s and not _contains(known, key):
                new.append(key)
    return new
