"""Random routes across a circle at a steady density (Archibald 2008, section VII-A)."""

import heapq
import math
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.common.limits import MAX_AIRBORNE
from air_sat_core.common.records import Floats
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.generators.streams import CRUISE_NMI_S, Stream
from air_sat_core.scenario.model import Duration, Schedule

_FILL_INTERVAL_S = 5.0
_ENTRY_DRAWS = 50


class RandomFlights(Stream):
    """Each aircraft is replaced at the moment when it would arrive if it flew straight."""

    kind: Literal["random_flights"] = "random_flights"
    aircraft: int = Field(50, ge=1, le=MAX_AIRBORNE, description="How many are in the air")
    radius_nmi: float = Field(100.0, ge=10, le=2_500, description="Of the inner circle, where flights end")
    buffer_nmi: float = Field(20.0, ge=1, le=500, description="From there to the circle where they begin")
    duration_s: Duration = Field(3_000.0, description="Measured time, after the airspace has filled")
    entry_clearance_nmi: float = Field(
        15.0, ge=0, le=100, description="From a new aircraft to where the others would be, undisturbed"
    )

    @property
    def _fill_interval_s(self) -> float:
        """The paper's, unless a large fleet would then take longer to enter than to fly one radius."""
        return min(_FILL_INTERVAL_S, self.radius_nmi / CRUISE_NMI_S / self.aircraft)

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        # A slot holds one aircraft at a time. Complex numbers stand for east + i north.
        due = [(math.ceil(slot * self._fill_interval_s), slot) for slot in range(self.aircraft)]
        filled_s = float(due[-1][0])
        end_s = filled_s + self.duration_s
        at_time_zero = np.full(self.aircraft, np.inf, complex)
        velocity = np.zeros(self.aircraft, complex)
        flights: list[Flight] = []
        while due[0][0] < end_s:
            start_s, slot = due[0]
            at_time_zero[slot] = np.inf
            origin = self._draw_origin(random, at_time_zero + velocity * start_s)
            destination = self._draw_destination(random, origin)
            distance_nmi = abs(destination - origin)
            velocity[slot] = (destination - origin) / distance_nmi * CRUISE_NMI_S
            at_time_zero[slot] = origin - velocity[slot] * start_s
            flight_s = max(1, math.ceil((distance_nmi - self.minima.arrival_nmi) / CRUISE_NMI_S))
            heapq.heapreplace(due, (start_s + flight_s, slot))
            flights.append(
                Flight(
                    id=f"AC{len(flights) + 1:03d}",
                    origin_nmi=(origin.real, origin.imag),
                    destination_nmi=(destination.real, destination.imag),
                    start_s=start_s,
                )
            )
        return self._schedule(flights, filled_s, end_s)

    def _draw_origin(self, random: np.random.Generator, traffic: Floats) -> complex:
        """A clear point on the outer circle or, where it is too crowded, the clearest one tried."""
        outer_nmi = self.radius_nmi + self.buffer_nmi
        near_edge = traffic[abs(traffic) > outer_nmi - self.entry_clearance_nmi]
        best, best_nmi = 0j, -1.0
        for _ in range(_ENTRY_DRAWS):
            point = outer_nmi * complex(np.exp(1j * random.uniform(0.0, math.tau)))
            clearance_nmi = abs(near_edge - point).min(initial=math.inf)
            if clearance_nmi > best_nmi:
                best, best_nmi = point, clearance_nmi
            if clearance_nmi >= self.entry_clearance_nmi:
                break
        return best

    def _draw_destination(self, random: np.random.Generator, origin: complex) -> complex:
        """A point of the inner circle beyond the tangents from `origin`, so that the route crosses it."""
        tangent_rad = math.acos(self.radius_nmi / abs(origin))
        turn = complex(np.exp(1j * random.uniform(tangent_rad, math.tau - tangent_rad)))
        return origin / abs(origin) * turn * self.radius_nmi

    @model_validator(mode="after")
    def _check_size(self) -> "RandomFlights":
        mean_flight_s = max(1.0, (1.5 * self.radius_nmi - self.minima.arrival_nmi) / CRUISE_NMI_S)
        self._check_count(self.aircraft * (1.0 + self.duration_s / mean_flight_s))
        return self
