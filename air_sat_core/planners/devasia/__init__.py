"""Devasia, Iamratanakul, Chatterji and Meyer (2011): decoupled procedures for the crossings of a route network."""

from air_sat_core.planners.devasia.planner import DecoupledCrossing
from air_sat_core.planners.devasia.settings import CrossingSettings

__all__ = ["CrossingSettings", "DecoupledCrossing"]
