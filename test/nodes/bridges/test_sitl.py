"""Whole flights of a real ArduPlane and ArduCopter, in 8 m/s of wind and in real time.

They run where AIR_SAT_ARDUPLANE and AIR_SAT_ARDUCOPTER name the SITL programs. With `-rP` each prints its figures.
"""

import json
import socket
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mav

from missions import FIELD, land, polygon, speed, takeoff, waypoint
from sitl import WIND_M_S, Sitl
from support import FOOT, NMI, rows, summary_of

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

HEIGHT_M = {"plane": 80.0, "copter": 40.0}
LEG_EAST_M = {"plane": -500.0, "copter": 0.0}
MISSIONS = {
    "plane": [
        *(takeoff(40), speed(0, 20), waypoint(-500, 0, 80), waypoint(-500, 1_200, 80)),
        *(waypoint(500, 500, 60), waypoint(600, 0, 40), land(0, 0)),
    ],
    "copter": [takeoff(40), speed(1, 7), waypoint(0, 500, 40), waypoint(150, 500, 20), land(150, 500)],
}
"""Each has a long leg to the north, across the wind."""
MEETING = {"plane": (60.0, 600.0), "copter": (55.0, 250.0)}
"""About when after take-off it is how far north, on that leg."""
FENCE = polygon((-1_000, -400), (1_000, -400), (1_000, 1_600), (-1_000, 1_600))
KINDS = pytest.mark.parametrize("kind", ["plane", "copter"])


@pytest.fixture
def port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def vehicles(port):
    started = []

    def start(kind, **more):
        started.append(Sitl(kind, port, FENCE_ENABLE=1, FENCE_TYPE=4, **more))
        return started[-1]

    yield start
    for vehicle in started:
        vehicle.close()
        print(vehicle.kind, vehicle.modes, [text for text in vehicle.texts if "air_sat" in text])


def intruder(kind):
    """A light aircraft that comes down the leg, head on and at its level."""
    (meeting_s, north_m), east_m, up_m = MEETING[kind], LEG_EAST_M[kind], FIELD[2] + HEIGHT_M[kind]
    track = [
        {"time_s": time_s, "at_m": [east_m, north_m + 30.0 * (meeting_s - time_s)], "altitude_m": up_m}
        for time_s in range(round(meeting_s) + 40)
    ]
    return {"recorded": [{"id": "CESSNA", "rows": track}]}


def drones(kind):
    """Three that come down the leg in turn, and two that cross it."""
    (meeting_s, north_m), east_m, up_m = MEETING[kind], LEG_EAST_M[kind], FIELD[2] + HEIGHT_M[kind]
    ways = [((0, 1), -10), ((0, 1), 0), ((0, 1), 12), ((1, 0), -2), ((-1, 0.5), 6)]
    flights = [
        {
            "id": f"D{number}",
            "vehicle": "multirotor" if number % 2 else "fixed_wing_drone",
            "origin_m": [east_m + 400 * east, north_m + 400 * north],
            "destination_m": [east_m - 300 * east, north_m - 300 * north],
            "altitude_m": up_m,
            "speed_m_s": 14 if number % 2 else 18,
            "start_s": meeting_s - 28 + later_s,
        }
        for number, ((east, north), later_s) in enumerate(ways, 1)
    ]
    return {"flights": flights}


def launch(graph, traffic, *autopilots):
    sky = {
        "version": 1,
        "step_s": 0.2,
        "origin": {"latitude_deg": FIELD[0], "longitude_deg": FIELD[1]},
        "minima": {"separation_m": 50, "vertical_m": 15},
        "wind": {"from_deg": 270, "speed_m_s": WIND_M_S},
    }
    Path("sky.yaml").write_text(json.dumps(sky | traffic))
    flags = [word for text in autopilots for word in ("--autopilot", text)]
    launcher = graph.launch(*["sky.yaml"] * bool(traffic), "--planner-hosts", 1, *flags)
    graph.wait_until(lambda: "is on the ground" in graph.output and "airspace: ready" in graph.output, 400)
    return launcher


def fly(graph, vehicles, port, kind, traffic, keys="take_over=true"):
    (vehicle := vehicles(kind)).prepare(MISSIONS[kind], FENCE)
    launcher = launch(graph, traffic, f"UAV port={port} {keys}")
    vehicle.arm()
    return vehicle, launcher


def in_mid_manoeuvre(graph, vehicles, port, kind):
    vehicle, launcher = fly(graph, vehicles, port, kind, intruder(kind))
    graph.wait_until(lambda: vehicle.mode == "GUIDED", 120)
    time.sleep(3)
    assert vehicle.mode == "GUIDED"
    return vehicle, launcher


def finish(graph, launcher, status=0):
    graph.wait_until(lambda: launcher.poll() is not None, 420)
    print(graph.output)
    assert launcher.returncode == status
    return summary_of("live")


def closest(name):
    """Of any other aircraft, in minima: the greater of the horizontal and the vertical share. From the tracks alone."""
    by_time = {}
    for row in rows("live/tracks.csv"):
        place = float(row["east_nmi"]) * NMI, float(row["north_nmi"]) * NMI, float(row["altitude_ft"]) * FOOT
        by_time.setdefault(row["time_s"], {})[row["id"]] = np.array(place)
    offsets_m = [at - sky[name] for sky in by_time.values() if name in sky for n, at in sky.items() if n != name]
    least, aside_m, above_m = min((max(np.hypot(x, y) / 50, abs(z) / 15), np.hypot(x, y), z) for x, y, z in offsets_m)
    print(f"{name}: closest {least:.2f} minima: {aside_m:.0f} m aside and {abs(above_m):.0f} m in height")
    return least


def check_flown(summary, vehicle, name, mission):
    """To the end of its mission, which it has back, with no loss of separation."""
    assert closest(name) >= 1
    assert (summary["near_misses"], summary["status"]) == (0, "complete")
    flight = next(row for row in rows("live/flights.csv") if row["id"] == name)
    print(name, summary["live"]["vehicles"][name], f"{flight['end_s']} s, {flight['delay_s']} s late")
    assert (flight["outcome"], flight["compliant"]) == ("arrived", "true")
    assert summary["live"]["vehicles"][name]["commands_refused"] == 0
    assert (vehicle.mode, set(vehicle.modes[vehicle.modes.index("AUTO") :]) - {"GUIDED"}) == ("AUTO", {"AUTO"})
    assert any(text.startswith(f"Mission: {len(mission)} Land") for text in vehicle.texts)
    assert not any("breach" in text.lower() for text in vehicle.texts)


@KINDS
@pytest.mark.parametrize("flies", ["heading+speed+level", "heading"])
@pytest.mark.parametrize("traffic", [intruder, drones])
def test_a_mission_is_flown_among_traffic(graph, vehicles, port, kind, traffic, flies):
    vehicle, launcher = fly(graph, vehicles, port, kind, traffic(kind), f"take_over=true flies={flies}")
    check_flown(finish(graph, launcher), vehicle, "UAV", MISSIONS[kind])
    assert "GUIDED" in vehicle.modes or traffic is drones


@pytest.mark.parametrize("traffic", [intruder, drones])
def test_a_copter_that_cannot_make_its_speed_against_the_wind_keeps_clear(graph, vehicles, port, traffic):
    mission = [takeoff(40), waypoint(0, 500, 40), waypoint(100, 500, 20), land(100, 500)]
    (vehicle := vehicles("copter", SIM_WIND_DIR=0)).prepare(mission, FENCE)
    launcher = launch(graph, traffic("copter"), f"UAV port={port} take_over=true flies=heading+speed")
    vehicle.arm()
    check_flown(finish(graph, launcher), vehicle, "UAV", mission)


def test_two_vehicles_on_one_link_keep_clear_of_each_other_with_no_scenario(graph, vehicles, port):
    plane, copter = vehicles("plane"), vehicles("copter", system_id=2, at_m=(-500, 800))
    head_on = [takeoff(80), speed(1, 7), waypoint(-500, 400, 80), waypoint(-400, 400, 20), land(-400, 400)]
    plane.prepare(MISSIONS["plane"], FENCE)
    copter.prepare(head_on, FENCE)
    launcher = launch(graph, {}, f"WING:1+QUAD:2 port={port} take_over=true")
    copter.arm()
    plane.arm()
    summary = finish(graph, launcher)
    check_flown(summary, plane, "WING", MISSIONS["plane"])
    check_flown(summary, copter, "QUAD", head_on)
    assert "GUIDED" in plane.modes + copter.modes


@KINDS
def test_advice_alone_changes_nothing_and_so_separation_is_lost(graph, vehicles, port, kind):
    vehicle, launcher = fly(graph, vehicles, port, kind, intruder(kind), keys="")
    graph.wait_until(lambda: "Clear of conflict" in vehicle.texts, 150)
    graph.interrupt(launcher)
    summary = finish(graph, launcher, 130)
    print(advice := [text for text in vehicle.texts if "o'clock" in text or "track" in text])
    assert (closest("UAV") < 1, summary["near_misses"], "GUIDED" in vehicle.modes) == (True, 1, False)
    assert {"TRAFFIC", "Avoid"} <= {text.split()[0] for text in advice}


@KINDS
def test_ctrl_c_hands_it_back(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    began_s = time.monotonic()
    graph.interrupt(launcher)
    graph.wait_until(lambda: vehicle.mode == "AUTO", 5)
    print(f"back in {time.monotonic() - began_s:.2f} s")
    finish(graph, launcher, 130)
    assert "system 1 is handed back, and is in AUTO" in graph.output
    graph.wait_until(
        lambda: any(text.startswith(f"Mission: {len(MISSIONS[kind])} Land") for text in vehicle.texts), 240
    )


@KINDS
def test_a_pilot_who_takes_over_keeps_it(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    vehicle.select(hold := "LOITER" if kind == "plane" else "BRAKE")
    time.sleep(6)
    vehicle.select("AUTO")  # With the intruder still to come.
    time.sleep(25)
    graph.interrupt(launcher)
    summary = finish(graph, launcher, 130)
    assert vehicle.modes[-3:] == ["GUIDED", hold, "AUTO"]
    assert f"system 1 is not steered: its pilot has selected {hold}" in graph.output
    assert summary["live"]["vehicles"]["UAV"]["not_following_s"] > 28
    assert [row["compliant"] for row in rows("live/flights.csv") if row["id"] == "UAV"] == ["false"]


@KINDS
def test_a_failsafe_keeps_it(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    vehicle.set("FS_LONG_ACTN", 1)
    vehicle.set("SIM_RC_FAIL", 1)
    graph.wait_until(lambda: vehicle.mode == "RTL", 20)
    vehicle.set("SIM_RC_FAIL", 0)
    time.sleep(10)
    graph.interrupt(launcher)
    finish(graph, launcher, 130)
    assert vehicle.mode == "RTL"
    assert "system 1 is not steered: it has had a failsafe" in graph.output


@KINDS
def test_on_a_cut_link_it_waits_nearby_and_is_handed_back_when_that_is_mended(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    vehicle.is_cut, first = True, len(vehicle.places_m)
    time.sleep(50)
    gone_m = np.abs(np.array(vehicle.places_m[first:]) - vehicle.places_m[first])
    print(f"at most {gone_m.max():.0f} m from where it was cut")
    assert (vehicle.mode, gone_m.max() < {"plane": 450, "copter": 60}[kind]) == ("GUIDED", True)
    assert "HAS NOT BEEN HANDED BACK" in graph.output
    vehicle.is_cut, began_s = False, time.monotonic()
    graph.wait_until(lambda: vehicle.mode == "AUTO", 40)
    print(f"back in {time.monotonic() - began_s:.2f} s")
    assert finish(graph, launcher)["arrived"] == 1


@KINDS
def test_a_run_that_ends_on_a_cut_link_fails_loudly(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    vehicle.is_cut = True
    graph.interrupt(launcher)
    finish(graph, launcher, 1)
    assert "COULD NOT HAND ITS VEHICLE BACK" in graph.output


@KINDS
def test_a_bridge_that_is_killed_is_started_again_and_hands_it_back(graph, vehicles, port, kind):
    vehicle, launcher = in_mid_manoeuvre(graph, vehicles, port, kind)
    next(child for child in psutil.Process(launcher.pid).children() if "mavlink" in child.cmdline()).kill()
    began_s = time.monotonic()
    graph.wait_until(lambda: vehicle.mode == "AUTO", 90)
    print(f"back in {time.monotonic() - began_s:.2f} s")
    graph.interrupt(launcher)
    finish(graph, launcher, 130)


def test_one_argument_swaps_a_simulated_drone_for_a_real_one(graph, vehicles, port):
    (vehicle := vehicles("copter", WPNAV_SPEED=700, WPNAV_SPEED_UP=500)).prepare([])
    vehicle.arm("GUIDED")
    vehicle.command(mav.MAV_CMD_NAV_TAKEOFF, 0, 0, 0, 0, 0, 0, 100)
    graph.wait_until(lambda: vehicle.last["GLOBAL_POSITION_INT"].relative_alt > 98_000)
    launcher = graph.launch("drone_crossing", "--autopilot", f"AC001 port={port} send_commands=true")
    summary = finish(graph, launcher)
    assert (summary["arrived"], summary["near_misses"], vehicle.modes[-2:]) == (12, 0, ["GUIDED", "BRAKE"])
    assert abs(vehicle.places_m[-1]) == pytest.approx(600, abs=20)
