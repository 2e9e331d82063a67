"""The planner's settings."""

import math
from typing import Protocol

from pydantic import Field

from air_sat_core.common.records import Records, layout, record_of
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, NMI, STEP_S
from air_sat_core.model.rules import Rules

_UNHEARD = 0.01


class IntentSettings(Settings):
    margin_nmi: float = Field(0.04, ge=0, le=10, description="Kept beyond the separation minimum")
    reserve_nmi: float = Field(0.06, ge=0, le=10, description="A new plan keeps this much more, so that it lasts")
    no_intent_margin_nmi: float = Field(0.25, ge=0, le=10, description="More for an aircraft that has no intent")
    noise_deviations: float = Field(3.0, ge=0, le=100, description="More, in a report's standard deviations")
    ageing_m_s: float = Field(10.0, ge=0, le=1_000, description="More, for each second of a report's age")
    look_ahead_s: float = Field(360.0, ge=1, le=1e6, description="A conflict further off than this is left for later")
    clear_s: float = Field(600.0, ge=1, le=1e6, description="A new plan must be clear for this long")
    commit_s: float = Field(180.0, ge=0, le=1e6, description="A repair may cross a lower rank's intent only after this")
    displace_s: float = Field(10.0, ge=0, le=1e6, description="Doing so counts as this much delay, and more if deep")
    guard_s: float = Field(30.0, ge=1, le=600, description="For this long, a change takes at most half of any slack")
    patience_s: float = Field(4.0, ge=0, le=600, description="The higher rank waits this, and a round trip, to act")
    review_s: int = Field(16, ge=1, le=3_600, description="How often a detour is reviewed for a shorter one")
    min_gain_s: float = Field(0.5, ge=0, le=600, description="A review changes the plan only to save this much")
    courtesy_s: float = Field(3.0, ge=0, le=600, description="Blocking another's direct path counts as this delay")
    delay_scale_s: float = Field(5.0, ge=0.1, le=600, description="This much delay divides selectability by e")
    risk_weight: float = Field(0.1, ge=0, le=100, description="Rejectability of a pass at the margin; of none, 1")
    negotiation_index: float = Field(1.0, ge=0, le=1, description="Selectability must be this times rejectability")
    share: bool = Field(True, description="Meet a new conflict with the same turn that the others are to make")
    max_silence_s: float = Field(30.0, ge=0, le=3_600, description="A silent neighbour is dropped after this")


class Constants(Protocol):
    """The settings and rules in SI, as a record for the kernels."""

    separation_m: float
    vertical_m: float
    arrival_m: float
    round_trip_s: float
    """From a change of plan until the neighbours' answers to it can be heard."""
    listen_s: float
    """How long it takes to hear nearly every neighbour at least once."""
    margin_m: float
    reserve_m: float
    no_intent_margin_m: float
    noise_deviations: float
    ageing_m_s: float
    look_ahead_s: float
    clear_s: float
    commit_s: float
    displace_s: float
    guard_s: float
    patience_s: float
    review_s: int
    min_gain_s: float
    courtesy_s: float
    delay_scale_s: float
    risk_weight: float
    share: bool


CONSTANTS = layout(Constants)


def constants_of(settings: IntentSettings, rules: Rules) -> Records:
    """An array of one `Constants`."""
    loss = rules.link.loss
    round_trip_s = 2.0 * (math.ceil(rules.link.latency_s) + STEP_S)
    values = settings.model_dump() | {
        "separation_m": rules.minima.separation_nmi * NMI,
        "vertical_m": rules.minima.vertical_ft * FOOT,
        "arrival_m": rules.minima.arrival_nmi * NMI,
        "round_trip_s": round_trip_s,
        "listen_s": min(math.ceil(math.log(_UNHEARD) / math.log(min(loss, 0.9))), 10) if loss else 1,
        "guard_s": settings.guard_s + round_trip_s,
        "margin_m": settings.margin_nmi * NMI,
        "reserve_m": settings.reserve_nmi * NMI,
        "no_intent_margin_m": settings.no_intent_margin_nmi * NMI,
    }
    return record_of(values, CONSTANTS)
