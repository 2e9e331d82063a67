"""What aircraft do while their planners are lost, and when these are back."""

import math

import numpy as np
import pytest

from outages import fly_with_outage
from support import FOOT, NMI, flight, fly, track

CHOKE_POINT = {"aircraft": 16, "radius_nmi": 30}
LOSSY = {"link.loss": 0.3, "link.latency_s": 2}


@pytest.mark.parametrize("from_s", [2, 45, 130, 190, 215, 260])
@pytest.mark.parametrize(
    ("hosts", "forgets", "link"),
    [((0,), True, {}), ((0,), True, LOSSY), ((0, 1), False, LOSSY)],
    ids=["one host restarted", "on a lossy link", "no radio"],
)
def test_an_outage_of_a_minute_costs_no_separation(from_s, hosts, forgets, link):
    score, strayed_m = fly_with_outage("choke_point", CHOKE_POINT | link, from_s, 60, hosts=hosts, forgets=forgets)
    assert (score.near_misses, score.arrived) == (0, 16)
    assert strayed_m < 0.04 * NMI  # The planner's margin.


def test_a_restarted_planner_keeps_the_detour_that_it_had_announced():
    undisturbed, _ = fly_with_outage("choke_point", CHOKE_POINT, math.inf, 0)
    restarted, _ = fly_with_outage("choke_point", CHOKE_POINT, 130, 1)
    assert restarted.turns == undisturbed.turns
    assert restarted.efficiency == pytest.approx(undisturbed.efficiency, abs=1e-3)


def test_an_intent_is_flown_in_place_time_and_level_and_then_the_route():
    summary = fly(flight("A", (0, 0), (60, 0)), planner="own_planners:SaysOnce", out="r")
    east_m, north_m = (track("r", "A", axis) * NMI for axis in ("east_nmi", "north_nmi"))
    assert np.hypot(east_m[120] - 28_000, north_m[120] - 5_000) < 300
    assert track("r", "A", "altitude_ft")[[60, 120, -1]] == pytest.approx([35_000, 35_000 + 300 / FOOT, 35_000], abs=1)
    assert (summary["arrived"], summary["commands_missed"]) == (1, summary["end_s"] - 1)
