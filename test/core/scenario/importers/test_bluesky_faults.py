import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from air_sat_core import InputError
from air_sat_core.scenario.importers.bluesky import aircraft, script
from bluesky_scripts import CLEAN, A, load, text


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("VS A 500", "starts no climb"),
        ("VNAV A ON", "LNAV is off"),
        ("LNAV A ON", "no route"),
        ("RTA A P 0:10:00", "meet a time"),
        ("DEST A EHAM RW06", "no navigation database.*EHAM/RW06"),
        ("DIRECT A SPY", "not on the route"),
        ("HDG A 100M", "magnetic"),
        ("HDG B 100", "no aircraft"),
        ("DEL B", "no aircraft"),
        ("0:01:00>MOVE A 1 1", "cannot jump"),
        ("WIND 0 0 90", "skipped, as .* WIND: a direction and a speed"),
        ("TAXI A 12", "skipped, as .* TAXI: 'A' is neither"),
        ("WIND 0 0 90 30;WIND 1 1 90 50", "wind varies"),
        ("WIND 0 0 90 200;CRE B X 0 1 270 1000 150", "air is still"),
        ("BOX Z 0 0 1 1", "not a geofence.*: Z"),
        ("ZONER 3 A", "share one minima.separation_nmi"),
        ("WINDGFS", "no weather"),
        ("MCRE 5", "generates"),
        ("RESO MVP", "--planner"),
        ("FROB\x1b[2J A", r"unknown here.*FROB\\x1b"),
        (A, "exists already"),
        ("CRE B B744 EHAM 90 0 300", "left out, as there is no navigation database .set bluesky.navdata"),
        ("CRE B B744 0 0 90 0 0", "speed is outside"),
        ("CRE B B744 0 0 90 FL2000 M0.5", "altitude is outside"),
        ("CRE B B744 0 0 90 0 300;DEL B", "ends where or when"),
        ("CRE C B744 0 0 90 0 300;CRE B B744 50 50 90 0 300", "over 1,000 nmi"),
        ("CRE =B+1 B744 0 0 90 0 300", "renamed.*B_1"),
        ("CRE B B744 0 0 90 0 300;DEST B 0 1", "leaves at its destination"),
        ("CRE B B744 0 0 90 0 300;DEST B 0 60", "ends early"),
        ("CRE B X 0 0 0 0 300;" + ";".join(f"ADDWPT B {n % 2 / 4} {n / 9}" for n in range(120)), "thinned"),
    ],
    ids=lambda value: value[:24],
)
def test_what_is_not_flown_is_reported_by_line(command, cause):
    notes = load(A, "PAN 0 0", command).notes
    assert any(re.match(f"lines? (1, )?3: .*{cause}", note) for note in notes), notes


def test_display_commands_make_one_note_and_commands_that_change_nothing_none():
    loaded = load(A, "ADDWPT A 0 1", "PAN A;+++;ZOOM 2", "LINE Z 0 0 1 1;DEL Z", "A", "0:01:00>ALT A 0;SPD A 360;FF")
    assert len(loaded.notes) == 1
    assert loaded.notes[0].endswith("PAN, ZOOM, LINE, POS, FF")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("CRE A B744 95 0 90 0 300", "line 1: CRE: 95, 0 is not a latitude"),
        ("CRE A B744 5x.2 0 90 0 300", "line 1: CRE: '5X.2' is not a latitude"),
        ("CRE A B744 52 east 90 0 300", "line 1: CRE: 'EAST' is not a longitude"),
        ("CRE A B744 0 0 90 FLX 300", "line 1: CRE: 'FLX' is not a flight level"),
        ("CRE A B744 0 0 90 0 nan", "line 1: CRE: 'NAN' is not a speed"),
        ("CRE A B744 0 0 90 1e999 300", "line 1: CRE: '1E999' is not an altitude"),
        ("CRE A B744 52,5 4,5 90 0 300", "line 1: CRE: .* too many"),
        ("CRE A B744", "line 1: CRE: the position is missing"),
        (f"0:x:00>{A}", "line 1: '0:x:00' is not a time"),
        (f"999:00:00>{A}", "line 1: the time is past the limit of 7 days"),
        (f"{A};CRECONFS B B744 A 0 1 60", "line 1: CRECONFS: .* never close"),
        ("PCALL t", "line 1: calls are nested deeper"),
        ("SYN SUPER 8", "creates no aircraft itself; line 1: .*plug-in.*SYN"),
        ("%0 ADDWPT 1 1", "it is a procedure"),
        ("PAN 0 0", "no CRE command"),
        ("CRE A B744 EHAM 0 0 0", "no aircraft can be flown; line 1: .*EHAM"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(command, message):
    with pytest.raises(InputError, match=f"^t.scn.*{message}"):
        load(command)


def test_calls_that_multiply_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(script, "MAX_COMMANDS", 500)
    Path("part.scn").write_text(text(*["PAN 0 0"] * 30))
    with pytest.raises(InputError, match="limit of 500 commands"):
        load(*["PCALL part"] * 30)


def test_flights_that_take_too_long_to_work_out_stop_at_the_limit(monkeypatch):
    monkeypatch.setattr(aircraft, "MAX_STEPS", 100)
    with pytest.raises(InputError, match=r"line 1: .* limit of 100 steps"):
        load(A, *(f"0:{minute}:00>HDG A {minute * 90}" for minute in range(60)))


def test_a_command_that_calls_itself_at_once_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(script, "MAX_COMMANDS", 500)
    with pytest.raises(InputError, match="limit of 500 commands"):
        load(A, "ADDWPT A 0 0", "A AT A001 DO DIRECT A001")


COMMANDS = """CRE CRECONFS DEL DEFWPT ADDWPT ADDWAYPOINTS DEST DIRECT DELWPT HDG SPD ALT VS LNAV AFTER DELAY CRECMD
PCALL ORIG VNAV AT ATALT ATSPD ATDIST MOVE BANK WIND AREA TAXI BOX CIRCLE POLY GROUP ZONER ZONEDH"""
WORDS = ["A", "B", "P", "*", ",", "0", "1", "-90", "180", "1e9", "1e-9", "M.8", "FL100", "ON", "N1'2", "ADDWPT", '"']
WORDS += ["DO", "ALT", "A001", "TURNRAD", "TURNSPD", "FLYOVER"]
FUZZED = st.tuples(
    st.sampled_from(["0:00:00", "0:00:00.5", "0:10:00", "167:00:00"]),
    st.sampled_from(COMMANDS.split()),
    st.sampled_from(["A", "B X A", "B X", "P"]),
    st.lists(st.sampled_from(WORDS), max_size=5).map(" ".join),
).map(lambda parts: "{}>{} {} {}".format(*parts))


def flights_or_refusal(data):
    try:
        return load(data=data.encode()).scenario.flights
    except InputError as error:
        return str(error).startswith("t.scn")


@settings(max_examples=200)
@given(st.lists(FUZZED, max_size=3))
def test_any_commands_are_flown_or_refused(commands):
    assert flights_or_refusal(text("DEFWPT P 1 1", A, *commands))


@settings(max_examples=60)
@given(st.integers(0, len(CLEAN)), st.integers(0, 20), st.text(",;\"'\n\\ #>:.-eNM09%\0é", max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(start, length, inserted):
    assert flights_or_refusal(CLEAN[:start] + inserted + CLEAN[start + length :])
