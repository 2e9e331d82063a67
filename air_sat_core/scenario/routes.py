"""Routes as a file declares them, and the flows of traffic along them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from air_sat_core.common.clock import SLACK_S, steps_in, time_of_step
from air_sat_core.common.limits import MAX_ROUTE_WAYPOINTS, MAX_TIME_S
from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.model.ids import is_valid_id
from air_sat_core.model.rules import Route
from air_sat_core.scenario.envelope import envelope_of
from air_sat_core.scenario.flight import Flight
from air_sat_core.scenario.itinerary import Itinerary, Point, Waypoint

CrossingAngle = Annotated[float, Field(ge=1, le=179)]
Spacing = Annotated[float, Field(ge=1, le=86_400)]
_Arrivals = Annotated[Literal["regular", "random"], BeforeValidator(lambda value: str(value).lower())]
_Declared = TypeVar("_Declared", bound="DeclaredRoute")

_USUAL_MEAN_SPACINGS = 1.5


def right_of_east(angle_deg: float) -> complex:
    """That direction as east + north·i. It is exactly south at 90°."""
    from_south_rad = math.radians(90.0 - angle_deg)
    return complex(math.sin(from_south_rad), -math.cos(from_south_rad))


class DeclaredRoute(Itinerary):
    waypoints_nmi: tuple[Point, ...] = Field((), max_length=MAX_ROUTE_WAYPOINTS, description="Where it bends")
    waypoints: tuple[Waypoint, ...] = Field((), max_length=MAX_ROUTE_WAYPOINTS, description="Or with levels and speeds")
    spacing_s: Spacing = Field(40.0, description="The least time between two entries")

    @classmethod
    def through(cls: type[_Declared], name: str, middle_nmi: complex, span_nmi: complex, **more: Any) -> _Declared:
        """A straight route, from its middle and the vector from its origin to its destination."""
        origin, destination = ((end.real, end.imag) for end in (middle_nmi - span_nmi / 2, middle_nmi + span_nmi / 2))
        return cls.model_validate({"id": name, "origin_nmi": origin, "destination_nmi": destination, **more})

    def flight(self, name: str, start_s: float) -> Flight:
        shared = {key: getattr(self, key) for key in Itinerary.model_fields}
        return Flight.model_validate(shared | {"id": name, "start_s": start_s})

    def publish(self, turn_rate_deg_s: float | None, step_s: float, listed: Sequence[Flight] = ()) -> Route:
        """What planners are told. It also holds for those of the `listed` flights that share its ends and level."""
        ends = self.origin_nmi, self.destination_nmi, self.altitude_ft
        own = [flight for flight in listed if (flight.origin_nmi, flight.destination_nmi, flight.altitude_ft) == ends]
        # Flights enter at whole steps, which can bring two of them closer than their start times are.
        entries = sorted(steps_in(flight.start_s, step_s) for flight in own)
        gaps = [math.floor((self.spacing_s + SLACK_S) / step_s), *(b - a for a, b in pairwise(entries))]
        envelopes = (envelope_of(flight, turn_rate_deg_s) for flight in own or [self.flight(self.id, 0.0)])
        return Route(
            id=self.id,
            points_nmi=self.route_nmi,
            altitude_ft=self.altitude_ft,
            speed_kt=self.speed_kt,
            speed_spread_kt=max((abs(flight.speed_kt - self.speed_kt) for flight in own), default=0.0),
            spacing_s=time_of_step(min(gaps), step_s),
            max_turn_rate_deg_s=min(envelope.turn_rate_deg_s(envelope.fastest_leg_m_s) for envelope in envelopes),
        )

    @model_validator(mode="after")
    def _check_legs(self) -> "DeclaredRoute":
        if self.stays:
            raise NestedValueError(("speed_kt",), "must be above 0")
        if not self.can_hover and any(start == end for start, end in pairwise(self.route_nmi)):
            key = "waypoints" if self.waypoints else "waypoints_nmi"
            raise NestedValueError((key,), "a point of the route is the same as the one before it")
        return self


class Flow(Settings):
    """When flights enter a route."""

    spacing_s: Spacing = Field(40.0, description="The least time between two entries")
    arrivals: _Arrivals = Field("regular", description="regular: every spacing_s. random: after a further random wait")
    mean_spacing_s: Spacing | None = Field(None, description="Of random arrivals. Default: 1.5 times spacing_s")
    start_s: float = Field(0.0, ge=0, le=MAX_TIME_S, description="No flight enters sooner")

    @property
    def mean_wait_s(self) -> float:
        """Beyond the least spacing."""
        if self.arrivals == "regular":
            return 0.0
        return (self.mean_spacing_s or _USUAL_MEAN_SPACINGS * self.spacing_s) - self.spacing_s

    def entry_times(self, random: np.random.Generator, until_s: float) -> Iterator[float]:
        time_s = self.start_s + random.exponential(self.mean_wait_s)
        while time_s < until_s:
            yield time_s
            time_s += self.spacing_s + random.exponential(self.mean_wait_s)

    @model_validator(mode="after")
    def _check_mean(self) -> "Flow":
        if self.mean_spacing_s is not None and self.arrivals == "regular":
            raise NestedValueError(("mean_spacing_s",), "is for random arrivals; set arrivals to random as well")
        if self.mean_wait_s < 0:
            raise NestedValueError(("mean_spacing_s",), f"is below the least spacing, {self.spacing_s:g} s")
        return self


class FlownRoute(DeclaredRoute, Flow):
    """A route with its flow. Its flights are numbered after its id."""

    def flights(self, random: np.random.Generator, until_s: float) -> Iterator[Flight]:
        for number, start_s in enumerate(self.entry_times(random, until_s), start=1):
            yield self.flight(f"{self.id}-{number:04d}", start_s)

    @model_validator(mode="after")
    def _check_id(self) -> "FlownRoute":
        if not is_valid_id(f"{self.id}-000000"):
            raise NestedValueError(("id",), "is too long to leave room for its flights' numbers; use up to 25 bytes")
        return self
