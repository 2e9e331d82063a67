import math

import numpy as np
import pytest

from air_sat_cli.papers.krozel import PLANNERS
from air_sat_cli.papers.measures import fly_counting_alerts
from air_sat_core import prepare, run
from krozel_pairs import fly_pair
from support import flight, fly, track

every_planner = pytest.mark.parametrize("planner", PLANNERS)


@pytest.mark.parametrize("planner", ["look-ahead", "centralized"])  # A lone pair is the same to myopic.
@pytest.mark.parametrize(("angle_deg", "lead_nmi"), [(8, 1), (25, -2), (60, 1), (90, -2), (135, 1), (170, -2)])
def test_an_isolated_pair_passes_at_the_margin_on_the_side_of_the_smaller_turn(planner, angle_deg, lead_nmi):
    summary = fly_pair(planner, angle_deg, lead_nmi, run_in_s=600 if angle_deg < 20 else 300)
    assert 5.05 <= summary["min_separation_nmi"] <= 5.15
    assert (summary["keeps_side"], summary["arrived"]) == (True, 2)


@every_planner
def test_a_mixed_fleet_that_turns_slowly_stays_apart_and_arrives(planner):
    summary = fly(
        flight("A", (-40, 0), (30, 0)),
        flight("B", (0, -24), (0, 20), speed_kt=300, entry_altitude_ft=31_000),
        flight("C", (38, 12), (-20, -25), waypoints_nmi=[[20, 0], [-10, 0]], start_s=7),
        flight("D", (-25, 30), (20, -24), compliant=False, start_s=13),
        max_turn_rate_deg_s=1,
        planner=planner,
    )
    assert summary["conflict_alerts_straight"] >= 5
    assert (summary["near_misses"], summary["arrived"], summary["commands_missed"]) == (0, 4, 0)


@every_planner
def test_a_pair_that_enters_inside_the_minimum_leaves_it(planner):
    pair = flight("A", (0, 0), (50, -2)), flight("B", (0, 2), (50, 4))
    summary = fly(*pair, planner=planner, out="r")
    east, north = (track("r", "A", name)[90] - track("r", "B", name)[90] for name in ("east_nmi", "north_nmi"))
    assert math.hypot(east, north) >= 5  # Undisturbed, 3 nmi.
    assert (summary["near_misses"], summary["arrived"]) == (0, 2)


@every_planner
def test_four_fifths_of_the_near_misses_of_random_flights_are_removed(planner):
    settings = {"aircraft": 35, "duration_s": 900}
    straight, resolved = (run(prepare("random_flights", name, settings=settings)) for name in ("none", planner))
    assert resolved["near_misses"] <= 0.2 * straight["near_misses"] > 2


def test_routes_run_between_the_waypoints_of_the_two_circles():
    flights = prepare("waypoint_circle", settings={"aircraft": 80, "duration_s": 15_000}).scenario.schedule(0).flights
    for key, radius_nmi in (("origin_nmi", 120), ("destination_nmi", 100)):
        east, north = np.array([getattr(one, key) for one in flights]).T
        numbers = np.degrees(np.arctan2(east, north)) / 3.6
        assert np.hypot(east, north) == pytest.approx(radius_nmi)
        assert numbers == pytest.approx(numbers.round(), abs=1e-9)
        assert len(set(numbers.round() % 100)) == 100


def test_no_flight_enters_the_circle_in_conflict():
    summary = run(prepare("waypoint_circle", "none", settings={"aircraft": 80, "duration_s": 900}))
    assert (summary["near_misses_at_entry"], summary["airborne"]) == (0, 80)


def test_the_papers_count_is_one_alert_for_each_pair_that_meets():
    figures = fly_counting_alerts(prepare("choke_point", "none", settings={"aircraft": 6, "radius_nmi": 70}))
    assert figures["krozel_alerts"] == math.comb(6, 2)
