"""What the papers' planners all take for granted."""

from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.model.rules import Feature, Rules
from air_sat_core.planners.base import Planner
from air_sat_core.planners.registry import DEFAULT_PLANNER

STEP_S = 1.0
"""They decide once a second."""

_UNFIT: dict[Feature, str] = {
    "hovering": "its aircraft turn and never stop, and this run has a multirotor or a helicopter",
    "small_scale": "its distances are those of airliners, and minima.arrival_nmi is under 0.3",
}


class PaperPlanner(Planner):
    """It knows nothing of wind, geofences, or the levels and speeds of a route, and flies among them regardless."""

    @classmethod
    def check(cls, settings: Any, rules: Rules) -> None:
        reasons = [f"it decides once a second, and step_s is {rules.step_s:g}"] * (rules.step_s != STEP_S)
        if reasons := reasons + [reason for feature, reason in _UNFIT.items() if feature in rules.features]:
            raise InputError(f"{reasons[0]}; {DEFAULT_PLANNER} can")
