"""Aircraft scattered in a circle, on random headings (Mechqrane 2012, section 5.1)."""

import cmath
import math
from typing import Literal

import numpy as np
from pydantic import Field

from air_sat_core.scenario.generators.clearance import Route, Traffic
from air_sat_core.scenario.model import Scenario, Schedule


class RandomCircle(Scenario):
    """Each flies one diameter along its heading."""

    kind: Literal["random_circle"] = "random_circle"
    aircraft: int = Field(30, ge=1, le=1_000, description="How many")
    radius_nmi: float = Field(70.0, ge=10, le=1_000, description="Of the circle in which they begin")
    entry_clearance_nmi: float = Field(5.5, ge=0, le=100, description="Undisturbed, they keep this far apart…")
    entry_clear_s: float = Field(60.0, ge=0, le=3_600, description="…for this long")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        def draw() -> Route:
            origin = cmath.rect(self.radius_nmi * math.sqrt(random.random()), random.uniform(0.0, math.tau))
            return Route(origin, origin + cmath.rect(2.0 * self.radius_nmi, random.uniform(0.0, math.tau)))

        traffic = Traffic(self.aircraft, self.entry_clearance_nmi, self.entry_clear_s, self.minima.vertical_ft)
        return Schedule(tuple(traffic.enter(slot, 0.0, draw).flight(slot + 1) for slot in range(self.aircraft)))
