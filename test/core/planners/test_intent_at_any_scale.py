"""The default planner among drones, in wind and beside fences."""

from pathlib import Path

import numpy as np
import pytest

import batches
from air_sat_core import prepare, run
from air_sat_core.planners.registry import DEFAULT_PLANNER, find_planner
from encounters import SETTINGS, write_encounter_in
from short_encounters import BATCH, conditions_of, short_encounter
from support import NMI, drone, fly, positions_m, scenario_file

SMALL = {"step_s": 0.1, "minima": {"separation_m": 20, "vertical_m": 10, "collision_m": 2, "arrival_m": 6}}
VEHICLES = pytest.mark.parametrize("vehicle", ["multirotor", "fixed_wing_drone"])


def assert_safe(summary):
    assert (summary["arrived"], summary["near_misses"], summary["geofence_breaches"]) == (summary["flights"], 0, 0)
    assert "neighbour_lost" not in summary["planner_alerts"]


@pytest.mark.parametrize("setting", SETTINGS)
def test_generated_encounters_are_safe(setting):
    for number in range(7_000, 7_005):
        assert_safe(run(prepare(write_encounter_in(SETTINGS[setting], number, Path()))))


@pytest.mark.parametrize(
    ("name", "settings"),
    [("drone_crossing", {}), ("drone_delivery", {"duration_s": 200}), ("routed_sector", {"duration_s": 700})],
)
def test_the_built_in_scenarios_need_a_planner_and_are_safe_with_it(name, settings):
    unplanned = run(prepare(name, "none", settings=settings))
    assert unplanned["near_misses"] + unplanned["geofence_breaches"] > 0
    summary = run(prepare(name, settings=settings))
    assert_safe(summary)
    assert summary["route_efficiency"] > 0.95


@VEHICLES
def test_its_intent_is_what_it_then_flies_in_wind_and_along_a_route(vehicle):
    points = [{"at_m": [150, 0], "altitude_m": 110, "speed_m_s": 15}, {"at_m": [200, 160], "speed_m_s": 19}]
    path = scenario_file(
        drone("D", (0, 0), (0, 260), vehicle=vehicle, waypoints=points, heading_deg=160), wind={"speed_m_s": 4}, **SMALL
    )
    states = []
    run(prepare(path), on_step=lambda world: states.extend(world.states.copy()))
    flown = {name: [one[name] for one in states] for name in ("time_s", "east_m", "north_m", "up_m")}
    for state in states[:-20:10]:
        due_s = state["intent_time_s"][: state["intent_length"]]
        soon_s = np.linspace(state["time_s"], min(state["time_s"] + 8, flown["time_s"][-1]), 9)
        for name in ("east_m", "north_m", "up_m"):
            intended = np.interp(soon_s, due_s, state[f"intent_{name}"][: len(due_s)])
            error_m = abs(intended - np.interp(soon_s, flown["time_s"], flown[name]))
            assert (error_m < 1.2 + 0.03 * state["speed_m_s"] * (soon_s - state["time_s"])).all()


@VEHICLES
@pytest.mark.parametrize(
    "fence",
    [{"centre_m": [40, 0], "radius_m": 30}, {"polygon_m": [[-200, -300], [200, -300], [200, 250], [-200, 250]]}],
)
def test_it_goes_round_a_fence_and_stays_in_the_field(vehicle, fence):
    field = {"keep": "in", "polygon_m": [[-900, -700], [900, -700], [900, 15], [-900, 15]]}
    flight = drone("D", (-700, 0), (700, 0), vehicle=vehicle)
    summary = fly(
        flight,
        planner="satisficing-intent",
        out="out",
        geofences=[fence, field],
        wind={"speed_m_s": 5, "gust_m_s": 2},
        **SMALL,
    )
    assert_safe(summary)
    assert -positions_m("out", "D").imag.min() < (45 if "radius_m" in fence else 460)


def test_it_flies_over_a_low_fence_and_through_one_that_has_ended():
    fences = [
        {"centre_m": [-50, 0], "radius_m": 30, "ceiling_m": 90},
        {"centre_m": [150, 0], "radius_m": 30, "until_s": 20},
    ]
    summary = fly(drone("D", (-200, 0), (300, 0)), planner="satisficing-intent", geofences=fences, **SMALL)
    assert (summary["turns"], summary["geofence_breaches"]) == (0, 0)


def test_a_margin_that_is_given_is_not_scaled():
    pair = drone("A", (-300, 0), (300, 0)), drone("B", (0, -300), (0, 300))
    usual, wide = (
        fly(*pair, planner="satisficing-intent", settings=given | {"planner.manoeuvres": "heading"}, **SMALL)
        for given in ({}, {"planner.margin_m": 15})
    )
    assert 20 < usual["min_separation_nmi"] * NMI < 24
    assert 35 < wide["min_separation_nmi"] * NMI < 39
    assert set(usual["settings"]["planner"]["scaled"]) - set(wide["settings"]["planner"]["scaled"]) == {"margin_nmi"}


@pytest.mark.parametrize(("origin_m", "start_s"), [((-300, 0), 10), ((0, -300), 5), ((0, -300), 0), ((300, 40), 20)])
def test_it_keeps_flying_until_the_place_where_it_is_to_hover_is_free(origin_m, start_s):
    first = drone("P", (-300, 0), (300, 0), waypoints=[{"at_m": [0, 0], "hover_s": 60}])
    second = drone("Q", origin_m, (0, 300), start_s=start_s, waypoints=[{"at_m": [0, 0], "hover_s": 10}])
    assert_safe(fly(first, second, planner="satisficing-intent", out="out", **SMALL))
    assert abs(positions_m("out", "Q")).min() < 0.1


def test_its_intent_shows_a_multirotor_overshooting_a_destination_that_is_close_abeam():
    states = []
    path = scenario_file(
        drone("D", (0, 0), (5, 15), heading_deg=90), **SMALL | {"minima": {"separation_m": 9, "arrival_m": 1}}
    )
    run(prepare(path), on_step=lambda world: states.extend(world.states.copy()))
    points = states[0]["intent_length"]
    assert states[0]["intent_time_s"][points - 1] == pytest.approx(states[-1]["time_s"], abs=0.5)
    assert states[0]["intent_east_m"][:points].max() == pytest.approx(max(one["east_m"] for one in states), abs=1.5)
    assert states[0]["intent_east_m"][:points].max() > 20


@pytest.mark.parametrize(
    "number",
    [15_974, 20_939, 30_988, 31_674, 44_098, 70_846, 225_976, 234_773, 637_270],
    ids=[
        "a last leg shorter than a step",
        "three that all act",
        "each leaves it to the other",
        "six to one place",
        "late",
        "a lapsed lead",
        "abeam",
        "abeam in mid-turn, in wind",
        "abeam in mid-turn",
    ],
)
def test_the_hardest_short_encounters_are_safe(number):
    conditions = conditions_of(number // BATCH)
    (result,) = batches.fly([short_encounter(number, conditions)], conditions, find_planner(DEFAULT_PLANNER))
    assert (result["lost_at_s"], result["not_arrived"]) == (np.inf, 0)
