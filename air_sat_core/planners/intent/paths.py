"""The path that a manoeuvre leads to, as the timed points of an intent."""

import math
from typing import NamedTuple, Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import layout
from air_sat_core.common.units import STEP_S
from air_sat_core.geometry.plane import ROUNDING_M, direction, length, wrap
from air_sat_core.model.navigation import can_turn_to
from air_sat_core.model.state import MAX_INTENT_POINTS, IntentColumn, Report

_CHORD_RAD = math.radians(15.0)
"""A turn is drawn as chords of at most this angle, while the points last."""
CHORD_ERROR = 1.0 - math.cos(_CHORD_RAD / 2.0)
"""How far such a chord lies from the turn, in turn radii."""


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


PATH = layout(Path)


class _Pose(NamedTuple):
    time_s: float
    east_m: float
    north_m: float
    heading_rad: float
    direction: tuple[float, float]
    """The heading as a unit vector, kept so that each sine is taken once."""


@kernel
def add_point(path: Path, time_s: float, east_m: float, north_m: float) -> None:
    """Extend the path. A point that is no later than the last, or that does not fit, is left out."""
    last = path.points - 1
    if last >= 0:
        span_s = time_s - path.time_s[last]
        if span_s < 0.01 or path.points == MAX_INTENT_POINTS:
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
def _ahead(pose: _Pose, speed_m_s: float, span_s: float) -> _Pose:
    east_m = pose.east_m + speed_m_s * span_s * pose.direction[0]
    north_m = pose.north_m + speed_m_s * span_s * pose.direction[1]
    return _Pose(pose.time_s + span_s, east_m, north_m, pose.heading_rad, pose.direction)


@kernel
def _fly(path: Path, pose: _Pose, speed_m_s: float, span_s: float) -> _Pose:
    if span_s <= 0.0:
        return pose
    pose = _ahead(pose, speed_m_s, span_s)
    add_point(path, pose.time_s, pose.east_m, pose.north_m)
    return pose


@kernel
def _turn(path: Path, pose: _Pose, speed_m_s: float, rate_rad_s: float, angle_rad: float, spare: int) -> _Pose:
    """An arc, which leaves `spare` points for the rest of the path."""
    radius_m = math.copysign(speed_m_s / rate_rad_s, angle_rad)
    centre_east_m = pose.east_m - radius_m * pose.direction[1]
    centre_north_m = pose.north_m + radius_m * pose.direction[0]
    chords = max(1, min(math.ceil(abs(angle_rad) / _CHORD_RAD), MAX_INTENT_POINTS - spare - path.points))
    end = pose
    for chord in range(1, chords + 1):
        turned_rad = angle_rad * chord / chords
        heading_rad = pose.heading_rad + turned_rad
        east, north = direction(heading_rad)
        end = _Pose(
            pose.time_s + abs(turned_rad) / rate_rad_s,
            centre_east_m + radius_m * north,
            centre_north_m - radius_m * east,
            heading_rad,
            (east, north),
        )
        add_point(path, end.time_s, end.east_m, end.north_m)
    return end


@kernel
def _angle_to_face(east_m: float, north_m: float, heading_rad: float, radius_m: float) -> float:
    """The turn after which a point at this offset is dead ahead, or abeam if the turn encloses it."""
    off_nose_rad = wrap(math.atan2(north_m, east_m) - heading_rad)
    distance_m = length(east_m, north_m)
    ahead_m, beyond_centre_m = distance_m * math.cos(off_nose_rad), distance_m * abs(math.sin(off_nose_rad)) - radius_m
    from_centre_m = max(length(ahead_m, beyond_centre_m), radius_m)
    angle_rad = math.atan2(beyond_centre_m, ahead_m) + math.asin(radius_m / from_centre_m)
    return math.copysign(angle_rad + math.tau * (angle_rad < -1e-6), off_nose_rad)


@kernel
def _go_to(
    path: Path, pose: _Pose, speed_m_s: float, rate_rad_s: float, east_m: float, north_m: float, arrival_m: float
) -> _Pose:
    """As `route_heading` flies it, up to the step in which it comes within `arrival_m`."""
    radius_m, waited_s, later = speed_m_s / rate_rad_s, 0.0, pose
    while waited_s < math.tau / rate_rad_s:  # Straight on, while the point is inside the turning circle.
        if can_turn_to(east_m - later.east_m, north_m - later.north_m, pose.heading_rad, radius_m):
            break
        waited_s += STEP_S
        later = _ahead(pose, speed_m_s, waited_s)
    # The airspace turns first and then moves, which is a smooth turn begun half a step earlier.
    pose = _ahead(_fly(path, pose, speed_m_s, waited_s), speed_m_s, -STEP_S / 2.0)
    angle_rad = _angle_to_face(east_m - pose.east_m, north_m - pose.north_m, pose.heading_rad, radius_m)
    pose = _turn(path, pose, speed_m_s, rate_rad_s, angle_rad, 1)
    left_m = max(0.0, length(east_m - pose.east_m, north_m - pose.north_m) - arrival_m)
    return _fly(path, pose, speed_m_s, left_m / speed_m_s + STEP_S)


@kernel
def draw(path: Path, report: Report, rate_rad_s: float, now_s: float, manoeuvre: Manoeuvre, arrival_m: float) -> None:
    """The path of an aircraft that flies straight on until `now_s`, and then begins the manoeuvre."""
    speed_m_s = max(report.speed_m_s, 1.0)
    pose = _Pose(report.time_s, report.east_m, report.north_m, report.heading_rad, direction(report.heading_rad))
    pose = _ahead(pose, speed_m_s, now_s - report.time_s)
    path.points = 0
    add_point(path, pose.time_s, pose.east_m, pose.north_m)
    if manoeuvre.until_s > now_s:
        most_rad = rate_rad_s * (manoeuvre.until_s - now_s)
        angle_rad = min(max(wrap(manoeuvre.heading_rad - pose.heading_rad), -most_rad), most_rad)
        pose = _turn(path, _ahead(pose, speed_m_s, -STEP_S / 2.0), speed_m_s, rate_rad_s, angle_rad, 9)
        pose = _fly(path, pose, speed_m_s, manoeuvre.until_s - pose.time_s)
    pose = _go_to(path, pose, speed_m_s, rate_rad_s, report.waypoint_east_m, report.waypoint_north_m, arrival_m)
    if report.waypoint_east_m != report.destination_east_m or report.waypoint_north_m != report.destination_north_m:
        _go_to(path, pose, speed_m_s, rate_rad_s, report.destination_east_m, report.destination_north_m, arrival_m)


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
def first_within(one: Path, other: Path, from_s: float, inside_s: float, radius_m: float) -> float:
    """When, to within two seconds, two paths that are inside `radius_m` at `inside_s` first come that close."""
    while inside_s - from_s > 2.0:
        middle_s = (from_s + inside_s) / 2.0
        miss_m, at_s = closest_pass(one, other, from_s, middle_s)
        from_s, inside_s = (from_s, at_s) if miss_m < radius_m else (middle_s, inside_s)
    return from_s
