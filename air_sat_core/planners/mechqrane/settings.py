"""The planners' settings."""

import math
from typing import NamedTuple

from pydantic import Field, model_validator

from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.model.rules import Rules

_LEVEL_FT = 1_000


class ModelSettings(Settings):
    """Those of the constraint model, which both solvers share."""

    look_ahead_s: int = Field(600, ge=60, le=1_200, description="How far ahead trajectories must be clear")
    step_s: int = Field(15, ge=5, le=60, description="Between the samples of a trajectory")
    cycle_s: int = Field(60, ge=5, le=120, description="Between regular solves")
    latest_start_s: int = Field(240, ge=0, le=600, description="A manoeuvre begins at most this long after its solve")
    max_level_offset: int = Field(1, ge=0, le=10, description="Levels above or below its own. 0: turns only")
    speed_uncertainty: float = Field(0.0025, ge=0, le=0.2, description="Share by which a speed may be off, either way")
    climb_uncertainty: float = Field(0.2, ge=0, le=1, description="The same for a rate of climb or descent")
    margin_nmi: float = Field(0.1, ge=0, le=10, description="Kept beyond the separation minimum")
    refine: bool = Field(True, description="Exchange a solution's manoeuvres for milder ones that are also clear")
    max_aircraft: int = Field(120, ge=2, le=200, description="Budget: how many may be given a new manoeuvre in a solve")
    defiance_s: float = Field(4.0, ge=1, le=600, description="Ignoring a command this long shows noncompliance")

    @model_validator(mode="after")
    def _check(self) -> "ModelSettings":
        if self.cycle_s > self.look_ahead_s:
            raise NestedValueError(("cycle_s",), f"is longer than the look-ahead of {self.look_ahead_s} s")
        return self


class BreakoutSettings(ModelSettings):
    max_iterations: int = Field(20_000, ge=0, le=10**9, description="Budget: changes of a value, the paper's L1")
    max_breakouts: int = Field(20_000, ge=0, le=10**9, description="Budget: rises of the weights, the paper's L2")


class MacSettings(ModelSettings):
    max_checks: int = Field(100_000_000, ge=0, le=10**13, description="Budget: pairs of values looked at")


class Constants(NamedTuple):
    """What the kernels need of the settings and rules, in SI."""

    steps: int
    step_s: int
    speed_uncertainty: float
    climb_uncertainty: float
    separation_m: float
    margin_m: float
    vertical_m: float
    arrival_m: float
    level_m: float
    """The least whole number of flight levels that separates two aircraft."""


def constants_of(settings: ModelSettings, rules: Rules) -> Constants:
    return Constants(
        steps=-(-settings.look_ahead_s // settings.step_s),
        step_s=settings.step_s,
        speed_uncertainty=float(settings.speed_uncertainty),
        climb_uncertainty=float(settings.climb_uncertainty),
        separation_m=rules.minima.separation_nmi * NMI,
        margin_m=settings.margin_nmi * NMI,
        vertical_m=rules.minima.vertical_ft * FOOT,
        arrival_m=rules.minima.arrival_nmi * NMI,
        level_m=math.ceil(rules.minima.vertical_ft / _LEVEL_FT) * _LEVEL_FT * FOOT,
    )
