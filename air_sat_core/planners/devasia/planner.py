"""The procedure as an onboard planner. It needs the published routes and a clock, and listens to nobody."""

import math
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common.records import Integers, Records
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.model.command import ORDER, Alert, Command, Decisions, unpack
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import Receptions, State
from air_sat_core.planners.calling import rehearse
from air_sat_core.planners.devasia.airways import Airway, lay_out
from air_sat_core.planners.devasia.guidance import PLAN, guide, place_at
from air_sat_core.planners.devasia.network import points_of
from air_sat_core.planners.devasia.paths import PIECE
from air_sat_core.planners.devasia.settings import CrossingSettings
from air_sat_core.planners.papers import PaperPlanner
from air_sat_core.planners.tracking import as_fleet

_ROUNDING = 1e-6
_PURSUIT_RADII = 2.0
"""Slow enough for an aircraft that takes some seconds to bank."""


class _Clearance(NamedTuple):
    plan: tuple[int, float, float, float]
    """A `Plan`."""
    pieces: Records


_OFF_ROUTE = _Clearance((0, 0.0, 0.0, 0.0), np.zeros(0, PIECE))


class DecoupledCrossing(PaperPlanner):
    """Devasia 2011: on fixed routes, takes a time slot and one of three equal paths through each crossing."""

    Settings = CrossingSettings

    def __init__(self, settings: CrossingSettings, rules: Rules) -> None:
        super().__init__(settings, rules)
        self._speed_error_kt, self._airways = settings.speed_error_kt, lay_out(settings, rules)
        self._clearances: dict[int, _Clearance] = {}
        self._strayed: set[int] = set()
        self._addresses: Integers = np.zeros(0, np.int64)
        self._plans: Records = np.zeros(0, PLAN)
        self._pieces = _OFF_ROUTE.pieces

    @classmethod
    def check(cls, settings: CrossingSettings, rules: Rules) -> None:
        super().check(settings, rules)
        lay_out(settings, rules)

    def warm_up(self) -> None:
        rehearse(self)
        place_at(self._airways[0].path(0.0), 0.0)

    def decide(self, own: State, traffic: Records) -> Command:
        return unpack(self.decide_fleet(*as_fleet(own, traffic)))

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        alerts = [] if np.array_equal(states["address"], self._addresses) else self._admit(states)
        orders = np.zeros(len(states), ORDER)
        for address in self._addresses[guide(states, self._plans, self._pieces, orders)].tolist():
            if address not in self._strayed:
                self._strayed.add(address)
                alerts.append((address, Alert("off_schedule")))
        return Decisions(orders, alerts)

    def _admit(self, states: Records) -> list[tuple[int, Alert]]:
        """Plan for the aircraft that are new, and forget those that have left."""
        self._addresses, known = states["address"].copy(), self._clearances
        self._clearances = {
            address: known.get(address) or self._clear(states[index])
            for index, address in enumerate(self._addresses.tolist())
        }
        self._strayed &= self._clearances.keys()
        self._plans = np.array([clearance.plan for clearance in self._clearances.values()], PLAN)
        self._pieces = np.frombuffer(bytearray().join(c.pieces.data for c in self._clearances.values()), PIECE)
        return [(a, Alert("off_route")) for a, c in self._clearances.items() if c is _OFF_ROUTE and a not in known]

    def _clear(self, own: Any) -> _Clearance:
        """The entry time fixes the path, so a planner that starts in mid-flight finds the same one."""
        for airway in self._airways:
            if self._is_filed_on(airway, own):
                design, pieces = airway.design, airway.path(float(own["time_s"] - own["flight_time_s"]))
                scheduled, _ = place_at(pieces, design.speed_m_s * own["flight_time_s"])
                # Within half a slot, it is this aircraft's own place that it has to get back to.
                allowed_m = design.spacing_m / 2.0 if own["flight_time_s"] else design.error_m
                if abs(complex(own["east_m"], own["north_m"]) - scheduled) <= allowed_m:
                    plan = len(pieces), design.speed_m_s, design.error_m, _PURSUIT_RADII * design.radius_m
                    return _Clearance(plan, pieces)
        return _OFF_ROUTE

    def _is_filed_on(self, airway: Airway, own: Any) -> bool:
        route, ends = airway.route, points_of(airway.route)[1:]
        waypoint, destination = (complex(own[f"{p}_east_m"], own[f"{p}_north_m"]) for p in ("waypoint", "destination"))
        return (
            abs(destination - ends[-1]) < _ROUNDING
            and any(abs(waypoint - end) < _ROUNDING for end in ends)
            and abs(own["cruise_up_m"] / FOOT - route.altitude_ft) < _ROUNDING
            and abs(own["cruise_speed_m_s"] / KNOT - route.speed_kt) < self._speed_error_kt + _ROUNDING
            and math.degrees(own["max_turn_rate_rad_s"]) > route.max_turn_rate_deg_s - _ROUNDING
        )
