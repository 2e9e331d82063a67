"""How directly a flight reached its destination."""

import math
from typing import NamedTuple

from air_sat_core.airspace.airspace import Ending, Outcome
from air_sat_core.common.units import NMI


class Efficiency(NamedTuple):
    """Each is at most 1. Speeding up can hide a detour from the first, and slowing down a delay from the second."""

    of_time: float
    """Direct time over time taken (Archibald 2008, eq. 19)."""
    of_distance: float


def efficiency_of(ending: Ending) -> Efficiency | None:
    """None if it did not arrive. The rest of its way counts as flown."""
    if ending.outcome is not Outcome.ARRIVED:
        return None
    flight, state = ending.flight, ending.state
    left_m = math.hypot(state["destination_east_m"] - state["east_m"], state["destination_north_m"] - state["north_m"])
    return Efficiency(
        min(1.0, flight.direct_time_s / float(state["flight_time_s"] + left_m / state["speed_m_s"])),
        min(1.0, math.dist(flight.origin_nmi, flight.destination_nmi) * NMI / (ending.flown_m + left_m)),
    )
