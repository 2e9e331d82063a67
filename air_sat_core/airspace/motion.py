"""One step of flight: a point mass that turns, accelerates and climbs within its limits."""

import math

import numpy as np

from air_sat_core.airspace.autopilot import Autopilot, steer
from air_sat_core.common.clock import NANOSECONDS, SLACK_S
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Flags, Floats, Integers, Records
from air_sat_core.geometry.plane import ROUNDING_M, clamp, closest_approach, direction, length, wrap
from air_sat_core.model.navigation import stops_next
from air_sat_core.model.state import State
from air_sat_core.model.wind_triangle import hold_track, hover_ground_speed, over_ground, through_air, wind_of
from air_sat_core.scenario.envelope import LEVEL_STEP_M

_ABOVE_THE_WIND = 1.02
"""A fixed wing flies at least this much faster than the wind, whatever is commanded, or it could not hold a track."""
_AT_REST_M_S = 1e-9
_SETTLED = 0.25
"""A stop begins within this share of the arrival radius."""


@kernel
def wanted_airspeed(own: State, speed_m_s: float) -> float:
    wind_m_s = length(own.wind_east_m_s, own.wind_north_m_s)
    return clamp(max(speed_m_s, _ABOVE_THE_WIND * wind_m_s), own.min_speed_m_s, own.max_speed_m_s)


@kernel
def wanted_ground_speed(own: State, track_rad: float, speed_m_s: float) -> float:
    """What a commanded track and speed come to, within its limits and in its wind."""
    if own.can_hover:
        limited_m_s = clamp(speed_m_s, own.min_speed_m_s, own.max_speed_m_s)
        return hover_ground_speed(track_rad, limited_m_s, own.max_speed_m_s, wind_of(own))
    return hold_track(track_rad, wanted_airspeed(own, speed_m_s), wind_of(own))[1]


@kernel
def _turn_fixed_wing(own: State, autopilot: Autopilot, step_s: float) -> None:
    """Its heading and airspeed are what is limited, and the wind makes a track and a ground speed of them."""
    wind, gain_m_s = wind_of(own), own.max_acceleration_m_s2 * step_s
    heading_rad, airspeed_m_s = through_air(own.heading_rad, own.speed_m_s, wind)
    airspeed_m_s = clamp(wanted_airspeed(own, autopilot.speed_m_s), airspeed_m_s - gain_m_s, airspeed_m_s + gain_m_s)
    if autopilot.lateral_m_s2:
        own.max_turn_rate_rad_s = min(autopilot.lateral_m_s2 / airspeed_m_s, autopilot.most_turn_rate_rad_s)
    wanted_rad, turn_rad = wrap(autopilot.heading_rad - own.heading_rad), own.max_turn_rate_rad_s * step_s
    wanted_rad += hold_track(autopilot.heading_rad, airspeed_m_s, wind)[0] - wrap(heading_rad - own.heading_rad)
    heading_rad = wrap(heading_rad + clamp(wanted_rad, -turn_rad, turn_rad))
    own.heading_rad, own.speed_m_s = over_ground(heading_rad, airspeed_m_s, wind)


@kernel
def _accelerate_any_way(own: State, autopilot: Autopilot, step_s: float) -> None:
    """Its velocity moves straight towards the one that is wanted. At rest it keeps its last heading."""
    wanted_m_s = wanted_ground_speed(own, autopilot.heading_rad, autopilot.speed_m_s)
    velocity = own.speed_m_s * complex(*direction(own.heading_rad))
    change = wanted_m_s * complex(*direction(autopilot.heading_rad)) - velocity
    if abs(change) <= own.max_acceleration_m_s2 * step_s:
        track_rad, own.speed_m_s = wrap(autopilot.heading_rad), wanted_m_s
    else:
        velocity += change * (own.max_acceleration_m_s2 * step_s / abs(change))
        track_rad, own.speed_m_s = math.atan2(velocity.imag, velocity.real), abs(velocity)
    if own.speed_m_s > _AT_REST_M_S:
        own.heading_rad = track_rad


@kernel
def _at_level(by_level: Floats, up_m: float) -> float:
    below = int(clamp(up_m / LEVEL_STEP_M, 0.0, len(by_level) - 2.0))
    return by_level[below] + (by_level[below + 1] - by_level[below]) * (up_m / LEVEL_STEP_M - below)


@kernel
def fly(own: State, autopilot: Autopilot, step_s: float) -> None:
    """Change velocity first and then hold it for the step, as in Archibald 2008, section VII."""
    if own.can_hover:
        _accelerate_any_way(own, autopilot, step_s)
    else:
        _turn_fixed_wing(own, autopilot, step_s)
    wanted_m = min(autopilot.up_m, own.ceiling_m) if own.ceiling_m else autopilot.up_m
    up_m = clamp(wanted_m, own.up_m - own.max_climb_m_s * step_s, own.up_m + own.max_climb_m_s * step_s)
    own.climb_m_s = (up_m - own.up_m) / step_s
    own.up_m = up_m
    if own.ceiling_m:
        own.min_speed_m_s, own.max_speed_m_s = (
            _at_level(autopilot.slowest_m_s, up_m),
            _at_level(autopilot.fastest_m_s, up_m),
        )
    east, north = direction(own.heading_rad)
    own.east_m += own.speed_m_s * step_s * east
    own.north_m += own.speed_m_s * step_s * north


@kernel
def left_on_leg(own: State, autopilot: Autopilot) -> float:
    """Along the leg as planned, to where it ends."""
    east_m, north_m = own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m
    leg_m = max(length(autopilot.leg_east_m, autopilot.leg_north_m), ROUNDING_M)
    return (east_m * autopilot.leg_east_m + north_m * autopilot.leg_north_m) / leg_m - autopilot.lead_m


@kernel
def follow_profile(own: State, autopilot: Autopilot, step_s: float) -> None:
    """Set the level that the route has where it will be after the next step."""
    if autopilot.rise_m:
        share = clamp((left_on_leg(own, autopilot) - own.speed_m_s * step_s) / autopilot.rise_length_m, 0.0, 1.0)
        own.cruise_up_m = autopilot.end_up_m - autopilot.rise_m * share


@kernel
def has_passed(own: State, autopilot: Autopilot) -> bool:
    """Whether it is done with a waypoint at which it does not stop. If it was pushed wide, it does not turn back."""
    east_m, north_m = own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m
    abeam = not autopilot.last_leg and east_m * autopilot.leg_east_m + north_m * autopilot.leg_north_m <= 0
    return length(east_m, north_m) <= autopilot.lead_m or abeam


@kernel
def _ends_leg(own: State, autopilot: Autopilot, arrival_m: float, step_s: float) -> bool:
    east_m, north_m = own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m
    if stops_next(own):
        is_there = max(length(east_m, north_m), abs(own.up_m - autopilot.end_up_m)) <= _SETTLED * arrival_m
        if not is_there or own.speed_m_s > max(own.max_acceleration_m_s2 * step_s, _SETTLED * own.cruise_speed_m_s):
            return False
        own.route_hover_s[0] = max(own.route_hover_s[0] - step_s, 0.0)
        return own.route_hover_s[0] < SLACK_S
    if autopilot.last_leg and own.speed_m_s * step_s >= 2.0 * arrival_m:  # It could step right across its destination.
        east, north = direction(own.heading_rad)
        return closest_approach(east_m, north_m, east, north, 0.0, own.speed_m_s * step_s)[1] <= arrival_m
    return has_passed(own, autopilot)


@kernel
def move(
    states: Records,
    autopilots: Records,
    orders: Records,
    given: Flags,
    hold_s: float,
    arrival_m: float,
    step_s: float,
    end_s: float,
) -> Integers:
    """Fly every aircraft one step, in place. Return the indices of those that ended a leg or ran out of time."""
    done, count = np.empty(len(states), np.int64), 0
    for index in range(len(states)):
        own, autopilot = states[index], autopilots[index]
        steer(own, autopilot, orders[index if given[index] else 0], given[index], hold_s, step_s)
        if not autopilot.is_placed:
            fly(own, autopilot, step_s)
        autopilot.is_placed = False
        autopilot.flown_m += own.speed_m_s * step_s
        own.time_s, own.flight_time_s = end_s, np.rint((end_s - autopilot.entered_s) * NANOSECONDS) / NANOSECONDS
        follow_profile(own, autopilot, step_s)

        left_m = length(own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m)
        left_s = (left_m + autopilot.beyond_leg_m) / (own.cruise_speed_m_s * autopilot.ground_share)
        own.delay_s = own.time_s + left_s + (own.route_hover_s[0] if stops_next(own) else 0.0) - autopilot.due_s
        if _ends_leg(own, autopilot, arrival_m, step_s) or own.time_s >= autopilot.give_up_s:
            done[count] = index
            count += 1
    return done[:count]
