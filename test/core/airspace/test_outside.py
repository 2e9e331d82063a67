"""Aircraft that a rig or the real world moves."""

import math
import socket
from pathlib import Path

import psutil
import pytest

from air_sat_core import InputError, prepare
from air_sat_core.model.fix import Fix
from air_sat_core.report.digest import digest
from air_sat_core.rig.airliner import Airliner, Place
from air_sat_core.rig.autopilot import Setting
from air_sat_core.simulation.batch import decider
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.bringup.handover import read_assignments, split_words
from air_sat_nodes.bringup.processes import other_processes
from support import FOOT, KNOT, NMI, flight, rows, scenario_file, track

LEVEL_M, SPEED_M_S = 35_000 * FOOT, 500 * KNOT


def fly_with(before_each_step, *flights, planner="satisficing-intent", out=None):
    setup = prepare(scenario_file(*flights), planner)
    world, decide = World(setup, out), decider(setup)
    while not world.is_over:
        decisions = decide(world.time_s, world.states)
        after_step = before_each_step(world)
        world.step(decisions.orders, world.accept(decisions.orders))
        if after_step:
            after_step()
    return world.close("complete")


@pytest.mark.parametrize("planner", ["satisficing-intent", "satisficing-full", "satisficing-simplified"])
@pytest.mark.parametrize("silent", [1, 2])
def test_a_silent_rig_goes_straight_on_and_is_avoided_whatever_its_rank(planner, silent):
    flights = flight("A", (-50, 0), (50, 0), delay_s=600), flight("B", (0, -50), (0, 50))
    entry = Fix(
        0, *((-50 * NMI, 0) if silent == 1 else (0, -50 * NMI)), LEVEL_M, (silent - 1) * math.pi / 2, SPEED_M_S, 0
    )
    summary = fly_with(lambda world: world.airspace.place(silent, entry, is_silent=True), *flights, planner=planner)
    assert (summary["near_misses"], summary["arrived"]) == (0, 2)


def test_a_jump_is_not_scored_as_flight(tmp_path):
    beyond = Fix(1, 20 * NMI, 0, LEVEL_M, 0, SPEED_M_S, 0)
    flights = flight("A", (-20, 0), (30, 0)), flight("B", (0, 0), (0, 9))
    summary = fly_with(lambda world: world.airspace.place(1, beyond), *flights, planner="none", out=tmp_path / "r")
    assert (summary["near_misses"], summary["min_separation_nmi"] > 19) == (0, True)
    assert digest(tmp_path / "r", 100).replay.closest_m.min() > 19 * NMI


def test_an_extrapolated_climb_ends_and_the_doubt_is_bounded():
    later = Fix(10, 0, 0, 1000, 0, 100, 10, 50).at(1010, is_silent=True)
    assert (later.east_m, later.up_m, later.climb_m_s, later.position_sd_m) == (100_000, 1300, 0, 650)


@pytest.mark.parametrize("change", [{"east_m": math.nan}, {"up_m": 1e6}, {"speed_m_s": -1}, {"heading_rad": 270}])
def test_an_impossible_fix_is_named(change):
    sound = Fix(0, 0, 0, 1000, 0, 0, 0)
    assert (sound.fault(), sound._replace(**change).fault().split()[0]) == ("", *change)


def test_real_aircraft_are_avoided_come_and_go_and_do_not_keep_the_run_going(tmp_path):
    crossing = Fix(0, 0, -50 * NMI, LEVEL_M, math.pi / 2, SPEED_M_S, 0)
    hovering = Fix(0, 20 * NMI, 1 * NMI, LEVEL_M, 0, 0, 0)

    def sight(world):
        world.sight(0xABCDEF, "=1+1", hovering)
        if not 500 < world.time_s < 510:
            world.sight(0x4B1815, "A", crossing)
        with pytest.raises(InputError, match="the simulated flight A has that address"):
            world.sight(1, "ECHO", crossing)
        return world.time_s == 500 and (lambda: world.remove(0x4B1815))

    summary = fly_with(sight, flight("A", (-50, 0), (50, 0)), out=tmp_path / "r")
    assert (summary["near_misses"], summary["arrived"], summary["efficiency"] < 0.999) == (0, 1, True)
    assert [row["source"] for row in rows("r/flights.csv")].count("receiver") == 3
    ends = {row["id"]: (row["outcome"], row["compliant"]) for row in rows("r/flights.csv")}
    still = ("airborne", "false")
    assert ends == {"A": ("arrived", "true"), "A-2": ("removed", "false"), "A-3": still, "ICAO-ABCDEF": still}
    assert track("r", "A-2", "north_nmi") == pytest.approx(-50 + track("r", "A-2", "time_s") * 500 / 3600, abs=1e-6)
    assert set(track("r", "ICAO-ABCDEF", "east_nmi")) == {20}


def test_the_airliner_turns_at_the_rate_of_its_bank_holds_its_level_and_opens_no_port():
    before = psutil.Process().net_connections()
    airliner = Airliner(Place(47, 8, LEVEL_M, 0, SPEED_M_S), max_bank_deg=25)
    assert psutil.Process().net_connections() == before
    assert airliner.place.speed_m_s == pytest.approx(0.78 * 296.5, rel=0.002)  # Mach 0.78 in the standard atmosphere.
    places = []
    for _ in range(120):
        airliner.fly(Setting(80, SPEED_M_S, LEVEL_M), 1.0)
        places.append(airliner.place)
    coordinated_deg_s = math.degrees(9.80665 * math.tan(math.radians(25)) / places[30].speed_m_s)
    assert (places[50].track_deg - places[20].track_deg) / 30 == pytest.approx(coordinated_deg_s, rel=0.07)
    assert max(place.track_deg for place in places) == pytest.approx(80, abs=0.2)
    assert max(abs(place.up_m - LEVEL_M) for place in places) < 60 * FOOT
    assert 24 < airliner.most_bank_deg < 26
    with pytest.raises(InputError, match="not at 45,000 ft"):
        Airliner(Place(47, 8, 45_000 * FOOT, 0, SPEED_M_S), 25)


def test_external_parts_and_bridges_are_read():
    bridges = split_words("jsbsim aircraft='Zoë 1'; feed log='a;b #1.sbs' ;feed", "bridges", ";")
    read = read_assignments(["A", "B:planner", "C:Both"], bridges, ["A", "B", "C", "Zoë 1"])
    assert (read.motion, read.planner) == ({"A", "C", "Zoë 1"}, {"B", "C"})
    assert [(b.node_name, b.parameters.get("log")) for b in read.bridges] == [
        ("jsbsim", None),
        ("feed", "a;b #1.sbs"),
        ("feed_2", ""),
    ]


def test_a_log_keeps_the_runs_time_and_an_unsteered_vehicle_is_noncompliant():
    read = read_assignments(["A"], ["feed log=a.sbs", "mavlink aircraft=A"], ["A"], rate=10)
    assert (read.bridges[0].parameters["rate"], read.unsteered) == (10, {"A"})
    assert [warning.split()[:3] for warning in read.warnings] == [
        ["bridge", "mavlink", verb] for verb in ("sends", "takes")
    ]
    world = World(prepare("two_aircraft", "none"), rigs={"A": False, "B": True})
    assert [one.compliant for one in world.flights.values()] == [False, True]
    with pytest.raises(InputError, match="a rate other than max"):
        read_assignments([], ["feed log=a.sbs"], ["A"], rate=0)


@pytest.mark.parametrize(
    ("bridge", "message"),
    [
        ("feed log=missing.sbs", "missing.sbs: cannot be read"),
        ("jsbsim aircraft=A", "not at 41,000 ft"),
        ("sbs_server port={port}", "cannot listen on 127.0.0.1"),
        ("mavlink aircraft=A link=serial device=missing", "no such serial port"),
    ],
)
def test_a_bridge_that_could_not_start_is_refused_before_any_result_is_touched(bridge, message):
    path = scenario_file(flight("A", (0, 0), (9, 0), altitude_ft=41_000))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        options = LiveOptions(scenario=str(path), out="r", bridges=[bridge.format(port=taken.getsockname()[1])])
        with pytest.raises(InputError, match=message):
            other_processes(options, options.prepare())
    assert not Path("r").exists()


@pytest.mark.parametrize(
    ("external", "bridges", "message"),
    [
        (["ac001"], [], "external 'ac001': the scenario has no flight 'ac001'; it has AC001"),
        (["AC001:wings"], [], "after the colon"),
        ([], ["radar"], "begin with one of mavlink"),
        ([], ["gdl90 aircraft='AC001"], "no closing quotation"),
        ([], ["feed prot=1"], "bridge feed: prot: unknown key; did you mean port?"),
        ([], ["mavlink aircraft=AC001 send_commands=true"], "also hand it the aircraft"),
        ([], ["mavlink aircraft=AC001", "jsbsim aircraft=AC001"], "two bridges would move AC001"),
    ],
)
def test_bad_assignments_are_refused_with_their_cause(external, bridges, message):
    with pytest.raises(InputError) as refusal:
        read_assignments(external, bridges, ["AC001"])
    assert message in str(refusal.value)
