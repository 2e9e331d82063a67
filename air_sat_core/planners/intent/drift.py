"""What an aircraft makes of the wind that it measures: the mean, and how far gusts may put it off its path."""

import math
from typing import Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.model.state import State
from air_sat_core.model.wind_triangle import wind_of
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.turns import CHORD_ERROR

_GUSTED_SHARE = 0.5
"""Of the guard time, for which a gust may push it before that shows in its plans."""


class Averages(Protocol):
    samples: int
    wind_east_m_s: float
    wind_north_m_s: float
    gust_variance: float


@kernel
def _drawing_error(own: State, constants: Constants) -> float:
    """How far our turns, and a like aircraft's, may lie from the chords that stand for them, or from whole steps."""
    speed_m_s, step_s = max(own.speed_m_s, own.cruise_speed_m_s) if own.can_hover else own.speed_m_s, constants.step_s
    by_steps_m = speed_m_s * step_s * min(own.max_turn_rate_rad_s * step_s, 1.0)
    return max(2.0 * CHORD_ERROR * speed_m_s / own.max_turn_rate_rad_s, by_steps_m)


@kernel
def measure(averages: Averages, own: State, constants: Constants) -> None:
    """Take in this step's wind, and set the wind and the error of `constants`. The averages span the look-ahead."""
    averages.samples += 1
    weight = max(1.0 / averages.samples, min(constants.step_s / constants.clear_s, 1.0))
    gust = wind_of(own) - complex(averages.wind_east_m_s, averages.wind_north_m_s)
    averages.wind_east_m_s += weight * gust.real
    averages.wind_north_m_s += weight * gust.imag
    averages.gust_variance = (1.0 - weight) * (averages.gust_variance + weight * (gust.real**2 + gust.imag**2))
    constants.wind_east_m_s, constants.wind_north_m_s = averages.wind_east_m_s, averages.wind_north_m_s
    gusted_m = math.sqrt(averages.gust_variance) * _GUSTED_SHARE * constants.guard_s
    constants.error_m = _drawing_error(own, constants) + constants.noise_deviations * (own.position_sd_m + gusted_m)
