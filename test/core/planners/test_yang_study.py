"""Yang's candidates, criteria and ranking, against the paper, closed forms and slow literal versions."""

import cmath
import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from air_sat_cli.papers import yang as paper
from air_sat_cli.papers import yang_study
from air_sat_cli.papers.budget import Budget
from air_sat_cli.study.cases import Outcome
from air_sat_cli.study.outputs import Picture
from air_sat_core import InputError
from air_sat_core.planners.yang import Encounter, pareto_front, topsis, trade_off

AIRCRAFT = 3, 5, 7
each_scenario = pytest.mark.parametrize("count", AIRCRAFT)


@functools.cache
def studies():
    return {n: trade_off(yang_study.encounter(n), yang_study.SEPARATIONS_M, yang_study.STANDARD_M) for n in AIRCRAFT}


def least_distance(knots):
    """Between any two aircraft that pass their three points at the same times, by the distance of 0 from a segment."""
    least = math.inf
    for one, other in itertools.combinations(knots, 2):
        for start, end in itertools.pairwise(one - other):
            turned = start * cmath.exp(-1j * cmath.phase(end - start))
            is_abeam = turned.real < 0 < turned.real + abs(end - start)
            least = min(least, abs(turned.imag) if is_abeam else min(abs(start), abs(end)))
    return least


def random_encounter(seed, max_speed_m_s=283.0, max_turn_rad=1.0):
    random = np.random.default_rng(seed)
    count = random.integers(2, 8)
    outward = np.exp(1j * math.tau * (np.arange(count) + random.uniform(0, 0.6, count)) / count)
    starts = outward * random.uniform(120e3, 140e3, count)
    ends = -starts * np.exp(1j * random.normal(0, 0.08, count)) * random.uniform(0.9, 1.1, count)
    return Encounter.between(starts, ends, 1_200.0, max_speed_m_s, max_turn_rad)


@each_scenario
def test_the_papers_candidates_are_the_roundabouts_of_the_closed_form(count):
    """Neighbours begin 2R sin(π/n) apart, and are on the tangent from there when they are 2ρ sin(π/n) apart."""
    study, sine = studies()[count], math.sin(math.pi / count)
    assert [one.separation_m for one in study.candidates] == [7_500 + 250 * k for k in range(20)]
    for candidate, cost_m2 in zip(study.candidates, study.criteria[:, 0], strict=True):
        d, (a, c, _) = candidate.separation_m, candidate.paths.points_m.T
        radius_m = d / math.sqrt(1 - (d / (2 * yang_study.RADIUS_M * sine)) ** 2) / (2 * sine)
        assert c - yang_study.CENTRE_M == pytest.approx(
            1j * radius_m * (a - yang_study.CENTRE_M) / yang_study.RADIUS_M, abs=2
        )
        assert cost_m2 == pytest.approx(count * radius_m**2, rel=1e-4)
        assert d <= least_distance(candidate.paths.points_m) < d + 1


@each_scenario
def test_cost_and_flexibility_rise_and_stability_reaches_minus_one_at_the_eighth(count):
    cost, stability, flexibility = studies()[count].criteria.T
    assert (np.diff(cost) > 0).all()
    assert (np.diff(flexibility) > 0).all()
    assert (stability == -1).tolist() == [False] * 7 + [True] * 13


@each_scenario
def test_the_fronts_are_the_papers_and_the_picks_within_one_of_them(count):
    study = studies()[count]
    assert np.flatnonzero(pareto_front(study.criteria, (0, 1))).tolist() == list(range(8))
    assert np.flatnonzero(pareto_front(study.criteria, (1, 2))).tolist() == [19]
    assert pareto_front(study.criteria, (0, 2)).all()
    assert all(abs(paper.picks(study.criteria)[weights] - k) <= 1 for weights, k in paper.PUBLISHED_PICKS.items())


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.sampled_from([257.0, 283.0]), st.sampled_from([0.25, 1.0]))
def test_any_solution_keeps_its_separation_and_limits_at_all_times(seed, max_speed_m_s, max_turn_rad):
    encounter = random_encounter(seed, max_speed_m_s, max_turn_rad)
    study = trade_off(encounter, [4_000, 7_500, 9_250, 12_250, 25_000, 60_000], 9_250, sample_s=300)
    assert (np.diff(study.criteria[:, 0]) >= 0).all()
    for candidate in study.candidates:
        legs_m = np.diff(candidate.paths.points_m)
        assert least_distance(candidate.paths.points_m) >= candidate.separation_m
        assert (candidate.paths.points_m[:, [0, 2]] == encounter.paths.points_m[:, [0, 2]]).all()
        assert abs(legs_m).max() / 600 <= max_speed_m_s + 1e-3
        assert abs(np.angle(legs_m[:, 1] / legs_m[:, 0])).max() <= max_turn_rad + 1e-5


@pytest.mark.parametrize("limits", [(1e3, 2 * math.atan(0.0501)), (math.hypot(100e3, 5_010) / 500, 1.5)])
def test_the_turn_and_speed_limits_end_the_candidates_where_geometry_says(limits):
    """Head on, each must step aside by a little over half the separation. Either limit allows 5,010 m."""
    encounter = Encounter.between([-100e3, 100e3], [100e3, -100e3], 1_000, *limits)
    assert [one.separation_m for one in trade_off(encounter, [10_000, 10_020], 9_250).candidates] == [10_000]
    with pytest.raises(InputError, match="keeps 10020 m"):
        trade_off(encounter, [10_020], 9_250)


@pytest.mark.parametrize("side", [1, -1])
def test_a_pair_passes_on_the_side_where_it_would_have(side):
    encounter = Encounter.between([-100e3 + 2e3j * side, 100e3], [100e3 + 2e3j * side, -100e3], 1_000, 250)
    offsets_m = trade_off(encounter, [10_000], 9_250).candidates[0].offsets_m
    assert offsets_m.imag == pytest.approx([4_000 * side, -4_000 * side], abs=20)


@pytest.mark.parametrize("seed", [1, 5])
def test_stability_and_flexibility_are_those_of_trying_every_time_and_speed(seed):
    encounter = random_encounter(seed)
    study = trade_off(encounter, [7_000, 11_000], 9_250, sample_s=20)

    def samples(paths):
        for time_s in range(0, 1_200, 20):
            leg = time_s // 600
            velocity = np.diff(paths.points_m)[:, leg] / 600
            yield paths.points_m[:, leg] + velocity * (time_s % 600), velocity

    def alerts(paths):
        return sum(abs(p - q) < 9_250 for places, _ in samples(paths) for p, q in itertools.combinations(places, 2))

    def flexibility(paths, own):
        slowest = abs(paths.points_m[own, 2] - paths.points_m[own, 0]) / 600 - 283
        speeds, total = slowest + (283 - slowest) * np.arange(0.5, 500)[:, None] / 500, 0.0
        for places, velocity in samples(paths):
            offset = np.delete(places, own) - places[own]
            closing = speeds * velocity[own] / abs(velocity[own]) - np.delete(velocity, own)
            miss = abs(offset - closing * np.maximum((offset / closing).real, 0))
            total += (miss >= 9_250).all(axis=1).mean() * (283 - slowest)
        return total

    for candidate, criteria, each in zip(*study, strict=True):
        literal = [flexibility(candidate.paths, own) for own in range(encounter.count)]
        assert each == pytest.approx(literal, rel=5e-3)
        assert criteria[1:] == pytest.approx([alerts(candidate.paths) / alerts(encounter.paths) - 1, min(each)])


def literal_topsis(table, weights):
    norms = [math.hypot(*column) for column in zip(*table, strict=True)]
    vectors = [[w * value / norm for value, norm, w in zip(row, norms, weights, strict=True)] for row in table]
    cost, stability, flexibility = zip(*vectors, strict=True)
    positive, negative = (min(cost), min(stability), max(flexibility)), (max(cost), max(stability), min(flexibility))
    return [math.dist(v, negative) / (math.dist(v, negative) + math.dist(v, positive)) for v in vectors]


def test_topsis_is_that_of_equation_8_taken_literally():
    random = np.random.default_rng(0)
    tables = [*(study.criteria for study in studies().values()), *random.normal(size=(20, 9, 3))]
    for table, weights in itertools.product(tables, [*paper.WEIGHTS, (0.2, 0, 7)]):
        assert topsis(table, weights) == pytest.approx(literal_topsis(table.tolist(), weights), abs=1e-12)


def test_topsis_takes_a_lone_candidate_and_a_criterion_that_is_all_zero():
    assert topsis(np.array([[1.0, -1.0, 5.0]])).tolist() == [1.0]
    assert topsis(np.array([[1.0, 0.0, 0.0], [2.0, 0.0, 0.0]])).tolist() == [1.0, 0.0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Encounter.between([0], [1], 10, 10), "two or more"),
        (lambda: Encounter.between([0, 1j], [1e6, 2j], 10, 10), "maximum speed"),
        (lambda: Encounter.between([0, 1j], [1, 2j], 10, 10, 45), "turn limit"),
        (lambda: trade_off(yang_study.encounter(3), [], 9_250), "above 0"),
        (lambda: topsis(np.ones((2, 3)), (0, 0, 0)), "weights"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.jazzy
def test_the_figures_show_the_study():
    (experiment,) = paper.experiments(Budget())
    outcomes = {trial.key: Outcome(trial.case.measure(trial.case.setup)) for trial in experiment.trials}
    pictures = [one for one in experiment.findings(outcomes).outputs if isinstance(one, Picture)]
    figures = {number: Figure() for number in range(3, 7)}
    for picture, figure in zip(pictures, figures.values(), strict=True):
        picture.draw(figure)
    assert figures[4].axes[1].lines[0].get_ydata().tolist() == studies()[3].criteria[:, 1].tolist()
    stars = [line.get_xdata()[0] for line in figures[6].axes[1].lines if line.get_marker() == "*"]
    assert stars == list(paper.picks(studies()[5].criteria).values())
