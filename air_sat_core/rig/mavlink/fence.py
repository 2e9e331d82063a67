"""A vehicle's fence, from its items and its parameters."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

from pydantic import ValidationError

from air_sat_core.avionics.mission_items import Home, fence_shapes
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import NestedValueError
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.geofence import Geofence


class Bounds(NamedTuple):
    """What an autopilot's parameters say of its fence, from home."""

    has_items: bool = False
    radius_m: float = math.inf
    floor_m: float = -math.inf
    ceiling_m: float = math.inf


def geofences_of(items: Sequence[Any], bounds: Bounds, home: Home, projection: Projection) -> list[Geofence]:
    """Or an `InputError`, if a shape has no inside."""
    shapes = list(_shapes(items if bounds.has_items else (), projection))
    if bounds.radius_m < math.inf:
        shapes.append({"keep": "in", "centre_m": projection.to_local(*home[:2]), "radius_m": bounds.radius_m})
    fences = []
    for number, shape in enumerate(shapes, 1):
        try:
            fences.append(fence := Geofence(id=f"own-fence-{number}", **shape))
            fence.check_outline()
        except (ValidationError, NestedValueError) as error:
            cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
            raise InputError(f"shape {number} of its fence cannot be used: {cause}") from None
    return fences


def _shapes(items: Sequence[Any], projection: Projection) -> Iterator[dict[str, Any]]:
    for keep, points_deg, radius_m in fence_shapes(items):
        points_m = [projection.to_local(*point_deg) for point_deg in points_deg]
        shape = {"polygon_m": points_m} if radius_m is None else {"centre_m": points_m[0], "radius_m": radius_m}
        yield {"keep": keep, **shape}


class Room:
    """Where a fixed wing can circle without a breach."""

    def __init__(self, fences: Sequence[Geofence], radius_m: float) -> None:
        self._areas = [(fence.keep == "in", fence.area()) for fence in fences]
        self._radius_m = radius_m

    def ahead_m(self, from_m: tuple[float, float], heading_rad: float, wanted_m: float) -> float:
        """The furthest point this way that has room for the circle, or else the furthest that is before any fence."""
        if not self._areas:
            return wanted_m
        import shapely

        ways_m, start = [wanted_m * tenth / 10.0 for tenth in range(10, 0, -1)], complex(*from_m)
        ends = [start + cmath.rect(way_m, heading_rad) for way_m in ways_m]
        lines = [shapely.LineString((from_m, (end.real, end.imag))) for end in ends]
        is_open = [
            all(area.contains(line) if keeps_in else area.disjoint(line) for keeps_in, area in self._areas)
            for line in lines
        ]
        for way_m, end in compress(zip(ways_m, ends, strict=True), is_open):
            point = shapely.Point(end.real, end.imag)
            if all(area.boundary.distance(point) >= self._radius_m for _, area in self._areas):
                return way_m
        return next(compress(ways_m, is_open), ways_m[-1])
