"""The constraint model against the airspace, which flies its manoeuvres at the extreme speeds."""

import cmath
import itertools
import math

import numpy as np
import pytest

from air_sat_core import prepare
from air_sat_core.airspace.airspace import Airspace
from air_sat_core.model.command import ORDER
from air_sat_core.planners.mechqrane import Outcome
from air_sat_core.planners.mechqrane.descent import descend
from air_sat_core.planners.mechqrane.manoeuvres import nominal_plans
from air_sat_core.simulation.world import World
from support import FOOT, KNOT, NMI, flight, scenario_file

SPEED, CLIMB, LOOK_AHEAD_S = 0.02, 0.2, 300
# Speed before the turn, speed after it, and rate of climb: the corners of the parallelogram and the cylinder.
EXTREMES = [(1 + a * SPEED, 1 + b * SPEED, 1 + a * b * CLIMB) for a in (-1, 1) for b in (-1, 1)]


def encounter(seed, count):
    """Flights that meet in about three minutes, with mixed speeds, levels, limits, headings and routes."""
    random, flights = np.random.default_rng(seed), []
    for index in range(count):
        speed_kt, way = random.uniform(350, 550), cmath.rect(1, math.tau * (index + random.uniform(0, 0.6)) / count)
        origin, waypoint = -way * speed_kt / 20, -way * random.uniform(2, 12)
        destination = waypoint + way * cmath.rect(random.uniform(12, 60), random.normal(0, 0.4))
        more = {"speed_kt": speed_kt, "max_turn_rate_deg_s": float(random.choice([1, 5])), "max_acceleration_kt_s": 100}
        more |= {"entry_altitude_ft": float(random.choice([35_000, 35_000, 36_000])), "max_climb_ft_min": 800}
        more |= {"heading_deg": (90 - math.degrees(cmath.phase(way)) + random.normal(0, 10)) % 360}
        more |= {"waypoints_nmi": [[waypoint.real, waypoint.imag]] * int(random.integers(2))}
        flights.append(flight(f"F{index}", (origin.real, origin.imag), (destination.real, destination.imag), **more))
    return flights


def formulate(setup, standing=None):
    planner, states = setup.planner.build(setup.rules), World(setup).states
    standing = nominal_plans(len(states)) if standing is None else standing(states)
    return planner, planner.model.formulate(planner.model.survey(states, standing), np.ones(len(states), bool))


def setup_of(flights, planner="csp-mac", speed=SPEED, climb=CLIMB):
    settings = {"speed_uncertainty": speed, "climb_uncertainty": climb, "look_ahead_s": LOOK_AHEAD_S, "margin_nmi": 0}
    return prepare(scenario_file(*flights), planner, settings={f"planner.{k}": v for k, v in settings.items()})


def fly_extremes(setup, owners, plans):
    """East + i north in nmi, and altitude in ft, by plan, extreme and second. NaN after arrival."""
    flights = setup.scenario.schedule(0).flights
    copies = []
    for owner, (before, _, climb) in itertools.product(owners, EXTREMES):
        one = flights[owner]
        changed = {"speed_kt": one.speed_kt * before, "max_climb_ft_min": one.max_climb_ft_min * climb}
        copies.append(one.model_copy(update={"address": len(copies) + 1, **changed}))
    after_m_s = np.array([flights[owner].speed_kt * after * KNOT for owner in owners for _, after, _ in EXTREMES])
    airspace, plans = Airspace(setup.scenario, copies), plans.repeat(len(EXTREMES))
    airspace.admit()
    places, altitudes = np.full((len(copies), LOOK_AHEAD_S), np.nan, complex), np.zeros((len(copies), LOOK_AHEAD_S))
    for second in range(LOOK_AHEAD_S):
        states = airspace.states
        flying = states["address"] - 1
        plan, orders = plans[flying], np.zeros(len(states), ORDER)
        begun = plan["start_s"] <= second
        turned = begun & (plan["turn_rad"] != 0)
        route = np.arctan2(states["waypoint_north_m"] - states["north_m"], states["waypoint_east_m"] - states["east_m"])
        held = np.where(plan["holding"], plan["heading_rad"], route)
        orders["heading_rad"] = np.where(turned, plan["new_heading_rad"], held)
        orders["has_speed"], orders["speed_m_s"], orders["has_up"] = turned, after_m_s[flying], True
        orders["up_m"] = states["cruise_up_m"] + (plan["level"] + begun * plan["level_change"]) * 1000 * FOOT
        after = airspace.advance(orders, np.ones(len(states), bool)).after
        places[flying, second] = (after["east_m"] + 1j * after["north_m"]) / NMI
        altitudes[flying, second] = after["up_m"] / FOOT
    shape = len(owners), len(EXTREMES), LOOK_AHEAD_S
    return places.reshape(shape), altitudes.reshape(shape)


def closest_nmi(flown, first, second):
    """Over all extremes of both. `second` may be a slice of plans."""
    places, altitudes = flown
    apart = abs(places[first][:, None] - places[second][..., None, :, :])
    level = abs(altitudes[first][:, None] - altitudes[second][..., None, :, :]) < 900 - 1e-6
    return np.where(level & ~np.isnan(apart), apart, np.inf).min(axis=(-1, -2, -3))


def least_of_a_solution(planner, seed, **uncertainty):
    setup = setup_of(encounter(seed, 5), planner, **uncertainty)
    solver, problem = formulate(setup)
    outcome, values, _ = solver.solve(problem.network)
    assert outcome is Outcome.SOLVED
    refined = descend(problem.network, problem.costs, values)
    flown = fly_extremes(setup, [*range(5)] * 2, np.concatenate([problem.plans_of(v) for v in (values, refined)]))
    return min(closest_nmi(flown, a + at, b + at) for a, b in itertools.combinations(range(5), 2) for at in (0, 5))


@pytest.mark.parametrize("planner", ["csp-breakout", "csp-mac"])
def test_solutions_stay_apart_at_the_extreme_speeds(planner):
    assert min(least_of_a_solution(planner, seed) for seed in range(5)) >= 5


def test_they_would_not_if_the_model_left_the_uncertainty_out():
    assert min(least_of_a_solution("csp-mac", seed, speed=0, climb=0) for seed in range(2)) < 5


def off_route(states):
    standing = nominal_plans(len(states))
    standing["holding"][0], standing["heading_rad"][0], standing["level"][0] = True, states["heading_rad"][0], 1
    return standing


@pytest.mark.parametrize(("seed", "standing"), [(0, None), (1, None), (2, off_route), (3, off_route)])
def test_every_pair_of_manoeuvres_that_is_allowed_is_safe_and_few_safe_ones_are_forbidden(seed, standing):
    setup = setup_of(encounter(seed, 2))
    _, (network, plans, _) = formulate(setup, standing)
    rows, columns = network.sizes
    flown = fly_extremes(setup, [0] * rows + [1] * columns, np.concatenate([plans[0, :rows], plans[1, :columns]]))
    closest = np.array([closest_nmi(flown, row, slice(rows, None)) for row in range(rows)])
    allowed = network.penalties.reshape(rows, columns) == 0
    assert 0.02 < allowed.mean() < 0.98
    assert closest[allowed].min() >= 5
    assert (closest[~allowed] > 5.6).mean() < 0.15


def test_the_domain_is_the_papers():
    _, (network, plans, _) = formulate(setup_of(encounter(0, 2)), off_route)
    recovering, fresh = plans[0, : network.sizes[0]], plans[1, : network.sizes[1]]
    changes = {(round(math.degrees(plan["turn_rad"])), plan["level_change"]) for plan in fresh}
    assert changes == {(0, 0), (0, 1), (0, -1), *((turn, 0) for turn in (-30, -20, -10, 10, 20, 30))}
    assert set(fresh["start_s"]) == {0, 15, 30, 45, 60, 120, 180, 240, math.inf}
    untimed = {(plan["holding"], plan["level"]) for plan in recovering if plan["start_s"] == math.inf}
    assert untimed == {(True, 1), (False, 1), (True, 0)}


@pytest.mark.parametrize(("offset_nmi", "conflicts"), [(4.9, 1), (5.1, 0)])
def test_a_loss_between_two_samples_is_seen(offset_nmi, conflicts):
    # Abeam at 112.5 s, and 2.08 nmi from abeam at the samples on either side: 5.3 nmi apart at both.
    pair = flight("A", (0, 0), (90, 0)), flight("B", (31.25, offset_nmi), (-60, offset_nmi))
    _, problem = formulate(setup_of(pair, speed=0))
    assert len(problem.network.violated(np.zeros(2, int))) == conflicts


@pytest.mark.parametrize("error_nmi", [-0.02, 0.02])
def test_aircraft_in_trail_need_the_growth_of_both_segments(error_nmi):
    gap_nmi = 5 + 2 * SPEED * 500 * LOOK_AHEAD_S / 3600 + error_nmi
    _, problem = formulate(setup_of([flight("A", (0, 0), (90, 0)), flight("B", (gap_nmi, 0), (99, 0))]))
    assert len(problem.network.violated(np.zeros(2, int))) == (error_nmi < 0)
