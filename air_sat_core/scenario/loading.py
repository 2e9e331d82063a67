"""From a built-in name or a file, and some overrides, to a checked scenario."""

import difflib
import os
from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, Settings, dotted, override, validate
from air_sat_core.files.text import user_path
from air_sat_core.files.yaml_file import read_yaml
from air_sat_core.scenario.assembling import assemble
from air_sat_core.scenario.empty import DEFAULTS, EMPTY_SKY, EmptySky
from air_sat_core.scenario.generators.choke_point import ChokePoint
from air_sat_core.scenario.generators.layered_sector import LayeredSector
from air_sat_core.scenario.generators.perpendicular_flows import PerpendicularFlows
from air_sat_core.scenario.generators.random_circle import RandomCircle
from air_sat_core.scenario.generators.random_flights import RandomFlights
from air_sat_core.scenario.generators.route_network import RouteGrid, RouteNetwork
from air_sat_core.scenario.generators.waypoint_circle import WaypointCircle
from air_sat_core.scenario.importers.formats import SCENARIO, Files, files_of
from air_sat_core.scenario.importers.joining import imported_sky
from air_sat_core.scenario.importers.request import Request
from air_sat_core.scenario.listed import ListedFlights
from air_sat_core.scenario.model import FORMAT_VERSION, Scenario

KINDS: dict[str, type[Scenario]] = {
    "flights": ListedFlights,
    "choke_point": ChokePoint,
    "random_flights": RandomFlights,
    "perpendicular_flows": PerpendicularFlows,
    "layered_sector": LayeredSector,
    "random_circle": RandomCircle,
    "waypoint_circle": WaypointCircle,
    "route_network": RouteNetwork,
    "route_grid": RouteGrid,
}


class Loaded(NamedTuple):
    scenario: Scenario
    notes: tuple[str, ...] = ()
    """What the file held that is not flown, and why."""
    options: Mapping[str, Settings] = MappingProxyType({})
    """The importer's settings, by the name of their group."""


def built_in_scenarios() -> dict[str, Path]:
    """The file of each scenario that can be given by name."""
    installed = Path(__file__).parent / "scenarios"
    folder = installed if installed.is_dir() else Path(__file__).resolve().parents[2] / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_scenario(source: str | PathLike[str], overrides: Mapping[str, object] | None = None) -> Loaded:
    """Read a built-in scenario, or a file, folder, pattern or archive of any known format. Set the `overrides`."""
    loaded = load_sky([find_scenario(str(source))], overrides or {})
    if isinstance(loaded.scenario, ListedFlights) and loaded.scenario.is_only_fences:
        raise InputError(
            f"{source}: has zones but no traffic; import it along with a mission or tracks, or name it in a scenario "
            "under geofences"
        )
    return loaded


def load_sky(sources: Sequence[Path], overrides: Mapping[str, object]) -> Loaded:
    """The same from several sources, which may hold only zones."""
    with files_of(sources) as files:
        if list(files.formats.values()) == [SCENARIO]:
            loaded = _load_yaml(files.of(SCENARIO)[0], overrides)
            return loaded._replace(notes=files.notes + loaded.notes)
        return _import(files, overrides)


def load_empty_sky(overrides: Mapping[str, object]) -> Loaded:
    locate = partial(locate_key, Path(EMPTY_SKY), overrides)
    return Loaded(*assemble(EmptySky, override(DEFAULTS, overrides), Path(), locate))


def find_scenario(source: str) -> Path:
    """The file that a built-in name or a user's path stands for."""
    built_in = built_in_scenarios()
    if source in built_in:
        return built_in[source]
    if Path(source).suffix or "/" in source or "*" in source or os.path.lexists(source):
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
    usual = "route_network" if "routes" in values and "flights" not in values else "flights"
    kind = str(values.get("kind") or usual).lower()
    if kind not in KINDS:
        raise InputError(f"{document.place(('kind',))}: unknown kind {kind[:40]!r}; use {', '.join(KINDS)}")

    def locate(key: KeyPath) -> str:
        return _overridden(key, overrides) or document.place(key)

    if values["version"] != str(FORMAT_VERSION):  # Said first, since a later version has keys that we lack.
        validate(ChokePoint, {"version": values["version"]}, locate)
    scenario, notes = assemble(KINDS[kind], override(values | {"kind": kind}, overrides), path.parent, locate)
    return Loaded(scenario, document.notes + notes)


def _import(files: Files, overrides: Mapping[str, object]) -> Loaded:
    path = files.sources[0]
    request = Request(path, overrides, partial(locate_key, path, overrides))
    values, notes = imported_sky(request, files)
    if "origin" in request.given and "origin" in values:
        raise InputError(f"{request.locate(('origin',))}: the origin of this file is the middle of its flights")
    own = {key: value for key, value in overrides.items() if key.partition(".")[0] not in request.options}
    scenario, more = assemble(ListedFlights, override(values, own), path.parent, request.locate)
    return Loaded(scenario, notes + more, request.options)


def locate_key(path: Path, overrides: Mapping[str, object], key: KeyPath) -> str:
    return _overridden(key, overrides) or f"{path}: {dotted(key)}"


def _overridden(key: KeyPath, overrides: Mapping[str, object]) -> str | None:
    """The override that is to blame for a fault at `key`, if any."""
    name = dotted(key)
    return next((f"setting {given}" for given in overrides if f"{given}.".startswith(f"{name}.")), None)
