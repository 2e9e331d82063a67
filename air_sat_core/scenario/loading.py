"""From a built-in name or a file, and some overrides, to a checked scenario."""

import difflib
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, Model, Settings, dotted, override, validate
from air_sat_core.files.text import read_head, user_path
from air_sat_core.files.yaml_file import read_yaml
from air_sat_core.model.rules import Minima
from air_sat_core.scenario.assembling import assemble
from air_sat_core.scenario.empty import DEFAULTS, EMPTY_SKY, EmptySky
from air_sat_core.scenario.generators.choke_point import ChokePoint
from air_sat_core.scenario.generators.layered_sector import LayeredSector
from air_sat_core.scenario.generators.perpendicular_flows import PerpendicularFlows
from air_sat_core.scenario.generators.random_circle import RandomCircle
from air_sat_core.scenario.generators.random_flights import RandomFlights
from air_sat_core.scenario.generators.route_network import RouteGrid, RouteNetwork
from air_sat_core.scenario.generators.waypoint_circle import WaypointCircle
from air_sat_core.scenario.importers.bluesky.script import is_bluesky
from air_sat_core.scenario.importers.bluesky.traffic import bluesky_traffic
from air_sat_core.scenario.importers.daidalus import daidalus_traffic
from air_sat_core.scenario.importers.daidalus_file import is_daidalus
from air_sat_core.scenario.importers.onward import Onward
from air_sat_core.scenario.importers.recorded import SNAPSHOT_S, recorded_traffic
from air_sat_core.scenario.importers.recording import Recording
from air_sat_core.scenario.importers.request import Importer, Request
from air_sat_core.scenario.importers.sbs_log import is_sbs, read_sbs_log
from air_sat_core.scenario.importers.state_vectors import StateVectors, read_state_vectors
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
_FORMATS = {
    **dict.fromkeys((".yaml", ".yml", ".json"), "yaml"),
    ".scn": "bluesky",
    **dict.fromkeys((".daa", ".xyz"), "daidalus"),
    **dict.fromkeys((".sbs", ".bst"), "sbs"),
}
_BY_CONTENT = {".csv", ".tsv", ".txt", ".log", ".gz"}
_ROUTE_ARRIVAL_NMI = 0.1
"""A recorded route ends on a runway, so it is flown nearly to its end."""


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
    """Read a built-in scenario or a file of any format that is known, and set the dotted `overrides`."""
    path, overrides = find_scenario(str(source)), overrides or {}
    match _format_of(path):
        case "yaml":
            return _load_yaml(path, overrides)
        case "bluesky":
            return _import(bluesky_traffic, path, overrides)
        case "daidalus":
            return _import(daidalus_traffic, path, overrides)
        case other:
            return _load_recording(path, overrides, is_log=other == "sbs")


def load_empty_sky(overrides: Mapping[str, object]) -> Loaded:
    locate = partial(locate_key, Path(EMPTY_SKY), overrides)
    return Loaded(*assemble(EmptySky, override(DEFAULTS, overrides), Path(), locate, read_tracks))


def find_scenario(source: str) -> Path:
    """The file that a built-in name or a user's path stands for."""
    built_in = built_in_scenarios()
    if source in built_in:
        return built_in[source]
    if Path(source).suffix or "/" in source:
        return user_path(source)
    close = difflib.get_close_matches(source, built_in, n=1)
    hint = f"did you mean {close[0]}?" if close else f"give a file or one of {', '.join(built_in)}"
    raise InputError(f"{source}: no such scenario; {hint}")


def _format_of(path: Path) -> str:
    suffixes = [suffix.lower() for suffix in path.suffixes[-2:]]
    if named := [_FORMATS[suffix] for suffix in suffixes if suffix in _FORMATS]:
        return named[-1]
    if ".geojson" in suffixes:
        raise InputError(
            f"{path}: zones are no traffic; name the file in a scenario, as geofences: [{{file: {path.name}}}]"
        )
    if not _BY_CONTENT.intersection(suffixes):
        raise InputError(f"{path}: cannot tell the format; name the file .yaml, .csv, .csv.gz, .scn, .daa or .sbs")
    head = read_head(path)
    for name, looks_so in (("sbs", is_sbs), ("bluesky", is_bluesky), ("daidalus", is_daidalus)):
        if looks_so(head):
            return name
    return "sbs" if ".log" in suffixes and "icao24" not in head.lower() else "state vectors"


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
    scenario, notes = assemble(
        KINDS[kind], override(values | {"kind": kind}, overrides), path.parent, locate, read_tracks
    )
    return Loaded(scenario, document.notes + notes)


def read_tracks(path: Path, with_velocity: bool = True) -> StateVectors:
    if (found := _format_of(path)) not in ("sbs", "state vectors"):
        raise InputError(f"{path}: is a scenario and no recording; give state vectors or an SBS log")
    return read_sbs_log(path) if found == "sbs" else read_state_vectors(path, with_velocity)


def _load_recording(path: Path, overrides: Mapping[str, object], is_log: bool) -> Loaded:
    locate, given = partial(locate_key, path, overrides), override({}, overrides)
    recording = _group(Recording, "recording", given.pop("recording", {}), locate)
    if recording.mode == "replay":
        values = {"recorded": [{"file": str(path.resolve()), "max_gap_s": recording.max_gap_s}]}
        return Loaded(
            *assemble(ListedFlights, given | values, path.parent, locate, read_tracks), {"recording": recording}
        )
    if "origin" in given:
        raise InputError(f"{locate(('origin',))}: the origin of recorded traffic is the middle of its flights")
    if recording.mode == "route":
        given = override({"minima": {"arrival_nmi": _ROUTE_ARRIVAL_NMI}}, overrides)
        del given["recording"]
    vectors = read_tracks(path, with_velocity=recording.mode == "route")
    is_snapshot = is_log and vectors.duration_s < SNAPSHOT_S and recording.mode == "direct"
    if is_snapshot and "onward_s" not in recording.model_fields_set:
        recording = recording.model_copy(update={"onward_s": Onward().min_s})
    values, notes = recorded_traffic(vectors, recording, _group(Minima, "minima", given.get("minima", {}), locate))
    scenario, more = assemble(ListedFlights, values | given, path.parent, locate, read_tracks)
    return Loaded(scenario, notes + more, {"recording": recording})


def _import(importer: Importer, path: Path, overrides: Mapping[str, object]) -> Loaded:
    request = Request(path, overrides, partial(locate_key, path, overrides))
    values, notes = importer(request)
    if "origin" in request.given and "origin" in values:
        raise InputError(f"{request.locate(('origin',))}: the origin of this file is the middle of its flights")
    own = {key: value for key, value in overrides.items() if key.partition(".")[0] not in request.options}
    scenario, more = assemble(ListedFlights, override(values, own), path.parent, request.locate, read_tracks)
    return Loaded(scenario, notes + more, request.options)


def _group(model: type[Model], name: str, values: object, locate: Callable[[KeyPath], str]) -> Model:
    return validate(model, values, lambda key: locate((name, *key)))


def locate_key(path: Path, overrides: Mapping[str, object], key: KeyPath) -> str:
    return _overridden(key, overrides) or f"{path}: {dotted(key)}"


def _overridden(key: KeyPath, overrides: Mapping[str, object]) -> str | None:
    """The override that is to blame for a fault at `key`, if any."""
    name = dotted(key)
    return next((f"setting {given}" for given in overrides if f"{given}.".startswith(f"{name}.")), None)
