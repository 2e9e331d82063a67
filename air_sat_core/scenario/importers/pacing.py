"""The speeds at which a route's legs are flown on time."""

import math
from collections.abc import Iterator

from air_sat_core.common import limits
from air_sat_core.common.records import Floats
from air_sat_core.common.units import KNOT

_LEEWAY = 1.15
"""To make up time, a leg is flown at most this much faster or slower than it was."""
_FASTEST_M_S = (limits.MAX_SPEED_KT - 1.0) * KNOT


def timed_speeds(lengths_m: Floats, spans_s: Floats, acceleration_m_s2: float) -> Iterator[float]:
    """For each leg, the speed that brings it to the end on time, given that it takes a while to reach that speed."""
    least_m_s = 2.0 * limits.MIN_SPEED_KT * KNOT
    speed_m_s, behind_m = float(lengths_m[0] / spans_s[0]), 0.0
    for length_m, span_s in zip(lengths_m.tolist(), spans_s.tolist(), strict=True):
        extra_m, most_m_s = length_m + behind_m - speed_m_s * span_s, acceleration_m_s2 * span_s
        # A change by c gains c·span − c·|c| / 2a.
        room = max(most_m_s**2 - 2.0 * acceleration_m_s2 * abs(extra_m), 0.0)
        wanted_m_s = speed_m_s + math.copysign(most_m_s - math.sqrt(room), extra_m)
        mean_m_s = length_m / span_s
        wanted_m_s = min(max(wanted_m_s, mean_m_s / _LEEWAY, least_m_s), mean_m_s * _LEEWAY + least_m_s, _FASTEST_M_S)
        change_m_s = min(max(wanted_m_s - speed_m_s, -most_m_s), most_m_s)
        behind_m = extra_m - change_m_s * (span_s - abs(change_m_s) / (2.0 * acceleration_m_s2))
        speed_m_s += change_m_s
        yield wanted_m_s
