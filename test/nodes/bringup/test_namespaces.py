"""Namespaces, remapping and parameter files."""

from pathlib import Path

import pytest
from air_sat.msg import AdsbState
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from support import air_sat, summary_of, track

SMALL = ("choke_point", "--set", "aircraft=3", "--set", "radius_nmi=15")
OF_EVERY_NODE = {"/parameter_events", "/rosout"}


@pytest.mark.slow
@pytest.mark.jazzy
def test_two_runs_fly_side_by_side_in_one_domain_each_as_if_alone(graph):
    runs = {"": (*SMALL, "--planner", "none"), "/lab/sky2": (*SMALL, "--set", "link.loss=0.2")}
    live = ("--rate", "max", "--paused", "--planner-hosts", 1, "--record")
    launchers = [
        graph.launch(*arguments, *live, "--namespace", namespace, out=f"live{len(namespace)}")
        for namespace, arguments in runs.items()
    ]
    assert [graph.step(3), graph.step(5, "/lab/sky2")] == [3, 5]

    def is_mirrored(names):
        inside = {name.removeprefix("/lab/sky2") for name in names if name.startswith("/lab/sky2/")}
        return len(inside) > 8 and inside == {name for name in names if not name.startswith("/lab/")}

    graph.wait_until(lambda: is_mirrored(graph.nodes() - {"/test"}) and is_mirrored(graph.topics() - OF_EVERY_NODE))
    third = air_sat("launch", "two_aircraft", "--namespace", "lab/sky2/", env=graph.environment)
    assert (third.returncode, "in the namespace /lab/sky2;" in third.stderr) == (2, True)

    for namespace in runs:
        graph.resume(namespace)
    for launcher, (namespace, arguments) in zip(launchers, runs.items(), strict=True):
        graph.finish(launcher)
        air_sat("run", *arguments, "--out", "batch", "--overwrite")
        assert Path(f"live{len(namespace)}/tracks.csv").read_bytes() == Path("batch/tracks.csv").read_bytes()
    assert "/lab/" not in Path("live0/bag/metadata.yaml").read_text()
    assert "/lab/sky2/aircraft/AC001/state" in Path("live9/bag/metadata.yaml").read_text()


def test_a_remapping_moves_a_topic_for_the_carried_nodes_too(graph):
    reports = graph.listen(AdsbState, "/ether")
    rules = ("adsb:=/ether", "/sky/aircraft/AC001/command:=stick", "aircraft/AC002/traffic:=/heard", "fleet:=truth")
    launcher = graph.launch(*SMALL, "--rate=max", "--paused", "--namespace=sky", *(f"--remap={r}" for r in rules))
    graph.step(5, "/sky")
    graph.wait_until(lambda: reports and {"/sky/stick", "/heard", "/sky/truth"} <= graph.topics())
    assert not {"/sky/adsb", "/sky/aircraft/AC001/command", "/sky/fleet"} & graph.topics()
    graph.resume("/sky")
    graph.finish(launcher)
    assert (summary_of("live")["arrived"], summary_of("live")["commands_missed"]) == (3, 0)


def test_a_step_that_waits_for_an_outside_node_names_its_topic(graph):
    diagnostics = graph.listen(DiagnosticArray, "/sky/diagnostics")
    graph.launch("two_aircraft", "--rate=max", "--namespace=sky", "--external=B:planner", "--planner=none")
    text = "waiting for /sky/aircraft/B/command stamped 0 s"
    graph.wait_until(lambda: text in graph.output)
    graph.wait_until(
        lambda: [
            s for array in diagnostics for s in array.status if (s.level, s.message) == (DiagnosticStatus.WARN, text)
        ]
    )


def test_a_parameter_file_sets_the_run_and_single_nodes_and_a_flag_wins(graph):
    Path("params.yaml").write_text(
        """
/**:
  ros__parameters: {seed: 4, rate: 1, use_sim_time: true}
/sky/airspace:
  ros__parameters: {planner: none, settings: [link.loss=0.1, aircraft=2]}
planner_host_1:
  ros__parameters: {planner: "own_planners:Fixed", settings: [heading_rad=0]}
radoi:
  ros__parameters: {}
"""
    )
    graph.finish(graph.launch(*SMALL, "--rate=max", "--namespace=sky", "--params-file=params.yaml"))
    summary = summary_of("live")
    assert (summary["seed"], summary["planner"], summary["live"]["rate"]) == (4, "none", "max")
    assert (summary["flights"], summary["settings"]["link"]["loss"]) == (3, 0.1)
    assert [track("live", name, "heading_deg")[60] == 90 for name in ("AC002", "AC003")] == [True, False]
    assert "params.yaml, line 8" in graph.output


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("airspace:\n  ros__parameters:\n    rat: 2", "params.yaml, line 3"),
        ("airspace:\n  ros__parameters:\n    rate: -2", "params.yaml, line 3"),
        ("airspace:\n  rate: 2", "ros__parameters"),
        ("ros__parameters: {rate: 2}", "expected a node's name"),
        ("planner_host_0:\n  ros__parameters:\n    planner: nonesuch", "params.yaml, line 3"),
        ("airspace: [", "params.yaml, line 1"),
    ],
)
def test_a_faulty_parameter_file_is_refused_before_anything_starts(text, cause):
    Path("params.yaml").write_text(text)
    done = air_sat("launch", "two_aircraft", "--params-file=params.yaml", "--view=none", "--out=live")
    assert (done.returncode, cause in done.stderr, Path("live").exists()) == (2, True, False), done.stderr


@pytest.mark.parametrize("flag", ["--namespace=1st", "--namespace=a b", "--namespace=aircraft/A", "--remap=adsb"])
def test_a_name_that_ros_would_not_take_is_refused(flag):
    done = air_sat("launch", "two_aircraft", flag, "--view=none")
    assert (done.returncode, flag.partition("=")[0] in done.stderr) == (2, True), done.stderr
