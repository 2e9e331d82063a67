"""Satisficing over whole manoeuvres, with broadcast intent. docs/validation/intent.md explains it."""

from air_sat_core.planners.intent.planner import IntentPlanner
from air_sat_core.planners.intent.settings import IntentSettings

__all__ = ["IntentPlanner", "IntentSettings"]
