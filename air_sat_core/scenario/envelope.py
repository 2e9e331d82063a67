"""What a flight can do: its own keys, or else its vehicle's limits, or else those of the papers' airliner."""

import math
from typing import NamedTuple

from air_sat_core.common.units import FOOT_PER_MINUTE, GRAVITY_M_S2, KNOT
from air_sat_core.model.aircraft_types import find_type
from air_sat_core.scenario.flight import Flight

PAPERS_TURN_RATE_DEG_S = 5.0
_LEAST_SHARE, _MOST_SHARE = 0.7, 1.15


class Envelope(NamedTuple):
    min_speed_m_s: float
    max_speed_m_s: float
    fastest_leg_m_s: float
    max_climb_m_s: float
    max_acceleration_m_s2: float
    max_turn_rate_deg_s: float
    """Infinite if only `lateral_m_s2` limits it."""
    lateral_m_s2: float
    """That of its steepest bank, or of its acceleration if it can hover. 0: only the turn rate limits it."""
    ceiling_m: float
    """0: none."""

    def turn_rate_deg_s(self, speed_m_s: float) -> float:
        by_bank_deg_s = math.degrees(self.lateral_m_s2 / speed_m_s) if self.lateral_m_s2 else math.inf
        return min(self.max_turn_rate_deg_s, by_bank_deg_s)


def envelope_of(flight: Flight, scenario_turn_rate_deg_s: float | None) -> Envelope:
    vehicle, turn_rate_deg_s = flight.performance, flight.max_turn_rate_deg_s or scenario_turn_rate_deg_s
    speeds_kt = [flight.speed_kt, *(waypoint.speed_kt for waypoint in flight.waypoints if waypoint.speed_kt)]
    slowest_kt, fastest_kt = min(speeds_kt), max(speeds_kt) or flight.legs[0].speed_m_s / KNOT
    least_m_s, most_m_s, ceiling_m = _LEAST_SHARE * slowest_kt * KNOT, _MOST_SHARE * fastest_kt * KNOT, 0.0
    if vehicle and vehicle.is_type:
        found = find_type(vehicle.name)
        ranges_m_s = [found.speeds_m_s(up_m) for leg in flight.legs for up_m in (leg.start_up_m, leg.end_up_m)]
        least_m_s, most_m_s = min(low for low, _ in ranges_m_s), max(high for _, high in ranges_m_s)
        ceiling_m = found.ceiling_m
    elif vehicle and vehicle.min_speed_m_s is not None and vehicle.max_speed_m_s is not None:
        # A preset stands for a wide class, so it makes room for the speeds that a flight is given.
        least_m_s = vehicle.min_speed_m_s if vehicle.min_speed_m_s <= slowest_kt * KNOT else least_m_s
        most_m_s = vehicle.max_speed_m_s if vehicle.max_speed_m_s >= fastest_kt * KNOT else most_m_s

    acceleration_m_s2 = flight.max_acceleration_kt_s * KNOT
    if flight.can_hover:
        by_turn_m_s2 = math.radians(turn_rate_deg_s or math.inf) * fastest_kt * KNOT
        lateral_m_s2 = acceleration_m_s2 = min(acceleration_m_s2, by_turn_m_s2)
    else:  # A turn rate that is given takes the place of the vehicle's bank.
        bank_deg = flight.max_bank_deg or (vehicle.max_bank_deg if vehicle and not turn_rate_deg_s else None)
        lateral_m_s2 = GRAVITY_M_S2 * math.tan(math.radians(bank_deg or 0.0))
    return Envelope(
        least_m_s if flight.min_speed_kt is None else flight.min_speed_kt * KNOT,
        most_m_s if flight.max_speed_kt is None else flight.max_speed_kt * KNOT,
        fastest_kt * KNOT,
        flight.max_climb_ft_min * FOOT_PER_MINUTE,
        acceleration_m_s2,
        (flight.max_turn_rate_deg_s or math.inf) if lateral_m_s2 else turn_rate_deg_s or PAPERS_TURN_RATE_DEG_S,
        lateral_m_s2,
        ceiling_m,
    )
