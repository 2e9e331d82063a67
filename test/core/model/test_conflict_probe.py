import itertools
import math

import numpy as np
import pytest

from air_sat_core.model.conflict_probe import probe
from air_sat_core.model.state import STATE

RANGE_M, SEPARATION_M, VERTICAL_M = 90_000.0, 9_260.0, 275.0


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_pairs_that_flying_them_all_does(seed):
    random, count = np.random.default_rng(seed), 120
    position = random.uniform(-2e5, 2e5, count) + 1j * random.uniform(-2e5, 2e5, count)
    velocity = random.uniform(100, 280, count) * np.exp(1j * random.uniform(-math.pi, math.pi, count))
    to_go_s, states = random.integers(10, 900, count), np.zeros(count, STATE)
    for prefix, place in (("", position), *((p, position + velocity * to_go_s) for p in ("waypoint_", "destination_"))):
        states[f"{prefix}east_m"], states[f"{prefix}north_m"] = place.real, place.imag
    states["speed_m_s"], states["heading_rad"] = abs(velocity), np.angle(velocity)
    states["up_m"], states["climb_m_s"] = random.choice([0, 300], count), random.choice([0, 0, 2, -2], count)

    def loses_separation(one, other):
        times_s = np.arange(0, min(600, to_go_s[one], to_go_s[other]) + 0.01, 0.02)
        apart_m = abs(position[other] - position[one] + (velocity[other] - velocity[one]) * times_s)
        up_m, climb_m_s = (states[name][other] - states[name][one] for name in ("up_m", "climb_m_s"))
        return ((apart_m < SEPARATION_M) & (abs(up_m + climb_m_s * times_s) < VERTICAL_M)).any()

    in_range = (pair for pair in itertools.combinations(range(count), 2) if abs(np.diff(position[[*pair]])) <= RANGE_M)
    expected = [pair for pair in in_range if loses_separation(*pair)]
    assert len(expected) > 10
    assert sorted(probe(states, RANGE_M, 600.0, SEPARATION_M, VERTICAL_M)) == expected
