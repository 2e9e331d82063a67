"""Which aircraft are in conflict within the window, and which others constrain them (Krozel 2001, Fig. 3)."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Integers, Records
from air_sat_core.geometry.neighbours import Grid, build_grid, find_near
from air_sat_core.planners.krozel.pipes import PIPE, Pipe, encounter, motion_at
from air_sat_core.planners.krozel.routing import draw_route
from air_sat_core.planners.krozel.settings import Constants


class Box(NamedTuple):
    west_m: float
    south_m: float
    east_m: float
    north_m: float

    def enlarged(self, by_m: float) -> "Box":
        return Box(self.west_m - by_m, self.south_m - by_m, self.east_m + by_m, self.north_m + by_m)


class Window:
    """Every aircraft's pipe along its present route, and the conflicts among them in the time to come."""

    def __init__(self, states: Records, routes: Records, constant_row: Records) -> None:
        self.states, self.routes = states, routes
        self.pipes: Records = np.zeros(len(states), PIPE)
        self.constants = constant_row[0]
        self._reach_m = float(states["speed_m_s"].max() * self.constants["look_ahead_s"])
        radius_m = 2.0 * self._reach_m + self.constants["aim_m"]
        self._grid = build_grid(states, radius_m)
        self._found = np.empty(len(states) + 1, np.int64)
        self._boxes = np.empty((len(states), len(Box._fields)))
        self._leaders = np.arange(len(states))
        self.loss_s = np.full(len(states), math.inf)
        """When each aircraft first loses separation."""
        _detect(
            states,
            routes,
            self.pipes,
            self._boxes,
            self._grid,
            radius_m,
            self._found,
            self._leaders,
            self.loss_s,
            self.constants,
        )

    def clusters(self) -> list[Integers]:
        """The indices of each set of aircraft that conflicts link together, the most urgent set first."""
        members: dict[int, list[int]] = {}
        for index in np.flatnonzero(self.loss_s < math.inf).tolist():
            members.setdefault(int(self._leaders[index]), []).append(index)
        return sorted(map(np.array, members.values()), key=lambda cluster: self.loss_s[cluster].min())

    def bounding_box(self, cluster: Integers) -> Box:
        boxes = self._boxes[cluster]
        return Box(*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())

    def constraint_aircraft(self, cluster: Integers, box: Box) -> Integers:
        """The others whose own boxes overlap this one."""
        middle_m = (box.west_m + box.east_m) / 2.0, (box.south_m + box.north_m) / 2.0
        radius_m = math.dist(box[:2], middle_m) + math.sqrt(2.0) * self._reach_m
        near = np.setdiff1d(self._found[: find_near(self._grid, *middle_m, radius_m, self._found)], cluster)
        boxes = self._boxes[near]
        return near[(boxes[:, :2] <= box[2:]).all(axis=1) & (boxes[:, 2:] >= box[:2]).all(axis=1)]

    def reroute(self, index: int, route: Records) -> None:
        """Give an aircraft a new route, which the clusters that follow then avoid."""
        self.routes[index] = route
        draw_route(self.pipes[index], self.states[index], self.routes[index], self.constants)
        self._boxes[index] = _bounds(self.pipes[index], self.constants["look_ahead_s"])


@kernel
def _bounds(pipe: Pipe, until_s: float) -> tuple[float, float, float, float]:
    west_m = east_m = pipe.east_m[0]
    south_m = north_m = pipe.north_m[0]
    for leg in range(1, pipe.count):
        if pipe.time_s[leg - 1] < until_s:
            there = motion_at(pipe, leg, min(pipe.time_s[leg], until_s))
            west_m, east_m = min(west_m, there[0]), max(east_m, there[0])
            south_m, north_m = min(south_m, there[1]), max(north_m, there[1])
    return west_m, south_m, east_m, north_m


@kernel
def _leader_of(leaders: Integers, index: int) -> int:
    while leaders[index] != index:
        leaders[index] = leaders[leaders[index]]
        index = leaders[index]
    return index


@kernel
def _detect(
    states: Records,
    routes: Records,
    pipes: Records,
    boxes: Floats,
    grid: Grid,
    radius_m: float,
    found: Integers,
    leaders: Integers,
    loss_s: Floats,
    constants: Constants,
) -> None:
    """Draw and box every pipe, and give the aircraft of each cluster one leader."""
    for index in range(len(states)):
        draw_route(pipes[index], states[index], routes[index], constants)
        box = boxes[index]
        box[0], box[1], box[2], box[3] = _bounds(pipes[index], constants.look_ahead_s)
    for first in range(len(states)):
        for slot in range(find_near(grid, states[first].east_m, states[first].north_m, radius_m, found)):
            second = found[slot]
            if second > first:
                time_s, _ = encounter(pipes[first], pipes[second], constants.alarm_m, constants.look_ahead_s, constants)
                if time_s < math.inf:
                    loss_s[first], loss_s[second] = min(loss_s[first], time_s), min(loss_s[second], time_s)
                    leaders[_leader_of(leaders, second)] = _leader_of(leaders, first)
    for index in range(len(states)):
        leaders[index] = _leader_of(leaders, index)
