import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import AIR_SAT, REPOSITORY, air_sat, rows, summary_of


def test_run_prints_a_table_and_writes_the_documented_files():
    done = air_sat("run", "choke_point", "--set", "aircraft=4", "--planner", "none", "--seed", 3)
    (folder,) = Path("results").iterdir()
    assert (done.returncode, done.stderr) == (0, "")
    assert all(text in " ".join(done.stdout.split()) for text in ("Near misses 6", "Efficiency 100.00%", str(folder)))
    assert (folder / "tracks.csv").read_text().splitlines()[:2] == [
        "time_s,id,east_nmi,north_nmi,altitude_ft,heading_deg,speed_kt",
        "0,AC001,0.000000,50.000000,35000.0,180.000,500.000",
    ]
    columns = "id,destination_east_nmi,destination_north_nmi,start_s,end_s,arrived,compliant,efficiency"
    assert (folder / "flights.csv").read_text().startswith(columns)
    summary = summary_of(folder)
    assert (summary["format_version"], summary["partial"], summary["seed"], summary["settings"]["aircraft"]) == (
        1,
        False,
        3,
        4,
    )


def test_results_do_not_depend_on_the_hash_seed():
    for hash_seed in "12":
        arguments = ("run", "random_flights", "--set", "duration_s=300", "--set", "link.loss=0.3", "--out", hash_seed)
        air_sat(*arguments, env=os.environ | {"PYTHONHASHSEED": hash_seed})
    for name in ("tracks.csv", "flights.csv", "events.csv", "summary.json"):
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


def test_results_are_overwritten_only_when_asked_and_other_files_never():
    air_sat("run", "two_aircraft", "--out", "r")
    Path("r/notes.txt").write_text("mine")
    refused = air_sat("run", "choke_point", "--out", "r")
    assert (refused.returncode, summary_of("r")["flights"]) == (2, 2)
    assert "not empty" in refused.stderr
    assert air_sat("run", "choke_point", "--out", "r", "--overwrite", "--no-tracks").returncode == 0
    assert {path.name for path in Path("r").iterdir()} == {"notes.txt", "flights.csv", "events.csv", "summary.json"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "missing.yaml"], "missing.yaml: cannot be read: No such file"),
        (["run", "~nobody-here/s.yaml"], "cannot be read"),
        (["run", "choke_point", "--set", "minima.collision_ft=9000"], "setting minima.collision_ft: a collision"),
        (["run", "choke_point", "--set", "aircraft"], "expected KEY=VALUE"),
        (["run", "choke_point", "--seed", "-1"], "seed: must be from 0"),
        (["run", "choke_point", "--out", "/dev/null/r"], "cannot write results there"),
        (["launch", "choke_point", "--rate", "fast"], "--rate: should be a valid number"),
        (["launch", "random_flights", "--planner-hosts", "each"], "processes; the limit is 28"),
    ],
)
def test_bad_input_gives_status_2_one_line_and_no_folder(arguments, message):
    done = air_sat(*arguments)
    assert (done.returncode, len(done.stderr.splitlines()), done.stdout) == (2, 1, "")
    assert message in done.stderr
    assert not Path("results").exists()


def test_results_never_replace_the_scenario():
    recording = "time,icao24,lat,lon,baroaltitude\n0,abc123,47,8,9000\n300,abc123,47.5,8,9000\n"
    Path("flights.csv").write_text(recording)
    assert "would replace the scenario" in air_sat("run", "flights.csv", "--out", ".", "--overwrite").stderr
    assert Path("flights.csv").read_text() == recording


def test_a_second_ctrl_c_stops_a_planner_that_hangs():
    command = [AIR_SAT, "run", "two_aircraft", "--planner", "own_planners:Hangs", "--out", "r"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(REPOSITORY / "test/helpers")}
    ) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGINT)
        time.sleep(1.2)
        child.send_signal(signal.SIGINT)
        child.communicate()
    assert (child.returncode, summary_of("r")["status"]) == (130, "interrupted")


def test_list_shows_scenarios_planners_and_their_settings():
    assert all(name in air_sat("list").stdout for name in ("perpendicular_flows", "satisficing-full", "none"))
    keys = " ".join(air_sat("list", "two_aircraft").stdout.split())
    assert all(text in keys for text in ("link.latency_s", "duration_s none 1 to 604800"))
    assert "planner.negotiation_index" in air_sat("list", "satisficing-full").stdout


def test_ctrl_c_on_a_terminal_with_a_progress_bar_leaves_marked_partial_results():
    terminal, far_end = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(
        [AIR_SAT, "run", "perpendicular_flows", "--out", "r"], stderr=far_end, env=environment
    ) as child:
        os.close(far_end)
        shown = b""
        while b"airborne" not in shown:
            shown += os.read(terminal, 4096)
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
    shown += os.read(terminal, 65536)
    os.close(terminal)
    summary = summary_of("r")
    assert (child.returncode, summary["status"], summary["partial"]) == (130, "interrupted", True)
    assert b"Traceback" not in shown
    assert len(rows("r/flights.csv")) == summary["flights"]
    assert float(rows("r/tracks.csv")[-1]["time_s"]) == summary["end_s"]
