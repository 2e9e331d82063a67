"""From the values of a file to a checked scenario, with the files that it names and in the units that it uses."""

import contextlib
import functools
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, NestedValueError, validate
from air_sat_core.common.twins import as_given, twin_among
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.files.text import user_path
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.rules import Minima
from air_sat_core.scenario import placing
from air_sat_core.scenario.conditions import check_conditions
from air_sat_core.scenario.fencing import Locate, read_geofences
from air_sat_core.scenario.importers.converting import middle_of
from air_sat_core.scenario.importers.pieces import Piece, middle_of_pieces, pieces_of
from air_sat_core.scenario.importers.replaying import replays_of
from air_sat_core.scenario.importers.track_files import read_tracks
from air_sat_core.scenario.importers.tracks.state_vectors import StateVectors
from air_sat_core.scenario.model import Origin, Scenario
from air_sat_core.scenario.replays import Recorded, Replay, rows_of

_SMALL_NMI = 0.3
"""With a lesser separation, the other minima default to these shares of it."""
_SHARES = {"vertical_ft": 0.5 * NMI / FOOT, "arrival_nmi": 0.3}


class _Recording(NamedTuple):
    entry: Recorded
    vectors: StateVectors
    pieces: list[Piece]


def assemble(
    kind: type[Scenario], written: dict[str, Any], folder: Path, locate: Locate
) -> tuple[Scenario, tuple[str, ...]]:
    """And notes. Files are found from `folder`."""

    def spelt(key: KeyPath) -> str:
        return locate(as_given(written, key)[0])

    values, notes = _with_units(written), tuple[str, ...]()
    recordings = dict(_recordings(values.get("recorded"), folder, spelt))
    with _located(spelt):
        if values.get("origin") is None and (middle := _middle(values, recordings.values())):
            values["origin"] = {"latitude_deg": middle[0], "longitude_deg": middle[1]}
        origin = validate(Origin, values.get("origin") or {}, lambda key: spelt(("origin", *key)))
        projection = functools.cache(lambda: Projection(origin.latitude_deg, origin.longitude_deg))  # Slow to load.
        if placing.has_geodetic_points(values):
            values = placing.in_metres(values, projection())
    if isinstance(values.get("geofences"), list):
        values["geofences"], notes = read_geofences(values["geofences"], folder, projection, spelt)
        if values.get("origin") is None and projection.cache_info().currsize:
            notes += (
                f"no origin is given, so degrees are placed about {origin.latitude_deg:g}, {origin.longitude_deg:g}",
            )
    if recordings:
        entries = enumerate(values["recorded"])
        values["recorded"] = [recordings[index].entry if index in recordings else one for index, one in entries]
    scenario = validate(kind, values, spelt)

    replays: list[Replay] = []
    for entry, vectors, pieces in recordings.values():
        found, remarks = replays_of(vectors, pieces, entry.start_s, scenario.step_s, projection())
        replays, notes = replays + found, notes + tuple(f"{vectors.path.name}: {remark}" for remark in remarks)
        if len(replays) > limits.MAX_FLIGHTS:
            raise InputError(f"{vectors.path}: more than the limit of {limits.MAX_FLIGHTS:,} flights")
    with _located(spelt):
        return scenario.with_replays([*replays, *_written_out(scenario)]), notes + check_conditions(scenario)


def _written_out(scenario: Scenario) -> Iterator[Replay]:
    for index, entry in enumerate(scenario.recorded):
        if entry.id:
            if not (replay := Replay(entry.id, entry.address, rows_of(entry.table()))).lasts_a_step(scenario.step_s):
                raise NestedValueError(("recorded", index, "rows"), "they must span a whole step of the run")
            yield replay


@contextlib.contextmanager
def _located(locate: Locate) -> Iterator[None]:
    try:
        yield
    except NestedValueError as error:
        raise InputError(f"{locate(error.path)}: {error}") from None


def _recordings(entries: object, folder: Path, locate: Locate) -> Iterator[tuple[int, _Recording]]:
    """Of the entries that name a file, each with its index."""
    if not isinstance(entries, list) or len(entries) > limits.MAX_RECORDINGS:
        return  # The scenario's own check says what is wrong.
    for index, values in enumerate(entries):
        if isinstance(values, dict) and values.get("file") is not None:
            entry = validate(Recorded, values, lambda key, index=index: locate(("recorded", index, *key)))  # type: ignore[misc]
            paths = [
                folder / user_path(name) for name in ([entry.file] if isinstance(entry.file, str) else entry.file or ())
            ]
            vectors = read_tracks(*paths)
            names = tuple(str(path.resolve()) for path in paths)  # So that it can be saved elsewhere.
            entry = entry.model_copy(update={"file": names if len(names) > 1 else names[0]})
            yield index, _Recording(entry, vectors, pieces_of(vectors, entry.max_gap_s))


def _middle(values: dict[str, Any], recordings: Collection[_Recording]) -> tuple[float, float] | None:
    """The origin of a scenario that gives none, where the default would not do."""
    if recordings:
        return middle_of_pieces([piece for one in recordings for piece in one.pieces])
    is_listed = values.keys() & {"flights", "routes", "recorded"}
    if is_listed and not placing.has_local_points(values) and (points := placing.geodetic_points(values)):
        return middle_of(points)
    return None


def _with_units(written: dict[str, Any]) -> dict[str, Any]:
    """A copy that is metric if its minima or its traffic are, and whose other minima follow a small separation."""
    traffic = [
        item for key in ("flights", "routes") if isinstance(written.get(key), list) for item in written[key][:100]
    ]
    groups = [group for group in (written, written.get("minima"), *traffic) if isinstance(group, dict)]
    keys = {key for group in groups for key in group}
    if written.get("units") is not None:
        is_metric = str(written["units"]).lower() == "metric"
    else:
        is_metric = any(key.endswith(("_m", "_m_s")) for key in keys)
    values = written | ({"units": "metric"} if is_metric else {})
    if not (is_metric or keys & {"vehicle", "step_s", "separation_ft"}):  # One with only the papers' keys keeps theirs.
        return values
    with contextlib.suppress(ValueError):  # A fault is reported with the rest of the scenario.
        minima = values.get("minima")
        if isinstance(minima, dict) and (key := twin_among("separation_nmi", minima)):
            separation_nmi = Minima.model_validate({key: minima[key]}).separation_nmi
            lacking = {name: share for name, share in _SHARES.items() if not twin_among(name, minima)}
            if separation_nmi < _SMALL_NMI:
                values["minima"] = minima | {name: share * separation_nmi for name, share in lacking.items()}
    return values
