"""What an aircraft type can do in BlueSky's default performance model, which draws on OpenAP."""

import functools
import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common.libraries import require
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT
from air_sat_core.model.atmosphere import true_from_calibrated_m_s, true_from_mach_kt

STAND_IN = "B744"
"""For a type that OpenAP lacks."""
LEAST_ACCELERATION_M_S2 = 0.5

_GROUND_M, _LOW_M, _SINKING_M_S = 75.0 * FOOT, 1_000.0 * FOOT, -150.0 * FOOT_PER_MINUTE
_ON_GROUND_M_S2, _ROTOR_M_S2 = 2.0, 3.5
_SPEEDS_KT, _LEVELS_FT = np.arange(10.0, 801.0, 5.0), np.arange(0.0, 60_001.0, 500.0)
_CLIMB_STEP_FT_MIN, _CLIMB_STEPS = 500.0, 12


class Performance:
    """Of an aircraft that does whatever it is told, and changes speed as slowly as any may."""

    name = ""
    ceiling_m = math.inf

    def __init__(self, can_hover: bool = False) -> None:
        self.can_hover = can_hover

    def speeds_m_s(self, up_m: float, climb_m_s: float, wanted_up_m: float) -> tuple[float, float]:
        """The least and the greatest true airspeed. BlueSky takes them at the level that is wanted."""
        return 0.0, math.inf

    def climb_m_s(self, wanted_m_s: float, up_m: float, airspeed_m_s: float, speeding_up: float) -> float:
        """The rate, up or down, that it gets. `speeding_up` is 1, 0 or -1."""
        return wanted_m_s

    def acceleration_m_s2(self, up_m: float, climb_m_s: float, airspeed_m_s: float) -> float:
        """Faster or slower."""
        return _ON_GROUND_M_S2 if up_m <= _GROUND_M else LEAST_ACCELERATION_M_S2


class _Rotorcraft(Performance):
    def __init__(self, name: str, speed_m_s: float, climb_m_s: float, ceiling_m: float) -> None:
        super().__init__(can_hover=True)
        self.name, self._speed_m_s, self._climb_m_s, self.ceiling_m = name, speed_m_s, climb_m_s, ceiling_m

    def speeds_m_s(self, up_m: float, climb_m_s: float, wanted_up_m: float) -> tuple[float, float]:
        return 0.0, self._speed_m_s

    def climb_m_s(self, wanted_m_s: float, up_m: float, airspeed_m_s: float, speeding_up: float) -> float:
        return _limited(wanted_m_s, self._climb_m_s, speeding_up, self._climb_m_s)

    def acceleration_m_s2(self, up_m: float, climb_m_s: float, airspeed_m_s: float) -> float:
        return _ROTOR_M_S2


ROTORCRAFT = {
    name: _Rotorcraft(name, *envelope)
    for name, envelope in {
        "EC35": (71.95, 7.62, 6_096.0),
        "AMZN": (44.0, 8.0, 2_500.0),
        "HORSEFLY": (22.3, 8.0, 2_500.0),
        "M100": (22.0, 5.0, 3_000.0),
        "M200": (23.0, 5.0, 3_000.0),
        "M600": (18.0, 5.0, 2_500.0),
        "MAVIC": (18.0, 5.0, 5_000.0),
        "MNET": (11.0, 5.0, 2_500.0),
        "PHAN4": (20.0, 6.0, 6_000.0),
    }.items()
}


class _Calibrated(NamedTuple):
    least_m_s: float
    most_m_s: float


class _FixedWing(Performance):
    """Its limits are the extremes that OpenAP has seen the type fly, and not those of its certificate."""

    def __init__(self, openap: Any, name: str) -> None:
        super().__init__()
        self.name, self._openap = name, openap
        seen = openap.WRAP(name.lower())
        first, final = seen.initclimb_vcas(), seen.finalapp_vcas()
        phases = first, seen.climb_const_vcas(), seen.cruise_mean_vcas(), seen.descent_const_vcas(), final
        climbs = seen.initclimb_vs(), seen.climb_vs_pre_concas(), seen.climb_vs_concas(), seen.climb_vs_conmach()
        self._on_ground, self._on_final = _Calibrated(0.0, first["maximum"]), _extremes(final)
        self._en_route, self._climb_m_s = _extremes(*phases), _extremes(*climbs).most_m_s
        self._mach, self._lift_off_m_s = float(seen.cruise_max_mach()["default"]), seen.takeoff_speed()["minimum"]
        self.ceiling_m = float(seen.cruise_max_alt()["default"]) * 1_000.0
        self._accelerations: dict[int, Floats] = {}

    def speeds_m_s(self, up_m: float, climb_m_s: float, wanted_up_m: float) -> tuple[float, float]:
        is_on_final = up_m < _LOW_M and climb_m_s <= _SINKING_M_S
        limits = self._on_ground if up_m <= _GROUND_M else self._on_final if is_on_final else self._en_route
        return _true_m_s(limits, self._mach, wanted_up_m)

    def climb_m_s(self, wanted_m_s: float, up_m: float, airspeed_m_s: float, speeding_up: float) -> float:
        is_rolling = up_m <= _GROUND_M and airspeed_m_s < self._lift_off_m_s
        return 0.0 if is_rolling else _limited(wanted_m_s, self._climb_m_s, speeding_up, math.inf)

    def acceleration_m_s2(self, up_m: float, climb_m_s: float, airspeed_m_s: float) -> float:
        if up_m <= _GROUND_M:
            return _ON_GROUND_M_S2
        if not airspeed_m_s:  # Its drag has no value, and BlueSky then gives it its speed at once.
            return math.inf
        step = min(round(abs(climb_m_s) / FOOT_PER_MINUTE / _CLIMB_STEP_FT_MIN), _CLIMB_STEPS)
        if step not in self._accelerations:
            self._accelerations[step] = self._spare_thrust_m_s2(step * _CLIMB_STEP_FT_MIN)
        return float(
            self._accelerations[step][_nearest(_LEVELS_FT, up_m / FOOT), _nearest(_SPEEDS_KT, airspeed_m_s / KNOT)]
        )

    def _spare_thrust_m_s2(self, climb_ft_min: float) -> Floats:
        """By level and speed: thrust less drag, at the mass halfway between empty and full."""
        code, openap = self.name.lower(), self._openap
        speeds_kt, levels_ft = (grid.ravel() for grid in np.meshgrid(_SPEEDS_KT, _LEVELS_FT))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # That a like type lends its tables.
            facts = openap.prop.aircraft(code, use_synonym=True)
            engines = openap.Thrust(code, use_synonym=True, force_engine=True)
            # BlueSky rates every engine by this rule of thumb, at Mach 0.8 and FL350.
            engines.eng_cruise_thrust = 0.2 * engines.eng_max_thrust + 890.0 / engines.eng_number
            engines.cruise_mach, engines.cruise_alt = 0.8, 35_000.0
            mass_kg = (facts["oew"] + facts["mtow"]) / 2.0
            drag_n = openap.Drag(code, use_synonym=True).clean(mass_kg, speeds_kt, levels_ft)
            spare_m_s2 = (engines.climb(speeds_kt, levels_ft, climb_ft_min) - drag_n) / mass_kg
        return np.fmax(spare_m_s2, LEAST_ACCELERATION_M_S2).reshape(len(_LEVELS_FT), -1)


@functools.lru_cache(maxsize=256)
def find_performance(code: str) -> Performance:
    """That of the type, or else of the stand-in. An `InputError` says if OpenAP is needed and missing."""
    if code in ROTORCRAFT:
        return ROTORCRAFT[code]
    if code != STAND_IN and code not in _known_types():
        return find_performance(STAND_IN)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _FixedWing(require("openap", "openap"), code)


@functools.cache
def _known_types() -> frozenset[str]:
    return frozenset(map(str.upper, require("openap", "openap").prop.available_aircraft(use_synonym=True)))


def _extremes(*tables: dict[str, float]) -> _Calibrated:
    return _Calibrated(float(min(one["minimum"] for one in tables)), float(max(one["maximum"] for one in tables)))


@functools.lru_cache(maxsize=4_096)
def _true_m_s(limits: _Calibrated, mach: float, up_m: float) -> tuple[float, float]:
    by_mach_m_s = true_from_mach_kt(mach, up_m / FOOT) * KNOT
    least_m_s, most_m_s = (min(true_from_calibrated_m_s(limit_m_s, up_m), by_mach_m_s) for limit_m_s in limits)
    return least_m_s, most_m_s


def _limited(wanted_m_s: float, limit_m_s: float, speeding_up: float, most_m_s: float) -> float:
    """Asked for too much, it holds its level while it gains speed, and has twice the rate while it loses speed."""
    return wanted_m_s if wanted_m_s <= limit_m_s else min((1.0 - speeding_up) * limit_m_s, most_m_s)


def _nearest(grid: Floats, value: float) -> int:
    return min(max(round((value - grid[0]) / (grid[1] - grid[0])), 0), len(grid) - 1)
