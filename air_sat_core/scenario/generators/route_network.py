"""Flows along fixed routes (Devasia 2011, section II-A): a network of the user's own, or a grid."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.common.limits import MAX_AIRBORNE, MAX_ROUTES
from air_sat_core.common.settings import KeyPath, NestedValueError
from air_sat_core.model.rules import Route
from air_sat_core.scenario.flight import Flight, check_unique
from air_sat_core.scenario.generators.streams import Stream
from air_sat_core.scenario.model import Duration, Schedule
from air_sat_core.scenario.routes import CrossingAngle, Flow, FlownRoute, right_of_east


class _Network(Stream):
    duration_s: Duration = Field(7_200.0, description="How long flights keep entering")

    @abstractmethod
    def _routes(self) -> Sequence[FlownRoute]: ...

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        routes = self._routes()
        # A stream for each route, so that a longer run begins as a shorter one does.
        streams = zip(routes, random.spawn(len(routes)), strict=True)
        flights = (flight for route, stream in streams for flight in route.flights(stream, self.duration_s))
        return self._schedule(flights, 0.0, self.duration_s)

    def published_routes(self) -> tuple[Route, ...]:
        return tuple(route.publish(self.given_turn_rate_deg_s, self.step_s) for route in self._routes())

    def _check_size(self) -> None:
        entering = airborne = 0.0
        for route in self._routes():
            open_s, mean_spacing_s = max(0.0, self.duration_s - route.start_s), route.spacing_s + route.mean_wait_s
            entering += open_s / mean_spacing_s
            airborne += min(open_s, route.planned_time_s) / mean_spacing_s
        self._check_count(entering)
        if airborne > MAX_AIRBORNE:
            cause = f"about {airborne:,.0f} aircraft would fly at once; the limit is {MAX_AIRBORNE:,}"
            raise NestedValueError(("duration_s",), cause)


class RouteNetwork(_Network):
    kind: Literal["route_network"] = "route_network"
    routes: tuple[FlownRoute, ...] = Field(min_length=1, max_length=MAX_ROUTES, description="Each with its flow")

    def _routes(self) -> Sequence[FlownRoute]:
        return self.routes

    def written_flights(self) -> Iterator[tuple[KeyPath, Flight]]:
        return ((("routes", index), route.flight(route.id, route.start_s)) for index, route in enumerate(self.routes))

    @model_validator(mode="after")
    def _check(self) -> "RouteNetwork":
        check_unique("routes", self.routes, "id")
        self._check_size()
        return self


class RouteGrid(Flow, _Network):
    """Every row crosses every column. Neighbouring routes run in opposite directions, and all have the same flow."""

    kind: Literal["route_grid"] = "route_grid"
    rows: int = Field(2, ge=1, le=6, description="Routes that run east or west")
    columns: int = Field(2, ge=1, le=6, description="Routes that cross them")
    pitch_nmi: float = Field(300.0, ge=10, le=500, description="Between crossings. A route goes on for half of it")
    angle_deg: CrossingAngle = Field(90.0, description="How far the first column heads to the right of the first row")

    def _routes(self) -> Sequence[FlownRoute]:
        east, down = complex(self.pitch_nmi), self.pitch_nmi * right_of_east(self.angle_deg)
        flow = self.model_dump(include=set(Flow.model_fields))
        families = ("R", self.rows, down, self.columns * east), ("C", self.columns, east, self.rows * down)
        return [
            FlownRoute.through(f"{prefix}{index + 1}", (index - (count - 1) / 2) * step, (-1) ** index * span, **flow)
            for prefix, count, step, span in families
            for index in range(count)
        ]

    @model_validator(mode="after")
    def _check(self) -> "RouteGrid":
        self._check_size()
        return self
