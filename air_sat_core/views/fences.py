"""A geofence as lines and words. Shapely is slow to load, so a run without fences does without it."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.model.geofence import Geofence
from air_sat_core.views.framing import Box
from air_sat_core.views.scale import Scale, plainly

Lines: TypeAlias = Floats
"""Straight lines, in metres: by line, then start and end, then east and north."""

_HATCHES_A_SPAN, _DASHES_A_SPAN = 70, 100


class Sketch(NamedTuple):
    """The part of a fence that lies in a picture."""

    sides: Lines
    outline: Lines
    """Whole for a fence to keep out of, and dashed for one to stay in."""
    hatching: Lines
    """Only of a fence to keep out of."""
    top_m: tuple[float, float]


def colour_of(fence: Geofence) -> str:
    return f"keep_{fence.keep}"


def is_in_force(fence: Geofence, time_s: float) -> bool:
    from_s, until_s = fence.times_s
    return from_s <= time_s < until_s


def caption_of(fence: Geofence, scale: Scale) -> list[str]:
    """Its name, and then any levels and times."""
    levels = (None if up_m is None else plainly(up_m, scale.units.height) for up_m in (fence.floor_m, fence.ceiling_m))
    times = (None if time_s is None else f"{time_s:,.10g} s" for time_s in (fence.from_s, fence.until_s))
    limits = _range(("above", "below"), *levels), _range(("from", "until"), *times)
    return [f"{fence.id}: keep {fence.keep}", *filter(None, [", ".join(filter(None, limits))])]


def rings_of(fence: Geofence, tolerance_m: float) -> list[Floats]:
    """Closed, and to be filled by the even-odd rule."""
    return _rings(fence.area().simplify(tolerance_m))


def top_of(rings: list[Floats]) -> tuple[float, float]:
    """Where a caption stands: on the outline, as far north as it goes and then as near its middle."""
    corners = np.concatenate(rings)
    north_m = corners[:, 1].max()
    highest_m = corners[corners[:, 1] >= north_m - 1e-6, 0]
    return float(highest_m.min() + highest_m.max()) / 2.0, float(north_m)


def sketch_of(fence: Geofence, box: Box, reach_m: float) -> Sketch | None:
    """Within `reach_m` of the centre of `box`, each way. None if no part of it is."""
    import shapely

    east_m, north_m = box.centre_m
    window = shapely.box(east_m - reach_m, north_m - reach_m, east_m + reach_m, north_m + reach_m)
    area = fence.area().simplify(box.span_m / 3_000.0)
    if not (rings := _rings(shown := area & window)):
        return None
    edge = shapely.MultiLineString(_rings(area)) & window
    if fence.keep == "in":
        dashes = _lines(edge.segmentize(box.span_m / _DASHES_A_SPAN))
        dashes[:, 1] += 0.4 * (dashes[:, 0] - dashes[:, 1])
        return Sketch(_lines(edge), dashes, np.zeros((0, 2, 2)), top_of(rings))
    west_m, south_m, east_m, north_m = shown.bounds
    tall_m = north_m - south_m
    feet_m = np.arange(west_m - tall_m, east_m, math.sqrt(2.0) * box.span_m / _HATCHES_A_SPAN)
    slants = shapely.MultiLineString([((foot_m, south_m), (foot_m + tall_m, north_m)) for foot_m in feet_m])
    return Sketch(_lines(edge), _lines(edge), _lines(slants & shown), top_of(rings))


def _range(words: tuple[str, str], first: str | None, last: str | None) -> str:
    if first and last:
        return f"{first.partition(' ')[0]} to {last}"
    return f"{words[0]} {first}" if first else f"{words[1]} {last}" if last else ""


def _rings(area: Any) -> list[Floats]:
    import shapely

    return list(map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(area))))


def _lines(geometry: Any) -> Lines:
    import shapely

    points, parts = shapely.get_coordinates(shapely.get_parts(geometry), return_index=True)
    lines: Lines = np.stack((points[:-1], points[1:]), axis=1)[parts[:-1] == parts[1:]]
    return lines
