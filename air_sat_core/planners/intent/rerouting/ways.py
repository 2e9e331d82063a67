"""The shortest way along one leg that an aircraft can fly clear of the geofences.

A* runs over a visibility graph, whose distances are its estimate. Each edge is tried in flight from the pose in which
the one before it ends, so a way has room for its turns. A via point is flown over: the turn begins there.
"""

import cmath
import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Flags, Floats
from air_sat_core.model.fences import Fences
from air_sat_core.model.state import NO_STOP
from air_sat_core.planners.intent.rerouting.chart import Atlas, Chart, Points
from air_sat_core.planners.intent.rerouting.trial_flight import (
    BREACH,
    CLEAR,
    Craft,
    Pose,
    Profile,
    Target,
    fly_to,
    is_barred,
)

MAX_TRIALS = 2_000
"""Edges that one pass of a search may fly."""
_MAX_SIDE_TRIALS = 1_000_000
"""Those times the sides of the fences, which is what the time goes by."""
_GREEDS = (1.0, 1.2, 3.0)
"""The weight of the estimate in each pass. Each is for when the one before runs out of trials."""
_PENALTY_RADII = (0.0, 3.0, 12.0, 100.0)
"""For each grade, as a length."""
_VIA_RADII = 0.15
"""What a via must save, since an intent has few points to draw it with."""
_TRACKS = 16
"""Arrivals at a point are alike if their tracks are in the same one of this many sectors."""
_LEAD_STEPS = 1.5
_TURNING_RADII = 2.5
"""A point this far off can be turned to, wherever it lies."""
_AROUND = _TURNING_RADII * np.exp(1j * np.linspace(0.0, math.tau, 8, endpoint=False))
"""In turn radii from either end of a leg: points by which to turn the longer way round, or to line up."""
_SWERVES = ((0.5, 12.0), (0.7, 18.0), (1.0, 0.0), (1.0, 26.0), (1.6, 20.0), (1.6, 45.0))
_FAN = np.unique([cmath.rect(radii, side * math.radians(off_deg)) for radii, off_deg in _SWERVES for side in (-1, 1)])
"""The same, ahead of the start: points by which to swing wide before turning back in a narrow place."""


class Via(NamedTuple):
    at_m: complex
    lead_m: float
    along: complex


class Way(NamedTuple):
    vias: tuple[Via, ...] = ()
    along: complex = 0j
    """From the last via to the waypoint. 0: the leg has had no via."""
    skips_waypoint: bool = False
    """That lies in a fence, so the last via takes the aircraft abeam of it."""


@dataclass(frozen=True)
class Passage:
    """One leg of the route, as one aircraft is to fly it among the fences."""

    waypoint: Target
    onward: Target | None
    """The waypoint after it."""
    profile: Profile
    craft: Craft
    fences: Fences

    @property
    def radius_m(self) -> float:
        """Of its widest turn."""
        craft, speed_m_s = self.craft, self.waypoint.speed_m_s
        if craft.can_hover:
            return speed_m_s**2 / craft.acceleration_m_s2
        return (speed_m_s + abs(craft.wind)) ** 2 / min(craft.turn_rate_rad_s * speed_m_s, craft.lateral_m_s2)

    def via(self, at_m: complex, from_m: complex) -> Via:
        lead_m = _LEAD_STEPS * self.craft.step_s * (self.waypoint.speed_m_s + abs(self.craft.wind))
        return Via(at_m, lead_m, at_m - from_m)

    def fly(self, pose: Pose, way: Way) -> tuple[int, Pose]:
        """Return the worst grade, and the pose at the end."""
        worst = CLEAR
        for via in way.vias:
            grade, pose = self.fly_via(pose, via)
            worst = max(worst, grade)
        if way.skips_waypoint:
            return worst, pose
        grade, pose = self.fly_in(pose, way.along)
        return max(worst, grade), pose

    def fly_via(self, pose: Pose, via: Via) -> tuple[int, Pose]:
        return fly_to(pose, Target(*via, self.waypoint.speed_m_s, NO_STOP), self.profile, self.craft, *self.fences)

    def fly_in(self, pose: Pose, along: complex) -> tuple[int, Pose]:
        """To the waypoint. The grade is no better than that of the best way on from there."""
        waypoint = self.waypoint._replace(along=along) if along and self.waypoint.along else self.waypoint
        grade, pose = fly_to(pose, waypoint, self.profile, self.craft, *self.fences)
        if grade == BREACH or self.onward is None or waypoint.hover_s >= 0.0:
            return grade, pose
        best = fly_to(pose, self.onward, self.profile, self.craft, *self.fences)[0]
        for side in (1j, -1j, 1.0):
            if best > grade:
                at_m = pose.at_m + side * cmath.rect(_TURNING_RADII * self.radius_m, pose.track_rad)
                best = min(best, self.fly_via(pose, self.via(at_m, pose.at_m))[0])
        return max(grade, best), pose

    def barring(self, time_s: float, at_m: complex, up_m: float) -> Flags:
        fences, sides = self.fences
        return np.array([is_barred(fences, index, sides, time_s, at_m, up_m) for index in range(len(fences))])


def find_way(passage: Passage, start: Pose, atlas: Atlas) -> Way | None:
    """None if there is none, or none is found within the limits."""
    waypoint, (fences, sides) = passage.waypoint, passage.fences
    due_s = start.time_s + abs(waypoint.at_m - start.at_m) / waypoint.speed_m_s
    barring = passage.barring(due_s, waypoint.at_m, passage.profile.end_up_m)
    solid = _solid(passage, start, atlas)
    if barring.any() and waypoint.along:
        chart = atlas.chart(solid | barring, passage.craft.margin_m, passage.radius_m)
        return _way_past(passage, start, chart)
    # If it must reach a point in a fence, there is no way round that one.
    passage = replace(passage, fences=Fences(fences[~barring], sides))
    solid &= atlas.allows(waypoint.at_m)
    return _search(passage, start, atlas.chart(solid, passage.craft.margin_m, passage.radius_m))


def _solid(passage: Passage, start: Pose, atlas: Atlas) -> Flags:
    """The fences to go round: those that may be in force, and at its level, when it gets to them."""
    fences, profile, speed_m_s = passage.fences.fences, passage.profile, passage.waypoint.speed_m_s
    levels_m = (start.up_m, profile.end_up_m, profile.end_up_m - profile.rise_m)
    soonest_s = start.time_s + atlas.distances_m(start.at_m) / (speed_m_s + abs(passage.craft.wind))
    latest_s = start.time_s + 3.0 * (abs(passage.waypoint.at_m - start.at_m) + math.tau * passage.radius_m) / speed_m_s
    is_level = (fences["floor_m"] < max(levels_m)) & (fences["ceiling_m"] > min(levels_m))
    is_in_force = (fences["until_s"] > soonest_s) & (fences["from_s"] < latest_s)
    return is_level & is_in_force & atlas.allows(start.at_m)


def _way_past(passage: Passage, start: Pose, chart: Chart) -> Way | None:
    """To where the flight management will take the waypoint as passed."""
    waypoint = passage.waypoint
    along, lead_m = waypoint.along / abs(waypoint.along), passage.via(0j, 0j).lead_m
    at_m = chart.free_point_beyond(waypoint.at_m + 2.0 * lead_m * along, along)
    if at_m is None:
        return None
    stand_in = waypoint._replace(at_m=at_m, lead_m=lead_m, along=at_m - start.at_m)
    way = _search(replace(passage, waypoint=stand_in), start, chart)
    return None if way is None else Way((*way.vias, Via(at_m, lead_m, way.along or stand_in.along)), 0j, True)


def _search(passage: Passage, start: Pose, chart: Chart) -> Way | None:
    end_m, ahead = passage.waypoint.at_m, cmath.rect(passage.radius_m, start.track_rad)
    extra = np.concatenate([start.at_m + ahead * _FAN, start.at_m + ahead * _AROUND, end_m + ahead * _AROUND])
    points, sees = chart.graph(start.at_m, end_m, extra)
    lengths_m = np.where(sees, abs(points - points[:, None]), math.inf)
    lengths_m[:, 1:] += _VIA_RADII * passage.radius_m
    to_go_m = _distances_to_first(lengths_m)
    if to_go_m[1] == math.inf:
        return None
    lengths_m[:, 1] = math.inf
    ways = (_a_star(passage, start, points, lengths_m, greed * to_go_m) for greed in _GREEDS)
    return next((way for way in ways if way is not None), None)


@kernel
def _distances_to_first(lengths_m: Floats) -> Floats:
    """Dijkstra's, on a table whose rows are the points that edges leave."""
    distances_m, is_done, nearest = np.empty(len(lengths_m)), np.zeros(len(lengths_m), np.bool_), 0
    for point in range(len(lengths_m)):
        distances_m[point] = math.inf if point else 0.0
    while not is_done[nearest]:
        reached, is_done[nearest], least_m = nearest, True, math.inf
        for point in range(len(lengths_m)):
            distances_m[point] = min(distances_m[point], distances_m[reached] + lengths_m[point, reached])
            if not is_done[point] and distances_m[point] < least_m:
                nearest, least_m = point, distances_m[point]
    return distances_m


class _Arrival(NamedTuple):
    node: int
    cost_m: float
    pose: Pose
    way: Way


def _a_star(passage: Passage, start: Pose, points: Points, lengths_m: Floats, to_go_m: Floats) -> Way | None:
    """From point 1 to point 0. An edge is queued at its straight length, and flown only when its turn comes."""
    trials, order = min(MAX_TRIALS, _MAX_SIDE_TRIALS // max(len(passage.fences.sides), 1)), itertools.count()
    queue: list[tuple[float, int, _Arrival, Sequence[int]]] = [(0.0, -1, _Arrival(1, 0.0, start, Way()), ())]
    settled, finished = set[tuple[int, int]](), list[tuple[float, int, Way]]()
    while queue and trials:
        _, _, arrival, untried = heapq.heappop(queue)
        if untried:
            node, untried, trials = untried[0], untried[1:], trials - 1
            likely_rad = cmath.phase(points[node] - arrival.pose.at_m)
            if (node, _sector(likely_rad)) in settled:
                trials += 1
            elif reached := _fly_edge(passage, arrival, node, complex(points[node])):
                heapq.heappush(queue, (reached.cost_m + to_go_m[node], next(order), reached, ()))
                if node == 0:
                    finished.append((reached.cost_m, len(finished), reached.way))
        elif arrival.node == 0:
            return arrival.way
        elif (key := (arrival.node, _sector(arrival.pose.track_rad))) not in settled:
            settled.add(key)
            estimates_m = lengths_m[arrival.node] + to_go_m
            untried = estimates_m.argsort(kind="stable")[: np.isfinite(estimates_m).sum()].tolist()
        if untried:
            estimate_m = arrival.cost_m + lengths_m[arrival.node, untried[0]] + to_go_m[untried[0]]
            heapq.heappush(queue, (estimate_m, next(order), arrival, untried))
    return min(finished)[2] if finished else None


def _sector(track_rad: float) -> int:
    return round(track_rad / math.tau * _TRACKS) % _TRACKS


def _fly_edge(passage: Passage, arrival: _Arrival, node: int, at_m: complex) -> _Arrival | None:
    before, vias, radius_m = arrival.pose, arrival.way.vias, passage.radius_m
    via = passage.via(at_m, before.at_m)
    if node == 0:
        way = Way(vias, via.along if vias else 0j)
        grade, pose = passage.fly_in(before, way.along)
    else:
        way, (grade, pose) = Way((*vias, via)), passage.fly_via(before, via)
        if pose.time_s == before.time_s or abs(pose.at_m - at_m) > 2.0 * via.lead_m:
            return None  # It cannot turn to that one.
    if grade == BREACH and (vias or node == 0):  # Only the turn that it is committed to may be past saving.
        return None
    return _Arrival(
        node,
        arrival.cost_m + pose.flown_m - before.flown_m + (_PENALTY_RADII[grade] + _VIA_RADII * bool(node)) * radius_m,
        pose,
        way,
    )
