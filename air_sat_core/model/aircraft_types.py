"""The envelope and the fuel flow of an ICAO aircraft type, from OpenAP (Sun, Hoekstra and Ellerbroek 2020)."""

import difflib
import functools
import warnings
from typing import Any

import numpy as np

from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from air_sat_core.common.records import Floats
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT

_LEVEL_M = 1_000.0 * FOOT
_USUAL_LOAD = 0.65
"""Of the way from the empty mass to the greatest at take-off."""


class AircraftType:
    """Speeds are true airspeeds in the standard atmosphere."""

    def __init__(self, openap: Any, code: str) -> None:
        self._aero, self._fuel = openap.aero, openap.FuelFlow(code, use_synonym=True)
        facts, flown = self._fuel.aircraft, self._fuel.wrap
        self.ceiling_m = float(facts["ceiling"])
        self.cruise_up_m = min(facts["cruise"]["height"], self.ceiling_m) // _LEVEL_M * _LEVEL_M
        self.climb_m_s = float(flown.climb_vs_pre_concas()["maximum"])
        self.empty_kg, self.max_mass_kg = float(facts["oew"]), float(facts["mtow"])
        self.usual_mass_kg = self.empty_kg + _USUAL_LOAD * (self.max_mass_kg - self.empty_kg)
        self._slowest_calibrated_m_s = flown.landing_speed()["minimum"]
        self._cruise = flown.cruise_mean_vcas()["default"], facts["cruise"]["mach"]
        # Not every type has its VMO on record.
        self._fastest = (facts["vmo"] or 0.0) * KNOT or flown.descent_const_vcas()["maximum"], facts["mmo"]

    def cruise_m_s(self, up_m: float) -> float:
        return min(self._lesser(*self._cruise, up_m), self.speeds_m_s(up_m)[1])

    def speeds_m_s(self, up_m: float) -> tuple[float, float]:
        """The slowest and the fastest at this level."""
        return float(self._aero.cas2tas(self._slowest_calibrated_m_s, up_m)), self._lesser(*self._fastest, up_m)

    def fuel_flow_kg_s(
        self, mass_kg: Floats, airspeed_m_s: Floats, up_m: Floats, climb_m_s: Floats, acceleration_m_s2: Floats
    ) -> Floats:
        """Clean, and wings level."""
        flight = airspeed_m_s / KNOT, up_m / FOOT, climb_m_s / FOOT_PER_MINUTE, acceleration_m_s2
        with np.errstate(over="ignore", invalid="ignore"):
            flow_kg_s = np.atleast_1d(self._fuel.enroute(mass_kg, *flight))
        # OpenAP's smooth limit on thrust overflows far beyond what the engines can give.
        return np.where(np.isfinite(flow_kg_s), flow_kg_s, self._fuel.takeoff(0.0, 0.0))

    def _lesser(self, calibrated_m_s: float, mach: float, up_m: float) -> float:
        return float(min(self._aero.cas2tas(calibrated_m_s, up_m), self._aero.mach2tas(mach, up_m)))


@functools.cache
def find_type(code: str) -> AircraftType:
    """Or a `ValueError`. Where OpenAP lacks a table for a type, it lends that of a like one."""
    try:
        openap = require("openap", "openap")
    except InputError as error:
        raise ValueError(f"{code} is taken for an ICAO type, and {error}") from None
    known = [name.upper() for name in openap.prop.available_aircraft(use_synonym=True)]
    if code not in known:
        like = ", ".join(difflib.get_close_matches(code, known, n=5, cutoff=0.5) or known[:5])
        raise ValueError(f"OpenAP has no type {code}; it has {like} and others, or use a preset such as light_aircraft")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About those loans.
        try:
            return AircraftType(openap, code.lower())
        except (ValueError, KeyError, IndexError) as error:
            raise ValueError(f"OpenAP cannot model {code}: {error}") from None
