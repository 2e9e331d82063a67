"""From the description of a run to the planner that it asks for."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import Field

from air_sat_core.planners.registry import PlannerChoice, find_planner
from air_sat_core.rules import Rules
from air_sat_core.settings import Settings, parse_assignments


class PlannerParameters(Settings):
    planner: str = Field("", description="Fly this planner and not the run's. Empty: the run's")
    settings: tuple[str, ...] = Field((), description="KEY=VALUE overrides of the planner's settings")


class Equipment(NamedTuple):
    choice: PlannerChoice
    rules: Rules

    def build(self) -> Any:
        return self.choice.build(self.rules)


def choose_planner(
    run_planner: str, run_settings: Mapping[str, object], parameters: PlannerParameters
) -> PlannerChoice:
    settings = {} if parameters.planner else run_settings
    return find_planner(parameters.planner or run_planner, {**settings, **parse_assignments(parameters.settings)})


def equipment_for(run: Any, parameters: PlannerParameters) -> Equipment:
    """The planner, compiled and ready, so that its first decision is as quick as any other."""
    choice = choose_planner(run.planner, json.loads(run.planner_settings_json), parameters)
    equipment = Equipment(choice, Rules.model_validate_json(run.rules_json))
    if hasattr(choice.planner_class, "warm_up"):
        equipment.build().warm_up()
    return equipment
