"""Conflict alerts, from which stability is computed (Archibald 2008, section VI-D)."""

import math

import numpy as np

from air_sat_core.compiled import inner_kernel, kernel
from air_sat_core.geometry import ROUNDING_M
from air_sat_core.neighbours import addresses_of
from air_sat_core.probe import probe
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
            self._known = np.sort(np.concatenate((self._known, new)), kind="stable")  # Quick, if nearly sorted.
            if len(self._known) > self._prune_at:
                first, second = np.divmod(self._known, 1 << _ADDRESS_BITS)
                self._known = self._known[np.isin(first, states["address"]) & np.isin(second, states["address"])]
                self._prune_at = max(self._prune_at, 2 * len(self._known))


@inner_kernel
def _contains(ascending: Integers, value: int) -> bool:
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ascending[middle] < value else (low, middle)
    return low < len(ascending) and ascending[low] == value


@kernel
def _new_alerts(states: Records, known: Integers, range_m: float, separation_m: float, vertical_m: float) -> list[int]:
    """The keys of the pairs in alert that are not yet `known`."""
    addresses, new = addresses_of(states), []
    for first, second in probe(states, range_m, math.inf, separation_m, vertical_m):
        key = addresses[first] << _ADDRESS_BITS | addresses[second]
        if not _contains(known, key):
            new.append(key)
    return new
