import math

import numpy as np
import pytest

from support import FOOT, KNOT, flight, fly, rows, track

EASTBOUND = flight("A", (0, 0), (50, 0))


def test_a_straight_flight_arrives_within_one_mile_at_full_efficiency():
    summary = fly(EASTBOUND, out="r")
    assert summary["end_s"] == math.ceil(49 / 500 * 3600)
    assert summary["efficiency"] == pytest.approx(1)
    assert track("r", "A", "east_nmi") == pytest.approx(np.arange(354) * 500 / 3600, abs=1e-6)
    assert set(track("r", "A", "heading_deg")) == {90}


def test_a_flight_enters_at_the_first_whole_step_after_its_start():
    fly(flight("A", (0, 0), (5, 0), start_s=7.2), out="r")
    assert track("r", "A", "time_s")[0] == 8
    assert rows("r/flights.csv")[0]["start_s"] == "8"


def test_limits_hold_whatever_is_commanded():
    limits = {"max_turn_rate_deg_s": 2, "max_climb_ft_min": 1200, "max_acceleration_kt_s": 3, "max_speed_kt": 530}
    wanted = {"heading_rad": math.pi / 2, "speed_m_s": 900 * KNOT, "up_m": 36_000 * FOOT}
    settings = {f"planner.{key}": str(value) for key, value in wanted.items()}
    fly(EASTBOUND | limits, planner="own_planners:Fixed", settings=settings, duration_s=60, out="r")
    steps = np.arange(61)
    assert track("r", "A", "heading_deg") == pytest.approx(np.maximum(90 - 2 * steps, 0))
    assert track("r", "A", "speed_kt") == pytest.approx(np.minimum(500 + 3 * steps, 530))
    assert track("r", "A", "altitude_ft") == pytest.approx(np.minimum(35_000 + 20 * steps, 36_000))


@pytest.mark.parametrize(
    ("key", "value", "verdict"),
    [
        ("heading_rad", "nan", "not_finite"),
        ("speed_m_s", "inf", "not_finite"),
        ("up_m", "nan", "not_finite"),
        ("heading_rad", "270", "impossible"),
        ("speed_m_s", "-1", "impossible"),
        ("speed_m_s", "0", "impossible"),
        ("speed_m_s", "5000", "impossible"),
        ("up_m", "1e6", "impossible"),
    ],
)
def test_a_bad_command_is_refused_and_counted_and_the_flight_goes_on(key, value, verdict):
    summary = fly(EASTBOUND, planner="own_planners:Fixed", settings={f"planner.{key}": value, "planner.until_s": 7})
    assert summary["commands_refused"] == {"not_finite": 0, "impossible": 0, "stale": 0, "unassigned": 0} | {verdict: 7}
    assert summary["efficiency"] == pytest.approx(1)


def test_a_noncompliant_aircraft_ignores_its_planner():
    summary = fly(EASTBOUND | {"compliant": False}, planner="own_planners:Fixed", settings={"planner.heading_rad": "3"})
    assert summary["efficiency"] == pytest.approx(1)


def test_a_flight_that_never_arrives_is_counted_and_the_run_ends():
    summary = fly(EASTBOUND, planner="own_planners:Fixed", settings={"planner.heading_rad": "3"}, out="r")
    assert (summary["flights"], summary["arrived"], summary["timed_out"], summary["efficiency"]) == (1, 0, 1, None)
    (row,) = rows("r/flights.csv")
    assert (row["arrived"], row["outcome"], row["efficiency"]) == ("false", "timed_out", "")


@pytest.mark.parametrize("planner", ["none", "satisficing-simplified"])
def test_waypoints_are_passed_in_order(planner):
    fly(flight("A", (0, 0), (0, 30), waypoints_nmi=[[30, 0], [30, 30]]), planner=planner, out="r")
    east, north = track("r", "A", "east_nmi"), track("r", "A", "north_nmi")
    passes = [np.hypot(east - x, north - y) for x, y in ((30, 0), (30, 30), (0, 30))]
    assert all(distances.min() <= 1 for distances in passes)
    assert passes[0].argmin() < passes[1].argmin() < passes[2].argmin()


@pytest.mark.parametrize("planner", ["none", "satisficing-simplified"])
@pytest.mark.parametrize("abeam_nmi", [2, 5, 9, 15])
def test_a_destination_inside_the_turning_circle_is_reached(planner, abeam_nmi):
    summary = fly(flight("A", (0, 0), (abeam_nmi, 0), heading_deg=0), planner=planner, max_turn_rate_deg_s=1)
    assert summary["arrived"] == 1
    assert summary["end_s"] < 360 + 2 * 16 / 500 * 3600


def test_a_ground_planner_commands_some_aircraft_and_the_rest_fly_their_routes():
    head_on = (flight("A", (-30, 0), (30, 0)), flight("B", (30, 0), (-30, 0)))
    assert fly(*head_on)["near_misses"] == 1
    summary = fly(*head_on, planner="own_planners:Tower", out="r")
    assert (summary["near_misses"], summary["arrived"]) == (0, 2)
    assert set(track("r", "A", "altitude_ft")) == {35_000}
