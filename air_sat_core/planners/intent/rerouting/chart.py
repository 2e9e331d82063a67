"""The points that a way round some geofences may use, and which of them see each other."""

import functools
import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from air_sat_core.common.limits import MAX_COORDINATE_NMI
from air_sat_core.common.records import Flags
from air_sat_core.common.units import NMI
from air_sat_core.model.geofence import Geofence
from air_sat_core.planners.intent.rerouting.sight import Outline

Points: TypeAlias = NDArray[np.complex128]
"""East + north·i."""

MAX_CORNERS = 240
"""In one search. Its visibility graph grows as the square of this."""
_COARSE_CORNERS = 80
_STANDOFFS = ((2.0, 0.0), (2.0, 0.4), (2.0, 1.1))
"""Margins plus turn radii. The outer ones leave room to begin a turn wide."""
_SMOOTHING = 0.2
"""Of the standoff. Smaller details of an outline give no corner."""
_NARROWEST = 0.6
"""Of the margin, on either side of a gap."""
_INSET = 1e-6
"""Of a sight line, at either end, since a leg may begin or end on an outline."""
_SIZES_A_DOUBLING = 4
"""Margins and turn radii are rounded up, so that like aircraft share a chart."""
_FAR_M = 4.0 * MAX_COORDINATE_NMI * NMI
_EVERYWHERE = shapely.box(-2.0 * _FAR_M, -2.0 * _FAR_M, 2.0 * _FAR_M, 2.0 * _FAR_M)


class Chart:
    """The keep-out fences of one search, and all that lies outside its keep-in fences, as one flat shape."""

    def __init__(self, barred: Any, margin_m: float, radius_m: float) -> None:
        self._barred, self._walls = Outline(barred), Outline(_grown(barred, _NARROWEST * margin_m))
        standoffs_m = [margins * margin_m + radii * radius_m for margins, radii in _STANDOFFS]
        self._zones = [_grown(barred, standoff_m) for standoff_m in standoffs_m]
        self._corners = np.concatenate([_corners_of(zone) for zone in self._zones])
        self._coarse, standoff_m = self._corners, standoffs_m[-1]
        while len(self._corners) > MAX_CORNERS and len(self._coarse) > _COARSE_CORNERS:
            self._coarse, standoff_m = _corners_of(_grown(barred, standoff_m)), 2.0 * standoff_m

    def graph(self, start_m: complex, end_m: complex, extra: Points) -> tuple[Points, Flags]:
        """The end, the start, those of `extra` that have room, and the corners; and which of them see each other."""
        corners, has_room = self._corners, ~shapely.intersects_xy(self._zones[0], extra.real, extra.imag)
        if len(corners) > MAX_CORNERS:  # Keep a coarse outline, and of the rest those that are least out of the way.
            nearest = np.argsort(abs(corners - start_m) + abs(corners - end_m), kind="stable")
            corners = np.concatenate([self._coarse, corners[nearest[: MAX_CORNERS - len(self._coarse)]]])
        points = np.concatenate([[end_m, start_m], extra[has_room], corners])
        own, sees = len(points) - len(corners), np.zeros((len(points), len(points)), np.bool_)
        if corners is self._corners:
            sees[own:, own:] = self._corners_in_sight
        return points, sees | self._sight_lines(points, own if corners is self._corners else len(points))

    @functools.cached_property
    def _corners_in_sight(self) -> Flags:
        return self._sight_lines(self._corners, len(self._corners))

    def _sight_lines(self, points: Points, count: int) -> Flags:
        """Between the first `count` points and all. One that is hard by a fence sees along it."""
        first, second = np.triu_indices(count, 1, len(points))
        inset_m = _INSET * (points[second] - points[first])
        ends_m = np.column_stack([points[first] + inset_m, points[second] - inset_m])
        is_free = ~shapely.intersects_xy(self._walls.shape, points.real, points.imag)
        are_free = is_free[first] & is_free[second]
        sees = np.zeros((len(points), len(points)), np.bool_)
        for outline, chosen in ((self._walls, are_free), (self._barred, ~are_free)):
            sees[first[chosen], second[chosen]] = ~outline.meets(ends_m[chosen].view(np.float64))
        return sees | sees.T

    def free_point_beyond(self, point_m: complex, along: complex) -> complex | None:
        """The nearest one past the line through a point across a unit vector, with room to turn if there is any."""
        box = point_m + along * _FAR_M * np.array([-1j, 1j, 1 + 1j, 1 - 1j])
        beyond = shapely.Polygon(np.column_stack([box.real, box.imag]))
        for zone in reversed(self._zones):
            if not (free := beyond.difference(zone)).is_empty:
                return complex(*shapely.shortest_line(free, shapely.Point(point_m.real, point_m.imag)).coords[0])
        return None


class Atlas:
    """The charts of a run. Each depends on its arguments alone, so aircraft that share one learn nothing by it."""

    def __init__(self, geofences: Sequence[Geofence]) -> None:
        self._geofences = geofences
        self._chart = functools.lru_cache(maxsize=32)(self._draw)

    @functools.cached_property
    def _areas(self) -> Any:
        return np.array([fence.area() for fence in self._geofences], object)

    def distances_m(self, point_m: complex) -> Any:
        """To the area of each fence. 0 inside it."""
        return shapely.distance(self._areas, shapely.Point(point_m.real, point_m.imag))

    def allows(self, point_m: complex) -> Flags:
        """Whether a point is on the right side of each outline, or on it."""
        is_in = shapely.intersects_xy(self._areas, point_m.real, point_m.imag)
        is_well_in = shapely.contains_xy(self._areas, point_m.real, point_m.imag)
        return np.where([fence.keep == "in" for fence in self._geofences], is_in, ~is_well_in)

    def chart(self, solid: Flags, margin_m: float, radius_m: float) -> Chart:
        return self._chart(tuple(np.flatnonzero(solid).tolist()), _rounded_up(margin_m), _rounded_up(radius_m))

    def _draw(self, solid: tuple[int, ...], margin_m: float, radius_m: float) -> Chart:
        areas = [(self._areas[index], self._geofences[index].keep == "in") for index in solid]
        parts = [_EVERYWHERE.difference(area) if keeps_in else area for area, keeps_in in areas]
        return Chart(shapely.union_all(parts), margin_m, radius_m)


def _rounded_up(size_m: float) -> float:
    return 2.0 ** (math.ceil(_SIZES_A_DOUBLING * math.log2(size_m)) / _SIZES_A_DOUBLING)


def _grown(shape: Any, by_m: float) -> Any:
    """With its corners rounded in eighths of a turn."""
    parts = shapely.simplify(shapely.get_parts(shape), _SMOOTHING * by_m)  # Far quicker than all as one.
    grown = shapely.union_all(shapely.buffer(parts, by_m, quad_segs=2))
    return grown.simplify(_SMOOTHING * by_m / 3.0, preserve_topology=False)


def _corners_of(shape: Any) -> Points:
    """The convex ones: a shortest way bends at no other."""
    found = [np.zeros(0, np.complex128)]
    for polygon in shapely.get_parts(shape):
        for index, ring in enumerate(shapely.get_rings(polygon)):
            points = shapely.get_coordinates(ring)[:-1].view(np.complex128).ravel()
            turns = ((np.roll(points, -1) - points) * (points - np.roll(points, 1)).conjugate()).imag
            found.append(points[(turns > 0.0) == (ring.is_ccw == (index == 0))])
    corners = np.concatenate(found)
    return corners[np.maximum(abs(corners.real), abs(corners.imag)) < _FAR_M]
