"""Where every aircraft will be, and the conflicts among them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Floats, Integers, Records
from air_sat_core.planners.yang.guidance import Plan
from air_sat_core.planners.yang.passes import closest, passes_of
from air_sat_core.planners.yang.paths import START, TINY, Paths, Points, cross, dot, unit
from air_sat_core.planners.yang.settings import Distances

WAYPOINT, DESTINATION = 3, 4
"""The knots after those of a manoeuvre."""
_INDEX_STEP_S = 60.0
_SLACK_M = 2.0


class Conflicts(NamedTuple):
    """A row for each pair, the soonest first."""

    pairs: Integers
    loss_s: Floats
    """When it comes too near."""
    closest_s: Floats

    def take(self, which: Flags | Integers) -> "Conflicts":
        return Conflicts(self.pairs[which], self.loss_s[which], self.closest_s[which])


def forecast(states: Records, plans: Mapping[int, Plan], arrival_m: float) -> Paths:
    """From each true position, along the rest of its plan or else its route."""
    here_m, now_s = point_m(states, ""), states["time_s"]
    points_m = np.column_stack((here_m, here_m, here_m, point_m(states, "waypoint_"), point_m(states, "destination_")))
    times_s = cruise_times_s(points_m, now_s, states["cruise_speed_m_s"])
    for index, plan in zip(np.searchsorted(states["address"], list(plans)), plans.values(), strict=True):
        times_s[index] = np.maximum(plan.times_s, now_s[index])
        points_m[index] = np.where(times_s[index] > now_s[index], plan.points_m, here_m[index])
    end_s = times_s[:, DESTINATION] - arrival_m / states["max_speed_m_s"] / 2
    can_climb = states["max_climb_m_s"] > 0
    level_m = np.where(can_climb, states["cruise_up_m"], states["up_m"])
    level_s = now_s + abs(level_m - states["up_m"]) / (states["max_climb_m_s"] + TINY)
    return Paths(times_s, points_m, end_s, states["up_m"].copy(), level_m, level_s)


def point_m(states: Records, name: str) -> Points:
    return states[f"{name}east_m"] + 1j * states[f"{name}north_m"]


def cruise_times_s(points_m: Points, start_s: Floats, speeds_m_s: Floats) -> Floats:
    legs_m = abs(np.diff(points_m, prepend=points_m[:, :1]))
    return start_s[:, None] + legs_m.cumsum(axis=1) / speeds_m_s[:, None]


def near_pairs(paths: Paths, until_s: float, reach_m: float, max_speed_m_s: float) -> Integers:
    """Every pair that may come within reach, and a few more, from a spatial index of places and times."""
    from scipy.spatial import KDTree  # It takes a while to load.

    everyone = np.arange(len(paths.end_s))
    times_s = np.arange(paths.times_s[0, START], until_s + _INDEX_STEP_S, _INDEX_STEP_S)
    places_m = paths.position_m(everyone, np.tile(times_s, (len(everyone), 1)))
    radius_m = reach_m + max_speed_m_s * _INDEX_STEP_S  # Each of two may fly for half a step.
    who, when = np.nonzero(times_s < paths.end_s[:, None] + _INDEX_STEP_S)
    tree = KDTree(np.column_stack((places_m[who, when].real, places_m[who, when].imag, when * 2 * radius_m)))
    one, other = who[tree.query_pairs(radius_m, output_type="ndarray")].T
    return np.column_stack(np.divmod(np.unique(one * len(everyone) + other), len(everyone)))


def conflicts_among(paths: Paths, pairs: Integers, alarm_m: Floats, until_s: float, distances: Distances) -> Conflicts:
    """Those of `pairs` that come nearer than the `alarm_m` of both aircraft. The closest approach may be later."""
    passes = passes_of(paths, pairs, 2 * until_s - paths.times_s[0, START], distances.vertical_m, distances.standard_m)
    share, nearest_m = closest(passes.ends_m)
    limit_m = np.minimum(alarm_m[passes.pairs].min(axis=1), passes.most_m - _SLACK_M)
    found = np.flatnonzero(abs(nearest_m) < limit_m)
    (begin_s, end_s), ends_m, miss_m = passes.times_s[found].T, passes.ends_m[found], abs(nearest_m[found])
    along_m = ends_m[:, 1] - ends_m[:, 0]
    ahead_m, aside_m = -dot(ends_m[:, 0], unit(along_m)), cross(ends_m[:, 0], unit(along_m))
    entry_m = np.maximum(ahead_m - np.sqrt(np.maximum(limit_m[found] ** 2 - aside_m**2, 0.0)), 0.0)
    loss_s = begin_s + (end_s - begin_s) * entry_m / (abs(along_m) + TINY)
    closest_s = begin_s + (end_s - begin_s) * share[found]

    pairs = passes.pairs[found]
    soonest, deepest = (
        order[np.unique(pairs[order], axis=0, return_index=True)[1]]
        for order in (loss_s.argsort(kind="stable"), miss_m.argsort(kind="stable"))
    )
    conflicts = Conflicts(pairs[soonest], loss_s[soonest], closest_s[deepest])
    return conflicts.take(conflicts.loss_s.argsort(kind="stable")[: np.count_nonzero(conflicts.loss_s <= until_s)])
