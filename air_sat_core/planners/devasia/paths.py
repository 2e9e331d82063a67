"""Paths of straight legs whose corners are flown by, on arcs. A point is east + north·i, in metres."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np

from air_sat_core.common.records import Records, layout

_SHORTEST_ARC_M = 1e-3


class Piece(Protocol):
    """A line or an arc, by its beginning. It ends where the next begins."""

    along_m: float
    east_m: float
    north_m: float
    heading_rad: float
    curvature_rad_m: float
    """Positive to the left."""


PIECE = layout(Piece)


def turns_rad(corners: Sequence[complex]) -> list[float]:
    """The heading change at each inner corner, positive to the left."""
    return [cmath.phase(after / before) for before, after in pairwise(end - start for start, end in pairwise(corners))]


def lead_m(turn_rad: float, radius_m: float) -> float:
    """How long before its corner a turn begins."""
    return radius_m * math.tan(abs(turn_rad) / 2.0)


def shortcut_m(turn_rad: float, radius_m: float) -> float:
    """How much shorter the arc is than the way through the corner."""
    return 2.0 * lead_m(turn_rad, radius_m) - radius_m * abs(turn_rad)


def flown_m(corners: Sequence[complex], radius_m: float) -> float:
    legs_m = sum(abs(end - start) for start, end in pairwise(corners))
    return legs_m - sum(shortcut_m(turn_rad, radius_m) for turn_rad in turns_rad(corners))


def pieces_of(corners: Sequence[complex], radius_m: float) -> Records:
    """The path as flown. The last piece begins at the last corner."""
    start, heading_rad, along_m = corners[0], cmath.phase(corners[1] - corners[0]), 0.0
    pieces = [(along_m, start.real, start.imag, heading_rad, 0.0)]
    for corner, turn_rad in zip(corners[1:-1], turns_rad(corners), strict=True):
        if radius_m * abs(turn_rad) < _SHORTEST_ARC_M:
            continue
        lead = lead_m(turn_rad, radius_m)
        entry = corner - cmath.rect(lead, heading_rad)
        along_m += abs(entry - start)
        pieces.append((along_m, entry.real, entry.imag, heading_rad, math.copysign(1.0 / radius_m, turn_rad)))
        along_m, heading_rad = along_m + radius_m * abs(turn_rad), heading_rad + turn_rad
        start = corner + cmath.rect(lead, heading_rad)
        pieces.append((along_m, start.real, start.imag, heading_rad, 0.0))
    pieces.append((along_m + abs(corners[-1] - start), corners[-1].real, corners[-1].imag, heading_rad, 0.0))
    return np.array(pieces, PIECE)
