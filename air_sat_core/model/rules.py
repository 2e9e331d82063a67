"""The conditions of a run that every aircraft may know."""

from pydantic import Field, model_validator

from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, NMI


class Link(Settings):
    """The radio between aircraft."""

    range_nmi: float = Field(50.0, ge=0, le=1_000, description="How far a report carries")
    loss: float = Field(0.0, ge=0, le=1, description="Chance that one receiver misses one report")
    latency_s: float = Field(0.0, ge=0, le=60, description="Delay of every report, rounded up to whole steps")
    noise_m: float = Field(
        0.0, ge=0, le=10_000, description="Standard deviation of the error in a reported east and north"
    )


class Minima(Settings):
    """The distances by which a run is judged."""

    separation_nmi: float = Field(5.0, gt=0, le=50, description="A near miss is closer than this…")
    vertical_ft: float = Field(900.0, gt=0, le=10_000, description="…and this: 1,000 ft less altimetry error")
    collision_ft: float = Field(300.0, gt=0, le=10_000, description="A near miss this close is a collision")
    # The floor is over half a step at the highest speed, so no flight can jump across its destination.
    arrival_nmi: float = Field(1.0, ge=0.3, le=50, description="A flight arrives this near its destination")

    @model_validator(mode="after")
    def _check(self) -> "Minima":
        if self.collision_ft > min(self.vertical_ft, self.separation_nmi * NMI / FOOT):
            raise ValueError("a collision is a close near miss, so collision_ft must be within both other minima")
        return self


class Route(Settings):
    """A published route, and what holds for all of its traffic."""

    id: str
    points_nmi: tuple[tuple[float, float], ...] = Field(description="East and north, from entry to exit")
    altitude_ft: float
    speed_kt: float
    speed_spread_kt: float = Field(description="No flight's cruise speed is further from speed_kt")
    spacing_s: float = Field(description="No two flights enter closer together")
    max_turn_rate_deg_s: float = Field(description="Every flight can turn this fast")


class Rules(Settings):
    """What a planner is told of the run. It holds nothing about any flight."""

    minima: Minima = Field(default_factory=Minima)
    link: Link = Field(default_factory=Link)
    routes: tuple[Route, ...] = Field((), description="Empty in free flight")
    seed: int = Field(0, description="For planners that draw random numbers")
