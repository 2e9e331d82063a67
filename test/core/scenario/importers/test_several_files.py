"""Several files make one sky."""

import gzip
import json
import zipfile
from pathlib import Path

import pytest

from air_sat_cli.main import main
from air_sat_core import InputError, prepare, run
from air_sat_core.scenario.loading import load_scenario
from track_files import MIDNIGHT_S, flight, gpx, records, snapshot, table, written

ROWS = flight()
MISSION = "QGC WPL 110\n" + "".join(
    f"{n}\t0\t{3 * bool(n)}\t16\t0\t0\t0\t0\t-33.5\t{151 + n / 100}\t{100 * bool(n)}\t1\n" for n in range(3)
)
RING = [[151.1, -33.6], [151.2, -33.6], [151.2, -33.7], [151.1, -33.6]]
ZONES = json.dumps({"type": "Polygon", "coordinates": [RING]})


def save(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(text.encode() if isinstance(text, str) else text)
    return list(files)


def imported(*arguments):
    assert main(["import", *arguments, "--out", "out.yaml", "--overwrite"]) == 0
    return load_scenario("out.yaml").scenario


def test_a_receivers_history_is_one_flight_as_a_folder_a_pattern_or_an_archive():
    history = {f"day/history_{n}.json": gzip.compress(snapshot(row).encode()) for n, row in enumerate(ROWS)}
    with zipfile.ZipFile("day.zip", "w") as archive:
        for name in save(history | {"day/receiver.json": '{"refresh": 1000}', "day/README.txt": "Read me."}):
            archive.write(name)
    whole = load_scenario(*save({"whole.csv": written("traffic.csv", ROWS)})).scenario
    for source in ("day", "day.zip"):
        assert load_scenario(source)[:2] == (
            whole,
            ("2 file(s) left out, of no format that is read: README.txt, receiver.json",),
        )
    assert load_scenario("day/history_*.json")[:2] == (whole, ())
    assert len(imported("day.zip", "--set", "recording.mode=replay").replays[0].rows) == len(ROWS)


@pytest.mark.parametrize("mode", ["direct", "route", "replay"])
def test_files_of_different_formats_keep_their_times(mode):
    later = gpx(flight(track=200, start_s=MIDNIGHT_S))
    names = save({"a.csv": table(records(ROWS[:9])), "b.json": json.dumps(records(ROWS[9:])), "c.gpx": later})
    sky = imported(*names, "--set", f"recording.mode={mode}")
    starts_s = [one.start_s for one in sky.flights] + [one.rows["time_s"][0] for one in sky.replays]
    assert starts_s == [0, 200]


@pytest.mark.parametrize("source", ["day", "day/*.csv"])
def test_a_folder_is_flown_and_its_results_cannot_replace_it(source, capsys):
    save({"day/tracks.csv": written("traffic.csv", ROWS)})
    assert main(["run", source, "--planner", "none", "--out", "r"]) == 0
    for command in ("run", "sweep"):
        assert main([command, source, "--planner", "none", "--out", "day", "--overwrite"]) == 2
        assert "replace the scenario" in capsys.readouterr().err
    assert Path("day/tracks.csv").read_bytes() == written("traffic.csv", ROWS)


def test_two_logs_of_one_name_are_two_aircraft():
    sky = imported(*save({"a.gpx": gpx(ROWS), "b.gpx": gpx(flight(track=200))}))
    assert [one.id for one in sky.flights] == ["OWN7", "OWN7-2"]


def test_a_mission_flies_among_tracks_and_zones():
    sky = imported(*save({"survey.waypoints": MISSION, "t.csv": written("traffic.csv", ROWS), "z.geojson": ZONES}))
    assert ([one.id for one in sky.flights], len(sky.geofences)) == (["OWN7", "survey"], 1)
    assert (sky.minima.separation_nmi, sky.step_s) == (5, 0.2)
    assert sky.flights[1].origin_nmi == pytest.approx(
        (sky.flights[0].origin_nmi[0] + 0.5, sky.flights[0].origin_nmi[1]), abs=0.01
    )
    assert run(prepare("out.yaml", "none"))["arrived"] == 2


def test_a_plans_inclusion_fence_does_not_bind_other_traffic():
    items = [
        {"type": "SimpleItem", "command": 16, "frame": 3, "params": [0, 0, 0, 0, -33, 151 + n / 100, 50]}
        for n in (0, 1)
    ]
    circles = [
        {"inclusion": keeps_in, "circle": {"center": [-33.01, 151], "radius": radius_m}}
        for keeps_in, radius_m in ((True, 5_000), (False, 200))
    ]
    mission = {"plannedHomePosition": [-33, 151, 10], "vehicleType": 2, "items": items}
    plan = json.dumps({"fileType": "Plan", "version": 1, "mission": mission, "geoFence": {"circles": circles}})
    assert [fence.keep for fence in imported(*save({"a.plan": plan})).geofences] == ["in", "out"]
    assert [fence.keep for fence in imported("a.plan", *save({"b.gpx": gpx(ROWS)})).geofences] == ["out"]


def test_zones_alone_are_imported_but_not_flown():
    assert main(["import", *save({"z.geojson": ZONES})]) == 0
    assert "longitude_deg: 151." in Path("z.yaml").read_text()
    for name in ("z.geojson", "z.yaml"):
        with pytest.raises(InputError, match=f"{name}: has zones but no traffic"):
            load_scenario(name)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"b.yaml": "version: 1\nkind: choke_point"}, "b.yaml: a scenario cannot be joined"),
        ({"b.scn": "00:00:00.00>CRE A,B744,0,0,90,FL100,250"}, "b.scn: has a plane and a clock of its own"),
        ({"b.dat": "words"}, "b.dat: cannot tell the format"),
    ],
)
def test_what_cannot_be_joined_is_refused(other, message, capsys):
    assert main(["import", *save({"a.gpx": gpx(ROWS)} | other)]) == 2
    assert message in capsys.readouterr().err


def test_a_fault_in_an_archive_names_the_member_and_nothing_is_written_outside():
    with zipfile.ZipFile("day.zip", "w") as archive:
        archive.writestr("../escaped.gpx", gpx(ROWS))
        archive.writestr("logs/b.gpx", gpx(ROWS)[:-30])
    with pytest.raises(InputError, match=r"^day.zip/logs/b.gpx, line"):
        load_scenario("day.zip")
