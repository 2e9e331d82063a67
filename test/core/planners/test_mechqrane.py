"""The constraint planners in flight, and their scenarios."""

import itertools

import numpy as np
import pytest

from air_sat_cli.papers.measures import solve_once
from air_sat_cli.papers.mechqrane import FLAT
from air_sat_core import InputError, prepare, run
from air_sat_core.model.command import pack
from air_sat_core.planners.calling import ask_ground
from air_sat_core.simulation.world import World
from mechqrane_pairs import fly_pair
from support import NMI, aircraft, fleet, flight, fly, rows, scenario_file, track

PLANNERS = ["csp-breakout", "csp-mac"]
CROSSING = flight("A", (-30, 0), (20, 0)), flight("B", (0, -30), (0, 20))


def planner(name="csp-mac", **settings):
    setup = prepare("two_aircraft", name, settings={f"planner.{key}": value for key, value in settings.items()})
    return setup.planner.build(setup.rules)


def alerts_of(commands):
    return [alert.kind for command in commands.values() for alert in command.alerts]


def test_breakout_solves_the_circle_of_forty():
    setup = prepare("symmetric_circle", "csp-breakout", settings=FLAT | {"aircraft": 40})
    assert solve_once(setup)["outcome"] == "solved"


@pytest.mark.parametrize(
    ("name", "angle_deg", "miss_nmi"),
    [("csp-breakout", 30, -2), ("csp-mac", 70, 1), ("csp-breakout", 120, 0.5), ("csp-mac", 180, -0.5)],
)
def test_a_lone_pair_passes_near_the_minimum_on_the_side_of_the_smaller_turn(name, angle_deg, miss_nmi):
    passed = fly_pair(name, angle_deg, miss_nmi)
    assert 5.1 <= passed.closest_nmi <= 5.7
    assert (passed.kept_side, passed.by_level) == (True, False)


@pytest.mark.parametrize("name", PLANNERS)
def test_slow_turning_traffic_that_keeps_entering_stays_apart(name):
    settings = {"aircraft": 14, "radius_nmi": 30, "duration_s": 300, "finish_flights": True, "max_turn_rate_deg_s": 1}
    unplanned, planned = (run(prepare("random_flights", one, settings=settings)) for one in ("none", name))
    assert unplanned["near_misses"] >= 5
    assert (planned["near_misses"], planned["arrived"]) == (0, planned["flights"])
    assert not any(planned["commands_refused"].values())


def test_aircraft_that_can_hardly_turn_change_level_and_recover_it():
    pair = flight("A", (-10, 0), (30, 0)), flight("B", (10, 0), (-30, 0))
    summary = fly(*pair, planner="csp-mac", out="r", max_turn_rate_deg_s=0.1)
    altitudes = np.array([track("r", name, "altitude_ft") for name in "AB"])
    assert summary["near_misses"] == 0
    assert (abs(altitudes - 35_000).max(), *altitudes[:, -1]) == (1000, 35_000, 35_000)


def test_an_entry_between_cycles_is_not_left_until_the_next():
    late = flight("B", (16, 0), (-10, 0), start_s=2)  # They would be within 5 nmi at 41 s.
    assert fly(flight("A", (0, 0), (30, 0)), late, planner="csp-breakout")["near_misses"] == 0


def test_nor_is_a_leg_that_could_not_be_foreseen():
    # Until it passes the first waypoint, at 7 s, A seems bound due east from there.
    winding = flight("A", (0, 0), (30, 0), waypoints_nmi=[[2, 0], [2, 20]])
    assert fly(winding, flight("B", (2, 17), (2, 6)), planner="csp-mac")["near_misses"] == 0


def test_whichever_aircraft_ignores_its_commands_the_other_avoids_it():
    noticed = 0
    for first, second in (CROSSING, CROSSING[::-1]):
        summary = fly(
            first | {"compliant": False, "address": first["id"]}, second | {"address": second["id"]}, planner="csp-mac"
        )
        assert (summary["near_misses"], summary["arrived"]) == (0, 2)
        noticed += summary["planner_alerts"].get("noncompliant_detected", 0)
    assert noticed == 1


def test_a_pair_that_enters_too_close_is_reported_and_parted_and_the_rest_are_solved():
    close = flight("C", (0, 60), (40, 60)), flight("D", (0, 62), (40, 62))
    summary = fly(*CROSSING, *close, planner="csp-breakout", out="r")
    assert (summary["near_misses"], summary["near_misses_at_entry"], summary["arrived"]) == (0, 1, 4)
    assert [(row["id"], row["other_id"]) for row in rows("r/events.csv") if row["kind"] == "csp_infeasible"] == [
        ("C", "D")
    ]
    # Turning 30° apart opens the missing 3 nmi in 25 s, which is sooner than one can climb 900 ft.
    assert track("r", "D", "north_nmi")[26] - track("r", "C", "north_nmi")[26] >= 5


@pytest.mark.parametrize(("name", "budget"), [("csp-breakout", "max_iterations"), ("csp-mac", "max_checks")])
def test_out_of_budget_is_reported_and_the_fallback_still_parts_a_pair(name, budget):
    summary = fly(*CROSSING, planner=name, settings={f"planner.{budget}": 0})
    assert (summary["near_misses"], summary["planner_alerts"]) == (0, {"csp_out_of_budget": 1})


@pytest.mark.parametrize(
    ("name", "most", "kind"),
    [
        ("csp-mac", 120, "csp_infeasible"),
        ("csp-mac", 23, "csp_out_of_budget"),
        ("csp-breakout", 120, "csp_out_of_budget"),
    ],
)
def test_infeasible_is_said_only_with_a_proof(name, most, kind):
    # Neighbours begin 6.5 nmi apart. Even if all turn 30° at once, their ring closes to 3.3 nmi.
    states = World(prepare("choke_point", settings={"aircraft": 24, "radius_nmi": 25})).states
    assert alerts_of(planner(name, max_level_offset=0, latest_start_s=0, max_aircraft=most).direct(states)) == [kind]


def test_an_aircraft_at_rest_is_an_obstacle():
    states = fleet(aircraft(1, (0, 0), (60, 0)), aircraft(2, (30, 0), (30, 9), speed_kt=0))
    commands = planner().direct(states)
    path = np.array([complex(point.east_m, point.north_m) for point in commands[1].intent]) / NMI
    assert abs(np.linspace(path[:-1], path[1:], 200) - 30).min() >= 5
    assert (commands[2].intent, alerts_of(commands)) == ((), [])


def test_an_aircraft_flies_the_intent_that_it_broadcasts():
    errors_m, earlier = [], {}

    def compare(world):
        for state in world.states:
            if (was := earlier.get(state["address"])) is not None and world.time_s % 60 == 0:
                times_s, *axes = (was[f"intent_{n}"][: was["intent_length"]] for n in ("time_s", "east_m", "north_m"))
                east_m, north_m = (np.interp(world.time_s, times_s, axis) for axis in axes)
                errors_m.append(np.hypot(east_m - state["east_m"], north_m - state["north_m"]))
            if world.time_s % 60 == 1:
                earlier[state["address"]] = state.copy() if state["intent_length"] else None

    assert run(prepare(scenario_file(*CROSSING), "csp-mac"), on_step=compare)["turns"] >= 2
    assert len(errors_m) >= 3
    assert max(errors_m) < 2


@pytest.mark.parametrize("lost_s", [3, 8])
def test_a_planner_that_misses_steps_after_each_solve_keeps_time_and_separation(lost_s):
    setup = prepare("choke_point", "csp-breakout", settings=FLAT | {"aircraft": 5, "radius_nmi": 35})
    world, ground, busy_until_s, solved_s = World(setup), setup.planner.build(setup.rules), 0, []
    while not world.is_over:
        if world.time_s >= busy_until_s:
            orders, alerts, _ = pack(world.states["address"].tolist(), ask_ground(ground, world.states))
            world.note_alerts(alerts)
            if ground.outcomes.total() > len(solved_s):
                solved_s.append(world.time_s)
                busy_until_s = world.time_s + lost_s
        in_time = world.time_s >= busy_until_s
        world.step(orders.take(range(len(world.states))), np.full(len(world.states), in_time))
    assert set(range(0, int(world.time_s), 60)) <= set(solved_s)
    assert (world.score().near_misses, world.score().arrived, world.alerts["noncompliant_detected"]) == (0, 5, 0)


def test_a_cycle_longer_than_the_look_ahead_is_refused():
    with pytest.raises(InputError, match=r"planner\.cycle_s: is longer"):
        planner(cycle_s=120, look_ahead_s=60)


def place_nmi(one, time_s):
    origin, destination = complex(*one.origin_nmi), complex(*one.destination_nmi)
    return origin + (destination - origin) * (time_s - one.start_s) / one.planned_time_s


def least_gap_in_first_minute_nmi(flights):
    gaps = []
    for early, late in itertools.combinations(flights, 2):
        if early.altitude_ft == late.altitude_ft and late.start_s < early.start_s + early.planned_time_s - 10:
            times_s = late.start_s + np.arange(61)
            gaps.append(abs(place_nmi(early, times_s) - place_nmi(late, times_s)).min())
    return min(gaps)


def test_the_random_circle_is_filled_evenly_with_no_conflict_in_the_first_minute():
    flights = prepare("random_circle", settings={"aircraft": 100}).scenario.schedule(1).flights
    radii = np.array([abs(complex(*one.origin_nmi)) for one in flights])
    assert radii.max() <= 70
    assert 35 <= np.count_nonzero(radii < 70 / 2**0.5) <= 65
    assert least_gap_in_first_minute_nmi(flights) >= 5.5


def test_the_sector_holds_sixty_aircraft_on_three_one_way_levels():
    schedule = prepare("layered_sector").scenario.schedule(1)
    ways = {(one.altitude_ft, one.destination_nmi[0]) for one in schedule.flights}
    assert (ways, schedule.end_s) == ({(35_000, -100), (36_000, 100), (37_000, -100)}, 3000)
    for time_s in (0, 1000, 2999):
        airborne = [one for one in schedule.flights if 0 <= time_s - one.start_s < one.planned_time_s - 7.2]
        assert len(airborne) == 60
    assert least_gap_in_first_minute_nmi(schedule.flights) >= 5.5
