"""The result folder. docs/results.md describes its files."""

import contextlib
import csv
import io
import itertools
import json
import os
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.airspace.airspace import Ending, Outcome
from air_sat_core.errors import InputError
from air_sat_core.formats import planner_tables
from air_sat_core.formats.text import MEGABYTE, read_text, replace_file, user_path
from air_sat_core.records import Records
from air_sat_core.scoring.efficiency import Efficiency
from air_sat_core.units import FOOT, KNOT, NMI

FORMAT_VERSION = 1
UNFINISHED = "unfinished"
"""The status of a run that is still going, or was killed outright."""

TRACKS, FLIGHTS, EVENTS, SUMMARY = "tracks.csv", "flights.csv", "events.csv", "summary.json"
REPORT_PAGE, PICTURE = "report.html", "tracks.png"
BAG = "bag"
FILES = (TRACKS, FLIGHTS, EVENTS, SUMMARY, REPORT_PAGE, PICTURE, f"{BAG}/{BAG}.mcap", f"{BAG}/metadata.yaml")
TRACK_COLUMNS = ("time_s", "id", "east_nmi", "north_nmi", "altitude_ft", "heading_deg", "speed_kt")

_MAX_SUMMARY_BYTES = 20 * MEGABYTE
_TRACK_ROW = "%d,%s,%.6f,%.6f,%.1f,%.3f,%.3f\n"
_FLIGHT_COLUMNS = (
    *("id", "destination_east_nmi", "destination_north_nmi", "start_s", "end_s", "arrived", "compliant"),
    *("efficiency", "outcome", "address", "origin_east_nmi", "origin_north_nmi", "delay_s", "added_delay_s", "source"),
    "distance_efficiency",
)


class Event(NamedTuple):
    """A row of `events.csv`."""

    time_s: int
    kind: str
    id: str
    other_id: str = ""
    closest_nmi: str = ""


def check_folder(folder: Path, overwrite: bool, source: str) -> None:
    """Refuse a folder that cannot take results, or that holds anything unless `overwrite` is set."""
    try:
        if os.path.realpath(user_path(source)) in (os.path.realpath(folder / name) for name in _our_files(folder)):
            raise InputError(f"{folder}: the results would replace the scenario {source}; choose another folder")
        if not overwrite and folder.is_dir() and any(folder.iterdir()):
            raise InputError(f"{folder}: the folder is not empty; choose another, or pass --overwrite")
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{SUMMARY}.part").touch()
        (folder / f"{SUMMARY}.part").unlink()
    except FileExistsError:
        raise InputError(f"{folder}: this is a file; results need a folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write results there: {error.strerror}") from None


def folder_stem(text: str) -> str:
    """Short, and needing no quotes in a shell."""
    return re.sub(r"[^\w-]+", "_", text[:60])


def choose_folder(given: str | None, source: str, planner: str) -> Path:
    """The `given` one, or else a new one under `results/`, named for the scenario, the planner and the time."""
    if given:
        return user_path(given)
    stem = f"{folder_stem(Path(source).name.partition('.')[0])}-{folder_stem(planner)}{time.strftime('-%Y%m%d-%H%M%S')}"
    for name in itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2))):
        folder = Path("results", name)
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(f"{folder}: cannot write results there: {error.strerror}") from None
        break
    return folder


def read_summary(folder: Path) -> dict[str, Any]:
    """The `summary.json` of a result folder."""
    return read_versioned(folder / SUMMARY, FORMAT_VERSION, "the summary of a run")


def read_versioned(path: Path, known_version: int, what: str) -> dict[str, Any]:
    """A JSON file of ours."""
    try:
        values = json.loads(read_text(path, _MAX_SUMMARY_BYTES).content)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}") from None
    if not isinstance(values, dict) or "format_version" not in values:
        raise InputError(f"{path}: has no format_version, so it is not {what}")
    if (version := values["format_version"]) != known_version:
        raise InputError(
            f"{path}: format_version {version!r} is not {known_version}; a higher one needs a later release"
        )
    return values


class ResultWriter:
    """Writes tracks and flights as the run goes, so that memory does not grow with them.

    Each `save` leaves a whole folder, which is what remains if the process is killed.
    """

    def __init__(self, folder: Path, source: str, *, tracks: bool, overwrite: bool) -> None:
        check_folder(folder, overwrite, source)
        self._folder = folder
        for name in _our_files(folder) if overwrite else ():
            with contextlib.suppress(FileNotFoundError, NotADirectoryError):
                (folder / name).unlink()
        for name in (BAG, planner_tables.FOLDER):
            with contextlib.suppress(OSError):
                (folder / name).rmdir()
        self._flights = (folder / FLIGHTS).open("xb")
        self._ended: list[Sequence[object]] = [_FLIGHT_COLUMNS]
        """Rows that are yet to be saved."""
        self._ended_bytes = 0
        """Where the saved ones end, and those of the flights in the air begin."""
        self._tracks = (folder / TRACKS).open("x", encoding="utf-8", newline="") if tracks else None
        if self._tracks:
            self._tracks.write(",".join(TRACK_COLUMNS) + "\n")

    def write_tracks(self, states: Records, ids: Mapping[int, str]) -> None:
        if self._tracks is None or not len(states):
            return
        compass_deg = np.round(90.0 - np.degrees(states["heading_rad"]), 3) % 360.0
        columns = (
            states["time_s"].tolist(),
            [ids[address] for address in states["address"].tolist()],
            (states["east_m"] / NMI).tolist(),
            (states["north_m"] / NMI).tolist(),
            (states["up_m"] / FOOT).tolist(),
            compass_deg.tolist(),
            (states["speed_m_s"] / KNOT).tolist(),
        )
        self._tracks.write("".join(map(_TRACK_ROW.__mod__, zip(*columns, strict=True))))

    def write_flight(self, row: Sequence[object]) -> None:
        self._ended.append(row)

    def save(self, airborne: Iterable[Sequence[object]], events: Iterable[Event], summary: Mapping[str, Any]) -> None:
        """The tables, and only then the summary that vouches for them."""
        if self._tracks:
            self._tracks.flush()
        ended, self._ended = _csv_of(self._ended), []
        rows = ended + _csv_of(airborne)
        self._flights.seek(self._ended_bytes)
        self._flights.truncate()
        self._flights.write(rows)
        self._flights.flush()
        self._ended_bytes += len(ended)
        replace_file(self._folder / EVENTS, _csv_of((Event._fields, *events)))
        replace_file(self._folder / SUMMARY, (json.dumps(summary, indent=2, allow_nan=False) + "\n").encode())

    def close(self) -> None:
        self._flights.close()
        if self._tracks:
            self._tracks.close()


def flight_row(ending: Ending, efficiency: Efficiency | None, source: str) -> Sequence[object]:
    flight, state = ending.flight, ending.state
    of_time, of_distance = (f"{value:.6f}" for value in efficiency) if efficiency else ("", "")
    return (
        flight.id,
        *_positions(flight.destination_nmi),
        int(state["time_s"] - state["flight_time_s"]),
        int(state["time_s"]),
        str(ending.outcome is Outcome.ARRIVED).lower(),
        str(flight.compliant).lower(),
        of_time,
        ending.outcome.value,
        f"0x{flight.address:06x}",  # The prefix keeps a spreadsheet from reading 3991e5 as a number.
        *_positions(flight.origin_nmi),
        *(f"{round(state['delay_s'] - before_s, 1) + 0.0:.1f}" for before_s in (0.0, flight.delay_s)),
        source,
        of_distance,
    )


def _csv_of(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _our_files(folder: Path) -> list[str]:
    """Those of every run, and those that the planner of an earlier run added here."""
    with contextlib.suppress(InputError):
        return [*FILES, *planner_tables.files_in(read_summary(folder))]
    return list(FILES)


def _positions(point_nmi: Sequence[float]) -> list[str]:
    return [f"{value:.6f}" for value in point_nmi]
