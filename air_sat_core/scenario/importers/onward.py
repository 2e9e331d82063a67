"""How long an aircraft flies on when its file gives it no end: until its encounters are over."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pydantic import Field

from air_sat_core.common.records import Floats
from air_sat_core.common.settings import Settings
from air_sat_core.scenario.importers.course import Course
from air_sat_core.scenario.importers.paths import towards

ENCOUNTER_NMI = 20.0
"""A closest approach within this is an encounter, at any levels. It is wide, since a planner turns aircraft aside."""
MAX_COMPARISONS = 100_000_000

_CLOSING_NMI = 0.1
"""A pair that closes by less is flying side by side, and its time of closest approach is rounding noise."""
_DAY_S = 86_400


class Onward(Settings):
    """How long an aircraft flies on that has no destination and is never deleted."""

    min_s: float = Field(600.0, ge=1, le=_DAY_S, description="With no route, it flies straight on for at least this")
    past_encounter_s: float = Field(300.0, ge=0, le=_DAY_S, description="…and for this long after its last encounter")
    max_s: float = Field(7_200.0, ge=1, le=_DAY_S, description="…but never for longer than this")


class _Legs(NamedTuple):
    """Every straight stretch of every course. A position is that at time 0, had the leg begun then."""

    owner: Floats
    from_s: Floats
    until_s: Floats
    east_nmi: Floats
    north_nmi: Floats
    east_nmi_s: Floats
    north_nmi_s: Floats
    is_entry: Floats
    is_open: Floats


def is_open(course: Course) -> bool:
    return course.onward is not None and course.leaves_s is None


def onward_ends_s(courses: Sequence[Course], rule: Onward) -> dict[int, float]:
    """When each open course ends, by its index."""
    rows = [(index, *leg) for index, course in enumerate(courses) for leg in _legs(course, rule)]
    legs = _Legs(*np.array(rows, dtype=float).reshape(-1, len(_Legs._fields)).T.copy())
    open_legs = np.flatnonzero(legs.is_open).tolist()
    searching = rule.max_s > rule.min_s
    if searching and len(open_legs) * len(rows) > MAX_COMPARISONS:
        raise courses[0].place.fault(
            f"{len(open_legs):,} aircraft without a destination are too many to search for encounters; "
            "set onward.min_s and onward.max_s to the same time"
        )
    ends_s = {}
    for leg in open_legs:
        index = int(legs.owner[leg])
        known_s = courses[index].known_until_s
        end_s = legs.from_s[leg] if known_s is None else known_s + rule.min_s
        if searching:
            end_s = max(end_s, _last_encounter_s(legs, leg) + rule.past_encounter_s)
        ends_s[index] = float(min(end_s, legs.until_s[leg]))
    return ends_s


def _legs(course: Course, rule: Onward) -> Iterator[tuple[float, ...]]:
    times_s = course.times_s
    directions = [towards(*leg) for leg in pairwise(course.points)]
    if course.onward:
        directions.append(course.onward)
        times_s.append(max(course.known_until_s or 0.0, times_s[-1]) + rule.max_s)
    for leg, direction in enumerate(directions):
        from_s, until_s = times_s[leg : leg + 2]
        is_last = leg == len(course.points) - 1
        if course.leaves_s is not None:
            until_s = course.leaves_s if is_last else min(until_s, course.leaves_s)
        velocity = [part * course.speed_nmi_s for part in direction]
        position = [at - rate * from_s for at, rate in zip(course.points[leg], velocity, strict=True)]
        yield from_s, until_s, *position, *velocity, leg == 0, is_last and is_open(course)


def _last_encounter_s(legs: _Legs, own: int) -> float:
    meeting = (legs.from_s <= legs.until_s[own]) & (legs.until_s >= np.maximum(legs.from_s, legs.from_s[own]))
    others = np.flatnonzero(meeting & (legs.owner != legs.owner[own]))
    east, north, east_rate, north_rate = (
        column[others] - column[own] for column in (legs.east_nmi, legs.north_nmi, legs.east_nmi_s, legs.north_nmi_s)
    )
    from_s = np.maximum(legs.from_s[others], legs.from_s[own])
    until_s = np.minimum(legs.until_s[others], legs.until_s[own])
    closest_s = -(east * east_rate + north * north_rate) / np.maximum(east_rate**2 + north_rate**2, 1e-18)
    # A pair that is still closing when either must stop has no encounter to wait for.
    too_late = (closest_s > legs.until_s[own]) | ((closest_s > until_s) & (legs.is_open[others] > 0))
    closest_s = np.clip(closest_s, from_s, until_s)
    first_nmi, closest_nmi = (np.hypot(east + east_rate * t, north + north_rate * t) for t in (from_s, closest_s))
    closes = (first_nmi - closest_nmi > _CLOSING_NMI) & ~too_late & (closest_nmi < ENCOUNTER_NMI)
    appears = (legs.is_entry[others] > 0) & (from_s > legs.from_s[own]) & (first_nmi < ENCOUNTER_NMI)
    return float(max(closest_s[closes].max(initial=-np.inf), from_s[appears].max(initial=-np.inf)))
