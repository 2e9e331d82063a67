"""The markers of what the aircraft fly among: the grid, the geofences and the wind."""

import math
from collections.abc import Iterator
from typing import Any

from geometry_msgs.msg import Point

from air_sat_core.model.geofence import Geofence
from air_sat_core.views.backdrop import Backdrop
from air_sat_core.views.fences import Lines, caption_of, colour_of, is_in_force, sketch_of
from air_sat_core.views.scale import plainly
from air_sat_nodes.viewing import shapes
from air_sat_nodes.viewing.display_frame import ABOVE_ALL, SIDE, DisplayFrame
from air_sat_nodes.viewing.shapes import beside, colour

_GRID_REACH = 0.55
EDGE = _GRID_REACH * SIDE
_FENCE_REACH = 1.0
"""In spans from the centre, as the grid's."""
_MARKERS_A_FENCE = 4
_MOST_POSTS = 12


class BackdropMarkers:
    """Makes each only once."""

    def __init__(self, backdrop: Backdrop, frame: DisplayFrame) -> None:
        self._backdrop, self._frame = backdrop, frame
        self._lasting = [*self._grid(), *self._wind()]
        self._fences: dict[tuple[int, bool], list[Any]] = {}

    def at(self, time_s: float) -> Iterator[Any]:
        yield from self._lasting
        for index, fence in enumerate(self._backdrop.scale.rules.geofences):
            if (key := (index, is_in_force(fence, time_s))) not in self._fences:
                self._fences[key] = list(self._fence(fence, *key))
            yield from self._fences[key]

    def _grid(self) -> Iterator[Any]:
        frame, box, unit = self._frame, self._backdrop.box, self._backdrop.scale.units.distance
        (east_m, north_m), reach_m = box.centre_m, _GRID_REACH * box.span_m
        sides_m = -reach_m, reach_m
        ends = [frame.point(m, north_m + side) for m in box.grid_lines_m(unit, east_m, reach_m) for side in sides_m]
        ends += [frame.point(east_m + side, m) for m in box.grid_lines_m(unit, north_m, reach_m) for side in sides_m]
        yield from shapes.segments("grid", 0, ends, 0.14, colour("grid"))
        caption = f"Grid: {plainly(box.grid_m(unit), unit)}, north up"
        yield shapes.text("grid", 1, Point(y=-EDGE - 2.0), caption, 1.8, colour("trails"))

    def _wind(self) -> Iterator[Any]:
        """Over the grid's north-west corner."""
        ends = []
        for row, arrow in enumerate(self._backdrop.wind):
            at = Point(x=2.5 - EDGE, y=EDGE - 2.0 - 3.0 * row, z=ABOVE_ALL - 2.0 * row)
            middle = beside(at, 2.5 + 0.42 * len(arrow.text), 0.0)  # rviz centres text.
            yield shapes.text("wind", 1 + row, middle, arrow.text, 1.7, colour("wind"))
            if arrow.direction:
                ends += shapes.arrow(at, math.atan2(arrow.direction[1], arrow.direction[0]), -1.6, 1.6)
        yield from shapes.segments("wind", 0, ends, 0.25, colour("wind"))

    def _fence(self, fence: Geofence, index: int, in_force: bool) -> Iterator[Any]:
        """Its floor and its ceiling and, while it is in force, its walls."""
        frame, box, first, tint = self._frame, self._backdrop.box, _MARKERS_A_FENCE * index, colour_of(fence)
        if not (sketch := sketch_of(fence, box, _FENCE_REACH * box.span_m)):
            return
        floor, ceiling = map(frame.level, fence.levels_m)
        feet, heads = self._ends(sketch.sides, floor), self._ends(sketch.sides, ceiling)
        posts = list(zip(feet, heads, strict=True))[:: 2 * (1 + len(sketch.sides) // _MOST_POSTS)]
        edges = self._ends(sketch.outline, floor) + self._ends(sketch.outline, ceiling)
        edges += [end for post in posts for end in post]
        yield from shapes.segments("geofences", first, edges, 0.2, colour(tint, 0.9 if in_force else 0.15))
        caption = caption_of(fence, self._backdrop.scale)
        at = beside(frame.point(*sketch.top_m), 0.0, 0.5 + 0.9 * len(caption), ceiling)
        yield shapes.text("geofences", first + 1, at, "\n".join(caption), 1.5, colour(tint, 1.0 if in_force else 0.4))
        if not in_force:
            return
        yield from shapes.segments("geofences", first + 2, self._ends(sketch.hatching, floor), 0.14, colour(tint, 0.4))
        if feet and floor < ceiling:
            quads = zip(feet[::2], feet[1::2], heads[1::2], heads[::2], strict=True)
            walls = [quad[corner] for quad in quads for corner in (0, 1, 2, 0, 2, 3)]
            yield shapes.surface("geofences", first + 3, walls, colour(tint, 0.16 if fence.keep == "out" else 0.04))

    def _ends(self, lines_m: Lines, z: float) -> list[Any]:
        return [beside(self._frame.point(*end_m), 0.0, 0.0, z) for end_m in lines_m.reshape(-1, 2).tolist()]
