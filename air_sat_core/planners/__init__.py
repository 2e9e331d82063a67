"""Everything needed to write a planner. docs/planners.md shows how."""

from air_sat_core.command import Alert, Command, Decisions, IntentPoint, Reasons, Row
from air_sat_core.planners.protocols import FleetPlanner, GroundPlanner, OnboardPlanner
from air_sat_core.planners.registry import find_planner, planner_names
from air_sat_core.rules import Route, Rules
from air_sat_core.settings import Settings
from air_sat_core.state import REPORT, STATE, Receptions, Report, State

__all__ = [
    "REPORT",
    "STATE",
    "Alert",
    "Command",
    "Decisions",
    "FleetPlanner",
    "GroundPlanner",
    "IntentPoint",
    "OnboardPlanner",
    "Reasons",
    "Receptions",
    "Report",
    "Route",
    "Row",
    "Rules",
    "Settings",
    "State",
    "find_planner",
    "planner_names",
]
