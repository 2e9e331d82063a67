"""Turns plans into targets, and notices the aircraft that do not fly them."""

import math
from typing import Protocol

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Records, layout
from air_sat_core.geometry.plane import wrap
from air_sat_core.model.navigation import route_heading
from air_sat_core.planners.papers import STEP_S

_CLEAR_RAD, _CLEAR_M = math.radians(1.0), 10.0
"""A smaller order says nothing about the aircraft that ignores it."""
_ENOUGH = 0.1
"""Of what its limits allow in a step. A real aircraft takes time to roll into a turn."""


class Compliance(Protocol):
    """An aircraft's latest targets, and how it has answered the earlier ones."""

    heading_rad: float
    up_m: float
    turn_rad: float
    """What the targets should change in one step. 0 if they ask for nothing that would show."""
    climb_m: float
    ignored_s: float
    noncompliant: bool
    unheard: bool
    """It did not broadcast its intent either, so the commands may simply not have reached it."""


COMPLIANCE = layout(Compliance)


@kernel
def _first_step(change: float, least: float, rate: float) -> float:
    return math.copysign(min(abs(change), rate * STEP_S), change) if abs(change) >= least else 0.0


@kernel
def set_targets(states: Records, plans: Records, compliances: Records, level_m: float) -> None:
    """The heading and altitude that fly each plan from where its aircraft really is."""
    for index in range(len(states)):
        own, plan, compliance = states[index], plans[index], compliances[index]
        compliance.heading_rad = plan.heading_rad if plan.holding else route_heading(own)
        compliance.up_m = own.cruise_up_m + plan.level * level_m
        turn_rad = wrap(compliance.heading_rad - own.heading_rad) if plan.holding else 0.0
        compliance.turn_rad = _first_step(turn_rad, _CLEAR_RAD, own.max_turn_rate_rad_s)
        compliance.climb_m = _first_step(compliance.up_m - own.up_m if plan.level else 0.0, _CLEAR_M, own.max_climb_m_s)


@kernel
def judge(before: Records, after: Records, compliances: Records, defiance_s: float) -> None:
    """Compare each aircraft's motion with its targets."""
    for index in range(len(after)):
        was, own, compliance = before[index], after[index], compliances[index]
        if compliance.noncompliant:
            if compliance.unheard and own.intent_length > 0:
                compliance.noncompliant, compliance.ignored_s = False, 0.0
        # After missed steps the command was probably late, and so refused through no fault of the aircraft.
        elif own.time_s - was.time_s <= STEP_S and (compliance.turn_rad != 0.0 or compliance.climb_m != 0.0):
            turned = wrap(own.heading_rad - was.heading_rad) * compliance.turn_rad >= _ENOUGH * compliance.turn_rad**2
            climbed = (own.up_m - was.up_m) * compliance.climb_m >= _ENOUGH * compliance.climb_m**2
            compliance.ignored_s = 0.0 if turned and climbed else compliance.ignored_s + own.time_s - was.time_s
            compliance.noncompliant, compliance.unheard = compliance.ignored_s >= defiance_s, own.intent_length == 0
