"""Recordings that are easy to misread give their right values, or a refusal with the true cause."""

import csv
import gzip
import json
import math
from pathlib import Path

import pytest

from air_sat_core import InputError, prepare, run
from air_sat_core.scenario.loading import load_scenario
from support import FOOT, KNOT
from track_files import (
    MIDNIGHT_S,
    circuit,
    flight,
    gpx,
    kml,
    mav2,
    records,
    snapshot,
    table,
    tlog,
    tlog_record,
    written,
)

ROWS = flight(feet=12_000)


def load(data, name="t.csv", **overrides):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return load_scenario(name, overrides)


def changed(rows=ROWS, without=(), **columns):
    """A table of the rows, with some columns computed from each."""
    kept = [{key: value for key, value in one.items() if key not in without} for one in records(rows)]
    return table([one | {key: of(row) for key, of in columns.items()} for one, row in zip(kept, rows, strict=True)])


def said(loaded, text):
    return any(text in note for note in loaded.notes)


METRIC = {"without": ["groundspeed"], "velocity": lambda row: row.knots * KNOT}


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (changed(**METRIC, altitude=lambda row: row.metres), "altitude is read as metres"),
        (changed(**METRIC, altitude=lambda row: round(row.metres)), "altitude is read as metres"),
        (changed(altitude=lambda row: row.metres), "altitude is read as metres"),
        (changed(**METRIC), "altitude is read as feet, though velocity is m/s"),
        (changed(**METRIC | {"without": ["groundspeed", "altitude"]}, geo_altitude=lambda row: row.metres), "GNSS"),
        (changed(altitude=lambda _: "", geoaltitude=lambda row: row.feet), "geoaltitude (from GNSS, in feet)"),
        (changed(timestamp=lambda row: f"{row.time_s / 86_400 + 25_569:.8f}"), "a spreadsheet's day numbers"),
        (changed() + f"{MIDNIGHT_S},aaaaaa,TAXI,-33,151,Ground,5,0\n", "line 33: on the ground"),
        (changed([ROWS[0]._replace(time_s=ROWS[0].time_s - 9, lat=0, lon=0), *ROWS]), "impossible jumps"),
        (changed([*ROWS, ROWS[-1]._replace(time_s=ROWS[-1].time_s + 9, lat=33.5)]), "impossible jumps"),
        (changed(track=lambda _: "ENE"), "track is not used"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_what_is_guessed_or_dropped_gives_the_right_flight_and_is_said(data, note):
    loaded = load(data)
    assert (loaded.scenario, said(loaded, note)) == (load(changed()).scenario, True), loaded.notes


def test_a_comment_does_not_decide_a_scenarios_format():
    comments = "# time, lat, lon, alt\n# MSG,3,1,1,4B1815\n" * 3_000
    assert load(f"{comments}version: 1\nkind: choke_point\n", "t.yaml").scenario.kind == "choke_point"


def test_seconds_of_the_day_are_not_taken_for_day_numbers():
    loaded = load(changed(timestamp=lambda row: 45_365.5 + row.time_s - ROWS[0].time_s))
    assert loaded[:2] == load(changed())[:2]


def test_a_table_that_names_no_aircraft_or_unit_says_what_is_assumed():
    loaded = load(changed(without=["icao24", "callsign"], altitude=lambda _: 433.1))
    assert [(one.id, one.altitude_ft) for one in loaded.scenario.flights] == [("t", 433)]
    assert said(loaded, "all rows are taken for one")
    assert said(loaded, "altitude is read as feet; if it is metres, name it altitude_m")


def back_again():
    return flight((ROWS[-1].lat + 0.01, ROWS[-1].lon), 250.0, feet=12_000, start_s=ROWS[-1].time_s + 400)


def test_a_new_callsign_or_a_landing_in_a_short_silence_begins_a_new_flight():
    landed = records([ROWS[-1]._replace(time_s=ROWS[-1].time_s + 200, feet="ground")])
    for second, ids in (
        (records(back_again(), callsign="OWN8"), ["OWN7", "OWN8"]),
        (landed + records(back_again()), ["OWN7", "OWN7-2"]),
    ):
        flights = load(table(records(ROWS) + second)).scenario.flights
        assert [(one.id, round(one.direct_time_s)) for one in flights] == [(name, 600) for name in ids]


def test_a_callsign_that_changes_in_flight_begins_none():
    assert len(load(table(records(ROWS[:20]) + records(ROWS[20:], callsign="OWN8"))).scenario.flights) == 1


def test_a_departure_passes_under_traffic_as_a_route_and_says_that_it_does_not_when_direct():
    rows = flight(knots=300, feet=30_000, seconds=1_800)
    climbing = [row._replace(feet=min(5_000 + 1_000 * n, 30_000)) for n, row in enumerate(rows)]
    above = flight(rows[4][1:3], 250.0, 300, 30_000)
    Path("t.csv").write_text(table(records(climbing) + records(above, "0c12ac", "HIGH")))
    assert run(prepare("t.csv", "none", settings={"recording.mode": "route"}))["near_misses"] == 0
    assert said(load_scenario("t.csv"), "ft (95%). recording.mode=route keeps")


@pytest.mark.parametrize(
    ("name", "radius_m", "knots", "other"),
    [("traffic.csv", 5_000, 90, flight((52.3, -1.0))), ("traffic.csv", 1_500, 70, []), ("two.tlog", 150, 25, [])],
    ids=["among other traffic", "a circuit", "a drone"],
)
def test_a_loop_is_flown_all_the_way_round(name, radius_m, knots, other):
    rows = circuit(radius_m, knots, every_s=1)
    load(table(records(rows) + records(other, "0c12ac", "PASS")) if other else written(name, rows), name)
    setup = prepare(name, "none")
    (loop,) = (one for one in setup.scenario.flights if one.waypoints)
    assert run(setup, "r")["arrived"] == 1 + bool(other)
    with Path("r/tracks.csv").open() as file:
        times_s = [float(row["time_s"]) for row in csv.DictReader(file) if row["id"] == loop.id]
    assert times_s[-1] - times_s[0] == pytest.approx(rows[-1].time_s - rows[0].time_s, rel=0.07)
    assert (setup.scenario.minima.separation_nmi < 0.03) == (name == "two.tlog")
    assert said(setup, "kept as routes")


@pytest.mark.parametrize("name", ["aircraft.json", "states.json", "traffic.csv"])
def test_the_aircraft_of_a_snapshot_fly_on_along_their_tracks(name):
    (found,) = load(written(name, ROWS[:1]), name).scenario.flights
    east_nmi, north_nmi = (end - start for start, end in zip(found.origin_nmi, found.destination_nmi, strict=True))
    assert (math.hypot(east_nmi, north_nmi), math.degrees(math.atan2(east_nmi, north_nmi))) == pytest.approx(
        (20, 70), abs=0.01
    )


def test_a_ground_stations_track_number_is_no_address():
    (found,) = load(
        snapshot(ROWS[0]).replace('"0c12ab"', '"~0c12ab"').replace("flight", "r"), "a.json"
    ).scenario.flights
    assert (found.id, found.address) == ("0c12ab", None)


def test_a_long_haul_is_flown_as_far_as_the_plane_reaches():
    loaded = load(changed(flight((10, 0), 90, 500, 35_000, 8 * 3600, 60)))
    assert loaded.scenario.flights[0].direct_time_s == pytest.approx(4 * 3600, abs=130)
    assert said(loaded, "cut off 1,000 nmi from the origin: OWN7")


def test_a_logger_that_runs_on_the_ground_does_not_slow_the_flight():
    parked = [ROWS[0]._replace(time_s=ROWS[0].time_s - 5 * n, lat=ROWS[0].lat + n % 3 * 1e-5) for n in range(60, 0, -1)]
    loaded = load(gpx(parked + ROWS), "t.gpx")
    assert loaded.scenario == load(gpx(ROWS), "t.gpx").scenario
    assert loaded.notes == ("60 row(s) left out: standing still, at the start or the end of a log",)


def test_a_line_without_times_or_altitudes_is_flown_as_the_user_says():
    ends = " ".join(f"{row.lon},{row.lat},0" for row in (ROWS[0], ROWS[-1]))
    line = kml(f"<Placemark><LineString><coordinates>{ends}</coordinates></LineString></Placemark>")
    with pytest.raises(InputError, match=r"no times; .* recording\.speed_kt"):
        load(line, "t.kml")
    with pytest.raises(InputError, match=r"no altitudes, set recording\.altitude_ft"):
        load(line, "t.kml", **{"recording.speed_kt": 40})
    (found,) = load(line, "t.kml", **{"recording.speed_kt": 40, "recording.altitude_ft": 900}).scenario.flights
    assert (found.altitude_ft, found.direct_time_s) == (900, pytest.approx(1_800, abs=1))


def test_a_glider_without_a_pressure_sensor_flies_its_gnss_height():
    loaded = load(written("flight.igc", ROWS).replace(b"A03658", b"A00000"), "t.igc")
    assert loaded.scenario.flights[0].altitude_ft == round(3_708 / FOOT)
    assert said(loaded, "GNSS")


def test_a_tlog_gives_each_vehicle_and_the_traffic_that_it_heard_through_noise():
    heard = b"".join(
        tlog_record(
            row.time_s,
            mav2.MAVLink_adsb_vehicle_message(
                0xABCDEF, round(row.lat * 1e7), round(row.lon * 1e7), 0, 914_400, 0, 6_173, 0, b"HEARD", 1, 0, 31, 0
            ),
        )
        for row in flight((-33.0, 151.0))
    )
    parked = tlog([ROWS[0]._replace(time_s=ROWS[0].time_s - 99, knots=0)], armed=False)
    loaded = load(parked + tlog(ROWS) + b"\xfd\0\6noise" * 9 + tlog(flight(track=10), system=8) + heard, "t.tlog")
    assert {(one.id, one.altitude_ft, round(one.direct_time_s, -1)) for one in loaded.scenario.flights} == {
        ("MAV7", 12_000, 600),
        ("MAV8", 5_000, 600),
        ("HEARD", 3_000, 600),
    }
    assert said(loaded, "on the ground")


def test_a_stratux_whose_power_was_cut_keeps_what_it_logged():
    loaded = load(gzip.compress(written("stratux_trace.txt", ROWS))[:-8], "t.txt.gz")
    assert loaded.scenario == load(changed()).scenario
    assert said(loaded, "cut short")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("t.scn", r"{\rtf1\ansi 00:00:00.00>CRE A,B744,0,0,90,FL100,250\par}", "RTF.*save it as plain text"),
        ("t.json", "<!DOCTYPE html><html>", "web page"),
        ("t.parquet", "version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("t.ulg", b"ULog\x01\x12\x35\x01", "PX4 ULog"),
        ("t.xml", "<TrainingCenterDatabase/>", "neither GPX nor KML: its root is <trainingcenterdatabase>"),
        ("t.json", '{"refresh": 1000, "history": 120}', "JSON, but not a scenario.*its keys are refresh, history"),
        ("t.json", '{"flights": []}', "the version is missing"),
        ("t.dat", "some words", "cannot tell the format"),
        ("t.log", "START,Thu Mar 14 10:00:00 +0000 UTC 2024\n5,-" + "0a" * 18 + ";rs=1;\n", "line 2: .* raw UAT"),
        ("t.csv", changed(timestamp=lambda row: row.when("%d.%m.%Y %H:%M")), "line 2: .* lost their seconds"),
        ("t.json", json.dumps(records(ROWS))[:-22], "line 1: .*cut short"),
        ("t.jsonl", written("traffic.jsonl", ROWS).replace(b" 12000", b'"high"'), "record 1: altitude: 'high' is not"),
        ("t.json", snapshot(ROWS[0]).replace('"now"', '"then"'), "line 1: now: it is missing"),
        ("t.json", "// From the roof.\n" + snapshot(ROWS[0]), "line 1: .*may not have comments"),
        ("t.json", snapshot(ROWS[0]).replace("}]", "},]"), "line 1: .*comma"),
        ("t.csv", written("fr24.csv", flight(knots=400, feet="35.000")), "line 2: altitude: a point seems to separate"),
        ("t.gpx", gpx(ROWS)[:-30], "not valid XML: the file is cut short"),
        ("t.kml", written("track.kml", ROWS).replace(b"<when>2024-02-29T23:56:40Z</when>", b""), "30 <when> for 31"),
        ("t.parquet", written("traffic.parquet", ROWS)[:-40], "damaged or cut short"),
        ("t.tlog", tlog([row._replace(lat=0, lon=0) for row in ROWS]), "no GLOBAL_POSITION_INT with a fix"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_refusal_names_the_true_cause(name, data, message):
    with pytest.raises(InputError, match=f"^{name}.*{message}"):
        load(data, name)
