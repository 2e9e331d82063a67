"""The two kinds of planner. What they share is in `Planner`."""

from collections.abc import Mapping
from typing import Protocol

from air_sat_core.common.records import Records
from air_sat_core.model.command import Command, Decisions
from air_sat_core.model.state import Receptions, State


class OnboardPlanner(Protocol):
    """One instance flies in each aircraft, from its entry to its end."""

    def decide(self, own: State, traffic: Records) -> Command:
        """Called once a step. `traffic` holds the `Report`s received in this step, in order of address."""
        ...


class FleetPlanner(OnboardPlanner, Protocol):
    """An onboard planner with a fast path for batch runs, where one instance serves every aircraft."""

    def decide_fleet(self, states: Records, receptions: Receptions) -> Decisions:
        """Exactly what an instance in each aircraft would decide. `states` is in order of address."""
        ...


class GroundPlanner(Protocol):
    """One instance sees the true state of every aircraft."""

    def direct(self, states: Records) -> Mapping[int, Command]:
        """Called in each step that has aircraft. Commands by address; an aircraft that is left out flies its route."""
        ...
