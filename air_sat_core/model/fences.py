"""Geofences as arrays, and whether a straight flight breaches one."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.geometry.plane import ROUNDING_M, closest_approach, length
from air_sat_core.model.command import IntentPoint
from air_sat_core.model.geofence import Geofence


class Fence(Protocol):
    keeps_in: bool
    first_side: int
    end_side: int
    radius_m: float
    """Of a circle, which has no sides, and lies in the middle of its box."""
    west_m: float
    east_m: float
    south_m: float
    north_m: float
    floor_m: float
    ceiling_m: float
    from_s: float
    until_s: float


FENCE = layout(Fence)


class Fences(NamedTuple):
    fences: Records
    sides: Floats
    """A row for each side of a polygon: the east and north of one end, and of the other."""


def compile_fences(geofences: Sequence[Geofence]) -> Fences:
    rows, sides = [], list[tuple[float, ...]]()
    for fence in geofences:
        first = len(sides)
        sides += [(*a, *b) for ring in fence.outline_m for a, b in pairwise((*ring, ring[0])) if a != b]
        shape = (first, len(sides), fence.radius_m or 0.0, *fence.bounds_m)
        rows.append((fence.keep == "in", *shape, *fence.levels_m, *fence.times_s))
    return Fences(np.array(rows, FENCE), np.array(sides, np.float64).reshape(-1, 4))


@inner_kernel
def _distance_to(east_m: float, north_m: float, side: Floats) -> float:
    return closest_approach(side[0] - east_m, side[1] - north_m, side[2] - side[0], side[3] - side[1], 0.0, 1.0)[1]


@inner_kernel
def clearance(fence: Fence, sides: Floats, east_m: float, north_m: float) -> float:
    """How far a point is from the outline, on the side that is allowed. Negative on the other."""
    if fence.radius_m:
        middle_east_m, middle_north_m = (fence.west_m + fence.east_m) / 2.0, (fence.south_m + fence.north_m) / 2.0
        outside_m = length(east_m - middle_east_m, north_m - middle_north_m) - fence.radius_m
    else:
        outside_m, is_inside = math.inf, False
        for side in sides[fence.first_side : fence.end_side]:
            outside_m = min(outside_m, _distance_to(east_m, north_m, side))
            if (side[1] > north_m) != (side[3] > north_m):
                is_inside ^= east_m < side[0] + (north_m - side[1]) * (side[2] - side[0]) / (side[3] - side[1])
        outside_m *= -1.0 if is_inside else 1.0
    return -outside_m if fence.keeps_in else outside_m


@inner_kernel
def _between(start: IntentPoint, end: IntentPoint, share: float) -> IntentPoint:
    return IntentPoint(
        start.time_s + (end.time_s - start.time_s) * share,
        start.east_m + (end.east_m - start.east_m) * share,
        start.north_m + (end.north_m - start.north_m) * share,
        start.up_m + (end.up_m - start.up_m) * share,
    )


@inner_kernel
def _shares_within(first: float, last: float, low: float, high: float) -> tuple[float, float]:
    """From and to what share of the way a value is between two bounds. Nowhere, if the first is the greater."""
    if first == last:
        return (0.0, 1.0) if low < first < high else (1.0, 0.0)
    at_low, at_high = (low - first) / (last - first), (high - first) / (last - first)
    return max(min(at_low, at_high), 0.0), min(max(at_low, at_high), 1.0)


@inner_kernel
def _next_crossing(fence: Fence, sides: Floats, start: IntentPoint, end: IntentPoint, after: float) -> float:
    """The least share of the way beyond `after` at which it meets a side, or 1."""
    east_m, north_m, soonest = end.east_m - start.east_m, end.north_m - start.north_m, 1.0
    for side in sides[fence.first_side : fence.end_side]:
        side_east_m, side_north_m = side[2] - side[0], side[3] - side[1]
        to_east_m, to_north_m = side[0] - start.east_m, side[1] - start.north_m
        across = east_m * side_north_m - north_m * side_east_m
        if across:
            share = (to_east_m * side_north_m - to_north_m * side_east_m) / across
            if after < share < soonest and -1e-9 <= (to_east_m * north_m - to_north_m * east_m) / across <= 1.0 + 1e-9:
                soonest = share
    return soonest


@inner_kernel
def _strays(fence: Fence, sides: Floats, start: IntentPoint, end: IntentPoint, margin_m: float) -> bool:
    """Whether it has less than this clearance anywhere, whatever its level."""
    least_m = margin_m - ROUNDING_M
    if not fence.keeps_in and (
        max(start.east_m, end.east_m) < fence.west_m - margin_m
        or min(start.east_m, end.east_m) > fence.east_m + margin_m
        or max(start.north_m, end.north_m) < fence.south_m - margin_m
        or min(start.north_m, end.north_m) > fence.north_m + margin_m
    ):
        return False
    for point in (start, end):
        if clearance(fence, sides, point.east_m, point.north_m) < least_m:
            return True
    east_m, north_m = end.east_m - start.east_m, end.north_m - start.north_m
    if fence.radius_m:
        from_east_m = start.east_m - (fence.west_m + fence.east_m) / 2.0
        from_north_m = start.north_m - (fence.south_m + fence.north_m) / 2.0
        miss_m = closest_approach(from_east_m, from_north_m, east_m, north_m, 0.0, 1.0)[1]
        return not fence.keeps_in and miss_m - fence.radius_m < least_m
    if margin_m > 0.0:  # Two lines that do not cross are nearest at an end of one of them.
        for side in sides[fence.first_side : fence.end_side]:
            if (
                closest_approach(start.east_m - side[0], start.north_m - side[1], east_m, north_m, 0.0, 1.0)[1]
                < least_m
            ):
                return True
    reached = 0.0
    while reached < 1.0:  # Between two crossings it is wholly on one side.
        crossing = _next_crossing(fence, sides, start, end, reached)
        middle, reached = _between(start, end, (reached + crossing) / 2.0), crossing
        if clearance(fence, sides, middle.east_m, middle.north_m) < least_m:
            return True
    return False


@inner_kernel
def breaches(fence: Fence, sides: Floats, start: IntentPoint, end: IntentPoint, margin_m: float) -> bool:
    """Whether a straight flight is ever on the wrong side of a fence, or within `margin_m` of its outline."""
    first, last = _shares_within(start.time_s, end.time_s, fence.from_s, fence.until_s)
    if first >= last:
        return False
    start, end = _between(start, end, first), _between(start, end, last)
    if fence.keeps_in:
        low_m, high_m = min(start.up_m, end.up_m), max(start.up_m, end.up_m)
        is_beyond = low_m < fence.floor_m - ROUNDING_M or high_m > fence.ceiling_m + ROUNDING_M
        return is_beyond or _strays(fence, sides, start, end, margin_m)
    first, last = _shares_within(start.up_m, end.up_m, fence.floor_m + ROUNDING_M, fence.ceiling_m - ROUNDING_M)
    return first < last and _strays(fence, sides, _between(start, end, first), _between(start, end, last), margin_m)
