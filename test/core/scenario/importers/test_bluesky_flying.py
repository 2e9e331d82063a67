"""What BlueSky's commands do to a flight, by closed forms and by figures taken from BlueSky 1.1.1 running."""

import math
import sys

import numpy as np
import pytest

from air_sat_core import InputError
from air_sat_core.model.atmosphere import true_from_calibrated_kt
from air_sat_core.scenario.importers.bluesky import performance
from bluesky_scripts import DEGREE_NMI, SPHERE, A, flown, fly, geodetic, load, only
from support import FOOT, KNOT, NMI, rows, track

TYPED = {"bluesky.envelope": True}
RADIUS_NMI = (360 * KNOT) ** 2 / (9.80665 * math.tan(math.radians(25))) / NMI
"""Of A's turns."""


def altitudes_ft(name="A"):
    return track("r", name, "altitude_ft")


def ends_s():
    return {flight["id"]: float(flight["end_s"]) for flight in rows("r/flights.csv")}


MIXED = (
    "WIND 48,11,0,200,10,30000,280,70",
    "CRE UP A320 48 10 70 0 0",
    "SPD UP 250",
    "ALT UP FL150 2200",
    "CRE DOWN B738 48.6 11.5 250 FL280 290",
    "ADDWPT DOWN 48.4 10.9 FL240 270",
    "ADDWPT DOWN 47.9 10.8 FL110 240",
    "DEST DOWN 47.5 11.6",
    "VNAV DOWN ON",
    "CRE FAST A388 47.5 10 20 FL370 400",
    "0:02:00>HDG FAST 130",
    "0:03:00>FAST ATALT FL330 FAST SPD 240",
    "0:03:00>ALT FAST FL290",
    "CRE SLOW M600 48 11 0 300 30",
    "ADDWPT SLOW TURNSPD 12",
    "ADDWPT SLOW 48.02 11 400 30",
    "ADDWPT SLOW FLYBY",
    "ADDWPT SLOW 48.02 11.2 400 30",
    "VNAV SLOW ON",
)
IN_BLUESKY = [  # Callsign, time, latitude, longitude and feet.
    ("UP", 200, 48.0701, 10.2944, 5_836),
    ("UP", 400, 48.1683, 10.6985, 13_170),
    ("UP", 600, 48.2768, 11.1461, 15_000),
    ("DOWN", 200, 48.4425, 11.0264, 24_779),
    ("DOWN", 400, 48.1524, 10.8613, 16_830),
    ("DOWN", 600, 47.8844, 10.8910, 10_648),
    ("FAST", 200, 47.9037, 10.4817, 36_560),
    ("FAST", 400, 47.6151, 11.1090, 31_560),
    ("FAST", 600, 47.3680, 11.5993, 29_000),
    ("SLOW", 200, 48.0202, 11.0197, 400),
    ("SLOW", 400, 48.0201, 11.0654, 400),
    ("SLOW", 600, 48.0201, 11.1111, 400),
]


def test_a_take_off_a_descent_a_vector_and_a_drone_in_wind_are_where_bluesky_has_them():
    fly(*MIXED, **TYPED)
    loaded = load(*MIXED, **TYPED)
    for name, time_s, latitude_deg, longitude_deg, altitude_ft in IN_BLUESKY:
        index = list(track("r", name, "time_s")).index(time_s)
        at = flown(name)[index]
        apart_m = SPHERE.inv(*geodetic(loaded, (at.real, at.imag))[::-1], longitude_deg, latitude_deg)[2]
        assert apart_m < (30 if name == "SLOW" else 0.15 * NMI), (name, time_s)
        assert altitudes_ft(name)[index] == pytest.approx(altitude_ft, abs=100), (name, time_s)


@pytest.mark.parametrize(("apart_deg", "losses"), [(0.0834, 0), (0.0832, 1)])
def test_distances_are_those_of_its_sphere(apart_deg, losses):
    """On the ellipsoid, both are under 5 nmi."""
    summary = fly("CRE A X 3 7 270 0 300", f"CRE B X {3 + apart_deg} 7 270 0 300")
    assert summary["near_misses"] + summary["near_misses_at_entry"] == losses


@pytest.mark.parametrize(
    ("zone", "above_ft", "losses"), [("", 1000, 0), ("", 950, 1), ("ZONEDH 500", 600, 0), ("ZONER 2", 0, 0)]
)
def test_its_protected_zone_is_the_minima(zone, above_ft, losses):
    traffic = "CRE A X 0 0 90 FL330 M0.7", f"CRE B X 0.05 0.5 270 {33_000 + above_ft} M0.7"
    assert fly(zone, *traffic)["near_misses"] == losses
    assert load(zone, *traffic, **{"minima.vertical_m": 30.48}).scenario.minima.vertical_ft == pytest.approx(100)


def test_a_heading_is_held_by_the_compass():
    loaded = load("CRE A X 65 0 90 0 360")
    latitudes_deg = [geodetic(loaded, point)[0] for point in loaded.scenario.flights[0].route_nmi]
    assert (len(latitudes_deg) > 2, latitudes_deg) == (True, pytest.approx([65] * len(latitudes_deg), abs=1e-4))


@pytest.mark.parametrize("bank_deg", [25, 40])
def test_a_later_heading_is_turned_to_at_its_bank(bank_deg):
    fly(A, f"BANK A {bank_deg}", "0:05:00>HDG A 180")
    radius_nmi = RADIUS_NMI * math.tan(math.radians(25)) / math.tan(math.radians(bank_deg))
    assert flown()[500] == pytest.approx(30 + radius_nmi - (20 + radius_nmi * (1 - math.pi / 2)) * 1j, abs=0.03)


@pytest.mark.parametrize(
    ("mode", "miss_nmi"), [("FLYBY", RADIUS_NMI * (2**0.5 - 1)), ("FLYOVER", 0), ("TURNRAD 2", 2 * (2**0.5 - 1))]
)
def test_a_corner_is_cut_by_the_radius_of_its_turn(mode, miss_nmi):
    fly(A, f"ADDWPT A {mode}", "ADDWPT A 0 0.5", "ADDWPT A 0.5 0.5")
    assert abs(flown() - 0.5 * DEGREE_NMI).min() == pytest.approx(miss_nmi, abs=0.05)


def test_a_later_level_brings_on_a_loss_of_separation():
    traffic = "CRE A X 0 0 0 FL200 M0.6", "CRE B X 1.5 0 180 FL170 M0.6"
    assert fly(*traffic)["near_misses"] == 0
    assert fly(*traffic, "0:02:00>ALT A FL170")["near_misses"] == 1
    assert altitudes_ft()[[120, 182, 245]] == pytest.approx([20_000, 18_510, 17_000], abs=20)  # 1,500 ft/min.


def test_a_selected_rate_holds_until_a_level_lies_the_other_way():
    fly(A, "ALT A 3000", "0:00:10>VS A 3000", "0:02:00>ALT A 0")
    assert np.diff(altitudes_ft())[[40, 180]] == pytest.approx([50, -25], abs=1.5)


def test_it_climbs_at_its_calibrated_airspeed():
    fly("CRE A X 0 0 90 1000 250", "ALT A FL200 3000")
    assert abs(np.diff(flown()))[500] * 3600 == pytest.approx(true_from_calibrated_kt(250, 20_000), abs=0.5)


def test_a_later_speed_is_reached_evenly():
    fly(A, "0:01:00>SPD A 180")  # On the ground, at 2 m/s².
    lost_nmi = (180 * KNOT) ** 2 / 4 / NMI
    assert flown()[300].real == pytest.approx(6 + 240 * 0.05 + lost_nmi, abs=0.02)


def test_vnav_descends_as_late_as_300_ft_a_mile_allows():
    route = "CRE A X 0 0 90 FL200 M0.6", "ADDWPT A 0 1 FL140", "ADDWPT A 0 1.2"
    fly(*route, "VNAV A ON")
    levels_ft = np.interp(DEGREE_NMI - np.array([20.2, 10, -1]), flown().real, altitudes_ft())
    assert levels_ft == pytest.approx([20_000, 17_000, 14_000], abs=120)
    fly(*route)
    assert set(altitudes_ft()) == {20_000}


def test_vnav_has_a_waypoints_speed_on_reaching_it():
    fly("CRE A X 0 0 90 0 360", "ADDWPT A 0 0.5", "A AT A001 SPD 180", "ADDWPT A 0 1", "VNAV A ON")
    speeds_kt = np.interp([25, 30.1, 50], flown().real[1:], np.diff(flown().real) * 3600)
    assert speeds_kt == pytest.approx([360, 180, 180], abs=8)


def test_a_destination_alone_turns_vnav_on_and_is_descended_to():
    fly("CRE A X 0 0 90 FL100 250", "DEST A 0 1")
    assert altitudes_ft()[[300, -1]] == pytest.approx([10_000, 0], abs=20)


@pytest.mark.parametrize(
    ("command", "time_s"),
    [
        ("A ATALT 1500 DEL A", 62),
        ("A ATDIST 0 1 40 DEL B", (DEGREE_NMI - 40) * 10),
        ("SPD B 180;B ATSPD 270 DEL", 90 * KNOT / 2),
        ("ADDWPT B 0.5 0.25;ADDWPT B 0.5 1;B AT B001 DO DEL A", DEGREE_NMI * 2.5),
    ],
)
def test_a_command_waits_for_its_condition(command, time_s):
    fly(A, "CRE B X 0.5 0 90 0 360", "ALT A 2000" * ("ATALT" in command), command)
    assert min(ends_s().values()) == pytest.approx(time_s, abs=1.5)


def test_a_holding_pattern_ends():
    hold = A, "ADDWPT A 0 0.3", "ADDWPT A 0.3 0.3", "ADDWPT A 0.3 0", "A AT A002 DO DIRECT A001", "ADDWPT A 0 0"
    assert 2_000 < only(*hold, **{"onward.max_s": 2_000}).planned_time_s < 3_000


@pytest.mark.parametrize(
    ("commands", "time_s"),
    [
        ("AREA 1 -1 -1 0.5", 300),
        ("CIRCLE Z 0 0 20;AREA Z", 200),
        ("POLY Z 1 0.2 -1 0.2 -1 0.4 1 0.4;AREA Z", 240),
        ("BOX Z 1 1 -1 -1 1500 -10;AREA Z;ALT A 5000", 62),
        ("AREA 1 -1 -1 0.5;DELAY 10 AREA OFF", 600),
        ("AREA 1 1 2 2", 600),
        ("MOVE A 0 0 3000;ALT A 0;TAXI OFF", 62),
    ],
)
def test_one_that_leaves_the_area_is_deleted(commands, time_s):
    assert fly(A, commands)["end_s"] == pytest.approx(time_s, abs=1.5)


def test_a_moved_aircraft_is_a_new_flight_unless_it_has_only_just_been_created():
    fly(A, "MOVE A 0.5 0", "0:01:00>MOVE A 0 0 0 180")
    assert (ends_s()["A"], flown("A-2")[100] - flown("A-2")[0]) == (60, pytest.approx(-10j, abs=0.01))


def test_a_group_and_everyone_take_commands():
    fly(
        A, "CRE B X 1 0 90 0 360", "CRE C X 2 0 90 0 360", "GROUP G A B C;UNGROUP G B", "ALT * 500", "0:01:00>ALT G 900"
    )
    assert [altitudes_ft(name)[-1] for name in "ABC"] == [900, 500, 900]


def test_wind_becomes_the_scenarios_and_drifts_a_heading():
    commands = "WIND 0 0 360 60", "CRE A X 0 0 90 1000 300"
    scenario, true_kt = load(*commands).scenario, true_from_calibrated_kt(300, 1000)
    assert (scenario.wind.from_deg, scenario.wind.speed_m_s) == (0, pytest.approx(60 * KNOT, abs=0.001))
    assert scenario.flights[0].speed_kt == pytest.approx(true_kt, abs=0.02)
    fly(*commands)
    assert flown()[360] == pytest.approx((true_kt - 60j) / 10, abs=0.01)


def test_wind_has_layers_and_can_be_deleted():
    commands = "WIND 0 0 0 270 0 FL200 270 100", "CRE A X 0 0 90 FL100 M0.5", "0:05:00>DEL WIND"
    assert [layer.altitude_m / FOOT for layer in load(*commands).scenario.wind.layers] == pytest.approx([0, 20_000])
    fly(*commands)
    assert np.subtract(*np.diff(flown().real)[[100, 500]]) * 3600 == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize(
    ("created", "column", "limit", "noted"),
    [  # As BlueSky ends up flying them.
        ("E190 0 0 90 FL200 M0.7", "speed_kt", 411.6, "A to 412 kt"),
        ("E190 0 0 90 FL400 M0.7", "altitude_ft", 36_614, "A to 36,614 ft"),
        ("GLIDER 0 0 90 FL350 M0.99", "speed_kt", 501.5, "flown as a B744"),
        ("M600 0 0 90 100 60", "speed_kt", 35.0, "A to 35 kt"),
    ],
)
def test_a_type_keeps_to_its_envelope(created, column, limit, noted):
    fly(f"CRE A {created}", **TYPED)
    assert track("r", "A", column)[-1] == pytest.approx(limit, abs=0.5)
    assert noted in "".join(load(f"CRE A {created}", **TYPED).notes)


def test_one_that_is_created_standing_in_the_air_has_its_least_speed_at_once():
    fly("CRE A B744 0 0 90 FL300 0", **TYPED)
    speeds_kt = track("r", "A", "speed_kt")
    assert 150 < speeds_kt[0] == speeds_kt[-1]


def test_without_openap_it_flies_as_written_and_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "openap", None)
    performance.find_performance.cache_clear()
    loaded = load(A, **TYPED)
    assert loaded.scenario.flights[0].speed_kt == 360
    assert loaded.notes[0].startswith("line 1: no envelope limits it, as openap is not installed")


def test_a_drone_stops_climbs_and_goes_on():
    fly(
        "ZONER 0.03;ZONEDH 50",
        "CRE A M600 0 0 90 100 20",
        "0:01:00>SPD A 0",
        "0:01:30>ALT A 300",
        "0:03:00>SPD A 20",
        "0:04:00>DEL A",
        **TYPED,
    )
    assert flown()[[70, 170, 230]].real * NMI == pytest.approx([633, 633, 1_134], abs=30)
    assert (altitudes_ft()[175], ends_s()["A"]) == (pytest.approx(300), pytest.approx(240, abs=3))


def test_a_helicopter_climbs_on_the_spot_at_its_own_rate():
    fly(
        "CRE A X 0 0 90 0 360",
        "CRE B EC35 1 0 90 0 60",
        "0:01:00>SPD B 0",
        "0:02:00>ALT B 1000 500",
        "0:05:00>SPD B 60",
    )
    assert altitudes_ft("B")[[110, 180, 250]] == pytest.approx([0, 500, 1000], abs=40)
    assert abs(flown("B")[[295, 400]] - flown("B")[100]) == pytest.approx([0, 1.3], abs=0.2)


AREAS = "CIRCLE Ring 0 0.5 6", "0:00:30>POLYALT Field FL100 0 -1 -1 -1 1.2 1 1.2 1 -1", "1:00:00>DEL Field"


def test_areas_become_geofences_on_request():
    assert not load(A, *AREAS).scenario.geofences
    ring, field = load(A, *AREAS, **{"bluesky.keep_out": "all", "bluesky.keep_in": "field"}).scenario.geofences
    assert (ring.id, ring.keep, ring.radius_m) == ("RING", "out", 6 * NMI)
    assert ring.centre_m == pytest.approx((DEGREE_NMI * NMI / 2, 0), abs=0.1)
    assert (field.keep, field.levels_m, field.times_s) == ("in", (0, 10_000 * FOOT), (30, 3_600))
    assert field.area().area == pytest.approx(2 * 2.2 * (DEGREE_NMI * NMI) ** 2, rel=0.001)


def test_a_planner_goes_round_such_a_fence():
    fenced = {"bluesky.keep_out": "ring"}
    assert fly(A, *AREAS, **fenced)["geofence_breaches"] == 1
    summary = fly(A, *AREAS, planner="satisficing-intent", **fenced)
    assert (summary["geofence_breaches"], summary["arrived"]) == (0, 1)


def test_an_open_end_is_moved_out_of_a_fence():
    assert only(A, "CIRCLE Z 0 1 10", **{"bluesky.keep_out": "Z"}).destination_nmi[0] > DEGREE_NMI + 10
    assert only(A, "CIRCLE Z 0 0 30", **{"bluesky.keep_in": "Z"}).destination_nmi[0] < 30


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ("BOX Y 0 0 1 1", "setting bluesky.keep_out: t.scn has no area Z; it has Y"),
        ("POLY Z 1 1 2 2 2 1 1 2", "line 2: Z cannot be a geofence, as it crosses itself"),
        ("CIRCLE Z 50 50 1", "line 2: Z is over 1,000 nmi"),
    ],
)
def test_an_area_that_cannot_be_a_geofence_is_refused(shape, message):
    with pytest.raises(InputError, match=message):
        load(A, shape, **{"bluesky.keep_out": "Z"})
