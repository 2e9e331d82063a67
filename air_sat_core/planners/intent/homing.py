"""The way to a point of the route, as the aircraft flies it when it is left alone."""

import math

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.navigation import braking_m_s2, graze_of, turn_radius, way_before_turning
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import Path
from air_sat_core.planners.intent.turns import (
    LEAST_SPEED_M_S,
    Pose,
    ahead,
    come_to_rest,
    home_on,
    reach_pace,
    size_of,
    straight,
    turn,
    turn_rate,
    wind_in,
)

SPARE_A_LEG = 2
"""Points of a path."""
_UNDRAWN = -1
_AIMS, _AIMED_RAD = 3, 0.01
"""An aim that was off by less than this is, once corrected, as good as exact."""
_ROOMY = 3.0
"""Times the way that a turn takes."""


@kernel
def _angle_to_face(offset: complex, nose: complex, radius_m: float) -> float:
    """The turn after which a point at this offset is dead ahead, or abeam if the turn encloses it."""
    seen = offset * nose.conjugate()
    from_centre = complex(seen.real, abs(seen.imag) - radius_m)
    tangent_m = math.sqrt(max(from_centre.real**2 + from_centre.imag**2 - radius_m**2, 0.0))
    facing = from_centre * complex(tangent_m, radius_m)
    angle_rad = math.atan2(facing.imag, facing.real)
    return math.copysign(angle_rad + math.tau * (angle_rad < -1e-6), seen.imag)


@inlined_kernel
def _radius_of(pose: Pose, constants: Constants) -> float:
    return turn_radius(pose.heading_rad, pose.speed_m_s, turn_rate(pose.pace_m_s, constants), wind_in(constants))


@inlined_kernel
def _open_the_range(
    path: Path, pose: Pose, east_m: float, north_m: float, reach_m: float, until_s: float, constants: Constants
) -> Pose:
    """A fixed wing flies straight on while the point is inside its turning circle."""
    if constants.can_hover:
        return pose
    (east, north), to_east_m, to_north_m = pose.direction, east_m - pose.east_m, north_m - pose.north_m
    ahead_m, abeam_m = to_east_m * east + to_north_m * north, abs(to_north_m * east - to_east_m * north)
    way_m = way_before_turning(ahead_m, abeam_m, _radius_of(pose, constants), graze_of(reach_m))
    if way_m == 0.0:
        return pose
    wait_s = min(way_m / pose.speed_m_s, math.tau / constants.turn_rate_rad_s)
    return straight(path, pose, min(math.ceil(wait_s / constants.step_s) * constants.step_s, until_s - pose.time_s))


@kernel
def _face(
    path: Path, pose: Pose, point: complex, pace_m_s: float, until_s: float, spare: int, constants: Constants
) -> Pose:
    east_m, north_m, most_s = point.real, point.imag, max(until_s - pose.time_s, 0.0)
    # The airspace turns first and then moves, which is a smooth turn begun half a step earlier.
    pose = ahead(pose, -constants.step_s / 2.0)
    to_east_m, to_north_m = east_m - pose.east_m, north_m - pose.north_m
    if constants.can_hover:
        angle_rad = wrap(math.atan2(to_north_m, to_east_m) - pose.heading_rad)
    else:
        offset, nose = complex(to_east_m, to_north_m), complex(*pose.direction)
        angle_rad = _angle_to_face(offset, nose, _radius_of(pose, constants))
    is_circle = not constants.can_hover and wind_in(constants) == 0.0
    for _ in range(0 if is_circle else _AIMS):  # There is no closed form, but each aim is better than the last.
        end = turn(path, pose, angle_rad, pace_m_s, math.inf, _UNDRAWN, constants)
        off_rad = wrap(math.atan2(north_m - end.north_m, east_m - end.east_m) - end.heading_rad)
        if abs(off_rad) > math.pi / 2.0:
            break
        angle_rad += off_rad
        if abs(off_rad) < _AIMED_RAD:
            break
    return turn(path, pose, angle_rad, pace_m_s, most_s, spare, constants)


@kernel
def _is_tight(pose: Pose, east_m: float, north_m: float, pace_m_s: float, constants: Constants) -> bool:
    """Whether the point is so near that its bearing swings during the turn, which is then no parabola."""
    offset = complex(east_m - pose.east_m, north_m - pose.north_m)
    change = pace_m_s * offset / max(size_of(offset), LEAST_SPEED_M_S) - pose.speed_m_s * complex(*pose.direction)
    return size_of(offset) < _ROOMY * pace_m_s * size_of(change) / constants.acceleration_m_s2


@kernel
def go_to(
    path: Path, pose: Pose, own: State, leg: int, pace_m_s: float, until_s: float, spare: int, constants: Constants
) -> tuple[Pose, bool]:
    """As `route_heading` flies it, up to the step in which the leg ends or to `until_s`. Also whether it has ended."""
    east_m, north_m, reach_m = own.route_east_m[leg], own.route_north_m[leg], own.route_lead_m[leg]
    if constants.can_hover and _is_tight(pose, east_m, north_m, pace_m_s, constants):
        pose = home_on(path, pose, complex(east_m, north_m), reach_m, pace_m_s, until_s, spare, constants)
    else:
        pose = _open_the_range(path, pose, east_m, north_m, reach_m, until_s, constants)
        pose = _face(path, pose, complex(east_m, north_m), pace_m_s, until_s, spare, constants)
    left_m = length(east_m - pose.east_m, north_m - pose.north_m) - reach_m
    if pace_m_s != pose.pace_m_s:
        most_s = min(left_m / max(pose.speed_m_s, pace_m_s), until_s - pose.time_s)
        pose = reach_pace(path, pose, pace_m_s, most_s, spare, constants)
        left_m = length(east_m - pose.east_m, north_m - pose.north_m) - reach_m
    left_s = max(0.0, left_m) / pose.speed_m_s + constants.step_s * (1.0 if leg == own.route_length - 1 else 0.5)
    return straight(path, pose, min(left_s, until_s - pose.time_s)), pose.time_s + left_s <= until_s


@kernel
def stop_at(
    path: Path, pose: Pose, east_m: float, north_m: float, pace_m_s: float, spare: int, constants: Constants
) -> Pose:
    gaining_m_s2, braking = constants.acceleration_m_s2, braking_m_s2(constants.acceleration_m_s2)
    left_m = length(east_m - pose.east_m, north_m - pose.north_m)
    if pose.speed_m_s**2 < 2.0 * braking * left_m:
        peak_m_s = math.sqrt((2.0 * left_m + pose.speed_m_s**2 / gaining_m_s2) / (1.0 / gaining_m_s2 + 1.0 / braking))
        point, pace_m_s = complex(east_m, north_m), min(pace_m_s, peak_m_s)
        pose = _face(path, pose, point, pace_m_s, math.inf, spare + SPARE_A_LEG, constants)
        left_m = length(east_m - pose.east_m, north_m - pose.north_m)
        pose = straight(path, pose, (left_m - pose.speed_m_s**2 / (2.0 * braking)) / pose.speed_m_s)
        left_m = length(east_m - pose.east_m, north_m - pose.north_m)
    return come_to_rest(path, pose, east_m, north_m, math.sqrt(2.0 * left_m / braking), spare)
