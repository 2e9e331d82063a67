"""Conflict alerts, from which stability is computed (Archibald 2008, section VI-D)."""

import math

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.geometry.plane import ROUNDING_M
from air_sat_core.model.conflict_probe import probe
from air_sat_core.model.rules import Rules

_ADDRESS_BITS = 24
_LEAST_SLOTS = 2_048
_SCRAMBLE = 0x4F1BBCDCBFA53E0B
"""2⁶³ over the golden ratio, whose multiples spread evenly."""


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
        self._known, self._held = np.zeros(_LEAST_SLOTS, np.int64), 0
        """A hash table of the pairs' keys, at most half full. 0 is a free slot."""

    def observe(self, time_s: float, states: Records) -> None:
        keys = _keys_in_alert(states, *self._distances_m)
        if 2 * (self._held + len(keys)) > len(self._known):
            self._make_room(len(keys), states["address"])
        new = _add(self._known, keys)
        self._held += new
        if time_s >= self._measured_from_s:
            self.count += new

    def _make_room(self, more: int, airborne: Integers) -> None:
        """Forget the pairs of which one has left."""
        first, second = np.divmod(self._known, 1 << _ADDRESS_BITS)
        kept = self._known[np.isin(first, airborne) & np.isin(second, airborne)]
        self._known = np.zeros(1 << max(_LEAST_SLOTS, 3 * (len(kept) + more)).bit_length(), np.int64)
        self._held = _add(self._known, kept)


@inner_kernel
def _add(table: Integers, keys: Integers) -> int:
    """Return how many of them are new. The table's length is a power of two."""
    new, mask = 0, len(table) - 1
    for key in keys:
        slot = (key * _SCRAMBLE >> 32) & mask
        while (table[slot] != key) & (table[slot] != 0):
            slot = (slot + 1) & mask
        new += table[slot] == 0
        table[slot] = key
    return new


@kernel
def _keys_in_alert(states: Records, range_m: float, separation_m: float, vertical_m: float) -> Integers:
    pairs = probe(states, range_m, math.inf, separation_m, vertical_m)
    keys = np.empty(len(pairs), np.int64)
    for index, (first, second) in enumerate(pairs):
        keys[index] = states[first].address << _ADDRESS_BITS | states[second].address
    return keys
