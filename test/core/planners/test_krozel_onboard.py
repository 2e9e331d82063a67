import cmath
import math
from pathlib import Path

import numpy as np
import pytest

from air_sat_core import prepare, run
from air_sat_core.planners import Rules, find_planner
from support import KNOT, aircraft, decide, flight, fly

AIM_NMI = 5.1
AGILE = {"max_turn_rate_rad_s": math.pi}
"""Turns are instant, as in the closed forms."""


def turn_deg(name, own, *others, **settings):
    """Left is positive."""
    command = decide(find_planner(name, settings).build(Rules()), own, *others)
    return math.degrees(math.remainder(command.heading_rad - own["heading_rad"][0], math.tau))


def eastbound(**fields):
    return aircraft(1, (0, 0), (300, 0), **(AGILE | fields))


def crossing(address, turn_deg, time_s, track_deg, speed_kt=500, aside_nmi=0.0):
    """One that meets the eastbound aircraft at this time, if that turns by `turn_deg`. Its track is from east."""
    track = cmath.rect(1, math.radians(track_deg))
    at = cmath.rect(500 * time_s / 3600, math.radians(turn_deg)) - track * speed_kt * time_s / 3600 + aside_nmi * 1j
    to = at + 400 * track
    return aircraft(address, (at.real, at.imag), (to.real, to.imag), speed_kt=speed_kt)


def miss_nmi(turns_deg, other):
    """Closest approach of the eastbound aircraft after each of these turns."""
    gap = complex(other["east_m"][0], other["north_m"][0])
    closing = 500 * KNOT * np.exp(1j * np.radians(turns_deg)) - cmath.rect(
        other["speed_m_s"][0], other["heading_rad"][0]
    )
    return abs(gap - closing * np.maximum((gap / closing).real, 0)) / 1852


@pytest.mark.parametrize("name", ["myopic", "look-ahead"])
def test_a_head_on_conflict_is_resolved_to_the_right_from_eight_minutes_before(name):
    assert turn_deg(name, eastbound(), crossing(2, 0, 481, 180)) == 0
    # At equal speeds the relative velocity turns half as far as the aircraft.
    expected_deg = -2 * math.degrees(math.asin(AIM_NMI / (1000 * 479 / 3600)))
    assert turn_deg(name, eastbound(), crossing(2, 0, 479, 180)) == pytest.approx(expected_deg)


@pytest.mark.parametrize("speed_kt", [300, 500, 620])
@pytest.mark.parametrize("aside_nmi", [-2.0, 1.0])
def test_the_turn_is_the_least_that_a_scan_of_all_headings_finds_clear(speed_kt, aside_nmi):
    turns_deg = np.arange(-90, 90, 0.01)
    for track_deg in range(45, 330, 15):
        other = crossing(2, 0, 400, track_deg, speed_kt, aside_nmi)
        least_deg = min(turns_deg[miss_nmi(turns_deg, other) >= AIM_NMI], key=abs)
        assert turn_deg("myopic", eastbound(), other, shallow_deg=0) == pytest.approx(least_deg, abs=0.011)


def test_only_the_most_urgent_conflict_is_resolved():
    sooner, later = crossing(3, 0, 200, 180, aside_nmi=-1), crossing(2, 0, 300, 180, aside_nmi=1)
    assert turn_deg("myopic", eastbound(), later, sooner) == turn_deg("myopic", eastbound(), sooner) > 0
    assert turn_deg("myopic", eastbound(), later) < 0


class TestLookAhead:
    """The first conflict is head-on and a mile to the left, so its efficient solution is to the right."""

    first = crossing(2, 0, 400, 180, aside_nmi=1)
    bearing_deg = math.degrees(math.atan2(1, 1000 / 9))
    cone_deg = math.degrees(math.asin(AIM_NMI / math.hypot(1, 1000 / 9)))
    right_deg, left_deg = 2 * (bearing_deg - cone_deg), 2 * (bearing_deg + cone_deg)
    on_the_right, on_the_left = crossing(3, 0, 300, 180, aside_nmi=-6), crossing(4, 0, 300, 180, aside_nmi=6)

    def test_a_new_conflict_that_is_later_does_not_deter_it(self):
        later = crossing(3, 0, 450, 180, aside_nmi=-6)
        assert miss_nmi(self.right_deg, later) < 5
        assert turn_deg("look-ahead", eastbound(), self.first, later) == pytest.approx(self.right_deg)

    def test_one_that_is_sooner_sends_it_to_the_other_side_but_not_myopic(self):
        assert turn_deg("myopic", eastbound(), self.first, self.on_the_right) == pytest.approx(self.right_deg)
        assert turn_deg("look-ahead", eastbound(), self.first, self.on_the_right) == pytest.approx(self.left_deg)

    def test_with_both_sides_taken_it_searches_on_in_steps_of_two_degrees(self):
        steps_deg = self.right_deg - 2 * np.arange(45)
        expected_deg = steps_deg[miss_nmi(steps_deg, self.on_the_right) > 5.05][0]
        traffic = self.first, self.on_the_right, self.on_the_left
        assert turn_deg("look-ahead", eastbound(), *traffic) == pytest.approx(expected_deg)
        assert turn_deg("look-ahead", eastbound(), *traffic, max_search_deg=4) == pytest.approx(self.right_deg)


@pytest.mark.parametrize(
    ("altitude_ft", "climb_ft_min", "turns"), [(35_800, 0, True), (36_000, 0, False), (38_000, -600, True)]
)
def test_a_conflict_needs_the_pair_to_be_level_when_it_meets(altitude_ft, climb_ft_min, turns):
    other = crossing(2, 0, 300, 180)
    other["up_m"], other["climb_m_s"] = altitude_ft * 0.3048, climb_ft_min * 0.3048 / 60
    assert (turn_deg("myopic", eastbound(), other) != 0) == turns


def test_an_aircraft_that_stands_still_is_passed_on_the_tangent_and_does_not_turn():
    still = aircraft(2, (30, 0), (90, 0), speed_kt=0)
    assert turn_deg("look-ahead", eastbound(), still) == pytest.approx(-math.degrees(math.asin(AIM_NMI / 30)))
    assert turn_deg("look-ahead", still, eastbound()) == 0


def test_a_report_that_is_noisy_or_old_is_passed_more_widely():
    other = aircraft(2, (30, 0), (90, 0), speed_kt=0, position_sd_m=100)
    expected_deg = -math.degrees(math.asin((AIM_NMI + (3 * 100 + 10 * 4) / 1852) / 30))
    assert turn_deg("myopic", eastbound(time_s=4), other) == pytest.approx(expected_deg)


def test_an_aircraft_that_is_overdue_says_so_once_and_gives_way_no_more():
    planner, other = find_planner("myopic").build(Rules()), crossing(2, 0, 300, 180)
    commands = [decide(planner, eastbound(delay_s=delay_s), other) for delay_s in (5_000, 6_100, 6_300, 6_300)]
    assert [command.heading_rad != 0 for command in commands] == [True, True, False, False]
    assert [len(command.alerts) for command in commands] == [0, 0, 1, 0]


def test_in_a_shallow_encounter_one_turns_and_the_other_only_if_the_first_does_not():
    def flown(**second):
        pair = flight("A", (-50, 0), (40, 0)), flight("B", (-47, -17.1), (37.6, 13.7), **second)
        return fly(*pair, planner="myopic")

    for summary in (flown(), flown(compliant=False)):
        assert (summary["near_misses"], summary["turns"]) == (0, 2)


@pytest.mark.parametrize(("name", "one_by_one"), [("myopic", "OneByOneMyopic"), ("look-ahead", "OneByOneLookAhead")])
def test_the_fleet_path_decides_exactly_as_each_aircraft_would(name, one_by_one):
    overrides = {"aircraft": 14, "radius_nmi": 15, "buffer_nmi": 10, "duration_s": 240, "noncompliant_share": 0.2}
    overrides |= {"link.loss": 0.5, "link.latency_s": 1, "link.noise_m": 50, "planner.max_silence_s": 3}
    for folder, planner in (("fast", name), ("single", f"own_planners:{one_by_one}")):
        summary = run(prepare("waypoint_circle", planner, settings=overrides), folder)
    assert min(summary["turns"], summary["arrived"], summary["planner_alerts"]["neighbour_lost"]) > 5
    for file in ("tracks.csv", "events.csv"):
        assert Path("fast", file).read_bytes() == Path("single", file).read_bytes()
