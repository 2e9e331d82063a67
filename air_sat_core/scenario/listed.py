"""A scenario that names its flights one by one."""

from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.limits import MAX_AIRBORNE, MAX_FLIGHTS
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.model import Duration, Scenario, Schedule
from air_sat_core.settings import NestedValueError


class ListedFlights(Scenario):
    kind: Literal["flights"] = "flights"
    flights: tuple[Flight, ...] = Field(min_length=1, max_length=MAX_FLIGHTS, description="The flights")
    duration_s: Duration | None = Field(None, description="Stop then. Default: when the last flight has left")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        return Schedule(self.flights, end_s=self.duration_s)

    @model_validator(mode="after")
    def _check_unique(self) -> "ListedFlights":
        for key in ("id", "address"):
            first: dict[object, int] = {}
            for index, flight in enumerate(self.flights):
                value = getattr(flight, key)
                if value is not None and first.setdefault(value, index) != index:
                    shown = f"{value:06x}" if key == "address" else repr(value)
                    cause = f"duplicate {key} {shown}: flights[{first[value]}] has it too"
                    raise NestedValueError(("flights", index, key), cause)
        return self

    @model_validator(mode="after")
    def _check_airborne(self) -> "ListedFlights":
        if (peak := Schedule(self.flights).most_airborne) > MAX_AIRBORNE:
            raise NestedValueError(("flights",), f"{peak:,} aircraft at once; the limit is {MAX_AIRBORNE:,}")
        return self
