"""One aircraft while the script plays: where it is at each command, if nothing turns it aside."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from air_sat_core.files.notes import Place
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.course import Course
from air_sat_core.scenario.importers.paths import Vector

DEFAULT_CLIMB_FT_MIN = 1_500.0
"""Of BlueSky's autopilot, when a command names no rate."""

_STRAIGHT_DEG = 1e-4
_REACHED_NMI = 1e-6


class Waypoint(NamedTuple):
    name: str
    point: Vector


@dataclass
class Aircraft:
    """Its turns take no time, so a position after one is a little off. Times are whole steps."""

    name: str
    place: Place
    start_s: float
    position: Vector
    direction: Vector
    entry_altitude_ft: float
    speed_kt: float
    climb_ft_min: float = DEFAULT_CLIMB_FT_MIN
    waypoints: deque[Waypoint] = field(default_factory=deque)
    """Those still ahead, without the destination."""
    destination: Waypoint | None = None
    follows_route: bool = False
    has_arrived: bool = False
    waypoints_added: int = 0
    leaves_s: float | None = None
    conflict_s: float = 0.0
    """When the last conflict that was made for it begins."""

    def __post_init__(self) -> None:
        self.altitude_ft = self.entry_altitude_ft
        """The level that it climbs or descends to."""
        self.time_s: float = math.ceil(self.start_s)
        self._entry_direction = self.direction
        self._points = [self.position]
        self._leg_direction: Vector | None = None
        """In which it has flown since the last of those points. None: it is still there."""

    @property
    def is_entering(self) -> bool:
        return self.time_s == math.ceil(self.start_s)

    @property
    def present_altitude_ft(self) -> float:
        reach_ft = self.climb_ft_min * (self.time_s - math.ceil(self.start_s)) / 60.0
        return min(max(self.altitude_ft, self.entry_altitude_ft - reach_ft), self.entry_altitude_ft + reach_ft)

    @property
    def track(self) -> Vector:
        target = self._target()
        is_ahead = target and math.dist(self.position, target.point) > _REACHED_NMI
        return paths.towards(self.position, target.point) if target and is_ahead else self.direction

    def index_of(self, name: str) -> int | None:
        """Among the waypoints ahead. The destination comes after them."""
        route = (*self.waypoints, *filter(None, [self.destination]))
        return next((index for index, waypoint in enumerate(route) if waypoint.name == name), None)

    def advance(self, time_s: float) -> None:
        time_s = max(math.ceil(time_s), self.time_s)
        if (distance_nmi := (time_s - self.time_s) * self.speed_kt / 3600.0) > 0:
            left_nmi = self._follow_route(distance_nmi)
            if not self.has_arrived:
                self._fly(left_nmi)
        self.time_s = time_s

    def course(self) -> Course:
        """Flies what is left of its route, so call it last."""
        self._follow_route(math.inf)
        self._mark_turn()
        at_waypoint = self._leg_direction is None and len(self._points) > 1 and self.follows_route
        return Course(
            self.name,
            self.place,
            self.start_s,
            self.speed_kt,
            self.entry_altitude_ft,
            self.altitude_ft,
            self.climb_ft_min,
            self._points,
            self._entry_direction,
            onward=None if self.has_arrived else self.direction,
            known_until_s=None if at_waypoint else max(self.time_s, self.conflict_s),
            leaves_s=self.leaves_s,
        )

    def _target(self) -> Waypoint | None:
        if not self.follows_route or self.has_arrived:
            return None
        return self.waypoints[0] if self.waypoints else self.destination

    def _follow_route(self, distance_nmi: float) -> float:
        """Pass each waypoint within this distance, and return how much of the distance is left."""
        while target := self._target():
            self.direction = self.track
            if (leg_nmi := math.dist(self.position, target.point)) > distance_nmi:
                break
            distance_nmi -= leg_nmi
            if leg_nmi > _REACHED_NMI:
                self._mark_turn()
                self._points.append(target.point)
                self.position, self._leg_direction = target.point, None
            if self.waypoints:
                self.waypoints.popleft()
            else:
                self.has_arrived = True
        return distance_nmi

    def _fly(self, distance_nmi: float) -> None:
        self._mark_turn()
        self.position = paths.moved(self.position, self.direction, distance_nmi)
        self._leg_direction = self._leg_direction or self.direction

    def _mark_turn(self) -> None:
        if self._leg_direction and paths.angle_deg(self._leg_direction, self.direction) > _STRAIGHT_DEG:
            self._points.append(self.position)
            self._leg_direction = None
