"""How an aircraft whose planner has stopped answering flies out the intent that it last broadcast."""

import math

from air_sat_core.common import limits
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT
from air_sat_core.geometry.plane import clamp, direction, length
from air_sat_core.model.state import State
from air_sat_core.model.wind_triangle import through_air, wind_of

_LEAD_RAD = math.radians(9.0)
"""It aims as far ahead as this much turn takes, which rounds the corners of an intent back into arcs."""
_CATCH_UP_STEPS = 60.0
"""Over which speed makes good a lead or a lag."""
_ON_TIME_STEPS = 0.1
"""Less is let be: a planner draws its next intent at the speed that it finds, so small corrections would add up."""
_MIN_UP_M, _MAX_UP_M = limits.MIN_ALTITUDE_FT * FOOT, limits.MAX_ALTITUDE_FT * FOOT


@kernel
def has_intent_ahead(own: State) -> bool:
    return own.intent_length >= 2 and own.time_s < own.intent_time_s[own.intent_length - 1]


@kernel
def _value_at(own: State, column: Floats, time_s: float) -> float:
    """The first and the last leg go on beyond their ends."""
    leg, times_s = 0, own.intent_time_s
    while leg < own.intent_length - 2 and times_s[leg + 1] <= time_s:
        leg += 1
    return column[leg] + (column[leg + 1] - column[leg]) * (time_s - times_s[leg]) / (times_s[leg + 1] - times_s[leg])


@kernel
def _offset_at(own: State, time_s: float) -> tuple[float, float]:
    east_m, north_m = _value_at(own, own.intent_east_m, time_s), _value_at(own, own.intent_north_m, time_s)
    return east_m - own.east_m, north_m - own.north_m


@kernel
def _pursue(own: State, step_s: float) -> tuple[float, float]:
    """A fixed wing's track and airspeed, by pursuit of a point ahead on the intent."""
    east_m, north_m = _offset_at(own, own.time_s)
    next_east_m, next_north_m = _offset_at(own, own.time_s + step_s)
    leg_m_s = length(next_east_m - east_m, next_north_m - north_m) / step_s
    east, north = direction(own.heading_rad)
    behind_m, abeam_m = east_m * east + north_m * north, abs(north_m * east - east_m * north)
    # From further off it aims further ahead, so that its limited turn does not overshoot.
    rejoin_s = math.sqrt(2.0 * abeam_m / (own.speed_m_s * own.max_turn_rate_rad_s))
    lead_s = max(step_s + _LEAD_RAD / own.max_turn_rate_rad_s, rejoin_s) + max(-behind_m, 0.0) / own.speed_m_s
    aim_east_m, aim_north_m = _offset_at(own, own.time_s + lead_s)
    on_time_m = _ON_TIME_STEPS * step_s * leg_m_s
    late_m = behind_m - clamp(behind_m, -on_time_m, on_time_m)
    speed_m_s = leg_m_s + late_m / (_CATCH_UP_STEPS * step_s)
    return math.atan2(aim_north_m, aim_east_m), through_air(own.heading_rad, speed_m_s, wind_of(own))[1]


@kernel
def _close_on(own: State, step_s: float) -> tuple[float, float]:
    """The track and ground speed of one that can hover: the intent's, and what closes the gap to it."""
    east_m, north_m = _offset_at(own, own.time_s)
    next_east_m, next_north_m = _offset_at(own, own.time_s + step_s)
    closing_s = max(4.0 * step_s, 2.0 * math.sqrt(length(east_m, north_m) / own.max_acceleration_m_s2))
    east_m_s = (next_east_m - east_m) / step_s + east_m / closing_s
    north_m_s = (next_north_m - north_m) / step_s + north_m / closing_s
    return math.atan2(north_m_s, east_m_s), length(east_m_s, north_m_s)


@kernel
def follow_intent(own: State, step_s: float) -> tuple[float, float, float]:
    """The heading, speed and level to command in this step."""
    heading_rad, speed_m_s = _close_on(own, step_s) if own.can_hover else _pursue(own, step_s)
    last_s = own.intent_time_s[own.intent_length - 1]
    up_m = _value_at(own, own.intent_up_m, clamp(own.time_s + step_s, own.intent_time_s[0], last_s))
    return heading_rad, speed_m_s, clamp(up_m, _MIN_UP_M, _MAX_UP_M)
