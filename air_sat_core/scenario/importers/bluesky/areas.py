"""Boxes, circles and polygons: they delete the aircraft that leave them, and can become geofences."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.settings import NestedValueError, dotted, validate
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.files.notes import Place
from air_sat_core.geometry.geodesy import EXTENT_NMI, Projection
from air_sat_core.model.geofence import Geofence
from air_sat_core.scenario.importers.bluesky.sphere import Position, distance_m

_SIDE_DEG = 0.25
"""A side is straight in latitude and longitude, and so bends in the plane: it gets a corner at least this often."""


@dataclass
class Area:
    name: str
    place: Place
    from_s: float
    corners: Sequence[Position]
    """Or the centre of a circle."""
    radius_m: float = 0.0
    levels_m: tuple[float, float] = (-math.inf, math.inf)
    until_s: float | None = field(default=None, init=False)

    @cached_property
    def _outline(self) -> Any:
        import shapely

        shapely.prepare(outline := shapely.Polygon(self.corners))
        return outline

    def holds(self, position: Position, up_m: float) -> bool:
        import shapely

        if not self.levels_m[0] <= up_m <= self.levels_m[1]:
            return False
        if len(self.corners) == 1:
            return distance_m(self.corners[0], position) <= self.radius_m
        return bool(shapely.intersects_xy(self._outline, *position))

    def geofence(self, name: str, keep: str, projection: Projection) -> Geofence:
        import shapely

        is_circle = len(self.corners) == 1
        outline = self.corners if is_circle else shapely.segmentize(self._outline.exterior, _SIDE_DEG).coords[:-1]
        points_m = np.column_stack(projection.to_local(*np.array(outline).T)).round(1)
        if not np.hypot(*points_m.T).max() <= EXTENT_NMI * NMI:
            raise self.place.fault(f"{self.name} is over {EXTENT_NMI:,.0f} nmi from the middle of the traffic")
        floor_m, ceiling_m = self.levels_m
        values = {
            "id": name,
            "keep": keep,
            "floor_m": floor_m if floor_m > limits.MIN_ALTITUDE_FT * FOOT else None,
            "ceiling_m": ceiling_m if ceiling_m < limits.MAX_ALTITUDE_FT * FOOT else None,
            "from_s": self.from_s or None,
            "until_s": self.until_s,
        }
        shape = (
            {"centre_m": points_m[0].tolist(), "radius_m": self.radius_m}
            if is_circle
            else {"polygon_m": points_m.tolist()}
        )
        fence = validate(Geofence, values | shape, lambda key: str(self.place.fault(f"{self.name}: {dotted(key)}")))
        try:
            fence.check_outline()
        except NestedValueError:
            raise self.place.fault(f"{self.name} cannot be a geofence, as it crosses itself or has no area") from None
        return fence


def box(first: Position, second: Position) -> list[Position]:
    return [first, Position(first[0], second[1]), second, Position(second[0], first[1])]


def clear_of(fences: Sequence[Geofence], margin_m: float) -> Callable[[Floats, Floats], Flags]:
    """A test of whether points are on the right side of every fence by this much, at any level and time."""
    import shapely

    sides = [
        (fence.keep == "in", fence.area().buffer(margin_m * (-1 if fence.keep == "in" else 1))) for fence in fences
    ]
    return lambda east_m, north_m: np.all(
        [shapely.contains_xy(area, east_m, north_m) == keeps_in for keeps_in, area in sides], axis=0
    )
