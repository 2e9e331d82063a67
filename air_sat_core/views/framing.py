"""The part of the sky that a picture shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from air_sat_core.common.units import NMI
from air_sat_core.model.geofence import Geofence
from air_sat_core.scenario.model import Schedule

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


def box_of(schedule: Schedule, geofences: Sequence[Geofence] = ()) -> Box:
    """The smallest that holds every route and every fence to stay in or, without flights, the recorded traffic."""
    points = [(east * NMI, north * NMI) for flight in schedule.flights for east, north in flight.route_nmi]
    up_m = [up_m for flight in schedule.flights for leg in flight.legs for up_m in (leg.start_up_m, leg.end_up_m)]
    for rows in () if points else (replay.rows for replay in schedule.replays):
        points += [(float(end(rows["east_m"])), float(end(rows["north_m"]))) for end in (np.min, np.max)]
        up_m += [float(rows["up_m"].min()), float(rows["up_m"].max())]
    for west_m, east_m, south_m, north_m in (fence.bounds_m for fence in geofences if fence.keep == "in"):
        points += [(west_m, south_m), (east_m, north_m)]
    easts_m, norths_m = zip(*points or [(0.0, 0.0)], strict=True)
    return Box(min(easts_m), max(easts_m), min(norths_m), max(norths_m), min(up_m, default=0.0), max(up_m, default=0.0))
