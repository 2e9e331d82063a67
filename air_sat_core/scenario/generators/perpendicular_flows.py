"""An eastbound and a southbound stream that cross half way (Archibald 2008, section VII-C)."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from pydantic import Field, model_validator

from air_sat_core.model.rules import Link, Route
from air_sat_core.scenario.generators.streams import Stream
from air_sat_core.scenario.model import Duration, Schedule
from air_sat_core.scenario.routes import CrossingAngle, DeclaredRoute, right_of_east


class FarLink(Link):
    range_nmi: float = Field(100.0, ge=0, le=1_000, description="How far a report carries")


class PerpendicularFlows(Stream):
    kind: Literal["perpendicular_flows"] = "perpendicular_flows"
    link: FarLink = Field(default_factory=FarLink)
    string_length: int = Field(0, ge=0, le=10_000, description="Mean aircraft between gaps. 0: no gaps")
    duration_s: Duration = Field(86_400.0, description="How long flights keep entering")
    length_nmi: float = Field(290.0, ge=10, le=1_000, description="Of each route")
    angle_deg: CrossingAngle = Field(90.0, description="How far the second stream heads to the right of the first")
    spacing_s: float = Field(40.0, ge=1, le=3_600, description="Between the aircraft of a string")
    eastbound_gap_s: float = Field(80.0, ge=0, le=3_600, description="Added to the spacing after a string")
    southbound_gap_s: float = Field(75.0, ge=0, le=3_600, description="Added to the spacing after a string")

    def draw_flights(self, random: np.random.Generator) -> Schedule:
        gaps_s = self.eastbound_gap_s, self.southbound_gap_s
        # A stream for each flow, so that a longer run begins as a shorter one does.
        flights = (
            route.flight(f"{route.id}{number:04d}", start_s)
            for route, gap_s, stream in zip(self._routes(), gaps_s, random.spawn(2), strict=True)
            for number, start_s in enumerate(self._entry_times(stream, gap_s), start=1)
        )
        return self._schedule(flights, 0.0, self.duration_s)

    def published_routes(self) -> tuple[Route, ...]:
        return tuple(route.publish(self.given_turn_rate_deg_s, self.step_s) for route in self._routes())

    def _routes(self) -> list[DeclaredRoute]:
        return [
            DeclaredRoute.through(name, 0j, self.length_nmi * direction, spacing_s=self.spacing_s)
            for name, direction in (("E", 1 + 0j), ("S", right_of_east(self.angle_deg)))
        ]

    def _entry_times(self, random: np.random.Generator, gap_s: float) -> Iterator[float]:
        time_s, left_in_string = 0.0, self._draw_string(random)
        while time_s < self.duration_s:
            yield time_s
            time_s += self.spacing_s
            left_in_string -= 1
            if left_in_string == 0:
                time_s, left_in_string = time_s + gap_s, self._draw_string(random)

    def _draw_string(self, random: np.random.Generator) -> float:
        if self.string_length == 0:
            return math.inf
        spread = self.string_length // 2
        return float(random.integers(self.string_length - spread, self.string_length + spread, endpoint=True))

    @model_validator(mode="after")
    def _check_size(self) -> "PerpendicularFlows":
        self._check_count(2.0 * self.duration_s / self.spacing_s)
        return self
