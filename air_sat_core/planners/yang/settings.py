"""The planner's settings, and the distances that follow from them."""

from typing import NamedTuple

from pydantic import Field, model_validator

from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.model.rules import Rules
from air_sat_core.planners.yang.encounter import MAX_TURN_DEG


class Weights(Settings):
    cost: float = Field(1.0, ge=0, le=1e6, description="The airline's weight")
    stability: float = Field(1.0, ge=0, le=1e6, description="The controller's weight")
    flexibility: float = Field(1.0, ge=0, le=1e6, description="The pilots' weight")

    @model_validator(mode="after")
    def _check(self) -> "Weights":
        if not (self.cost or self.stability or self.flexibility):
            raise ValueError("at least one weight must be above 0")
        return self


class MultiCriteriaSettings(Settings):
    weights: Weights = Field(default_factory=Weights)
    allow_below_standard: bool = Field(False, description="Fly the best candidate even if it breaks the minimum")
    margin_nmi: float = Field(0.2, ge=0.01, le=10, description="The standard is the minimum and this, for tracking")
    candidates_below: int = Field(7, ge=0, le=100, description="How many separations are tried below the standard…")
    candidates_above: int = Field(12, ge=0, le=100, description="…and above it")
    step_share: float = Field(0.25 / 9.25, ge=0.001, le=1, description="Between them, as a share of the standard")
    max_turn_deg: float = Field(MAX_TURN_DEG, ge=1, le=90, description="Between the two legs")
    sample_s: float = Field(10.0, ge=1, le=600, description="Between the times at which the criteria are sampled")
    look_ahead_s: float = Field(600.0, ge=30, le=1_800, description="How far ahead conflicts are detected")
    cycle_s: float = Field(5.0, ge=1, le=600, description="How often, and whenever an aircraft enters")
    max_cluster: int = Field(40, ge=2, le=100, description="The most aircraft in one cone program")
    defiance_s: float = Field(10.0, ge=1, le=3_600, description="Who ignores commands this long is routed around")

    @model_validator(mode="after")
    def _check(self) -> "MultiCriteriaSettings":
        if self.candidates_below * self.step_share >= 1:
            raise ValueError("candidates_below × step_share must be under 1, or the least separation is not above 0")
        return self


class Distances(NamedTuple):
    minimum_m: float
    vertical_m: float
    arrival_m: float
    margin_m: float

    @classmethod
    def of(cls, settings: MultiCriteriaSettings, rules: Rules) -> "Distances":
        minima = rules.minima
        return cls(
            minima.separation_nmi * NMI, minima.vertical_ft * FOOT, minima.arrival_nmi * NMI, settings.margin_nmi * NMI
        )

    @property
    def standard_m(self) -> float:
        """The paper's d_s for planning: the least separation that is flown unasked."""
        return self.minimum_m + self.margin_m
