"""The procedure in flight, against the paper's equations."""

import cmath
import math
from collections import defaultdict
from itertools import accumulate
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from air_sat_core import prepare, run
from air_sat_core.planners.devasia.airways import lay_out
from support import KNOT, NMI, aircraft, decide, flight, fly, rows, scenario_file

CROSSING = "decoupled-crossing"
NMI_S = 500 / 3600
SLOT_NMI = 40 * NMI_S


def route(name, heading_deg=0, before_nmi=80, after_nmi=36, **more):
    """Through the origin, at this angle to the left of east."""
    ends = (cmath.rect(length_nmi, math.radians(heading_deg)) for length_nmi in (-before_nmi, after_nmi))
    return flight(name, *((end.real, end.imag) for end in ends), **more)


def traffic(on, starts_s, **more):
    return [on | {"id": f"{on['id']}{number}", "start_s": start_s} | more for number, start_s in enumerate(starts_s)]


def airway_of(setup):
    return lay_out(setup.planner.settings, setup.rules)[0]


def paper(design):
    """Eq. 25, 29 and 31 as printed, in nautical miles, for the design's angle and separation."""
    d, d_sep, phi = SLOT_NMI, design.separation_m / NMI, design.turn_rad
    synchronize = 2 * d_sep * (1 + math.cos(phi)) + d * math.cos(phi) / (1 - math.cos(phi))
    d_crp = synchronize + 2 * d / math.tan(phi / 2) + 5 * d
    p_crp = 4 * d_sep + d / (1 - math.cos(phi)) + 2 * d / math.sin(phi / 2) + 5 * d
    return d_crp, p_crp, synchronize + d / math.tan(phi / 2) + 2.5 * d


def flown(setup):
    """The summary, and each flight's times and places."""
    tracks = defaultdict(list)

    def note(world):
        states = world.states
        for address, place in zip(states["address"].tolist(), states["east_m"] + 1j * states["north_m"], strict=True):
            tracks[world.ids[address]].append((world.time_s, place / NMI))

    summary = run(setup, on_step=note)
    return summary, {name: tuple(map(np.array, zip(*track, strict=True))) for name, track in tracks.items()}


def time_past(track, heading_deg, along_nmi):
    """When a flight is this far past the origin, and how far to the left of its route it then is."""
    times_s, places = track[0], track[1] / cmath.rect(1, math.radians(heading_deg))
    return np.interp(along_nmi, places.real, times_s), np.interp(along_nmi, places.real, places.imag)


@pytest.mark.parametrize("turn_rate_deg_s", [5, 1])
def test_the_dimensions_and_bounds_are_the_papers(turn_rate_deg_s):
    airway = airway_of(prepare("perpendicular_flows", CROSSING, settings={"max_turn_rate_deg_s": turn_rate_deg_s}))
    (passage,), design = airway.passages, airway.design
    d_crp, p_crp, r_crp = paper(design)
    assert 5 * NMI < design.separation_m < SLOT_NMI * NMI
    assert 0 <= 2 * math.acos(design.separation_m / NMI / SLOT_NMI) - design.turn_rad < math.radians(0.5)  # Eq. 21.
    assert (passage.reach_m / NMI, passage.disc_m / NMI) == pytest.approx((r_crp, math.sqrt(2) * r_crp))
    assert passage.max_delay_s == pytest.approx((p_crp - d_crp) / NMI_S)
    assert passage.max_transit_s == pytest.approx((2 * math.sqrt(2) * r_crp - d_crp + p_crp) / NMI_S)  # Eq. 34, 35.


waits_s = st.lists(st.one_of(st.just(0), st.integers(0, 90)), min_size=3, max_size=7)


@settings(max_examples=15)
@given(waits_s, waits_s, st.sampled_from([90, -90, 60, 120]))
@example([0] * 7, [0] * 7, 90)
def test_order_exit_spacing_and_the_bound_on_delay_hold_for_any_arrival_times(first, second, angle_deg):
    headings_deg, square = {"A": 20, "B": 20 + angle_deg}, abs(angle_deg) == 90
    before_nmi, exit_nmi = (80, 33) if square else (103, 56)
    routes = [route(name, heading_deg, before_nmi, exit_nmi + 3) for name, heading_deg in headings_deg.items()]
    starts_s = {name: list(accumulate(40 + wait for wait in waits)) for name, waits in (("A", first), ("B", second))}
    flights = [each for on in routes for each in traffic(on, starts_s[on["id"]])]
    setup = prepare(scenario_file(*flights, routes=routes), CROSSING)
    summary, tracks = flown(setup)
    assert (summary["near_misses"], summary["arrived"], summary["planner_alerts"]) == (0, len(flights), {})
    d_crp, p_crp, _ = paper(airway_of(setup).design)
    bound_s = (p_crp - d_crp) / NMI_S if square else airway_of(setup).max_delay_s
    for name, entries_s in starts_s.items():
        passes = [time_past(tracks[f"{name}{n}"], headings_deg[name], exit_nmi) for n in range(len(entries_s))]
        exits_s, left_nmi = np.array(passes).T
        assert np.diff(exits_s).min() > 40 - 0.02  # So they are in order, too.
        assert np.abs(left_nmi).max() < 0.01
        delays_s = exits_s - entries_s - (before_nmi + exit_nmi) / NMI_S
        assert bound_s - 45 < delays_s.min() <= delays_s.max() <= bound_s  # Slots are 40 s apart.


def test_three_equal_paths_bring_aircraft_to_each_intersection_a_slot_and_a_half_apart():
    routes = route("E"), route("N", 90)
    flights = traffic(routes[0], [0, 40, 80]) + traffic(routes[1], [13, 53, 93])
    _, tracks = flown(prepare(scenario_file(*flights, routes=routes), CROSSING))
    sides = {name: time_past(track, 90 * (name[0] == "N"), 0)[1] for name, track in tracks.items()}
    assert sorted(sides.values()) == pytest.approx(np.repeat([-SLOT_NMI, 0, SLOT_NMI], 2), abs=0.005)
    for east in ("E0", "E1", "E2"):
        for north in ("N0", "N1", "N2"):
            apart_s = time_past(tracks[east], 0, -sides[north])[0] - time_past(tracks[north], 90, sides[east])[0]
            assert apart_s % 120 == pytest.approx(60, abs=0.02)  # Lemma 7.


def test_each_slot_holds_one_aircraft_of_a_flow_that_arrives_exactly_between_slots():
    (passage,) = airway_of(prepare("perpendicular_flows", CROSSING)).passages
    rounding_s = [1e-10, -1e-10, 1e-10]
    offsets = [passage.corners(40 * n + 20 * edge + rounding_s[n])[1] for edge in (0, 1) for n in range(3)]
    assert offsets == pytest.approx([offsets[0]] * 3 + [offsets[3]] * 3, abs=1e-3)


@pytest.mark.parametrize(
    ("scenario", "overrides"),
    [
        ("perpendicular_flows", {}),
        ("perpendicular_flows", {"string_length": 2, "max_turn_rate_deg_s": 1}),
        ("perpendicular_flows", {"string_length": 3, "angle_deg": 15, "link.loss": 1}),
        ("perpendicular_flows", {"string_length": 3, "angle_deg": 177, "spacing_s": 90, "length_nmi": 400}),
        ("route_grid", {"mean_spacing_s": 45, "pitch_nmi": 225}),
    ],
)
def test_flows_keep_the_designed_separation(scenario, overrides):
    setup = prepare(scenario, CROSSING, settings=overrides | {"duration_s": 500, "finish_flights": True})
    summary = run(setup)
    assert summary["min_separation_nmi"] >= airway_of(setup).design.separation_m / NMI
    assert (summary["arrived"], summary["planner_alerts"]) == (summary["flights"], {})
    assert not any(summary["commands_refused"].values())


def test_a_crossing_is_flown_the_same_whatever_lies_beyond_it():
    east, north = route("E", after_nmi=270), route("N", 90)
    alone, chained = (
        airway_of(prepare(scenario_file(east, routes=[east, north, *more]), CROSSING)).path(17)
        for more in ([], [flight("M", (230, 80), (230, -40))])
    )
    assert alone[:-1].tolist() == chained[: len(alone) - 1].tolist()
    assert len(chained) > len(alone)


def test_a_bent_route_is_followed_and_one_at_another_level_is_left_alone():
    bent = flight("E", (-140, -15), (36, 0), waypoints_nmi=[[-115, 0]])
    routes = bent, route("N", 90, waypoints_nmi=[[0, 0]]), route("UP", 45, altitude_ft=36_000, speed_kt=550)
    flights = [each for on in routes for each in traffic(on, [0, 40, 97, 137, 300, 340])]
    summary, tracks = flown(prepare(scenario_file(*flights, routes=routes), CROSSING))
    assert (summary["near_misses"], summary["arrived"], summary["planner_alerts"]) == (0, 18, {})
    assert np.abs(tracks["E0"][1] + 115).min() < 0.2
    assert np.abs(tracks["UP0"][1].real - tracks["UP0"][1].imag).max() < 1e-6


def test_the_margin_covers_speed_errors():
    routes = route("E", 0, 110, 70), route("N", 90, 110, 70)
    flights = [
        each | {"speed_kt": 500 + 2 * (-1) ** n}
        for on in routes
        for n, each in enumerate(traffic(on, range(0, 480, 60)))
    ]
    source = scenario_file(*flights, routes=[on | {"spacing_s": 60} for on in routes])
    setup = prepare(source, CROSSING, settings={"planner.speed_error_kt": 2})
    airway, summary = airway_of(setup), run(setup)
    assert (summary["near_misses"], summary["arrived"], summary["planner_alerts"]) == (0, 16, {})
    longest_nmi = 180 + airway.max_delay_s * NMI_S
    assert airway.design.separation_m / NMI - 5 > 2 * (0.2 * 502 / 3600 + longest_nmi * 2 / 498)  # Eq. 38 and 39.


def test_aircraft_outside_the_procedure_fly_their_own_routes_and_say_so():
    east, north = route("E"), route("N", 90)
    strangers = flight("JOINS", (-60, 0), (36, 0), start_s=300), east | {"id": "HIGH", "altitude_ft": 37_000}
    fly(north | {"compliant": False}, *strangers, planner=CROSSING, out="r", routes=[east, north])
    events = {(row["id"], row["kind"]) for row in rows("r/events.csv")}
    assert events == {("N", "off_schedule"), ("JOINS", "off_route"), ("HIGH", "off_route")}
    assert len(rows("r/events.csv")) == 3
    assert {row["efficiency"] for row in rows("r/flights.csv")} == {"1.000000"}


@pytest.mark.parametrize("unfit", [{"cruise_speed_m_s": 480 * KNOT}, {"max_turn_rate_rad_s": 0.02}])
def test_a_spawned_aircraft_that_cannot_keep_the_schedule_gets_no_slot(unfit):
    setup = prepare("perpendicular_flows", CROSSING)
    fit, other = (decide(setup.planner.build(setup.rules), aircraft(1, (-145, 0), (145, 0), **f)) for f in ({}, unfit))
    assert (fit.alerts, [alert.kind for alert in other.alerts], other.intent) == ((), ["off_route"], ())


def test_the_intent_is_what_is_then_flown_and_a_planner_that_starts_late_agrees():
    routes = route("E"), route("N", 90)
    setup = prepare(scenario_file(*traffic(routes[0], [9]), routes=routes), CROSSING)
    states = []
    run(setup, on_step=lambda world: states.extend(world.states))
    times_s, east_m, north_m = (np.array([state[key] for state in states]) for key in ("time_s", "east_m", "north_m"))
    late = decide(setup.planner.build(setup.rules), np.array([states[150]]))
    assert late.heading_rad == pytest.approx(states[151]["heading_rad"], abs=1e-12)
    assert [point.time_s for point in late.intent] == states[151]["intent_time_s"][: len(late.intent)].tolist()
    assert len(late.intent) > 10
    for point in (point for point in late.intent if point.time_s < times_s[-1]):
        place = np.interp(point.time_s, times_s, east_m), np.interp(point.time_s, times_s, north_m)
        assert math.dist(place, (point.east_m, point.north_m)) < 10


def test_the_fleet_path_decides_exactly_as_each_aircraft_would():
    routes = route("E"), route("N", 90)
    flights = *traffic(routes[0], [0, 51]), *traffic(routes[1], [7], compliant=False), flight("X", (9, 9), (20, 9))
    for folder, planner in (("fast", CROSSING), ("single", "own_planners:OneByOneCrossing")):
        assert len(fly(*flights, planner=planner, out=folder, routes=routes)["planner_alerts"]) == 2
    for name in ("tracks.csv", "events.csv"):
        assert Path("fast", name).read_bytes() == Path("single", name).read_bytes()
