"""The two solvers and the descent, on constraint problems of any kind."""

import itertools
from collections import Counter

import numpy as np
import pytest

from air_sat_core import prepare
from air_sat_core.planners.mechqrane import Outcome, breakout, mac, network_of
from air_sat_core.planners.mechqrane.descent import descend
from air_sat_core.planners.mechqrane.manoeuvres import nominal_plans
from air_sat_core.simulation.world import World

PLENTY = 10**9


def random_problem(seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(1 + (seed % 4 > 0), 6, random.integers(2, 8)).tolist()
    tightness = random.uniform(0.15, 0.5)
    pairs = [pair for pair in itertools.permutations(range(len(sizes)), 2) if random.random() < 0.45]
    return sizes, {(x, y): random.random((sizes[x], sizes[y])) < tightness for x, y in pairs}


def pigeons(count, holes):
    return [holes] * count, dict.fromkeys(itertools.combinations(range(count), 2), np.eye(holes, dtype=bool))


def violations(forbidden, values):
    return sum(table[values[x], values[y]].astype(int) for (x, y), table in forbidden.items())


def has_solution(sizes, forbidden):
    """By trying every assignment."""
    return np.any(violations(forbidden, np.indices(sizes, sparse=True)) == 0)


def literal_breakout(sizes, forbidden, max_iterations, max_breakouts):
    """Section 4.1 word for word, with every conflict value counted afresh."""
    weights, values, iterations, breakouts = dict.fromkeys(forbidden, 1), [0] * len(sizes), 0, 0

    def violated(state):
        return [(x, y) for (x, y), table in forbidden.items() if table[state[x], state[y]]]

    def conflict_value(x, value):
        return sum(weights[pair] for pair in violated([*values[:x], value, *values[x + 1 :]]) if x in pair)

    while violated(values) and iterations < max_iterations:
        moves = ((x, value) for x, size in enumerate(sizes) for value in range(size))
        loss, value, x = min((conflict_value(x, v) - conflict_value(x, values[x]), v, x) for x, v in moves)
        if loss < 0:
            values[x], iterations = value, iterations + 1
        elif breakouts == max_breakouts:
            break
        else:
            weights.update({pair: weights[pair] + 1 for pair in violated(values)})
            breakouts += 1
    return None if violated(values) else values, iterations, breakouts


def test_mac_agrees_with_exhaustive_search():
    seen = Counter()
    for seed in range(400):
        sizes, forbidden = random_problem(seed)
        outcome, values, _ = mac(network_of(sizes, forbidden), PLENTY)
        assert outcome is (Outcome.SOLVED if has_solution(sizes, forbidden) else Outcome.INFEASIBLE), seed
        assert outcome is Outcome.INFEASIBLE or violations(forbidden, values) == 0, seed
        seen[outcome] += 1
    assert min(seen[Outcome.SOLVED], seen[Outcome.INFEASIBLE]) > 80


def test_so_it_does_on_crowded_aircraft():
    settings = {"aircraft": 6, "radius_nmi": 10, "entry_clear_s": 8}
    settings |= {"planner.latest_start_s": 0, "planner.max_level_offset": 0}
    setup, seen = prepare("random_circle", "csp-mac", settings=settings), Counter()
    planner = setup.planner.build(setup.rules)
    for seed in range(30):
        states = World(prepare("random_circle", "csp-mac", settings=settings, seed=seed)).states
        network = planner.model.formulate(planner.model.survey(states, nominal_plans(6)), np.ones(6, bool)).network
        forbidden = {
            (x, y): network.penalties[offset : offset + 49].reshape(7, 7) > 0
            for (x, y), offset in zip(network.pairs, network.offsets, strict=True)
        }
        outcome = planner.solve(network).outcome
        assert outcome is (Outcome.SOLVED if has_solution([7] * 6, forbidden) else Outcome.INFEASIBLE), seed
        seen[outcome] += 1
    assert min(seen[Outcome.SOLVED], seen[Outcome.INFEASIBLE]) >= 5


def test_breakout_takes_the_steps_of_the_paper():
    escapes = 0
    for seed in range(80):
        sizes, forbidden = random_problem(seed)
        outcome, values, iterations = breakout(network_of(sizes, forbidden), 12, 8)
        if any(table.all() for table in forbidden.values()):
            assert outcome is Outcome.INFEASIBLE
            continue
        solution, expected_iterations, breakouts = literal_breakout(sizes, forbidden, 12, 8)
        assert (values.tolist() if outcome is Outcome.SOLVED else None, iterations) == (solution, expected_iterations)
        escapes += bool(solution and breakouts)
    assert escapes > 5


def test_only_mac_proves_that_six_pigeons_do_not_fit_five_holes():
    sizes, forbidden = pigeons(6, 5)
    assert mac(network_of(sizes, forbidden), PLENTY).outcome is Outcome.INFEASIBLE
    outcome, values, iterations = breakout(network_of(sizes, forbidden), 500, PLENTY)
    assert (outcome, iterations, violations(forbidden, values)) == (Outcome.OUT_OF_BUDGET, 500, 1)


def test_mac_stops_within_one_revision_of_its_budget():
    outcome, _, checks = mac(network_of(*pigeons(12, 11)), 50_000)
    assert outcome is Outcome.OUT_OF_BUDGET
    assert 50_000 < checks <= 50_000 + 11 * 11


def test_weighted_degrees_lead_mac_past_easy_variables_to_the_hard_core():
    # By size and degree alone the 24 come first, and the core is refuted again under each of their assignments.
    sizes, forbidden = pigeons(4, 3)
    forbidden |= dict.fromkeys(itertools.combinations(range(4, 28), 2), np.zeros((2, 2), bool))
    assert mac(network_of(sizes + [2] * 24, forbidden), 100_000).outcome is Outcome.INFEASIBLE


def test_the_descent_ends_where_no_change_of_a_constrained_pair_is_better():
    for seed in range(30):
        sizes, forbidden = random_problem(seed)
        costs = np.random.default_rng(seed).integers(0, 100, (len(sizes), max(sizes)))

        def worth(values, costs=costs, forbidden=forbidden):
            return violations(forbidden, values), costs[np.arange(len(values)), values].sum()

        start = np.zeros(len(sizes), np.int64)
        # Two constraints on one pair are beyond it, and the model has none.
        for x, y in [(x, y) for x, y in forbidden if x > y and (y, x) in forbidden]:
            del forbidden[x, y]
        end = descend(network_of(sizes, forbidden), costs, start)
        assert worth(end) <= worth(start)
        for x, y in forbidden:
            for a, b in np.ndindex(sizes[x], sizes[y]):
                other = end.copy()
                other[[x, y]] = a, b
                assert worth(end) <= worth(other), seed


@pytest.mark.parametrize(
    ("sizes", "forbidden", "message"),
    [
        ([2, 0], {}, "at least one value"),
        ([2, 2], {(0, 2): np.eye(2)}, "two different variables"),
        ([2, 3], {(0, 1): np.eye(2)}, "its table is"),
    ],
)
def test_a_malformed_problem_is_refused(sizes, forbidden, message):
    with pytest.raises(ValueError, match=message):
        network_of(sizes, forbidden)
