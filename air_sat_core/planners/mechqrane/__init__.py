"""Conflict resolution as constraint satisfaction (Mechqrane 2012). docs/validation/mechqrane.md explains it."""

from air_sat_core.planners.mechqrane.breakout import breakout
from air_sat_core.planners.mechqrane.mac import mac
from air_sat_core.planners.mechqrane.network import Answer, Network, Outcome, network_of
from air_sat_core.planners.mechqrane.planner import Breakout, Mac
from air_sat_core.planners.mechqrane.settings import BreakoutSettings, MacSettings

__all__ = [
    "Answer",
    "Breakout",
    "BreakoutSettings",
    "Mac",
    "MacSettings",
    "Network",
    "Outcome",
    "breakout",
    "mac",
    "network_of",
]
