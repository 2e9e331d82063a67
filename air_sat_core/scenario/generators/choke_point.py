"""Aircraft on a circle, each bound for the opposite point (Archibald 2008, section VII-B)."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from air_sat_core.common.limits import MAX_COORDINATE_NMI
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Scenario, Schedule


class ChokePoint(Scenario):
    kind: Literal["choke_point"] = "choke_point"
    # Every aircraft meets every other, so the work grows at least with the square of their number.
    aircraft: int = Field(12, ge=1, le=500, description="How many, evenly spaced")
    radius_nmi: float = Field(50.0, ge=1, le=MAX_COORDINATE_NMI, description="Of the circle")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        flights = []
        for index in range(self.aircraft):
            bearing_rad = math.tau * index / self.aircraft
            east, north = self.radius_nmi * math.sin(bearing_rad), self.radius_nmi * math.cos(bearing_rad)
            flights.append(Flight(id=f"AC{index + 1:03d}", origin_nmi=(east, north), destination_nmi=(-east, -north)))
        return Schedule(tuple(flights))
