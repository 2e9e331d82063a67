"""Lines through points in the plane, east and north in nautical miles."""

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from air_sat_core.common.records import Floats

Vector: TypeAlias = tuple[float, float]


def direction_of(heading_rad: float) -> Vector:
    return math.cos(heading_rad), math.sin(heading_rad)


def towards(start: Vector, end: Vector) -> Vector:
    """The unit vector from one point to another; east, if they are the same."""
    return direction_of(math.atan2(end[1] - start[1], end[0] - start[0]))


def moved(point: Vector, direction: Vector, distance_nmi: float) -> Vector:
    return point[0] + direction[0] * distance_nmi, point[1] + direction[1] * distance_nmi


def within(points: Sequence[Vector], radius_nmi: float) -> list[Vector]:
    """The line up to where it first leaves a circle about the origin. It starts inside."""
    for index, (start, end) in enumerate(pairwise(points)):
        if math.hypot(*end) > radius_nmi:
            direction = towards(start, end)
            outwards_nmi = start[0] * direction[0] + start[1] * direction[1]
            reach_nmi = math.sqrt(outwards_nmi**2 + radius_nmi**2 - math.hypot(*start) ** 2) - outwards_nmi
            return [*points[: index + 1], moved(start, direction, reach_nmi)]
    return list(points)


def corners(places: Floats, clock: Floats, tolerance: float, most: int, fixed: Sequence[int] = ()) -> list[int]:
    """The indices of a line's ends, and of up to `most` points that keep it within the tolerance (Douglas-Peucker).

    A point is compared with where the shortcut is at its `clock`, so a leg that is flown back again is kept.
    So are the `fixed` indices.
    """
    kept = {0, len(places) - 1, *fixed}
    worst: list[tuple[float, int, int, int]] = []

    def examine(first: int, last: int) -> None:
        if last - first > 1 and clock[last] > clock[first]:
            share = (clock[first:last] - clock[first]) / (clock[last] - clock[first])
            shortcut = places[first] + np.outer(share, places[last] - places[first])
            errors = np.hypot.reduce(shortcut - places[first:last], axis=1)
            if errors.max() > tolerance:
                heapq.heappush(worst, (-errors.max(), first, first + int(errors.argmax()), last))

    for ends in pairwise(sorted(kept)):
        examine(*ends)
    while worst and len(kept) < most + 2:
        _, first, middle, last = heapq.heappop(worst)
        kept.add(middle)
        examine(first, middle)
        examine(middle, last)
    return sorted(kept)
