import csv
import json
import math
import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from air_sat_core import InputError, prepare, run, write_report
from air_sat_core.report.digest import digest
from air_sat_core.results import saved_tracks
from air_sat_core.views.conflicts import find_conflicts
from air_sat_core.views.palette import rgb
from support import FOOT, NMI, aircraft, fleet, flight, fly, rows, track

CROSSING = flight("A", (-20, 0), (20, 0), delay_s=100), flight("B", (3, -20), (3, 20))


def page_data(path="r/report.html"):
    return json.loads(re.search(r'id="data">(.*?)</script>', Path(path).read_text())[1])


pytestmark = pytest.mark.jazzy


@pytest.fixture
def weaving():
    run(prepare("choke_point", "satisficing-full", settings={"aircraft": 10, "radius_nmi": 25}), "r")


@pytest.mark.parametrize("budget", [10**6, 60])
def test_the_replay_is_within_its_stated_error_of_every_row(weaving, budget, monkeypatch):
    monkeypatch.setattr(saved_tracks, "_ROWS_A_PIECE", 333)
    replay = digest(Path("r"), budget).replay
    assert sum(map(len, replay.tracks.values())) <= min(budget + 2 * 2 * 10, len(rows("r/tracks.csv")) / 4)
    for name, kept in replay.tracks.items():
        time_s, east_nmi, north_nmi = (track("r", name, column) for column in ("time_s", "east_nmi", "north_nmi"))
        east_m, north_m = (np.interp(time_s, kept["time_s"], kept[axis]) for axis in ("east_m", "north_m"))
        assert (kept["time_s"][0], kept["time_s"][-1]) == (time_s[0], time_s[-1])
        assert np.hypot(east_m - east_nmi * NMI, north_m - north_nmi * NMI).max() <= replay.error_m < 3 * NMI


def test_closest_separation_is_that_of_all_pairs_at_each_step(weaving, monkeypatch):
    monkeypatch.setattr(saved_tracks, "_ROWS_A_PIECE", 333)
    closest_nmi, places = digest(Path("r"), 1000).replay.closest_m / NMI, {}
    for row in rows("r/tracks.csv"):
        places.setdefault(int(row["time_s"]), []).append((float(row["east_nmi"]), float(row["north_nmi"])))
    at_steps = np.array([min(math.dist(*pair) for pair in combinations(places[t], 2)) for t in range(301)])
    assert closest_nmi[:300] == pytest.approx(np.minimum(at_steps[:-1], at_steps[1:]), abs=0.005)
    assert closest_nmi.min() == pytest.approx(json.loads(Path("r/summary.json").read_text())["min_separation_nmi"])


def test_delay_is_what_a_flight_gained_in_the_run():
    fly(*CROSSING, out="r")
    assert [(row["delay_s"], row["added_delay_s"]) for row in rows("r/flights.csv")] == [
        ("100.0", "0.0"),
        ("0.0", "0.0"),
    ]


def test_the_picture_marks_a_near_miss_only_where_there_is_one():
    def has_cross(folder):
        return (np.asarray(Image.open(f"{folder}/tracks.png")) == rgb("near_misses")).all(axis=2).any()

    fly(*CROSSING, out="close")
    fly(CROSSING[0], CROSSING[1] | {"altitude_ft": 36_000}, out="clear")
    assert (has_cross("close"), has_cross("clear")) == (True, False)


@pytest.mark.parametrize(
    ("delimiter", "mark", "encoding"), [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ".", "utf-16")]
)
def test_results_that_a_spreadsheet_sorted_and_saved_give_the_same_report(delimiter, mark, encoding):
    fly(*CROSSING, out="r")
    clean = page_data()
    for name in ("tracks.csv", "flights.csv", "events.csv"):
        table = sorted(rows(f"r/{name}"), key=lambda row: row["id"], reverse=True)
        cells = [[cell.replace(".", mark).replace("true", "TRUE") for cell in row.values()] for row in table]
        with Path("r", name).open("w", newline="", encoding=encoding) as file:
            csv.writer(file, delimiter=delimiter).writerows([list(table[0]), *cells])
    write_report(["r"])
    assert page_data() == clean


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tracks.csv", "\n2,A,", "\n2,A,x", r"tracks.csv, line 6: east_nmi: 'x.*' is not a number"),
        ("tracks.csv", "\n2,A,", "\n1e99,A,", r"tracks.csv, line 6: no run has such a time"),
        ("tracks.csv", ",speed_kt", "", r"tracks.csv, line 1: the column speed_kt is missing"),
        ("flights.csv", "\nA,", "\nZ,", r"tracks.csv: the flight 'A' is not in flights.csv"),
        ("summary.json", '"collisions"', '"crashes"', r"summary.json: the key 'collisions' is missing"),
        (
            "summary.json",
            '"format_version": 1',
            '"format_version": 99',
            r"format_version 99 is not 1; a higher one needs a later",
        ),
        ("summary.json", "{", "", r"summary.json: is not valid JSON"),
    ],
)
def test_damaged_results_are_refused_by_place_and_the_old_report_stays(name, old, new, message):
    fly(*CROSSING, out="r")
    before, path = Path("r/report.html").read_bytes(), Path("r", name)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        write_report(["r"])
    assert Path("r/report.html").read_bytes() == before


def test_a_file_that_is_not_ours_is_replaced_only_when_asked():
    fly(*CROSSING, out="r")
    Path("mine.png").write_text("mine")
    with pytest.raises(InputError, match=r"mine\.png: air_sat did not make this file"):
        write_report(["r"], "mine.html")
    assert write_report(["r"], "mine.html", overwrite=True) == write_report(["r"], "mine.html")


@pytest.mark.parametrize("callsign", ["<script>", "=1+1", "+1", "-1", "@A", 'a"b', "a,b"])
def test_a_callsign_that_would_not_stay_text_is_refused_by_name(callsign):
    with pytest.raises(InputError, match=re.escape(f"{callsign!r} cannot be an id")):
        fly(flight(callsign, (0, 0), (9, 0)))


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (aircraft(2, (40, 4.9), (-99, 4.9)), [(0, 1, False)]),
        (aircraft(2, (40, 5.0), (-99, 5.0)), []),
        (aircraft(2, (4, 0), (-99, 0)), [(0, 1, True)]),
        (aircraft(2, (40, 0), (-99, 0), altitude_ft=36_000), []),
        (aircraft(2, (40, 0), (-99, 0), altitude_ft=37_000, climb_m_s=-4.0), [(0, 1, False)]),
        (aircraft(2, (90, 0), (-99, 0)), []),  # They close 83 nmi in five minutes.
        (aircraft(2, (40, 0), (30, 0)), []),  # It arrives first.
    ],
)
def test_a_conflict_is_shown_if_present_velocities_lead_to_it_soon(other, expected):
    assert find_conflicts(fleet(aircraft(1, (0, 0), (99, 0)), other), 5 * NMI, 900 * FOOT, 300.0) == expected
