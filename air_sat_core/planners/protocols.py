"""The two kinds of planner.

A planner is a class with `__init__(self, settings, rules)` and one of these methods. Its attribute
`Settings`, if it has one, is the model of `settings`. Its method `warm_up()`, if it has one, is called on a
spare instance before a ROS process reports ready. Its class method `check(settings, rules)`, if it has one, is called
before anything flies, and refuses the run by raising `InputError`.
"""

from collections.abc import Mapping
from typing import Protocol

from air_sat_core.command import Command, Decisions
from air_sat_core.records import Records
from air_sat_core.state import Receptions, State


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
