"""The aircraft in the air: entering, moving and leaving."""

import heapq
import math
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.airspace.motion import AUTOPILOT, fly, move, steer
from air_sat_core.airspace.outside import impose, impose_sighting
from air_sat_core.common.records import Flags, Records, copy_of, inserted, without
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT, NMI, STEP_S, heading_from_compass
from air_sat_core.model.command import ORDER
from air_sat_core.model.fix import Fix
from air_sat_core.model.navigation import is_jump
from air_sat_core.model.state import STATE
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Scenario

# A flight is given up when it has taken this many times its planned time, and this much more.
_PATIENCE_FACTOR, _PATIENCE_S = 3.0, 1_800.0
_NO_ORDER = np.zeros(1, ORDER)


class Outcome(str, Enum):
    ARRIVED = "arrived"
    TIMED_OUT = "timed_out"
    REMOVED = "removed"
    AIRBORNE = "airborne"
    """The run ended first."""


class Ending(NamedTuple):
    """A flight that has left, with its last `State`."""

    flight: Flight
    outcome: Outcome
    state: Any
    flown_m: float


class Movement(NamedTuple):
    """One step: the same aircraft before and after it, and those of them that then left."""

    before: Records
    after: Records
    endings: list[Ending]
    jumped: Sequence[int] = ()
    """The addresses of those that were placed far from where they were. In `before`, they enter there."""


def address_of(flight: Flight) -> int:
    assert flight.address is not None, "a scheduled flight has an address"
    return flight.address


class Airspace:
    """`states` holds the aircraft in order of address. `advance` replaces it, so it is safe to keep."""

    def __init__(self, scenario: Scenario, flights: Sequence[Flight], layout: np.dtype[np.void] = STATE) -> None:
        self.time_s = 0.0
        self.states: Records = np.zeros(0, layout)
        self.flights: dict[int, Flight] = {}
        self.sighted: set[int] = set()
        """The addresses of real aircraft, which neither arrive nor keep a run going."""
        self._placed: dict[int, tuple[Fix, bool]] = {}
        self._scenario = scenario
        self._arrival_m = scenario.minima.arrival_nmi * NMI
        self._autopilots: Records = np.zeros(0, AUTOPILOT)
        self._waiting = sorted((flight.start_s, address_of(flight), flight) for flight in flights)

    @property
    def is_done(self) -> bool:
        return len(self.flights) + len(self._waiting) == len(self.sighted)

    def expect(self, flight: Flight) -> None:
        """Add a flight to those that have yet to enter."""
        heapq.heappush(self._waiting, (flight.start_s, address_of(flight), flight))

    def place(self, address: int, fix: Fix, is_silent: bool = False) -> None:
        """In the next step this aircraft goes where the fix leads. A silent one has no intent, and so is avoided."""
        self._placed[address] = fix, is_silent

    def sight(self, address: int, fix: Fix) -> None:
        """As `place`, for a real aircraft."""
        self.sighted.add(address)
        self.place(address, fix)

    def state_of(self, address: int) -> Any:
        return self.states[self._index_of(address)]

    def targets(self, address: int, order: Records | None) -> tuple[float, float, float]:
        """The heading, speed and level that an aircraft's autopilot would fly in this step, given this one order."""
        state, autopilot = self._steered(address, order)
        speed_m_s = min(max(autopilot["speed_m_s"], state["min_speed_m_s"]), state["max_speed_m_s"])
        return math.remainder(autopilot["heading_rad"], math.tau), float(speed_m_s), float(autopilot["up_m"])

    def preview(self, address: int, order: Records | None) -> Any:
        """The motion and the intent that it would then have at the end of this step, within its limits."""
        state, autopilot = self._steered(address, order)
        fly(state, autopilot)
        return state

    def admit(self) -> list[Flight]:
        """Let in the flights whose time has come, and return them in order of address."""
        entering = []
        while self._waiting and self._waiting[0][0] <= self.time_s:
            entering.append(heapq.heappop(self._waiting)[2])
        if entering:
            entering.sort(key=address_of)
            states, autopilots = np.zeros(len(entering), self.states.dtype), np.zeros(len(entering), AUTOPILOT)
            for flight, state, autopilot in zip(entering, states, autopilots, strict=True):
                self._board(flight, state, autopilot)
                self.flights[address_of(flight)] = flight
            places = np.searchsorted(self.states["address"], states["address"]).tolist()
            self.states = inserted(self.states, places, states)
            self._autopilots = inserted(self._autopilots, places, autopilots)
        return entering

    def advance(self, orders: Records, given: Flags) -> Movement:
        """Fly one step on the `orders` that are marked as `given`."""
        before, after = self.states, copy_of(self.states)
        self.states = after
        placed, endings = self._fly(orders, given)
        if not placed:
            return Movement(before, after, endings)
        before, jumped = _with_jumps(before, after, placed)
        return Movement(before, after, endings, jumped)

    def coast(self) -> None:
        """Fly one step without orders. This one changes `states` in place, which saves copying them."""
        self._fly(_NO_ORDER, np.zeros(len(self.states), np.bool_))

    def withdraw(self, addresses: Sequence[int], outcome: Outcome) -> list[Ending]:
        """Take out those of these aircraft that are in the air."""
        indices = np.flatnonzero(np.isin(self.states["address"], addresses))
        return self._retire(dict.fromkeys(indices.tolist(), outcome))

    def _steered(self, address: int, order: Records | None) -> tuple[Any, Any]:
        """Copies of an aircraft's state and autopilot."""
        index, hold_s = [self._index_of(address)], self._scenario.command_hold_s
        (state,), (autopilot,) = self.states.take(index), self._autopilots.take(index)
        steer(state, autopilot, (_NO_ORDER if order is None else order)[0], order is not None, hold_s)
        return state, autopilot

    def _index_of(self, address: int) -> int:
        return int(np.searchsorted(self.states["address"], address))

    def _fly(self, orders: Records, given: Flags) -> tuple[list[int], list[Ending]]:
        """Move `states` in place. Return the indices of those that were placed from outside, and who has left."""
        states, placed = self.states, self._impose_fixes() if self._placed else {}
        done = move(states, self._autopilots, orders, given, self._scenario.command_hold_s, self._arrival_m)
        for index, is_silent in placed.items():
            states["intent_length"][index] *= not is_silent
        self.time_s += STEP_S
        if not len(done):
            return list(placed), []
        return list(placed), self._retire({index: end for index in done.tolist() if (end := self._end_leg(index))})

    def _impose_fixes(self) -> dict[int, bool]:
        """Return the indices of the aircraft that had one, and whether each is silent."""
        placed = {self._index_of(a): p for a, p in self._placed.items() if a in self.flights}
        self._placed.clear()
        for index, (fix, is_silent) in placed.items():
            self._impose(fix.at(self.time_s + STEP_S, is_silent), self.states[index], self._autopilots[index])
        return {index: is_silent for index, (_, is_silent) in placed.items()}

    def _impose(self, fix: Fix, state: Any, autopilot: Any) -> None:
        autopilot["is_placed"] = True
        if state["address"] in self.sighted:
            autopilot["due_s"], autopilot["give_up_s"] = impose_sighting(fix, state), math.inf
        else:
            impose(fix, state)

    def _retire(self, outcomes: dict[int, Outcome]) -> list[Ending]:
        if not outcomes:
            return []
        endings = []
        for index, outcome in outcomes.items():
            state, flown_m = self.states[index], float(self._autopilots[index]["flown_m"])
            endings.append(Ending(self.flights.pop(int(state["address"])), outcome, state, flown_m))
        self.sighted.difference_update(ending.flight.address for ending in endings)
        leaving = sorted(outcomes)
        self.states, self._autopilots = without(self.states, leaving), without(self._autopilots, leaving)
        return endings

    def _end_leg(self, index: int) -> Outcome | None:
        state, autopilot = self.states[index], self._autopilots[index]
        if self.time_s >= autopilot["give_up_s"]:
            return Outcome.TIMED_OUT
        if autopilot["last_leg"]:
            return Outcome.ARRIVED
        _begin_leg(self.flights[int(state["address"])], int(autopilot["leg"]) + 1, state, autopilot)
        return None

    def _board(self, flight: Flight, state: Any, autopilot: Any) -> None:
        _begin_leg(flight, 0, state, autopilot)
        state["address"], state["time_s"], state["delay_s"] = flight.address, self.time_s, flight.delay_s
        state["east_m"], state["north_m"] = (value * NMI for value in flight.origin_nmi)
        state["destination_east_m"], state["destination_north_m"] = (v * NMI for v in flight.destination_nmi)
        state["up_m"] = state["cruise_up_m"] = flight.altitude_ft * FOOT
        if flight.entry_altitude_ft is not None:
            state["up_m"] = flight.entry_altitude_ft * FOOT
        state["speed_m_s"] = state["cruise_speed_m_s"] = flight.speed_kt * KNOT
        state["heading_rad"] = (
            math.atan2(autopilot["leg_north_m"], autopilot["leg_east_m"])
            if flight.heading_deg is None
            else heading_from_compass(flight.heading_deg)
        )
        state["min_speed_m_s"] = (flight.min_speed_kt or 0.7 * flight.speed_kt) * KNOT
        state["max_speed_m_s"] = (flight.max_speed_kt or 1.15 * flight.speed_kt) * KNOT
        turn_rate_deg_s = flight.max_turn_rate_deg_s or self._scenario.max_turn_rate_deg_s
        state["max_turn_rate_rad_s"] = math.radians(turn_rate_deg_s)
        state["max_climb_m_s"] = flight.max_climb_ft_min * FOOT_PER_MINUTE
        state["max_acceleration_m_s2"] = flight.max_acceleration_kt_s * KNOT
        autopilot["compliant"], autopilot["commanded_until_s"] = flight.compliant, -math.inf
        autopilot["due_s"] = self.time_s + flight.planned_time_s - flight.delay_s
        turning_s = 360.0 / turn_rate_deg_s * (1 + len(flight.waypoints_nmi))
        autopilot["give_up_s"] = self.time_s + _PATIENCE_FACTOR * flight.planned_time_s + _PATIENCE_S + turning_s


def _begin_leg(flight: Flight, leg: int, state: Any, autopilot: Any) -> None:
    route_m = [(east * NMI, north * NMI) for east, north in flight.route_nmi[leg:]]
    (from_east_m, from_north_m), (east_m, north_m) = route_m[:2]
    state["waypoint_east_m"], state["waypoint_north_m"] = east_m, north_m
    autopilot["leg"], autopilot["last_leg"] = leg, len(route_m) == 2
    autopilot["leg_east_m"], autopilot["leg_north_m"] = east_m - from_east_m, north_m - from_north_m
    autopilot["beyond_leg_m"] = sum(math.dist(*points) for points in pairwise(route_m[1:]))


def _with_jumps(before: Records, after: Records, placed: list[int]) -> tuple[Records, list[int]]:
    """The `before` and `jumped` of a `Movement`."""
    before, jumped = copy_of(before), []
    for index in placed:
        was, now = before[index], after[index]
        if is_jump(now["east_m"] - was["east_m"], now["north_m"] - was["north_m"], now["speed_m_s"]):
            impose(Fix.of(now).at(was["time_s"]), was)
            was["flight_time_s"] = 0.0
            jumped.append(int(now["address"]))
    return before, jumped
