"""Which of many straight lines meet a shape. Shapely would make an object of each, which is far slower."""

from typing import Any

import numpy as np
import shapely

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.common.records import Flags, Floats, Integers

_RUN = 16
"""Up to so many sides in a row, of one ring, share a bounding box."""
_ROOMY_HALF = 0.501
"""So that rounding loses no line that touches a corner of a box."""


class Outline:
    def __init__(self, shape: Any) -> None:
        shapely.prepare(shape)
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
        rings = [np.hstack((ring[:-1], ring[1:])) for ring in rings]
        runs = [sides[first : first + _RUN] for sides in rings for first in range(0, len(sides), _RUN)]
        self.shape, self._sides = shape, np.concatenate([np.zeros((0, 4)), *runs])
        self._starts, ends = np.cumsum([0, *map(len, runs)]), (run.reshape(-1, 2) for run in runs)
        self._boxes = np.array([(*points.min(axis=0), *points.max(axis=0)) for points in ends]).reshape(-1, 4)

    def meets(self, lines: Floats) -> Flags:
        """A line is a row of east and north at its start, and then at its end. To touch is to meet."""
        is_met = np.zeros(len(lines), np.bool_)
        _mark_crossings(lines, self._sides, self._boxes, self._starts, is_met)
        is_met[~is_met] = shapely.intersects_xy(self.shape, *lines[~is_met, :2].T)  # It may lie wholly inside.
        return is_met


@inner_kernel
def _side_of(lines: Floats, line: int, east_m: float, north_m: float) -> float:
    """Positive to the left."""
    along_east_m, along_north_m = lines[line, 2] - lines[line, 0], lines[line, 3] - lines[line, 1]
    return along_east_m * (north_m - lines[line, 1]) - along_north_m * (east_m - lines[line, 0])


@inner_kernel
def _straddles(lines: Floats, line: int, others: Floats, other: int) -> bool:
    start = _side_of(lines, line, others[other, 0], others[other, 1])
    return start * _side_of(lines, line, others[other, 2], others[other, 3]) <= 0.0


@inner_kernel
def _overlaps(lines: Floats, line: int, others: Floats, other: int) -> bool:
    """Their bounding boxes."""
    overlaps = True
    for axis in range(2):
        overlaps &= min(lines[line, axis], lines[line, axis + 2]) <= max(others[other, axis], others[other, axis + 2])
        overlaps &= max(lines[line, axis], lines[line, axis + 2]) >= min(others[other, axis], others[other, axis + 2])
    return overlaps


@inner_kernel
def _may_meet(lines: Floats, line: int, boxes: Floats, run: int) -> bool:
    east_m, north_m = (boxes[run, 0] + boxes[run, 2]) / 2.0, (boxes[run, 1] + boxes[run, 3]) / 2.0
    reach = abs(lines[line, 2] - lines[line, 0]) * (boxes[run, 3] - boxes[run, 1])
    reach += abs(lines[line, 3] - lines[line, 1]) * (boxes[run, 2] - boxes[run, 0])
    return abs(_side_of(lines, line, east_m, north_m)) <= _ROOMY_HALF * reach and _overlaps(lines, line, boxes, run)


@inner_kernel
def _crosses(lines: Floats, line: int, sides: Floats, boxes: Floats, starts: Integers) -> bool:
    for run in range(len(boxes)):
        for side in range(starts[run], starts[run + 1] if _may_meet(lines, line, boxes, run) else 0):
            is_across = _straddles(lines, line, sides, side) and _straddles(sides, side, lines, line)
            if is_across and _overlaps(lines, line, sides, side):
                return True
    return False


@inner_kernel
def _mark_crossings(lines: Floats, sides: Floats, boxes: Floats, starts: Integers, is_met: Flags) -> None:
    for line in range(len(lines)):
        is_met[line] = _crosses(lines, line, sides, boxes, starts)
