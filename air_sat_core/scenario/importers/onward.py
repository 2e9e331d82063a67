"""How long an aircraft flies on when its file gives it no end: until its encounters are over."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from air_sat_core.common.limits import MAX_TIME_S
from air_sat_core.common.records import Floats, Integers
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.scenario.importers.course import Course

ENCOUNTER_NMI = 20.0
"""A closest approach within this is an encounter, at any levels. It is wide, since a planner turns aircraft aside."""

_SLICE_S = 60.0
"""For this long, aircraft are taken to fly straight."""
_NEIGHBOURS = 64
_CLOSING_M_S, _PASSING_M_S = 6.0 * KNOT, 0.5 * KNOT
"""A pair that closes more slowly, and does not pass, is flying side by side."""
_DAY_S = 86_400


class Onward(Settings):
    """How long an aircraft flies on that has no destination and is never deleted."""

    min_s: float = Field(600.0, ge=1, le=_DAY_S, description="With no route, it flies straight on for at least this")
    past_encounter_s: float = Field(300.0, ge=0, le=_DAY_S, description="…and for this long after its last encounter")
    max_s: float = Field(7_200.0, ge=1, le=_DAY_S, description="…but never for longer than this")


class _Traffic:
    """All rows on one clock, on which each course has a stretch of its own, so that one call interpolates many."""

    def __init__(self, courses: Sequence[Course]) -> None:
        self.starts_s, self.ends_s = np.array([(course.start_s, course.end_s) for course in courses]).T
        self._offsets_s = 2.0 * max(MAX_TIME_S, self.ends_s.max()) * np.arange(len(courses))
        rows = np.vstack([course.rows for course in courses])
        self._clock_s = rows[:, 0] + np.repeat(self._offsets_s, [len(course.rows) for course in courses])
        self._places_m = rows[:, 1] + 1j * rows[:, 2]

    def encounters_s(self, own: Integers, from_s: float) -> Floats:
        """For each of these courses, the time of its last encounter in the slice, or minus infinity."""
        from scipy.spatial import cKDTree  # Slow to import.

        present = np.flatnonzero((self.starts_s < from_s + _SLICE_S) & (self.ends_s > from_s))
        first_s, last_s = (
            np.clip(t, self.starts_s[present], self.ends_s[present]) for t in (from_s, from_s + _SLICE_S)
        )
        first_m, last_m = (
            np.interp(time_s + self._offsets_s[present], self._clock_s, self._places_m) for time_s in (first_s, last_s)
        )
        velocity = (last_m - first_m) / (last_s - first_s)
        middle_s = from_s + _SLICE_S / 2.0
        place_m = first_m + velocity * (middle_s - first_s)
        points, mine = np.column_stack((place_m.real, place_m.imag)), np.searchsorted(present, own)
        _, others = cKDTree(points).query(points[mine], list(range(1, min(_NEIGHBOURS, len(present)) + 1)))
        mine = mine[:, None]
        offset_m, closing = place_m[others] - place_m[mine], velocity[others] - velocity[mine]
        begin_s, end_s = np.maximum(first_s[others], first_s[mine]), np.minimum(last_s[others], last_s[mine])
        closest_s = middle_s - (offset_m * closing.conj()).real / np.maximum(abs(closing) ** 2, 1e-18)
        nearest_s = np.clip(closest_s, begin_s, end_s)
        first_gap_m, gap_m = (abs(offset_m + closing * (time_s - middle_s)) for time_s in (begin_s, nearest_s))
        closes = first_gap_m - gap_m > _CLOSING_M_S * (end_s - begin_s)
        passes = (nearest_s == closest_s) & (abs(closing) > _PASSING_M_S)
        appears = self.starts_s[present][others] >= np.maximum(from_s, self.starts_s[own][:, None] + 1.0)
        meets = (begin_s < end_s) & (gap_m < ENCOUNTER_NMI * NMI) & (closes | passes | appears)
        return np.where(meets, nearest_s, -np.inf).max(axis=1)


def onward_ends_s(courses: Sequence[Course], rule: Onward) -> list[float]:
    """When each course ends."""
    opens_s, ends_s = np.array([course.open_end or (np.inf, course.end_s) for course in courses]).reshape(-1, 2).T
    if rule.max_s > rule.min_s and len(courses) > 1:
        traffic, last_s = _Traffic(courses), np.full(len(courses), -np.inf)
        for from_s in np.arange(0.0, traffic.ends_s.max(), _SLICE_S)[::-1].tolist():
            is_open = (np.maximum(opens_s, traffic.starts_s) < from_s + _SLICE_S) & (traffic.ends_s > from_s)
            if len(own := np.flatnonzero(is_open & (last_s == -np.inf))):
                last_s[own] = traffic.encounters_s(own, from_s)
        ends_s = np.where(last_s >= opens_s, np.maximum(ends_s, np.rint(last_s + rule.past_encounter_s)), ends_s)
    return [min(end_s, course.end_s) for end_s, course in zip(ends_s.tolist(), courses, strict=True)]
