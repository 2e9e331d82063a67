"""Yang, Prandini, Cao and Du (2017): two-leg manoeuvres from a cone program, chosen by three criteria."""

from air_sat_core.planners.yang.candidates import Candidate
from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.planner import MultiCriteria
from air_sat_core.planners.yang.plots import draw_closeness, draw_criteria, draw_fronts, draw_manoeuvres
from air_sat_core.planners.yang.ranking import degradation, pareto_front, topsis
from air_sat_core.planners.yang.settings import MultiCriteriaSettings
from air_sat_core.planners.yang.study import TradeOff, trade_off

__all__ = [
    "Candidate",
    "Encounter",
    "MultiCriteria",
    "MultiCriteriaSettings",
    "TradeOff",
    "degradation",
    "draw_closeness",
    "draw_criteria",
    "draw_fronts",
    "draw_manoeuvres",
    "pareto_front",
    "topsis",
    "trade_off",
]
