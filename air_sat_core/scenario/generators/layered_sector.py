"""A square sector with traffic on three flight levels (Mechqrane 2012, section 5.2)."""

import heapq
import math
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.generators.clearance import Route, Traffic
from air_sat_core.scenario.generators.streams import CRUISE_NMI_S, Stream
from air_sat_core.scenario.model import Duration, Schedule

_LEVELS = ((35_000.0, -1.0), (36_000.0, 1.0), (37_000.0, -1.0))
"""Altitude in feet, and 1 for eastbound or −1 for westbound."""
_LAST_START = 0.95
"""The first aircraft begin anywhere along this share of their routes."""


class LayeredSector(Stream):
    """Routes join random points of the east and west sides. An aircraft is replaced when it would leave undisturbed."""

    kind: Literal["layered_sector"] = "layered_sector"
    aircraft: int = Field(60, ge=1, le=1_000, description="How many are in the air, shared evenly by the levels")
    side_nmi: float = Field(200.0, ge=20, le=2_000, description="Of the square")
    duration_s: Duration = Field(3_000.0, description="How long flights keep entering")
    entry_clearance_nmi: float = Field(5.5, ge=0, le=100, description="A new aircraft keeps this far from the rest…")
    entry_clear_s: float = Field(60.0, ge=0, le=3_600, description="…for this long, if all fly undisturbed")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        traffic = Traffic(self.aircraft, self.entry_clearance_nmi, self.entry_clear_s, self.minima.vertical_ft)
        due = [(0, slot) for slot in range(self.aircraft)]
        flights: list[Flight] = []
        while due[0][0] < self.duration_s:
            start_s, slot = due[0]
            route = traffic.enter(slot, start_s, partial(self._draw_route, random, slot, under_way=start_s == 0))
            flights.append(route.flight(len(flights) + 1, start_s))
            flight_s = (abs(route.destination - route.origin) - self.minima.arrival_nmi) / CRUISE_NMI_S
            heapq.heapreplace(due, (start_s + max(1, math.ceil(flight_s)), slot))
        return self._schedule(flights, 0.0, self.duration_s)

    def _draw_route(self, random: np.random.Generator, slot: int, under_way: bool) -> Route:
        (altitude_ft, direction), half_nmi = _LEVELS[slot % len(_LEVELS)], self.side_nmi / 2.0
        entry = complex(-direction * half_nmi, random.uniform(-half_nmi, half_nmi))
        destination = complex(direction * half_nmi, random.uniform(-half_nmi, half_nmi))
        flown = random.uniform(0.0, _LAST_START) if under_way else 0.0
        return Route(entry + flown * (destination - entry), destination, altitude_ft)

    @model_validator(mode="after")
    def _check_size(self) -> "LayeredSector":
        shortest_s = max(1.0, (self.side_nmi - self.minima.arrival_nmi) / CRUISE_NMI_S)
        self._check_count(self.aircraft * (2.0 + self.duration_s / shortest_s))
        return self
