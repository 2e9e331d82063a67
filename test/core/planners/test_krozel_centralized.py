import itertools
import math

import numpy as np
import pytest

from air_sat_core import prepare
from air_sat_core.model.command import pack
from air_sat_core.planners import Rules, find_planner
from air_sat_core.planners.calling import ask_ground
from air_sat_core.planners.krozel import CentralizedSettings, sequencing
from air_sat_core.planners.krozel.clusters import Window
from air_sat_core.planners.krozel.pipes import PIPE
from air_sat_core.planners.krozel.router import Router, route_through
from air_sat_core.planners.krozel.routing import ROUTE, draw_route
from air_sat_core.planners.krozel.settings import constants_of
from air_sat_core.simulation.world import World
from support import NMI, aircraft, fleet, flight, fly, scenario_file

CONSTANTS = constants_of(CentralizedSettings(), Rules())
HEAD_ON = flight("A", (-30, 0), (30, 0)), flight("B", (30, 0), (-30, 0))


def window_of(*states):
    return Window(fleet(*states), np.zeros(len(states), ROUTE), CONSTANTS)


def direct(*states, **settings):
    return find_planner("centralized", settings).build(Rules()).direct(fleet(*states))


def still(address, east_nmi, north_nmi):
    return aircraft(address, (east_nmi, north_nmi), (999, 999), speed_kt=0)


def ring(count, radius_nmi=30):
    points = [radius_nmi * np.exp(1j * math.tau * n / count) for n in range(count)]
    return [aircraft(n + 1, (p.real, p.imag), (-p.real, -p.imag)) for n, p in enumerate(points)]


def flown(path, is_asked=lambda time_s: True):
    """The world at its end, and the commands by time, when the planner is asked only in some steps."""
    setup = prepare(path, "centralized")
    world, planner, commands = World(setup), setup.planner.build(setup.rules), {}
    while not world.is_over:
        asked = is_asked(world.time_s)
        if asked:
            commands[world.time_s] = ask_ground(planner, world.states)
            orders = pack(world.states["address"].tolist(), commands[world.time_s]).orders
        world.step(orders, np.full(len(world.states), asked))
    return world, commands


def test_clusters_are_the_connected_sets_of_a_literal_all_pairs_test():
    random = np.random.default_rng(1)
    origins, tracks = random.uniform(-150, 150, (70, 2)) @ [1, 1j], np.exp(1j * random.uniform(0, math.tau, 70))
    speeds_kt, levels_ft = random.uniform(300, 600, 70), random.choice([35_000, 35_000, 36_000], 70)
    states = [
        aircraft(n + 1, (p.real, p.imag), (q.real, q.imag), speed_kt=speeds_kt[n], altitude_ft=levels_ft[n])
        for n, (p, q) in enumerate(zip(origins, origins + 300 * tracks, strict=True))
    ]
    paths = origins[:, None] + (tracks * speeds_kt / 3600)[:, None] * np.arange(0, 480.1, 0.25)
    sets = [{n} for n in range(70)]
    for a, b in itertools.combinations(range(70), 2):
        if levels_ft[a] == levels_ft[b] and abs(paths[a] - paths[b]).min() < 5.05:
            sets = [s for s in sets if not s & {a, b}] + [set().union(*(s for s in sets if s & {a, b}))]
    expected = sorted(sorted(s) for s in sets if len(s) > 1)
    assert max(map(len, expected)) > 2
    assert sorted(cluster.tolist() for cluster in window_of(*states).clusters()) == expected


def test_the_box_holds_the_cluster_for_eight_minutes_and_those_that_enter_it_constrain():
    pair = aircraft(1, (-40, 0), (200, 0)), aircraft(2, (0, -40), (0, 200))
    window = window_of(*pair, aircraft(3, (80, -30), (-200, -30)), aircraft(4, (100, -20), (-200, -20)))
    (cluster,) = window.clusters()
    box = window.bounding_box(cluster)
    assert np.array(box) / NMI == pytest.approx([-40, -40, 500 * 8 / 60 - 40, 500 * 8 / 60 - 40])
    assert window.constraint_aircraft(cluster, box).tolist() == [2]


def test_small_clusters_try_every_order_and_large_ones_a_hundred_from_the_seed():
    assert len(set(sequencing.permutations(range(4), 100, [0]))) == 24
    orders = list(sequencing.permutations(range(5), 100, [0]))
    assert len(set(orders)) == len(orders) == 100
    assert all(sorted(order) == [0, 1, 2, 3, 4] for order in orders)
    assert (
        orders == list(sequencing.permutations(range(5), 100, [0])) != list(sequencing.permutations(range(5), 100, [1]))
    )


def test_the_first_of_a_pair_is_left_alone_and_the_second_takes_the_tangent():
    commands = direct(aircraft(1, (50, 0), (-50, 0)), aircraft(2, (-50, 0), (50, 0), max_turn_rate_rad_s=math.pi))
    assert list(commands) == [2]
    assert commands[2].heading_rad == pytest.approx(-2 * math.asin(5.1 / 100), abs=1e-3)


def test_of_a_pair_the_one_that_is_behind_turns_whatever_its_address():
    for ahead, behind in ((1, 2), (2, 1)):
        pair = aircraft(ahead, (-38, 0), (40, 0)), aircraft(behind, (-34.6, -20), (34.6, 20))
        assert list(direct(*sorted(pair, key=lambda state: state["address"][0]))) == [behind]


def test_a_constraint_aircraft_is_avoided_and_never_moved():
    pair = still(1, 0, 1), aircraft(2, (-50, 0), (50, 0))
    assert direct(*pair)[2].heading_rad < 0
    commands = direct(*pair, aircraft(3, (50, -6), (-50, -6)))
    assert list(commands) == [2]
    assert commands[2].heading_rad > 0


def test_another_order_is_tried_if_an_aircraft_cannot_be_routed():
    pair = aircraft(1, (-8, 0), (50, 0)), aircraft(2, (8, 0), (-50, 0), max_turn_rate_rad_s=math.radians(1))
    commands = direct(*pair)
    assert (list(commands), commands[1].alerts) == ([1], ())


def test_if_no_order_works_the_one_with_the_fewest_unresolved_is_flown():
    # None can turn in time. With the middle one last, the outer two are clear of each other.
    slow = {"max_turn_rate_rad_s": math.radians(1)}
    outer = aircraft(2, (4, 3), (-50, 3), **slow), aircraft(3, (4, -3), (-50, -3), **slow)
    commands = direct(aircraft(1, (-4, 0), (50, 0), **slow), *outer)
    assert list(commands) == [1]
    assert (commands[1].heading_rad, commands[1].alerts[0].kind) == (0, "no_safe_option")


def test_a_slalom_takes_more_than_one_waypoint_and_at_most_those_allowed():
    walls = [still(n + 2, 20, 8 * n - 2) for n in range(5)] + [still(n + 7, 42, 2 - 8 * n) for n in range(5)]
    own = aircraft(1, (0, 0), (64, 0))
    intent = direct(own, *walls, look_ahead_s=900)[1].intent
    assert 2 <= len(intent) - 2 <= 7
    path = np.concatenate([np.linspace(complex(*a[1:3]), complex(*b[1:3]), 200) for a, b in itertools.pairwise(intent)])
    assert min(abs(path - complex(w["east_m"][0], w["north_m"][0])).min() for w in walls) > 4.8 * NMI
    assert direct(own, *walls, look_ahead_s=900, max_waypoints=1)[1].alerts[0].kind == "no_safe_option"


def test_a_sharp_corner_is_split_by_a_further_waypoint():
    def sharpest_deg(**settings):
        intent = direct(aircraft(1, (0, 0), (24, 0)), still(2, 12, 0), **settings)[1].intent
        legs = np.diff([complex(*point[1:3]) for point in intent])
        return abs(np.angle(legs[1:] / legs[:-1], deg=True)).max()

    assert sharpest_deg() <= 45 < sharpest_deg(sharp_turn_deg=180)


def test_the_search_stops_when_its_budget_is_spent(monkeypatch):
    searches, find = [], Router.find
    monkeypatch.setattr(Router, "find", lambda *arguments: searches.append(1) or find(*arguments))
    assert any(command.alerts for command in direct(*ring(12), max_checks=20_000).values())
    assert len(searches) <= 2 * 11  # One order, with both horizons.
    assert not any(command.alerts for command in direct(*ring(12)).values())


@pytest.mark.parametrize("rate_deg_s", [1, 5])
def test_a_pipe_is_where_the_airspace_flies_the_aircraft(rate_deg_s):
    plan = flight("A", (0, 0), (40, 30), waypoints_nmi=[[30, 0]], heading_deg=20, max_turn_rate_deg_s=rate_deg_s)
    world, pipe, seen = World(prepare(scenario_file(plan), "none")), np.zeros(1, PIPE)[0], []
    draw_route(pipe, world.states[0], route_through([]), CONSTANTS[0])
    while not world.is_over:
        seen.append(complex(*world.states[["east_m", "north_m"]][0]))
        world.step(pack([], []).orders, np.zeros(1, bool))
    times_s, points = pipe["time_s"][: pipe["count"]], (pipe["east_m"] + 1j * pipe["north_m"])[: pipe["count"]]
    assert times_s[-1] == len(seen)
    assert abs(np.interp(np.arange(len(seen)), times_s, points) - seen).max() < 30


def test_a_conflict_waits_for_the_minute_in_which_it_enters_the_window_even_if_that_step_is_missed():
    path = scenario_file(flight("A", (-75, 0), (9, 0)), flight("B", (75, 0), (-9, 0)))  # They lose separation at 522 s.
    for is_asked, first_s in ((lambda _: True, 60), (lambda time_s: time_s % 7 == 0, 63)):
        world, commands = flown(path, is_asked)
        assert min(time_s for time_s, given in commands.items() if given[-1].intent) == first_s
        assert (world.score().near_misses, world.score().arrived, world.refused) == (0, 2, {})


@pytest.mark.parametrize("period_s", [2, 7, 30])
def test_flying_out_an_intent_between_late_commands_changes_no_speed(period_s):
    path = scenario_file(flight("A", (-75, 0), (9, 0)), flight("B", (75, 0), (-9, 0)), duration_s=500)
    world, _ = flown(path, lambda time_s: time_s % period_s == 0)
    assert world.states["speed_m_s"] == pytest.approx(world.states["cruise_speed_m_s"], rel=0.002)


def test_the_intent_is_the_route_that_is_then_flown():
    world, commands = flown(scenario_file(*HEAD_ON))
    start, waypoint, end = commands[0][1].intent
    assert (start[:3], end[1:3]) == ((0, 30 * NMI, 0), (-30 * NMI, 0))
    assert math.dist(commands[waypoint.time_s - 1][1].intent[0][1:3], waypoint[1:3]) < 2 * 258
    assert world.time_s == pytest.approx(end.time_s, abs=10)


def test_an_entry_that_cannot_wait_for_the_next_minute_is_resolved_at_once():
    summary = fly(flight("A", (0, 0), (30, 0)), flight("B", (18, 0), (-9, 0), start_s=1), planner="centralized")
    assert summary["near_misses"] == 0


def test_an_aircraft_that_ignores_its_route_is_found_out_and_routed_around():
    summary = fly(HEAD_ON[0], HEAD_ON[1] | {"compliant": False}, planner="centralized")
    assert (summary["near_misses"], summary["planner_alerts"]) == (0, {"noncompliant_detected": 1})
