"""From the courses of an imported file to flights: each gets an end, a valid id and a place in the plane."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.files.notes import Notes
from air_sat_core.geometry.geodesy import EXTENT_NMI
from air_sat_core.model.ids import as_id, unused_id
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.course import Course
from air_sat_core.scenario.importers.onward import ENCOUNTER_NMI, Onward, onward_ends_s
from air_sat_core.scenario.importers.paths import Vector

TOO_FAR = f"left out, as it enters over {EXTENT_NMI:,.0f} nmi from the middle of the traffic"
_SPEED = f"left out, as its speed is outside {limits.MIN_IMPORTED_SPEED_KT:g} to {limits.MAX_SPEED_KT:,g} kt"
_ALTITUDE = f"left out, as its altitude is outside {limits.MIN_ALTITUDE_FT:,g} to {limits.MAX_ALTITUDE_FT:,g} ft"
_NO_LENGTH = "left out, as it ends where or when it enters"
LEFT_OUT = (TOO_FAR, _SPEED, _ALTITUDE, _NO_LENGTH)

_ALIGNED_DEG = 0.1
_LEAVING_S = 0.5
"""Before the time at which it is to have left, so that it has at that step, however long steps are."""
_SAME_POINT_NMI = 1e-4
_MAX_CLIMB_FT_MIN = 60_000.0


class Converted(NamedTuple):
    course: Course
    route: list[Vector]
    flight: dict[str, Any]
    """The values of a `Flight`."""


def middle_of(positions_deg: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The median direction from the Earth's centre: proof against stray flights and the date line."""
    latitude, longitude = np.radians(positions_deg).T
    ring = np.cos(latitude)
    x, y, z = np.median([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
    return round(math.degrees(math.atan2(z, math.hypot(x, y))), 2), round(math.degrees(math.atan2(y, x)), 2)


def flights_of(courses: Sequence[Course], onward: Onward, arrival_nmi: float, notes: Notes) -> list[Converted]:
    """Each course that can be flown. The others, and all changes, go into the `notes`."""
    flyable = []
    for course in courses:
        if cause := _why_unflyable(course):
            notes.add(course.place, cause, course.name)
        else:
            flyable.append(course)
    ends_s = onward_ends_s(flyable, onward)
    flights = []
    ids: Counter[str] = Counter()
    for index, course in enumerate(flyable):
        route = _fitted(_route(course, ends_s.get(index, course.leaves_s), arrival_nmi), course, notes)
        if len(route) < 2:
            notes.add(course.place, _NO_LENGTH, course.name)
            continue
        if index in ends_s and ends_s[index] > course.times_s[-1]:
            notes.add(course.place, _onward_rule(onward), course.name)
        name = unused_id(as_id(course.name), ids)
        flights.append(Converted(course, route, _flight(course, route, name)))
        if name != course.name:
            notes.add(course.place, "renamed, as the name is taken or cannot be an id", name)
    return flights


def _why_unflyable(course: Course) -> str | None:
    if math.hypot(*course.points[0]) > EXTENT_NMI:
        return TOO_FAR
    if not limits.MIN_IMPORTED_SPEED_KT <= course.speed_kt <= limits.MAX_SPEED_KT:
        return _SPEED
    altitudes_ft = (course.entry_altitude_ft, course.altitude_ft)
    if min(altitudes_ft) < limits.MIN_ALTITUDE_FT or max(altitudes_ft) > limits.MAX_ALTITUDE_FT:
        return _ALTITUDE
    return _NO_LENGTH if course.leaves_s is not None and course.leaves_s <= math.ceil(course.start_s) else None


def _onward_rule(rule: Onward) -> str:
    return (
        f"no destination, so it flies on until {rule.past_encounter_s:g} s after its last pass within "
        f"{ENCOUNTER_NMI:g} nmi of another, for {min(rule.min_s, rule.max_s):g} to {rule.max_s:g} s (onward.*)"
    )


def _route(course: Course, end_s: float | None, arrival_nmi: float) -> list[Vector]:
    if end_s is None or (course.leaves_s is None and end_s <= course.times_s[-1]):
        return course.points
    # A flight leaves at the first step within `arrival_nmi` of its destination, which must lie that much further.
    length_nmi = (end_s - math.ceil(course.start_s) - _LEAVING_S) * course.speed_nmi_s + arrival_nmi
    beyond = [paths.moved(course.points[-1], course.onward, length_nmi)] if course.onward else []
    return paths.cut([*course.points, *beyond], length_nmi)


def _fitted(route: list[Vector], course: Course, notes: Notes) -> list[Vector]:
    """Within the limits of a flight, and rounded as it will be written."""
    inside = paths.cut(paths.within(route, EXTENT_NMI), (limits.MAX_TIME_S - 60.0) * course.speed_nmi_s)
    if inside != route:
        cause = f"ends early, at the limit of {EXTENT_NMI:,.0f} nmi from the middle of the traffic, or of 7 days"
        notes.add(course.place, cause, course.name)
    if len(inside) > limits.MAX_IMPORTED_WAYPOINTS + 2:
        inside = paths.thinned(inside, paths.distances_nmi(inside), _SAME_POINT_NMI, limits.MAX_IMPORTED_WAYPOINTS)
        notes.add(
            course.place, f"its route is thinned to the limit of {limits.MAX_IMPORTED_WAYPOINTS} waypoints", course.name
        )
    kept: list[Vector] = []
    for east_nmi, north_nmi in inside:
        point = (round(east_nmi, 4) + 0.0, round(north_nmi, 4) + 0.0)  # Adding zero turns -0.0 into 0.0.
        if not kept or point != kept[-1]:
            kept.append(point)
    if len(kept) > 2 and kept[-1] == kept[0]:  # A round trip: a flight may not end on the very point of its entry.
        kept[-1] = (round(kept[0][0] + _SAME_POINT_NMI, 4), kept[0][1])
    return kept


def _flight(course: Course, route: list[Vector], name: str) -> dict[str, Any]:
    flight: dict[str, Any] = {
        "id": name,
        "origin_nmi": route[0],
        "waypoints_nmi": route[1:-1],
        "destination_nmi": route[-1],
        "speed_kt": round(course.speed_kt, 3),
        "altitude_ft": round(course.altitude_ft, 1) + 0.0,
        "start_s": round(course.start_s, 3),
    }
    if (entry_ft := round(course.entry_altitude_ft, 1) + 0.0) != flight["altitude_ft"]:
        flight |= {
            "entry_altitude_ft": entry_ft,
            "max_climb_ft_min": round(min(course.climb_ft_min, _MAX_CLIMB_FT_MIN), 1),
        }
    direction = course.entry_direction
    if direction and paths.angle_deg(direction, paths.towards(*route[:2])) > _ALIGNED_DEG:
        flight["heading_deg"] = round(math.degrees(math.atan2(*direction)) % 360.0, 3)
    return flight
