import math

import pytest

from air_sat_core import prepare, run
from air_sat_core.results.figures import figures
from air_sat_core.scoring.manoeuvres import ManoeuvreCounter
from air_sat_core.scoring.scorer import domino_effect
from support import aircraft, flight, fly


def turns_in(headings_deg, measured_from_s=0.0):
    counter = ManoeuvreCounter(measured_from_s)
    states = [aircraft(1, (0, 0), (9, 0), heading_rad=math.radians(heading)) for heading in headings_deg]
    for time_s in range(len(states) - 1):
        counter.observe(time_s, states[time_s], states[time_s + 1])
    return counter.turns


@pytest.mark.parametrize(
    ("headings_deg", "turns"),
    [([0, 5, 10, 12, 12], 1), ([0, 5, 0], 2), ([0, 5, 5, 10], 2), ([174, 179, -176], 1), ([0, 0.9, 0], 0),
     ([n / 10 for n in range(200)], 0)],
)  # fmt: skip
def test_a_turn_is_an_unbroken_run_to_one_side_and_drift_is_none(headings_deg, turns):
    assert turns_in(headings_deg) == turns


def test_turns_before_the_measured_time_are_left_out():
    assert turns_in([0, 5, 5, 10], measured_from_s=1) == 1


@pytest.mark.parametrize("rate_deg_s", [0.1, 1, 5])
def test_each_flight_counts_its_own_manoeuvres_while_others_come_and_go(rate_deg_s):
    summary = fly(
        flight("A", (0, 0), (3, 0), start_s=2),
        flight("B", (0, 20), (100, 20), heading_deg=60, entry_altitude_ft=33_000),
        flight("C", (0, 40), (100, 50), waypoints_nmi=[[50, 40]], entry_altitude_ft=35_050),
        max_turn_rate_deg_s=rate_deg_s,
    )
    assert (summary["turns"], summary["level_changes"]) == (2, 1)


def test_twice_the_alerts_are_a_domino_effect_of_one():
    assert [domino_effect(*alerts) for alerts in ((14, 7), (7, 7), (0, 0), (3, 0))] == [1, 0, 0, None]


def test_the_domino_effect_is_the_inverse_of_stability_less_one():
    summary = run(prepare("random_flights", "satisficing-simplified", settings={"duration_s": 600}))
    assert 0 != summary["domino_effect"] == pytest.approx(1 / summary["stability"] - 1)


def test_a_summary_without_these_keys_still_gives_its_figures():
    summary = fly(flight("A", (0, 0), (20, 0), heading_deg=60))
    older = {key: value for key, value in summary.items() if key not in ("domino_effect", "turns", "level_changes")}
    assert set(figures(summary)) - set(figures(older)) == {"Domino effect", "Manoeuvres"}
