import cmath
import math
from pathlib import Path

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from air_sat_core.scenario.loading import load_scenario
from support import FOOT, KNOT, NMI, rows, shared, track

HEADER = "NAME, sx, sy, sz, trk, gs, vs, time"
UNITS = "[none], [nmi], [nmi], [ft], [deg], [knot], [fpm], [s]"


def straight(name, start, track_deg, times_s=(0, 30, 60), altitude_ft=8000.0, climb_ft_min=0.0):
    """At 360 kt, which is 0.1 nmi a second."""
    east, north = math.sin(math.radians(track_deg)) / 10, math.cos(math.radians(track_deg)) / 10
    for time_s in times_s:
        since_s = time_s - times_s[0]
        position = (round(start[0] + east * since_s, 6), round(start[1] + north * since_s, 6))
        yield [name, *position, altitude_ft + climb_ft_min * since_s / 60, track_deg, 360.0, climb_ft_min, time_s]


ROWS = [*straight("Own", (-12, 0), 90), *straight("Other", (0, -12), 0)]


def text(table=ROWS, header=HEADER, units=UNITS):
    return "".join(f"{line}\n" for line in (header, units, *(", ".join(map(str, row)) for row in table)))


def load(data, name="t.daa", **overrides):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return load_scenario(name, overrides)


def fly(table):
    load(text(table))
    return run(prepare("t.daa", "none"), "r")


def test_an_encounter_that_lies_after_the_last_row_is_flown():
    summary = fly(ROWS)
    assert (summary["collisions"], track("r", "Own", "east_nmi")[120]) == (1, pytest.approx(0, abs=1e-4))


SAVED = {
    "spaces": text().replace(",", ""),
    "no units": text(units=""),
    "bare units": text(units="- NM NM feet degree kts ft/min s"),
    "comments and parameters": "# A test\nfiletype = state\n" + text().replace("\n", " # remark\n"),
    "other names": text(header="Aircraft SX SY Altitude Track GroundSpeed hdot tm"),
    "columns in another order": text([row[::-1] for row in ROWS], ", ".join(HEADER.split(", ")[::-1]), ""),
    "ditto marks": text([row if row[-1] == 0 else ['"', *row[1:]] for row in ROWS]),
    "quotes": text([[f'" {cell}"' for cell in row] for row in ROWS]),
    "decimal commas": text().replace(", ", ";").replace(".", ","),
    "UTF-16": text().encode("utf-16"),
    "two files joined": text(ROWS[:2]) + text(ROWS[2:]),
    "a clock": text(
        [[*row[:-1], f"10:0{row[-1] // 60}:{row[-1] % 60}"] for row in ROWS], HEADER.replace("time", "clock")
    ),
    "SI": text(
        [[n, x * NMI, y * NMI, z * FOOT, math.radians(a), v * KNOT, c, t / 60] for n, x, y, z, a, v, c, t in ROWS],
        units="[none] [m] [m] [m] [rad] [m/s] [m/s] [min]",
    ),
    "vx and vy": text(
        [[*row[:4], *((360, 0) if row[4] == 90 else (0, 360)), *row[6:]] for row in ROWS],
        "name sx sy sz vx vy vz time",
        "",
    ),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_the_same_encounter_written_another_way_gives_the_same_flights(saved):
    assert load(saved).scenario == load(text()).scenario


def test_a_text_file_is_known_by_its_header():
    assert load(text(), "t.txt").scenario == load(text()).scenario


@settings(max_examples=30)
@given(st.floats(-50, 50), st.floats(-50, 50), st.integers(0, 359), st.integers(1, 4))
def test_straight_rows_give_that_straight_flight(east, north, track_deg, count):
    (flight,) = load(text(list(straight("A", (east, north), track_deg, range(0, 20 * count, 20))))).scenario.flights
    flown_deg = math.degrees(math.atan2(*np.subtract(flight.destination_nmi, flight.origin_nmi)))
    assert (*flight.origin_nmi, flight.speed_kt) == pytest.approx((east, north, 360), abs=0.001)
    assert (math.remainder(flown_deg - track_deg, 360), flight.waypoints) == (pytest.approx(0, abs=0.001), ())


def test_latitude_and_longitude_keep_their_distance_across_the_date_line():
    first, second = load(
        "name lat lon alt trk gs vs\nA 60 179.9 900 90 99 0\nB 60.1 -179.8 900 270 99 0\n"
    ).scenario.flights
    apart_m = pyproj.Geod(ellps="WGS84").inv(179.9, 60, -179.8, 60.1)[2]
    assert math.dist(first.origin_nmi, second.origin_nmi) == pytest.approx(apart_m / NMI, abs=0.001)


def test_a_turn_becomes_a_waypoint():
    table = [*straight("A", (0, 0), 90, range(0, 100, 10)), *straight("A", (10, 0), 0, range(100, 200, 10))]
    (flight,) = load(text(table)).scenario.flights
    assert (flight.route_nmi[1:-1], flight.destination_nmi[0], flight.speed_kt) == (((10, 0),), 10, 360)


@pytest.mark.parametrize("times_s", [(0,), (0, 30, 60)])
def test_a_descent_is_flown(times_s):
    fly(list(straight("A", (0, 0), 90, times_s, climb_ft_min=-1200.0)))
    assert track("r", "A", "altitude_ft")[[0, 60, 200, 500]] == pytest.approx([8000, 6800, 4000, 0])


def test_an_aircraft_enters_with_its_first_row_and_leaves_if_its_rows_stop():
    fly([*straight("A", (0, 0), 90, range(1000, 1200, 5)), *straight("B", (0, 9), 90, range(1020, 1101, 5))])
    first_out = rows("r/flights.csv")[0]
    assert (first_out["id"], float(first_out["start_s"]), float(first_out["end_s"])) == ("B", 20, 100)


def manoeuvring(time_s):
    """East, north, feet, track, knots and ft/min: it speeds up, turns at 3°/s, and climbs in the turn."""
    before_s, turned_rad = min(time_s, 60), math.radians(3 * np.clip(time_s - 60, 0, 30))
    radius_nmi = 180 / 3600 / math.radians(3)
    north_nmi = (120 * before_s + before_s**2 / 2) / 3600 + radius_nmi * math.sin(turned_rad)
    east_nmi = radius_nmi * (1 - math.cos(turned_rad)) + max(time_s - 90, 0) * 0.05
    climb = (
        5000 + 20 * np.clip(time_s - 70, 0, 40),
        math.degrees(turned_rad),
        120 + before_s,
        1200 * (70 <= time_s < 110),
    )
    return east_nmi, north_nmi, *climb


@pytest.mark.parametrize("wind_kt", [0, 30 - 20j])
def test_manoeuvres_are_flown_on_time_in_the_ownships_wind(wind_kt):
    table = [["Own", *manoeuvring(time_s), time_s] for time_s in range(151)]
    for row in table:
        air_kt = cmath.rect(row[5], math.radians(row[4])) - wind_kt  # North + east·i.
        row += [math.degrees(cmath.phase(air_kt)), abs(air_kt)]
    wind = load(text(table, f"{HEADER}, heading, airspeed", "")).scenario.wind
    assert wind.steady_at(0) == pytest.approx(complex(wind_kt.imag, wind_kt.real) * KNOT, abs=0.01)
    run(prepare("t.daa", "none"), "r")
    expected = np.array([manoeuvring(time_s)[:3] for time_s in range(300)]).T
    for column, values, error in zip(("east_nmi", "north_nmi", "altitude_ft"), expected, (0.03, 0.03, 30), strict=True):
        assert track("r", "Own", column)[:300] == pytest.approx(values, abs=error)


def test_noise_does_not_become_manoeuvres():
    table, random = list(straight("A", (0, 0), 90, range(200))), np.random.default_rng(1)
    for row in table:
        row[1:4] = row[1:4] + random.uniform(-1, 1, 3) * (0.04, 0.04, 40)
    loaded = load(text(table))
    assert len(loaded.scenario.flights[0].waypoints) <= 2
    assert "its rows are noisy" in loaded.notes[0]


def test_one_that_hovers_is_there_to_be_met():
    summary = fly([*ROWS[:3], *(["Hover", 0, 0.5, 8000, 0, 0, 0, time_s] for time_s in (0, 30, 60))])
    assert (summary["near_misses"], summary["min_separation_nmi"]) == (1, pytest.approx(0.5, abs=0.001))


def test_what_is_not_flown_is_reported_by_line():
    table = list(straight("A", (0, 0), 90, range(0, 301, 30)))
    table[3][1] = 400.0
    loaded = load("DTHR = 0.66 [nmi]\n" + text(table))
    assert [note.partition(", as")[0] for note in loaded.notes[:2]] == ["line 1: not used", "line 7: left out"]
    assert not loaded.scenario.flights[0].waypoints


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (text().replace("gs", "speed"), "line 1: no column named gs"),
        (text().replace("[ft]", "[knot]"), "line 2: sz: 'knot' is not a unit for it"),
        (text().replace("[ft]", "[cubit]"), "line 2: sz: 'cubit' is not a unit for it"),
        (text().replace("8000.0", "8k", 1), "line 3: sz: '8k' is not a number"),
        (text().replace("8000.0", "nan", 1), "line 3: sz: 'nan' is not a number"),
        (text().replace("8000.0", "", 1), "line 3: sz: '' is not a number"),
        (text().replace("8000.0", "8,000.0", 1), "line 3: more values than the 8 column names"),
        (text().replace("Own", '"', 1), "line 3: the aircraft has no name"),
        (text()[:-20], "line 8: .*cut short"),
        (text().replace(", 60\n", ", 1e7\n", 1), "line 5: the time is over 7 days"),
        ("name lat lon alt trk gs vs\nA 91 0 0 0 99 0\n", "line 2: 91, 0 is not a latitude"),
        ("name lat lon alt trk gs vs\nA 1 0 0 0 0 0\n", "no aircraft can be flown; line 2: .*speed"),
        (text([]), "no aircraft under the header"),
        ("3\nwater\nO 0 0 0\n", "no header"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_refused_with_its_place_and_cause(data, message):
    with pytest.raises(InputError, match=f"^t.daa.*{message}"):
        load(data)


@settings(max_examples=80)
@given(st.integers(0, len(text())), st.integers(0, 20), st.text(',;"\n #=[]:.-e09\0', max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(start, length, inserted):
    try:
        outcome = load(text()[:start] + inserted + text()[start + length :]).scenario.flights
    except InputError as error:
        outcome = str(error).startswith("t.daa")
    assert outcome


@pytest.mark.parametrize(
    ("name", "miss_nmi"),
    [
        ("C0_0_120.daa", 0.0),  # Generated to collide.
        ("H0_0_120.xyz", 0.5),  # Generated to pass head-on at 0.5 nmi.
        ("C1_0_120_W.daa", 0.5 * 180 / math.hypot(120, 180)),  # At right angles, once 0.5 nmi dead ahead.
        ("H1.daa", 0.142),  # Two meridians 0.00284° apart at 34° north.
        ("H1_SUM.daa", 0.142),
    ],
)
def test_real_encounters_pass_at_their_distances(name, miss_nmi):
    summary = run(prepare(shared(f"data/daa/{name}"), "none", settings={"duration_s": 240}))
    assert (summary["near_misses"], summary["min_separation_nmi"]) == (1, pytest.approx(miss_nmi, abs=0.02))
