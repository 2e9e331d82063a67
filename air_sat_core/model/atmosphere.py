"""True airspeed in the standard atmosphere (ICAO Doc 7488), with no wind."""

import math

from air_sat_core.common.limits import MAX_ALTITUDE_FT, MIN_ALTITUDE_FT
from air_sat_core.common.units import FOOT, GRAVITY_M_S2, KNOT

_GAS_J_KG_K, _HEAT_RATIO = 287.05287, 1.4
_SEA_LEVEL_K, _LAPSE_K_M, _TROPOPAUSE_M = 288.15, 0.0065, 11_000.0


def true_from_mach_kt(mach: float, altitude_ft: float) -> float:
    temperature_k, _ = _air(altitude_ft)
    return mach * math.sqrt(_HEAT_RATIO * _GAS_J_KG_K * temperature_k) / KNOT


def true_from_calibrated_kt(calibrated_kt: float, altitude_ft: float) -> float:
    """The speed that gives the same impact pressure as `calibrated_kt` does at sea level.

    Like BlueSky, this uses the subsonic pitot formula at every speed.
    """
    _, pressure_ratio = _air(altitude_ft)
    impact_ratio = (1.0 + 0.2 * (calibrated_kt / true_from_mach_kt(1.0, 0.0)) ** 2) ** 3.5 - 1.0
    mach = math.sqrt(5.0 * ((impact_ratio / pressure_ratio + 1.0) ** (1 / 3.5) - 1.0))
    return math.copysign(true_from_mach_kt(mach, altitude_ft), calibrated_kt)


def calibrated_from_true_kt(true_kt: float, altitude_ft: float) -> float:
    _, pressure_ratio = _air(altitude_ft)
    impact_ratio = ((1.0 + 0.2 * (true_kt / true_from_mach_kt(1.0, altitude_ft)) ** 2) ** 3.5 - 1.0) * pressure_ratio
    return math.copysign(true_from_mach_kt(math.sqrt(5.0 * ((impact_ratio + 1.0) ** (1 / 3.5) - 1.0)), 0.0), true_kt)


def true_from_calibrated_m_s(calibrated_m_s: float, up_m: float) -> float:
    return true_from_calibrated_kt(calibrated_m_s / KNOT, up_m / FOOT) * KNOT


def _air(altitude_ft: float) -> tuple[float, float]:
    """Temperature, and pressure as a share of sea level's. BlueSky stays isothermal above 20 km, so this does too."""
    altitude_m = min(max(altitude_ft, MIN_ALTITUDE_FT), MAX_ALTITUDE_FT) * FOOT
    temperature_k = _SEA_LEVEL_K - _LAPSE_K_M * min(altitude_m, _TROPOPAUSE_M)
    troposphere = (temperature_k / _SEA_LEVEL_K) ** (GRAVITY_M_S2 / (_GAS_J_KG_K * _LAPSE_K_M))
    stratosphere = math.exp(-GRAVITY_M_S2 * max(altitude_m - _TROPOPAUSE_M, 0.0) / (_GAS_J_KG_K * temperature_k))
    return temperature_k, troposphere * stratosphere
