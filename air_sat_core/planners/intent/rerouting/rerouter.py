"""Puts via points into each aircraft's route, so that the rest of the planner has a route that clears the geofences."""

import cmath
import math
from typing import Any, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel
from air_sat_core.common.records import Flags, Integers, Records, carry_over, copy_of, layout
from air_sat_core.common.units import GRAVITY_M_S2
from air_sat_core.model.fences import Fences
from air_sat_core.model.navigation import stops_next
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import MAX_ROUTE_POINTS, NO_STOP, RouteColumn, State
from air_sat_core.planners.intent.constants import FITTED, fit
from air_sat_core.planners.intent.drift import Averages, measure
from air_sat_core.planners.intent.rerouting.chart import Atlas
from air_sat_core.planners.intent.rerouting.detours import Detours, RoutePoint
from air_sat_core.planners.intent.rerouting.trial_flight import Craft, Pose, is_passed

_CHECK_RAD, _CLEAR_CHECK_RAD, _RETRY_RAD = 0.3, math.tau, 0.6
"""Waits, as turns of the aircraft: between checks of a tight way and of a clear one, and after a failed search."""
_GUST_DEVIATIONS = 1.5
_LIKELY_GUST = 0.15
"""Of the wind. A first way is found before any gust has been measured."""


class _Memory(Averages, Protocol):
    """What the compiled step needs of one aircraft. All zeros is a new one."""

    seen_length: int
    """The flight management's route, when it last changed."""
    seen_east_m: RouteColumn
    seen_north_m: RouteColumn
    has_new_route: bool
    was_away: bool
    """It has not been seen for so long that it may have passed any of its vias."""
    seen_s: float
    check_s: float
    margin_m: float
    is_on_via: bool
    holds_speed: bool
    leg_heading_rad: float
    route_length: int
    """Of the amended route. 0: there is none."""
    route_east_m: RouteColumn
    route_north_m: RouteColumn
    route_up_m: RouteColumn
    route_speed_m_s: RouteColumn
    route_lead_m: RouteColumn
    route_hover_s: RouteColumn


_MEMORY = layout(_Memory)
_COLUMNS = ("route_east_m", "route_north_m", "route_up_m", "route_speed_m_s", "route_lead_m", "route_hover_s")


class Rerouter:
    """Each aircraft's vias come of its own states and the rules alone."""

    def __init__(self, rules: Rules, constants: Records, fences: Fences) -> None:
        """`fences` are those of the rules, in their order, as the veto has them."""
        self._constants, self._fences, self._atlas = copy_of(constants), fences, Atlas(rules.geofences)
        self._step_s, self._arrival_m = rules.step_s, float(constants["arrival_m"][FITTED])
        self._addresses: Integers = np.zeros(0, np.int64)
        self._memories: Records = np.zeros(0, _MEMORY)
        self._detours: dict[int, Detours] = {}

    def amend(self, states: Records, is_manoeuvring: Flags) -> Records:
        """A copy of the states, with the vias in their routes. Call it once a step."""
        if states["address"].tobytes() != self._addresses.tobytes():
            self._follow(states["address"].copy())
        calls = np.empty(len(states), np.int64)
        for index in calls[: _watch(states, is_manoeuvring, self._memories, self._constants, calls)].tolist():
            self._attend(states[index], self._memories[index], bool(is_manoeuvring[index]))
        amended = copy_of(states)
        _write_routes(amended, self._memories)
        return amended

    def hold_speeds(self, orders: Records, states: Records) -> None:
        """The flight management brakes by the distance to a stop, even if a fence lies between."""
        if (holds := self._memories["holds_speed"]).any():
            holds = holds & ~orders["has_speed"]
            orders["has_speed"][holds], orders["speed_m_s"][holds] = True, states["cruise_speed_m_s"][holds]

    def _follow(self, addresses: Integers) -> None:
        known, self._addresses = self._addresses, addresses
        self._memories = carry_over(self._memories, known, None, addresses)
        self._detours = {address: self._detours[address] for address in addresses.tolist() if address in self._detours}

    def _attend(self, own: Any, memory: Any, is_manoeuvring: bool) -> None:
        address, pose = int(own["address"]), _pose_of(own)
        if memory["was_away"]:
            self._detours[address] = Detours(self._fences, self._atlas, self._arrival_m)
        detours = self._detours[address]
        if memory["has_new_route"]:
            route, here = self._route_of(own), RoutePoint(pose.at_m, float(own["cruise_up_m"]), 0.0, 0.0, NO_STOP)
            along = cmath.rect(1.0, own["leg_heading_rad"]) if own["route_length"] else route[0].at_m - pose.at_m
            detours.follow(route, complex(own["destination_east_m"], own["destination_north_m"]), here, along)
        detours.pass_vias(pose.at_m)
        if memory["has_new_route"] or not is_manoeuvring:
            rate_rad_s = float(own["max_turn_rate_rad_s"])
            is_clear = detours.mend(pose, *self._crafts_of(own, memory), is_manoeuvring, _RETRY_RAD / rate_rad_s)
            wait_rad = 0.0 if is_manoeuvring else _CLEAR_CHECK_RAD if is_clear else _CHECK_RAD
            memory["check_s"] = pose.time_s + wait_rad / rate_rad_s
        points = detours.points()[:MAX_ROUTE_POINTS] if detours.is_amended else []
        memory["route_length"], memory["is_on_via"] = len(points), detours.is_on_via
        memory["leg_heading_rad"] = detours.heading_rad
        for place, (at_m, *rest) in enumerate(points):
            for name, value in zip(_COLUMNS, (at_m.real, at_m.imag, *rest), strict=True):
                memory[name][place] = value

    def _route_of(self, own: Any) -> list[RoutePoint]:
        if count := own["route_length"]:
            columns = zip(*(own[name][:count].tolist() for name in _COLUMNS), strict=True)
            return [RoutePoint(complex(east_m, north_m), *rest) for east_m, north_m, *rest in columns]
        ends_m = (complex(own[f"{name}_east_m"], own[f"{name}_north_m"]) for name in ("waypoint", "destination"))
        up_m, speed_m_s = float(own["cruise_up_m"]), float(own["cruise_speed_m_s"])
        return [RoutePoint(at_m, up_m, speed_m_s, self._arrival_m, NO_STOP) for at_m in dict.fromkeys(ends_m)]

    def _crafts_of(self, own: Any, memory: Any) -> tuple[Craft, Craft]:
        """As the veto has it, and with an allowance for what may put it off a way."""
        wind = complex(memory["wind_east_m_s"], memory["wind_north_m_s"])
        craft = Craft(
            can_hover=bool(own["can_hover"]),
            turn_rate_rad_s=float(own["max_turn_rate_rad_s"]),
            lateral_m_s2=GRAVITY_M_S2 * math.tan(own["max_bank_rad"]) or math.inf,
            acceleration_m_s2=float(own["max_acceleration_m_s2"]),
            max_speed_m_s=float(own["max_speed_m_s"]),
            max_climb_m_s=float(own["max_climb_m_s"]),
            step_s=self._step_s,
            wind=wind,
            margin_m=float(memory["margin_m"]),
            gust_m_s=0.0,
        )
        measured_m_s = math.sqrt(memory["gust_variance"])
        gust_m_s = max(measured_m_s, _LIKELY_GUST * abs(wind))
        margin_m = craft.margin_m + (gust_m_s - measured_m_s) / craft.turn_rate_rad_s
        return craft, craft._replace(
            margin_m=margin_m, gust_m_s=0.0 if craft.can_hover else _GUST_DEVIATIONS * gust_m_s
        )


def _pose_of(own: Any) -> Pose:
    track_rad, pace_m_s = float(own["heading_rad"]), float(own["speed_m_s"])
    if not own["can_hover"]:
        pace_m_s = abs(cmath.rect(pace_m_s, track_rad) - complex(own["wind_east_m_s"], own["wind_north_m_s"]))
    at_m = complex(own["east_m"], own["north_m"])
    return Pose(float(own["time_s"]), at_m, float(own["up_m"]), track_rad, pace_m_s, 0.0)


@inner_kernel
def _note_route(memory: _Memory, own: State) -> bool:
    """Return whether it has changed."""
    is_new, memory.seen_length = memory.seen_length != own.route_length, own.route_length
    for place in range(max(own.route_length, 1)):
        east_m = own.route_east_m[place] if place else own.waypoint_east_m
        north_m = own.route_north_m[place] if place else own.waypoint_north_m
        is_new |= east_m != memory.seen_east_m[place] or north_m != memory.seen_north_m[place]
        memory.seen_east_m[place], memory.seen_north_m[place] = east_m, north_m
    return is_new


@inner_kernel
def _watch(states: Records, is_manoeuvring: Flags, memories: Records, settings: Records, calls: Integers) -> int:
    """List in `calls` those whose vias may have to change, and return how many they are."""
    constants, count = settings[FITTED], 0
    for index in range(len(states)):
        own, memory = states[index], memories[index]
        if own.ignores_heading:
            memory.samples = memory.route_length = 0
            continue
        unseen_s = own.time_s - memory.seen_s - 2.0 * constants.step_s
        memory.was_away = memory.samples == 0 or unseen_s * own.max_turn_rate_rad_s > 1.0
        fit(settings, own)
        measure(memory, own, constants)
        memory.margin_m = constants.margin_m + constants.reserve_m + constants.error_m
        memory.seen_s = own.time_s
        memory.has_new_route = _note_route(memory, own) or memory.was_away
        if is_manoeuvring[index]:
            memory.check_s = own.time_s
        is_due = own.time_s >= memory.check_s and not is_manoeuvring[index]
        offset_m = complex(memory.route_east_m[0] - own.east_m, memory.route_north_m[0] - own.north_m)
        along = cmath.rect(1.0, memory.leg_heading_rad)
        has_passed = memory.is_on_via and is_passed(offset_m, memory.route_lead_m[0], along)
        if memory.has_new_route or is_due or has_passed:
            calls[count] = index
            count += 1
    return count


@inner_kernel
def _write_routes(states: Records, memories: Records) -> None:
    for index in range(len(states)):
        own, memory = states[index], memories[index]
        memory.holds_speed = memory.route_length > 0 and memory.is_on_via and stops_next(own) and not own.ignores_speed
        if memory.route_length == 0:
            continue
        if stops_next(own) and not memory.is_on_via:  # That counts down.
            memory.route_hover_s[0] = own.route_hover_s[0]
        own.route_length, own.leg_heading_rad = memory.route_length, memory.leg_heading_rad
        own.waypoint_east_m, own.waypoint_north_m = memory.route_east_m[0], memory.route_north_m[0]
        for place in range(memory.route_length):
            own.route_east_m[place], own.route_north_m[place] = memory.route_east_m[place], memory.route_north_m[place]
            own.route_up_m[place], own.route_speed_m_s[place] = memory.route_up_m[place], memory.route_speed_m_s[place]
            own.route_lead_m[place], own.route_hover_s[place] = memory.route_lead_m[place], memory.route_hover_s[place]
