"""The result folder. docs/reference/results.md describes its files."""

import contextlib
import itertools
import json
import os
import re
import time
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import MEGABYTE, read_text, user_path
from air_sat_core.results import planner_tables
from air_sat_core.scenario.loading import built_in_scenarios

FORMAT_VERSION = 1
UNFINISHED = "unfinished"
"""The status of a run that is still going, or was killed outright."""

TRACKS, FLIGHTS, EVENTS, SUMMARY = "tracks.csv", "flights.csv", "events.csv", "summary.json"
REPORT_PAGE, PICTURE = "report.html", "tracks.png"
BAG = "bag"
FILES = (TRACKS, FLIGHTS, EVENTS, SUMMARY, REPORT_PAGE, PICTURE, f"{BAG}/{BAG}.mcap", f"{BAG}/metadata.yaml")
TRACK_COLUMNS = ("time_s", "id", "east_nmi", "north_nmi", "altitude_ft", "heading_deg", "speed_kt")

_MAX_SUMMARY_BYTES = 20 * MEGABYTE


def check_folder(folder: Path, overwrite: bool, source: str) -> None:
    """Refuse a folder that cannot take results, or that holds anything unless `overwrite` is set."""
    try:
        ours = (os.path.realpath(folder / name) for name in _our_files(folder))
        if os.path.realpath(user_path(source)) in ours or is_read_whole(folder, source):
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


def is_read_whole(folder: Path, source: str) -> bool:
    """Whether the scenario is this folder's files, or a pattern among them."""
    given = user_path(source)
    if "*" in given.name:
        given = given.parent
    elif not given.is_dir() or source in built_in_scenarios():
        return False
    return os.path.realpath(given) == os.path.realpath(folder)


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
    check_version(values["format_version"], known_version, str(path))
    return values


def check_version(version: object, known: int, place: str) -> None:
    if version != known:
        raise InputError(f"{place}: format_version {version!r} is not {known}; a higher one needs a later release")


def clear_folder(folder: Path) -> None:
    """Remove an earlier run's files, and no other."""
    for name in _our_files(folder):
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            (folder / name).unlink()
    for name in (BAG, planner_tables.FOLDER):
        with contextlib.suppress(OSError):
            (folder / name).rmdir()


def _our_files(folder: Path) -> list[str]:
    """Those of every run, and those that the planner of an earlier run added here."""
    with contextlib.suppress(InputError):
        return [*FILES, *planner_tables.files_in(read_summary(folder))]
    return list(FILES)
