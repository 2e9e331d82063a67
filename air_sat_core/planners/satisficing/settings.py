"""The paper's constants, and those of our readings of it (docs/validation/satisficing.md)."""

import math
from typing import Protocol

from pydantic import Field, model_validator

from air_sat_core.common.records import Records, layout, record_of
from air_sat_core.common.settings import NestedValueError, Settings
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.model.rules import Rules


class SatisficingSettings(Settings):
    moderate_turn_deg: float = Field(2.5, gt=0, le=45, description="The smaller heading change")
    sharp_turn_deg: float = Field(5.0, gt=0, le=90, description="The larger heading change")
    negotiation_index: float = Field(1.0, ge=0, le=100, description="q of eq. 1")
    own_weight: float = Field(0.001, ge=0, le=1, description="λ of eq. 14: weight of its own preference")
    distance_exponent: float = Field(2 / 3, ge=0, le=10, description="β of eq. 6")
    collision_weight: float = Field(2.0, ge=1, le=1e6, description="Of a collision against a near miss (eq. 5)")
    close_radii: float = Field(3.0, ge=0, le=1e3, description="Near-miss radii within which eq. 6 adds severity")
    best_weight: float = Field(3.0, gt=0, le=1e6, description="Eq. 7: the most direct option")
    good_weight: float = Field(2.0, gt=0, le=1e6, description="Eq. 7: the second, and a third that is near")
    fair_weight: float = Field(1.1, gt=0, le=1e6, description="Eq. 7: a far third, and a near fourth or fifth")
    poor_weight: float = Field(1.0, gt=0, le=1e6, description="Eq. 7: a far fourth or fifth")
    final_approach_nmi: float = Field(5.0, ge=0, le=1e3, description="This near its destination, it ranks higher")
    margin_nmi: float = Field(0.0, ge=0, le=50, description="Added to the scenario's near-miss radius")
    look_ahead_s: float = Field(600.0, gt=0, le=1e6, description="How far ahead paths are projected")
    delay_resolution_s: float = Field(30.0, gt=0, le=1e6, description="Delays are compared rounded to this")
    defiance_s: float = Field(
        10.0, gt=0, le=1e6, description="A neighbour that fails to give way for this long is noncompliant"
    )
    max_silence_s: float = Field(15.0, ge=0, le=3_600, description="A silent neighbour is dropped after this")

    @model_validator(mode="after")
    def _check(self) -> "SatisficingSettings":
        if self.sharp_turn_deg <= self.moderate_turn_deg:
            raise NestedValueError(("sharp_turn_deg",), "must be more than moderate_turn_deg")
        return self


class Constants(Protocol):
    """The settings and minima in SI, as a record for the kernels."""

    moderate_rad: float
    sharp_rad: float
    near_miss_m: float
    collision_m: float
    vertical_m: float
    final_approach_m: float
    negotiation_index: float
    own_weight: float
    distance_exponent: float
    collision_weight: float
    close_radii: float
    best_weight: float
    good_weight: float
    fair_weight: float
    poor_weight: float
    look_ahead_s: float
    delay_resolution_s: float
    defiance_s: float


CONSTANTS = layout(Constants)


def constants_of(settings: SatisficingSettings, rules: Rules) -> Records:
    """An array of one `Constants`."""
    values = settings.model_dump() | {
        "moderate_rad": math.radians(settings.moderate_turn_deg),
        "sharp_rad": math.radians(settings.sharp_turn_deg),
        "near_miss_m": (rules.minima.separation_nmi + settings.margin_nmi) * NMI,
        "collision_m": rules.minima.collision_ft * FOOT,
        "vertical_m": rules.minima.vertical_ft * FOOT,
        "final_approach_m": settings.final_approach_nmi * NMI,
    }
    return record_of(values, CONSTANTS)
