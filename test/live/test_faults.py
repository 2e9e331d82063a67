import os
import signal
import time
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rosgraph_msgs.msg import Clock

from support import air_sat, rows, summary_of, track

SMALL = ("choke_point", "--set", "aircraft=4", "--set", "radius_nmi=15")


def flying(graph, *arguments):
    """The launcher and its children, once the run is under way."""
    clock, launcher = graph.listen(Clock, "/clock", latched=True), graph.launch(*arguments)
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= 10)
    return launcher, psutil.Process(launcher.pid).children(recursive=True)


def errors(diagnostics):
    return {s.message for array in diagnostics for s in array.status if s.level == DiagnosticStatus.ERROR}


@pytest.mark.parametrize(
    ("victim", "rate"),
    [
        ("planner_host_1", "max"),
        pytest.param("planner_host_1", 30, marks=pytest.mark.slow),
        ("radio", "max"),
        pytest.param("aircraft_host", "max", marks=pytest.mark.slow),
    ],
)
def test_a_killed_process_is_named_and_its_aircraft_fly_on(graph, victim, rate):
    diagnostics = graph.listen(DiagnosticArray, "/diagnostics")
    launcher, children = flying(graph, *SMALL, "--rate", rate, "--planner", "none")
    (process,) = (child for child in children if f"__node:={victim}" in child.cmdline())
    process.kill()
    graph.finish(launcher)
    assert any(f"{victim} (pid {process.pid}) is silent" in message for message in errors(diagnostics))
    if victim == "planner_host_1":
        assert any("AC002, AC004" in message for message in errors(diagnostics))
    summary = summary_of("live")
    assert (summary["status"], summary["arrived"], summary["live"]["processes_lost"]) == ("complete", 4, [victim])
    assert "Traceback" not in graph.output


def test_a_stalled_transponder_host_is_waited_for_so_the_result_is_that_of_run(graph):
    Path("statistics.py").write_text("raise SystemExit('a user\\'s file was imported')")
    launcher, children = flying(graph, *SMALL, "--rate", "max", "--timeout-s", 3)
    (process,) = (child for child in children if "__node:=aircraft_host" in child.cmdline())
    process.suspend()
    time.sleep(2)
    process.resume()
    graph.finish(launcher)
    air_sat("run", *SMALL, "--out", "batch")
    assert Path("live/tracks.csv").read_bytes() == Path("batch/tracks.csv").read_bytes()


def test_a_planner_that_raises_ends_the_run_with_results_and_status_1(graph):
    graph.finish(graph.launch(*SMALL, "--rate", "max", "--planner", "own_planners:Crashes"), 1)
    assert "the planner's own fault" in graph.output
    assert summary_of("live")["arrived"] == 4


def test_lockstep_names_a_planner_that_misses_its_time_out(graph):
    graph.finish(graph.launch(*SMALL, "--rate", "max", "--planner", "own_planners:Stalls", "--timeout-s", 1))
    assert "at 20 s, no command from AC002" in graph.output
    assert summary_of("live")["arrived"] == 4


def test_in_real_time_a_late_command_is_skipped_and_counted(graph):
    graph.finish(graph.launch(*SMALL, "--set", "radius_nmi=8", "--rate", 20, "--planner", "own_planners:Stalls"))
    summary = summary_of("live")
    assert summary["commands_missed"] >= 2 * 55
    assert summary["commands_refused"]["stale"] >= 1
    assert (summary["arrived"], summary["efficiency"]) == (4, pytest.approx(1))


def test_in_real_time_a_slow_ground_planner_never_stalls_the_clock(graph):
    ticks = []
    graph.node.create_subscription(Clock, "/clock", lambda tick: ticks.append((tick.clock.sec, time.monotonic())), 99)
    graph.finish(
        graph.launch("two_aircraft", "--set", "duration_s=60", "--rate", 10, "--planner", "own_planners:SlowTower")
    )
    assert max(after[1] - before[1] for before, after in pairwise(ticks) if before[0] >= 5) < 1
    assert 2 * 15 <= summary_of("live")["commands_missed"] < 2 * 45
    assert track("live", "B", "altitude_ft")[-1] > track("live", "B", "altitude_ft")[-10] > 35_000


def test_ctrl_c_leaves_marked_partial_results_no_traceback_and_no_process(graph):
    launcher, children = flying(graph, "random_flights", "--rate", "max")
    graph.interrupt(launcher)
    graph.interrupt(launcher)
    graph.finish(launcher, 130)
    summary = summary_of("live")
    assert (summary["status"], summary["partial"]) == ("interrupted", True)
    assert len(rows("live/flights.csv")) == summary["flights"] > 0
    assert float(rows("live/tracks.csv")[-1]["time_s"]) == summary["end_s"]
    assert "Traceback" not in graph.output
    assert not any(child.is_running() for child in children)


def test_ctrl_c_while_the_processes_start_is_as_clean(graph):
    launcher = graph.launch(*SMALL)
    children = graph.wait_until(psutil.Process(launcher.pid).children)
    graph.interrupt(launcher)
    graph.finish(launcher, 130)
    assert "Traceback" not in graph.output
    assert not any(child.is_running() for child in children)


def test_the_processes_end_even_if_the_launcher_is_killed(graph):
    launcher, children = flying(graph, *SMALL, "--rate", 10, "--planner", "none", "--planner-hosts", 1)
    os.kill(launcher.pid, signal.SIGKILL)
    graph.wait_until(lambda: not any(c.is_running() and c.status() != psutil.STATUS_ZOMBIE for c in children), 20)
    assert summary_of("live")["status"] == "interrupted"


def test_an_existing_result_folder_is_left_alone(graph):
    Path("live").mkdir()
    Path("live/tracks.csv").write_text("mine")
    graph.finish(graph.launch(*SMALL), 2)
    assert Path("live/tracks.csv").read_text() == "mine"


def test_a_crash_at_the_start_is_made_good_and_discovery_stays_on_this_host_whatever_the_shell_exports(graph):
    graph.environment["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "OFF"
    clock = graph.listen(Clock, "/clock", latched=True)
    launcher = psutil.Process(graph.launch(*SMALL, "--rate", 10, "--planner", "none", "--planner-hosts", 1).pid)
    graph.wait_until(lambda: [c for c in launcher.children() if "__node:=radio" in c.cmdline()])[0].send_signal(
        signal.SIGSEGV
    )
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= 3)
    children = launcher.children()
    assert "radio crashed while starting" in graph.output
    assert {child.environ()["ROS_AUTOMATIC_DISCOVERY_RANGE"] for child in children} == {"LOCALHOST"}
