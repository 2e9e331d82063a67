"""Trajectories as pipes in space and time: drawing them, and finding where two meet. Times count from now."""

import math
from typing import Annotated, Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, layout
from air_sat_core.geometry.plane import clamp, closest_approach, length, level_window, wrap
from air_sat_core.model.navigation import heading_to_reach
from air_sat_core.model.state import State
from air_sat_core.planners.krozel.settings import Constants
from air_sat_core.planners.papers import STEP_S

MAX_POINTS = 128
FAR_S = 7_200.0
"""No pipe is longer."""
ESCAPE_S = 60.0
"""A pair that is inside the minimum has this long to leave it…"""
_ESCAPE_SHARE = 0.75
"""…and must keep this share of its distance meanwhile: neither can turn at once."""
_CHORD_ERROR_M = 15.0
_TOLERANCE_M = 1.0

_Column = Annotated[Floats, MAX_POINTS]


class Pipe(Protocol):
    """Straight from point to point. It climbs for `climb_s`, and is level from then on."""

    address: int
    engaged: bool
    """It is being avoided, so a conflict with it counts however far off: one that is put off is not resolved."""
    strides: int
    """The work of drawing it: one for each straight leg and each step of a turn."""
    count: int
    up_m: float
    climb_m_s: float
    climb_s: float
    doubt_m: float
    """How far from this the aircraft may really be."""
    heading_rad: float
    """At the last point."""
    time_s: _Column
    east_m: _Column
    north_m: _Column


PIPE = layout(Pipe)


@kernel
def add_point(pipe: Pipe, time_s: float, east_m: float, north_m: float) -> None:
    if pipe.count < MAX_POINTS and (pipe.count == 0 or time_s > pipe.time_s[pipe.count - 1]):
        pipe.time_s[pipe.count], pipe.east_m[pipe.count], pipe.north_m[pipe.count] = time_s, east_m, north_m
        pipe.count += 1


@kernel
def last_point(pipe: Pipe) -> tuple[float, float, float]:
    return pipe.time_s[pipe.count - 1], pipe.east_m[pipe.count - 1], pipe.north_m[pipe.count - 1]


@kernel
def begin(pipe: Pipe, own: State) -> None:
    """Start a pipe where the aircraft is, on its way to its cruise level."""
    rise_m = own.cruise_up_m - own.up_m
    pipe.climb_s = abs(rise_m) / own.max_climb_m_s if own.max_climb_m_s > 0.0 else 0.0
    pipe.climb_m_s = rise_m / pipe.climb_s if pipe.climb_s > 0.0 else 0.0
    pipe.count = pipe.strides = 0
    pipe.up_m, pipe.doubt_m, pipe.heading_rad = own.up_m, 0.0, own.heading_rad
    add_point(pipe, 0.0, own.east_m, own.north_m)


@kernel
def extend(pipe: Pipe, own: State, to_east_m: float, to_north_m: float, reach_m: float, until_s: float) -> None:
    """Fly on, step by step as the aircraft would, until within `reach_m` of a point or until `until_s`."""
    time_s, east_m, north_m = last_point(pipe)
    step_m, turn_rad = own.speed_m_s * STEP_S, own.max_turn_rate_rad_s * STEP_S
    chord_s = STEP_S * math.sqrt(8.0 * _CHORD_ERROR_M / (step_m * turn_rad))
    while time_s < until_s and pipe.count < MAX_POINTS:
        left_m = length(to_east_m - east_m, to_north_m - north_m)
        if left_m <= reach_m:
            break
        bearing_rad, steps = math.atan2(to_north_m - north_m, to_east_m - east_m), 1.0
        if abs(wrap(bearing_rad - pipe.heading_rad)) <= turn_rad:
            add_point(pipe, time_s, east_m, north_m)
            pipe.heading_rad = bearing_rad
            steps = float(math.ceil(min((left_m - reach_m) / step_m, (until_s - time_s) / STEP_S)))
        else:
            wanted_rad = heading_to_reach(to_east_m - east_m, to_north_m - north_m, pipe.heading_rad, step_m / turn_rad)
            pipe.heading_rad += clamp(wrap(wanted_rad - pipe.heading_rad), -turn_rad, turn_rad)
        pipe.strides += 1
        time_s += steps * STEP_S
        east_m += steps * step_m * math.cos(pipe.heading_rad)
        north_m += steps * step_m * math.sin(pipe.heading_rad)
        if time_s - pipe.time_s[pipe.count - 1] >= chord_s:
            add_point(pipe, time_s, east_m, north_m)
    add_point(pipe, time_s, east_m, north_m)


@kernel
def motion_at(pipe: Pipe, leg: int, time_s: float) -> tuple[float, float, float, float]:
    """Position and velocity, on the leg that ends at the point `leg`."""
    span_s, since_s = pipe.time_s[leg] - pipe.time_s[leg - 1], time_s - pipe.time_s[leg - 1]
    east_m, north_m = pipe.east_m[leg - 1], pipe.north_m[leg - 1]
    east_m_s, north_m_s = (pipe.east_m[leg] - east_m) / span_s, (pipe.north_m[leg] - north_m) / span_s
    return east_m + east_m_s * since_s, north_m + north_m_s * since_s, east_m_s, north_m_s


@kernel
def _level_span(one: Pipe, other: Pipe, vertical_m: float, until_s: float) -> tuple[float, float]:
    """The first and the last time at which two are within `vertical_m`. Never, if the first is the later."""
    first_s, last_s, time_s, up_m = math.inf, 0.0, 0.0, other.up_m - one.up_m
    while time_s < until_s:
        end_s, climb_m_s = until_s, 0.0
        if time_s < one.climb_s:
            end_s, climb_m_s = min(end_s, one.climb_s), -one.climb_m_s
        if time_s < other.climb_s:
            end_s, climb_m_s = min(end_s, other.climb_s), climb_m_s + other.climb_m_s
        from_s, to_s = level_window(up_m, climb_m_s, vertical_m, end_s - time_s)
        if from_s <= to_s:
            first_s, last_s = min(first_s, time_s + from_s), time_s + to_s
        time_s, up_m = end_s, up_m + climb_m_s * (end_s - time_s)
    return first_s, last_s


@kernel
def _first_pass(one: Pipe, other: Pipe, time_s: float, until_s: float, radius_m: float) -> tuple[float, float]:
    """When two first come within `radius_m` in a span of time, and when they are then closest."""
    loss_s = closest_s = math.inf
    ours = theirs = min(one.count, 1)
    while time_s < until_s:
        while one.time_s[ours] <= time_s:
            ours += 1
        while other.time_s[theirs] <= time_s:
            theirs += 1
        end_s = min(until_s, min(one.time_s[ours], other.time_s[theirs]))
        we, they = motion_at(one, ours, time_s), motion_at(other, theirs, time_s)
        east_m, north_m, east_m_s, north_m_s = they[0] - we[0], they[1] - we[1], they[2] - we[2], they[3] - we[3]
        after_s, miss_m = closest_approach(east_m, north_m, east_m_s, north_m_s, 0.0, end_s - time_s)
        if miss_m < radius_m:
            outside = max(east_m * east_m + north_m * north_m - radius_m * radius_m, 0.0)
            closing = max(-(east_m * east_m_s + north_m * north_m_s), 1e-9)
            root = math.sqrt(max(closing * closing - outside * (east_m_s * east_m_s + north_m_s * north_m_s), 0.0))
            loss_s, closest_s = min(loss_s, time_s + outside / (closing + root)), time_s + after_s
            if after_s < end_s - time_s:
                break
        time_s = end_s
    return loss_s, closest_s


@kernel
def encounter(one: Pipe, other: Pipe, radius_m: float, until_s: float, constants: Constants) -> tuple[float, float]:
    """When two lose `radius_m` of separation and when they are closest; infinity if not before `until_s`.

    A pair that is nearer already is in conflict only if it closes further, or stays inside the minimum.
    """
    until_s = min(until_s, min(one.time_s[one.count - 1], other.time_s[other.count - 1]))
    from_s, until_s = _level_span(one, other, constants.vertical_m, until_s)
    radius_m += other.doubt_m
    if from_s == 0.0:
        apart_m = length(other.east_m[0] - one.east_m[0], other.north_m[0] - one.north_m[0])
        if apart_m >= constants.minimum_m:
            radius_m = min(radius_m, apart_m)
        elif other.engaged:
            return 0.0, 0.0
        else:
            times_s = _first_pass(one, other, from_s, min(until_s, ESCAPE_S), _ESCAPE_SHARE * apart_m)
            if times_s[0] < math.inf:
                return times_s
            from_s = ESCAPE_S
    return _first_pass(one, other, from_s, until_s, radius_m - _TOLERANCE_M)
