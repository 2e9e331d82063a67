"""Paths as timed points over the ground with a profile of levels, and how near two of them come."""

import math
from typing import Annotated, NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.common.records import Floats, layout
from air_sat_core.geometry.plane import ROUNDING_M, larger, level_window, smaller
from air_sat_core.model.state import RouteColumn
from air_sat_core.planners.intent.manoeuvres import NUMBERS

MAX_POINTS = 40
Column = Annotated[Floats, MAX_POINTS]
_LEAST_SPAN_STEPS = 0.01
_SAME_CLIMB_M_S = 1e-6
_NEXT = np.uint64(1)
"""A signed 1 would turn an unsigned index into a float."""


class Path(Protocol):
    """Each point has the velocity to the next, and each level the rate of climb. The last level is held."""

    points: int
    levels: int
    low_m: float
    high_m: float
    least_span_s: float
    arrival_s: float
    """When it reaches the last point of the route that is known, even if its points run out first."""
    price_s: float
    """What it costs besides time: fuel, and waypoints that it passes wide."""
    level_free_price_s: float
    """The part of that which no level changes."""
    rejoins_s: float
    """When its course ends."""
    ruled_out_s: float
    """Of one that was weighed and refused: the reason is past by then, so all that begin alike share it."""
    manoeuvre: Annotated[Floats, NUMBERS]
    """Of one of our own: that for which its points were drawn."""
    time_s: Column
    east_m: Column
    north_m: Column
    east_m_s: Column
    north_m_s: Column
    level_time_s: Column
    up_m: Column
    climb_m_s: Column
    leg_end_s: RouteColumn
    """When it is done with each point of the route."""


PATH = layout(Path)


class Gap(NamedTuple):
    """When two paths count as level."""

    vertical_m: float
    lag_s: float
    """By how much a climb or descent may be early or late."""
    most_slack_m: float
    """The most that this adds to the vertical minimum, so that levelling off at the next flight level is clear."""
    drift_m: float = 0.0
    """More while either climbs or descends, if their levels overlap at all."""


@kernel
def begin(path: Path, step_s: float) -> None:
    path.points, path.levels, path.least_span_s = 0, 0, _LEAST_SPAN_STEPS * step_s


@inlined_kernel
def add_point(path: Path, time_s: float, east_m: float, north_m: float) -> None:
    """Extend the path. A point that is no later than the last, or that does not fit, is left out."""
    last = path.points - 1
    if last >= 0:
        span_s = time_s - path.time_s[last]
        if span_s < path.least_span_s or path.points == MAX_POINTS:
            return
        path.east_m_s[last] = (east_m - path.east_m[last]) / span_s
        path.north_m_s[last] = (north_m - path.north_m[last]) / span_s
    path.time_s[last + 1], path.east_m[last + 1], path.north_m[last + 1] = time_s, east_m, north_m
    path.east_m_s[last + 1] = path.north_m_s[last + 1] = 0.0
    path.points += 1


@kernel
def add_level(path: Path, time_s: float, up_m: float) -> None:
    """As `add_point`, for the profile. One that goes on as the last did takes its place."""
    last = path.levels - 1
    if last < 0:
        path.low_m = path.high_m = up_m
    else:
        span_s = time_s - path.level_time_s[last]
        if span_s < path.least_span_s or path.levels == MAX_POINTS:
            return
        climb_m_s = (up_m - path.up_m[last]) / span_s
        if last and abs(climb_m_s - path.climb_m_s[last - 1]) < _SAME_CLIMB_M_S:
            last -= 1
        else:
            path.climb_m_s[last] = climb_m_s
        path.low_m, path.high_m = min(path.low_m, up_m), max(path.high_m, up_m)
    path.level_time_s[last + 1], path.up_m[last + 1], path.climb_m_s[last + 1] = time_s, up_m, 0.0
    path.levels = last + 2


@kernel
def end_of(path: Path) -> float:
    return path.time_s[path.points - 1]


@inlined_kernel
def _leg_at(path: Path, time_s: float) -> np.uint64:
    """The point at which it begins. The first and the last leg go on for ever."""
    point = 0
    while point < path.points - 2 and path.time_s[point + 1] <= time_s:
        point += 1
    return np.uint64(point)


@kernel
def position_at(path: Path, time_s: float) -> tuple[float, float]:
    point = _leg_at(path, time_s)
    since_s = time_s - path.time_s[point]
    return path.east_m[point] + path.east_m_s[point] * since_s, path.north_m[point] + path.north_m_s[point] * since_s


@kernel
def level_at(path: Path, time_s: float) -> float:
    level = 0
    while level < path.levels - 1 and path.level_time_s[level + 1] <= time_s:
        level += 1
    return path.up_m[level] + path.climb_m_s[level] * (time_s - path.level_time_s[level])


@kernel
def _pass_over_ground(one: Path, other: Path, from_s: float, last_s: float, enough_m: float) -> tuple[float, float]:
    """The closest pass and its time, or the first that is nearer than `enough_m`."""
    least, least_s, a, b = math.inf, from_s, _leg_at(one, from_s), _leg_at(other, from_s)
    last_s = smaller(last_s, smaller(end_of(one), end_of(other)))
    while (from_s < last_s) & (least >= enough_m**2):  # No branch inside, since none could be predicted.
        a_s, b_s = from_s - one.time_s[a], from_s - other.time_s[b]
        east_m = other.east_m[b] + other.east_m_s[b] * b_s - one.east_m[a] - one.east_m_s[a] * a_s
        north_m = other.north_m[b] + other.north_m_s[b] * b_s - one.north_m[a] - one.north_m_s[a] * a_s
        east_m_s, north_m_s = other.east_m_s[b] - one.east_m_s[a], other.north_m_s[b] - one.north_m_s[a]
        a_until_s, b_until_s = one.time_s[a + _NEXT], other.time_s[b + _NEXT]
        until_s = smaller(smaller(a_until_s, b_until_s), last_s)
        closing = -(east_m * east_m_s + north_m * north_m_s) / (east_m_s**2 + north_m_s**2 + 1e-12)
        span_s = smaller(larger(closing, 0.0), until_s - from_s)
        squared = (east_m + east_m_s * span_s) ** 2 + (north_m + north_m_s * span_s) ** 2
        least_s, least = from_s + span_s if squared < least else least_s, smaller(squared, least)
        a, b, from_s = a + np.uint64(a_until_s <= b_until_s), b + np.uint64(b_until_s <= a_until_s), until_s
    return math.sqrt(least), least_s


@inlined_kernel
def _next_level_s(path: Path, level: int) -> float:
    return path.level_time_s[level + 1] if level < path.levels - 1 else math.inf


@kernel
def _pass(one: Path, other: Path, from_s: float, last_s: float, gap: Gap, enough_m: float) -> tuple[float, float]:
    """As `_pass_over_ground`, over the times at which they are level."""
    least_m, least_s, time_s = math.inf, from_s, from_s
    if max(one.low_m - other.high_m, other.low_m - one.high_m) >= gap.vertical_m + gap.most_slack_m:
        return least_m, least_s
    if max(one.high_m - other.low_m, other.high_m - one.low_m) < gap.vertical_m - ROUNDING_M:
        return _pass_over_ground(one, other, from_s, last_s, enough_m)
    a = b = 0
    while time_s < last_s and least_m >= enough_m:
        while _next_level_s(one, a) <= time_s:
            a += 1
        while _next_level_s(other, b) <= time_s:
            b += 1
        until_s = min(_next_level_s(one, a), _next_level_s(other, b), last_s)
        ours_m_s, theirs_m_s = one.climb_m_s[a], other.climb_m_s[b]
        above_m = other.up_m[b] + theirs_m_s * (time_s - other.level_time_s[b])
        above_m -= one.up_m[a] + ours_m_s * (time_s - one.level_time_s[a])
        slack_m = min((abs(ours_m_s) + abs(theirs_m_s)) * gap.lag_s, gap.most_slack_m)
        slack_m += gap.drift_m * (slack_m > ROUNDING_M)
        first_s, end_s = level_window(above_m, theirs_m_s - ours_m_s, gap.vertical_m + slack_m, until_s - time_s)
        if first_s <= end_s:
            lag_s = gap.lag_s if slack_m else 0.0
            first_s, end_s = max(time_s + first_s - lag_s, from_s), min(time_s + end_s + lag_s, last_s)
            miss_m, at_s = _pass_over_ground(one, other, first_s, end_s, enough_m)
            if miss_m < least_m:
                least_m, least_s = miss_m, at_s
        time_s = until_s
    return least_m, least_s


@kernel
def closest_pass(one: Path, other: Path, from_s: float, last_s: float, gap: Gap) -> tuple[float, float]:
    """Least distance while two paths are level, from `from_s` until `last_s` or the end of either, and its time."""
    return _pass(one, other, from_s, last_s, gap, 0.0)


@inlined_kernel
def time_within(one: Path, other: Path, from_s: float, last_s: float, gap: Gap, radius_m: float) -> float:
    """An early time at which they are inside `radius_m`. Infinite if there is none."""
    miss_m, at_s = _pass(one, other, from_s, last_s, gap, radius_m - ROUNDING_M)
    return at_s if miss_m < radius_m else math.inf


@inlined_kernel
def passes_within(one: Path, other: Path, from_s: float, last_s: float, gap: Gap, radius_m: float) -> bool:
    return time_within(one, other, from_s, last_s, gap, radius_m) < math.inf


@kernel
def first_within(
    one: Path, other: Path, from_s: float, inside_s: float, gap: Gap, radius_m: float, scale: float
) -> float:
    """About when two paths that are inside `radius_m` at `inside_s` first come that close."""
    while inside_s - from_s > 2.0 * scale:
        middle_s = (from_s + inside_s) / 2.0
        miss_m, at_s = closest_pass(one, other, from_s, middle_s, gap)
        from_s, inside_s = (from_s, at_s) if miss_m < radius_m else (middle_s, inside_s)
    return from_s
