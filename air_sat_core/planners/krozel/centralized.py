"""The centralized strategy as a ground planner: when to plan, and flying the routes in between."""

import math
from typing import Any

import numpy as np

from air_sat_core.common.records import Records, carry_over
from air_sat_core.geometry.plane import clamp, wrap
from air_sat_core.model.command import NONCOMPLIANT, Alert, Command, IntentPoint
from air_sat_core.model.navigation import heading_to_reach, route_heading
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import STATE
from air_sat_core.planners.calling import ask_ground
from air_sat_core.planners.krozel.clusters import Window
from air_sat_core.planners.krozel.routing import ROUTE, goal_from
from air_sat_core.planners.krozel.sequencing import resolve
from air_sat_core.planners.krozel.settings import CentralizedSettings, constants_of
from air_sat_core.planners.papers import STEP_S, PaperPlanner

_OBEYED_RAD = 1e-6
_URGENT_CYCLES = 2.0
"""A conflict that news brings is resolved at once, if it would begin within this many cycles."""

_FLIGHT = np.dtype(
    [
        ("address", np.int64),
        ("waypoint_m", np.complex128),  # The flight's own next one, when last seen.
        ("expected_s", np.float64),  # If it obeys its last command, it has `expected_rad` at this time.
        ("expected_rad", np.float64),
        ("ignored_s", np.float64),
        ("fixed_until_s", np.float64),
    ]
)


class Centralized(PaperPlanner):
    """Krozel 2001: each minute, routes every cluster of conflicting aircraft around all the traffic near it."""

    Settings = CentralizedSettings

    def __init__(self, settings: CentralizedSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._settings, self._seed = settings, rules.seed
        self._constants = constants_of(settings, rules)
        self._next_cycle_s = -math.inf
        self._flights: Records = np.zeros(0, _FLIGHT)
        self._routes: Records = np.zeros(0, ROUTE)

    def warm_up(self) -> None:
        """Resolve a pair that is head-on, and in conflict whatever the settings."""
        pair = np.zeros(2, STATE)
        pair["address"], pair["heading_rad"] = (1, 2), (0.0, math.pi)
        pair["speed_m_s"], pair["max_turn_rate_rad_s"] = 250.0, 1.0
        pair["east_m"] = np.array([-0.5, 0.5]) * (self._constants["aim_m"] + 250.0 * self._settings.look_ahead_s)
        pair["waypoint_east_m"] = pair["destination_east_m"] = -20.0 * pair["east_m"]
        ask_ground(self, pair)

    def direct(self, states: Records) -> dict[int, Command]:
        if not len(states):
            return {}
        states = np.ascontiguousarray(states).view(STATE, np.ndarray)
        time_s = float(states["time_s"][0])
        has_news = self._follow(states)
        alerts = dict.fromkeys(self._find_noncompliant(states, time_s), Alert(NONCOMPLIANT))
        self._drop_passed_waypoints(time_s)
        if time_s >= self._next_cycle_s or has_news or alerts:
            alerts = dict.fromkeys(self._plan(states, time_s, bool(alerts)), Alert("no_safe_option")) | alerts
        return {
            int(states["address"][index]): self._command(index, states[index], alerts.get(index))
            for index in sorted({*np.flatnonzero(self._routes["count"]).tolist(), *alerts})
        }

    def _follow(self, states: Records) -> bool:
        """Keep the memory of those that remain. Return whether any has entered, or begun a new leg of its own."""
        addresses, known = states["address"], self._flights["address"]
        if not np.array_equal(addresses, known):
            flights = np.zeros(len(states), _FLIGHT)
            flights["address"], flights["waypoint_m"], flights["expected_s"] = addresses, math.nan, math.nan
            self._flights = carry_over(self._flights, known, flights, addresses)
            self._routes = carry_over(self._routes, known, None, addresses)
        waypoints_m = states["waypoint_east_m"] + 1j * states["waypoint_north_m"]
        has_news = bool((waypoints_m != self._flights["waypoint_m"]).any())
        self._flights["waypoint_m"] = waypoints_m
        return has_news

    def _find_noncompliant(self, states: Records, time_s: float) -> list[int]:
        """Fix those that have ignored their commands for too long. A step that we missed is not held against them."""
        noncompliant = []
        for index in np.flatnonzero(self._flights["expected_s"] == time_s).tolist():
            flight = self._flights[index]
            obeyed = abs(wrap(states["heading_rad"][index] - flight["expected_rad"])) < _OBEYED_RAD
            flight["ignored_s"] = 0.0 if obeyed else flight["ignored_s"] + STEP_S
            if flight["ignored_s"] >= self._settings.defiance_s:
                flight["ignored_s"], flight["fixed_until_s"] = 0.0, time_s + self._settings.look_ahead_s
                self._routes["count"][index] = 0
                noncompliant.append(index)
        return noncompliant

    def _drop_passed_waypoints(self, time_s: float) -> None:
        routes = self._routes
        while (passed := (routes["count"] > 0) & (routes["due_s"][:, 0] <= time_s)).any():
            routes["count"][passed] -= 1
            for column in ("due_s", "east_m", "north_m"):
                routes[column][passed, :-1] = routes[column][passed, 1:]

    def _plan(self, states: Records, time_s: float, at_once: bool) -> list[int]:
        """Resolve every cluster in a cycle, and between cycles the urgent ones. Return who is left unresolved."""
        cycle_s, is_cycle = self._settings.cycle_s, time_s >= self._next_cycle_s
        self._next_cycle_s = (time_s // cycle_s + 1.0) * cycle_s
        window = Window(states, self._routes, self._constants)
        fixed = (self._flights["fixed_until_s"] > time_s) | (states["speed_m_s"] <= 0.0)
        unresolved = []
        for cluster in window.clusters():
            if is_cycle or at_once or window.loss_s[cluster].min() < _URGENT_CYCLES * cycle_s:
                outcome = resolve(window, cluster, fixed, self._settings, self._seed)
                for index, route in outcome.routes.items():
                    window.reroute(index, route)
                unresolved += outcome.unresolved
        return unresolved

    def _command(self, index: int, own: Any, alert: Alert | None) -> Command:
        """Steer for the next inserted waypoint from where the aircraft really is."""
        route, flight, alerts = self._routes[index], self._flights[index], (alert,) if alert else ()
        if not route["count"]:
            return Command(route_heading(own), alerts=alerts)
        east_m, north_m = route["east_m"][0] - own["east_m"], route["north_m"][0] - own["north_m"]
        now_rad, rate_rad_s = own["heading_rad"], own["max_turn_rate_rad_s"]
        heading_rad = heading_to_reach(east_m, north_m, now_rad, own["speed_m_s"] / rate_rad_s)
        flight["expected_s"] = own["time_s"] + STEP_S
        flight["expected_rad"] = now_rad + clamp(wrap(heading_rad - now_rad), -rate_rad_s * STEP_S, rate_rad_s * STEP_S)
        return Command(heading_rad, intent=_intent(own, route), alerts=alerts)


def _intent(own: Any, route: Any) -> tuple[IntentPoint, ...]:
    """From the present position, through the inserted waypoints, to where it rejoins its own route."""
    now_s, rise_m = float(own["time_s"]), own["cruise_up_m"] - own["up_m"]
    inserted = zip(
        *(route[column][: route["count"]].tolist() for column in ("due_s", "east_m", "north_m")), strict=True
    )
    points = [(now_s, float(own["east_m"]), float(own["north_m"]))]
    for point in inserted:
        if point[0] > points[-1][0]:
            points.append(point)
    goal_m = goal_from(own, *points[-1][1:])
    points.append((points[-1][0] + max(math.dist(points[-1][1:], goal_m) / own["speed_m_s"], STEP_S), *goal_m))
    climbs_m = (min(abs(rise_m), own["max_climb_m_s"] * (point[0] - now_s)) for point in points)
    return tuple(
        IntentPoint(*point, float(own["up_m"]) + math.copysign(climb_m, rise_m))
        for point, climb_m in zip(points, climbs_m, strict=True)
    )
