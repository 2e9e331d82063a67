"""The path that a manoeuvre leads to: the manoeuvre itself, and then the route as the aircraft will fly it."""

import math

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.geometry.plane import clamp, direction, length, wrap
from air_sat_core.model.navigation import stops_next
from air_sat_core.model.state import State
from air_sat_core.model.wind_triangle import through_air, wind_of
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.homing import SPARE_A_LEG, go_to, stop_at
from air_sat_core.planners.intent.legs import is_past, may_pass, way_to_pass
from air_sat_core.planners.intent.manoeuvres import Level, Manoeuvre, Pace, end_of_course, leg_at, load, store
from air_sat_core.planners.intent.paths import Path, add_point, begin
from air_sat_core.planners.intent.profiles import draw_profile
from air_sat_core.planners.intent.turns import LEAST_SPEED_M_S, Pose, ahead, ground_speed, reach_pace, straight, turn

_SPARE_FOR_THE_ROUTE = 18
_UNDER_WAY = 0.25
"""Of its cruise speed. A rig that is faster, and takes no speed commands, is expected to keep the speed that it has."""
_PASSING_WIDE = 0.05
"""Of the time that it would take to fly the distance by which it misses a waypoint."""
_MOST_STRETCHES = 32


@kernel
def is_hovering(own: State, constants: Constants) -> bool:
    """At a stop of its route, where it stays put."""
    left_m = length(own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m)
    return stops_next(own) and left_m < constants.arrival_m and own.speed_m_s < _UNDER_WAY * own.cruise_speed_m_s


@kernel
def pose_of(own: State, constants: Constants) -> Pose:
    """With the gust of the moment taken out of its ground speed."""
    speed_m_s = pace_m_s = max(own.speed_m_s, LEAST_SPEED_M_S)
    if not constants.can_hover:
        pace_m_s = max(through_air(own.heading_rad, speed_m_s, wind_of(own))[1], LEAST_SPEED_M_S)
        speed_m_s = ground_speed(own.heading_rad, pace_m_s, constants)
    return Pose(own.time_s, own.east_m, own.north_m, own.heading_rad, direction(own.heading_rad), speed_m_s, pace_m_s)


@inlined_kernel
def _pace_on(own: State, leg: int, pose: Pose, pace: Pace) -> tuple[float, float]:
    """The speed that is commanded from this pose on, and until when if the leg does not end first."""
    if own.ignores_speed and pose.pace_m_s > _UNDER_WAY * own.cruise_speed_m_s:
        return pose.pace_m_s, math.inf
    share, until_s = pace if pace.until_s > pose.time_s + SLACK_S else Pace(1.0, math.inf)
    return max(clamp(share * own.route_speed_m_s[leg], own.min_speed_m_s, own.max_speed_m_s), LEAST_SPEED_M_S), until_s


@kernel
def _time_of_passing(path: Path, first: int, own: State, leg: int) -> float:
    """When the path, from its `first` point on, is first past a waypoint."""
    for point in range(first, path.points - 1 if may_pass(own, leg) else first):
        speed_m_s = max(length(path.east_m_s[point], path.north_m_s[point]), LEAST_SPEED_M_S)
        unit = path.east_m_s[point] / speed_m_s, path.north_m_s[point] / speed_m_s
        time_s = path.time_s[point] + way_to_pass(own, leg, path.east_m[point], path.north_m[point], unit) / speed_m_s
        if time_s <= path.time_s[point + 1]:
            return time_s
    return math.inf


@inlined_kernel
def _pass_wide(path: Path, pose: Pose, own: State, leg: int, constants: Constants) -> int:
    """Be done with the waypoints that it is past, from this one on. Return the next."""
    while is_past(own, leg, pose.east_m, pose.north_m):
        off_m = length(own.route_east_m[leg] - pose.east_m, own.route_north_m[leg] - pose.north_m)
        path.price_s += _PASSING_WIDE * max(off_m - own.route_lead_m[leg], 0.0) / own.route_speed_m_s[leg]
        path.leg_end_s[leg], leg = pose.time_s, leg + 1
    return leg


@kernel
def _hold_course(path: Path, pose: Pose, own: State, manoeuvre: Manoeuvre, constants: Constants) -> tuple[Pose, int]:
    """Return where it ends, and on which leg of the route."""
    leg, step_s, end_s = 0, constants.step_s, end_of_course(manoeuvre.course)
    for _ in range(_MOST_STRETCHES):
        if pose.time_s + SLACK_S >= end_s:
            break
        heading_rad, until_s = leg_at(manoeuvre.course, pose.time_s)
        pace_m_s, paced_until_s = _pace_on(own, leg, pose, manoeuvre.pace)
        angle_rad, until_s = wrap(heading_rad - pose.heading_rad), min(until_s, paced_until_s)
        began, first_point, first_leg = ahead(pose, -step_s / 2.0), path.points - 1, leg
        pose = turn(path, began, angle_rad, pace_m_s, until_s - pose.time_s, _SPARE_FOR_THE_ROUTE, constants)
        way_m = way_to_pass(own, leg, pose.east_m, pose.north_m, pose.direction)
        until_s = min(until_s, pose.time_s + way_m / pose.speed_m_s + step_s / 2.0)
        if pace_m_s != pose.pace_m_s:
            pose = reach_pace(path, pose, pace_m_s, until_s - pose.time_s, _SPARE_FOR_THE_ROUTE, constants)
        pose = straight(path, pose, until_s - pose.time_s)
        leg, passed_s = _pass_wide(path, pose, own, leg, constants), -math.inf
        for passed in range(first_leg, leg):  # It may be in mid-turn that the next leg's climb begins.
            passed_s = max(passed_s, _time_of_passing(path, first_point, own, passed) + step_s / 2.0)
            path.leg_end_s[passed] = min(passed_s, pose.time_s)
    return pose, leg


@kernel
def _stay(path: Path, pose: Pose, own: State, leg: int, began_s: float, level: Level, constants: Constants) -> Pose:
    """At a stop, whose time runs once it is at the stop's level."""
    ready_s, up_m = pose.time_s, own.route_up_m[leg]
    if own.max_climb_m_s:
        from_m = own.route_up_m[leg - 1] if leg else own.up_m
        ready_s = max(ready_s, began_s + abs(up_m - from_m) / own.max_climb_m_s)
        if level.until_s:
            ready_s = max(ready_s, level.until_s + abs(up_m - level.up_m) / own.max_climb_m_s)
    end_s = ready_s + own.route_hover_s[leg] + constants.step_s
    add_point(path, end_s, pose.east_m, pose.north_m)
    return Pose(end_s, pose.east_m, pose.north_m, pose.heading_rad, pose.direction, pose.speed_m_s, pose.pace_m_s)


@kernel
def draw(path: Path, own: State, manoeuvre: Manoeuvre, constants: Constants) -> None:
    """The path of a state that has a route, if it flies what is left of this manoeuvre."""
    pose, pace = pose_of(own, constants), manoeuvre.pace
    begin(path, constants.step_s)
    store(path.manoeuvre, 0, manoeuvre)
    add_point(path, pose.time_s, pose.east_m, pose.north_m)
    # The fuel that it burns grows about with the cube of its speed.
    path.price_s = max(pace.share**3 - pace.share, 0.0) * max(pace.until_s - own.time_s, 0.0)
    path.rejoins_s = end_of_course(manoeuvre.course) + constants.step_s / 2.0
    pose, leg = _hold_course(path, pose, own, manoeuvre, constants)
    while leg < own.route_length:
        east_m, north_m, began_s = own.route_east_m[leg], own.route_north_m[leg], pose.time_s
        pace_m_s, until_s = _pace_on(own, leg, pose, pace)
        spare = 1 + SPARE_A_LEG * (own.route_length - 1 - leg)
        if own.route_hover_s[leg] >= 0.0:
            pose = stop_at(path, pose, east_m, north_m, pace_m_s, spare, constants)
            pose = _stay(path, pose, own, leg, began_s, manoeuvre.level, constants)
        elif leg == 0 or length(east_m - pose.east_m, north_m - pose.north_m) > own.route_lead_m[leg]:
            start, points = pose, path.points
            pose, has_ended = go_to(path, start, own, leg, pace_m_s, until_s, spare, constants)
            passed_s = _time_of_passing(path, points - 1, own, leg) + constants.step_s / 2.0
            if passed_s < pose.time_s - constants.step_s:  # It gets abeam before it has turned to it.
                path.points = points
                pose = go_to(path, start, own, leg, pace_m_s, passed_s, spare, constants)[0]
            elif not has_ended and pose.time_s > began_s:
                continue
        elif leg == own.route_length - 1:  # It arrives only at the end of the step.
            pose = straight(path, pose, constants.step_s)
        path.leg_end_s[leg] = pose.time_s
        leg = _pass_wide(path, pose, own, leg + 1, constants)
    path.arrival_s, path.level_free_price_s = pose.time_s, path.price_s
    draw_profile(path, own, manoeuvre.level, constants)


@kernel
def redraw(path: Path, own: State, manoeuvre: Manoeuvre, constants: Constants) -> None:
    """As `draw`, over a path that was drawn from the same state. Only a stop waits for a level."""
    drawn = load(path.manoeuvre, 0)
    is_alike = manoeuvre.course == drawn.course and manoeuvre.pace == drawn.pace
    for leg in range(own.route_length if is_alike else 0):
        is_alike &= own.route_hover_s[leg] < 0.0
    if is_alike:
        path.levels, path.price_s = 0, path.level_free_price_s
        draw_profile(path, own, manoeuvre.level, constants)
    else:
        draw(path, own, manoeuvre, constants)
