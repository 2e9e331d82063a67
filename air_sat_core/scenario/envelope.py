"""What a flight can do: its own keys, or else its vehicle's limits, or else those of the papers' airliner."""

import math
from typing import NamedTuple

from air_sat_core.common.units import FOOT_PER_MINUTE, GRAVITY_M_S2, KNOT
from air_sat_core.model.aircraft_types import find_type
from air_sat_core.model.wind import Wind
from air_sat_core.model.wind_triangle import hold_track, hover_ground_speed
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.itinerary import Leg

PAPERS_TURN_RATE_DEG_S = 5.0
LEVELS, LEVEL_STEP_M = 17, 1_000.0
_LEAST_SHARE, _MOST_SHARE = 0.7, 1.15


class Envelope(NamedTuple):
    can_hover: bool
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
    speeds_by_level_m_s: tuple[tuple[float, float], ...] = ()
    """An ICAO type's slowest and fastest, at each of the `LEVELS` from sea level up."""

    def turn_rate_deg_s(self, speed_m_s: float) -> float:
        by_bank_deg_s = math.degrees(self.lateral_m_s2 / speed_m_s) if self.lateral_m_s2 else math.inf
        return min(self.max_turn_rate_deg_s, by_bank_deg_s)

    def ground_speed_m_s(self, leg: Leg, track_rad: float, wind: Wind) -> float:
        """On this track, at the leg's speed and in the steady wind of its middle level."""
        if not (steady := wind.steady_at((leg.start_up_m + leg.end_up_m) / 2.0)):
            return leg.speed_m_s
        if self.can_hover:
            return hover_ground_speed(track_rad, leg.speed_m_s, self.max_speed_m_s, steady)
        return hold_track(track_rad, leg.speed_m_s, steady)[1]


def envelope_of(flight: Flight, scenario_turn_rate_deg_s: float | None) -> Envelope:
    vehicle, turn_rate_deg_s = flight.performance, flight.max_turn_rate_deg_s or scenario_turn_rate_deg_s
    speeds_kt = [flight.speed_kt, *(waypoint.speed_kt for waypoint in flight.waypoints if waypoint.speed_kt)]
    slowest_kt, fastest_kt = min(speeds_kt), max(speeds_kt) or flight.legs[0].speed_m_s / KNOT
    least_m_s, most_m_s, ceiling_m = _LEAST_SHARE * slowest_kt * KNOT, _MOST_SHARE * fastest_kt * KNOT, 0.0
    by_level = []
    if vehicle and vehicle.is_type:
        found = find_type(vehicle.name)
        (least_m_s, most_m_s), ceiling_m = found.speeds_m_s(flight.entry_up_m), found.ceiling_m
        by_level = [_as_given(flight, *found.speeds_m_s(level * LEVEL_STEP_M)) for level in range(LEVELS)]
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
        flight.can_hover,
        *_as_given(flight, least_m_s, most_m_s),
        fastest_kt * KNOT,
        flight.max_climb_ft_min * FOOT_PER_MINUTE,
        acceleration_m_s2,
        (flight.max_turn_rate_deg_s or math.inf) if lateral_m_s2 else turn_rate_deg_s or PAPERS_TURN_RATE_DEG_S,
        lateral_m_s2,
        ceiling_m,
        tuple(by_level),
    )


def _as_given(flight: Flight, least_m_s: float, most_m_s: float) -> tuple[float, float]:
    return (
        least_m_s if flight.min_speed_kt is None else flight.min_speed_kt * KNOT,
        most_m_s if flight.max_speed_kt is None else flight.max_speed_kt * KNOT,
    )
