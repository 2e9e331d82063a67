import gzip
import math
import re
from datetime import datetime, timedelta
from pathlib import Path

import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError
from air_sat_core.scenario.loading import load_scenario
from support import KNOT, NMI, shared

EARTH = pyproj.Geod(ellps="WGS84")
START = datetime(2020, 2, 29, 23, 58)


def heard(address, callsign, longitude, start_s=0, duration_s=360):
    """Due north at 400 kt. Position, velocity and callsign come in messages of their own."""
    for time_s in range(0, duration_s + 1, 60):
        latitude = EARTH.fwd(longitude, 47, 0, 400 * KNOT * time_s)[1]
        stamp = f"{START + timedelta(seconds=start_s + time_s):%Y/%m/%d,%H:%M:%S}.000"
        start = f"1,1,{address},1,{stamp},{stamp}"
        yield f"MSG,3,{start},,33000,,,{latitude:.5f},{longitude:.5f},,,0,0,0,0"
        yield f"MSG,4,{start},,,400,0,,,0,,,,,0"
        yield f"MSG,1,{start},{callsign:8},,,,,,,,,,,0"


LINES = [*heard("4B1815", "ABC1", 8), *heard("3991E5", "XYZ2", 8.5, 90)]
TEXT = "\n".join(LINES) + "\n"
STAMPS = r"(\d{4})/(\d\d)/(\d\d),([\d:.]+),[\d/]+,[\d:.]+"


def load(data, name="t.sbs", **overrides):
    Path(name).write_bytes(data.encode() if isinstance(data, str) else data)
    return load_scenario(name, overrides)


def test_the_messages_of_an_aircraft_make_one_flight():
    loaded = load(TEXT)
    assert [(f.id, f.address, f.start_s, f.speed_kt, f.altitude_ft) for f in loaded.scenario.flights] == [
        ("ABC1", 0x4B1815, 0, 400, 33_000),
        ("XYZ2", 0x3991E5, 90, 400, 33_000),
    ]
    first, second = loaded.scenario.flights
    assert (first.direct_time_s, loaded.notes) == (pytest.approx(360, abs=0.1), ())
    assert math.dist(first.origin_nmi, second.origin_nmi) == pytest.approx(EARTH.inv(8, 47, 8.5, 47)[2] / NMI, abs=0.01)


SAVED = {
    "t.log": "\0" * 500 + TEXT.replace("\n", "\r\n\0\0"),
    "t.csv": TEXT.replace(",", ";").replace(".", ",").replace("33000", "33.000"),
    "quoted.csv": "\n".join(", ".join(f'"{cell}"' for cell in line.split(",")) for line in LINES).replace(
        "33000", "33,000"
    ),
    "t.txt": TEXT.lower().encode("utf-16"),
    "t.log.gz": gzip.compress(TEXT.encode()),
    "t.bst": "\n".join(reversed(LINES)),
    "cut.sbs": "".join(f"{line[:40]}{line}\nSTA,,1,1,4B1815,1,,,,,RM\n\n" for line in LINES),
    "logger.sbs": re.sub(rf"(?m)^(.*){STAMPS}", r"\2-\3-\4T\5Z,\1,,,", TEXT),
}


@pytest.mark.parametrize(("name", "saved"), SAVED.items(), ids=SAVED)
def test_a_log_as_receivers_leave_it_reads_like_a_clean_one(name, saved):
    loaded = load(saved, name)
    assert (loaded.scenario, loaded.notes) == (load(TEXT).scenario, ())


def test_damaged_lines_and_aircraft_on_the_ground_are_reported_by_line():
    loaded = load(TEXT + "\n".join([LINES[0][:70], LINES[0].replace("33000", "3x"), LINES[0][:-1] + "-1"]))
    assert loaded.scenario == load(TEXT).scenario
    assert [note.split(": ")[:2] for note in loaded.notes] == [
        ["line 43", "left out, damaged (cut short)"],
        ["line 44", "left out, damaged (altitude)"],
        ["line 45", "left out, on the ground"],
    ]


def test_the_aircraft_of_a_short_log_fly_on():
    snapshot = "\n".join(heard("4B1815", "ABC1", 8, duration_s=0))
    (flight,) = load(snapshot).scenario.flights
    assert flight.destination_nmi == pytest.approx((0, 400 / 6), abs=0.001)
    with pytest.raises(InputError, match="no second position"):
        load(snapshot, **{"recording.onward_s": 0})


def test_without_velocities_it_flies_on_as_its_positions_did():
    (flight,) = load("\n".join(LINES[:21:3]), **{"recording.onward_s": 90}).scenario.flights
    assert flight.direct_time_s == pytest.approx(450, abs=0.1)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (re.sub(STAMPS, ",,,", TEXT), "line 1: the log has no times"),
        ("\n".join(LINES[1::3]), "no positions"),
        ("*8D4840D6202CC371C32CE0576098;\n", "no whole SBS message.*line 1"),
    ],
    ids=["no times", "no positions", "AVR"],
)
def test_a_log_that_cannot_be_flown_is_refused_with_the_cause(data, message):
    with pytest.raises(InputError, match=f"^t.log.*{message}"):
        load(data, "t.log")


@settings(max_examples=50)
@given(st.integers(0, TEXT.index("3991E5") - 100), st.integers(0, 80), st.text(',;"\n /:.-MSG039\0', max_size=8))
def test_damage_to_one_aircrafts_lines_spares_the_next(start, length, inserted):
    flights = load(TEXT[:start] + inserted + TEXT[start + length :]).scenario.flights
    assert [f.direct_time_s for f in flights if f.id == "XYZ2"] == [pytest.approx(360, abs=0.5)]


def test_real_logs_fly():
    """Of the 62 aircraft with a position over Nantes, one is on the ground."""
    assert len(load_scenario(shared("data/sbs/nantes_2019.sbs")).scenario.flights) == 61
    origin = load_scenario(shared("data/sbs/adelaide_2018_prefixed.sbs")).scenario.origin
    assert (origin.latitude_deg, origin.longitude_deg) == pytest.approx((-34.95, 138.53), abs=0.5)  # The airport.
