"""The space-time flow search: a route for one aircraft among the pipes that are already laid."""

import math
from typing import Annotated, Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.geometry.plane import length
from air_sat_core.model.state import State
from air_sat_core.planners.krozel.pipes import FAR_S, MAX_POINTS, Pipe, add_point, begin, encounter, extend, last_point
from air_sat_core.planners.krozel.settings import MAX_WAYPOINTS, Constants
from air_sat_core.planners.papers import STEP_S

LEG_STEP_S = 20.0
_MAX_LEGS = 45
_LEAST_STEP_RAD = math.radians(2.0)
_STEP_SHARE = 0.15
"""Wide turns are tried in steps of this share of the turn."""
_MAX_TURN_RAD = math.radians(120.0)
_BISECTIONS = 10

_Column = Annotated[Floats, MAX_WAYPOINTS]


class Route(Protocol):
    """The waypoints that are inserted before the flight's own next one."""

    count: int
    due_s: _Column
    """From then on, a waypoint counts as passed."""
    east_m: _Column
    north_m: _Column


class Search(Protocol):
    """Where a waypoint may lie, how much work is left, and what the search has found."""

    west_m: float
    south_m: float
    east_m: float
    north_m: float
    checks_left: int
    progress_s: float
    """Of the routes that are clear as far as their last waypoint but not beyond, the best gets this far…"""
    progress_east_m: float
    """…by way of this point."""
    progress_north_m: float


ROUTE, SEARCH = layout(Route), layout(Search)


@kernel
def goal_from(own: State, east_m: float, north_m: float) -> tuple[float, float]:
    """Where the flight goes from a point: to its next waypoint, unless it has passed that abeam."""
    to_east_m, to_north_m = own.waypoint_east_m, own.waypoint_north_m
    if (to_east_m - east_m) * (to_east_m - own.east_m) + (to_north_m - north_m) * (to_north_m - own.north_m) > 0.0:
        return to_east_m, to_north_m
    return own.destination_east_m, own.destination_north_m


@kernel
def _way_on(own: State, east_m: float, north_m: float) -> float:
    """The least distance from a point to the destination."""
    goal_east_m, goal_north_m = goal_from(own, east_m, north_m)
    beyond_m = length(own.destination_east_m - goal_east_m, own.destination_north_m - goal_north_m)
    return length(goal_east_m - east_m, goal_north_m - north_m) + beyond_m


@kernel
def draw_route(pipe: Pipe, own: State, route: Route, constants: Constants) -> float:
    """Draw the whole flight, and note when it passes each inserted waypoint. Return the last of those times."""
    begin(pipe, own)
    if own.speed_m_s <= 0.0:
        add_point(pipe, FAR_S, own.east_m, own.north_m)
        return 0.0
    for index in range(route.count):
        until_s = min(route.due_s[index] - own.time_s, FAR_S)
        extend(pipe, own, route.east_m[index], route.north_m[index], own.speed_m_s * STEP_S, until_s)
        route.due_s[index] = own.time_s + last_point(pipe)[0]
    inserted_s, east_m, north_m = last_point(pipe)
    east_m, north_m = goal_from(own, east_m, north_m)
    extend(pipe, own, east_m, north_m, constants.arrival_m, FAR_S)
    extend(pipe, own, own.destination_east_m, own.destination_north_m, constants.arrival_m, FAR_S)
    return inserted_s


@kernel
def way_of(pipe: Pipe, own: State) -> float:
    """How far the aircraft flies along a pipe, and from its end to the destination."""
    end_s, east_m, north_m = last_point(pipe)
    return end_s * own.speed_m_s + length(own.destination_east_m - east_m, own.destination_north_m - north_m)


@kernel
def first_loss(pipe: Pipe, laid: Records, horizons_s: Floats, radius_m: float, constants: Constants) -> float:
    """When a pipe first comes within `radius_m` of one that is laid, each of which counts up to its horizon."""
    loss_s = math.inf
    for index in range(len(laid)):
        loss_s = min(loss_s, encounter(pipe, laid[index], radius_m, min(horizons_s[index], loss_s), constants)[0])
    return loss_s


@kernel
def _try_turn(
    own: State,
    route: Route,
    turn_rad: float,
    limit_m: float,
    pipe: Pipe,
    laid: Records,
    horizons_s: Floats,
    search: Search,
    constants: Constants,
) -> float:
    """Move the route's last waypoint out along this turn from the direct way, until the route is clear.

    Return the length of the whole way, or infinity if none under `limit_m` is clear.
    """
    last = route.count - 1
    before_m, from_east_m, from_north_m = 0.0, own.east_m, own.north_m
    for index in range(last):
        before_m += length(route.east_m[index] - from_east_m, route.north_m[index] - from_north_m)
        from_east_m, from_north_m = route.east_m[index], route.north_m[index]
    goal_east_m, goal_north_m = goal_from(own, from_east_m, from_north_m)
    heading_rad = math.atan2(goal_north_m - from_north_m, goal_east_m - from_east_m) + turn_rad
    # A nearer first waypoint would lie inside the turning circle.
    least_s = 0.0 if last else 2.0 * abs(math.sin(heading_rad - own.heading_rad)) / own.max_turn_rate_rad_s
    for legs in range(1 + int(least_s / LEG_STEP_S), _MAX_LEGS + 1):
        leg_m = legs * LEG_STEP_S * own.speed_m_s
        east_m, north_m = from_east_m + leg_m * math.cos(heading_rad), from_north_m + leg_m * math.sin(heading_rad)
        in_box = search.west_m <= east_m <= search.east_m and search.south_m <= north_m <= search.north_m
        if before_m + leg_m + _way_on(own, east_m, north_m) >= limit_m or not in_box or search.checks_left <= 0:
            break
        route.due_s[last], route.east_m[last], route.north_m[last] = math.inf, east_m, north_m
        inserted_s = draw_route(pipe, own, route, constants)
        search.checks_left -= pipe.strides
        circles = inserted_s > (before_m + leg_m) / own.speed_m_s + math.pi / own.max_turn_rate_rad_s
        if circles or pipe.count == MAX_POINTS:  # The point is too near to turn to.
            continue
        search.checks_left -= len(laid)
        loss_s = first_loss(pipe, laid, horizons_s, constants.aim_m, constants)
        if loss_s <= inserted_s:
            break
        way_m = way_of(pipe, own)
        if loss_s == math.inf:
            return way_m if way_m < limit_m else math.inf
        progress_s = loss_s - way_m / own.speed_m_s
        if progress_s > search.progress_s:
            search.progress_s, search.progress_east_m, search.progress_north_m = progress_s, east_m, north_m
    return math.inf


@kernel
def shortest_on_side(
    own: State,
    route: Route,
    side: float,
    pipe: Pipe,
    laid: Records,
    horizons_s: Floats,
    search: Search,
    constants: Constants,
) -> tuple[float, float, float, float]:
    """The best place for the route's last waypoint on one side: its turn, the length of the way, east and north.

    Turns are tried in steps, and the best is then narrowed until the route grazes a pipe. Infinite if none is clear.
    """
    last = route.count - 1
    best_rad = best_m = math.inf
    below_rad = turn_rad = east_m = north_m = 0.0
    while turn_rad < _MAX_TURN_RAD:
        before_rad, turn_rad = turn_rad, turn_rad + max(_LEAST_STEP_RAD, _STEP_SHARE * turn_rad)
        way_m = _try_turn(own, route, side * turn_rad, best_m, pipe, laid, horizons_s, search, constants)
        if way_m < best_m:
            below_rad, best_rad, best_m = before_rad, turn_rad, way_m
            east_m, north_m = route.east_m[last], route.north_m[last]
    limit_m = best_m + constants.minimum_m / 10.0  # Legs come in steps, so a smaller turn can be a little longer.
    for _ in range(_BISECTIONS if best_m < math.inf else 0):
        turn_rad = (below_rad + best_rad) / 2.0
        way_m = _try_turn(own, route, side * turn_rad, limit_m, pipe, laid, horizons_s, search, constants)
        if way_m < math.inf:
            best_rad, best_m, east_m, north_m = turn_rad, way_m, route.east_m[last], route.north_m[last]
        else:
            below_rad = turn_rad
    return best_rad, best_m, east_m, north_m
