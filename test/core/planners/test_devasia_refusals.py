"""Networks on which the paper's conditions do not hold."""

from pathlib import Path

import pytest

from air_sat_cli.main import main
from air_sat_core import InputError, prepare
from support import flight, scenario_file

CROSSING = "decoupled-crossing"
EAST, NORTH = flight("E", (-400, 0), (400, 0)), flight("N", (0, -400), (0, 400))


def check(*routes, flights=(EAST,)):
    return prepare(scenario_file(*flights, routes=routes), CROSSING)


@pytest.mark.parametrize("command", ["run", "launch"])
def test_a_scenario_without_routes_is_refused_before_anything_starts(command, capsys):
    assert main([command, "choke_point", "--planner", CROSSING, "--out", "r"]) == 2
    assert capsys.readouterr().err.startswith(f"air-sat: choke_point: {CROSSING} cannot fly this: it has no routes")
    assert not Path("r").exists()


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (
            flight("M", (150, -400), (150, 400)),
            r"not κ-sparse .* crossing of E and N at \[0, 0\] is 150.0 nmi from the crossing of E and M at \[150, 0\]",
        ),
        (flight("D", (-300, -300), (300, 300)), "not κ-sparse .* is 0.0 nmi from the crossing of D and E"),
        (flight("P", (30, 40), (300, 40)), r"the crossing of E and N at \[0, 0\] is 50.0 nmi from route P"),
        (
            flight("P", (200, 4), (300, 4)),
            "route E comes within 4.00 nmi of route P, and not where straight legs cross",
        ),
        (flight("W", (400, 0), (200, 0)), "route E comes within 0.00 nmi of route W"),
        (flight("J", (300, 200), (400, 0)), "route E comes within 0.00 nmi of route J"),
        (flight("M", (300, -60), (300, 99)), r"M is too short: it has 60.0 nmi before the crossing of E and M"),
        (flight("M", (300, -99), (300, 20)), "M is too short: it has 20.0 nmi after"),
        (flight("M", (300, -99), (300, 99), speed_kt=550), "one speed, but E is flown at 500 kt and M at 550 kt"),
        (flight("M", (300, -99), (300, 99), spacing_s=36), "route M is too dense: .* 36 s apart, which is 5.00 nmi"),
        (flight("M", (300, -99), (310, 99), waypoints_nmi=[[300, 50]]), "is 50.0 nmi from another leg of route M"),
        (flight("B", (200, 200), (300, 300), waypoints_nmi=[[300, 200]]), r"route B bends by 90.0° at \[300, 200\]"),
        (flight("B", (200, 200), (300, 210), waypoints_nmi=[[202, 201]]), "route B needs legs of"),
        (
            flight("B", (200, 200), (250, 150), waypoints_nmi=[[300, 200], [250, 250]]),
            "route B comes within 0.00 nmi of itself",
        ),
    ],
)
def test_a_route_that_breaks_a_condition_is_named_unless_it_is_on_another_level(third, message):
    with pytest.raises(InputError, match=message):
        check(EAST, NORTH, third)
    if not any(own_fault in message for own_fault in ("dense", "route B")):
        check(EAST, NORTH, third | {"altitude_ft": 36_000})


def test_the_least_distance_between_crossings_is_two_discs_and_a_separation():
    # By eq. 31 and 32, with φ = 35° and a separation of 5.297 nmi: 2 √2 × 75.94 + 5.297.
    check(EAST, NORTH, flight("M", (220.2, -400), (220.2, 400)))
    with pytest.raises(InputError, match=r"κ = 21\.5.* needs 220\.1 nmi"):
        check(EAST, NORTH, flight("M", (220.0, -400), (220.0, 400)))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"start_s": 20}, "E is too dense: .* 20 s apart"),
        ({"start_s": 99, "speed_kt": 480}, "is 20 kt from the route's"),
    ],
)
def test_listed_flights_that_break_a_condition_are_refused(second, message):
    with pytest.raises(InputError, match=message):
        check(EAST, NORTH, flights=(EAST, EAST | {"id": "E2"} | second))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"planner.slot_s": 41}, "two could get one slot of 41 s"),
        ({"planner.slot_s": 30}, "planner.slot_s is too short"),
        ({"planner.timing_error_s": 3}, r"too dense: .* 5\.56 nmi; the separation and its margin need over 5\.84 nmi"),
        ({"planner.speed_error_kt": 1}, "too dense"),
        ({"max_turn_rate_deg_s": 0.5}, "too short"),
    ],
)
def test_settings_that_leave_no_safe_procedure_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        prepare("perpendicular_flows", CROSSING, settings=settings)
