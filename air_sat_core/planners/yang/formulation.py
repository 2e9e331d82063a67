"""Poses a cluster of real traffic as one of the paper's encounters: a, b, their times, and each aircraft's limits."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Floats, Integers, Records
from air_sat_core.planners.yang.encounter import Encounter, Limits
from air_sat_core.planners.yang.forecast import DESTINATION, WAYPOINT, Conflicts, cruise_times_s, forecast
from air_sat_core.planners.yang.passes import closest, passes_of
from air_sat_core.planners.yang.paths import REJOIN, START, TINY, TURN, Paths, unit
from air_sat_core.planners.yang.settings import Distances, MultiCriteriaSettings

LEAST_LEG_S = 15.0
_BEYOND_S = 120.0
"""A manoeuvre is clear for this long after the look-ahead, so that it does not merely put a conflict off."""
_ROOM_SHARE = 0.2
"""Of the distance to spare from its nearest neighbour, the part that an aircraft may stray while it changes speed."""
_REACH = 5.0
"""Other aircraft are avoided if they would come within this many standards. A rare further one is caught later."""
_MAX_OTHERS = 100


class Attempt(NamedTuple):
    """One way to pose a cluster. The default is the paper's."""

    name: str = "paper"
    is_early: bool = False
    """The turn is just after an aircraft's first loss, and not at the mean time of its closest approaches."""
    delay_share: float = 0.0
    """How much longer each may take to b."""
    queue: int = 0
    """1: each is later still by its place in the order of arrival. −1: in the reverse order."""
    keeps_waypoints: bool = True
    keeps_plans: bool = False
    """An aircraft in a manoeuvre has that adjusted, and not replaced."""
    second_leg_s: float = 0.0
    """If the route ends sooner than this after the turn, b lies beyond its end, and the aircraft comes back."""
    clear_s: float = math.inf
    """How long separation must hold, if not for the whole manoeuvre."""


class Poser:
    """For one step. `paths` is the forecast of all `states`, and is kept up to date by its owner."""

    def __init__(self, states: Records, paths: Paths, settings: MultiCriteriaSettings, distances: Distances) -> None:
        self._states, self._paths, self.settings, self.distances = states, paths, settings, distances
        self._routes = forecast(states, {}, distances.arrival_m)
        self.now_s = float(states["time_s"][0])

    def pose(self, conflicts: Conflicts, may_move: Flags, attempt: Attempt) -> tuple[Encounter, Integers]:
        """The encounter, and the rows of the states that are in it."""
        until_s = self.now_s + attempt.clear_s
        movers = np.unique(conflicts.pairs[may_move[conflicts.pairs]])
        has = (conflicts.pairs == movers[:, None, None]).any(axis=2)
        turn_s = np.minimum(has @ conflicts.closest_s / has.sum(axis=1), until_s)
        if attempt.is_early:
            turn_s = np.where(has, conflicts.loss_s, np.inf).min(axis=1) + LEAST_LEG_S
        speeds_m_s = self._speeds_m_s(movers)
        straight = self._straight(movers, turn_s, speeds_m_s[:, 0], attempt)
        if attempt.keeps_plans:
            self._keep_plans(movers, straight)
        others_until_s = min(until_s, self.now_s + self.settings.look_ahead_s + _BEYOND_S)
        others = self._others(movers, others_until_s)
        encounter = Encounter(
            straight.followed_by(self._paths.take(others)),
            self._limits(self._states[movers], straight, speeds_m_s),
            min(until_s, max(others_until_s, straight.times_s[:, REJOIN].max())),
            others_until_s,
            self.distances.standard_m,
            self.distances.vertical_m,
        )
        return encounter, np.concatenate((movers, others))

    def _speeds_m_s(self, movers: Integers) -> Floats:
        """The least and most to ask for. A change Δv leaves it up to Δv² / 2a out of place, which needs room."""
        states, here_m, up_m = self._states[movers], self._paths.points_m[:, START], self._paths.up_m
        apart_m = abs(here_m - here_m[movers, None])
        apart_m[abs(up_m - up_m[movers, None]) >= self.distances.vertical_m] = np.inf
        apart_m[np.arange(len(movers)), movers] = _REACH * self.distances.standard_m
        room_m = self.distances.margin_m + _ROOM_SHARE * np.maximum(apart_m.min(axis=1) - self.distances.standard_m, 0)
        change_m_s = np.sqrt(2 * states["max_acceleration_m_s2"] * room_m)
        speeds_m_s = states["speed_m_s"][:, None] + np.outer(change_m_s, [-1, 1])
        return np.clip(speeds_m_s, states["min_speed_m_s"][:, None], states["max_speed_m_s"][:, None])

    def _straight(self, movers: Integers, turn_s: Floats, least_m_s: Floats, attempt: Attempt) -> Paths:
        """To b, which is the next point of the route after the conflict, or else one look-ahead beyond it."""
        routes, states, now_s = self._routes.take(movers), self._states[movers], self.now_s
        times_s, points_m, cruise_m_s = routes.times_s, routes.points_m.copy(), states["cruise_speed_m_s"]
        waypoint_s, destination_s = times_s[:, WAYPOINT], times_s[:, DESTINATION]
        keeps_waypoint = (waypoint_s > turn_s + 2 * LEAST_LEG_S) & attempt.keeps_waypoints
        goal_s = np.where(keeps_waypoint, waypoint_s, destination_s)
        goal_s = np.minimum(goal_s, turn_s + self.settings.look_ahead_s + LEAST_LEG_S)
        points_m[:, REJOIN] = routes.position_m(np.arange(len(movers)), goal_s[:, None])[:, 0]
        if attempt.second_leg_s:
            beyond_m = np.maximum(turn_s + attempt.second_leg_s - destination_s, 0.0) * cruise_m_s
            points_m[:, REJOIN] += beyond_m * unit(points_m[:, REJOIN] - points_m[:, START])
        points_m[:, WAYPOINT] = np.where(waypoint_s > goal_s, points_m[:, WAYPOINT], points_m[:, REJOIN])

        chord_m = points_m[:, REJOIN] - points_m[:, START]
        direct_s = np.maximum(abs(chord_m) / cruise_m_s, 2 * LEAST_LEG_S)
        arrival_s = direct_s + destination_s - goal_s
        place = (arrival_s * attempt.queue).argsort(kind="stable").argsort() * abs(attempt.queue)
        wanted_s = direct_s * (1 + attempt.delay_share) + place * 2 * self.distances.standard_m / cruise_m_s
        slowest_m_s = _mean_speed_m_s(states, least_m_s, direct_s)
        duration_s = np.maximum(np.minimum(wanted_s, abs(chord_m) / slowest_m_s), direct_s)
        share = np.clip(turn_s - now_s, LEAST_LEG_S, direct_s - LEAST_LEG_S) / direct_s

        points_m[:, TURN] = points_m[:, START] + share * chord_m
        later_s = cruise_times_s(points_m[:, REJOIN:], now_s + duration_s, cruise_m_s)
        new_times_s = np.column_stack((times_s[:, START], now_s + share * duration_s, later_s))
        end_s = routes.end_s + later_s[:, -1] - destination_s
        return routes._replace(times_s=new_times_s, points_m=points_m, end_s=end_s)

    def _keep_plans(self, movers: Integers, straight: Paths) -> None:
        """Put back the manoeuvres that have room for a turn. One whose turn is past gets a new one."""
        kept = np.flatnonzero(self._paths.times_s[movers, REJOIN] > self.now_s + 2 * LEAST_LEG_S)
        plans = self._paths.take(movers[kept])
        new_s = np.minimum(straight.times_s[kept, TURN], plans.times_s[:, REJOIN] - LEAST_LEG_S)
        turn_s = np.where(plans.times_s[:, TURN] > self.now_s + LEAST_LEG_S, plans.times_s[:, TURN], new_s)
        plans.points_m[:, TURN] = plans.position_m(np.arange(len(kept)), turn_s[:, None])[:, 0]
        plans.times_s[:, TURN] = turn_s
        straight.put(kept, plans)

    def _limits(self, states: Records, straight: Paths, speeds_m_s: Floats) -> Limits:
        """The paper's, narrowed to what can be flown within the margin by an aircraft that takes time to respond."""
        legs_s = np.diff(straight.times_s[:, : REJOIN + 1])
        nominal_m_s = abs(np.diff(straight.points_m[:, : REJOIN + 1])) / legs_s
        slowest_m_s, fastest_m_s = (
            np.column_stack([_mean_speed_m_s(states, limit_m_s, leg_s) for leg_s in legs_s.T])
            for limit_m_s in speeds_m_s.T
        )
        spare_m = np.maximum(nominal_m_s - slowest_m_s, 0.0) * legs_s
        # A change Δv that is centred on the turn leaves it Δv² / 8a out of place.
        change_m_s = np.sqrt(4 * states["max_acceleration_m_s2"] * self.distances.margin_m)
        along_m = np.minimum(spare_m, (change_m_s / (1 / legs_s).sum(axis=1))[:, None]) + 1.0
        return Limits(
            np.maximum(fastest_m_s, nominal_m_s) + 0.01,  # The solver needs some room.
            np.full(len(states), math.radians(self.settings.max_turn_deg)),
            along_m * [-1, 1],
            np.column_stack((states["min_speed_m_s"], states["max_speed_m_s"])),
        )

    def _others(self, movers: Integers, until_s: float) -> Integers:
        reach_m, here_m = _REACH * self.distances.standard_m, self._paths.points_m[:, START]
        range_m = self._states["max_speed_m_s"] * (until_s - self.now_s)
        is_near = abs(here_m - here_m[movers, None]) < range_m + range_m[movers, None] + reach_m
        is_near[:, movers] = False
        mover, other = np.nonzero(is_near)
        passes = passes_of(self._paths, np.column_stack((movers[mover], other)), until_s, self.distances.vertical_m, 0)
        miss_m = np.full(len(here_m), reach_m)
        np.minimum.at(miss_m, passes.pairs[:, 1], abs(closest(passes.ends_m)[1]))
        nearest = miss_m.argsort(kind="stable")[:_MAX_OTHERS]
        return np.sort(nearest[miss_m[nearest] < reach_m])


def _mean_speed_m_s(states: Records, limit_m_s: Floats, leg_s: Floats) -> Floats:
    """Over a leg, if it spends up to half of that on changing from its present speed towards this limit."""
    reach_m_s = states["max_acceleration_m_s2"] * leg_s
    change_m_s = np.clip(limit_m_s - states["speed_m_s"], -reach_m_s / 2, reach_m_s / 2)
    return states["speed_m_s"] + change_m_s * (1 - abs(change_m_s) / (2 * reach_m_s + TINY))
