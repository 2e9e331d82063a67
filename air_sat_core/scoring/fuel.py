"""The fuel that the flights of an ICAO type burn."""

from collections.abc import Sequence

import numpy as np

from air_sat_core.airspace.airspace import address_of
from air_sat_core.common.records import Floats, Records
from air_sat_core.model.aircraft_types import AircraftType, find_type
from air_sat_core.scenario.flight import Flight


class FuelGauge:
    """An aircraft grows lighter as it burns, down to its empty mass. It does not run dry."""

    def __init__(self, measured_from_s: float, step_s: float) -> None:
        self.burnt_kg: dict[int, float] = {}
        """Over the whole flight so far, by address."""
        self.total_kg: float | None = None
        """In the measured time."""
        self._measured_from_s, self._step_s = measured_from_s, step_s
        self._tanks: dict[int, tuple[AircraftType, float]] = {}
        """The type of each, and its mass at entry."""

    def fill(self, flights: Sequence[Flight]) -> None:
        for flight in flights:
            if (vehicle := flight.performance) and vehicle.is_type:
                found = find_type(vehicle.name)
                self._tanks[address_of(flight)] = found, flight.mass_kg or found.usual_mass_kg
                self.burnt_kg[address_of(flight)], self.total_kg = 0.0, self.total_kg or 0.0

    def observe(self, time_s: float, before: Records, after: Records) -> None:
        """Take the step that starts at `time_s`."""
        addresses = before["address"].tolist() if self._tanks else []
        by_type: dict[AircraftType, list[int]] = {}
        for index, address in enumerate(addresses):
            if address in self._tanks:
                by_type.setdefault(self._tanks[address][0], []).append(index)
        for found, indices in by_type.items():
            flying, now = [addresses[index] for index in indices], after[indices]
            mass_kg = np.maximum([self._tanks[one][1] - self.burnt_kg[one] for one in flying], found.empty_kg)
            airspeed_m_s = _airspeeds(now)
            acceleration_m_s2 = (airspeed_m_s - _airspeeds(before[indices])) / self._step_s
            flow_kg_s = found.fuel_flow_kg_s(mass_kg, airspeed_m_s, now["up_m"], now["climb_m_s"], acceleration_m_s2)
            for address, burnt_kg in zip(flying, (flow_kg_s * self._step_s).tolist(), strict=True):
                self.burnt_kg[address] += burnt_kg
                self.total_kg = (self.total_kg or 0.0) + burnt_kg * (time_s >= self._measured_from_s)


def _airspeeds(states: Records) -> Floats:
    wind = states["wind_east_m_s"] + 1j * states["wind_north_m_s"]
    return abs(states["speed_m_s"] * np.exp(1j * states["heading_rad"]) - wind)
