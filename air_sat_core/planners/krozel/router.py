"""Builds one aircraft's route, a waypoint at a time."""

import cmath
import math
from typing import Any

import numpy as np

from air_sat_core.common.records import Floats, Records
from air_sat_core.planners.krozel.clusters import Box
from air_sat_core.planners.krozel.pipes import MAX_POINTS, PIPE
from air_sat_core.planners.krozel.routing import (
    LEG_STEP_S,
    ROUTE,
    SEARCH,
    draw_route,
    first_loss,
    goal_from,
    shortest_on_side,
)
from air_sat_core.planners.krozel.settings import CentralizedSettings
from air_sat_core.planners.krozel.solutions import LEFT, RIGHT

_SPLITS = (0.125, 0.25)
"""How far beyond a sharp corner a further waypoint is tried, as shares of the shorter leg."""
_PULLS = 8
_TIE_RAD = math.radians(0.01)


def route_through(points: list[complex]) -> Any:
    """A `Route` record. Points are east + i north."""
    route = np.zeros(1, ROUTE)[0]
    route["count"], route["due_s"] = len(points), math.inf
    route["east_m"][: len(points)], route["north_m"][: len(points)] = np.real(points), np.imag(points)
    return route


class Router:
    """Routes the aircraft of one cluster, within its box and its budget."""

    def __init__(self, box: Box, settings: CentralizedSettings, constants: Any) -> None:
        self._pipe = np.zeros(1, PIPE)[0]
        self._settings, self._constants = settings, constants
        self._search = np.array([(*box, settings.max_checks, 0.0, 0.0, 0.0)], SEARCH)[0]

    @property
    def is_spent(self) -> bool:
        return bool(self._search["checks_left"] <= 0)

    def pipe_of(self, own: Any, route: Any) -> Any:
        """Good until the next call of any method."""
        draw_route(self._pipe, own, route, self._constants)
        return self._pipe

    def is_clear(self, own: Any, route: Any, laid: Records, horizons_s: Floats, radius_m: float) -> bool:
        pipe = self.pipe_of(own, route)
        self._search["checks_left"] -= len(laid) + pipe["strides"]
        return first_loss(pipe, laid, horizons_s, radius_m, self._constants) == math.inf and pipe["count"] < MAX_POINTS

    def find(self, own: Any, laid: Records, horizons_s: Floats) -> Any | None:
        """A clear `Route`, or None.

        Where one waypoint is not enough, or needs a sharp turn, the one that gets furthest stays and another is sought.
        """
        kept: list[complex] = []
        if self.is_clear(own, route_through(kept), laid, horizons_s, self._constants["aim_m"]):
            return route_through(kept)
        search, best, best_m = self._search, [], math.inf
        search["progress_s"] = -math.inf
        while len(kept) < self._settings.max_waypoints and not self.is_spent:
            progress_s, route = search["progress_s"], route_through([*kept, 0j])
            right, left = (
                shortest_on_side(own, route, side, self._pipe, laid, horizons_s, search, self._constants)
                for side in (RIGHT, LEFT)
            )
            turn_rad, way_m, east_m, north_m = left if left[0] < right[0] - _TIE_RAD else right
            if way_m < best_m:
                best, best_m = [*kept, complex(east_m, north_m)], way_m
            if math.degrees(turn_rad) <= self._settings.sharp_turn_deg or search["progress_s"] <= progress_s:
                break
            kept.append(complex(search["progress_east_m"], search["progress_north_m"]))
        if not best:
            return None
        return route_through(self._split_corners(own, self._pull_in(own, best, laid, horizons_s), laid, horizons_s))

    def _pull_in(self, own: Any, points: list[complex], laid: Records, horizons_s: Floats) -> list[complex]:
        """Legs are tried in steps. Take back as much of the last step as leaves the route clear."""
        leg = points[-1] - [complex(own["east_m"], own["north_m"]), *points][-2]
        pull = leg / abs(leg) * LEG_STEP_S * float(own["speed_m_s"])
        for _ in range(_PULLS):
            pull /= 2.0
            shorter = [*points[:-1], points[-1] - pull]
            if self.is_clear(own, route_through(shorter), laid, horizons_s, self._constants["aim_m"]):
                points = shorter
        return points

    def _split_corners(self, own: Any, points: list[complex], laid: Records, horizons_s: Floats) -> list[complex]:
        """Make two turns of each sharp one with a further waypoint, wherever the route then stays clear.

        The new one lies outside the corner, because the route already grazes whatever is inside.
        """
        start, goal = complex(own["east_m"], own["north_m"]), complex(*goal_from(own, points[-1].real, points[-1].imag))
        index = 0
        while index < len(points) < self._settings.max_waypoints:
            before, corner, after = [start, *points, goal][index : index + 3]
            turn_rad = cmath.phase((after - corner) * (corner - before).conjugate())
            index += 1
            for share in _SPLITS if math.degrees(abs(turn_rad)) > self._settings.sharp_turn_deg else ():
                leg_m = share * min(abs(corner - before), abs(after - corner))
                further = corner + cmath.rect(leg_m, cmath.phase(corner - before) + turn_rad / 2.0)
                split = [*points[:index], further, *points[index:]]
                can_turn = leg_m > abs(turn_rad) * own["speed_m_s"] / own["max_turn_rate_rad_s"]
                if can_turn and self.is_clear(own, route_through(split), laid, horizons_s, self._constants["aim_m"]):
                    points, index = split, index + 1
                    break
        return points
