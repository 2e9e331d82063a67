"""From a built-in name or a file, and some overrides, to a checked scenario."""

import difflib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from air_sat_core.errors import InputError
from air_sat_core.formats.state_vectors import read_state_vectors
from air_sat_core.formats.text import user_path
from air_sat_core.formats.yaml_file import read_yaml
from air_sat_core.scenario.choke_point import ChokePoint
from air_sat_core.scenario.listed import ListedFlights
from air_sat_core.scenario.model import FORMAT_VERSION, Scenario
from air_sat_core.scenario.perpendicular_flows import PerpendicularFlows
from air_sat_core.scenario.random_flights import RandomFlights
from air_sat_core.scenario.recorded import Recording, recorded_traffic
from air_sat_core.settings import KeyPath, dotted, override, validate

KINDS: dict[str, type[Scenario]] = {
    "flights": ListedFlights,
    "choke_point": ChokePoint,
    "random_flights": RandomFlights,
    "perpendicular_flows": PerpendicularFlows,
}
_YAML_SUFFIXES = {".yaml", ".yml", ".json"}
_TABLE_SUFFIXES = {".csv", ".tsv"}


class Loaded(NamedTuple):
    scenario: Scenario
    notes: tuple[str, ...] = ()
    """What the file held that is not flown, and why."""
    recording: Recording | None = None


def built_in_scenarios() -> dict[str, Path]:
    """The file of each scenario that can be given by name."""
    installed = Path(__file__).parent / "scenarios"
    folder = installed if installed.is_dir() else Path(__file__).resolve().parents[2] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_scenario(source: str | PathLike[str], overrides: Mapping[str, object] | None = None) -> Loaded:
    """Read a built-in scenario, a YAML file or recorded state vectors, and set the dotted `overrides`."""
    path, overrides = _find(str(source)), overrides or {}
    suffixes = {suffix.lower() for suffix in path.suffixes[-2:]}
    if suffixes & _YAML_SUFFIXES:
        return _load_yaml(path, overrides)
    if suffixes & _TABLE_SUFFIXES or suffixes & {".txt", ".gz"}:
        return _load_recording(path, overrides)
    raise InputError(f"{path}: cannot tell the format; name the file .yaml, .csv or .csv.gz")


def _find(source: str) -> Path:
    built_in = built_in_scenarios()
    if source in built_in:
        return built_in[source]
    if Path(source).suffix or "/" in source:
        return user_path(source)
    close = difflib.get_close_matches(source, built_in, n=1)
    hint = f"did you mean {close[0]}?" if close else f"give a file or one of {', '.join(built_in)}"
    raise InputError(f"{source}: no such scenario; {hint}")


def _load_yaml(path: Path, overrides: Mapping[str, object]) -> Loaded:
    document = read_yaml(path)
    values = document.value
    if not isinstance(values, dict):
        raise InputError(f"{path}, line 1: expected keys with values, starting with 'version: 1'")
    if values.get("version") is None:
        raise InputError(f"{path}, line 1: the version is missing; add 'version: {FORMAT_VERSION}'")
    kind = str(values.get("kind") or "flights").lower()
    if kind not in KINDS:
        raise InputError(f"{document.place(('kind',))}: unknown kind {kind[:40]!r}; use {', '.join(KINDS)}")

    def locate(key: KeyPath) -> str:
        return _overridden(key, overrides) or document.place(key)

    if values["version"] != str(FORMAT_VERSION):  # Said first, since a later version has keys that we lack.
        validate(ChokePoint, {"version": values["version"]}, locate)
    return Loaded(validate(KINDS[kind], override(values | {"kind": kind}, overrides), locate), document.notes)


def _load_recording(path: Path, overrides: Mapping[str, object]) -> Loaded:
    def locate(key: KeyPath) -> str:
        return _overridden(key, overrides) or f"{path}: {dotted(key)}"

    given: dict[str, Any] = override({}, overrides)
    recording = validate(Recording, given.pop("recording", {}), lambda key: locate(("recording", *key)))
    if "origin" in given:
        raise InputError(f"{locate(('origin',))}: the origin of recorded traffic is the middle of its flights")
    values, notes = recorded_traffic(read_state_vectors(path), recording)
    return Loaded(validate(ListedFlights, values | given, locate), notes, recording)


def _overridden(key: KeyPath, overrides: Mapping[str, object]) -> str | None:
    """The override that is to blame for a fault at `key`, if any."""
    name = dotted(key)
    return next((f"setting {given}" for given in overrides if f"{given}.".startswith(f"{name}.")), None)
