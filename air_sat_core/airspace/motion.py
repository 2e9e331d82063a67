"""One step of flight: a point mass that turns, accelerates and climbs within its limits."""

from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Flags, Integers, Records, layout
from air_sat_core.common.units import STEP_S
from air_sat_core.geometry.plane import clamp, direction, length, wrap
from air_sat_core.model.command import Order
from air_sat_core.model.intent_following import follow_intent, has_intent_ahead
from air_sat_core.model.navigation import route_heading
from air_sat_core.model.state import State


class Autopilot(Protocol):
    """The part of an aircraft that neither its planner nor the radio sees."""

    compliant: bool
    is_placed: bool
    """Its motion in this step has come from outside."""
    commanded_until_s: float
    """Up to this time it flies the three targets, unless it has an intent to fly; afterwards, its route."""
    heading_rad: float
    speed_m_s: float
    up_m: float
    leg: int
    last_leg: bool
    leg_east_m: float
    """The present leg, as a vector."""
    leg_north_m: float
    beyond_leg_m: float
    """Length of the route after the present leg."""
    due_s: float
    """When it is scheduled to arrive."""
    give_up_s: float
    flown_m: float


AUTOPILOT = layout(Autopilot)


@kernel
def _obey(own: State, autopilot: Autopilot, order: Order, hold_s: float) -> None:
    autopilot.commanded_until_s = own.time_s + hold_s
    autopilot.heading_rad = order.heading_rad
    autopilot.speed_m_s = order.speed_m_s if order.has_speed else own.cruise_speed_m_s
    autopilot.up_m = order.up_m if order.has_up else own.cruise_up_m
    own.intent_length = order.intent_length
    for point in range(order.intent_length):
        own.intent_time_s[point] = order.intent_time_s[point]
        own.intent_east_m[point] = order.intent_east_m[point]
        own.intent_north_m[point] = order.intent_north_m[point]
        own.intent_up_m[point] = order.intent_up_m[point]


@kernel
def _resume_route(own: State, autopilot: Autopilot) -> None:
    autopilot.heading_rad = route_heading(own)
    autopilot.speed_m_s = own.cruise_speed_m_s
    autopilot.up_m = own.cruise_up_m
    own.intent_length = 0


@kernel
def fly(own: State, autopilot: Autopilot) -> None:
    """Change velocity first and then hold it for the step, as in Archibald 2008, section VII."""
    turn_rad, gain_m_s = own.max_turn_rate_rad_s * STEP_S, own.max_acceleration_m_s2 * STEP_S
    wanted_rad = wrap(autopilot.heading_rad - own.heading_rad)
    own.heading_rad = wrap(own.heading_rad + clamp(wanted_rad, -turn_rad, turn_rad))
    wanted_m_s = clamp(autopilot.speed_m_s, own.min_speed_m_s, own.max_speed_m_s)
    own.speed_m_s = clamp(wanted_m_s, own.speed_m_s - gain_m_s, own.speed_m_s + gain_m_s)
    up_m = clamp(autopilot.up_m, own.up_m - own.max_climb_m_s * STEP_S, own.up_m + own.max_climb_m_s * STEP_S)
    own.climb_m_s = (up_m - own.up_m) / STEP_S
    own.up_m = up_m
    east, north = direction(own.heading_rad)
    own.east_m += own.speed_m_s * STEP_S * east
    own.north_m += own.speed_m_s * STEP_S * north


@kernel
def steer(own: State, autopilot: Autopilot, order: Order, is_given: bool, hold_s: float) -> None:
    """Set the autopilot's targets for this step, and the intent that goes with them."""
    if is_given and autopilot.compliant:
        _obey(own, autopilot, order, hold_s)
    elif has_intent_ahead(own):  # Its neighbours count on that.
        autopilot.heading_rad, autopilot.speed_m_s, autopilot.up_m = follow_intent(own)
    elif own.time_s > autopilot.commanded_until_s:
        _resume_route(own, autopilot)


@kernel
def move(
    states: Records, autopilots: Records, orders: Records, given: Flags, hold_s: float, arrival_m: float
) -> Integers:
    """Fly every aircraft one step, in place. Return the indices of those that ended a leg or ran out of time."""
    done, count = np.empty(len(states), np.int64), 0
    for index in range(len(states)):
        own, autopilot = states[index], autopilots[index]
        steer(own, autopilot, orders[index if given[index] else 0], given[index], hold_s)
        if not autopilot.is_placed:
            fly(own, autopilot)
        autopilot.is_placed = False
        autopilot.flown_m += own.speed_m_s * STEP_S
        own.time_s += STEP_S
        own.flight_time_s += STEP_S

        east_m, north_m = own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m
        left_m = length(east_m, north_m)
        own.delay_s = own.time_s + (left_m + autopilot.beyond_leg_m) / own.cruise_speed_m_s - autopilot.due_s
        # An aircraft that was pushed wide of a waypoint does not turn back for it.
        abeam = not autopilot.last_leg and east_m * autopilot.leg_east_m + north_m * autopilot.leg_north_m <= 0
        if left_m <= arrival_m or abeam or own.time_s >= autopilot.give_up_s:
            done[count] = index
            count += 1
    return done[:count]
