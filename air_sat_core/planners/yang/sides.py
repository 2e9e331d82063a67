"""The passing side of each pair, and the half-planes that it gives: the polytope P⁺ of eq. 2.

A straight piece of relative motion clears the disc of radius d if both of its ends lie beyond one tangent.
Any tangent is safe. The choice decides only how much of the safe region is left to the solver.
"""

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.planners.yang.passes import closest
from air_sat_core.planners.yang.paths import TINY, Points, cross, unit

_TIE = 0.02
"""A pair that would miss by less than this share of the separation has no side of its own."""
_GRAZE = 0.9
"""One that misses by more than this always keeps its side."""


def normals(ends_m: Points, freedom: Floats, separation_m: Floats, *, roundabout: bool) -> Points:
    """The outward normal of a tangent for each piece. `freedom` is how easily each of its ends can be moved.

    A pair passes on the side where it would pass anyway. On a tie, or in a `roundabout`, both turn right.
    The tangent is the one through the end that cannot be moved, a or b, or else through the stiffer end.
    """
    share, nearest_m = closest(ends_m)
    miss = abs(nearest_m) / separation_m
    direction = unit(ends_m[:, 1] - ends_m[:, 0])
    is_clockwise = cross(ends_m[:, 0], direction) < -_TIE * separation_m
    side = np.where(is_clockwise & ((miss > _GRAZE) | (not roundabout)), -1.0, 1.0)

    is_outside = abs(ends_m) >= separation_m[:, None]
    from_first = is_outside[:, 0] & ((freedom[:, 0] <= freedom[:, 1]) | ~is_outside[:, 1])
    pivot_m = np.where(from_first, ends_m[:, 0], ends_m[:, 1])
    swing_rad = np.arccos(np.minimum(separation_m / (abs(pivot_m) + TINY), 1.0))
    tangent = unit(pivot_m) * np.exp(1j * side * np.where(from_first, swing_rad, -swing_rad))

    # These need only be kept, or nudged, straight away from the disc.
    is_radial = (miss >= 1.0) | ((miss > _GRAZE) & ((share == 0.0) | (share == 1.0)))
    return np.where(is_radial, unit(nearest_m), np.where(is_outside.any(axis=1), tangent, -1j * side * direction))
