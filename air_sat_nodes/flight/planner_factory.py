"""From the description of a run to the planner that it asks for."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import Field

from air_sat_core.common.settings import Settings, parse_assignments
from air_sat_core.model.rules import Rules
from air_sat_core.planners.registry import PlannerChoice, find_planner


class PlannerParameters(Settings):
    planner: str = Field("", description="Fly this planner and not the run's. Empty: the run's")
    settings: tuple[str, ...] = Field((), description="KEY=VALUE overrides of the planner's settings")


class PlannerFactory(NamedTuple):
    choice: PlannerChoice
    rules: Rules

    def build(self) -> Any:
        return self.choice.build(self.rules)


def choose_planner(
    run_planner: str, run_settings: Mapping[str, object], parameters: PlannerParameters
) -> PlannerChoice:
    settings = {} if parameters.planner else run_settings
    return find_planner(parameters.planner or run_planner, {**settings, **parse_assignments(parameters.settings)})


def factory_for(run: Any, parameters: PlannerParameters) -> PlannerFactory:
    """With the planner compiled and ready."""
    choice = choose_planner(run.planner, json.loads(run.planner_settings_json), parameters)
    choice.warm_up(rules := Rules.model_validate_json(run.rules_json))
    return PlannerFactory(choice, rules)
