"""Alerts and bands, against closed forms."""

import math

import numpy as np
import pytest

from air_sat_core import Detector, InputError, Kinematics, Volume, assess
from air_sat_core.model.assessment import compass_bands
from air_sat_core.model.detectors import find_detector
from air_sat_core.model.rules import Minima
from support import FOOT, KNOT, NMI, aircraft, fleet

FPM = FOOT / 60
NORTHBOUND = Kinematics(0, 0, 0, math.pi / 2, 200 * KNOT)


def hovering(north_m, up_ft=0):
    return Kinematics(0, north_m, up_ft * FOOT, 0, 0)


def lost_in(time_s, up_ft=0, distance_m=0.66 * NMI, tau_s=35):
    """Dead ahead and still, where modified tau meets its threshold after `time_s`."""
    reach_m = tau_s * NORTHBOUND.speed_m_s
    return hovering((reach_m + math.hypot(reach_m, 2 * distance_m)) / 2 + time_s * NORTHBOUND.speed_m_s, up_ft)


def flat(bands, unit=1.0):
    return pytest.approx([value for low, high, level in bands for value in (low / unit, high / unit, level)], abs=1e-6)


@pytest.mark.parametrize(
    ("volume", "distance_ft", "tau_s", "levels"),
    [
        ("do365", 0.66 * NMI / FOOT, 35, [3, 2, 2, 0, 2, 1, 0]),
        ("do365-terminal", 1_500, 0, [3, 3, 0, 0, 3, 0, 0]),
        ("do365-noncooperative", 2_200, 0, [3, 2, 2, 0, 2, 0, 0]),
        ("astm-f3442", 2_000, 0, [3, 2, 2, 0, 0, 0, 0]),
        ("nmac", 500, 0, [3, 2, 2, 0, 0, 0, 0]),
    ],
)
def test_each_volume_alerts_strictly_within_its_times_and_its_heights(volume, distance_ft, tau_s, levels):
    cases = [(24.9, 99), (25, 0), (54.9, 0), (55, 0), (40, 449), (40, 699), (40, 701)]
    found = assess(NORTHBOUND, [lost_in(*case, distance_ft * FOOT, tau_s) for case in cases], volume)
    assert found.alert_levels == levels
    assert found.times_to_violation_s[:4] == pytest.approx([24.9, 25, 54.9, 55])
    assert found.times_to_violation_s[5:] == [math.inf] * 2


def test_the_bands_of_a_still_intruder_are_its_cone_and_the_speeds_and_climbs_that_reach_it():
    found = assess(NORTHBOUND, [hovering(5_000)], Detector(Volume(1_000.0, 100.0), 100.0))
    # The cone's half angle is asin(1/5) = 11.5°. It is 4,000 m to the circle: 311.02 kt for 25 s, 43.2 kt for 180 s.
    assert flat(compass_bands(found.heading_rad.bands)) == [0, 12, 2, 348, 360, 2]
    assert flat(found.speed_m_s.bands, KNOT) == [40, 310, 2, 310, 700, 3]
    # 100 m in the 38.9 s to the circle is 506 ft/min.
    assert flat(found.climb_m_s.bands, FPM) == [-600, 600, 2]
    assert [one.recovery_s for one in found[2:]] == [None] * 3


def test_an_intruder_that_does_not_alert_blocks_only_what_would_alert():
    abeam = Kinematics(6_500, 0, 0, 0, 0)
    found = assess(NORTHBOUND, [abeam], Detector(Volume(1_000.0, 100.0), 100.0))
    flown_m = 55 * NORTHBOUND.speed_m_s
    half_deg = math.ceil(math.degrees(math.acos((6_500**2 + flown_m**2 - 1_000**2) / (2 * 6_500 * flown_m))))
    assert (found.alert_levels, [90 - half_deg, 90 + half_deg, 2]) == (
        [0],
        flat(compass_bands(found.heading_rad.bands)),
    )


def test_in_formation_the_recovery_bands_leave_soonest_on_the_side_away_from_the_other():
    found = assess(NORTHBOUND, [NORTHBOUND._replace(east_m=0.3 * NMI, up_m=-250 * FOOT)])
    assert (found.alert_levels, found.times_to_violation_s) == ([3], [0.0])
    # 200 ft take 2 s at the steepest climb. The bands allow 3 s more, and the search is to 0.5 s.
    recovery_s = found.climb_m_s.recovery_s
    assert 5.0 <= recovery_s <= 5.5
    least_fpm = 100 * math.ceil(200 * 60 / recovery_s / 100)
    assert [-6_000, least_fpm, 3, least_fpm, 6_000, 4] == flat(found.climb_m_s.bands, FPM)
    [(low_deg, high_deg, _)] = [band for band in compass_bands(found.heading_rad.bands) if band.level == 4]
    for track_rad in np.radians([low_deg, high_deg]):
        parting = 200 * KNOT * (complex(math.sin(track_rad), math.cos(track_rad)) - 1j)
        assert abs(parting * found.heading_rad.recovery_s - 0.3 * NMI) > 0.66 * NMI
    assert low_deg < 225 < high_deg < 360


@pytest.mark.parametrize(("speed_kt", "is_a_way_out"), [(199.95, False), (199.8, True)])
def test_a_sliver_at_the_end_of_a_range_is_no_way_out(speed_kt, is_a_way_out):
    overtaking = Kinematics(0, -1_050, 0, math.pi / 2, 699 * KNOT)
    own = NORTHBOUND._replace(speed_m_s=speed_kt * KNOT)
    found = assess(own, [overtaking], Detector(Volume(1_000.0, 100.0), 100.0)).speed_m_s
    assert (found.recovery_s is None) == is_a_way_out
    assert found.bands[-1].high / KNOT == pytest.approx(speed_kt + 500 if is_a_way_out else 700)


def test_inside_a_near_collision_nothing_recovers():
    found = assess(NORTHBOUND, [NORTHBOUND])
    assert [one.recovery_s for one in found[2:]] == [math.inf] * 3
    assert flat(compass_bands(found.heading_rad.bands)) == [0, 360, 3]


def test_the_minima_of_drones_alert_seconds_ahead_and_not_exactly_at_the_minimum():
    detector = find_detector("minima", Minima(separation_m=20, vertical_m=10), 10.0)
    own = Kinematics(0, 0, 100, 0, 10)
    ahead = [Kinematics(east_m, 0, 100, 0, 0) for east_m in (70, 130, 150)]
    found = assess(own, [*ahead, own._replace(north_m=20), own._replace(up_m=110)], detector)
    assert found.alert_levels == [3, 2, 0, 0, 0]
    assert found.times_to_violation_s == pytest.approx([5, 11, 13, math.inf, math.inf])


def test_records_serve_as_they_are_and_an_old_report_is_extrapolated():
    own = aircraft(1, (0, 0), (0, 9), time_s=10).view(np.recarray)[0]
    old, fresh = aircraft(2, (0, 20), (0, 0), speed_kt=360), aircraft(3, (0, 19), (0, 0), speed_kt=360, time_s=10)
    old_s, fresh_s = assess(own, fleet(old, fresh)).times_to_violation_s
    assert old_s == pytest.approx(fresh_s) == assess(own, list(fresh.view(np.recarray))).times_to_violation_s[0] < 180


def test_an_empty_sky_is_free_and_nonsense_is_refused():
    assert assess(NORTHBOUND, []) == ([], [], *[([], None)] * 3)
    for own, other in ((NORTHBOUND, hovering(math.nan)), (NORTHBOUND._replace(speed_m_s=math.inf), hovering(0))):
        with pytest.raises(InputError, match="not a number within reason"):
            assess(own, [other])
    with pytest.raises(InputError, match="no well-clear volume 'tcas'; there are do365, "):
        assess(NORTHBOUND, [], "tcas")
    with pytest.raises(InputError, match="must all be above zero"):
        assess(NORTHBOUND, [], find_detector("do365")._replace(stability_s=0.0))
