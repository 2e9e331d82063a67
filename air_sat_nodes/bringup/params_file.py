"""Reads a ROS 2 parameter file before anything starts, since the airspace's parameters decide which nodes there are."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath
from air_sat_core.files.yaml_file import read_yaml

_PARAMETERS = "ros__parameters"
_WILDCARDS = {"**": "(/[^/]+)*", "*": "/[^/]+"}


class Given(NamedTuple):
    value: Any
    place: str


class ParamsFile:
    """A section names its nodes as in ROS, or relative to the run's namespace, so one file serves any namespace."""

    def __init__(self, path: Path | None, run_namespace: str) -> None:
        self._run_namespace = run_namespace.lower()  # As the reader has made the keys.
        self._sections: dict[KeyPath, dict[str, Any]] = {}
        self._used: set[KeyPath] = set()
        if path:
            self._document = read_yaml(path)
            self._sections = dict(self._find_sections(self._document.value, ()))

    def values_for(self, process: str, shared: Collection[str]) -> dict[str, Given]:
        """All that is set for this node by its name, over those of the `shared` names that are set by a wildcard."""
        found: dict[str, Given] = {}
        for key in sorted(self._sections, key=lambda key: not _is_wildcard(key)):
            if self._matches(key, process.lower()):
                self._used.add(key)
                for name, value in self._sections[key].items():
                    if name in shared or not _is_wildcard(key):
                        found[name] = Given(value, self._document.place((*key, _PARAMETERS, name)))
        return found

    def unused(self) -> list[str]:
        """A note on each section that no node of the run has asked for: it may be misspelt."""
        return [
            f"{self._document.place(key)}: the run has no such node" for key in self._sections if key not in self._used
        ]

    def _find_sections(self, value: Any, key: KeyPath) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
        if not isinstance(value, dict) or (not key and _PARAMETERS in value):
            raise InputError(
                f"{self._document.place(key)}: expected a node's name, then {_PARAMETERS}, and then its parameters"
            )
        for name, inner in value.items():
            if name != _PARAMETERS:
                yield from self._find_sections(inner, (*key, name))
            elif isinstance(inner, dict):
                yield key, inner
            elif inner is not None:
                raise InputError(f"{self._document.place((*key, name))}: expected keys with values")

    def _matches(self, key: KeyPath, process: str) -> bool:
        pattern = "".join(_WILDCARDS.get(token) or f"/{re.escape(token)}" for token in _tokens_of(key))
        return any(re.fullmatch(pattern, f"{namespace}/{process}") for namespace in (self._run_namespace, ""))


def _tokens_of(key: KeyPath) -> list[str]:
    return [token for part in key for token in str(part).split("/") if token]


def _is_wildcard(key: KeyPath) -> bool:
    return any(token in _WILDCARDS for token in _tokens_of(key)[-1:])
