"""Random routes between the waypoints of two circles (Krozel 2001, Fig. 5)."""

import cmath
import math
from typing import Literal

import numpy as np
from pydantic import Field

from air_sat_core.common.records import Floats
from air_sat_core.model.rules import Link
from air_sat_core.scenario.generators.random_flights import RandomFlights


class LookAheadLink(Link):
    """Eight minutes before they meet head-on, two aircraft are 133 nmi apart."""

    range_nmi: float = Field(150.0, ge=0, le=1_000, description="How far a report carries")


class WaypointCircle(RandomFlights):
    """As random flights, but from a waypoint of the outer circle to any waypoint of the inner one."""

    kind: Literal["waypoint_circle"] = "waypoint_circle"  # type: ignore[assignment]
    link: LookAheadLink = Field(default_factory=LookAheadLink)
    waypoints: int = Field(100, ge=1, le=3_600, description="On each circle, evenly spaced from north")

    def _draw_origin(self, random: np.random.Generator, traffic: Floats) -> complex:
        """A waypoint that is clear of traffic or, if none is, the clearest."""
        outer_nmi = self.radius_nmi + self.buffer_nmi
        near_edge = traffic[np.isfinite(traffic) & (abs(traffic) > outer_nmi - self.entry_clearance_nmi)]
        clearances_nmi = {}
        for number in random.permutation(self.waypoints).tolist():
            point = self._waypoint(number, outer_nmi)
            clearances_nmi[point] = abs(near_edge - point).min(initial=math.inf)
            if clearances_nmi[point] >= self.entry_clearance_nmi:
                break
        return max(clearances_nmi, key=clearances_nmi.__getitem__)

    def _draw_destination(self, random: np.random.Generator, origin: complex) -> complex:
        return self._waypoint(int(random.integers(self.waypoints)), self.radius_nmi)

    def _waypoint(self, number: int, radius_nmi: float) -> complex:
        return cmath.rect(radius_nmi, math.pi / 2.0 - math.tau * number / self.waypoints)
