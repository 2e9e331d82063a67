"""Writes the report of one run, or the comparison of several."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import replace_file
from air_sat_core.report.digest import digest
from air_sat_core.report.page_data import page_data
from air_sat_core.report.track_plot import draw_picture
from air_sat_core.results.folder import PICTURE, REPORT_PAGE
from air_sat_core.views.page import SIGNATURE, build_page

MAX_RUNS = 24
_SAMPLES_A_PAGE = 200_000
"""About 3 MB, which a browser reads in a fraction of a second."""
_COMPARISON = "comparison.html"


def write_report(
    folders: Sequence[str | PathLike[str]], out: str | PathLike[str] | None = None, *, overwrite: bool = False
) -> list[Path]:
    """Write a page on these result folders and, if they have tracks, a picture beside it. Return the files.

    By default they go into the folder or, for several, to `comparison.html` and `.png`. A file that air_sat
    did not make is replaced only with `overwrite`.
    """
    if not 1 <= len(folders) <= MAX_RUNS:
        raise InputError(f"a report takes 1 to {MAX_RUNS} folders, not {len(folders)}")
    paths = [Path(folder) for folder in folders]
    if out is None and len(paths) == 1:
        page, picture = paths[0] / REPORT_PAGE, paths[0] / PICTURE
    elif (page := Path(out or _COMPARISON)).suffix.lower() in (".html", ".htm"):
        picture = page.with_suffix(".png")
    else:
        raise InputError(f"{page}: name the report's file, ending in .html")
    for path in () if overwrite else (page, picture):
        _check_ours(path)

    digests = [digest(path, _SAMPLES_A_PAGE // len(paths)) for path in paths]
    names = [path.resolve().name for path in paths]
    labels = names if len(set(names)) == len(names) else list(map(str, paths))
    first = digests[0].summary
    title = f"{Path(first['scenario']).name} with {first['planner']}" if len(paths) == 1 else f"{len(paths)} runs"
    data = {"title": title, "runs": list(map(page_data, digests, labels))}
    contents = {
        page: build_page("report", title, data, ("replay", "charts")).encode(),
        picture: draw_picture(digests),
    }
    return [replace_file(path, content) for path, content in contents.items() if content]


def _check_ours(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            if SIGNATURE.encode() not in file.read(1_000):
                raise InputError(f"{path}: air_sat did not make this file; choose another, or pass --overwrite")
