"""Routes with levels, speeds and stops."""

import math

import numpy as np
import pytest

from support import FOOT, KNOT, drone, fly, positions_m, rows, track

SMALL = {"step_s": 0.05, "minima": {"separation_m": 20, "vertical_m": 10, "collision_m": 2, "arrival_m": 2}}
PLANNERS = pytest.mark.parametrize("planner", ["none", "satisficing-intent"])


@pytest.mark.parametrize("wind_m_s", [0, 6])
@pytest.mark.parametrize("vehicle", ["fixed_wing_drone", "multirotor"])
def test_a_turn_is_anticipated_so_that_it_ends_on_the_next_leg(vehicle, wind_m_s):
    corner = drone("D", (-300, 0), (0, 300), vehicle=vehicle, waypoints_m=[[0, 0]])
    fly(corner, out="out", wind={"from_deg": 250, "speed_m_s": wind_m_s}, **SMALL)
    places = positions_m("out", "D")
    assert places.real.max() < 1.0
    assert places[places.imag > 100].real == pytest.approx(0, abs=2.0)
    if not wind_m_s:
        radius_m = 18**2 / (9.80665 * math.tan(math.radians(35)))
        # The middle of a quarter circle, or of the parabola that an even acceleration draws.
        inside_m = radius_m * (math.sqrt(2) - 1) if vehicle == "fixed_wing_drone" else 12**2 / 3 / 4
        assert abs(places).min() == pytest.approx(inside_m, abs=1.0)


def test_a_flight_with_neither_a_vehicle_nor_such_waypoints_still_flies_over_its_points():
    fly({"id": "A", "origin_nmi": [-20, 0], "destination_nmi": [0, 20], "waypoints_nmi": [[0, 0]]}, out="out")
    assert track("out", "A", "east_nmi").max() > 0.4


@PLANNERS
def test_a_level_is_reached_evenly_at_its_waypoint_and_a_speed_on_the_way_there(planner):
    points = [
        {"at_m": [400, 0], "altitude_m": 120, "speed_m_s": 22},
        {"at_m": [600, 0]},
        {"at_m": [900, 0], "altitude_ft": 300},
    ]
    summary = fly(
        drone("D", (0, 0), (1_000, 0), vehicle="fixed_wing_drone", waypoints=points),
        planner=planner,
        out="out",
        **SMALL,
    )
    east_m = positions_m("out", "D").real
    expected_m = np.interp(east_m, [0, 400, 600, 900], [100, 120, 120, 300 * FOOT])
    assert track("out", "D", "altitude_ft") * FOOT == pytest.approx(expected_m, abs=0.15)
    assert track("out", "D", "speed_kt")[east_m > 45] * KNOT == pytest.approx(22, abs=1e-3)
    assert (summary["route_efficiency"], summary["level_changes"]) == (pytest.approx(1), 2)
    assert float(rows("out/flights.csv")[0]["delay_s"]) == pytest.approx(0.2, abs=0.11)  # Spent in speeding up.


@PLANNERS
@pytest.mark.parametrize("step_s", [0.1, 1])
def test_a_multirotor_takes_off_hovers_at_a_waypoint_and_comes_home(planner, step_s):
    points = [{"at_m": [0, 0], "altitude_m": 40, "speed_m_s": 0}, {"at_m": [150, 200], "hover_s": 20}]
    trip = drone("D", (0, 0), (0, 0), altitude_m=10, waypoints=points)
    summary = fly(trip, planner=planner, out="out", wind={"speed_m_s": 6, "gust_m_s": 2}, **SMALL | {"step_s": step_s})
    places, up_m = positions_m("out", "D"), track("out", "D", "altitude_ft") * FOOT
    assert abs(places[up_m < 39]).max() == 0
    assert np.count_nonzero(abs(places - (150 + 200j)) < 0.5) * step_s == pytest.approx(20.5, abs=1.5)
    assert abs(places).max() == pytest.approx(250, abs=0.1)
    assert (summary["arrived"], summary["efficiency"], summary["route_efficiency"]) == (1, None, pytest.approx(1))


def test_one_that_hovers_throughout_is_flown_round_and_does_not_keep_the_run_going():
    flights = drone("D", (-200, 0), (200, 0)), drone("CAMERA", (0, 1), (0, 1), speed_m_s=0)
    summary = fly(*flights, planner="satisficing-intent", out="out", link={"loss": 0.3}, **SMALL)
    assert (summary["arrived"], summary["airborne"], summary["near_misses"]) == (1, 1, 0)
    assert positions_m("out", "CAMERA") == pytest.approx(1j, abs=0.01)
    assert summary["end_s"] < 36


def test_route_efficiency_is_the_undisturbed_time_over_the_time_taken_even_when_that_is_less():
    bent = {"id": "A", "origin_nmi": [0, 0], "destination_nmi": [30, 0], "waypoints_nmi": [[15, 15]]}
    undisturbed = fly(bent)
    assert (undisturbed["route_efficiency"], undisturbed["efficiency"]) == (1, pytest.approx(0.707, abs=0.02))
    cutting = fly(bent, planner="own_planners:Fixed", settings={"planner.heading_rad": "0"})
    assert cutting["route_efficiency"] == pytest.approx(cutting["efficiency"] / undisturbed["efficiency"])
    assert cutting["route_efficiency"] > 1.3


def test_a_level_at_the_same_place_is_a_take_off_or_a_landing_and_one_out_of_reach_is_noted():
    points = [{"at_m": [0, 0], "altitude_m": 30}, {"at_m": [200, 0]}, {"at_m": [200, 0], "altitude_m": 0}]
    steep = drone("STEEP", (0, 99), (200, 99), waypoints=[{"at_m": [20, 99], "altitude_m": 150}])
    summary = fly(drone("D", (0, 0), (200, 0), altitude_m=0, waypoints=points), steep, out="out", **SMALL)
    east_m, up_m = positions_m("out", "D").real, track("out", "D", "altitude_ft") * FOOT
    assert up_m[(east_m > 1) & (east_m < 199)] == pytest.approx(30, abs=0.1)
    assert (up_m[-1], east_m[-1]) == pytest.approx((0, 200), abs=0.51)
    (note,) = summary["notes"]
    assert note.endswith("fast enough to reach the level of a waypoint: STEEP")
