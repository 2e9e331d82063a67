"""`multi-criteria` in the air."""

import cmath
import math
from itertools import pairwise
from pathlib import Path

import pytest

from air_sat_core import InputError, prepare, run
from air_sat_core.planners import find_planner
from support import audit, flight, fly, rows, track

PLANNER = "multi-criteria"
A, B = flight("A", (-40, 0), (40, 0)), flight("B", (0, -40), (0, 40))


def study(name, out="out", tracks=False, **settings):
    settings = {f"planner.{key.replace('__', '.')}": value for key, value in settings.items()}
    summary = run(prepare(name, PLANNER, settings=settings), out, tracks=tracks)
    return summary, rows(Path(out, "planner/trade_off.csv"))


def marked(table, column):
    (row,) = (row for row in table if row[column] == "true")
    return row


def encounter(*flights, **more):
    summary = fly(*flights, planner=PLANNER, **more)
    assert summary["arrived"] == len(flights)
    assert not any(summary["commands_refused"].values())
    return summary


@pytest.mark.parametrize("name", ["three_aircraft", "five_aircraft", "seven_aircraft"])
def test_the_papers_scenarios_are_flown_at_the_chosen_separation_and_on_time(name):
    summary, table = study(name)
    assert (summary["near_misses"], summary["planner_alerts"]) == (0, {})
    assert summary["min_separation_nmi"] == pytest.approx(float(marked(table, "flown")["separation_nmi"]), abs=0.05)
    assert summary["efficiency"] > 0.9995
    assert [float(row["stability"]) == -1 for row in table] == [False] * 7 + [True] * 13


def test_the_legs_are_flown_at_the_solved_speed_and_the_results_hold_the_plot():
    summary, table = study("seven_aircraft", tracks=True)
    aside_nmi = math.sqrt(float(marked(table, "flown")["cost_nmi2"]) / 7)
    assert track("out", "A", "north_nmi")[600] == pytest.approx(aside_nmi, abs=0.02)
    assert track("out", "A", "speed_kt")[[300, 900]] == pytest.approx(math.hypot(76.5119, aside_nmi) * 6, abs=0.1)
    assert summary["planner_output"]["files"][-1] == "planner/trade_off.png"
    for row in rows("out/planner/manoeuvres.csv"):
        assert (float(row["turn_s"]), float(row["rejoin_s"])) == pytest.approx((600, 1_200), abs=0.1)
        assert track("out", row["id"], "east_nmi")[600] == pytest.approx(float(row["turn_east_nmi"]), abs=0.02)
    assert audit("out")["near_misses"] == 0


def test_a_pick_below_the_standard_is_flown_only_on_request():
    summary, table = study("seven_aircraft", weights__cost=3)
    assert (marked(table, "best")["candidate"], marked(table, "flown")["candidate"]) == ("1", "8")
    assert summary["near_misses"] == 0
    summary, table = study("seven_aircraft", "asked", weights__cost=3, allow_below_standard=True)
    assert marked(table, "flown")["candidate"] == "1"
    assert summary["min_separation_nmi"] == pytest.approx(5.2 * 7.5 / 9.25, abs=0.05)


@pytest.mark.parametrize(
    "other",
    [
        flight("B", (40, 0), (-40, 0), max_turn_rate_deg_s=1),
        flight("B", (0, -20), (0, 20), speed_kt=250),
        flight("B", (-25, 0), (25, 0), speed_kt=300),
        flight("B", (0, -40), (0, 40), entry_altitude_ft=26_000),
        flight("B", (-25, -15), (0, 30), waypoints_nmi=[[0, -15]]),
        flight("B", (0, -40), (0, 40), max_speed_kt=500),
        flight("B", (-40, -20), (40, 20), speed_kt=559, compliant=False),
        flight("B", (-30, -38.73), (40, 0)),
    ],
    ids=["slow turn", "slower", "overtaken", "climbing", "waypoint", "no faster", "noncompliant", "same end"],
)
def test_a_pair_is_kept_apart(other):
    assert fly(A, other)["near_misses"] == 1
    summary = encounter(A, other)
    assert summary["near_misses"] == 0
    assert summary["planner_alerts"].get("noncompliant_detected", 0) == ("compliant" in other)


@pytest.mark.parametrize("other", [{"altitude_ft": 36_000}, {"entry_altitude_ft": 35_000, "altitude_ft": 39_000}])
def test_aircraft_that_pass_on_different_levels_are_left_alone(other):
    summary = encounter(A, B | other)
    assert summary["turns"] == 0
    assert "planner_output" not in summary


def test_an_aircraft_outside_the_cluster_is_avoided_and_not_moved():
    """Head on, A would turn right, into C."""
    head_on, beside = flight("B", (40, 0), (-40, 0)), flight("C", (-40, -6), (40, -6))
    assert encounter(A, head_on, beside, out="out")["near_misses"] == 0
    assert {row["aircraft"] for row in rows("out/planner/trade_off.csv")} == {"2"}
    assert set(track("out", "C", "north_nmi")) == {-6}


def test_a_newcomer_is_fitted_in_among_aircraft_that_are_manoeuvring():
    assert encounter(A, B, flight("C", (20, 20), (-30, -30), start_s=85))["near_misses"] == 0


def test_a_cluster_past_the_limit_is_resolved_in_parts():
    summary = run(
        prepare("choke_point", PLANNER, settings={"aircraft": 6, "planner.max_cluster": 3}), "out", tracks=False
    )
    assert max(int(row["aircraft"]) for row in rows("out/planner/trade_off.csv")) == 3
    assert summary["near_misses"] == 0


def test_where_the_papers_program_is_infeasible_a_fallback_is_flown_and_announced():
    summary = encounter(A | {"max_speed_kt": 500}, flight("B", (40, 0), (-40, 0), max_speed_kt=500))
    assert (summary["near_misses"], summary["planner_alerts"]) == (0, {"fallback_used": 1})


def test_one_whose_destination_lies_in_anothers_way_flies_past_it_and_comes_back():
    ending = flight("B", (25, 0), (0, 0), min_speed_kt=490, max_speed_kt=530)
    summary = encounter(flight("A", (-25, 0), (40, 0), compliant=False), ending, out="out")
    assert summary["near_misses"] == 0
    assert rows("out/planner/trade_off.csv")[-1]["attempt"] == "overshoot"


@pytest.mark.parametrize(
    ("count", "radius_nmi", "more"),
    [(4, 45, {}), (4, 12, {}), (9, 60, {}), (3, 40, {"max_turn_rate_deg_s": 1}), (4, 40, {"min_speed_kt": 500})],
)
def test_aircraft_due_at_one_point_together_are_put_in_line(count, radius_nmi, more):
    starts = (cmath.rect(radius_nmi, math.tau * number / count) for number in range(count))
    flights = [flight(f"A{n}", (start.real, start.imag), (0, 0), **more) for n, start in enumerate(starts)]
    summary = encounter(*flights, out="out")
    assert (summary["near_misses"], summary["planner_alerts"]) == (0, {"fallback_used": 1})
    ends_s = sorted(float(row["end_s"]) for row in rows("out/flights.csv"))
    assert ends_s[0] == pytest.approx((radius_nmi - 1) / 500 * 3_600, abs=1)
    assert max(later - sooner for sooner, later in pairwise(ends_s)) < 120


def test_where_nothing_is_feasible_it_says_so_and_still_avoids_the_collision():
    summary = encounter(flight("A", (-3, 0), (40, 0)), flight("B", (3, 0), (-40, 0)))
    assert (summary["near_misses"], summary["collisions"]) == (1, 0)
    assert summary["planner_alerts"]["no_safe_option"] >= 1


def test_a_conflict_in_which_nobody_can_be_moved_is_announced_too():
    summary = encounter(flight("A", (-4, 0), (0, 0)), flight("B", (4, 0), (0, 0)))
    assert summary["planner_alerts"] == {"no_safe_option": 1}


def test_random_traffic_has_no_near_miss():
    settings = {"aircraft": 14, "radius_nmi": 50, "duration_s": 600}
    assert run(prepare("random_flights", "none", settings=settings))["near_misses"] >= 5
    assert run(prepare("random_flights", PLANNER, settings=settings))["near_misses"] == 0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({f"weights.{name}": 0 for name in ("cost", "stability", "flexibility")}, "planner.weights: at least one"),
        ({"candidates_below": 40}, "must be under 1"),
    ],
)
def test_settings_that_leave_nothing_to_choose_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        find_planner(PLANNER, settings)
