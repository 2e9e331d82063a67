"""Everything that fixes the result of a run: scenario, planner and seed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeAlias

from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_SEED
from air_sat_core.common.settings import Settings
from air_sat_core.model.rules import Rules
from air_sat_core.planners.registry import DEFAULT_PLANNER, PlannerChoice, find_planner
from air_sat_core.scenario.loading import Loaded, load_scenario
from air_sat_core.scenario.model import Scenario

Loader: TypeAlias = Callable[[str | PathLike[str], Mapping[str, object]], Loaded]

_PLANNER_PREFIX = "planner."
_TOLD_TO_PLANNERS = ("minima", "link", "step_s", "response_delay_s", "geofences", "units")


@dataclass(frozen=True)
class Setup:
    """Build one with `prepare`."""

    source: str
    scenario: Scenario
    planner: PlannerChoice
    seed: int = 0
    notes: tuple[str, ...] = ()
    """What the scenario's file held that is not flown, and why."""
    conversion: Mapping[str, Settings] = field(default_factory=dict)
    """The settings by which another program's file became a scenario, by their group's key."""

    @property
    def rules(self) -> Rules:
        scenario = self.scenario
        shared = {key: getattr(scenario, key) for key in _TOLD_TO_PLANNERS}
        features = tuple(sorted(scenario.features()))
        return Rules(**shared, routes=scenario.published_routes(), seed=self.seed, features=features)

    def describe(self) -> dict[str, Any]:
        """Every setting as resolved, for the summary. The flights themselves are in `flights.csv`."""
        settings = self.scenario.model_dump(mode="json", exclude={"flights": True, "recorded": {"__all__": {"rows"}}})
        settings |= {key: group.model_dump(mode="json") for key, group in self.conversion.items()}
        settings["planner"] = self.planner.settings.model_dump(mode="json")
        return {"scenario": self.source, "planner": self.planner.name, "seed": self.seed, "settings": settings}


def check_seed(seed: int) -> int:
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed: must be from 0 to {MAX_SEED}, not {seed}")
    return seed


def prepare(
    scenario: str | PathLike[str],
    planner: str = DEFAULT_PLANNER,
    *,
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
) -> Setup:
    """Read and check a run's input, or raise `InputError`.

    `scenario` is a built-in name or a file. `settings` has the keys of `--set`: the scenario's own, and
    the planner's after `planner.`.
    """
    return prepare_with(load_scenario, scenario, planner, settings or {}, seed)


def prepare_with(
    load: Loader, scenario: str | PathLike[str], planner: str, settings: Mapping[str, object], seed: int
) -> Setup:
    check_seed(seed)
    for_planner = {k.removeprefix(_PLANNER_PREFIX): v for k, v in settings.items() if k.startswith(_PLANNER_PREFIX)}
    loaded = load(scenario, {k: v for k, v in settings.items() if not k.startswith(_PLANNER_PREFIX)})
    choice = find_planner(planner, for_planner)
    setup = Setup(str(scenario), loaded.scenario, choice, seed, loaded.notes, dict(loaded.options))
    try:
        choice.check(setup.rules)
    except InputError as error:
        raise InputError(f"{scenario}: {planner} cannot fly this: {error}") from None
    return setup
