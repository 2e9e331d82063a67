"""What 0.1.0 stored opens whole. Never write test/stored again: add a new format's files beside the old.

    air-sat run pair.yaml --planner none --out run_1
    air-sat sweep pair.yaml --planner none --set link.loss=0,0.5 --seeds 2 --out study_1
    air-sat launch every_key.yaml --planner keep_right:KeepRight --seed 3 --rate max --record --out live_1

keep_right.py is the example planner of that release's manual, and traffic_1.json what its scenarios drew for seed 1.
"""

import json
import os
import re
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest
import yaml
from mcap.reader import make_reader

from air_sat_cli.main import main
from air_sat_cli.study import publishing
from air_sat_core import prepare, run, write_report
from support import NMI, REPOSITORY, air_sat, rows, summary_of

SWEEP = "sweep", "pair.yaml", "--planner", "none", "--set", "link.loss=0,0.5", "--jobs", "1"
STORED = REPOSITORY / "test/stored"
TRAFFIC = json.loads((STORED / "traffic_1.json").read_text())


@pytest.fixture(autouse=True)
def _stored(_work_in_a_scratch_folder):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)


def assert_holds(new, old, place=""):
    """`new` may have more keys, and differ in the last digit that another processor writes."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old:
            assert_holds(new[key], old[key], f"{place}.{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    elif isinstance(old, str) and re.fullmatch(r"-?\d+\.\d+", old):
        assert float(new) == pytest.approx(float(old), abs=1.5 * 10 ** -len(old.partition(".")[2])), place
    else:
        assert new == (pytest.approx(old, abs=1e-4) if isinstance(old, float) else old), place


def assert_same_table(new, old):
    new, old = rows(new), rows(old)
    assert list(new[0])[: len(old[0])] == list(old[0]), "a table gains columns only at its end"
    assert_holds(new, old)


def assert_same_results(new, old):
    for table in ("tracks.csv", "flights.csv", "events.csv"):
        assert_same_table(Path(new, table), Path(old, table))
    summary = summary_of(old)
    assert_holds(summary_of(new), {key: summary[key] for key in summary.keys() - {"air_sat_version", "live"}})


def topics_of(bag):
    about = yaml.safe_load(Path(bag, "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    return {entry["topic_metadata"]["name"]: entry for entry in about["topics_with_message_count"]}


@pytest.mark.parametrize("name", TRAFFIC)
def test_a_scenario_draws_the_flights_that_it_drew(name):
    flights = prepare(name, "none").scenario.schedule(1).flights
    last = flights[-1]
    drawn = {"flights": len(flights), "last": last.id, "route_nmi": [x for point in last.route_nmi for x in point]}
    assert_holds(drawn | {key: getattr(last, key) for key in ("start_s", "speed_kt", "altitude_ft")}, TRAFFIC[name])


@pytest.mark.parametrize(("folder", "planner"), [("run_1", "none"), ("live_1", "keep_right:KeepRight")])
def test_a_scenario_file_and_the_manuals_planner_fly_as_they_did(folder, planner, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.delitem(sys.modules, "keep_right", raising=False)  # Another test imports today's guide's.
    summary = summary_of(folder)
    run(prepare(summary["scenario"], planner, seed=summary["seed"]), "today")
    assert_same_results("today", folder)


@pytest.mark.parametrize("folder", ["run_1", "live_1"])
def test_a_result_folder_is_reported_whole(folder):
    page = write_report([folder])[0].read_text()
    (shown,) = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])["runs"]
    summary, flights = summary_of(folder), rows(f"{folder}/flights.csv")
    assert (shown["status"], shown["end_s"], shown["notes"]) == ("complete", summary["end_s"], [])
    assert shown["figures"]["Flights"].startswith(f"{summary['flights']}: {summary['arrived']} arrived")
    assert shown["event_counts"] == Counter(row["kind"] for row in rows(f"{folder}/events.csv"))
    assert list(map(bool, shown["replay"]["tracks"])) == [True] * len(flights)


def test_todays_types_read_every_message_of_a_bag():
    from rclpy.serialization import deserialize_message

    from air_sat_nodes.bag.definitions import Definitions, message_class

    counts, places = Counter(), {}
    with Path("live_1/bag/bag.mcap").open("rb") as file:
        for schema, channel, record in make_reader(file, validate_crcs=True).iter_messages():
            message = deserialize_message(record.data, message_class(schema.name))
            counts[channel.topic] += 1
            if channel.topic.endswith("/state"):
                places[f"{message.id} {message.header.stamp.sec}"] = [message.east_m / NMI, message.north_m / NMI]
    tracks = {f"{r['id']} {r['time_s']}": [r["east_nmi"], r["north_nmi"]] for r in rows("live_1/tracks.csv")}
    assert_holds(places, tracks)
    topics, definitions = topics_of("live_1/bag"), Definitions()
    assert counts == {name: entry["message_count"] for name, entry in topics.items()}
    for about in (entry["topic_metadata"] for entry in topics.values()):
        if about["type"].startswith("air_sat/"):
            assert definitions.of(about["type"])[1] == about["type_description_hash"], about["type"]


def test_a_live_run_has_the_topics_types_and_qos_that_it_had():
    words = "launch every_key.yaml --planner keep_right:KeepRight --seed 3 --rate max --view none --record --out today"
    path = os.pathsep.join(filter(None, [".", os.environ.get("PYTHONPATH")]))
    done = air_sat(*words.split(), env=os.environ | {"PYTHONPATH": path, "ROS_LOG_DIR": "log"})
    assert done.returncode == 0, done.stderr
    assert_same_results("today", "live_1")
    assert summary_of("today")["live"].keys() >= summary_of("live_1")["live"].keys()
    found_late = ("/heartbeat", "/diagnostics", "/parameter_events")  # A short run may end before they are recorded.
    old = {name: entry["topic_metadata"] for name, entry in topics_of("live_1/bag").items() if name not in found_late}
    assert_holds({name: entry["topic_metadata"] for name, entry in topics_of("today/bag").items()}, old)


def test_a_study_is_tabulated_as_it_was_without_flying_again(monkeypatch):
    monkeypatch.setattr(publishing, "png", lambda *_: b"")
    assert main([*SWEEP, "--seeds", "2", "--out", "study_1", "--keep-saved"]) == 0
    new, old = rows("study_1/runs.csv"), rows(STORED / "study_1/runs.csv")
    assert list(new[0])[: len(old[0])] == list(old[0])
    assert_holds(new, [row | {"outdated": "true"} for row in old])
    means = [
        {f"{row['link.loss']} {row['figure']}": row["mean"] for row in rows(folder / "study_1/means.csv")}
        for folder in (Path(), STORED)
    ]
    assert_holds(*means)


def test_a_study_of_format_1_is_tabulated_and_extended_by_other_code_only_when_asked(monkeypatch, capsys):
    monkeypatch.setattr(publishing, "png", lambda *_: b"")
    saved = {}
    for file in Path("study_1/runs").iterdir():
        record = json.loads(file.read_text())
        record["fingerprint"]["code"] = "of another release"
        del record["figures"]["turns"]
        file.write_text(json.dumps(record))
        saved[file.stem] = record["figures"]["cpu_s"]
    assert main([*SWEEP, "--seeds", "3", "--out", "study_1"]) == 2
    assert "Pass --keep-saved" in capsys.readouterr().err
    assert main([*SWEEP, "--seeds", "3", "--keep-saved"]) == 2
    assert main([*SWEEP, "--seeds", "3", "--out", "study_1", "--keep-saved"]) == 0
    runs = rows("study_1/runs.csv")
    assert {row["run"]: float(row["cpu_s"]) for row in runs if row["outdated"] == "true"} == saved
    assert [(row["seed"], row["turns"]) for row in runs] == [("0", ""), ("1", ""), ("2", "0")] * 2
    assert "6 complete; 4 saved before the code" in Path("study_1/report.html").read_text()
