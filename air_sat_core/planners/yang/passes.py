"""The relative motion of pairs, cut into straight pieces, on which separation can be judged exactly."""

from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Floats, Integers
from air_sat_core.geometry.plane import ROUNDING_M
from air_sat_core.planners.yang.paths import START, TINY, Paths, Points, dot

ESCAPE_S = 120.0
"""A pair that is too close already must come no closer for this long, and be clear afterwards."""
_CREEP_M = 1.0


class Passes(NamedTuple):
    """A row for each span of time in which two aircraft fly straight, within the vertical minimum."""

    pairs: Integers
    """Two rows of the paths."""
    times_s: Floats
    """Its beginning and end."""
    ends_m: Points
    """The first aircraft as seen from the second, at those times."""
    most_m: Floats
    """No more separation than this can be asked of it."""


def passes_of(paths: Paths, pairs: Integers, until_s: Floats | float, vertical_m: float, close_m: float) -> Passes:
    """From the start of the paths. Pairs that start within `close_m` are given time to escape."""
    one, other = pairs.T
    now_s = paths.times_s[one, START]
    apart_m = abs(paths.points_m[one, START] - paths.points_m[other, START])
    is_close = (apart_m < close_m) & (abs(paths.up_m[one] - paths.up_m[other]) < vertical_m - ROUNDING_M)
    escaped_s = now_s + ESCAPE_S * is_close
    last_s = np.minimum(until_s, paths.end_s[pairs].min(axis=1))
    knots_s = np.column_stack((paths.times_s[one], paths.times_s[other], paths.level_s[pairs], escaped_s))
    knots_s = np.sort(np.minimum(knots_s, last_s[:, None]))
    pair, piece = np.nonzero(np.diff(knots_s) > TINY)
    times_s = np.column_stack((knots_s[pair, piece], knots_s[pair, piece + 1]))

    above_m = paths.height_m(one[pair], times_s) - paths.height_m(other[pair], times_s)
    times_s = times_s[:, :1] + np.diff(times_s) * _level_shares(above_m, vertical_m - ROUNDING_M)
    is_level = times_s[:, 1] > times_s[:, 0]
    pair, times_s = pair[is_level], times_s[is_level]
    ends_m = paths.position_m(one[pair], times_s) - paths.position_m(other[pair], times_s)
    most_m = np.where(times_s[:, 0] < escaped_s[pair], apart_m[pair] - _CREEP_M, np.inf)
    return Passes(pairs[pair], times_s, ends_m, most_m)


def closest(ends_m: Points) -> tuple[Floats, Points]:
    """How far along each piece its closest approach is, from 0 to 1, and the relative position there."""
    first_m, along_m = ends_m[..., 0], ends_m[..., 1] - ends_m[..., 0]
    share = np.clip(-dot(first_m, along_m) / (dot(along_m, along_m) + TINY), 0.0, 1.0)
    return share, first_m + share * along_m


def _level_shares(above_m: Floats, limit_m: float) -> Floats:
    """From where to where on each piece a steadily changing height is within the limit."""
    gain_m = np.diff(above_m)
    gain_m[gain_m == 0.0] = TINY
    return np.sort(np.clip((np.array([-limit_m, limit_m]) - above_m[:, :1]) / gain_m, 0.0, 1.0))
