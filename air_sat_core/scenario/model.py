"""What every scenario has, and the schedule of flights that it comes down to."""

import itertools
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from air_sat_core.common.limits import MAX_TIME_S
from air_sat_core.common.settings import Settings
from air_sat_core.model.rules import Link, Minima, Route
from air_sat_core.scenario.flight import Flight, TurnRate

FORMAT_VERSION = 1
FILE_ONLY_KEYS = frozenset({"version", "kind", "description", "flights", "routes"})
"""Those that are not offered as settings or as launch arguments."""

Duration = Annotated[float, Field(ge=1, le=MAX_TIME_S)]


def _check_version(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(f"this release reads version {FORMAT_VERSION}, not {version}")
    return version


class Origin(Settings):
    """The point on the Earth (WGS-84) from which east and north are measured."""

    latitude_deg: float = Field(47.0, ge=-90, le=90, description="Of the point (0, 0)")
    longitude_deg: float = Field(8.0, ge=-180, le=180, description="Of the point (0, 0)")


@dataclass(frozen=True)
class Schedule:
    """Every flight of a run. It is fixed before the run starts, so all planners meet the same traffic."""

    flights: tuple[Flight, ...]
    measured_from_s: float = 0.0
    end_s: float | None = None
    """None: when the last flight has left."""

    @cached_property
    def most_airborne(self) -> int:
        """The most aircraft in the air at once, if nobody is delayed."""
        starts_s = np.sort([flight.start_s for flight in self.flights])
        ends_s = np.sort([flight.start_s + flight.planned_time_s for flight in self.flights])
        return int((np.arange(1, len(starts_s) + 1) - np.searchsorted(ends_s, starts_s)).max(initial=0))

    @cached_property
    def expected_end_s(self) -> float:
        """When the run ends if nobody is delayed."""
        if self.end_s is not None:
            return self.end_s
        return max((flight.start_s + flight.planned_time_s for flight in self.flights), default=0.0)


class Scenario(Settings):
    """The keys that all kinds of scenario share. Each kind adds its own and says how to draw its flights."""

    version: Annotated[int, AfterValidator(_check_version)] = Field(FORMAT_VERSION, description="Of the format")
    description: str = Field("", max_length=1_000, description="Free text")
    origin: Origin = Field(default_factory=Origin)
    link: Link = Field(default_factory=Link)
    minima: Minima = Field(default_factory=Minima)
    noncompliant_share: float = Field(0.0, ge=0, le=1, description="Share of flights that ignore commands")
    max_turn_rate_deg_s: TurnRate = Field(5.0, description="Of flights that give none of their own")
    command_hold_s: float = Field(
        5.0, ge=0, le=3_600, description="How long a command without an intent holds before the route resumes"
    )

    @abstractmethod
    def draw_flights(self, random: np.random.Generator) -> Schedule:
        """The flights of this kind of scenario, in any order."""

    def published_routes(self) -> tuple[Route, ...]:
        """The routes that planners are told of. Most kinds have none."""
        return ()

    def schedule(self, seed: int) -> Schedule:
        """The flights for this seed in order of entry, each with its address and compliance settled."""
        traffic, compliance = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        drawn = self.draw_flights(traffic)
        flights = sorted(drawn.flights, key=lambda flight: flight.start_s)
        ignoring = set(compliance.permutation(len(flights))[: round(self.noncompliant_share * len(flights))])
        taken = {flight.address for flight in flights}
        free = (address for address in itertools.count(1) if address not in taken)
        settled = (
            flight.model_copy(
                update={
                    "address": flight.address or next(free),
                    "compliant": flight.compliant and index not in ignoring,
                }
            )
            for index, flight in enumerate(flights)
        )
        return replace(drawn, flights=tuple(settled))
