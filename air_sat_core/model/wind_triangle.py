"""Between motion through the air and over the ground."""

import math

from air_sat_core.common.compiled import inlined_kernel
from air_sat_core.geometry.plane import clamp, direction, length
from air_sat_core.model.state import State


@inlined_kernel
def hold_track(track_rad: float, airspeed_m_s: float, wind: complex) -> tuple[float, float]:
    """The angle by which to head left of a track to make it good, and the ground speed. `wind` is east + north·i."""
    if wind == 0.0:
        return 0.0, airspeed_m_s
    east, north = direction(track_rad)
    tailwind_m_s, to_left_m_s = wind.real * east + wind.imag * north, wind.imag * east - wind.real * north
    sine = clamp(-to_left_m_s / airspeed_m_s, -1.0, 1.0)
    return math.asin(sine), airspeed_m_s * math.sqrt(1.0 - sine * sine) + tailwind_m_s


@inlined_kernel
def hover_ground_speed(track_rad: float, wanted_m_s: float, most_m_s: float, wind: complex) -> float:
    """One that can hover flies the ground speed that it wants, as far as its airspeed allows."""
    return clamp(hold_track(track_rad, most_m_s, wind)[1], 0.0, wanted_m_s)


@inlined_kernel
def wind_of(own: State) -> complex:
    """The wind that it measures, as east + north·i."""
    return complex(own.wind_east_m_s, own.wind_north_m_s)


@inlined_kernel
def through_air(track_rad: float, ground_speed_m_s: float, wind: complex) -> tuple[float, float]:
    """The heading and the true airspeed that give this track and ground speed."""
    if wind == 0.0:
        return track_rad, ground_speed_m_s
    east, north = direction(track_rad)
    east_m_s, north_m_s = ground_speed_m_s * east - wind.real, ground_speed_m_s * north - wind.imag
    return math.atan2(north_m_s, east_m_s), length(east_m_s, north_m_s)


@inlined_kernel
def over_ground(heading_rad: float, airspeed_m_s: float, wind: complex) -> tuple[float, float]:
    """The track and the ground speed."""
    return through_air(heading_rad, airspeed_m_s, -wind)
