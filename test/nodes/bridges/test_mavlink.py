"""The MAVLink bridge and whole runs with it, against a model of an autopilot on pymavlink's own connections."""

import json
import math
import os
import re
from pathlib import Path

import pytest
from air_sat.msg import Fleet, Motion, Targets, VehicleStatus
from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mav
from std_srvs.srv import Trigger

from air_sat_nodes.ros import qos
from airfield import Airfield
from bridge_bench import FLIGHTS, SPEED_M_S, UP_M, Bench, on_globe
from missions import FIELD, polygon, waypoint
from support import air_sat, drone, rows, summary_of

REAL = 0x4B1815


class Terminal:
    """The far end of a pseudo-terminal, which writes a byte at a time."""

    def __init__(self):
        self._far, self._near = os.openpty()
        self.name = os.ttyname(self._near)
        os.set_blocking(self._far, False)

    def recv(self, size):
        try:
            return os.read(self._far, size)
        except BlockingIOError:
            return b""

    def write(self, data):
        for index in range(len(data)):
            os.write(self._far, data[index : index + 1])

    def close(self):
        os.close(self._far)
        os.close(self._near)


def target(bench, track_deg):
    bench.publish("/aircraft/A/targets", Targets(track_deg=track_deg), qos.STREAM)


def test_an_autopilot_on_udp_is_followed_told_of_traffic_steered_and_handed_back(graph):
    bench, motions = Bench(graph), graph.listen(Motion, "/aircraft/A/motion")
    bench.fly(compliant=["A"])
    target(bench, 0.0)
    bench.start("mavlink", aircraft="A", port=0, system_id=7, send_commands=True, max_bank_deg=45)
    link = mavutil.mavudp(f"127.0.0.1:{bench.port_of('mavlink')}", input=False)
    link.port.bind(("127.0.0.1", 0))
    assert bench.status("mavlink")["text"].startswith("nothing from system 7")
    airfield = Airfield(graph, link)
    plane, until = airfield.add("ArduPlane", system_id=7, ADSB_TYPE=0), airfield.until
    airfield.add("ArduPlane", system_id=8, at_m=9_000)
    payload = mav.MAVLink(link, 7, mav.MAV_COMP_ID_GIMBAL)

    motion = until(lambda: motions)[0]
    assert (motion.geodetic, motion.header.stamp.sec, motion.header.stamp.nanosec) == (True, 0, 0)
    assert (motion.latitude_deg, motion.longitude_deg, motion.up_m) == FIELD
    payload.heartbeat_send(mav.MAV_TYPE_GIMBAL, mav.MAV_AUTOPILOT_GENERIC, 0, 0, 4)
    payload.global_position_int_send(0, 10, 10, 0, 0, 0, 0, 0, 0)
    until(lambda: bench.status("mavlink")["text"] == "system 7 is on the ground")
    plane.take_off("pilot")
    until(lambda: motions[-1].up_m > FIELD[2])
    until(
        lambda: (
            target(bench, 123.0) or bench.status("mavlink")["text"] == "system 7 is not steered: it is in FLY_BY_WIRE_A"
        )
    )
    assert ("set ADSB_TYPE to 1" in graph.output, plane.got("COMMAND_INT")) == (True, [])

    near, far = until(lambda: plane.got("ADSB_VEHICLE")[1:] and plane.got("ADSB_VEHICLE"))[:2]
    latitude_deg, longitude_deg, track_deg = on_globe(*FLIGHTS["NEAR"][1:])
    assert (near.callsign, near.ICAO_address, far.callsign) == ("NEAR", 3, "FAR")
    assert (near.lat / 1e7, near.lon / 1e7) == pytest.approx((latitude_deg, longitude_deg), abs=1e-5)
    assert (near.altitude / 1e3, near.hor_velocity / 100) == pytest.approx((UP_M, SPEED_M_S), abs=0.01)
    assert near.heading / 100 == pytest.approx(track_deg, abs=0.02)

    def hear_an_airliner():
        place = (602_000_000 + len(plane.heard), 82_000_000, 0, 900_000)
        plane.mav.adsb_vehicle_send(REAL, *place, 4_500, 6_000, -200, b"SWR12", 1, 2, 0b1001_1111, 0)
        return bench.sighted(REAL)

    real = until(hear_an_airliner)[0]
    assert (real.callsign, real.longitude_deg, real.up_m, real.track_deg, real.speed_m_s) == ("SWR12", 8.2, 900, 45, 60)
    assert (real.climb_m_s, 2 <= real.age_s < 15) == (-2, True)
    bench.fly(FLIGHTS | {"SWR12": (REAL, 200_100.0, 0.0)}, compliant=["A"])
    plane.select(plane.modes["guided"])
    sent = len(plane.got("ADSB_VEHICLE"))
    target(bench, math.nan)
    until(lambda: target(bench, 10.0) or bench.status("mavlink")["text"] == "steering system 7")
    until(lambda: target(bench, 10.0) or (bench.status("mavlink")["echoes"] and len(plane.got("ADSB_VEHICLE")) > sent))
    assert not plane.got("ADSB_VEHICLE", ICAO_address=REAL)
    assert {sighting.address for sighting in bench.sightings} == {REAL}
    assert min(motion.latitude_deg for motion in motions) > 47
    assert bench.status("mavlink")["other_systems"] > 0
    assert plane.height_m == pytest.approx(50, abs=1)  # Those targets gave no level.

    graph.interrupt(bridge := graph.started[0])
    until(lambda: bridge.poll() is not None)
    assert (bridge.returncode, plane.history[-2:]) == (0, ["guided", "hold"])
    link.close()


def test_by_default_an_autopilot_is_followed_and_never_steered(graph, airfield):
    """On a serial port, and on a UDP link that the bridge opens."""
    bench, motions = Bench(graph), graph.listen(Motion, "/aircraft/A/motion")
    bench.fly()
    wired, common = Airfield(graph, terminal := Terminal()), {"aircraft": "A", "system_id": 7}
    bench.start("mavlink", "serial", link="serial", device=terminal.name, **common)
    bench.start("mavlink", "udp", link="udpout", port=airfield.link.port.getsockname()[1], **common)
    graph.wait_until(lambda: terminal.recv(4_096))  # Until the port is set up, it would echo.
    planes = [one.add("ArduPlane", system_id=7) for one in (wired, airfield)]
    for plane in planes:
        plane.take_off("guided")

    def all_is_heard():
        wired.run()
        target(bench, 90.0)
        traffic = [len(plane.got("ADSB_VEHICLE")) for plane in planes]
        return min(traffic) >= 2 and {bench.status(n).get("text") for n in ("serial", "udp")} == {"following system 7"}

    airfield.until(all_is_heard)
    assert [(len(plane.got("HEARTBEAT")) > 0, plane.got("COMMAND_INT")) for plane in planes] == [(True, [])] * 2
    assert graph.wait_until(lambda: motions)[-1].up_m == FIELD[2] + 50
    bench.stop()
    terminal.close()


def test_a_vehicle_enters_only_once_the_airspace_takes_its_position(graph, airfield):
    """As the bridge was released. It starts on another continent, as a simulated one does by default."""
    bridge = f"mavlink aircraft=A {airfield.keys} send_commands=true flies=heading"
    run = graph.launch("two_aircraft", "--planner", "none", "--planner-hosts", 1, "--external", "A", "--bridge", bridge)
    (plane := airfield.add("ArduPlane", at_m=5e6j)).take_off("guided")
    airfield.until(lambda: "set origin.latitude_deg" in graph.output)
    assert plane.got("COMMAND_INT") == []
    plane.at_m = 0j
    airfield.until(lambda: plane.got("COMMAND_INT", command=mav.MAV_CMD_DO_REPOSITION))
    airfield.until(lambda: re.findall("^mavlink: (.*)", graph.output, re.MULTILINE)[-1] == "steering system 1")
    airfield.wait(2)
    assert (plane.height_m, plane.speed_m_s) == pytest.approx((50, 20), abs=1)  # And not an airliner's.
    airfield.is_cut = True
    graph.interrupt(run)
    airfield.until(lambda: run.poll() is not None)
    assert (run.returncode, "COULD NOT HAND ITS VEHICLE BACK" in graph.output) == (1, True)
    flights = {row["id"]: float(row["start_s"]) for row in rows("live/flights.csv")}
    assert flights["A"] > flights["B"] == 0


def test_two_vehicles_with_no_scenario_fly_from_take_off_to_landing_and_keep_apart(graph, airfield):
    fence = polygon((-300, -300), (300, -300), (300, 900), (-300, 900))
    wing = airfield.add("ArduPlane", [waypoint(0, 700, 50)], fence)
    quad = airfield.add("PX4 multicopter", [waypoint(0, -200, 50)], system_id=2, at_m=420j)
    fleets = graph.listen(Fleet, "/fleet")
    run = graph.launch("--planner-hosts", 1, "--autopilot", f"WING:1+QUAD:2 {airfield.keys} take_over=true")
    airfield.until(lambda: "system 1 is on the ground; system 2 is on the ground" in graph.output)
    airfield.until(lambda: "airspace: ready" in graph.output)
    assert not fleets
    wing.take_off()
    airfield.until(lambda: fleets and any(fleets[-1].intent_length))
    assert (fleets[-1].id, fleets[-1].intent_north_m[-1]) == (["WING"], pytest.approx(700, abs=20))
    quad.at_m, quad.height_m = wing.at_m + 420j, 50.0
    quad.take_off()
    quad.velocity = -10j
    airfield.until(lambda: wing.at_m.imag > quad.at_m.imag + 60 and {wing.history[-1], quad.history[-1]} == {"mission"})
    wing.land()
    quad.land()
    airfield.until(lambda: run.poll() is not None)
    summary = summary_of("live")
    assert (run.returncode, summary["arrived"], summary["near_misses"]) == (0, 2, 0), graph.output
    assert sum(one["take_overs"] for one in summary["live"]["vehicles"].values()) >= 1
    assert {"vehicle_taken_over", "vehicle_handed_back"} <= {row["kind"] for row in rows("live/events.csv")}
    assert graph.output.count("airspace: ready") == 1
    assert not wing.got("ADSB_VEHICLE")  # On one link, each would hear of itself.


def test_a_swapped_drone_that_its_pilot_takes_stops_broadcasting_its_plan_and_is_counted(graph, airfield):
    flights = [drone("A", (100, 0), (100, 3_000), altitude_m=50), drone("B", (900, 0), (900, 3_000))]
    sky = {"version": 1, "step_s": 0.25, "minima": {"separation_m": 30}, "flights": flights}
    Path("sky.yaml").write_text(json.dumps(sky))
    (quad := airfield.add("ArduCopter")).take_off("guided")
    fleets, statuses = graph.listen(Fleet, "/fleet"), graph.listen(VehicleStatus, "/aircraft/A/status", latched=True)
    run = graph.launch("sky.yaml", "--planner-hosts", 1, "--autopilot", f"A {airfield.keys} send_commands=true")

    def shows(is_compliant):
        fleet = fleets[-1] if fleets else Fleet()
        return fleet.id == ["A", "B"] and fleet.compliant[0] == bool(fleet.intent_length[0]) == is_compliant

    airfield.until(lambda: shows(True) and statuses[-1].conduct == VehicleStatus.STEERED)
    assert (fleets[-1].east_m[0], fleets[-1].up_m[0]) == pytest.approx((100, 50), abs=2)
    quad.select(quad.modes["pilot"])
    airfield.until(lambda: shows(False))
    quad.select(quad.modes["guided"])
    airfield.wait(1.5)
    assert (shows(False), statuses[-1].reason) == (True, "its pilot has selected LOITER")
    assert graph.call(Trigger, "/mavlink/allow_steering").success
    airfield.until(lambda: shows(True) and statuses[-1].conduct == VehicleStatus.STEERED)
    graph.interrupt(run)
    airfield.until(lambda: run.poll() is not None)
    assert (run.returncode, quad.history[-1], "is handed back, and is in BRAKE" in graph.output) == (130, "hold", True)
    assert summary_of("live")["live"]["vehicles"]["A"]["not_following_s"] > 1
    assert {row["id"]: row["compliant"] for row in rows("live/flights.csv")} == {"A": "false", "B": "true"}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("port=1", "begin with an id for its flight"),
        ("A:1+B:1", "each needs an id and a system id of its own"),
        ("A:x", "put a system id from 1 to 255"),
        ("A flies=up", "'up' is not one of heading, speed, level"),
        ("A send_commands=true", "it has no such flight"),
        ("=A", "begin with an id"),
        ("'A/B'", "cannot be an id"),
    ],
)
def test_a_mistake_is_named_before_any_vehicle_is_waited_for(words, said):
    done = air_sat("launch", "--autopilot", words, timeout=60)
    assert (done.returncode, said in done.stderr) == (2, True), done.stderr
