"""SBS, Beast, AVR and Mode S, against real recordings and published examples."""

import gzip
import re
from datetime import datetime
from pathlib import Path

import py1090
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from air_sat_core.avionics import sbs
from air_sat_core.avionics.feed import Feed, Message
from air_sat_core.avionics.frames import AvrReader, BeastReader, Frame
from air_sat_core.avionics.modes import ModeSDecoder
from air_sat_core.avionics.observation import Observation
from air_sat_core.avionics.replay import LogClock, Replay
from air_sat_core.avionics.tracks import TrackTable
from air_sat_core.common.errors import InputError
from literal_wire import beast, position_squitter, squitter
from support import FOOT, KNOT, shared

LINE = "MSG,3,1,1,4CA60F,1,2019/10/20,11:33:40.310,2019/10/21,00:00:00.000,,35000,,,47.5,-1.5,,,,,,0"
# The worked examples of Sun, "The 1090 Megahertz Riddle".
EVEN, ODD = bytes.fromhex("8D40621D58C382D690C8AC2863A7"), bytes.fromhex("8D40621D58C386435CC412692AD6")
VELOCITY, AIRSPEED = bytes.fromhex("8D485020994409940838175B284F"), bytes.fromhex("8DA05F219B06B6AF189400CBC33F")


def decode_file(form, name):
    """Each observation with its time, and the feed."""
    feed, clock = Feed(form, TrackTable()), LogClock()
    timed = [(clock.time_of(message), message) for message in feed.split(shared(f"data/{name}").read_bytes() + b"\n")]
    return [(time_s, seen) for time_s, message in timed if (seen := feed.take(message, time_s))], feed


def alone(near=None):
    return ModeSDecoder(lambda address, now_s: near)


def test_an_sbs_line_gives_what_it_holds_and_the_time_of_reception():
    seen, time = sbs.parse_line(LINE)
    assert seen == Observation(0x4CA60F, None, 47.5, -1.5, 35_000 * FOOT, on_ground=False)
    assert time == datetime(2019, 10, 20, 11, 33, 40, 310_000)
    for text in (f"12:00,{LINE}\r\n", f"\0\0{LINE}", LINE[:30] + LINE, LINE.replace("35000", "35000H")):
        assert sbs.parse_line(text) == (seen, time)
    assert sbs.parse_line("MSG,3,,,~4CA60F,,,,,,,35000,,,47.5,-1.5,,,,,,-1") == (seen._replace(on_ground=True), None)
    assert [sbs.parse_line(text) for text in ("\r\n", "STA,,5,179,400AE7,10103,,,,,RM", "AIR,,1,1,4CA60F")] == [
        None
    ] * 3


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("4CA60F", "4CA60G", "address"),
        ("47.5", "97.5", "latitude: 97.5 is not between"),
        ("47.5", "nan", "latitude"),
        ("-1.5", "", "both latitude and longitude"),
        ("35000", "high", "altitude: 'high' is not a number"),
        ("10/20", "13/20", "time"),
        (",,,,,,0", "", "cut short"),
        ("MSG", "Total", "not an SBS record"),
    ],
)
def test_a_bad_sbs_line_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        sbs.parse_line(LINE.replace(old, new))


@given(st.integers(0, 0xFFFFFF), st.floats(-90, 90), st.floats(1, 180), st.floats(0, 360), st.floats(-50, 50))
def test_another_reader_understands_our_sbs(address, latitude_deg, longitude_deg, track_deg, climb_m_s):
    seen = Observation(address, "d-abc,é 1", latitude_deg, longitude_deg, 3_048.0, 250 * KNOT, track_deg, climb_m_s)
    time = datetime(2020, 1, 2, 3, 4, 5, 678_000)
    lines = sbs.format_lines(seen, time).decode().splitlines()
    name, position, velocity = map(py1090.Message.from_string, lines)
    assert (int(name.hexident, 16), name.callsign, name.generation_time) == (address, "DABC1", time)
    assert (position.latitude, position.longitude) == pytest.approx((latitude_deg, longitude_deg), abs=1e-5)
    assert (position.altitude, position.on_ground, velocity.ground_speed) == (10_000, False, 250)
    assert (velocity.track, velocity.vertical_rate) == (round(track_deg) % 360, round(climb_m_s / (FOOT / 60)))
    assert sbs.parse_line(lines[1]).observation.latitude_deg == position.latitude


@pytest.mark.parametrize(
    ("name", "lines", "aircraft", "located"), [("adelaide_2018_prefixed", 364, 9, 7), ("nantes_2019", 2_070, 84, 62)]
)
def test_real_sbs_logs_are_read_whole(name, lines, aircraft, located):
    timed, feed = decode_file("sbs", f"sbs/{name}.sbs")
    assert feed.counts == {"messages": lines, "malformed": 0}
    assert len({seen.address for _, seen in timed}) == aircraft
    assert len({seen.address for _, seen in timed if seen.latitude_deg}) == located


def test_a_beast_recording_gives_the_positions_that_another_decoder_found():
    timed, _ = decode_file("beast", "beast/ulss7.beast")
    ours = [
        (f"{seen.address:06X}", f"{seen.up_m / FOOT:.0f}", f"{seen.latitude_deg:.5f}", f"{seen.longitude_deg:.5f}")
        for _, seen in timed
        if seen.latitude_deg
    ]
    rows = [line.split(",") for line in shared("data/sbs/ulss7_decoded_from_beast.sbs").read_text().splitlines()]
    assert ours == [(row[4], row[11], row[14], row[15]) for row in rows if row[:2] == ["MSG", "3"] and row[14]]
    assert (len(ours), timed[-1][0]) == (1_456, pytest.approx(61, abs=0.5))


def test_a_replayed_recording_gives_a_track_for_every_aircraft_with_a_position():
    Path("log.gz").write_bytes(gzip.compress(shared("data/beast/ulss7.beast").read_bytes()))
    table, found = TrackTable(), set()
    replay = Replay(Path("log.gz"), Feed("beast", table))
    for tenth in range(620):
        found |= {f"{seen.address:06X}" for seen in table.airborne(replay.play(tenth / 10))}
    replay.close()
    lines = shared("data/sbs/ulss7_decoded_from_beast.sbs").read_text().splitlines()
    assert found == {row[4] for row in (line.split(",") for line in lines) if row[0] == "MSG" and row[14]}
    assert (replay.ended, table.jumps) == (True, 0)


def test_a_second_beast_recording_holds_its_one_aircraft():
    timed, feed = decode_file("beast", "beast/traffic_sample_dump1090.bin")
    assert (len({seen.address for _, seen in timed}), feed.counts["malformed"]) == (1, 0)
    assert any(seen.latitude_deg for _, seen in timed)


def test_a_log_without_times_is_paced_so_that_aircraft_fly_at_the_speed_that_they_report():
    timed, _ = decode_file("avr", "modes/planewatch_2021-03-27.avr")
    for address in (0x7C12C3, 0x7C1B17):
        fixes = [(time_s, seen) for time_s, seen in timed if seen.address == address and seen.latitude_deg][::10]
        speeds = [seen.speed_m_s for _, seen in timed if seen.address == address and seen.speed_m_s]
        path = [[getattr(seen, name) for _, seen in fixes] for name in ("longitude_deg", "latitude_deg")]
        flown_m_s = pyproj.Geod(ellps="WGS84").line_length(*path) / (fixes[-1][0] - fixes[0][0])
        assert flown_m_s == pytest.approx(sum(speeds) / len(speeds), rel=0.03)


def test_short_frames_keep_alives_and_every_avr_prefix():
    stream = beast(b"\0\0") + beast(b"\x1a3" + bytes(5), 0x1A33) + beast(EVEN, 0xFF004D4C4154) + beast(ODD, 6_000_000)
    assert BeastReader().feed(stream) == [Frame(EVEN, None), Frame(ODD, 0.5)]
    text = "*0000;\n*5D7C12C3287AC7;\r\n^[*{0};:{0};%000000B71B00{0};<000000B71B00FF{0};*{0}00;".format(EVEN.hex())
    assert AvrReader().feed(text.encode()) == [Frame(EVEN, time_s) for time_s in (None, None, 1.0, 1.0)]


def test_a_pair_gives_a_position_only_within_ten_seconds():
    for gap_s, place in ((9.9, pytest.approx((52.2572, 3.91937), abs=1e-5)), (10.1, (None, None))):
        decoder = alone()
        assert decoder.decode(ODD, 0.0).latitude_deg is None
        assert decoder.decode(EVEN, gap_s)[2:4] == place


def test_a_pair_across_a_zone_boundary_is_read_only_near_a_track():
    south, north = (position_squitter(1, at_deg, 100.0, odd) for odd, at_deg in enumerate((51.890, 51.897)))
    for near, place in ((None, (None, None)), ((51.8, 100.1), pytest.approx((51.897, 100.0), abs=1e-4))):
        decoder = alone(near)
        decoder.decode(south, 0.0)
        assert decoder.decode(north, 3.0)[2:4] == place


@given(st.floats(-86, 86), st.floats(-179.99, 179.99), st.booleans())
def test_positions_decode_all_over_the_globe(latitude_deg, longitude_deg, odd):
    decoder = alone((latitude_deg, longitude_deg))
    for parity in (odd, not odd):
        seen = decoder.decode(position_squitter(1, latitude_deg, longitude_deg, parity), 0.0)
        assert seen[2:5] == pytest.approx((latitude_deg, longitude_deg, 38_000 * FOOT), abs=1e-3)


def test_only_a_velocity_over_the_ground_is_taken_for_one():
    assert alone().decode(VELOCITY, 0)[5:8] == pytest.approx((159.2 * KNOT, 182.88, -832 * FOOT / 60), abs=0.01)
    unknown_east, supersonic = squitter(1, 0x99_0000_9408_3817), squitter(1, 0x9A_4409_9408_3817)
    assert [alone().decode(frame, 0)[5:7] for frame in (AIRSPEED, unknown_east, supersonic)] == [(None, None)] * 3


def test_no_frame_with_a_flipped_bit_is_believed():
    for bit in range(112 - 5):  # The first five would make it another kind of frame.
        with pytest.raises(InputError, match="checksum"):
            alone().decode((int.from_bytes(EVEN, "big") ^ 1 << bit).to_bytes(14, "big"), 0.0)


def played_s(form, log, piece=7):
    feed, clock = Feed(form, TrackTable()), LogClock()
    return [clock.time_of(one) for at in range(0, len(log), piece) for one in feed.split(log[at : at + piece])]


@pytest.mark.parametrize("mark", [0, 0xFF004D4C4154, 0xFF004D4C4155, 0xFF004D4C4160, 0xFFFFFFFFFFFF])
def test_a_mark_in_place_of_a_time_takes_nothing_from_a_logs_pace(mark):
    counters = [counter for second in range(1, 62) for counter in (second * 12_000_000, mark)]
    as_avr = b"".join(b"@%012X%s;\n" % (counter, EVEN.hex().encode()) for counter in counters)
    assert BeastReader().feed(beast(EVEN, mark)) == [Frame(EVEN, None)]
    for form, log in (("beast", b"".join(beast(EVEN, counter) for counter in counters)), ("avr", as_avr)):
        assert played_s(form, log) == [second for second in range(61) for _ in "ab"]


def test_merged_receivers_keep_the_pace_though_their_counters_differ():
    log = b"".join(beast(EVEN, (second + (1, 900, 70_000)[second % 3]) * 12_000_000) for second in range(200))
    assert played_s("beast", log)[-1] == pytest.approx(199, abs=2)


@pytest.mark.parametrize("piece", [1, 7, 10, 4_096])
def test_a_dump_of_readsbs_is_paced_by_its_own_times(piece):
    first_ms = 0x18F_1A33_1A00  # Nothing in these is doubled.
    stamps = (b"\x1a\xe8" + (first_ms + 250 * n).to_bytes(8, "little") for n in range(9))
    log = b"".join(stamp + beast(EVEN, 0xFFFFFFFFFFFF) for stamp in stamps)
    times_s = played_s("beast", log, piece)
    assert sorted({round(time_s, 3) for time_s in times_s}) == [n / 4 for n in range(9)]


def test_a_logs_clock_passes_over_steps_back_and_breaks():
    clock = LogClock()
    times_s = [clock.time_of(Message(EVEN, time_s)) for time_s in (100, 101, 100.5, None, 102, 9_000, 9_001, 5, 7)]
    assert times_s == [0, 1, 1, 1, 2, 2, 3, 3, 5]


def test_a_log_is_replayed_at_its_own_pace_and_damage_is_named():
    text = "\n".join(LINE.replace(":40.310", f":{second:02}.000") for second in range(60)).encode()
    Path("whole.gz").write_bytes(gzip.compress(text))
    Path("cut.gz").write_bytes(gzip.compress(text)[:-40])
    for name in ("whole.gz", "cut.gz"):
        feed = Feed("sbs", TrackTable())
        replay = Replay(Path(name), feed)
        assert (replay.play(9.5), feed.counts["messages"], replay.ended) == (9.5, 10, False)
        while not replay.ended:
            replay.play(100.0)
        replay.close()
        assert (feed.counts["messages"] == 60) == (replay.fault is None) == (name == "whole.gz")
    assert "cut.gz: damaged or cut short" in replay.fault


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "cannot be read"), (".", "a log must be a plain file"), ("text", "no beast message")]
)
def test_a_log_that_cannot_be_played_is_refused_at_once(name, cause):
    Path("text").write_text(LINE)
    with pytest.raises(InputError, match=re.escape(f"{name}: {cause}")):
        Replay(Path(name), Feed("beast", TrackTable()))
