import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import prepare, run
from air_sat_core.planners import Alert, Rules, find_planner
from air_sat_core.planners.satisficing import SatisficingSettings, group_satisficing_set, satisficing_set
from literal_model import Model, Plane
from support import aircraft, decide, flight, fly, rows, track

MODELS = ["satisficing-full", "satisficing-simplified"]
SHARP_RIGHT, RIGHT, STRAIGHT, LEFT, SHARP_LEFT = range(5)


def planner(name="satisficing-full", **overrides):
    return find_planner(name, overrides).build(Rules())


def random_planes(seed, count):
    """All bound roughly for the middle, so that most have parents."""
    random = np.random.default_rng(seed)
    for address in range(1, count + 1):
        bearing, distance = random.uniform(0, 360), random.uniform(5, 24)
        course = bearing + 180 + random.normal(0, 15)
        at = distance * np.array([math.sin(math.radians(bearing)), math.cos(math.radians(bearing))])
        to = at + random.choice([4, 20, 90, 90]) * np.array(
            [math.sin(math.radians(course)), math.cos(math.radians(course))]
        )
        delay_s, flight_time_s = 300.0 * random.integers(3), float(random.integers(3))
        yield Plane(
            address,
            tuple(at),
            tuple(to),
            course + random.normal(0, 4),
            random.uniform(400, 540),
            delay_s,
            flight_time_s,
        )


def compare_with_literal(seed, count, name):
    planes = list(random_planes(seed, count))
    model = Model(planes, SatisficingSettings().look_ahead_s)
    states = [
        aircraft(p.address, p.at, p.to, p.heading_deg, p.speed_kt, delay_s=p.delay_s, flight_time_s=p.flight_time_s)
        for p in planes
    ]
    for index, plane in enumerate(planes):
        reasons = decide(planner(name), states[index], *states[:index], *states[index + 1 :]).reasons
        benefit = model.full(plane) if name == "satisficing-full" else model.simplified(plane)
        cost = model.rejectability(plane)
        assert reasons.selectability == pytest.approx(benefit, abs=1e-12)
        assert reasons.rejectability == pytest.approx(cost, abs=1e-9)
        assert (benefit - cost)[reasons.chosen] == pytest.approx(max(benefit - cost), abs=1e-9)
        assert reasons.satisficing[reasons.chosen]
        assert reasons.gives_way_to == tuple(parent.address for parent in model.parents(plane))
        assert reasons.rank == 1 + sum(other.rank() > plane.rank() for other in planes)
    return model


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=60)
@given(seed=st.integers(0, 10**9), count=st.integers(2, 6))
def test_the_linear_form_equals_a_literal_enumeration(name, seed, count):
    compare_with_literal(seed, count, name)


def test_the_enumerated_cases_include_many_parents_and_indirect_influence():
    models = [compare_with_literal(seed, 6, "satisficing-full") for seed in range(8)]
    graphs = [{plane: model.parents(plane) for plane in model.view} for model in models]
    assert max(len(parents) for graph in graphs for parents in graph.values()) >= 4
    assert any(set(graph[p]) - set(parents) for graph in graphs for parents in graph.values() for p in parents)


@pytest.mark.parametrize("name", MODELS)
def test_in_the_papers_example_only_the_less_delayed_aircraft_gives_way(name):
    summary = run(prepare("two_aircraft", name), "r")
    assert set(track("r", "A", "heading_deg")) == {90}
    assert len(set(track("r", "B", "heading_deg"))) > 1
    assert (summary["near_misses"], summary["arrived"]) == (0, 2)
    assert summary["min_separation_nmi"] < 5.5


def test_an_aircraft_alone_flies_straight_with_uniform_rejectability():
    reasons = decide(planner(), aircraft(1, (0, 0), (0, 50))).reasons
    assert reasons.chosen == STRAIGHT
    assert reasons.rejectability == pytest.approx([0.2] * 5)
    assert reasons.selectability == pytest.approx(np.array([1.1, 2, 3, 2, 1.1]) / 9.2)
    assert reasons.satisficing == (False, True, True, True, False)


@pytest.mark.parametrize(("index", "members"), [(0, 5), (0.5, 5), (1.5, 1), (50, 1)])
def test_the_negotiation_index_sizes_the_set_and_never_empties_it(index, members):
    reasons = decide(planner(negotiation_index=index), aircraft(1, (0, 0), (0, 50))).reasons
    assert (sum(reasons.satisficing), reasons.chosen) == (members, STRAIGHT)


@pytest.mark.parametrize(
    ("ours", "theirs", "rank"),
    [
        ({"delay_s": 300}, {"flight_time_s": 999}, 1),
        ({"flight_time_s": 5}, {"flight_time_s": 6}, 2),
        ({"delay_s": 2, "flight_time_s": 5}, {"flight_time_s": 6}, 2),
        ({"delay_s": 900}, {"to_nmi": (0, 16)}, 2),
        ({}, {}, 1),
    ],
)
def test_rank_goes_by_nearness_then_rounded_delay_then_flight_time_then_address(ours, theirs, rank):
    own = aircraft(1, (0, 0), (0, 50), **ours)
    other = aircraft(2, **({"at_nmi": (0, 20), "to_nmi": (0, -50)} | theirs))
    assert decide(planner(), own, other).reasons.rank == rank


@pytest.mark.parametrize(
    ("other", "is_parent"),
    [
        ({}, True),
        ({"altitude_ft": 36_000}, False),
        ({"altitude_ft": 37_000, "climb_m_s": -6}, True),
        ({"to_nmi": (0, 14)}, False),
        ({"at_nmi": (0, -2)}, False),
    ],
    ids=["head-on", "a level above", "descending", "arrives first", "drawing apart"],
)
def test_only_a_possible_conflict_makes_a_parent(other, is_parent):
    other = aircraft(1, **({"at_nmi": (0, 20), "to_nmi": (0, -50)} | other))
    assert decide(planner(), aircraft(2, (0, 0), (0, 50)), other).reasons.gives_way_to == ((1,) if is_parent else ())


def test_a_silent_neighbour_is_extrapolated_and_then_dropped_with_a_warning():
    def state(address, north_nmi, direction, time_s):
        at = (address * 2.4, north_nmi + direction * time_s * 500 / 3600)
        return aircraft(address, at, (address * 2.4, direction * 99), time_s=time_s, flight_time_s=time_s)

    deaf, hearing = planner(max_silence_s=6), planner()
    for time_s in range(8):
        own, other = state(2, 0, 1, time_s), state(1, 30, -1, time_s)
        command = decide(deaf, own, *[other] * (time_s == 0))
        if time_s <= 6:
            assert command.reasons.rejectability == pytest.approx(decide(hearing, own, other).reasons.rejectability)
            assert (command.reasons.gives_way_to, command.alerts) == ((1,), ())
    assert (command.reasons.neighbours, command.alerts) == ((), (Alert("neighbour_lost", 1),))


def test_neighbours_that_arrive_or_fly_out_of_range_raise_no_warning():
    summary = run(
        prepare("random_flights", "satisficing-simplified", settings={"duration_s": 1500, "link.latency_s": 2})
    )
    assert "neighbour_lost" not in summary["planner_alerts"]


def test_reports_in_any_order_and_repeated_give_the_same_command():
    own = aircraft(9, (0, 0), (0, 50), time_s=5)
    new = [aircraft(n, (n, 20), (n, -50), time_s=5, flight_time_s=5) for n in (1, 2, 3)]
    old = aircraft(2, (40, 20), (40, 90), time_s=1)
    assert decide(planner(), own, new[2], new[1], old, new[0]) == decide(planner(), own, *new)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("angle_deg", [45, 90, 135, 175])
def test_an_aircraft_that_fails_to_give_way_is_detected_and_avoided(name, angle_deg):
    east, north = 50 * math.cos(math.radians(angle_deg)), 50 * math.sin(math.radians(angle_deg))
    pair = (flight("A", (-50, 0), (50, 0), delay_s=600), flight("B", (-east, -north), (east, north), compliant=False))
    assert fly(*pair, planner=name, settings={"planner.defiance_s": 1e5})["near_misses"] == 1
    assert fly(*pair, planner=name, out="r")["near_misses"] == 0
    assert [(row["kind"], row["id"], row["other_id"]) for row in rows("r/events.csv")] == [
        ("noncompliant_detected", "A", "B")
    ]


def test_no_flag_reveals_a_noncompliant_aircraft():
    def first_rows(compliant):
        pair = (flight("A", (-20, 0), (50, 0), delay_s=600), flight("B", (0, -20), (0, 50), compliant=compliant))
        fly(*pair, planner="satisficing-full", out=str(compliant))
        return track(str(compliant), "A", "heading_deg")[: int(SatisficingSettings().defiance_s)]

    assert set(first_rows(True)) == set(first_rows(False)) == {90}


@given(st.integers(0, 10**6), st.lists(st.integers(1, 4), min_size=1, max_size=3), st.floats(0, 1))
def test_the_group_set_is_eq_3_and_is_never_empty_up_to_an_index_of_one(seed, shape, index):
    benefit, cost = np.random.default_rng(seed).dirichlet(np.ones(math.prod(shape)), 2).reshape(2, *shape)
    members = group_satisficing_set(benefit, cost, index)
    assert members == [u for u in itertools.product(*map(range, shape)) if benefit[u] >= index * cost[u] - 1e-12]
    assert members


@pytest.mark.parametrize(
    "masses", [([0.5, 0.6], [0.5, 0.5]), ([1], [0.5, 0.5]), ([math.nan], [1]), ([2, -1], [0.5, 0.5])]
)
def test_a_satisficing_set_needs_mass_functions(masses):
    with pytest.raises(ValueError, match="selectability"):
        satisficing_set(*masses)
