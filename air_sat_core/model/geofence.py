"""A volume to keep out of, or to stay in."""

import functools
import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from air_sat_core.common import limits
from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.model.ids import Id

_FARTHEST_M = limits.MAX_COORDINATE_NMI * NMI
_Coordinate = Annotated[float, Field(ge=-_FARTHEST_M, le=_FARTHEST_M)]
_Point = tuple[_Coordinate, _Coordinate]
_Ring = Annotated[tuple[_Point, ...], Field(min_length=3, max_length=limits.MAX_GEOFENCE_CORNERS)]
_Level = Annotated[float, Field(ge=limits.MIN_ALTITUDE_FT * FOOT, le=limits.MAX_ALTITUDE_FT * FOOT)]
_Time = Annotated[float, Field(ge=0, le=limits.MAX_TIME_S)]
_Side = Annotated[Literal["out", "in"], BeforeValidator(lambda value: str(value).lower())]


class Geofence(Settings):
    """A circle or a polygon, between two levels, for a time. Points are (east, north). Its surface is not a breach."""

    id: Id = Field(description="Its name in results. Default: fence-1 and so on")
    keep: _Side = Field("out", description="Whether to stay out of it or in it")
    centre_m: _Point | None = Field(None, description="Of a circle")
    radius_m: float | None = Field(None, gt=0, le=_FARTHEST_M, description="Of a circle")
    polygon_m: _Ring | None = Field(None, description="The corners of a polygon, in either order")
    rings_m: tuple[_Ring, ...] = Field((), description="More polygons: holes where they lie inside, parts elsewhere")
    floor_m: _Level | None = Field(None, description="From sea level. Default: none")
    ceiling_m: _Level | None = Field(None, description="From sea level. Default: none")
    from_s: _Time | None = Field(None, description="When it comes into force. Default: from the start")
    until_s: _Time | None = Field(None, description="When it ends. Default: never")

    @property
    def outline_m(self) -> tuple[tuple[tuple[float, float], ...], ...]:
        """Its rings. A circle has none."""
        return (self.polygon_m, *self.rings_m) if self.polygon_m else ()

    @property
    def levels_m(self) -> tuple[float, float]:
        return _or_endless(self.floor_m, self.ceiling_m)

    @property
    def times_s(self) -> tuple[float, float]:
        return _or_endless(self.from_s, self.until_s)

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, east, south and north."""
        if self.centre_m and self.radius_m:
            (east_m, north_m), radius_m = self.centre_m, self.radius_m
            return east_m - radius_m, east_m + radius_m, north_m - radius_m, north_m + radius_m
        easts_m, norths_m = zip(*(corner for ring in self.outline_m for corner in ring), strict=True)
        return min(easts_m), max(easts_m), min(norths_m), max(norths_m)

    def area(self) -> Any:
        """As a geometry of Shapely's. A circle becomes a polygon within 0.01% of its radius."""
        import shapely

        if self.centre_m and self.radius_m:
            return shapely.Point(self.centre_m).buffer(self.radius_m, quad_segs=64)
        return functools.reduce(shapely.symmetric_difference, map(shapely.Polygon, self.outline_m))

    @model_validator(mode="after")
    def _check(self) -> "Geofence":
        if (self.centre_m is None) != (self.radius_m is None):
            raise ValueError("a circle needs both a centre and a radius")
        if (self.centre_m is None) == (self.polygon_m is None) or (self.rings_m and not self.polygon_m):
            raise ValueError("give either a centre and a radius, or a polygon")
        for (first, last), key, cause in (
            (self.levels_m, "ceiling_m", "is not above the floor"),
            (self.times_s, "until_s", "is not after from_s"),
        ):
            if last <= first:
                raise NestedValueError((key,), cause)
        return self

    def check_outline(self) -> None:
        """Apart from the other checks, since every node reads the run's fences, and Shapely is slow to load."""
        for index, ring in enumerate(self.outline_m):
            if cause := _fault_of(ring):
                raise NestedValueError(("rings_m", index - 1) if index else ("polygon_m",), cause)


def _or_endless(first: float | None, last: float | None) -> tuple[float, float]:
    return -math.inf if first is None else first, math.inf if last is None else last


def _fault_of(ring: tuple[tuple[float, float], ...]) -> str:
    import shapely

    if len(set(ring)) < 3 or shapely.MultiPoint(ring).convex_hull.area == 0.0:
        return "the polygon has no area: its corners lie on one line"
    outline: Any = shapely.LinearRing(ring)
    if outline.is_simple:
        return ""
    where = shapely.Point(map(float, shapely.is_valid_reason(shapely.Polygon(ring)).rstrip("]").split("[")[1].split()))
    corners = outline.coords
    sides = [n + 1 for n in range(len(corners) - 1) if shapely.LineString(corners[n : n + 2]).distance(where) < 1e-3]
    return f"the polygon crosses itself, at the sides that leave corners {' and '.join(map(str, sides[:4]))}"
