"""Planners by name, from the entry-point group `air_sat.planners`."""

import difflib
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from pydantic import BaseModel

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import dotted, override, validate
from air_sat_core.model.rules import Rules
from air_sat_core.planners.base import Planner

GROUP = "air_sat.planners"
DEFAULT_PLANNER = "satisficing-intent"


@dataclass(frozen=True)
class PlannerChoice:
    """A planner class with checked settings."""

    name: str
    planner_class: Any
    settings: BaseModel

    @property
    def is_ground(self) -> bool:
        return hasattr(self.planner_class, "direct")

    @property
    def has_plots(self) -> bool:
        """Without any, Matplotlib need not be loaded."""
        return _hook(self.planner_class, "plot_tables") not in (None, Planner.plot_tables)

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.planner_class) or "").partition("\n")[0]

    def check(self, rules: Rules) -> None:
        """Raise `InputError` if the planner says that it cannot work under these rules."""
        _hook(self.planner_class, "check")(self.settings, rules)

    def warm_up(self, rules: Rules) -> None:
        """So that its first decision is as quick as any other."""
        if _hook(self.planner_class, "warm_up") is not Planner.warm_up:
            self.build(rules).warm_up()

    def plot_tables(self, tables: Any) -> Mapping[str, Any]:
        return _hook(self.planner_class, "plot_tables")(tables)

    def build(self, rules: Rules) -> Any:
        return self.planner_class(self.settings, rules)


def planner_names() -> list[str]:
    return sorted({entry.name for entry in entry_points(group=GROUP)})


def find_planner(name: str, overrides: Mapping[str, object] | None = None) -> PlannerChoice:
    """The planner registered as `name`, or the class `module:Class`, with its dotted settings set."""
    planner_class = _load(name)
    if not inspect.isclass(planner_class) or hasattr(planner_class, "decide") == hasattr(planner_class, "direct"):
        raise InputError(f"planner {name}: must be a class with either a decide() or a direct() method")
    model = _hook(planner_class, "Settings")
    settings = validate(model, override({}, overrides or {}), lambda key: f"setting {dotted(('planner', *key))}")
    return PlannerChoice(name, planner_class, settings)


def _hook(planner_class: type, name: str) -> Any:
    return getattr(planner_class, name, getattr(Planner, name))


def _load(name: str) -> Any:
    targets = {name} if ":" in name else {entry.value for entry in entry_points(group=GROUP, name=name)}
    if len(targets) > 1:
        raise InputError(f"planner {name}: registered twice, as {' and '.join(sorted(targets))}")
    if not targets:
        names = planner_names()
        close = difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.8)
        hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(names)}"
        raise InputError(f"planner {name}: no such planner; {hint}")
    try:
        return EntryPoint(name, targets.pop(), GROUP).load()
    except Exception as error:  # Importing someone's module can raise anything.
        raise InputError(f"planner {name}: cannot be loaded: {error!r}") from error
