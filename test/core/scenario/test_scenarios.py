import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from air_sat_core import InputError, prepare, run
from support import rows


def schedule(name, seed=0, **overrides):
    return prepare(name, settings=overrides).scenario.schedule(seed)


def test_the_choke_point_is_evenly_spaced_and_bound_for_the_opposite_point():
    flights = schedule("choke_point", aircraft=7, radius_nmi=30).flights
    for one, following in itertools.pairwise([*flights, flights[0]]):
        assert math.dist(one.origin_nmi, following.origin_nmi) == pytest.approx(60 * math.sin(math.pi / 7))
        assert math.dist(one.origin_nmi, one.destination_nmi) == pytest.approx(60)


def test_random_routes_run_from_the_outer_circle_across_the_inner_one():
    flights = schedule("random_flights", aircraft=80, duration_s=30_000).flights
    origins, ends = (np.array([getattr(f, key) for f in flights]) for key in ("origin_nmi", "destination_nmi"))
    assert np.hypot(*origins.T) == pytest.approx(120)
    assert np.hypot(*ends.T) == pytest.approx(100)
    assert (((ends - origins) * ends).sum(axis=1) >= 0).all()  # It leaves the circle there.
    assert np.hypot(*(ends - origins).T).mean() == pytest.approx(163, abs=10)


def test_random_flights_fill_at_the_papers_pace_and_hold_their_number():
    counts = {}
    setup = prepare("random_flights", "none", settings={"aircraft": 30, "duration_s": 2000})
    summary = run(setup, on_step=lambda world: counts.update({world.time_s: len(world.states)}))
    assert (summary["measured_from_s"], summary["end_s"]) == (145, 2145)
    assert counts[50] == 11
    assert {counts[t] for t in range(145, 2145)} == {30}
    assert summary["near_misses_at_entry"] == 0


def test_every_planner_and_link_meets_the_same_flights():
    def entries(folder, planner, seed=4, **overrides):
        run(
            prepare("random_flights", planner, settings={"duration_s": 1500} | overrides, seed=seed),
            folder,
            tracks=False,
        )
        keys = ("id", "start_s", "origin_east_nmi", "destination_north_nmi")
        return sorted([row[key] for key in keys] for row in rows(Path(folder, "flights.csv")))

    straight = entries("a", "none")
    assert straight == entries("b", "satisficing-full", **{"link.loss": 0.4, "noncompliant_share": 0.3})
    assert straight != entries("c", "none", seed=5)


def test_the_share_of_noncompliant_flights_is_exact():
    flights = schedule("choke_point", aircraft=40, noncompliant_share=0.1).flights
    assert sum(not flight.compliant for flight in flights) == 4


def test_a_gapless_day_has_4320_flights():
    assert len(schedule("perpendicular_flows").flights) == 4320


@pytest.mark.parametrize(("prefix", "gap_s"), [("E", 80), ("S", 75)])
def test_strings_have_the_papers_lengths_and_gaps(prefix, gap_s):
    starts = [f.start_s for f in schedule("perpendicular_flows", string_length=8).flights if f.id[0] == prefix]
    assert set(np.diff(starts)) == {40, 40 + gap_s}
    assert set(np.diff(np.flatnonzero(np.diff(starts) > 40))) == set(range(4, 13))


def test_the_flows_keep_their_longer_range_when_another_link_key_is_set():
    assert prepare("perpendicular_flows", settings={"link.loss": 0.1}).scenario.link.range_nmi == 100


def test_flights_still_airborne_at_the_end_are_shown_or_flown_to_their_ends():
    overrides = {"duration_s": 400, "length_nmi": 100}
    cut = run(prepare("perpendicular_flows", "none", settings=overrides), "r")
    assert (cut["flights"], cut["airborne"]) == (20, 20)
    assert {row["outcome"] for row in rows("r/flights.csv")} == {"airborne"}
    assert run(prepare("perpendicular_flows", "none", settings=overrides | {"finish_flights": True}))["arrived"] == 20


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("choke_pont", {}, "did you mean choke_point"),
        ("choke_point", {"aircarft": 3}, "setting aircarft: unknown key; did you mean aircraft"),
        ("choke_point", {"link.los": 3}, "setting link.los: unknown key; did you mean loss"),
        ("choke_point", {"link.loss": "1.5"}, "setting link.loss: should be less than or equal to 1"),
        ("choke_point", {"radius_nmi": "nan"}, "setting radius_nmi: should be a finite number"),
        ("choke_point", {"aircraft": "1000000000"}, "setting aircraft: should be less than or equal to 500"),
        ("choke_point", {"aircraft.x": 1}, "setting aircraft.x"),
        ("choke_point", {"planner.own_wieght": 1}, "setting planner.own_wieght: unknown key; did you mean own_weight"),
        ("random_flights", {"aircraft": 20_000, "duration_s": 600_000}, "duration_s: about .* the limit is 100,000"),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, overrides, message):
    with pytest.raises(InputError, match=message):
        prepare(name, "satisficing-full", settings=overrides)
