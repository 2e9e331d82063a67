"""What an importer is given, and what it gives back."""

import copy
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from air_sat_core.common.settings import KeyPath, Settings, override, validate
from air_sat_core.model.rules import Minima

Options = TypeVar("Options", bound=Settings)


class Imported(NamedTuple):
    values: dict[str, Any]
    """Those of a scenario that lists its flights."""
    notes: tuple[str, ...]
    """On all that is dropped, guessed or changed."""


class Request:
    """A file to import, with the user's settings. Those that the importer does not take are the scenario's."""

    def __init__(self, path: Path, overrides: Mapping[str, object], locate: Callable[[KeyPath], str]) -> None:
        self.path, self.locate = path, locate
        self.given = override({}, overrides)
        self.options: dict[str, Settings] = {}
        """The groups that were taken, by name."""

    def about(self, path: Path) -> "Request":
        """For another file of the same sky. The settings are shared."""
        other = copy.copy(self)
        other.path = path
        return other

    def take(self, model: type[Options], name: str) -> Options:
        """The importer's own group of settings, such as `recording`."""
        if not isinstance(taken := self.options.get(name), model):
            taken = validate(model, self.given.pop(name, {}), lambda key: self.locate((name, *key)))
            self.options[name] = taken
        return taken

    def minima(self) -> Minima:
        return validate(Minima, self.given.get("minima", {}), lambda key: self.locate(("minima", *key)))
