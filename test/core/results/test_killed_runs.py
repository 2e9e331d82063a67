"""The results of a run that was killed outright."""

import json
import re
import shutil
from pathlib import Path

import pytest

from air_sat_core import prepare, run, write_report
from air_sat_core.results import writer
from air_sat_core.simulation import world
from support import audit, flight, rows, scenario_file, summary_of

FLIGHTS = (
    flight("SHORT", (0, 30), (3, 30)),
    flight("A", (-9, 0), (30, 0)),
    flight("Zoë", (0, -9), (0, 30)),
    flight("LATE", (40, 0), (70, 0), start_s=100),
)


def page_of(folder):
    page = write_report([folder])[0].read_text()
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["runs"][0]


@pytest.fixture
def killed(monkeypatch):
    """Copies of the folder as it stood after 0, 80 and 120 steps, having been saved at each."""
    monkeypatch.setattr(writer, "_SAVE_PERIOD_S", 0.0)
    monkeypatch.setattr(writer, "_SAVE_SHARE", float("inf"))
    setup = prepare(scenario_file(*FLIGHTS), "none")
    first = world.World(setup, Path("first"))
    shutil.copytree("first", "at_0")
    first.close("interrupted")
    run(setup, "whole", on_step=lambda w: w.time_s in (80, 120) and shutil.copytree("whole", f"at_{w.time_s:.0f}"))


def test_each_save_leaves_a_whole_folder_that_is_marked_partial(killed):
    summary, page = summary_of("at_80"), page_of("at_80")
    assert [summary[key] for key in ("status", "partial", "end_s", "near_misses")] == ["unfinished", True, 80, 1]
    outcomes = {row["id"]: row["outcome"] for row in rows("at_80/flights.csv")}
    assert outcomes == {"SHORT": "arrived", "A": "airborne", "Zoë": "airborne"}
    assert Path("whole/tracks.csv").read_bytes().startswith(Path("at_80/tracks.csv").read_bytes())
    assert (page["status"], page["end_s"], page["event_counts"], page["notes"]) == (
        "unfinished",
        80,
        {"near_miss": 1, "collision": 1},
        [],
    )
    assert [row["outcome"] for row in rows("whole/flights.csv")] == ["arrived"] * 4
    assert audit("at_80")["near_misses"] == 1


@pytest.mark.parametrize("cut_bytes", [0, 1, 9, 45, 60])
def test_rows_written_since_the_last_save_are_shown_up_to_wherever_they_were_cut(killed, cut_bytes):
    tracks = Path("at_120/tracks.csv").read_bytes()
    end = tracks.rindex("ë".encode()) + 1 + cut_bytes  # From within a letter.
    Path("at_80/tracks.csv").write_bytes(tracks[:end])
    with Path("at_80/flights.csv").open("a") as file:
        file.write("LATE,70.0")
    page = page_of("at_80")
    assert {one[0]: one[1] for one in page["flights"]} == {"SHORT": 3, "A": 30, "Zoë": 0, "LATE": None}
    assert (page["end_s"], page["notes"]) == (120, ["Figures and events are as of 80 s; tracks go on to 120 s"])


def test_a_folder_that_was_never_saved_after_its_start_opens(killed):
    """As version 0.1.0 leaves it: no events, and flights still in a buffer."""
    Path("at_0/events.csv").unlink()
    Path("at_0/flights.csv").write_text("")
    shutil.copy("at_120/tracks.csv", "at_0")
    page = page_of("at_0")
    assert (len(page["replay"]["tracks"]), page["end_s"]) == (4, 120)
    Path("at_0/tracks.csv").write_text("")
    assert page_of("at_0")["replay"] is None
