"""Which commands are refused."""

import math
from enum import IntEnum

import numpy as np

from air_sat_core.common import limits
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.common.units import FOOT, KNOT
from air_sat_core.model.command import Order
from air_sat_core.model.state import MAX_INTENT_POINTS

_MAX_HEADING_RAD = 2.0 * math.tau  # Room for an angle that was not wrapped, but not for one in degrees.
_MAX_SPEED_M_S = limits.MAX_SPEED_KT * KNOT
_MIN_UP_M, _MAX_UP_M = limits.MIN_ALTITUDE_FT * FOOT, limits.MAX_ALTITUDE_FT * FOOT
_MAX_OFFSET_M = 4e7  # Once round the Earth.


class Verdict(IntEnum):
    ACCEPTED = 0
    NOT_FINITE = 1
    IMPOSSIBLE = 2
    STALE = 3
    UNASSIGNED = 4
    """From another process than the aircraft's own planner, while that is alive."""


@kernel
def _verdict(order: Order, may_stop: bool) -> Verdict:
    speed_m_s = order.speed_m_s if order.has_speed else 1.0
    up_m = order.up_m if order.has_up else 0.0
    if not (math.isfinite(order.heading_rad) and math.isfinite(speed_m_s) and math.isfinite(up_m)):
        return Verdict.NOT_FINITE
    if abs(order.heading_rad) > _MAX_HEADING_RAD or not 0 <= order.intent_length <= MAX_INTENT_POINTS:
        return Verdict.IMPOSSIBLE
    is_possible = 0.0 < speed_m_s <= _MAX_SPEED_M_S or (may_stop and speed_m_s == 0.0)
    if not (is_possible and _MIN_UP_M <= up_m <= _MAX_UP_M):
        return Verdict.IMPOSSIBLE
    for point in range(order.intent_length):
        offset_m = abs(order.intent_east_m[point]) + abs(order.intent_north_m[point])
        if not math.isfinite(order.intent_time_s[point] + offset_m + order.intent_up_m[point]):
            return Verdict.NOT_FINITE
        if offset_m > _MAX_OFFSET_M or (point and order.intent_time_s[point] <= order.intent_time_s[point - 1]):
            return Verdict.IMPOSSIBLE
    return Verdict.ACCEPTED


@kernel
def vet(orders: Records, may_stop: bool = False) -> Integers:
    """The `Verdict` on each order. One that merely exceeds its aircraft's limits is accepted, and limited."""
    verdicts = np.empty(len(orders), np.int64)
    for index in range(len(orders)):
        verdicts[index] = _verdict(orders[index], may_stop).value
    return verdicts
