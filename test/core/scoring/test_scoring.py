import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from air_sat_core.results.figures import figures
from air_sat_core.simulation.world import World
from support import FOOT, audit, flight, fly, rows


def head_on(offset_nmi=0.0, **second):
    return flight("A", (-20, 0), (20, 0)), flight("B", (20, offset_nmi), (-20, offset_nmi), **second)


@pytest.mark.parametrize(
    ("offset_nmi", "altitude_ft", "near_misses", "collisions"),
    [(0, 35_000, 1, 1), (0.04, 35_000, 1, 1), (0.06, 35_000, 1, 0), (0, 35_400, 1, 0), (4.999, 35_899, 1, 0),
     (5, 35_000, 0, 0), (0, 35_900, 0, 0), (0, 34_100, 0, 0)],
)  # fmt: skip
def test_one_pass_counts_once_by_the_minima(offset_nmi, altitude_ft, near_misses, collisions):
    summary = fly(*head_on(offset_nmi, altitude_ft=altitude_ft))
    assert (summary["near_misses"], summary["collisions"]) == (near_misses, collisions)


def test_a_loss_of_separation_between_two_steps_counts():
    # They are abeam half way through a step, and 5.0018 nmi apart at both its ends.
    pair = flight("A", (-20, 0), (20, 0)), flight("B", (20 + 500 / 3600, 4.9999), (-20, 4.9999))
    summary = fly(*pair, out="r")
    assert (summary["near_misses"], summary["min_separation_nmi"]) == (1, pytest.approx(4.9999))
    assert rows("r/events.csv") == [
        {"time_s": "144", "kind": "near_miss", "id": "A", "other_id": "B", "closest_nmi": "4.999900"}
    ]


def test_a_pair_that_is_close_when_one_enters_counts_apart():
    summary = fly(flight("A", (0, 0), (30, 0)), flight("B", (2, 3), (2, 30), start_s=10))
    assert (summary["near_misses"], summary["near_misses_at_entry"]) == (0, 1)


def test_a_pair_that_meets_twice_counts_twice():
    summary = fly(
        flight("A", (0, 0), (60, 0)), flight("B", (0, 8), (60, 0), waypoints_nmi=[[15, 0], [35, 9]], speed_kt=545)
    )
    assert summary["near_misses"] == 2


def test_more_near_misses_than_the_limit_stop_the_run():
    with pytest.raises(InputError, match="more than 500,000 near misses"):
        fly(*(flight(f"F{n}", (0, 0), (9, 0)) for n in range(1100)))


def test_the_minima_are_settings():
    assert fly(*head_on(6), minima={"separation_nmi": 7})["near_misses"] == 1
    assert fly(*head_on(altitude_ft=36_000), minima={"vertical_ft": 1_500})["near_misses"] == 1


def test_least_separation_is_found_beyond_the_radio_range_and_only_between_level_aircraft():
    assert fly(*head_on(300))["min_separation_nmi"] == pytest.approx(300)
    assert fly(*head_on(altitude_ft=37_000))["min_separation_nmi"] is None


def test_climbing_through_a_level_counts():
    pair = flight("A", (0, 0), (60, 0)), flight("B", (0, 2), (60, 2), altitude_ft=37_000)
    summary = fly(*pair, planner="own_planners:Fixed", settings={"planner.up_m": str(37_000 * FOOT)})
    assert (summary["near_misses"], summary["near_misses_at_entry"]) == (1, 0)


def test_efficiency_and_its_deviation_follow_eq_19_to_21():
    dogleg = flight("B", (0, 100), (400, 100), waypoints_nmi=[[200, 250]], max_turn_rate_deg_s=180)
    summary = fly(flight("A", (0, 0), (50, 0)), dogleg)
    assert summary["efficiency"] == pytest.approx((1 + 400 / 500) / 2, abs=0.002)
    assert summary["efficiency_sd"] == pytest.approx(0.1, abs=0.002)


def test_stability_compares_with_the_same_flights_flown_straight():
    setups = [prepare("random_flights", name, settings={"duration_s": 900}) for name in ("none", "satisficing-full")]
    straight, resolved = map(run, setups)
    assert straight["stability"] == 1
    assert resolved["conflict_alerts_straight"] == straight["conflict_alerts"] > 0
    assert resolved["stability"] == straight["conflict_alerts"] / resolved["conflict_alerts"] != 1


def test_every_pair_at_the_choke_point_raises_one_alert():
    assert run(prepare("choke_point", "none", settings={"aircraft": 9}))["conflict_alerts"] == 9 * 8 / 2


@settings(max_examples=30)
@given(st.integers(0, 10**6))
def test_straight_flights_have_the_near_misses_of_the_closed_form(seed):
    random = np.random.default_rng(seed)
    origins, bearings = random.uniform(-20, 20, (8, 2)), random.uniform(0, math.tau, 8)
    velocities = np.c_[np.sin(bearings), np.cos(bearings)] * random.uniform(300, 600, (8, 1)) / 3600
    flights = [
        flight(f"F{n}", p.tolist(), (p + v * 2000).tolist(), speed_kt=math.hypot(*v) * 3600)
        for n, (p, v) in enumerate(zip(origins, velocities, strict=True))
    ]
    starts, misses = [], []
    for a, b in itertools.combinations(range(8), 2):
        gap, closing = origins[a] - origins[b], velocities[a] - velocities[b]
        starts.append(math.hypot(*gap))
        misses.append(math.hypot(*(gap + closing * np.clip(-gap @ closing / (closing @ closing), 0, 200))))
    summary = fly(*flights, duration_s=200)
    assert summary["near_misses_at_entry"] == sum(start < 5 for start in starts)
    assert summary["near_misses"] + summary["near_misses_at_entry"] == sum(miss < 5 for miss in misses)
    assert summary["min_separation_nmi"] == pytest.approx(min(misses))


@pytest.mark.parametrize("planner", ["none", "satisficing-simplified"])
@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ("choke_point", {"aircraft": 24, "max_turn_rate_deg_s": 3}),
        ("random_flights", {"aircraft": 40, "duration_s": 1200, "noncompliant_share": 0.2, "link.loss": 0.3}),
        ("perpendicular_flows", {"duration_s": 1200, "length_nmi": 100, "string_length": 4}),
    ],
)
def test_an_independent_recount_agrees(scenario, overrides, planner):
    summary = run(prepare(scenario, planner, settings=overrides, seed=3), "r")
    recount = audit("r")
    assert (recount["flights"], recount["arrived"]) == (summary["flights"], summary["measured_flights"])
    assert recount["near_misses_at_entry"] == summary["near_misses_at_entry"]
    assert recount["min_separation_nmi"] == pytest.approx(summary["min_separation_nmi"], abs=1e-5)
    assert recount["max_turn_rate_deg_s"] <= overrides.get("max_turn_rate_deg_s", 5) + 0.01


def test_speeding_up_hides_a_detour_from_efficiency_but_not_from_that_by_distance():
    dogleg = flight("A", (0, 0), (400, 0), waypoints_nmi=[[200, 150]], max_turn_rate_deg_s=180, max_speed_kt=700)
    summary = fly(dogleg, planner="own_planners:Fixed", settings={"planner.speed_m_s": "350"}, out="r")
    assert summary["efficiency"] == 1
    assert summary["distance_efficiency"] == pytest.approx(400 / 500, abs=0.003)
    assert rows("r/flights.csv")[0]["distance_efficiency"] == f"{summary['distance_efficiency']:.6f}"


def test_pairs_in_alert_count_once_while_their_table_grows_and_forgets():
    # Waves of more pairs than the table starts with. Each pair meets, and stays in alert for many steps.
    def wave(start_s):
        ends = [(20 * math.cos(n * math.tau / 70), 20 * math.sin(n * math.tau / 70)) for n in range(70)]
        return [flight(f"F{start_s}-{n}", end, (-end[0], -end[1]), start_s=start_s) for n, end in enumerate(ends)]

    assert fly(*wave(0), *wave(400), *wave(800))["conflict_alerts"] == 3 * 70 * 69 / 2


def test_a_run_that_ends_before_its_window_says_that_it_measured_nothing():
    world = World(prepare("random_flights", "none"))
    assert figures(world.close("interrupted"))["Measured"].startswith("nothing")
