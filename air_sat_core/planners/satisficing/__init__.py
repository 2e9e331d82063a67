"""Archibald, Hill, Jepsen, Stirling and Frost (2008), A Satisficing Approach to Aircraft Conflict Resolution."""

from air_sat_core.planners.satisficing.planner import FullModel, SimplifiedModel
from air_sat_core.planners.satisficing.sets import group_satisficing_set, satisficing_set
from air_sat_core.planners.satisficing.settings import SatisficingSettings

__all__ = ["FullModel", "SatisficingSettings", "SimplifiedModel", "group_satisficing_set", "satisficing_set"]
