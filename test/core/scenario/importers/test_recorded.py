import gzip
import math
import random
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError, prepare, run
from support import FOOT, KNOT, NMI, audit, shared

EARTH = pyproj.Geod(ellps="WGS84")
EPOCH_S = 1_600_000_000
HEADER = "timestamp,icao24,callsign,latitude,longitude,altitude,groundspeed"


def recorded(address, callsign, start, bearing_deg, start_s=0, minutes=6, speed_kt=450.5, altitude_ft=34_975.0):
    for time_s in range(0, minutes * 60 + 1, 60):
        longitude, latitude, _ = EARTH.fwd(start[1], start[0], bearing_deg, speed_kt * KNOT * time_s)
        yield [
            EPOCH_S + start_s + time_s,
            address,
            callsign,
            round(latitude, 6),
            round(longitude, 6),
            altitude_ft,
            speed_kt,
        ]


ROWS = [
    *recorded("0012e5", "ABC1", (47, 8), 90),
    *recorded("4b1815", "XYZ2", (46.5, 8.5), 0, 130, altitude_ft=37_025.0),
]


def text(rows=ROWS, header=HEADER, delimiter=",", **formats):
    names = header.split(",")
    cells = ([formats.get(name, str)(value) for name, value in zip(names, row, strict=True)] for row in rows)
    return "".join(delimiter.join(line) + "\n" for line in (names, *cells))


def load(data, name="t.csv", **overrides):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return prepare(name, settings=overrides)


def iso(form, hours=0):
    return lambda epoch_s: datetime.fromtimestamp(epoch_s, timezone(timedelta(hours=hours))).strftime(form)


def test_a_flight_enters_where_and_when_it_did_at_its_speed_and_level():
    first, second = load(text()).scenario.flights
    assert (first.id, first.address, first.start_s, first.speed_kt, first.altitude_ft) == (
        "ABC1",
        0x12E5,
        0,
        450.5,
        35_000,
    )
    assert (second.start_s, second.altitude_ft) == (130, 37_000)
    assert math.dist(first.origin_nmi, first.destination_nmi) == pytest.approx(45.05, abs=0.005)
    assert math.dist(first.origin_nmi, second.origin_nmi) == pytest.approx(
        EARTH.inv(8, 47, 8.5, 46.5)[2] / NMI, abs=0.005
    )
    assert second.destination_nmi[1] - second.origin_nmi[1] == pytest.approx(45.05, abs=0.01)


IN_METRIC = {"Altitude (m)": lambda feet: str(feet * FOOT), "Speed [km/h]": lambda knots: str(knots * 1.852)}
SAVED = {
    "gzip": gzip.compress(text().encode()),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16 with tabs": text(delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text(**dict.fromkeys(HEADER.split(","), lambda value: f'"{value}"'.replace(".", ","))),
    "thousands": text(altitude=lambda value: f'"{value:,.0f}"'),
    "German thousands": text(delimiter=";", altitude=lambda value: f"{value:_.0f}").replace(".", ",").replace("_", "."),
    "upper case": text().upper(),
    "lower case": text().lower(),
    "spaces": text(delimiter=" , "),
    "blank rows": "\n" + text().replace("\n", "\n\n,,,,,,\n"),
    "title": "Flights over the Alps, 13 September\nsep=,\n" + text(),
    "two files joined": text(ROWS[:5]) + text(ROWS[5:]),
    "index column": "".join(f"{n or ''},{line}\n" for n, line in enumerate(text().splitlines())),
    "shuffled": text(random.Random(1).sample(ROWS, len(ROWS))),
    "epoch ms": text(timestamp=lambda value: str(value * 1000)),
    "epoch ns": text(timestamp=lambda value: str(value * 10**9)),
    "ISO": text(timestamp=iso("%Y-%m-%dT%H:%M:%SZ")),
    "ISO with a zone": text(timestamp=lambda value: iso("%Y-%m-%d %H:%M:%S.000%z", value % 7)(value)),
    "day first": text(timestamp=iso("%d/%m/%Y %H:%M:%S")),
    "month first": text(timestamp=iso("%m/%d/%y %I:%M:%S %p")),
    "dotted dates": text(timestamp=iso("%d.%m.%Y %H:%M:%S")),
    "named months": text(timestamp=iso("%d-%b-%Y %H:%M:%S")),
    "date and time apart": text(timestamp=iso("%Y-%m-%d,%H:%M:%S")).replace("timestamp", "Date,Time"),
    "units in the names": text(header="time,hex,flight,lat,lng,Altitude (m),Speed [km/h]", **IN_METRIC),
    "compact times": text(timestamp=iso("%Y%m%d%H%M%S")),
    "a line break in a remark": text(ROWS)
    .replace("groundspeed", "groundspeed,remark", 1)
    .replace("450.5", '450.5,"a\nb"', 1),
    "leading zeros lost": text().replace("0012e5", "12e5"),
    "OpenSky": text(
        header="time,icao24,callsign,lat,lon,baroaltitude,velocity",
        callsign="{:8}".format,
        baroaltitude=lambda feet: str(feet * FOOT),
        velocity=lambda knots: str(knots * KNOT),
    ),
}


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved):
    setup = load(saved)
    assert (setup.scenario, setup.notes) == (load(text()).scenario, ())


def test_openskys_stale_positions_and_ground_rows_are_left_out():
    fresh = [[*row, row[0], "False"] for row in ROWS]
    stale = [[row[0] + 7, *row[1:]] for row in fresh]
    taxiing = [[*row, row[0], "True"] for row in recorded("aaaaaa", "TAXI", (47, 8), 0)]
    late = [[row[0] + row[0] % 11, *row[1:]] for row in fresh]
    setup = load(text(late + stale + taxiing, f"{HEADER},lastposupdate,onground"))
    assert setup.scenario == load(text()).scenario
    assert setup.notes == (
        "7 row(s) left out, the first on line 30: on the ground",
        "14 row(s) left out: the time or position of the row before, repeated",
    )


def test_whatever_is_left_out_is_named_with_its_reason():
    extra = [
        *recorded("000001", "SHORT", (47, 8), 0, minutes=1),
        *recorded("000002", "FAR", (-30, 140), 0),
        *recorded("000003", "NOALT", (47, 8), 0, altitude_ft="NaN"),
        *recorded("000004", "=1+1", (47, 7), 0),
        [EPOCH_S + 370, "0012e5", "ABC1", 20.0, 8.0, 35_000, 450.5],
        [EPOCH_S, "000005", "NOWHERE", "", "", 35_000, 400],
    ]
    setup = load(text(ROWS + extra))
    assert [flight.id for flight in setup.scenario.flights] == ["000004", "ABC1", "XYZ2"]
    assert setup.scenario.flights[1].direct_time_s == pytest.approx(360, abs=0.1)
    for expected in ("line 40: no address, time or position", "under 10 nmi apart: SHORT", "traffic: FAR",
                     "altitude: NOALT", "cannot be an id: 000004", "ignored: ABC1"):  # fmt: skip
        assert any(expected in note for note in setup.notes), setup.notes
    assert "SHORT" in [f.id for f in load(text(ROWS + extra), **{"recording.min_length_nmi": 5}).scenario.flights]


def test_an_aircraft_that_comes_back_is_a_second_flight():
    flights = load(text([*ROWS, *recorded("0012e5", "ABC1", (47, 9), 270, start_s=5000)])).scenario.schedule(0).flights
    assert [(flight.id, flight.start_s) for flight in flights] == [("ABC1", 0), ("XYZ2", 130), ("ABC1-2", 5000)]
    assert len({flight.address for flight in flights}) == 3


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_a_callsign_that_no_transponder_sends_gives_way_to_the_address(encoding):
    assert load(text().replace("ABC1", "\u0416\u042f").encode(encoding)).scenario.flights[0].id == "0012e5"


@pytest.mark.parametrize("blank", ["", "0"])
def test_speed_comes_from_the_positions_where_none_is_recorded(blank):
    (first, _) = load(text(groundspeed=lambda _: blank)).scenario.flights
    assert first.speed_kt == pytest.approx(450.5, abs=0.1)


def test_traffic_across_the_date_line_keeps_its_geometry():
    (flight,) = load(text(list(recorded("abcdef", "PAC", (10, 179.7), 90)))).scenario.flights
    assert flight.destination_nmi[0] - flight.origin_nmi[0] == pytest.approx(45.05, abs=0.01)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (text().replace("latitude", "y"), "line 1: no column named latitude or lat"),
        (text().replace("47.0", "4x.0", 1), "line 2: latitude: '4x.0' is not a number"),
        (text().replace("47.0", "147.0", 1), "line 2: 147.0, 8.0 is not a latitude"),
        (text().replace("450.5", "inf", 1), "line 2: groundspeed: 'inf' is not a finite number"),
        (text().replace("47.0", "47,0", 1), "line 2: 8 values under 7 column names"),
        (text(timestamp=iso("01/%m/%Y %H:%M:%S")), "line 2: timestamp: '01/09/2020 12:26:40' may give the day or the"),
        (text(timestamp=iso("%H:%M:%S")), "line 2: timestamp: '12:26:40' is not a time"),
        (text(timestamp=lambda _: "1.6E+12"), "line 2: timestamp: a spreadsheet has rounded"),
        (text().replace("ABC1", '"ABC1', 1), "line 2: a quote is opened here"),
        (text().replace("0012e5", "1.20E+06"), "line 2: icao24: a spreadsheet has rounded"),
        (text(groundspeed=lambda knots: str(knots * KNOT)), "positions move 1.94 times as fast"),
        (text()[:-25], "line 15: .* cut short"),
        (text(ROWS[:1]), "no flight can be flown.*no second position"),
        (text([]), "no positions"),
        ("a,b,c\n1,2,3\n", "no header"),
        (gzip.compress(text().encode())[:-20], "damaged or cut short"),
        (b"PK\x03\x04sheet", "workbook"),
    ],
    ids=lambda value: value if len(value) < 60 and isinstance(value, str) else "",
)
def test_a_fault_is_refused_with_its_place_and_cause(data, message):
    with pytest.raises(InputError, match=f"^t.csv.*{message}"):
        load(data)


@settings(max_examples=300)
@given(st.integers(0, len(text())), st.integers(0, 30), st.text(',;"\n\t -:.eT09\0', max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(start, length, inserted):
    try:
        outcome = load(text()[:start] + inserted + text()[start + length :]).scenario.flights
    except InputError as error:
        outcome = str(error).startswith("t.csv")
    assert outcome


def test_the_swiss_hour_has_near_misses_that_the_planner_removes():
    path = shared("data/states/switzerland_1100_1200.csv.gz")
    straight, resolved = run(prepare(path, "none")), run(prepare(path, "satisficing-simplified"), "r")
    assert (straight["flights"], straight["near_misses"], straight["near_misses_at_entry"]) == (137, 9, 3)
    assert resolved["arrived"] == audit("r")["arrived"] == 137
    assert resolved["near_misses"] <= 2
