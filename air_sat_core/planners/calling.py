"""Calls planners in the one way that batch runs and ROS nodes share."""

from typing import Any

import numpy as np

from air_sat_core.common.records import Records, opaque
from air_sat_core.model.command import Command, Decisions, pack
from air_sat_core.model.navigation import route_heading
from air_sat_core.model.rules import Rules
from air_sat_core.model.state import REPORT, STATE, Receptions, State
from air_sat_core.planners.protocols import GroundPlanner, OnboardPlanner
from air_sat_core.planners.registry import PlannerChoice

# With fields that read as attributes. A record array makes such a type itself, but anew each time.
_NAMED_STATE, _NAMED_REPORT = np.dtype((np.record, STATE)), np.dtype((np.record, REPORT))
REHEARSED_M = 100_000.0
"""How far east `rehearse` flies."""


def named_state(states: Records, index: int = 0) -> State:
    """A copy of one, as a planner is given it."""
    return np.frombuffer(opaque(states)[index : index + 1].copy(), _NAMED_STATE)[0]


def named_reports(traffic: Records) -> Records:
    return traffic.view(_NAMED_REPORT, np.recarray)


def ask_onboard(planner: OnboardPlanner, own: Records, traffic: Records) -> Command:
    """The command for the one state in `own`. The planner may keep or change both arrays."""
    command = planner.decide(named_state(own), named_reports(traffic))
    if not isinstance(command, Command):
        raise TypeError(f"{type(planner).__name__}.decide() returned {command!r}, not a Command")
    return command


def ask_ground(planner: GroundPlanner, states: Records) -> list[Command]:
    """A command for each of `states`."""
    commands = planner.direct(states.copy().view(np.recarray)) if len(states) else {}
    return [commands.get(int(state["address"])) or Command(route_heading(state)) for state in states]


def rehearse(planner: OnboardPlanner) -> None:
    """Have a planner decide once for a lone aircraft, so that it is compiled. For use in `warm_up`."""
    own = np.zeros(1, STATE)
    own["speed_m_s"] = own["cruise_speed_m_s"] = 250.0
    own["waypoint_east_m"] = own["destination_east_m"] = REHEARSED_M
    own["max_turn_rate_rad_s"] = 0.05
    ask_onboard(planner, own, np.zeros(0, REPORT))


class Crews:
    """Every onboard planner of a batch run."""

    def __init__(self, choice: PlannerChoice, rules: Rules) -> None:
        self._choice, self._rules = choice, rules
        self._fleet = choice.build(rules) if has_own_fast_path(choice.planner_class) else None
        self._planners: dict[int, OnboardPlanner] = {}

    def decide(self, states: Records, receptions: Receptions) -> Decisions:
        if self._fleet is not None:
            return self._fleet.decide_fleet(states, receptions)
        addresses, known = states["address"].tolist(), self._planners
        self._planners = {a: known[a] if a in known else self._choice.build(self._rules) for a in addresses}
        commands = [
            ask_onboard(planner, states.take([index]), receptions.heard_by(index))
            for index, planner in enumerate(self._planners.values())
        ]
        return pack(addresses, commands)


def has_own_fast_path(planner_class: Any, hook: str = "decide_fleet") -> bool:
    """A subclass that overrides `decide` alone must not be bypassed by its parent's fast path, or by `hook` of it."""
    nearest = next(base for base in planner_class.__mro__ if {"decide", "decide_fleet"} & set(vars(base)))
    return {"decide_fleet", hook} <= set(vars(nearest))
