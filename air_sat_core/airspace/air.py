"""The air that each aircraft meets: the steady wind at its level, and the gust at its place and time."""

import math
from typing import Any

import numpy as np

from air_sat_core.common.chance import keyed
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Floats, Records
from air_sat_core.geometry.plane import direction
from air_sat_core.model.wind import Wind
from air_sat_core.model.wind_triangle import over_ground, through_air, wind_of

_SIZE, _DIRECTION = 1 << 26, 1 << 27
"""Purposes of a draw, which are none of the radio's."""
_ROWS = 1 << 31


class Air:
    """Gusts are a field that the seed fixes, so a flight meets the same ones whoever else flies."""

    def __init__(self, wind: Wind, seed: int) -> None:
        self._field = (wind.profile(), wind.gust_m_s, wind.gust_period_s, wind.gust_length_m, seed)

    def wind_at(self, state: Any) -> complex:
        """As east + north·i."""
        return _wind_at(state["time_s"], state["east_m"], state["north_m"], state["up_m"], *self._field)

    def blow(self, states: Records, autopilots: Records) -> None:
        """Give each the wind of the step that begins. A fixed wing moves with the air. The others hold their own."""
        _blow(states, autopilots, *self._field)


@kernel
def _ease(share: float) -> float:
    return share * share * (3.0 - 2.0 * share)


@kernel
def _gust(seed: int, time: float, east: float, north: float) -> complex:
    """A smooth blend of the eight lattice points around, each of which is uniform in the unit disc."""
    gust = 0j
    for corner in range(8):
        at_time = math.floor(time) + (corner & 1)
        at_east, at_north = math.floor(east) + (corner >> 1 & 1), math.floor(north) + (corner >> 2)
        weight = (
            _ease(1.0 - abs(time - at_time)) * _ease(1.0 - abs(east - at_east)) * _ease(1.0 - abs(north - at_north))
        )
        place = at_east * _ROWS + at_north
        angle_rad = math.tau * keyed(seed, at_time, place, _DIRECTION)
        gust += weight * math.sqrt(keyed(seed, at_time, place, _SIZE)) * complex(*direction(angle_rad))
    return gust


@kernel
def _wind_at(
    time_s: float,
    east_m: float,
    north_m: float,
    up_m: float,
    profile: Floats,
    gust_m_s: float,
    period_s: float,
    length_m: float,
    seed: int,
) -> complex:
    above = min(np.searchsorted(profile[0], up_m), profile.shape[1] - 1)
    below = max(above - 1, 0)
    share = min((up_m - profile[0, below]) / (profile[0, above] - profile[0, below]), 1.0) if above else 0.0
    low, high = complex(profile[1, below], profile[2, below]), complex(profile[1, above], profile[2, above])
    steady = low + (high - low) * share
    return (
        steady + gust_m_s * _gust(seed, time_s / period_s, east_m / length_m, north_m / length_m)
        if gust_m_s
        else steady
    )


@kernel
def _blow(
    states: Records, autopilots: Records, profile: Floats, gust_m_s: float, period_s: float, length_m: float, seed: int
) -> None:
    for index in range(len(states)):
        own, autopilot = states[index], autopilots[index]
        if own.route_length:  # A real aircraft has no route, and measures nothing for us.
            wind = _wind_at(own.time_s, own.east_m, own.north_m, own.up_m, profile, gust_m_s, period_s, length_m, seed)
            if not (own.can_hover or autopilot.is_placed) and wind != wind_of(own):
                heading_rad, airspeed_m_s = through_air(own.heading_rad, own.speed_m_s, wind_of(own))
                own.heading_rad, own.speed_m_s = over_ground(heading_rad, airspeed_m_s, wind)
            own.wind_east_m_s, own.wind_north_m_s = wind.real, wind.imag
