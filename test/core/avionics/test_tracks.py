"""The track table, whose traffic is whose, and what a display is given."""

import math

import pytest

from air_sat_core.avionics.displayed_traffic import Heard, on_globe
from air_sat_core.avionics.observation import Observation
from air_sat_core.avionics.origins import Origins
from air_sat_core.avionics.tracks import MAX_TRACKS, TrackTable
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.fix import Fix

DEGREE_M = 111_319.49  # Along the equator.


def at(time_s, **changes):
    """Eastward along the equator at 200 m/s."""
    return Observation(1, None, 0.0, 200 * time_s / DEGREE_M, 9_000.0, 200.0, 90.0, 0.0, False)._replace(**changes)


def flown(*observations):
    """One a second."""
    table = TrackTable()
    for time_s, seen in enumerate(observations):
        table.update(seen, time_s)
    return table


def test_parts_that_arrive_apart_make_one_track_which_ages_and_expires():
    positions = [at(time_s, speed_m_s=None, track_deg=None, climb_m_s=None) for time_s in (1, 2)]
    table = flown(Observation(1, "AB1"), *positions)
    assert table.airborne(2) == []
    table.update(Observation(1, speed_m_s=200.0, track_deg=90.0, climb_m_s=5.0), 3)
    assert table.airborne(4) == [at(2, callsign="AB1", climb_m_s=5.0, age_s=2)]
    assert (len(table.airborne(17)), table.airborne(17.1), len(table)) == (1, [], 1)
    assert (table.airborne(64), len(table)) == ([], 0)


@pytest.mark.parametrize("wrong", [{"latitude_deg": 6.0}, {"up_m": 12_000.0}])
def test_an_impossible_jump_is_rejected_even_twice(wrong):
    table = flown(at(0), at(1), at(2, **wrong), at(3, **wrong))
    seen, *_ = table.airborne(3)
    assert (seen.latitude_deg, seen.up_m, table.jumps) == (0, 9_000, 2)
    table.update(at(4), 4)
    assert table.airborne(4) == [at(4)]


def test_a_wrong_first_position_is_never_shown_and_a_wrong_track_is_overruled():
    assert flown(at(0, latitude_deg=6.0), at(1)).airborne(1) == []
    assert flown(at(0, latitude_deg=6.0), at(1), at(2)).airborne(2) == [at(2)]
    assert flown(at(0, latitude_deg=6.0), at(1, latitude_deg=6.0), at(2), at(3), at(4)).airborne(4) == [at(4)]


def test_crossing_the_date_line_is_no_jump():
    table = flown(*(at(0, longitude_deg=east_deg) for east_deg in (179.997, 179.999, -179.999)))
    assert (table.airborne(2)[0].longitude_deg, table.jumps) == (-179.999, 0)


def test_an_aircraft_on_the_ground_is_ignored_until_it_flies():
    landed = [at(0), at(1), Observation(1, on_ground=True), at(3, on_ground=None), at(4, on_ground=None)]
    assert flown(*landed).airborne(4) == []
    assert flown(*landed, at(5), at(6)).airborne(6) == [at(6)]


def test_a_repeated_position_grows_old_unless_the_aircraft_hovers():
    assert flown(at(0), *[at(1)] * 5).airborne(5)[0].age_s == 4
    assert flown(*[at(1, speed_m_s=0.0)] * 6).airborne(5)[0].age_s == 0


def test_an_aircraft_that_reports_no_velocity_gets_one_from_its_positions():
    table = flown(*(at(time_s, speed_m_s=None, track_deg=None) for time_s in range(7)))
    assert table.airborne(6)[0] == pytest.approx(at(6))


def test_a_flood_of_addresses_pushes_out_only_the_silent():
    table = TrackTable()
    for address in range(2, 3 * MAX_TRACKS):
        table.update(Observation(address), address / 1_000)
        if address % 500 == 0:
            table.update(at(address / 1_000), address / 1_000)
    assert (len(table), len(table.airborne(6))) == (MAX_TRACKS, 1)


def test_an_address_belongs_to_whoever_named_it_first_until_a_minute_of_silence():
    origins = Origins()
    assert [origins.claim(1, 0, ours=True), origins.claim(2, 0, ours=False)] == [True, True]
    origins.expire(59)
    assert [origins.claim(1, 59, ours=False), origins.claim(2, 59, ours=True)] == [False, False]
    origins.expire(61)
    assert origins.claim(1, 61, ours=False)
    origins.insist([1], 62)
    assert not origins.claim(1, 62, ours=False)


def test_a_display_is_given_the_nearest_first_and_an_unheard_aircraft_for_five_seconds():
    own, heard = Fix(0, 0, 0, 0, 0, 0, 0), Heard()
    far, near = Fix(0, 9_000, 0, 0, 0, 0, 0), Fix(0, 0, 1_000, 500, math.pi / 2, 100, 2)
    heard.update(0, {2: far, 3: near, 4: far._replace(up_m=math.nan), 5: far._replace(east_m=1e30)})
    heard.update(5, {2: far})
    (_, first, first_unheard), (second, _, second_unheard) = heard.nearest_first(own)
    assert first == pytest.approx(near._replace(time_s=5, north_m=1_500, up_m=510))
    assert (second, first_unheard, second_unheard) == (2, True, False)
    heard.update(6, {})
    assert [address for address, *_ in heard.nearest_first(own)] == [2]


def test_north_in_the_plane_is_not_true_north_away_from_the_origin():
    seen = on_globe(Fix(0, 300_000, 0, 0, math.pi / 2, 0, 0), Projection(60, 0), 1, None)
    assert seen.track_deg == pytest.approx(seen.longitude_deg * math.sin(math.radians(60)), abs=0.01)
