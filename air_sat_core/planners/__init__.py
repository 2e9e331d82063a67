"""Everything needed to write a planner. docs/guide/planners.md shows how."""

from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT, KNOT, NMI
from air_sat_core.model.command import Alert, Command, Decisions, IntentPoint, Reasons, Row
from air_sat_core.model.encounter import Approach, closest_approach
from air_sat_core.model.geofence import Geofence
from air_sat_core.model.navigation import route_heading, route_speed
from air_sat_core.model.rules import Route, Rules
from air_sat_core.model.state import REPORT, STATE, Receptions, Report, State
from air_sat_core.planners.base import Planner
from air_sat_core.planners.protocols import FleetPlanner, GroundPlanner, OnboardPlanner
from air_sat_core.planners.registry import find_planner, planner_names

__all__ = [
    "FOOT",
    "KNOT",
    "NMI",
    "REPORT",
    "STATE",
    "Alert",
    "Approach",
    "Command",
    "Decisions",
    "FleetPlanner",
    "Geofence",
    "GroundPlanner",
    "IntentPoint",
    "OnboardPlanner",
    "Planner",
    "Reasons",
    "Receptions",
    "Report",
    "Route",
    "Row",
    "Rules",
    "Settings",
    "State",
    "closest_approach",
    "find_planner",
    "planner_names",
    "route_heading",
    "route_speed",
]
