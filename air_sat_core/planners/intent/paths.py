"""Paths as the timed points of an intent, and how near two of them come."""

import math
from typing import NamedTuple, Protocol

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.common.records import layout
from air_sat_core.geometry.plane import ROUNDING_M, clamp
from air_sat_core.model.state import MAX_INTENT_POINTS, IntentColumn, RouteColumn, State

_LEAST_SPAN_STEPS = 0.01


class Manoeuvre(NamedTuple):
    """Turn to a heading, hold it until a time, and then fly the route."""

    heading_rad: float
    until_s: float


DIRECT = Manoeuvre(0.0, -math.inf)


class Path(Protocol):
    """Timed points, and the velocity from each to the next."""

    points: int
    time_s: IntentColumn
    east_m: IntentColumn
    north_m: IntentColumn
    east_m_s: IntentColumn
    north_m_s: IntentColumn
    least_span_s: float
    arrival_s: float
    """What it costs: when it reaches the last point of the route that is known, even if its points run out first."""
    rejoins_s: float
    """When its manoeuvre ends."""
    leg_end_s: RouteColumn
    """When it is done with each point of the route."""


PATH = layout(Path)


@kernel
def begin(path: Path, step_s: float) -> None:
    path.points, path.least_span_s = 0, _LEAST_SPAN_STEPS * step_s


@inlined_kernel
def add_point(path: Path, time_s: float, east_m: float, north_m: float) -> None:
    """Extend the path. A point that is no later than the last, or that does not fit, is left out."""
    last = path.points - 1
    if last >= 0:
        span_s = time_s - path.time_s[last]
        if span_s < path.least_span_s or path.points == MAX_INTENT_POINTS:
            return
        path.east_m_s[last] = (east_m - path.east_m[last]) / span_s
        path.north_m_s[last] = (north_m - path.north_m[last]) / span_s
    path.time_s[last + 1], path.east_m[last + 1], path.north_m[last + 1] = time_s, east_m, north_m
    path.east_m_s[last + 1] = path.north_m_s[last + 1] = 0.0
    path.points += 1


@kernel
def end_of(path: Path) -> float:
    return path.time_s[path.points - 1]


@kernel
def position_at(path: Path, time_s: float) -> tuple[float, float]:
    point = 0
    while point < path.points - 2 and path.time_s[point + 1] <= time_s:
        point += 1
    since_s = time_s - path.time_s[point]
    return path.east_m[point] + path.east_m_s[point] * since_s, path.north_m[point] + path.north_m_s[point] * since_s


@kernel
def level_at(path: Path, own: State, time_s: float) -> float:
    """That of the route, on a path of our own."""
    from_s, up_m = own.time_s, own.cruise_up_m
    for leg in range(own.route_length):
        until_s = path.leg_end_s[leg]
        if time_s < until_s:
            return up_m + (own.route_up_m[leg] - up_m) * clamp((time_s - from_s) / (until_s - from_s), 0.0, 1.0)
        from_s, up_m = until_s, own.route_up_m[leg]
    return up_m


@kernel
def _pass(one: Path, other: Path, from_s: float, last_s: float, enough_m: float) -> tuple[float, float]:
    """The closest pass and its time, or the first that is nearer than `enough_m`."""
    least, least_s = math.inf, from_s
    a = b = 0
    while True:
        while a < one.points - 1 and one.time_s[a + 1] <= from_s:
            a += 1
        while b < other.points - 1 and other.time_s[b + 1] <= from_s:
            b += 1
        if a >= one.points - 1 or b >= other.points - 1 or from_s >= last_s or least < enough_m**2:
            return math.sqrt(least), least_s
        a_s, b_s = from_s - one.time_s[a], from_s - other.time_s[b]
        east_m = other.east_m[b] + other.east_m_s[b] * b_s - one.east_m[a] - one.east_m_s[a] * a_s
        north_m = other.north_m[b] + other.north_m_s[b] * b_s - one.north_m[a] - one.north_m_s[a] * a_s
        east_m_s, north_m_s = other.east_m_s[b] - one.east_m_s[a], other.north_m_s[b] - one.north_m_s[a]
        until_s = min(one.time_s[a + 1], other.time_s[b + 1], last_s)
        closing = -(east_m * east_m_s + north_m * north_m_s) / (east_m_s**2 + north_m_s**2 + 1e-12)
        span_s = min(max(closing, 0.0), until_s - from_s)
        squared = (east_m + east_m_s * span_s) ** 2 + (north_m + north_m_s * span_s) ** 2
        if squared < least:
            least, least_s = squared, from_s + span_s
        from_s = until_s


@kernel
def closest_pass(one: Path, other: Path, from_s: float, last_s: float) -> tuple[float, float]:
    """Least distance between two paths from `from_s` until `last_s` or the end of either, and its time."""
    return _pass(one, other, from_s, last_s, 0.0)


@kernel
def passes_within(one: Path, other: Path, from_s: float, last_s: float, radius_m: float) -> bool:
    return _pass(one, other, from_s, last_s, radius_m - ROUNDING_M)[0] < radius_m


@kernel
def first_within(one: Path, other: Path, from_s: float, inside_s: float, radius_m: float, scale: float) -> float:
    """About when two paths that are inside `radius_m` at `inside_s` first come that close."""
    while inside_s - from_s > 2.0 * scale:
        middle_s = (from_s + inside_s) / 2.0
        miss_m, at_s = closest_pass(one, other, from_s, middle_s)
        from_s, inside_s = (from_s, at_s) if miss_m < radius_m else (middle_s, inside_s)
    return from_s
