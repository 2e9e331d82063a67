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
    assert (math.remainder(flown_deg - track_deg, 360), flight.waypoints_nmi) == (pytest.approx(0, abs=0.001), ())


def test_latitude_and_longitude_keep_their_distance_across_the_date_line():
    first, second = load(
        "name lat lon alt trk gs vs\nA 60 179.9 900 90 99 0\nB 60.1 -179.8 900 270 99 0\n"
    ).scenario.flights
    apart_m = pyproj.Geod(ellps="WGS84").inv(179.9, 60, -179.8, 60.1)[2]
    assert math.dist(first.origin_nmi, second.origin_nmi) == pytest.approx(apart_m / NMI, abs=0.001)


def test_a_turn_becomes_a_waypoint():
    table = [*straight("A", (0, 0), 90, range(0, 100, 10)), *straight("A", (10, 0), 0, range(100, 200, 10))]
    (flight,) = load(text(table)).scenario.flights
    assert (flight.waypoints_nmi, flight.destination_nmi[0], flight.speed_kt) == (((10, 0),), 10, 360)


@pytest.mark.parametrize("times_s", [(0,), (0, 30, 60)])
def test_a_descent_is_flown(times_s):
    fly(list(straight("A", (0, 0), 90, times_s, climb_ft_min=-1200.0)))
    assert track("r", "A", "altitude_ft")[[0, 60, 200, 500]] == pytest.approx([8000, 6800, 4000, 0])


def test_an_aircraft_enters_with_its_first_row_and_leaves_if_its_rows_stop():
    fly([*straight("A", (0, 0), 90, range(1000, 1200, 5)), *straight("B", (0, 9), 90, range(1020, 1101, 5))])
    first_out = rows("r/flights.csv")[0]
    assert (first_out["id"], float(first_out["start_s"]), float(first_out["end_s"])) == ("B", 20, 100)


def test_rows_that_the_flight_misses_are_reported_by_line():
    table = list(straight("A", (0, 0), 90, range(0, 121, 30)))
    table[1][1], table[3][3] = 4.0, 9000.0
    notes = load("DTHR = 0.66 [nmi]\n" + text(table)).notes
    assert [note.partition(", as")[0] for note in notes[:3]] == [
        "line 1: not used",
        "line 5: flown over 0.3 nmi from here",
        "line 7: flown over 200 ft from here",
    ]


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
