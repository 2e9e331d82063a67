"""Scenarios that have routes, and what they publish."""

import math
from pathlib import Path

import numpy as np
import pytest

from air_sat_cli.main import main
from air_sat_core import InputError, prepare
from air_sat_core.planners import Rules
from air_sat_core.scenario.loading import load_scenario
from support import flight, scenario_file

EAST = "id: E, origin_nmi: [-100, 0], destination_nmi: [100, 0]"


def network(*routes, more=""):
    Path("network.yaml").write_text(f"version: 1\nroutes:\n{''.join(f'  - {{{r}}}{chr(10)}' for r in routes)}{more}")
    return "network.yaml"


def starts(source, seed=0, **settings):
    return np.array([f.start_s for f in prepare(source, settings=settings).scenario.schedule(seed).flights])


def test_a_regular_flow_follows_its_route():
    route = f"{EAST}, waypoints_nmi: [[0, 9]], speed_kt: 420, altitude_ft: 31000, spacing_s: 50, start_s: 7"
    flights = prepare(network(route, more="duration_s: 120")).scenario.schedule(0).flights
    assert [(f.id, f.start_s) for f in flights] == [("E-0001", 7), ("E-0002", 57), ("E-0003", 107)]
    assert {(f.route_nmi, f.speed_kt, f.altitude_ft) for f in flights} == {(((-100, 0), (0, 9), (100, 0)), 420, 31000)}


def test_random_arrivals_keep_the_least_spacing_and_have_the_mean():
    source = network(f"{EAST}, arrivals: Random, spacing_s: 45, mean_spacing_s: 65")
    day = starts(source, duration_s=86_400)
    assert 45 <= np.diff(day).min() < 45.2
    assert np.diff(day).mean() == pytest.approx(65, abs=3 * 20 / math.sqrt(len(day)))
    assert list(starts(source)[:50]) == list(day[:50]) != list(starts(source, seed=1)[:50])


@pytest.mark.parametrize(("angle_deg", "end_nmi"), [(90, (0, -145)), (60, (72.5, -125.574)), (120, (-72.5, -125.574))])
def test_the_two_flows_publish_their_routes_at_any_angle(angle_deg, end_nmi):
    setup = prepare("perpendicular_flows", settings={"angle_deg": angle_deg, "duration_s": 1, "spacing_s": 40.5})
    east, south = setup.rules.routes
    assert east.points_nmi == ((-145, 0), (145, 0))
    assert south.points_nmi[1] == pytest.approx(end_nmi, abs=1e-3)
    assert [f.route_nmi for f in setup.scenario.schedule(0).flights] == [east.points_nmi, south.points_nmi]
    assert east.spacing_s == 40  # Entries at 0, 41 and 81 s.
    assert Rules.model_validate_json(setup.rules.model_dump_json()).routes == (east, south)


def test_the_grids_neighbouring_routes_run_in_opposite_directions():
    routes = prepare("route_grid", settings={"rows": 1, "columns": 2, "pitch_nmi": 100}).rules.routes
    assert {route.id: route.points_nmi for route in routes} == {
        "R1": ((-100, 0), (100, 0)),
        "C1": ((-50, 50), (-50, -50)),
        "C2": ((50, -50), (50, 50)),
    }


def test_what_is_published_of_a_route_holds_for_its_listed_flights_and_no_others():
    ends = (-100, 0), (100, 0)
    own = flight("A", *ends, start_s=0.5, speed_kt=498), flight("B", *ends, start_s=39, max_turn_rate_deg_s=2)
    other = flight("C", *ends, altitude_ft=36_000, speed_kt=300, max_turn_rate_deg_s=1)
    (route,) = prepare(scenario_file(*own, other, routes=[flight("E", *ends)])).rules.routes
    assert (route.spacing_s, route.speed_spread_kt, route.max_turn_rate_deg_s) == (38, 2, 2)


def test_a_network_is_saved_as_it_was_read():
    source = network(f"{EAST}, arrivals: random, waypoints_nmi: [[0, 9]]")
    assert main(["import", source, "--out", "saved.yaml"]) == 0
    assert load_scenario("saved.yaml").scenario == load_scenario(source).scenario


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([EAST, EAST], r"line 4: routes\[1\].id: duplicate id 'E'"),
        ([f"{EAST}, spacing: 4"], "line 3: .*did you mean spacing_s"),
        ([f"{EAST}, arrivals: poisson"], "arrivals: should be 'regular' or 'random'"),
        ([f"{EAST}, mean_spacing_s: 60"], "mean_spacing_s: is for random arrivals"),
        ([f"{EAST}, arrivals: random, mean_spacing_s: 30"], "mean_spacing_s: is below the least spacing, 40 s"),
        ([f"{EAST}, waypoints_nmi: [[100, 0]]"], "waypoints_nmi: a point of the route is the same as the one before"),
        (["id: E, origin_nmi: [1, 1], destination_nmi: [1, 1]"], "destination_nmi: is the same as the origin"),
        ([EAST.replace("E", "E" * 26)], "id: is too long"),
        ([f"{EAST.replace('E', f'E{n}')}, spacing_s: 1" for n in range(14)], "100,800 flights would enter"),
        ([f"{EAST.replace('E', f'E{n}')}, spacing_s: 1, speed_kt: 99" for n in range(9)], "64,800 aircraft would fly"),
    ],
)
def test_a_bad_route_is_refused_with_its_place(routes, message):
    with pytest.raises(InputError, match=message):
        prepare(network(*routes))
