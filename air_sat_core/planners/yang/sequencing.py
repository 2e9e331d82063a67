"""Aircraft bound for one point, put in line by doglegs of any angle. The cone program cannot delay them enough."""

import numpy as np

from air_sat_core.common.records import Flags, Floats, Integers, Records
from air_sat_core.planners.yang.forecast import DESTINATION, WAYPOINT, Conflicts, forecast
from air_sat_core.planners.yang.formulation import LEAST_LEG_S
from air_sat_core.planners.yang.passes import closest, passes_of
from air_sat_core.planners.yang.paths import REJOIN, START, TURN, Paths, unit
from air_sat_core.planners.yang.settings import Distances

_OFF_TRACK_RAD = np.radians([side * angle for angle in (10, 20, 30, 45, 60, 80, 100, 130, 170) for side in (-1, 1)])
"""Of the first leg, the most welcome first."""
_MOST_DELAYS = 200
"""Each is longer by the time in which half of the standard is flown."""


def in_sequence(
    states: Records, paths: Paths, cluster: Conflicts, is_free: Flags, distances: Distances
) -> tuple[Integers, Paths] | None:
    """The rows to move, and their paths, if that parts all in the cluster that share a destination.

    In the order of arrival, each takes the least delay that clears those before it and all other traffic.
    """
    ends_m = paths.points_m[cluster.pairs, DESTINATION]
    merging = np.unique(cluster.pairs[abs(ends_m[:, 0] - ends_m[:, 1]) < distances.standard_m])
    line = merging[is_free[merging]]
    routes, planned = forecast(states, {}, distances.arrival_m), paths.take(np.arange(len(states)))
    is_settled, moved = ~np.isin(np.arange(len(states)), line), []
    for row in line[paths.end_s[line].argsort(kind="stable")].tolist():
        others = planned.take(np.flatnonzero(is_settled))
        if _room_m(planned.take(np.array([row])), others, distances)[0] < 0.0:
            if (path := _least_delayed(states[row], routes.take(np.array([row])), others, distances)) is None:
                return None
            planned.put(np.array([row]), path)
            moved.append(row)
        is_settled[row] = True
    return (np.array(moved), planned.take(np.array(moved))) if moved else None


def _least_delayed(state: Records, route: Paths, others: Paths, distances: Distances) -> Paths | None:
    """Turns are planned as instant, so it leaves room for their radius too where it can."""
    speed_m_s = float(state["cruise_speed_m_s"])
    radius_m = speed_m_s / float(state["max_turn_rate_rad_s"])
    narrow = None
    for step in range(1, _MOST_DELAYS):
        doglegs = _doglegs(route, step * distances.standard_m / 2, speed_m_s, radius_m)
        room_m = _room_m(doglegs, others, distances)
        if (wide := np.flatnonzero(room_m >= min(radius_m, distances.standard_m))).size:
            return doglegs.take(wide[:1])
        if narrow is None and (room_m >= 0.0).any():
            narrow = doglegs.take(np.array([room_m.argmax()]))
    return narrow


def _doglegs(route: Paths, extra_m: float, speed_m_s: float, radius_m: float) -> Paths:
    """Those to its next waypoint that are longer by this much, and whose legs have room for their turns."""
    start_m, goal_m = route.points_m[0, START], route.points_m[0, WAYPOINT]
    direct_m = abs(goal_m - start_m)
    length_m = direct_m + extra_m
    first_m = (length_m**2 - direct_m**2) / (2 * (length_m - direct_m * np.cos(_OFF_TRACK_RAD)))
    fits = np.minimum(first_m, length_m - first_m) >= max(LEAST_LEG_S * speed_m_s, 2 * radius_m)
    doglegs = route.take(np.zeros(np.count_nonzero(fits), int))
    doglegs.points_m[:, TURN] = start_m + (first_m * np.exp(1j * _OFF_TRACK_RAD))[fits] * unit(goal_m - start_m)
    doglegs.points_m[:, REJOIN] = goal_m
    doglegs.times_s[:, TURN] += first_m[fits] / speed_m_s
    doglegs.times_s[:, WAYPOINT:] += extra_m / speed_m_s
    doglegs.times_s[:, REJOIN] = doglegs.times_s[:, WAYPOINT]
    return doglegs._replace(end_s=doglegs.end_s + extra_m / speed_m_s)


def _room_m(tried: Paths, others: Paths, distances: Distances) -> Floats:
    """By how much each of `tried` clears all the `others`. A pair that is at its closest now leaves room enough."""
    count = len(tried.end_s)
    pairs = np.indices((count, len(others.end_s))).reshape(2, -1).T + np.array([0, count])
    passes = passes_of(tried.followed_by(others), pairs, np.inf, distances.vertical_m, distances.standard_m)
    share, nearest_m = closest(passes.ends_m)
    spare_m = abs(nearest_m) - np.minimum(passes.most_m, distances.standard_m)
    is_opening = (share == 0.0) & (passes.times_s[:, 0] <= tried.times_s[passes.pairs[:, 0], START])
    room_m = np.full(count, np.inf)
    np.minimum.at(room_m, passes.pairs[~is_opening, 0], spare_m[~is_opening])
    return room_m
