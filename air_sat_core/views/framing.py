"""The part of the sky that a picture shows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from air_sat_core.common.units import NMI, Unit
from air_sat_core.model.geofence import Geofence
from air_sat_core.scenario.model import Schedule
from air_sat_core.views.scale import Scale

_LEAST_SPAN_M = 20.0 * NMI
"""For airliners."""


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
        return max(self.east_m - self.west_m, self.north_m - self.south_m)

    def holding(self, geofences: Sequence[Geofence]) -> "Box":
        """Grown to hold every fence to stay in."""
        wests_m, easts_m, souths_m, norths_m = zip(
            self[:4], *(fence.bounds_m for fence in geofences if fence.keep == "in"), strict=True
        )
        return Box(min(wests_m), max(easts_m), min(souths_m), max(norths_m), self.floor_m, self.ceiling_m)

    def framed(self, scale: Scale) -> "Box":
        """The square that a picture shows. It has room for several minima, even if all hover on one spot."""
        (east_m, north_m), half_m = self.centre_m, max(self.span_m, _LEAST_SPAN_M * scale.breadth) / 2.0
        return Box(east_m - half_m, east_m + half_m, north_m - half_m, north_m + half_m, self.floor_m, self.ceiling_m)

    def grid_m(self, unit: Unit) -> float:
        """A spacing that is round in `unit`, and gives five to twelve lines across."""
        least = self.span_m / unit.si / 12.0
        decade = 10.0 ** math.floor(math.log10(least))
        return unit.si * next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)

    def grid_lines_m(self, unit: Unit, centre_m: float, reach_m: float) -> list[float]:
        """Where the grid lines lie along one axis, within `reach_m` of `centre_m`."""
        step_m = self.grid_m(unit)
        first, last = math.ceil((centre_m - reach_m) / step_m), math.floor((centre_m + reach_m) / step_m)
        return [line * step_m for line in range(first, last + 1)]


def box_of(schedule: Schedule, geofences: Sequence[Geofence] = ()) -> Box:
    """The smallest that holds every route and every fence to stay in or, without flights, the recorded traffic."""
    points = [(east * NMI, north * NMI) for flight in schedule.flights for east, north in flight.route_nmi]
    up_m = [up_m for flight in schedule.flights for leg in flight.legs for up_m in (leg.start_up_m, leg.end_up_m)]
    for rows in () if points else (replay.rows for replay in schedule.replays):
        points += [(float(end(rows["east_m"])), float(end(rows["north_m"]))) for end in (np.min, np.max)]
        up_m += [float(rows["up_m"].min()), float(rows["up_m"].max())]
    easts_m, norths_m = zip(*points or [(0.0, 0.0)], strict=True)
    levels_m = min(up_m, default=0.0), max(up_m, default=0.0)
    return Box(min(easts_m), max(easts_m), min(norths_m), max(norths_m), *levels_m).holding(geofences)
