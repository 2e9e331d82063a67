"""From the courses of an imported file to flights: each gets an end, a valid id and a place in the plane."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Flags, Floats
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.files.notes import Notes, Place
from air_sat_core.geometry.geodesy import EXTENT_NMI
from air_sat_core.model.ids import as_id, unused_id
from air_sat_core.model.rules import Minima
from air_sat_core.model.wind import Wind
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.course import Course, between, rows_at, speeds_m_s
from air_sat_core.scenario.importers.fitting import Fit
from air_sat_core.scenario.importers.onward import ENCOUNTER_NMI, Onward, onward_ends_s

TOO_FAR = f"left out, as it enters over {EXTENT_NMI:,.0f} nmi from the middle of the traffic"
WRONG_SPEED = f"left out, as its speed is outside {limits.MIN_IMPORTED_SPEED_KT:g} to {limits.MAX_SPEED_KT:,g} kt"
_ALTITUDE = f"left out, as its altitude is outside {limits.MIN_ALTITUDE_FT:,g} to {limits.MAX_ALTITUDE_FT:,g} ft"
_NO_LENGTH = "left out, as it ends where or when it enters"
LEFT_OUT = (TOO_FAR, WRONG_SPEED, _ALTITUDE, _NO_LENGTH)

_PARKED = (
    f"it is in the airspace only from when it first moves at {limits.MIN_IMPORTED_SPEED_KT:g} kt until it last does"
)
_CUT_SHORT = f"ends early, at the limit of {EXTENT_NMI:,.0f} nmi from the middle of the traffic, or of 7 days"
_THINNED = f"its route is thinned to the limit of {limits.MAX_WAYPOINTS:,} waypoints"
_STOPS = "it stops on the way, so it is flown as a multirotor or a helicopter"
_CALM = "the wind is as fast as an aircraft flies, so the air is still, and all fly their ground speeds in that wind"
_LAST_S = limits.MAX_TIME_S - 3_600.0
_TRIED_EVERY_S = 10.0


class Setting(NamedTuple):
    """What all courses of a file are flown in."""

    onward: Onward
    minima: Minima
    wind: Wind | None = None
    wind_place: Place | None = None
    may_end: Callable[[Floats, Floats], Flags] | None = None
    """Whether an open end may lie at each east and north."""


def middle_of(positions_deg: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The median direction from the Earth's centre: proof against stray flights and the date line."""
    latitude, longitude = np.radians(positions_deg).T
    ring = np.cos(latitude)
    x, y, z = np.median([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=1)
    return round(math.degrees(math.atan2(z, math.hypot(x, y))), 2), round(math.degrees(math.atan2(y, x)), 2)


def traffic_of(courses: Sequence[Course], setting: Setting, notes: Notes) -> dict[str, Any]:
    """A scenario's flights and wind. Courses that cannot be flown, and all changes, go into the `notes`."""
    fits = list(_fits(courses, setting, notes))
    wind = setting.wind or Wind()
    if setting.wind_place and not all(fit.can_fly_in(wind) for _, fit in fits):
        notes.add(setting.wind_place, _CALM)
        wind = Wind()
    flights = []
    ids: Counter[str] = Counter()
    for course, fit in fits:
        name = unused_id(as_id(course.name), ids)
        flights.append({"id": name, **fit.flight(wind)})
        if name != course.name:
            notes.add(course.place, "renamed, as the name is taken or cannot be an id", name)
    return {"flights": flights} | ({"wind": wind.model_dump(exclude_defaults=True)} if wind.blows else {})


def _fits(courses: Sequence[Course], setting: Setting, notes: Notes) -> Iterator[tuple[Course, Fit]]:
    flyable = [flown for course in courses if (flown := _flyable(course, notes))]
    for course, due_s in zip(flyable, onward_ends_s(flyable, setting.onward), strict=True):
        end_s = _allowed_end_s(course, due_s, setting)
        if end_s - course.start_s < 1.0:
            notes.add(course.place, _NO_LENGTH, course.name)
            continue
        rows, is_there = between(course.rows, course.start_s, end_s), end_s == course.arrives_s
        fit = Fit(rows, course.noise, setting.minima, leaves_on_time=not is_there)
        is_at_limit = math.hypot(*rows[-1, 1:3]) > EXTENT_NMI * NMI - 1.0 or end_s == _LAST_S
        for cause, holds in (
            (_CUT_SHORT, is_at_limit),
            (_onward_rule(setting.onward), course.open_end and not is_there),
            ("it ends sooner or later than that, where the geofences allow it to", end_s != due_s),
            (_THINNED, fit.is_thinned),
            (_STOPS, fit.stops.any()),
        ):
            if holds:
                notes.add(course.place, cause, course.name)
        yield course, fit


def _flyable(course: Course, notes: Notes) -> Course | None:
    """The part of it that is within the limits of a flight, from a whole second on."""
    if cause := _why_unflyable(course):
        notes.add(course.place, cause, course.name)
        return None
    rows = course.rows
    if not course.can_hover:
        moving = np.flatnonzero(_is_moving(rows))
        rows = rows[moving[0] : moving[-1] + 2]
        if rows[-1, 0] - rows[0, 0] < course.end_s - course.start_s - 0.1:
            notes.add(course.place, _PARKED, course.name)
    start_s, end_s = math.ceil(rows[0, 0] - 1e-6), min(_inside_until_s(rows), _LAST_S)
    if end_s - start_s < 1.0:
        notes.add(course.place, _NO_LENGTH, course.name)
        return None
    open_end = course.open_end
    if open_end and end_s <= open_end.from_s:
        open_end = None
    elif open_end and start_s > open_end.from_s:
        open_end = open_end._replace(least_s=open_end.least_s + start_s - math.ceil(open_end.from_s))
    return replace(course, rows=between(rows, start_s, end_s), open_end=open_end)


def _is_moving(rows: Floats) -> Flags:
    return speeds_m_s(rows) >= 0.99 * limits.MIN_IMPORTED_SPEED_KT * KNOT


def _why_unflyable(course: Course) -> str | None:
    if not math.hypot(*course.rows[0, 1:3]) < EXTENT_NMI * NMI:
        return TOO_FAR
    if len(course.rows) < 2:
        return _NO_LENGTH
    altitudes_ft = course.rows[:, 3] / FOOT
    if altitudes_ft.min() < limits.MIN_ALTITUDE_FT or altitudes_ft.max() > limits.MAX_ALTITUDE_FT:
        return _ALTITUDE
    inside = course.rows[: max(np.searchsorted(course.rows[:, 0], _inside_until_s(course.rows)) + 1, 2)]
    is_too_fast = np.median(speeds_m_s(inside)) > limits.MAX_SPEED_KT * KNOT
    return WRONG_SPEED if is_too_fast or not (course.can_hover or _is_moving(course.rows).any()) else None


def _inside_until_s(rows: Floats) -> float:
    """When it first leaves the plane. Or at once, if it starts outside."""
    is_outside = np.hypot(rows[:, 1], rows[:, 2]) > EXTENT_NMI * NMI
    if not is_outside.any() or is_outside[0]:
        return float(rows[0 if is_outside[0] else -1, 0])
    before, after = rows[is_outside.argmax() - 1 :][:2]
    leg_nmi = [(row[1] / NMI, row[2] / NMI) for row in (before, after)]
    return float(
        before[0] + (after[0] - before[0]) * math.dist(*paths.within(leg_nmi, EXTENT_NMI)) / math.dist(*leg_nmi)
    )


def _allowed_end_s(course: Course, due_s: float, setting: Setting) -> float:
    """An end that the file does not give must not make the scenario impossible."""
    if not (setting.may_end and course.open_end):
        return due_s
    later_s, sooner_s = (
        np.arange(due_s, course.end_s, _TRIED_EVERY_S),
        np.arange(due_s, course.start_s, -_TRIED_EVERY_S),
    )
    tried_s = np.concatenate((later_s, sooner_s))
    if not len(tried_s):
        return due_s
    return float(tried_s[setting.may_end(*rows_at(course.rows, tried_s)[:, 1:3].T).argmax()])


def _onward_rule(rule: Onward) -> str:
    return (
        f"no destination, so it flies on until {rule.past_encounter_s:g} s after its last pass within "
        f"{ENCOUNTER_NMI:g} nmi of another, for {min(rule.min_s, rule.max_s):g} to {rule.max_s:g} s (onward.*)"
    )
