"""Hosts exchange bundles, and other nodes still find each aircraft's own topics."""

import sys
from pathlib import Path

import numpy as np
import pytest
from air_sat.msg import AdsbState, AircraftState, Fleet, HeadingCommand, Reasons, Traffic
from hypothesis import given
from hypothesis import strategies as st
from rclpy.qos import DurabilityPolicy, QoSProfile

from air_sat_cli.main import main
from air_sat_core.model.state import REPORT, Receptions
from air_sat_nodes.ros.bundles import expanded, receptions_at, squeezed
from support import flight, scenario_file, summary_of, track

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CROWD = ("choke_point", "--set", "aircraft=6", "--set", "radius_nmi=14", "--set", "link.loss=0.2")


@given(st.dictionaries(st.integers(0, 3 * REPORT.itemsize // 8 - 1), st.floats()), st.integers(0, 3))
def test_records_are_squeezed_bit_for_bit(words, count):
    memory = np.zeros(3 * REPORT.itemsize // 8)
    memory[list(words)] = list(words.values())
    records = np.frombuffer(memory, REPORT)[:count]
    assert expanded(data := squeezed(records), REPORT).tobytes() == records.tobytes()
    assert len(data) <= 5 + records.nbytes / 64 + 8 * len(words)


def test_a_host_takes_the_receptions_of_its_own_aircraft():
    reports = np.zeros(4, REPORT)
    reports["address"] = [10, 11, 12, 13]
    ours = receptions_at(Receptions(reports, np.array([0, 2, 3, 3, 6]), np.array([1, 3, 0, 0, 1, 2])), [0, 2, 3])
    assert [ours.heard_by(index)["address"].tolist() for index in range(3)] == [[11, 13], [], [10, 11, 12]]


def test_listeners_come_and_go_get_the_present_step_and_change_nothing(graph):
    def first_heard(message_type, topic, profile):
        heard = []
        subscription = graph.node.create_subscription(message_type, topic, heard.append, profile)
        graph.wait_until(lambda: heard)
        graph.node.destroy_subscription(subscription)
        return heard[0].header.stamp.sec

    launcher = graph.launch(*CROWD, "--rate", "max", "--paused")
    for _ in range(2):  # The second listener must not be given what the first was.
        time_s = graph.step(9)
        assert first_heard(AircraftState, "/aircraft/AC001/state", LATCHED) == time_s
        graph.wait_until(lambda time_s=time_s: first_heard(Reasons, "/aircraft/AC001/reasons", 10) == time_s)
        assert first_heard(Traffic, "/aircraft/AC001/traffic", LATCHED) == time_s

    reports, fleets = graph.listen(AdsbState, "/adsb"), graph.listen(Fleet, "/fleet")
    commands = [graph.listen(HeadingCommand, f"/aircraft/AC00{number}/command") for number in range(1, 7)]
    graph.wait_until(lambda: graph.step(1) and all(commands) and len({report.callsign for report in reports}) == 6)
    time_s = graph.step(1)

    def of_the_step(heard, later_s=0):
        return graph.wait_until(lambda: [one for one in heard if one.header.stamp.sec == time_s + later_s])[0]

    ways = [
        (of_the_step(fleets).address[n], other) for n in range(6) for other in of_the_step(commands[n]).gives_way_to
    ]
    graph.step(1)
    assert list(zip(of_the_step(fleets, 1).giving_way, of_the_step(fleets, 1).given_way, strict=True)) == ways != []
    graph.resume()
    graph.finish(launcher)
    assert main(["run", *CROWD, "--out", "batch"]) == 0
    for name in ("tracks.csv", "events.csv"):
        assert Path("live", name).read_bytes() == Path("batch", name).read_bytes()


def test_a_carried_planner_hears_the_traffic_that_another_node_publishes(graph):
    scenario_file(flight("A", (-15, 0), (15, 0)), flight("B", (0, 90), (30, 90)))
    graph.launch("scenario.yaml", "--rate", "max", "--paused", "--planner-hosts", 1)
    reasons = graph.listen(Reasons, "/aircraft/A/reasons")
    graph.step(2)
    states, traffic = (
        graph.node.create_publisher(kind, f"/aircraft/A/{name}", LATCHED)
        for kind, name in ((AircraftState, "state"), (Traffic, "traffic"))
    )
    graph.wait_until(lambda: traffic.get_subscription_count() and states.get_subscription_count() == 2)
    own = graph.listen(AircraftState, "/aircraft/A/state", latched=True)
    state, columns = graph.wait_until(lambda: own)[0], Traffic.get_fields_and_field_types()
    ghost = Traffic(**{n: [getattr(state, n)] for n in columns if isinstance(getattr(state, n, None), float)})
    ghost.time_s, ghost.address, ghost.north_m, ghost.intent_length = [3.0], [77], [20_000.0], [0]
    ghost.header.stamp.sec = state.header.stamp.sec = 3

    def is_heard():
        states.publish(state)
        traffic.publish(ghost)
        return reasons and list(reasons[-1].neighbours) == [77]

    graph.wait_until(is_heard)


@pytest.mark.parametrize("process", ["planner_host_0", pytest.param("airspace", marks=pytest.mark.slow)])
def test_a_node_that_a_remapping_puts_between_two_of_ours_is_not_bypassed(graph, process):
    topic = "/aircraft/A/command"
    source, target = ("/between", topic) if process == "planner_host_0" else (topic, "/between")
    filtered = graph.node.create_publisher(HeadingCommand, target, 10)

    def turn_north(command):
        command.heading_rad = np.pi / 2
        filtered.publish(command)

    graph.node.create_subscription(HeadingCommand, source, turn_north, 10)
    scenario_file(flight("A", (-15, 0), (15, 0)), flight("B", (0, 90), (30, 90)), duration_s=30)
    run = ("scenario:=scenario.yaml", "planner:=none", "rate:=0.0", "planner_hosts:=1", "out:=live")
    started = {}
    for kind, name, parameters in (
        ("airspace", "airspace", run),
        ("radio", "radio", ()),
        ("host", "aircraft_host", ("carries:=aircraft",)),
        ("host", "planner_host_0", ()),
    ):
        rules = [f"__node:={name}", *[f"{topic}:=/between"] * (name == process)]
        words = [word for flag, values in (("-r", rules), ("-p", parameters)) for one in values for word in (flag, one)]
        started[name] = graph.start(sys.executable, "-m", "air_sat_nodes.process", kind, "--ros-args", *words)
    graph.finish(started["airspace"])
    assert [track("live", name, "heading_deg")[-1] for name in "AB"] == [0, 90]
    assert summary_of("live")["commands_missed"] == 0
