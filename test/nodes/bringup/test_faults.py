import os
import re
import signal
import time
from itertools import pairwise
from pathlib import Path

import psutil
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rosgraph_msgs.msg import Clock

from support import air_sat, has_ended, rows, summary_of, track

SMALL = ("choke_point", "--set", "aircraft=4", "--set", "radius_nmi=15")
OTHERS = ("radio", "aircraft_host")


def flying(graph, *arguments, until_s=10):
    """The launcher and its children, once the run is under way."""
    clock, launcher = graph.listen(Clock, "/clock", latched=True), graph.launch(*arguments)
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= until_s)
    return launcher, psutil.Process(launcher.pid).children(recursive=True)


def said(diagnostics, level):
    return "\n".join(status.message for array in diagnostics for status in array.status if status.level == level)


def child_named(launcher, name):
    children = psutil.Process(launcher.pid).children()
    return next((c for c in children if not has_ended(c) and f"__node:={name}" in c.cmdline()), None)


def assert_equal_to_run(*arguments):
    air_sat("run", *arguments, "--out", "batch")
    assert Path("live/tracks.csv").read_bytes() == Path("batch/tracks.csv").read_bytes()


def test_lockstep_waits_for_each_killed_process_to_rejoin_so_the_result_is_that_of_run(graph):
    arguments, victims = (*SMALL, "--planner", "satisficing-full"), ("aircraft_host", "planner_host_1", "radio")
    launcher = graph.launch(*arguments, "--rate", "max", "--paused")
    for victim in victims:
        graph.step(15)
        child_named(launcher, victim).kill()
    graph.resume()
    graph.finish(launcher)
    live = summary_of("live")["live"]
    assert (live["restarts"], live["processes_missing"]) == (dict.fromkeys(victims, 1), [])
    assert "radio was killed by signal 9, and is started again" in graph.output
    assert "Traceback" not in graph.output
    assert_equal_to_run(*arguments)


@pytest.mark.parametrize("victim", ["planner_host_0", *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)])
def test_in_real_time_a_killed_process_costs_no_separation(graph, victim):
    launcher, _ = flying(graph, "choke_point", "--set", "aircraft=8", "--set", "radius_nmi=22", "--rate", 8, until_s=60)
    child_named(launcher, victim).kill()
    graph.finish(launcher)
    summary = summary_of("live")
    assert (summary["arrived"], summary["near_misses"], summary["live"]["restarts"]) == (8, 0, {victim: 1})
    assert 0 < summary["commands_missed"] < 8 * 200


def test_a_silent_process_is_named_with_its_aircraft_and_the_step_says_that_it_waits(graph):
    diagnostics = graph.listen(DiagnosticArray, "/diagnostics")
    launcher, _ = flying(graph, *SMALL, "--rate", "max", "--planner", "none")
    (process := child_named(launcher, "planner_host_1")).suspend()
    graph.wait_until(lambda: "waiting for planner_host_1 to come back" in said(diagnostics, DiagnosticStatus.WARN))
    process.resume()
    graph.finish(launcher)
    # It may have been stopped between the commands of its two aircraft.
    assert re.search("/aircraft/AC00[24]/command from planner_host_1", said(diagnostics, DiagnosticStatus.WARN))
    assert f"planner_host_1 (pid {process.pid}) is silent" in said(diagnostics, DiagnosticStatus.ERROR)
    assert "AC002, AC004" in said(diagnostics, DiagnosticStatus.ERROR)
    assert (summary_of("live")["commands_missed"], summary_of("live")["live"]["restarts"]) == (0, {})


def test_a_deadlocked_process_is_ended_and_started_again(graph):
    Path("params.yaml").write_text("airspace: {ros__parameters: {silence_s: 2, timeout_s: 8}}")
    arguments = ("--rate", "max", "--planner", "own_planners:Deadlocks", "--params-file", "params.yaml")
    graph.finish(graph.launch("two_aircraft", "--planner-hosts", 1, *arguments))
    assert "planner_host_0 was deadlocked, and is started again" in graph.output
    assert (summary_of("live")["arrived"], summary_of("live")["commands_missed"]) == (2, 0)


def test_a_killed_airspace_fails_the_run_and_leaves_results_that_open(graph):
    launcher, children = flying(graph, *SMALL, "--rate", 20, until_s=50)
    child_named(launcher, "airspace").kill()
    graph.finish(launcher, 1)
    assert "airspace was killed by signal 9" in graph.output
    assert not any(child.is_running() for child in children)
    summary = summary_of("live")
    assert (summary["status"], summary["partial"], summary["end_s"] > 0) == ("unfinished", True, True)
    assert air_sat("report", "live").returncode == 0
    assert '"status":"unfinished"' in Path("live/report.html").read_text()


def test_a_stalled_transponder_host_is_waited_for_so_the_result_is_that_of_run(graph):
    Path("statistics.py").write_text("raise SystemExit('a user\\'s file was imported')")
    Path("params.yaml").write_text("airspace: {ros__parameters: {silence_s: 30, timeout_s: 14}}")
    launcher, _ = flying(graph, *SMALL, "--rate", "max", "--params-file", "params.yaml")
    (process := child_named(launcher, "aircraft_host")).suspend()
    time.sleep(7.5)  # Over half of the time-out, and yet a busy machine has time to answer after it.
    process.resume()
    graph.finish(launcher)
    assert_equal_to_run(*SMALL)


def test_a_planner_that_raises_ends_the_run_with_results_and_status_1(graph):
    Path("params.yaml").write_text("airspace: {ros__parameters: {silence_s: 2, timeout_s: 5}}")
    graph.finish(graph.launch(*SMALL, "--rate=max", "--planner=own_planners:Crashes", "--params-file=params.yaml"), 1)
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
    graph.wait_until(lambda: all(map(has_ended, children)), 20)
    assert summary_of("live")["status"] == "interrupted"


def test_an_existing_result_folder_is_left_alone(graph):
    Path("live").mkdir()
    Path("live/tracks.csv").write_text("mine")
    graph.finish(graph.launch(*SMALL), 2)
    assert Path("live/tracks.csv").read_text() == "mine"


@pytest.mark.parametrize("victim", ["radio", "airspace"])
def test_a_crash_at_the_start_is_made_good(graph, victim):
    launcher = graph.launch(*SMALL, "--rate", "max", "--planner", "none", "--planner-hosts", 1)
    graph.wait_until(lambda: child_named(launcher, victim)).send_signal(signal.SIGSEGV)
    graph.finish(launcher)
    assert f"{victim} was killed by signal 11" in graph.output
    assert (summary_of("live")["arrived"], summary_of("live")["commands_missed"]) == (4, 0)
