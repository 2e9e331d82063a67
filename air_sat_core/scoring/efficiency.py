"""How directly a flight reached its destination."""

import cmath
import math
from typing import Any, NamedTuple

from air_sat_core.airspace.airspace import Ending, Outcome
from air_sat_core.common.units import NMI
from air_sat_core.geometry.plane import ROUNDING_M
from air_sat_core.scenario.model import PAPERS_ARRIVAL_NMI

_ASTERN = 0.99


class Efficiency(NamedTuple):
    """Each is at most 1. Speeding up can hide a detour from the first, and slowing down a delay from the second."""

    of_time: float
    """Direct time over time taken (Archibald 2008, eq. 19)."""
    of_distance: float


def _left_m(state: Any) -> float:
    """To its destination. Negative if that is small, and its last step took it straight past."""
    left = complex(state["destination_east_m"] - state["east_m"], state["destination_north_m"] - state["north_m"])
    is_small = state["route_length"] and state["route_lead_m"][0] < PAPERS_ARRIVAL_NMI * NMI - ROUNDING_M
    is_past = is_small and (left / cmath.rect(1.0, state["heading_rad"])).real < -_ASTERN * abs(left)
    return -abs(left) if is_past else math.hypot(left.real, left.imag)


def time_taken_s(ending: Ending) -> float:
    """By one that arrived. The rest of its way counts as flown."""
    state = ending.state
    speed_m_s = max(state["speed_m_s"], state["cruise_speed_m_s"] / 2.0) if state["can_hover"] else state["speed_m_s"]
    return float(state["flight_time_s"] + _left_m(state) / speed_m_s)


def efficiency_of(ending: Ending) -> Efficiency | None:
    """None if it did not arrive, or came back to where it began."""
    if ending.outcome is not Outcome.ARRIVED or not ending.direct_time_s:
        return None
    flight = ending.flight
    return Efficiency(
        min(1.0, ending.direct_time_s / time_taken_s(ending)),
        min(1.0, math.dist(flight.origin_nmi, flight.destination_nmi) * NMI / (ending.flown_m + _left_m(ending.state))),
    )
