"""QGroundControl's plans and Mission Planner's waypoints."""

import contextlib
import gzip
import json
import math
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from air_sat_core.avionics import mission_items
from air_sat_core.avionics.mavlink import mav
from air_sat_core.files.text import read_head
from air_sat_core.scenario.importers.missions.traffic import is_mission, mission_traffic
from mission_files import (
    DELAY,
    HOME,
    JUMP,
    LAND,
    LOITER,
    LOITER_TIME,
    ODD_VALUES,
    RETURN,
    SPEED,
    TAKEOFF,
    TURNS,
    WAYPOINT,
    at,
    item,
    plan_values,
    request,
    saved,
    simple,
    spoilt,
    to,
    wpl_text,
)
from support import FOOT, KNOT, shared, track

NMI = 1_852.0
UP = item(TAKEOFF, up_m=60)
TRIP = (UP, to(300, 0), item(SPEED, 1, 11), to(300, 200, 80, hold_s=7), item(RETURN, frame=2))
FENCE = {
    "polygons": [{"inclusion": True, "polygon": [at(-99, -99), at(500, -99), at(500, 400), at(-99, 400)]}],
    "circles": [{"inclusion": False, "circle": {"center": at(150, 0), "radius": 25}}],
}
SURVEY = {
    "type": "ComplexItem",
    "complexItemType": "survey",
    "TransectStyleComplexItem": {
        "Items": [simple(one, n) for n, one in enumerate((to(0, 50), item(206, 9), to(200, 50), to(200, 90)), 2)]
    },
}
STRUCTURE = {
    "complexItemType": "StructureScan",
    "polygon": [at(100, 0), at(100, 40), at(140, 40), at(140, 0)],
    "CameraCalc": {"DistanceToSurface": 10, "AdjustedFootprintFrontal": 20},
    "Layers": 2,
    "StructureHeight": 50,
    "ScanBottomAlt": 10,
    "EntranceAltitude": 70,
    "StartFromTop": True,
}
LANDING = {
    "complexItemType": "fwLandingPattern",
    "landingApproachCoordinate": [*at(900, 0), 40],
    "landCoordinate": [*at(0, 0), 0],
    "altitudesAreRelative": True,
    "useLoiterToAlt": False,
    "useDoChangeSpeed": True,
    "finalApproachSpeed": 14,
}


def setup_of(path, planner="none", **given):
    assert is_mission(read_head(path))
    values, notes = mission_traffic(request(path, **given))
    origin = {"latitude_deg": HOME[0], "longitude_deg": HOME[1]}
    return prepare(saved("scenario.yaml", {"version": 1, "origin": origin} | values), planner), notes


def read(path, **given):
    setup, notes = setup_of(path, **given)
    (flight,) = setup.scenario.flights
    return flight, "\n".join(notes)


def plan(*items, **more):
    return saved("trip.plan", plan_values(*items, **more))


def wpl(*items, **more):
    return saved("trip.waypoints", wpl_text(*items, **more))


def way(flight):
    """East, north and height above home, where it enters and at the end of each leg that leads somewhere."""
    legs = flight.legs
    points = [(*legs[0].start_m, flight.entry_up_m), *((*leg.end_m, leg.end_up_m) for leg in legs)]
    rounded = [(round(east), round(north), round(up - HOME[2])) for east, north, up in points]
    return [point for point, before in zip(rounded, [None, *rounded], strict=False) if point != before]


def test_the_numbers_are_mavlinks():
    assert [int(one) for one in mission_items.Cmd] == [getattr(mav, f"MAV_CMD_{one.name}") for one in mission_items.Cmd]
    frames = (*mission_items.FROM_SEA_LEVEL, *mission_items.FROM_HOME, *mission_items.FROM_TERRAIN)
    names = (f"MAV_FRAME_GLOBAL{of}{whole}" for of in ("", "_RELATIVE_ALT", "_TERRAIN_ALT") for whole in ("", "_INT"))
    assert frames == tuple(getattr(mav, name) for name in names)
    assert all("VTOL" in mav.enums["MAV_TYPE"][kind].name for kind in mission_items.VTOLS)


def test_a_file_is_read_without_pymavlink():
    code = f"import sys, {mission_traffic.__module__}; sys.exit('pymavlink' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("save", [plan, wpl])
def test_a_multirotor_rises_flies_waits_and_comes_down_at_home(save):
    setup, _ = setup_of(save(*TRIP), mission__speed_m_s=8)
    (flight,) = setup.scenario.flights
    assert way(flight) == [(0, 0, 0), (0, 0, 60), (300, 0, 60), (300, 200, 80), (0, 0, 80), (0, 0, 0)]
    assert [(round(leg.speed_m_s, 6), leg.hover_s) for leg in flight.legs[1:3]] == [(8, -1), (11, 7)]
    assert run(setup, "out")["arrived"] == 1
    east_m, up_m = track("out", "trip", "east_nmi") * NMI, track("out", "trip", "altitude_ft") * FOOT - HOME[2]
    assert (east_m.max(), up_m.max(), up_m[0]) == pytest.approx((300, 80, 0), abs=4)
    assert up_m[-1] < 5
    assert abs(east_m[up_m < 55]).max() < 5


def test_the_default_planner_flies_a_mission_round_its_own_fence():
    path = plan(*TRIP, fence=FENCE)
    assert run(setup_of(path)[0])["geofence_breaches"] == 1
    summary = run(setup := setup_of(path, "satisficing-intent")[0])
    assert (summary["arrived"], summary["geofence_breaches"]) == (1, 0)
    field, mast = setup.rules.geofences
    assert (field.keep, field.area().area) == ("in", pytest.approx(599 * 499, rel=1e-3))
    assert (mast.keep, mast.radius_m, mast.centre_m) == ("out", 25, pytest.approx((150, 0), abs=0.01))
    assert "geofences" not in mission_traffic(request(path, mission__fence=False)).values


@pytest.mark.parametrize(
    ("items", "points", "note"),
    [
        ((to(0, 9, 130, frame=0), to(90, 9, 50, frame=6)), [(0, 9, 100), (90, 9, 50)], "enters in flight"),
        ((to(0, 9, 40, frame=10), to(90, 9)), [(0, 9, 40), (90, 9, 60)], "above terrain are taken from the level of"),
        ((to(0, 9), to(90, 9, 0)), [(0, 9, 60), (90, 9, 60)], "an altitude of 0 keeps the level"),
        ((to(0, 9, 20, frame=0), to(90, 9)), [(0, 9, -10), (90, 9, 60)], "though home is higher, at 30 m"),
        ((to(90, 9),), [(0, 0, 60), (90, 9, 60)], "enters over home"),
        ((to(0, 9), item(82, point_m=(90, 9), up_m=60)), [(0, 9, 60), (90, 9, 60)], "splines are flown as straight"),
        ((to(0, 9), item(113, 1, up_m=9), to(90, 9)), [(0, 9, 60), (90, 9, 60)], "may move the aircraft: command 113"),
        ((to(0, 9), item(SPEED, 2, 1), to(90, 9)), [(0, 9, 60), (90, 9, 60)], "a rate of climb or descent"),
        ((to(0, 9), to(90, 9), item(JUMP, 1, 2)), [(0, 9, 60), (90, 9, 60)] * 3, ""),
        ((to(0, 9), to(90, 9), item(JUMP, 1, -1), to(5, 5)), [(0, 9, 60), (90, 9, 60)] * 2, "an endless jump"),
        ((item(600, 7), to(0, 9), to(90, 9), item(601, 7, 1)), [(0, 9, 60), (90, 9, 60)] * 2, ""),
        ((to(0, 9), item(LOITER, point_m=(90, 9)), to(5, 5)), [(0, 9, 60), (90, 9, 60)], "an endless loiter"),
        ((to(0, 9), item(LAND, point_m=(90, 9)), to(5, 5)), [(0, 9, 60), (90, 9, 60), (90, 9, 0)], "ends before them"),
        (
            (to(0, 9), item(LAND), item(DELAY, 20), item(TAKEOFF, up_m=40), to(90, 9, 40)),
            [(0, 9, 60), (0, 9, 0), (0, 9, 40), (90, 9, 40)],
            "",
        ),
    ],
)
@pytest.mark.parametrize("save", [plan, wpl])
def test_each_frame_and_command_is_flown_or_noted(save, items, points, note):
    flight, notes = read(save(*items))
    assert way(flight) == points
    assert note in notes


def test_version_120_has_no_home_and_counts_from_0():
    flight, notes = read(wpl(to(0, 9), to(90, 9), item(JUMP, 0, 1), version=120), mission__home_altitude_m=HOME[2])
    assert way(flight) == [(0, 9, 60), (90, 9, 60)] * 2
    assert "it has no home" in notes


def test_a_home_without_an_altitude_is_noted():
    flight, notes = read(plan(to(0, 9), to(90, 9), plannedHomePosition=[*HOME[:2], None]))
    assert flight.altitude_ft * FOOT == pytest.approx(60)
    assert "set mission.home_altitude_m" in notes


def test_a_delay_before_the_take_off_is_a_later_start():
    assert read(wpl(item(DELAY, 45), *TRIP))[0].start_s == 45


@pytest.mark.parametrize(
    ("kind", "vehicle", "speed_m_s", "note"),
    [(13, "multirotor", 8, ""), (1, "fixed_wing_drone", 17, ""), (20, "fixed_wing_drone", 17, "a VTOL is flown as")],
)
def test_a_plan_says_what_flies_it_and_how_fast(kind, vehicle, speed_m_s, note):
    flight, notes = read(plan(UP, to(900, 0), vehicleType=kind))
    assert (flight.vehicle, flight.speed_kt * KNOT) == (vehicle, pytest.approx(speed_m_s))
    assert note in notes if note else not notes


def test_waypoints_do_not_so_both_are_guessed_or_set():
    flight, notes = read(path := wpl(item(TAKEOFF, 12, up_m=60), to(900, 0)))
    assert flight.vehicle == "fixed_wing_drone"
    assert ["set mission.vehicle" in notes, "set mission.speed_m_s" in notes] == [True, True]
    flight, notes = read(path, mission__vehicle="helicopter", mission__speed_kt=60)
    assert (flight.vehicle, flight.speed_kt, notes) == ("helicopter", pytest.approx(60), "")


@pytest.mark.parametrize(
    ("loiter", "turns"),
    [
        (item(TURNS, 2, 0, 120, point_m=(900, 0), up_m=60), -2),
        (item(TURNS, 1, 0, -120, point_m=(900, 0), up_m=60), 1),
        (item(LOITER_TIME, 133, 0, 120, point_m=(900, 0), up_m=60), -3),
    ],
)
def test_a_fixed_wing_circles_clockwise_unless_the_radius_is_negative(loiter, turns):
    setup, _ = setup_of(plan(to(0, 0), loiter, vehicleType=1))
    assert run(setup, "out")["arrived"] == 1
    flown = (track("out", "trip", "east_nmi") + 1j * track("out", "trip", "north_nmi")) * NMI - 900
    circling = flown[abs(flown) < 122]
    assert abs(circling).min() > 110
    swept = sum(math.atan2(step.imag, step.real) for step in circling[1:] / circling[:-1]) / math.tau
    assert swept == pytest.approx(turns, abs=0.1)


def test_a_survey_is_flown_by_its_own_items_and_may_be_jumped_into():
    flight, notes = read(plan(to(0, 9), SURVEY, simple(item(JUMP, 4, 1), 6)))
    assert [point[:2] for point in way(flight)] == [(0, 9), (0, 50), *[(200, 50), (200, 90)] * 2]
    assert "do not change the route are left out: 206" in notes


@pytest.mark.parametrize("order", [1, -1])
def test_a_structure_is_circled_at_the_cameras_distance_in_the_middle_of_each_layer(order):
    flight, _ = read(plan(STRUCTURE | {"polygon": STRUCTURE["polygon"][::order]}))
    ring = [(90, -10), (90, 50), (150, 50), (150, -10)][::order]
    layers = [(*corner, up_m) for up_m in (40, 20) for corner in (*ring, ring[0])]
    assert way(flight) == [(*ring[0], 70), *layers, (*ring[0], 70)]


def test_a_landing_pattern_is_an_approach_and_a_slope():
    flight, _ = read(plan(to(900, 900), LANDING, vehicleType=1))
    assert way(flight) == [(900, 900, 60), (900, 0, 40), (0, 0, 0)]
    assert flight.legs[1].speed_m_s == pytest.approx(14)
    setup, _ = setup_of(plan(to(900, 900), LANDING | {"useLoiterToAlt": True, "loiterRadius": 90}, vehicleType=1))
    circling = way(setup.scenario.flights[0])[1:-1]
    assert [round(math.dist(point[:2], (900, 0)), -1) for point in circling] == [90] * len(circling)
    assert (circling[0][2], circling[-1][2], run(setup)["arrived"]) == (60, 40, 1)


def test_a_mission_of_before_plans_is_read():
    items = [simple(one) | {"params": one[2:6], "coordinate": one[6:]} for one in (to(0, 9), to(90, 9))]
    old = {"groundStation": "QGroundControl", "items": items, "plannedHomePosition": {"coordinate": HOME}}
    assert way(read(saved("old.mission", old))[0]) == [(0, 9, 60), (90, 9, 60)]


def test_a_fence_saved_as_waypoints_gives_only_geofences():
    corners = [item(5001, 3, point_m=corner) for corner in ((0, 0), (90, 0), (0, 90))]
    values, _ = mission_traffic(request(wpl(*corners, item(5004, 12, point_m=(20, 20)))))
    assert list(values) == ["geofences"]
    assert [(one.get("keep"), one.get("radius_m")) for one in values["geofences"]] == [("in", None), (None, 12)]
    with pytest.raises(InputError, match="line 3: this polygon should have 3 corners"):
        mission_traffic(request(wpl(*corners[:2])))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\t", "  "),
        lambda text: text.replace("\t", ", "),
        lambda text: text.replace("\t", ";").replace(".", ","),
        lambda text: text.replace(".", ","),
        lambda text: text.replace("110\n", "110" + "\t" * 11 + "\n") + "\t" * 11,
        lambda text: "# Field 2\n" + text.replace("\n", " # as flown\n\n"),
        lambda text: text.lower().rstrip(),
    ],
)
def test_waypoints_are_read_as_people_save_them(change):
    expected = mission_traffic(request(wpl(*TRIP))).values
    Path("trip.waypoints.gz").write_bytes(gzip.compress(change(wpl_text(*TRIP)).encode()))
    assert mission_traffic(request(Path("trip.waypoints.gz"))).values == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (wpl_text(*TRIP).replace("110", "300", 1), "line 1: version '300' is not known"),
        (wpl_text(*TRIP)[:-9], "line 7: 8 values, where an item has 12"),
        (wpl_text(to(0, 9, "1,000")), "line 3: the altitude '1,000' is not a number"),
        (wpl_text(to(0, 9, frame=1)), "line 3: frame 1 has no latitude"),
        (wpl_text([3, WAYPOINT, 0, 0, 0, 0, 120, 52, 9]), "line 3: 120, 52 is not a latitude and then a longitude"),
        (wpl_text([3, WAYPOINT, 0, 0, 0, 0, 5.1, 52.2, 9]), r"line 3: it is 3,\d+ nmi from home"),
        (wpl_text(to(0, 9, 99_000)), "line 3: an altitude of 99030 m"),
        (wpl_text(to(0, 9), item(JUMP, 9, 1)), "line 4: it jumps to 9, which is no item"),
        (wpl_text(), "nothing to fly"),
        (plan_values(*TRIP, vehicleType=10), "is for a rover"),
        (plan_values(SURVEY | {"TransectStyleComplexItem": {}}), r"items\[0\]: this survey was saved without its"),
        (plan_values({"complexItemType": "Spiral"}), r"items\[0\]: a complex item of the kind 'Spiral'"),
        (plan_values(UP, {"command": 16, "frame": 3}), r"mission.items\[1\].params: this value is required"),
        (json.dumps(plan_values(*TRIP))[:-30], "line 1: not valid JSON"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(content, message):
    with pytest.raises(InputError, match=f"^trip.*{message}"):
        mission_traffic(request(saved("trip", content)))


def test_what_has_no_bounds_is_refused_or_cut_quickly():
    began_s = time.process_time()
    for content, message in (
        ('{"fileType": "Plan", "mission": ' + "[" * 200_000, "nested too deeply"),
        (plan_values(*[STRUCTURE | {"Layers": 1_000}] * 99), "more than the limit of 65,535 items"),
        (wpl_text(*[UP] * 70_000), "more than the limit of 65,535 items"),
        ("QGC WPL 110\n" + "0" * 21_000_000, "larger than the limit of 20 MB"),
    ):
        with pytest.raises(InputError, match=message):
            mission_traffic(request(saved("trip", content)))
    for target in (1, 3):
        assert "cut short" in read(wpl(to(0, 9), to(90, 9), item(JUMP, target, 1e15)))[1]
    assert time.process_time() - began_s < 20


_POINTS = st.tuples(st.integers(-99, 99), st.integers(-99, 99), st.integers(1, 40))


@settings(max_examples=40)
@given(st.lists(_POINTS, min_size=2, max_size=9, unique_by=lambda point: point[:2]), st.sampled_from([plan, wpl]))
def test_any_waypoints_are_flown_where_they_were_put(tens_m, save):
    points_m = [(10 * east, 10 * north, 10 * up) for east, north, up in tens_m]
    assert way(read(save(*(to(*point) for point in points_m)))[0]) == points_m


_ITEMS = st.builds(
    lambda command, params, point_m, up_m, frame: item(command, *params, point_m=point_m, up_m=up_m, frame=frame),
    st.sampled_from([*range(16, 23), 31, 82, 84, 85, DELAY, JUMP, SPEED, 5001, 5003]),
    st.lists(st.sampled_from([0, 1, 2, -1, 30, math.nan]), min_size=4, max_size=4),
    st.sampled_from([None, (0, 0), (400, 0), (0, 700)]),
    st.sampled_from([0, 50, 90, -5, math.nan]),
    st.sampled_from([0, 2, 3, 10]),
)


@settings(max_examples=200)
@given(st.lists(_ITEMS, max_size=6), st.sampled_from(["multirotor", "fixed_wing_drone"]))
def test_any_items_give_a_valid_flight_or_a_refusal_that_names_the_file(items, vehicle):
    path = wpl(*items)
    try:
        values, _ = mission_traffic(request(path, mission__vehicle=vehicle))
    except InputError as error:
        values = {"refusal": str(error)}
    if "flights" in values:
        assert read(path, mission__vehicle=vehicle, mission__fence=False)[0].vehicle == vehicle
    else:
        assert values.get("geofences") or values["refusal"].startswith("trip.waypoints")


@settings(max_examples=400)
@given(st.integers(0, 9_999), st.sampled_from(ODD_VALUES))
def test_a_plan_with_any_value_spoilt_is_read_or_refused(place, other):
    path = saved("trip.plan", spoilt(plan_values(*TRIP[:4], SURVEY, STRUCTURE, LANDING, fence=FENCE), place, other))
    with contextlib.suppress(InputError):
        assert "NaN" not in json.dumps(mission_traffic(request(path)).values)


@pytest.mark.parametrize(
    ("name", "points", "speed_m_s", "up_m"),
    [
        ("faults/mission.plan", 3, 20, 500),
        ("faults/mission.waypoints", 3, 20, 500),
        ("formats/mission.plan", 4, 5, 538.931),
        ("formats/mission.waypoints", 7, 12, 100),
    ],
)
def test_real_files(name, points, speed_m_s, up_m):
    values, _ = mission_traffic(request(shared(f"data/{name}")))
    (flight,) = (setup := prepare(saved("real.yaml", {"version": 1} | values), "none")).scenario.flights
    assert len(set(flight.route_nmi)) == points
    assert (flight.speed_kt * KNOT, flight.altitude_ft * FOOT) == pytest.approx((speed_m_s, up_m))
    assert run(setup)["arrived"] == 1
