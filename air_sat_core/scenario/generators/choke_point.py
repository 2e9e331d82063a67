"""Aircraft on a circle, each bound for the opposite point (Archibald 2008, section VII-B)."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from air_sat_core.common.limits import MAX_COORDINATE_NMI, MAX_SPEED_KT, MAX_TIME_S, MIN_SPEED_KT
from air_sat_core.common.settings import KeyPath, NestedValueError
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.model.vehicles import find_vehicle
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.itinerary import Altitude
from air_sat_core.scenario.model import Scenario, Schedule

_Vehicles = Annotated[
    str, AfterValidator(lambda names: "+".join(find_vehicle(n.strip()).name for n in names.split("+")))
]


class ChokePoint(Scenario):
    kind: Literal["choke_point"] = "choke_point"
    # Every aircraft meets every other, so the work grows at least with the square of their number.
    aircraft: int = Field(12, ge=1, le=500, description="How many, evenly spaced")
    radius_nmi: float = Field(50.0, ge=1 / NMI, le=MAX_COORDINATE_NMI, description="Of the circle")
    vehicle: _Vehicles | None = Field(None, description="Of every aircraft. Several, joined by +, take turns")
    speed_kt: float | None = Field(None, ge=MIN_SPEED_KT, le=MAX_SPEED_KT, description="Default: a flight's")
    altitude_ft: Altitude | None = Field(None, description="Default: a flight's")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        return Schedule(tuple(flight for _, flight in self.written_flights()))

    def written_flights(self) -> Iterator[tuple[KeyPath, Flight]]:
        vehicles = self.vehicle.split("+") if self.vehicle else [None]
        for index in range(self.aircraft):
            bearing_rad = math.tau * index / self.aircraft
            east, north = self.radius_nmi * math.sin(bearing_rad), self.radius_nmi * math.cos(bearing_rad)
            ends = {"origin_nmi": (east, north), "destination_nmi": (-east, -north)}
            kind = {
                "vehicle": vehicles[index % len(vehicles)],
                "speed_kt": self.speed_kt,
                "altitude_ft": self.altitude_ft,
            }
            yield (), Flight.model_validate({"id": f"AC{index + 1:03d}", **ends, **kind})

    @model_validator(mode="after")
    def _check_time(self) -> "ChokePoint":
        usual_kt = min(find_vehicle(name).speed_m_s / KNOT for name in (self.vehicle or "airliner").split("+"))
        if 2.0 * self.radius_nmi / (self.speed_kt or usual_kt) * 3600.0 > MAX_TIME_S:
            raise NestedValueError(("radius_nmi",), f"the crossing would take over {MAX_TIME_S:,.0f} s")
        return self
