"""A scenario that names its flights one by one."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.common.limits import MAX_AIRBORNE, MAX_FLIGHTS, MAX_ROUTES
from air_sat_core.common.settings import KeyPath, NestedValueError
from air_sat_core.model.rules import Route
from air_sat_core.scenario.flight import Flight, check_unique
from air_sat_core.scenario.model import Duration, Scenario, Schedule
from air_sat_core.scenario.routes import DeclaredRoute


class ListedFlights(Scenario):
    kind: Literal["flights"] = "flights"
    flights: tuple[Flight, ...] = Field(
        (), max_length=MAX_FLIGHTS, description="At least one, unless there is recorded traffic"
    )
    routes: tuple[DeclaredRoute, ...] = Field((), max_length=MAX_ROUTES, description="Routes that the flights follow")
    duration_s: Duration | None = Field(None, description="Stop then. Default: when the last flight has left")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        return Schedule(self.flights, end_s=self.duration_s)

    def published_routes(self) -> tuple[Route, ...]:
        return tuple(route.publish(self.given_turn_rate_deg_s, self.step_s, self.flights) for route in self.routes)

    def written_flights(self) -> Iterator[tuple[KeyPath, Flight]]:
        return ((("flights", index), flight) for index, flight in enumerate(self.flights))

    @property
    def is_only_fences(self) -> bool:
        """As zones are imported. It cannot be flown until it has traffic."""
        return bool(self.geofences) and not (self.flights or self.recorded)

    @model_validator(mode="after")
    def _check_some(self) -> "ListedFlights":
        if self.is_only_fences:
            return self
        if not (self.flights or self.recorded):
            is_empty = "flights" in self.model_fields_set
            raise NestedValueError(
                ("flights",), "should have at least 1 item" if is_empty else "this value is required"
            )
        if not (self.recorded or self.duration_s) and all(flight.stays for flight in self.flights):
            raise NestedValueError(("duration_s",), "this value is required, since every flight hovers for ever")
        return self

    @model_validator(mode="after")
    def _check_unique(self) -> "ListedFlights":
        check_unique("flights", self.flights, "id")
        check_unique("flights", self.flights, "address")
        check_unique("routes", self.routes, "id")
        return self

    @model_validator(mode="after")
    def _check_airborne(self) -> "ListedFlights":
        if (peak := Schedule(self.flights).most_airborne) > MAX_AIRBORNE:
            raise NestedValueError(("flights",), f"{peak:,} aircraft at once; the limit is {MAX_AIRBORNE:,}")
        return self
