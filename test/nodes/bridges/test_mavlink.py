"""The MAVLink bridge, with pymavlink's own connections and parser as the autopilot."""

import copy
import math
import os
import time

import pytest
from air_sat.msg import Motion, Targets
from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mav

from air_sat_nodes.ros import qos
from bridge_bench import FLIGHTS, SPEED_M_S, UP_M, Bench, on_globe

REAL = 0x4B1815
HEADING = 43_002


class Autopilot:
    """Answers as ArduPlane's source says: it streams when asked, repeats its traffic, and steers only in GUIDED."""

    def __init__(self, link):
        self.link, self.mav = link, mav.MAVLink(link, 7, 1)
        self.guided, self.heard, self.streams = False, [], set()
        self._due_s, self._fixes = 0.0, 0

    def run(self):
        while data := self.link.recv(4_096):
            for message in self.mav.parse_buffer(data) or ():
                self._answer(message)
        if time.monotonic() >= self._due_s:
            self._due_s, self._fixes = time.monotonic() + 0.1, self._fixes + 1
            self.mav.heartbeat_send(mav.MAV_TYPE_FIXED_WING, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, 0, 4)
            payload = mav.MAVLink(self.link, 7, mav.MAV_COMP_ID_GIMBAL)
            payload.heartbeat_send(mav.MAV_TYPE_GIMBAL, mav.MAV_AUTOPILOT_GENERIC, 0, 0, 4)
            payload.global_position_int_send(0, 10, 10, 0, 0, 0, 0, 0, 0)
            mav.MAVLink(self.link, 8, 1).global_position_int_send(0, 10, 10, 0, 0, 0, 0, 0, 0)
            if 33 in self.streams:
                self.mav.global_position_int_send(0, 601_000_000, 81_000_000, 1_200_500, 0, 0, -2_500, -150, 9_000)
            if 246 in self.streams:
                place = (602_000_000 + 100 * self._fixes, 82_000_000, 0, 900_000)
                self.mav.adsb_vehicle_send(REAL, *place, 4_500, 6_000, -200, b"SWR12", 1, 2, 0b1001_1111, 0)

    def got(self, kind, **fields):
        self.run()
        return [m for m in self.heard if m.get_type() == kind and fields.items() <= m.to_dict().items()]

    def _answer(self, message):
        self.heard.append(message)
        if message.get_type() == "COMMAND_LONG" and message.command == mav.MAV_CMD_SET_MESSAGE_INTERVAL:
            self.streams.add(message.param1)
            self.mav.command_ack_send(message.command, mav.MAV_RESULT_ACCEPTED)
        elif message.get_type() == "COMMAND_INT":
            self.mav.command_ack_send(
                message.command, mav.MAV_RESULT_ACCEPTED if self.guided else mav.MAV_RESULT_FAILED
            )
        elif message.get_type() == "ADSB_VEHICLE":
            echo = copy.copy(message)
            echo.lat += len(self.heard)  # As if it moved, which a track needs to be believed.
            self.mav.send(echo)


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


def test_an_autopilot_on_udp_is_followed_told_of_traffic_and_steered(graph):
    bench, motions = Bench(graph), graph.listen(Motion, "/aircraft/A/motion")
    bench.fly(compliant=["A"])
    target(bench, 0.0)
    bench.start("mavlink", aircraft="A", port=0, system_id=7, send_commands=True, max_bank_deg=45)
    link = mavutil.mavudp(f"127.0.0.1:{bench.port_of('mavlink')}", input=False)
    link.port.bind(("127.0.0.1", 0))
    assert bench.status("mavlink")["text"].startswith("nothing from system 7")
    plane = Autopilot(link)

    def until(condition):
        return graph.wait_until(lambda: plane.run() or condition())

    motion = until(lambda: motions)[0]
    assert (motion.geodetic, motion.header.stamp.sec, motion.header.stamp.nanosec) == (True, 0, 0)
    assert (motion.latitude_deg, motion.longitude_deg, motion.up_m) == (60.1, 8.1, 1_200.5)
    assert (motion.speed_m_s, motion.track_deg, motion.climb_m_s) == (25, 270, 1.5)

    command = until(lambda: target(bench, 123.0) or plane.got("COMMAND_INT"))[0]
    assert (command.command, command.target_system, command.target_component) == (HEADING, 7, 1)
    assert (command.param1, command.param2, command.param3) == pytest.approx((0, 123, 9.80665))
    until(lambda: bench.status("mavlink")["text"] == "heading command failed; is the vehicle in GUIDED?")

    until(lambda: len(plane.got("ADSB_VEHICLE")) >= 2)
    near, far = plane.got("ADSB_VEHICLE")[:2]
    latitude_deg, longitude_deg, track_deg = on_globe(*FLIGHTS["NEAR"][1:])
    assert (near.callsign, near.ICAO_address, far.callsign) == ("NEAR", 3, "FAR")
    assert (near.lat / 1e7, near.lon / 1e7) == pytest.approx((latitude_deg, longitude_deg), abs=1e-5)
    assert (near.altitude / 1e3, near.hor_velocity / 100) == pytest.approx((UP_M, SPEED_M_S), abs=0.01)
    assert near.heading / 100 == pytest.approx(track_deg, abs=0.02)

    real = until(lambda: bench.sighted(REAL))[0]
    assert (real.callsign, real.longitude_deg, real.up_m, real.track_deg, real.speed_m_s) == ("SWR12", 8.2, 900, 45, 60)
    assert (real.climb_m_s, 2 <= real.age_s < 15) == (-2, True)
    bench.fly(FLIGHTS | {"SWR12": (REAL, 200_100.0, 0.0)}, compliant=["A"])
    plane.guided, sent = True, len(plane.got("ADSB_VEHICLE"))
    target(bench, math.nan)
    until(lambda: target(bench, 10.0) or bench.status("mavlink")["text"] == "steering system 7")
    until(lambda: bench.status("mavlink")["echoes"] and len(plane.got("ADSB_VEHICLE")) > sent)
    assert not plane.got("ADSB_VEHICLE", ICAO_address=REAL)
    assert {sighting.address for sighting in bench.sightings} == {REAL}
    assert {motion.latitude_deg for motion in motions} == {60.1}
    assert bench.status("mavlink")["other_systems"] > 0

    bench.stop()
    graph.wait_until(lambda: plane.got("COMMAND_INT", param1=mav.HEADING_TYPE_DEFAULT))
    assert {command.param2 for command in plane.got("COMMAND_INT", param1=0)} == {123, 10}
    link.close()


def test_by_default_an_autopilot_is_followed_and_never_steered(graph):
    """On a serial port, and on a UDP link that the bridge opens."""
    bench, motions = Bench(graph), graph.listen(Motion, "/aircraft/A/motion")
    bench.fly()
    terminal, listener = Terminal(), mavutil.mavudp("127.0.0.1:0", input=True)
    common = {"aircraft": "A", "system_id": 7}
    bench.start("mavlink", "serial", link="serial", device=terminal.name, **common)
    bench.start("mavlink", "udp", link="udpout", port=listener.port.getsockname()[1], **common)
    graph.wait_until(lambda: terminal.recv(4_096))  # Until the port is set up, it would echo.
    planes = [Autopilot(terminal), Autopilot(listener)]

    def all_is_heard():
        target(bench, 90.0)
        traffic = [len(plane.got("ADSB_VEHICLE")) for plane in planes]
        return min(traffic) >= 2 and all(bench.status(name).get("well") for name in ("serial", "udp"))

    graph.wait_until(all_is_heard)
    assert [bench.status(name)["text"] for name in ("serial", "udp")] == ["following system 7"] * 2
    assert [(len(plane.got("HEARTBEAT")) > 0, plane.got("COMMAND_INT")) for plane in planes] == [(True, [])] * 2
    assert graph.wait_until(lambda: motions)[-1].up_m == 1_200.5
    assert graph.node.count_subscribers("/aircraft/A/targets") == 0
    bench.stop()
    terminal.close()
    listener.close()


def test_a_vehicle_is_steered_only_while_the_airspace_takes_its_position(graph):
    """On the whole graph. It starts on another continent, as a simulated one does by default."""
    link = mavutil.mavudp("127.0.0.1:0", input=True)
    bridge = f"mavlink aircraft=A link=udpout port={link.port.getsockname()[1]} send_commands=true"
    graph.launch("two_aircraft", "--planner", "none", "--planner-hosts", 1, "--external", "A", "--bridge", bridge)
    vehicle, commands = mav.MAVLink(link, 1, 1), []

    def at(latitude_deg, longitude_deg, condition):
        def fly():
            vehicle.heartbeat_send(mav.MAV_TYPE_FIXED_WING, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 0, 0, 4)
            place = round(latitude_deg * 1e7), round(longitude_deg * 1e7), 10_668_000
            vehicle.global_position_int_send(0, *place, 0, 0, 25_000, 0, 9_000)
            while data := link.recv(4_096):
                commands.extend(m for m in vehicle.parse_buffer(data) or () if m.get_type() == "COMMAND_INT")
            time.sleep(0.02)
            return condition()

        graph.wait_until(fly)

    at(-35.4, 149.2, lambda: "has been silent" in graph.output)
    assert (commands, "set origin.latitude_deg" in graph.output) == ([], True)
    at(46.5, 8.0, lambda: commands and commands[-1].param2 < 80)
    assert commands[-1].param2 == pytest.approx(math.degrees(math.atan2(50, 30)), abs=1)  # To (50, 0) from (0, -30).
    at(-35.4, 149.2, lambda: commands[-1].param1 == mav.HEADING_TYPE_DEFAULT)
    link.close()
