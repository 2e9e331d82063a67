"""Draws straight flights that have no conflict as they begin (Mechqrane 2012, section 5)."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.generators.streams import CRUISE_NMI_S

_DRAWS = 200


class Route(NamedTuple):
    """Points are east + i north, in nautical miles."""

    origin: complex
    destination: complex
    altitude_ft: float = 35_000.0

    @property
    def velocity_nmi_s(self) -> complex:
        return (self.destination - self.origin) / abs(self.destination - self.origin) * CRUISE_NMI_S

    def flight(self, number: int, start_s: float = 0.0) -> Flight:
        return Flight(
            id=f"AC{number:03d}",
            origin_nmi=(self.origin.real, self.origin.imag),
            destination_nmi=(self.destination.real, self.destination.imag),
            altitude_ft=self.altitude_ft,
            start_s=start_s,
        )


class Traffic:
    """Where the aircraft would be if undisturbed. A slot holds one at a time."""

    def __init__(self, slots: int, clearance_nmi: float, clear_s: float, vertical_ft: float) -> None:
        self._clearance_nmi, self._clear_s, self._vertical_ft = clearance_nmi, clear_s, vertical_ft
        self._at_time_zero, self._velocity = np.zeros(slots, complex), np.zeros(slots, complex)
        self._altitude_ft = np.full(slots, math.inf)

    def enter(self, slot: int, start_s: float, draw: Callable[[], Route]) -> Route:
        """Fill a slot with a route that is clear or, where it is too crowded, with the clearest one tried."""
        self._altitude_ft[slot] = math.inf
        tried = []
        for _ in range(_DRAWS):
            route = draw()
            tried.append((self._least_distance_nmi(route, start_s), route))
            if tried[-1][0] >= self._clearance_nmi:
                break
        _, route = max(tried, key=lambda one: one[0])
        self._at_time_zero[slot] = route.origin - route.velocity_nmi_s * start_s
        self._velocity[slot], self._altitude_ft[slot] = route.velocity_nmi_s, route.altitude_ft
        return route

    def _least_distance_nmi(self, route: Route, start_s: float) -> float:
        level = abs(self._altitude_ft - route.altitude_ft) < self._vertical_ft
        offset = self._at_time_zero[level] + self._velocity[level] * start_s - route.origin
        closing = route.velocity_nmi_s - self._velocity[level]
        time_s = np.clip((offset * closing.conj()).real / np.maximum(abs(closing) ** 2, 1e-18), 0.0, self._clear_s)
        return float(abs(offset - closing * time_s).min(initial=math.inf))
