"""Recorded traffic, replayed or as routes."""

import csv
import gzip
import math
from collections import defaultdict
from datetime import datetime

import numpy as np
import pyproj
import pytest

from air_sat_core import InputError, prepare, run
from air_sat_core.planners import Command, Planner, route_heading
from support import FOOT, KNOT, NMI, audit, drone, positions_m, recording, rows, scenario_file, shared, track

ORIGIN = {"latitude_deg": 47.0, "longitude_deg": 8.0}


def turning(time_s):
    """A climbing circle at 50 m/s."""
    return 2_000 * np.exp(1j * time_s / 40), 1_000 + 2 * time_s


class Listener(Planner):
    heard = []  # noqa: RUF012

    def decide(self, own, traffic):
        self.heard.append(traffic.copy())
        return Command(route_heading(own))


class Tower(Planner):
    def direct(self, states):
        Listener.heard.append(states[states.address == 0xABC123])
        return {}


def test_spikes_and_stale_rows_are_dropped_and_gaps_are_bridged():
    samples = {time_s: turning(time_s) for time_s in range(120) if not 60 < time_s < 70}
    samples |= {20: samples[19], 21: samples[19], 40: (samples[40][0] + 3_000, 1_080)}
    samples |= {time_s: (samples[time_s][0], 9_000) for time_s in (30, 31, 70, 119)}
    path = scenario_file(recorded=[{"file": recording(samples)}], origin=ORIGIN, step_s=0.5)
    setup = prepare(path, "none")
    summary = run(setup, "out")
    times_s = track("out", "REAL", "time_s")
    places, up_m = turning(times_s)
    in_gap = (times_s > 60) & (times_s < 70)
    assert (times_s[0], times_s[-1], len(times_s)) == (0, 119, 239)
    assert positions_m("out", "REAL")[~in_gap] == pytest.approx(places[~in_gap], abs=2)
    assert positions_m("out", "REAL")[times_s == 65] == pytest.approx((turning(60)[0] + turning(70)[0]) / 2, abs=0.2)
    assert track("out", "REAL", "altitude_ft") * FOOT == pytest.approx(up_m, abs=2.1)
    assert (summary["replayed"], summary["arrived"], summary["efficiency"], summary["turns"]) == (1, 0, None, 0)
    (row,) = rows("out/flights.csv")
    assert (row["source"], row["outcome"], row["address"], row["compliant"]) == (
        "recording",
        "replayed",
        "0xabc123",
        "false",
    )
    assert [
        sum(word in note for note in setup.notes) for word in ("repeated", "positions, which", "altitudes, which")
    ] == [1, 1, 1]
    audit("out")


@pytest.mark.parametrize("planner", [Listener, Tower])
@pytest.mark.parametrize("with_velocity", [False, True])
def test_a_planner_hears_nothing_of_the_recordings_future(planner, with_velocity):
    def heard(after):
        samples = {t: (complex(30 * t, 0), 500.0) for t in range(0, 31, 10)} | after
        file = recording(samples, (30 / KNOT, 90, 0) if with_velocity else None)
        path = scenario_file(
            drone("D", (0, 900), (900, 900)), recorded=[{"file": file}], origin=ORIGIN, minima={"separation_m": 20}
        )
        setup, Listener.heard = prepare(path, "none"), []
        object.__setattr__(setup.planner, "planner_class", planner)
        summary = run(setup)
        assert summary["commands_missed"] == 0
        return Listener.heard

    north, south = heard({50: (1_200 + 500j, 600.0)}), heard({50: (1_200 - 500j, 400.0), 60: (1_300 - 800j, 400.0)})
    assert all((one == other).all() for one, other in zip(north[:50], south[:50], strict=True))
    (report,) = north[45]
    assert (report.east_m, report.north_m, report.up_m, report.speed_m_s) == pytest.approx((1_350, 0, 500, 30), abs=0.5)
    assert report.position_sd_m > north[31][0].position_sd_m > 0
    assert south[50][0].north_m == pytest.approx(-500, abs=0.5)


def test_the_default_planner_keeps_a_drone_from_a_replayed_helicopter_whose_address_it_would_have_had():
    file = recording({t: (complex(-900 + 30 * t, 0), 100.0) for t in range(61)}, (30 / KNOT, 90, 0), address="000001")
    path = scenario_file(
        drone("REAL", (0, -360), (0, 360)),
        recorded=[{"file": file}],
        origin=ORIGIN,
        step_s=0.2,
        minima={"separation_m": 50},
    )
    assert run(prepare(path, "none"))["collisions"] == 1
    summary = run(prepare(path), "out")
    assert (summary["near_misses"], summary["arrived"], summary["replayed"]) == (0, 1, 1)
    assert {row["id"]: row["address"] for row in rows("out/flights.csv")} == {"REAL": "0x000002", "REAL-2": "0x000001"}


def test_a_recording_that_is_over_within_a_step_is_refused():
    with pytest.raises(InputError, match=r"no flight can be replayed\. .*does not last a whole step: REAL"):
        prepare(recording({0: turning(0), 0.5: turning(0.5)}), settings={"recording.mode": "replay"})


def test_a_route_keeps_the_turn_and_the_climb_that_direct_says_it_has_lost():
    file = recording({time_s: turning(time_s) for time_s in range(126)})
    (note,) = prepare(file, settings={"recording.min_length_nmi": 1}).notes
    times_s = np.arange(126)
    start, end = turning(0)[0], turning(125)[0]
    direct = start + (end - start) * np.minimum(50 * times_s / abs(end - start), 1)
    usual_nmi, usual_ft = (
        np.median(abs(direct - turning(times_s)[0])) / NMI,
        np.median(abs(turning(times_s)[1] / FOOT - 4_000)),
    )
    assert f"typically {usual_nmi:.1f} nmi and {usual_ft:.0f} ft" in note
    assert all(f"recording.mode={mode}" in note for mode in ("route", "replay"))
    setup = prepare(file, "none", settings={"recording.mode": "route", "minima.separation_nmi": 1})
    run(setup, "out")
    places, up_m = turning(track("out", "REAL", "time_s"))
    flown = positions_m("out", "REAL")
    assert flown - flown[0] == pytest.approx(places - places[0], abs=100)
    assert track("out", "REAL", "altitude_ft") * FOOT == pytest.approx(up_m, abs=10)
    with pytest.raises(InputError, match=r"recording\.onward_s: has no meaning with recording\.mode=route"):
        prepare(file, settings={"recording.mode": "route", "recording.onward_s": 9})


@pytest.fixture(scope="module")
def paris():
    """By callsign: the rows that have moved, and whose altitude is near that of those around."""
    found = defaultdict(list)
    with gzip.open(shared("data/tracks/paris_tma.csv.gz"), "rt") as file:
        for row in csv.DictReader(file):
            time_s = datetime.fromisoformat(row["timestamp"].replace("Z", "+00:00")).timestamp() - 1_633_613_400
            found[row["callsign"]].append(
                [time_s, *(float(row[name]) for name in ("longitude", "latitude", "altitude"))]
            )
    good = {}
    for name, samples in found.items():
        samples = np.array(samples)
        samples = samples[np.r_[True, np.diff(samples[:, 1:3], axis=0).any(axis=1)]]
        around = np.lib.stride_tricks.sliding_window_view(np.pad(samples[:, 3], 4, "reflect"), 9)
        # After landing, some send a few lone rows from 30,000 ft above the runway.
        is_lone = np.minimum(np.diff(samples[:, 0], prepend=-99), np.diff(samples[:, 0], append=9_999)) > 30
        good[name] = samples[(abs(samples[:, 3] - np.median(around, axis=1)) < 500) & ~is_lone]
    return good


def errors_against(paris, mode):
    """Of each good row that has a position at its time, in metres and feet; and the share of rows that have one."""
    setup = prepare(shared("data/tracks/paris_tma.csv.gz"), "none", settings={"recording.mode": mode})
    flown = {}

    def note(world):
        for state in world.states[["address", "east_m", "north_m", "up_m"]].tolist():
            flown[world.ids[state[0]].partition("-")[0], world.time_s] = state[1:]

    summary = run(setup, on_step=note)
    origin = setup.scenario.origin
    project = pyproj.Proj(proj="aeqd", lat_0=origin.latitude_deg, lon_0=origin.longitude_deg, ellps="WGS84")
    errors = []
    for name, samples in paris.items():
        for (time_s, _, _, altitude_ft), *place_m in zip(samples, *project(samples[:, 1], samples[:, 2]), strict=True):
            if found := flown.get((name, time_s)):
                errors.append((math.dist(found[:2], place_m), abs(found[2] / FOOT - altitude_ft)))
    return summary, np.array(errors), len(errors) / sum(map(len, paris.values()))


def test_the_paris_hour_replays_on_its_good_rows(paris):
    summary, errors, share = errors_against(paris, "replay")
    assert (summary["replayed"], summary["timed_out"]) == (summary["flights"], 0)
    assert share > 0.995
    assert (errors.max(axis=0) <= (30, 50)).all()


def test_as_routes_it_is_where_each_aircraft_was_at_the_time(paris):
    summary, errors, share = errors_against(paris, "route")
    assert summary["arrived"] == summary["flights"] >= 108
    assert share * np.mean((errors <= (0.5 * NMI, 500)).all(axis=1)) > 0.98
