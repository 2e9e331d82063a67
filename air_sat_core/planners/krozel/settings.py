"""The planners' settings, and the same in SI for the kernels."""

import math
from typing import Protocol

from pydantic import Field

from air_sat_core.common.records import Records, layout, record_of
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.model.rules import Rules
from air_sat_core.planners.papers import STEP_S

MAX_WAYPOINTS = 7


class _SharedSettings(Settings):
    look_ahead_s: float = Field(480.0, ge=1, le=3_600, description="How far ahead conflicts are detected")
    margin_nmi: float = Field(0.1, ge=0.01, le=10, description="A resolution passes this far outside the minimum")


class MyopicSettings(_SharedSettings):
    guard_s: float = Field(300.0, ge=0, le=3_600, description="A loss this soon counts, however late its closest point")
    shallow_deg: float = Field(60.0, ge=0, le=180, description="Of two on tracks this alike, one lets the other turn…")
    patience_s: float = Field(5.0, ge=0, le=600, description="…unless that flies straight for this and a round trip")
    max_delay_s: float = Field(1_200.0, ge=0, le=1e6, description="Delayed this much, it flies its route regardless")
    noise_deviations: float = Field(3.0, ge=0, le=100, description="More margin, in a report's standard deviations")
    ageing_m_s: float = Field(10.0, ge=0, le=1_000, description="More margin, for each second of a report's age")
    max_silence_s: float = Field(30.0, ge=0, le=3_600, description="A silent neighbour is dropped after this")


class LookAheadSettings(MyopicSettings):
    search_step_deg: float = Field(2.0, ge=0.1, le=90, description="Between the headings that the search tries")
    max_search_deg: float = Field(90.0, ge=0, le=180, description="How far from the first solution it searches")


class CentralizedSettings(_SharedSettings):
    cycle_s: float = Field(60.0, ge=1, le=3_600, description="How often conflicts are detected and resolved")
    box_margin_nmi: float = Field(20.0, ge=0, le=1_000, description="A waypoint may lie this far outside the box")
    max_permutations: int = Field(100, ge=1, le=10_000, description="A cluster that has more tries random ones")
    max_waypoints: int = Field(MAX_WAYPOINTS, ge=1, le=MAX_WAYPOINTS, description="Inserted into one route")
    sharp_turn_deg: float = Field(45.0, ge=1, le=180, description="A sharper turn calls for a further waypoint")
    max_checks: int = Field(5_000_000, ge=1, le=10**12, description="The budget of work for one cluster in one cycle")
    defiance_s: float = Field(10.0, ge=1, le=3_600, description="Who ignores commands this long is routed around")


class Constants(Protocol):
    """The settings and rules as one record, so that the kernels that all three planners share compile once."""

    minimum_m: float
    vertical_m: float
    arrival_m: float
    alarm_m: float
    """A pass nearer than this is a conflict…"""
    aim_m: float
    """…and its resolution passes at this distance, so that a small error does not undo it."""
    look_ahead_s: float
    guard_s: float
    shallow_rad: float
    patience_s: float
    max_delay_s: float
    noise_deviations: float
    ageing_m_s: float
    return_share: float
    """Of the way back to its course, the part that an aircraft turns in one step."""
    looks_ahead: bool
    search_step_rad: float
    search_steps: int


CONSTANTS = layout(Constants)


def constants_of(settings: MyopicSettings | CentralizedSettings, rules: Rules) -> Records:
    """An array of one `Constants`. Those for which this planner has no setting are 0."""
    minimum_m, margin_m = rules.minima.separation_nmi * NMI, settings.margin_nmi * NMI
    values = dict.fromkeys(CONSTANTS.names or (), 0.0) | settings.model_dump()
    values |= {
        "minimum_m": minimum_m,
        "vertical_m": rules.minima.vertical_ft * FOOT,
        "arrival_m": rules.minima.arrival_nmi * NMI,
        "alarm_m": minimum_m + margin_m / 2.0,
        "aim_m": minimum_m + margin_m,
    }
    if isinstance(settings, MyopicSettings):
        one_way_s = STEP_S + math.ceil(rules.link.latency_s)
        values |= {
            "shallow_rad": math.radians(settings.shallow_deg),
            "patience_s": settings.patience_s + 2.0 * one_way_s,
            # Both of a pair take back the same slack, and go on doing so until each has heard of the other's turn.
            "return_share": 0.5 * STEP_S / one_way_s,
        }
    if isinstance(settings, LookAheadSettings):
        values |= {
            "looks_ahead": True,
            "search_step_rad": math.radians(settings.search_step_deg),
            "search_steps": int(settings.max_search_deg / settings.search_step_deg),
        }
    return record_of(values, CONSTANTS)
