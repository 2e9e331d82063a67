"""The part of the sky that a picture shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from air_sat_core.common.units import FOOT, NMI
from air_sat_core.scenario.flight import Flight

LOOK_AHEAD_S = 300.0
"""A conflict is shown if present velocities lead to it this soon."""
TRAIL_S = 120.0

_LEAST_SPAN_M = 20.0 * NMI


class Box(NamedTuple):
    west_m: float
    east_m: float
    south_m: float
    north_m: float
    floor_m: float = 0.0
    ceiling_m: float = 0.0

    @property
    def centre_m(self) -> tuple[float, float]:
        return (self.west_m + self.east_m) / 2.0, (self.south_m + self.north_m) / 2.0

    @property
    def span_m(self) -> float:
        """The side of a square that holds it."""
        return max(self.east_m - self.west_m, self.north_m - self.south_m, _LEAST_SPAN_M)

    @property
    def grid_nmi(self) -> float:
        """A round spacing that gives five to twelve lines across."""
        least_nmi = self.span_m / NMI / 12.0
        decade = 10.0 ** math.floor(math.log10(least_nmi))
        return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least_nmi)

    def grid_lines_m(self, centre_m: float, reach_m: float) -> list[float]:
        """Where the grid lines lie along one axis, within `reach_m` of `centre_m`."""
        step_m = self.grid_nmi * NMI
        first, last = math.ceil((centre_m - reach_m) / step_m), math.floor((centre_m + reach_m) / step_m)
        return [line * step_m for line in range(first, last + 1)]


def box_of(flights: Sequence[Flight]) -> Box:
    """The smallest that holds every route."""
    points = [point for flight in flights for point in flight.route_nmi] or [(0.0, 0.0)]
    east_m, north_m = ([value * NMI for value in axis] for axis in zip(*points, strict=True))
    up_m = [flight.altitude_ft * FOOT for flight in flights] or [0.0]
    return Box(min(east_m), max(east_m), min(north_m), max(north_m), min(up_m), max(up_m))
