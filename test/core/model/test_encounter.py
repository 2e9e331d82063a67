import math

import numpy as np
import pytest

from air_sat_core.planners import FOOT, KNOT, NMI, closest_approach
from support import aircraft


def one(*arguments, **fields):
    return aircraft(*arguments, **fields).view(np.recarray)[0]


def test_the_closest_approach_of_a_right_angle_crossing_is_that_of_the_closed_form():
    own, intruder = one(1, (-10, 0), (50, 0), speed_kt=360), one(2, (0, -14), (0, 50), speed_kt=360, climb_m_s=-5)
    assert closest_approach(own, intruder) == pytest.approx((120, 2 * math.sqrt(2) * NMI, -600))
    assert closest_approach(own, intruder, math.pi / 2).distance_m == pytest.approx(math.hypot(10, 14) * NMI)


def test_an_old_report_is_extrapolated_and_a_pair_that_draws_apart_is_closest_now():
    own = one(1, (0, 0), (-50, 0), time_s=10)
    intruder = one(2, (3, 0), (50, 0), speed_kt=200, altitude_ft=36_000, climb_m_s=2)
    assert closest_approach(own, intruder) == pytest.approx((0, 3 * NMI + 10 * 200 * KNOT, 1_000 * FOOT + 20))
