"""The topics, services and parameters, as another node sees them."""

import math
import time

import pyproj
import pytest
from air_sat.msg import (
    AdsbState,
    AircraftState,
    CommandBundle,
    Fleet,
    HeadingCommand,
    Reasons,
    ReasonsDetails,
    Run,
    Score,
    Traffic,
)
from air_sat.srv import RemoveFlight, SpawnFlight, Step
from rcl_interfaces.srv import DescribeParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock
from std_srvs.srv import SetBool

from support import FOOT, KNOT, NMI, air_sat, rows, summary_of, track

SHORT = ("two_aircraft", "--rate", "max", "--paused", "--set", "duration_s=160")


def test_the_topics_carry_what_the_docs_say(graph):
    reports = graph.listen(AdsbState, "/adsb")
    traffic, reasons = (graph.listen(Traffic, "/aircraft/B/traffic"), graph.listen(Reasons, "/aircraft/B/reasons"))
    commands = graph.listen(HeadingCommand, "/aircraft/B/command")
    details = graph.listen(ReasonsDetails, "/aircraft/B/reasons/details")
    graph.launch(
        "two_aircraft", "--planner", "satisficing-full", "--rate", "max", "--paused", "--set", "link.range_nmi=60"
    )
    graph.wait_until(lambda: graph.node.count_publishers("/aircraft/B/reasons"))
    graph.step(100)
    graph.wait_until(lambda: all(heard and heard[-1].header.stamp.sec == 100 for heard in (traffic, reasons, commands)))

    report = graph.wait_until(lambda: [r for r in reports if r.callsign == "A" and r.header.stamp.sec == 100])[0]
    assert (report.east_m, report.up_m) == pytest.approx((-50 * NMI + 100 * 500 * KNOT, 35_000 * FOOT))
    assert (report.heading_rad, report.flight_time_s, report.delay_s) == pytest.approx((0, 100, 600))
    bearing_deg, _, distance_m = pyproj.Geod(ellps="WGS84").inv(8, 47, report.longitude_deg, report.latitude_deg)
    assert (bearing_deg, distance_m) == pytest.approx((-90, -report.east_m))
    assert {tuple(t.address) for t in traffic if t.header.stamp.sec < 50} == {()}
    assert (list(traffic[-1].address), list(traffic[-1].east_m)) == ([report.address], [report.east_m])
    assert (reasons[-1].rank, list(reasons[-1].gives_way_to)) == (2, [report.address])
    assert commands[-1].heading_rad == reasons[-1].option_heading_rad[reasons[-1].chosen]
    assert (graph.node.count_publishers("/aircraft/B/reasons/details"), details) == (1, [])  # It weighs only headings.

    latched = [graph.listen(AircraftState, "/aircraft/B/state", True), graph.listen(Fleet, "/fleet", True)]
    graph.wait_until(lambda: all(latched))
    assert {heard[-1].header.frame_id for heard in (*latched, reports, traffic, reasons, commands)} == {"airspace"}

    assert "another air_sat run is using" in air_sat("launch", "two_aircraft", env=graph.environment).stderr
    for node in ("airspace", "planner_host_0"):
        names = graph.call(ListParameters, f"/{node}/list_parameters").result.names
        ours = [name for name in names if name not in ("use_sim_time", "start_type_description_service")]
        described = graph.call(DescribeParameters, f"/{node}/describe_parameters", names=ours).descriptors
        assert len(described) >= 3
        assert all(parameter.description for parameter in described)
        assert all(p.integer_range or p.floating_point_range for p in described if p.type in (2, 3))


def test_flights_are_spawned_and_removed_while_the_run_is_paused_and_stepped(graph):
    launcher = graph.launch(*SHORT)
    graph.step(5)
    route = {"east_m": 0.0, "north_m": 90 * NMI, "destination_east_m": 20 * NMI, "destination_north_m": 90 * NMI}
    climb = {"has_cruise_up": True, "cruise_up_m": 36_000 * FOOT}
    assert graph.call(SpawnFlight, "/airspace/spawn", id="NEW", **route, **climb).success
    for wrong, cause in (({"id": "A"}, "already"), ({"id": "X", "up_m": math.nan}, "finite")):
        refusal = graph.call(SpawnFlight, "/airspace/spawn", **route, **wrong)
        assert not refusal.success
        assert cause in refusal.message
    assert graph.call(RemoveFlight, "/airspace/remove", id="B").success
    assert not graph.call(RemoveFlight, "/airspace/remove", id="B").success
    graph.step(2)
    graph.wait_until(lambda: {"/aircraft/NEW/planner", "/aircraft/NEW/aircraft"} <= graph.nodes())
    graph.wait_until(lambda: not {"/aircraft/B/planner", "/aircraft/B/aircraft"} & graph.nodes())
    assert graph.step(0) == 7

    graph.resume()
    graph.finish(launcher)
    ends = {row["id"]: (row["outcome"], row["start_s"]) for row in rows("live/flights.csv")}
    assert ends == {"A": ("airborne", "0"), "B": ("removed", "0"), "NEW": ("arrived", "6")}
    assert track("live", "B", "time_s")[-1] == 5
    assert track("live", "NEW", "altitude_ft")[[0, 15, -1]] == pytest.approx([35_000, 35_500, 36_000], abs=0.1)
    assert summary_of("live")["commands_missed"] == 0


def test_bad_commands_from_outside_are_refused_counted_and_change_nothing(graph):
    launcher = graph.launch(*SHORT)
    graph.step(5)
    publisher = graph.node.create_publisher(HeadingCommand, "/aircraft/A/command", 10)
    graph.wait_until(publisher.get_subscription_count)
    for time_s, fields in [
        (5, {"heading_rad": math.nan}),
        (5, {"heading_rad": 1.0}),
        (2, {"heading_rad": 1.0}),
        (99, {"heading_rad": 1.0}),
        (5, {"heading_rad": 180.0}),
        (5, {"has_speed": True, "speed_m_s": -3.0}),
        (5, {"intent_time_s": [9.0, 10.0], "intent_east_m": [1.0]}),
    ]:
        command = HeadingCommand(**fields)
        command.header.stamp.sec = time_s
        publisher.publish(command)
    publisher.wait_for_all_acked()
    bundles = graph.node.create_publisher(CommandBundle, "/_bundles/commands", 10)
    graph.wait_until(bundles.get_subscription_count)
    bundles.publish(CommandBundle(source="planner_host_0", address=[1], orders=b"not records"))
    graph.wait_until(lambda: "a bundle of commands is ignored" in graph.output)
    graph.resume()
    graph.finish(launcher)
    assert summary_of("live")["commands_refused"] == {"not_finite": 1, "stale": 2, "impossible": 3, "unassigned": 1}
    assert summary_of("live")["commands_missed"] == 0


def test_real_time_keeps_its_pace_and_pauses(graph):
    clock, score = graph.listen(Clock, "/clock", latched=True), graph.listen(Score, "/score", latched=True)
    graph.launch("two_aircraft", "--rate", 10)
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= 2)
    first, began_s = clock[-1].clock.sec, time.monotonic()
    graph.wait_until(lambda: clock[-1].clock.sec >= first + 30)
    assert time.monotonic() - began_s == pytest.approx(3, abs=1)
    assert not graph.call(Step, "/airspace/step").success

    graph.call(SetBool, "/airspace/pause", data=True)
    graph.wait_until(lambda: sum(message.paused for message in score) >= 3)
    assert len({message.header.stamp.sec for message in score if message.paused}) == 1
    graph.resume()
    graph.wait_until(lambda: clock[-1].clock.sec >= first + 45)


def test_the_rate_changes_in_a_run_and_a_bad_one_is_refused(graph):
    def set_to(value, name="rate"):
        parameter = Parameter(name, value=value).to_parameter_msg()
        return graph.call(SetParameters, "/airspace/set_parameters", parameters=[parameter]).results[0]

    clock, run = graph.listen(Clock, "/clock", latched=True), graph.listen(Run, "/run", latched=True)
    launcher = graph.launch("two_aircraft", "--rate", 1)
    graph.wait_until(lambda: clock and clock[-1].clock.sec >= 1)
    assert [set_to(wrong).successful for wrong in (-1.0, 1e9, math.nan, "fast", True)] == [False] * 5
    assert not set_to(5, "seed").successful
    assert set_to(10).successful
    first, began_s = graph.wait_until(lambda: run[-1].rate == 10 and clock[-1].clock.sec), time.monotonic()
    graph.wait_until(lambda: clock[-1].clock.sec >= first + 30)
    assert time.monotonic() - began_s == pytest.approx(3, abs=1)
    assert set_to("max").successful
    graph.finish(launcher)
    summary = summary_of("live")
    assert [change["rate"] for change in summary["live"]["rate_changes"]] == [10, "max"]
    assert (summary["arrived"], summary["near_misses"], summary["live"]["wall_s"] < 60) == (2, 0, True)


def test_a_carried_node_answers_for_its_parameters_before_a_tool_gives_up(graph):
    graph.launch(*SHORT)
    graph.step(1)
    for node in ("A/aircraft", "B/planner"):
        began_s = time.monotonic()
        assert "use_sim_time" in graph.call(ListParameters, f"/aircraft/{node}/list_parameters").result.names
        assert time.monotonic() - began_s < 4  # `ros2 param list` waits 5 s.
