"""What an aircraft is flying, and the manoeuvres that are open to it (Mechqrane 2012, section 3)."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.common.limits import MAX_ALTITUDE_FT
from air_sat_core.common.records import Flags, Records, layout
from air_sat_core.common.units import FOOT
from air_sat_core.planners.mechqrane.settings import ModelSettings

STANDING, H_RECOVERY, FL_RECOVERY, NO_CHANGE, FIRST_TIMED = range(5)
"""The columns of `Repertoire.offer`. The standing plan is No_change with the manoeuvre that is still to begin."""

_TURNS_DEG = (-10, 10, -20, 20, -30, 30)
_LOWEST_M, _HIGHEST_M = 1_000 * FOOT, MAX_ALTITUDE_FT * FOOT


class Plan(Protocol):
    """A heading and a level to keep, and at most one timed change of either."""

    holding: bool
    """True: it holds `heading_rad`. False: it flies its route."""
    heading_rad: float
    level: int
    """Levels above that of its flight plan."""
    start_s: float
    """When the change begins. Infinite if there is none."""
    turn_rad: float
    """To the left."""
    new_heading_rad: float
    """Where the turn ends. NaN until the plan has been traced."""
    level_change: int


PLAN = layout(Plan)


def nominal_plans(count: int) -> Records:
    """Each flies its flight plan."""
    plans = np.zeros(count, PLAN)
    plans["start_s"] = math.inf
    return plans


def is_nominal(plans: Records) -> Flags:
    return ~plans["holding"] & (plans["level"] == 0) & np.isinf(plans["start_s"])


def begin_due(plans: Records, time_s: float) -> None:
    """Make each change whose time has come, however long ago, part of what its aircraft keeps."""
    if (due := plans["start_s"] <= time_s).any():
        turning = due & (plans["turn_rad"] != 0.0)
        plans["holding"][turning], plans["heading_rad"][turning] = True, plans["new_heading_rad"][turning]
        plans["level"][due] += plans["level_change"][due]
        plans["start_s"][due], plans["turn_rad"][due], plans["level_change"][due] = math.inf, 0.0, 0


class Repertoire:
    """The paper's set of manoeuvres. They begin at each step of the coming cycle, and then at each later cycle."""

    def __init__(self, settings: ModelSettings, level_m: float) -> None:
        self._max_offset, self._level_m = settings.max_level_offset, level_m
        starts_s = {*range(0, settings.cycle_s, settings.step_s)}
        starts_s |= {*range(0, settings.look_ahead_s, max(settings.cycle_s, 60))}
        changes = [(math.radians(turn_deg), 0) for turn_deg in _TURNS_DEG] + [(0.0, 1), (0.0, -1)]
        timed = [(s, *change) for change in changes for s in sorted(starts_s) if s <= settings.latest_start_s]
        self._template = nominal_plans(FIRST_TIMED + len(timed))
        for name, column in zip(("start_s", "turn_rad", "level_change"), zip(*timed, strict=True), strict=True):
            self._template[name][FIRST_TIMED:] = column
        self._template["new_heading_rad"] = math.nan

    def offer(self, states: Records, standing: Records) -> tuple[Records, Flags]:
        """A row of plans for each aircraft, and which of them it can fly."""
        plans = np.tile(self._template, (len(states), 1))
        plans["start_s"] += states["time_s"][:, None]
        for name in ("holding", "heading_rad", "level"):
            plans[name] = standing[name][:, None]
        plans[:, STANDING] = standing
        plans["holding"][:, H_RECOVERY], plans["level"][:, FL_RECOVERY] = False, 0

        level = plans["level"] + plans["level_change"]
        up_m = states["cruise_up_m"][:, None] + level * self._level_m
        can_climb = (abs(level) <= self._max_offset) & (states["max_climb_m_s"] > 0.0)[:, None]
        can_climb &= (level == 0) | ((up_m >= _LOWEST_M) & (up_m <= _HIGHEST_M))
        can_turn = (states["max_turn_rate_rad_s"] > 0.0) & (states["speed_m_s"] > 0.0)
        possible = np.where(plans["level_change"] != 0, can_climb, can_turn[:, None])
        possible[:, STANDING], possible[:, NO_CHANGE] = True, np.isfinite(standing["start_s"])
        possible[:, H_RECOVERY], possible[:, FL_RECOVERY] = standing["holding"], standing["level"] != 0
        return plans, possible
