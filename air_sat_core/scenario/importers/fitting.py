"""A flight whose route, flown undisturbed, passes through the rows of a course on time."""

import math
from typing import Any

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.records import Floats, Integers
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI
from air_sat_core.model.rules import Minima
from air_sat_core.model.vehicles import PRESETS
from air_sat_core.model.wind import Wind
from air_sat_core.scenario.envelope import PAPERS_TURN_RATE_DEG_S
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.importers import paths
from air_sat_core.scenario.importers.course import Tolerance, speeds_m_s
from air_sat_core.scenario.importers.pacing import timed_speeds

_ACROSS, _UP = 1.0 / 250.0, 1.0 / 50.0
"""A route keeps within these shares of the minima…"""
_CLOSE_S, _CLOSE_M = 0.2, 1.0
"""…and a slow aircraft's, whose turns are small, within what it flies in this time, though this will always do."""
_LEVEL_S = 20.0
"""A level that is held for this long is kept exactly."""
_STOPPED_M_S = 2.0 * limits.MIN_SPEED_KT * KNOT
_SPARE = 1.25
_ACCELERATING_SHARE = 1.0 / 3.0
"""Of a leg's time, within which it reaches that leg's speed."""
_LATE_S = 1.5
"""By which steps of a second can delay a turn."""
_LEAVING_S = 0.5
"""Before the time at which it is to have left, so that it has at that step, however long steps are."""
_SETTLED = 0.25
"""The time of a stop runs from when it is within this share of the arrival radius."""
_ABOVE_THE_WIND = 1.05
_MOST = {"max_climb_ft_min": 60_000.0, "max_acceleration_kt_s": 100.0, "max_turn_rate_deg_s": 180.0}


class Fit:
    def __init__(self, rows: Floats, noise: Tolerance | None, minima: Minima, leaves_on_time: bool) -> None:
        """`leaves_on_time`: at the last row's time. Otherwise that row is its destination."""
        close_m = max(_CLOSE_S * float(speeds_m_s(rows).max()), _CLOSE_M)
        exact = Tolerance(min(_ACROSS * minima.separation_nmi * NMI, close_m), _UP * minima.vertical_ft * FOOT)
        self._across_m, up_m = noise or exact
        most = limits.MAX_WAYPOINTS - 1
        scaled = rows[:, 1:] / (self._across_m, self._across_m, up_m)
        kept = paths.corners(scaled, rows[:, 0], 1.0, most, [] if noise else _level_ends(rows)[:most].tolist())
        self.is_thinned = len(kept) == most + 2
        self.rows = rows[kept]
        self.stops = speeds_m_s(self.rows) < _STOPPED_M_S
        """Of each leg."""
        self._spans_s, self._points_m = np.diff(self.rows[:, 0]), self.rows[:, 1] + 1j * self.rows[:, 2]
        self._beyond_m = minima.arrival_nmi * NMI * (leaves_on_time and not self.stops[-1])
        self._settled_m = _SETTLED * minima.arrival_nmi * NMI
        is_small = speeds_m_s(self.rows).max() <= (PRESETS["multirotor"].max_speed_m_s or 0.0)
        self._vehicle = PRESETS["multirotor" if is_small else "helicopter"] if self.stops.any() else None

    def can_fly_in(self, wind: Wind) -> bool:
        levels_m = np.sort(np.column_stack((self.rows[:-1, 3], self.rows[1:, 3])), axis=1).tolist()
        winds_m_s = _ABOVE_THE_WIND * np.array([wind.strongest_m_s(*ends) for ends in levels_m])
        return bool(np.all(winds_m_s < (self._vehicle.max_speed_m_s if self._vehicle else self._paced(wind)[0])))

    def flight(self, wind: Wind) -> dict[str, Any]:
        """Its values, but for an id."""
        paces_m_s, acceleration_m_s2 = self._paced(wind)
        climbs_m_s = abs(np.diff(self.rows[:, 3])) / self._spans_s
        needs = {
            "max_climb_ft_min": _SPARE * climbs_m_s.max() / FOOT_PER_MINUTE,
            "max_acceleration_kt_s": acceleration_m_s2 / KNOT,
            "max_turn_rate_deg_s": 0.0 if self._vehicle else self._turn_rate_deg_s(),
        }
        own = {
            key: min(float(math.ceil(need)), _MOST[key])
            for key, need in needs.items()
            if need > (0.0 if self._vehicle else Flight.model_fields[key].default or PAPERS_TURN_RATE_DEG_S)
        }
        rising_s = np.zeros(len(self.stops))
        if self._vehicle:  # At a stop it climbs at its limit, so that must be no more than it needs.
            vertical_m_s = climbs_m_s[self.stops].max()
            rate_m_s = max(_SPARE * climbs_m_s[~self.stops].max(initial=0.0), vertical_m_s)
            rate_m_s = rate_m_s if vertical_m_s > _STOPPED_M_S else max(rate_m_s, self._vehicle.max_climb_m_s)
            own["max_climb_ft_min"] = min(float(math.ceil(rate_m_s / FOOT_PER_MINUTE)), _MOST["max_climb_ft_min"])
            rising_s = np.maximum(climbs_m_s * self._spans_s - self._settled_m, 0.0) / rate_m_s
        route = self._route(paces_m_s, np.maximum(self._spans_s - rising_s, 0.0))
        return ({"vehicle": self._vehicle.name} if self._vehicle else {}) | route | own

    def _route(self, paces_m_s: Floats, hovers_s: Floats) -> dict[str, Any]:
        points = [_written(point_m) for point_m in self._points_m.tolist()]
        levels_ft = ((self.rows[:, 3] / FOOT).round(1) + 0.0).tolist()  # Adding zero turns -0.0 into 0.0.
        speeds_kt = (paces_m_s / KNOT).round(2).tolist()
        waypoints: list[dict[str, Any]] = []
        for leg, speed_kt in enumerate(speeds_kt):
            waypoint: dict[str, Any] = {"at_nmi": points[leg + 1]}
            if levels_ft[leg + 1] != levels_ft[leg]:
                waypoint["altitude_ft"] = levels_ft[leg + 1]
            if leg and speed_kt != speeds_kt[leg - 1]:
                waypoint["speed_kt"] = speed_kt
            if self.stops[leg]:
                waypoint["hover_s"] = round(float(hovers_s[leg]), 1)
            elif leg + 1 < len(speeds_kt) and self.stops[leg + 1]:
                waypoint["hover_s"] = 0.0
            waypoints.append(waypoint)
        if len(waypoints[-1]) == 1:  # A destination has no level, speed or stop of its own.
            waypoints.pop()
        destination = points[-1]
        if self._beyond_m:  # A flight leaves at the first step within the arrival radius of its destination.
            velocity = complex(self._points_m[-1] - self._points_m[-2]) / self._spans_s[-1]
            destination = _written(
                self._points_m[-1] + velocity * max(self._beyond_m / abs(velocity) - _LEAVING_S, 0.0)
            )
        return {
            "origin_nmi": points[0],
            "waypoints": waypoints,
            "destination_nmi": destination,
            "speed_kt": speeds_kt[0],
            "altitude_ft": levels_ft[0],
            "start_s": float(self.rows[0, 0]),
        }

    def _paced(self, wind: Wind) -> tuple[Floats, float]:
        """Each leg's speed, and the acceleration that goes with them. Only a fixed wing's is through the air."""
        shifts_m = np.diff(self._points_m)
        if self._vehicle:
            paces_m_s = np.where(self.stops, self._vehicle.speed_m_s, abs(shifts_m) / self._spans_s)
            return np.minimum(paces_m_s, limits.MAX_SPEED_KT * KNOT), 2.0 * self._vehicle.max_acceleration_m_s2
        if wind.blows:
            levels_m = np.linspace(self.rows[:-1, 3], self.rows[1:, 3], 16)
            altitudes_m, east_m_s, north_m_s = wind.profile()
            shifts_m -= np.interp(levels_m, altitudes_m, east_m_s + 1j * north_m_s).mean(axis=0) * self._spans_s
        means_m_s = abs(shifts_m) / self._spans_s
        changes_m_s = abs(np.diff(means_m_s))
        lagging_s = 4.0 * self._across_m / np.maximum(changes_m_s, _STOPPED_M_S)  # It falls twice its tolerance behind.
        needed_m_s2 = changes_m_s / np.maximum(np.minimum(_ACCELERATING_SHARE * self._spans_s[1:], lagging_s), 1.0)
        rate_m_s2 = KNOT * min(max(math.ceil(needed_m_s2.max(initial=0.0) / KNOT), 1), _MOST["max_acceleration_kt_s"])
        return np.array(list(timed_speeds(abs(shifts_m), self._spans_s, rate_m_s2))), rate_m_s2

    def _turn_rate_deg_s(self) -> float:
        """At which it keeps up with its corners, and cuts none by more than its tolerance."""
        shifts_m = np.diff(self._points_m)
        turns_rad = abs(np.angle(shifts_m[1:] / shifts_m[:-1]))
        cuts = 1.0 / np.cos(np.minimum(turns_rad / 2.0, math.pi / 3.0)) - 1.0
        cutting_rad_s = speeds_m_s(self.rows)[:-1] * cuts / self._across_m
        spans_s = (self._spans_s[1:] + self._spans_s[:-1]) / 2.0
        keeping_rad_s = _SPARE * turns_rad / np.maximum(spans_s - _LATE_S, spans_s / 4.0)
        return math.degrees(np.maximum(cutting_rad_s, keeping_rad_s).max(initial=0.0))


def _level_ends(rows: Floats) -> Integers:
    is_level = np.r_[False, np.diff(rows[:, 3]) == 0.0, False]
    ends = np.flatnonzero(np.diff(is_level)).reshape(-1, 2)
    return ends[rows[ends[:, 1], 0] - rows[ends[:, 0], 0] >= _LEVEL_S].ravel()


def _written(point_m: complex) -> tuple[float, float]:
    return round(float(point_m.real) / NMI, 5) + 0.0, round(float(point_m.imag) / NMI, 5) + 0.0
