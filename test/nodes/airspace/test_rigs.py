"""Outside nodes in the loop, on the whole graph."""

import math
import re
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from air_sat.msg import AircraftState, Capabilities, Fleet, Motion, Ownship, Sighting, Targets, Traffic
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data

from air_sat_nodes.airspace.latency import Histogram
from support import FOOT, KNOT, NMI, REPOSITORY, drone, flight, rows, scenario_file, summary_of, track


def from_the_guide(name):
    (code,) = re.findall(rf"```python\n(# {name}\n.*?)```", (REPOSITORY / "docs/guide/rigs.md").read_text(), re.DOTALL)
    Path(name).write_text(code)
    return sys.executable, name


def turn_rates_deg_s(name):
    return np.abs(np.diff(np.unwrap(track("live", name, "heading_deg"), period=360)))


def test_the_jsbsim_airliner_crosses_the_choke_point(graph):
    diagnostics = graph.listen(DiagnosticArray, "/diagnostics")

    def banks_deg():
        values = (value for array in diagnostics for status in array.status for value in status.values)
        return [float(value.value) for value in values if value.key == "most_bank_deg"]

    launcher = graph.launch("choke_point", "--rate", "max", "--bridge", "jsbsim aircraft=AC001")
    graph.wait_until(banks_deg)
    (rig,) = (child for child in psutil.Process(launcher.pid).children() if "__node:=jsbsim" in child.cmdline())
    assert not {connection.laddr.port for connection in rig.net_connections()} & {5137, 5139}
    graph.finish(launcher)

    summary = summary_of("live")
    assert (summary["arrived"], summary["near_misses"], summary["live"]["gaps"]) == (12, 0, [])
    assert 10 < banks_deg()[-1] <= 30
    speed_m_s = track("live", "AC001", "speed_kt")[1:] * KNOT
    assert speed_m_s == pytest.approx(450 * KNOT, rel=0.01)
    assert np.degrees(np.arctan(np.radians(turn_rates_deg_s("AC001")) * speed_m_s / 9.80665)).max() <= 30


def test_the_guides_nodes_are_waited_for_in_lockstep_and_may_restart(graph):
    scenario_file(flight("A", (-15, 0), (15, 0)), flight("B", (0, -15), (0, 15)))
    launcher = graph.launch("scenario.yaml", "--rate", "max", "--paused", "--external", "A", "--external", "B:planner")
    nodes = [graph.start(*from_the_guide(name)) for name in ("rig.py", "planner.py")]
    graph.step(30)
    for node in nodes:
        node.kill()
    graph.resume()
    for name in ("rig.py", "planner.py"):
        graph.start(*from_the_guide(name))
    graph.finish(launcher)

    summary = summary_of("live")
    assert (summary["arrived"], summary["near_misses"], summary["commands_missed"], summary["live"]["gaps"]) == (
        2,
        0,
        0,
        [],
    )
    assert turn_rates_deg_s("A").max() == pytest.approx(2, abs=0.01)
    assert turn_rates_deg_s("B").max() == pytest.approx(5, abs=0.01)
    assert summary["live"]["latency"]["aircraft"]["B"]["commands"] == len(track("live", "B", "time_s")) - 2


def test_the_guides_robot_joins_with_no_type_of_ours(graph):
    scenario_file(flight("B", (0, -15), (0, 15)), flight("A", (-15, 0), (15, 0), entry_altitude_ft=34_500))
    command = from_the_guide("robot.py")
    assert "air_sat" not in Path("robot.py").read_text()
    graph.start(*command)
    graph.finish(graph.launch("scenario.yaml", "--rate", "max", "--external", "A"))
    summary = summary_of("live")
    assert (summary["arrived"], summary["near_misses"], summary["live"]["gaps"]) == (2, 0, [])
    assert (summary["live"]["motions_refused"], track("live", "A", "altitude_ft")[-1]) == (0, pytest.approx(35_000))
    assert 1 < turn_rates_deg_s("A").max() <= 5.001


def test_a_rig_gets_the_commands_that_it_has_declared_and_hovers_at_ten_steps_a_second(graph):
    declared = {"SILENT": {}, "WRITTEN": {"flies": "heading+level"}, "SPOKEN": {"flies": ["level"]}}
    rigs = [drone(name, (0, 99 * n), (900, 99 * n), **more) for n, (name, more) in enumerate(declared.items())]
    scenario_file(*rigs, step_s=0.1, minima={"separation_m": 20})
    commands = (f"--set=planner.{key}" for key in ("heading_rad=1", "speed_m_s=0", "up_m=50"))
    options = ("--planner", "own_planners:Fixed", *commands, *(f"--external={name}" for name in declared))
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    graph.node.create_publisher(Capabilities, "/aircraft/SPOKEN/capabilities", latched).publish(
        Capabilities(speed=True)
    )
    last = {}
    for place, name in enumerate(declared):
        motions = graph.node.create_publisher(Motion, f"/aircraft/{name}/motion", 10)

        def hover(targets, name=name, motions=motions, north_m=99.0 * place):
            last[name] = (targets.heading_rad, targets.speed_m_s, targets.up_m)
            motions.publish(Motion(north_m=north_m, up_m=100.0))

        graph.node.create_subscription(Targets, f"/aircraft/{name}/targets", hover, latched)
    ownships = graph.listen(Ownship, "/aircraft/SILENT/ownship", latched=True)
    launcher = graph.launch("scenario.yaml", "--rate", "max", "--paused", "--planner-hosts", 1, *options)
    assert graph.step(3) == pytest.approx(0.3)
    graph.wait_until(lambda: graph.step(1) and last["SPOKEN"][0] != 1 and ownships)
    graph.interrupt(launcher)
    graph.finish(launcher, 130)
    assert last == {"SILENT": (1, 0, 50), "WRITTEN": (1, pytest.approx(12), 50), "SPOKEN": (0, 0, pytest.approx(100))}
    assert (ownships[0].ignores_heading, ownships[0].ignores_speed, ownships[0].ignores_level) == (False, True, True)
    assert set(track("live", "SILENT", "speed_kt")[1:]) == {0}


@pytest.mark.slow
def test_the_jsbsim_airliner_crabs_into_the_scenarios_wind(graph):
    crossing = flight("A", (-20, 0), (20, 0), speed_kt=420), flight("B", (0, -15), (0, 20), speed_kt=420)
    scenario_file(*crossing, wind={"from_deg": 0, "speed_kt": 100}, step_s="1/3")
    graph.finish(graph.launch("scenario.yaml", "--rate", "max", "--bridge", "jsbsim aircraft=A"))
    summary = summary_of("live")
    assert (summary["arrived"], summary["near_misses"], summary["live"]["gaps"]) == (2, 0, [])
    assert track("live", "A", "speed_kt")[:9] == pytest.approx(math.sqrt(420**2 - 100**2), abs=3)
    assert "rig_jumped" not in Path("live/events.csv").read_text()


def test_a_ground_planners_alerts_and_rows_are_kept_for_an_aircraft_that_it_does_not_steer(graph):
    scenario_file(*(flight(name, (0, 20 * n), (50, 20 * n)) for n, name in enumerate("ABC")), duration_s=3)
    graph.start(*from_the_guide("planner.py"))
    arguments = ("--planner", "own_planners:Logbook", "--external", "B:planner", "--rate", "max", "--no-tracks")
    graph.finish(graph.launch("scenario.yaml", *arguments))
    for table in ("live/events.csv", "live/planner/log.csv"):
        assert [(row["time_s"], row["id"]) for row in rows(table)] == [(t, name) for t in "012" for name in "ABC"]


def test_in_real_time_a_rig_joins_late_and_falls_silent_and_a_real_aircraft_is_heard(graph):
    scenario_file(flight("A", (-15, 0), (900, 0)), flight("B", (0, -15), (0, 900)))
    fleets, states = graph.listen(Fleet, "/fleet", latched=True), graph.listen(AircraftState, "/aircraft/A/state")
    traffic = graph.listen(Traffic, "/aircraft/B/traffic")
    motions = graph.node.create_publisher(Motion, "/aircraft/A/motion", qos_profile_sensor_data)
    sightings = graph.node.create_publisher(Sighting, "/sightings", 10)
    launcher = graph.launch(
        "scenario.yaml", "--rate", 10, "--external", "A", "--planner", "none", "--set", "link.range_nmi=1000"
    )
    graph.wait_until(
        lambda: "has been silent" in graph.output and fleets and list(fleets[-1].extrapolated) == [True, False]
    )

    def publish_until(condition):
        motions.publish(Motion(east_m=math.nan))
        motions.publish(
            Motion(geodetic=True, latitude_deg=47.0, longitude_deg=8.0, up_m=3000.0, track_deg=180.0, speed_m_s=50.0)
        )
        real = {"latitude_deg": 47.5, "longitude_deg": 8.0, "up_m": 9000.0, "track_deg": 90.0, "speed_m_s": 200.0}
        sightings.publish(Sighting(address=0x4B1815, callsign="SWR12", **real))
        sightings.publish(Sighting(address=0x7C0001, **real | {"latitude_deg": -35.0}))
        return condition()

    graph.wait_until(
        lambda: publish_until(
            lambda: (
                not fleets[-1].extrapolated[0]
                and traffic
                and 0x4B1815 in traffic[-1].address
                and states[-1].up_m == 3000
            )
        )
    )
    assert (states[-1].east_m, states[-1].heading_rad) == pytest.approx((0, -math.pi / 2), abs=1e-6)
    assert -150 <= states[-1].north_m <= 0
    graph.wait_until(lambda: fleets[-1].extrapolated[0])
    graph.wait_until(lambda: "SWR12" not in fleets[-1].id)
    graph.interrupt(launcher)
    graph.finish(launcher, 130)

    live = summary_of("live")["live"]
    assert (live["gaps"][0]["from_s"], live["gaps"][0]["until_s"] > 2, live["gaps"][-1]["until_s"]) == (0, True, None)
    kinds = [row["kind"] for row in rows("live/events.csv")]
    assert (kinds[0], set(kinds), kinds[-1]) == ("rig_silent", {"rig_silent", "rig_back", "rig_jumped"}, "rig_silent")
    assert np.diff(track("live", "A", "north_nmi"))[-20:] == pytest.approx(-50 / NMI, abs=2e-6)
    assert track("live", "SWR12", "north_nmi") == pytest.approx(30, abs=0.1)
    assert track("live", "SWR12", "altitude_ft") == pytest.approx(9000 / FOOT, abs=0.1)
    assert (live["real_aircraft"], list(live["sightings_ignored"]), live["motions_refused"] > 0) == (
        1,
        ["too_far"],
        True,
    )


def test_percentiles_are_by_nearest_rank_to_one_per_cent():
    histogram = Histogram()
    for milliseconds in range(1, 1001):
        histogram.add(milliseconds / 1000)
    figures = histogram.figures()
    for key, exact in (("median_ms", 500), ("p99_ms", 990), ("max_ms", 1000)):
        assert exact <= figures[key] <= 1.01 * exact
