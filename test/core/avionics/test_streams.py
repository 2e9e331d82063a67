"""What every stream decoder promises: the same result however it is fed, bounded memory, and recovery."""

import random
import subprocess
import sys
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymavlink.dialects.v20 import common

from air_sat_core.avionics import gdl90, mavlink
from air_sat_core.avionics.feed import Feed
from air_sat_core.avionics.frames import AvrReader, BeastReader, Frame
from air_sat_core.avionics.senders import Senders
from air_sat_core.avionics.splitter import Splitter
from air_sat_core.avionics.tracks import TrackTable
from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from literal_wire import beast, gdl90_frame, squitter

SQUITTER = squitter(0x1A1A33, 0x58C382D690C81A)
REPORT = bytes.fromhex("14007E7D491FEF15A889780F09A907B00120014E3832355620202000")
LINE = b"MSG,3,1,1,4CA60F,1,2019/10/20,11:33:40.310,2019/10/20,11:33:40.310,,35000,,,47.5,-1.5,,,,,,0\r\n"
POSITION = common.MAVLink_global_position_int_message(0xFDFE, 470000000, 80000000, 1000, 0, 1, 2, 3, 4)
PACKET = bytes(POSITION.pack(common.MAVLink(None, 1, 1)))


def sbs_decoder():
    feed = Feed("sbs", TrackTable())
    return lambda data: [(m.content.address, m.content.latitude_deg, m.time_s) for m in feed.split(data)], feed


def plain(reader_class, view=lambda item: item):
    def new():
        reader = reader_class()
        return lambda data: [view(item) for item in reader.feed(data)], reader

    return new


def held_bytes(holder):
    parts = [holder, *(value for value in vars(holder).values() if isinstance(value, Splitter))]
    return max(len(value) for part in parts for value in vars(part).values() if isinstance(value, bytes))


LOGGED_S = pytest.approx((datetime(2019, 10, 20, 11, 33, 40, 310_000) - datetime.min).total_seconds(), abs=1e-3)
# A maker of (decode, what holds its buffer), a good frame, and what that decodes to.
STREAMS = {
    "sbs": (sbs_decoder, LINE, (0x4CA60F, 47.5, LOGGED_S)),
    "beast": (plain(BeastReader), beast(SQUITTER, 0x1A331A), Frame(SQUITTER, 0x1A331A / 12e6)),
    "avr": (plain(AvrReader), b"@000000B71B00" + SQUITTER.hex().encode() + b";\n", Frame(SQUITTER, 1.0)),
    "gdl90": (plain(gdl90.Gdl90Reader), gdl90_frame(REPORT), REPORT),
    "mavlink": (plain(mavlink.MavlinkReader, lambda message: bytes(message.get_msgbuf())), PACKET, PACKET),
}
QUIET = b"\0" * 280  # Lets MAVLink see that a false start was one.
each_stream = pytest.mark.parametrize(("new", "good", "expected"), STREAMS.values(), ids=STREAMS)


@each_stream
def test_a_frame_may_be_split_at_every_byte(new, good, expected):
    for cut in range(2 * len(good)):
        decode, _ = new()
        assert decode((good * 2)[:cut]) + decode((good * 2)[cut:]) == [expected] * 2


@each_stream
def test_a_frame_that_is_cut_short_does_not_take_the_next_with_it(new, good, expected):
    for cut in range(len(good)):
        assert expected in new()[0](good[:cut] + good + QUIET)


@each_stream
@settings(max_examples=40)
@given(data=st.data())
def test_any_bytes_decode_the_same_in_any_pieces(new, good, expected, data):
    scraps = st.builds(lambda start, end: good[start:end], st.integers(0, len(good)), st.integers(0, len(good)))
    stream = b"".join(data.draw(st.lists(st.just(good) | scraps | st.binary(max_size=20), max_size=10))) + good + QUIET
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=8)))
    decode, _ = new()
    pieces = [item for start, end in zip([0, *cuts], [*cuts, None], strict=True) for item in decode(stream[start:end])]
    assert pieces == new()[0](stream)
    assert expected in pieces


@each_stream
def test_fuzzing_never_costs_the_next_good_frame_nor_fills_the_buffer(new, good, expected):
    chance = random.Random(5)
    decode, holder = new()
    for _ in range(400):
        damaged = bytearray(good * 3)
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(damaged))
            damaged[at : at + chance.randint(0, 3)] = chance.choice([chance.randbytes(2), good[:2], b""])
        decode(chance.randbytes(chance.randrange(200)) + bytes(damaged))
        assert expected in decode(good + QUIET)
    for filler in (b"A", good[:1]):
        decode(filler * 5_000)
        assert held_bytes(holder) < 1_000


def test_any_content_with_a_good_checksum_gives_sane_tracks():
    chance, table = random.Random(6), TrackTable()
    feed, sighted = Feed("beast", table), []
    for index in range(3_000):
        now_s, address = index / 50, chance.randrange(8)
        for message in feed.split(beast(squitter(address, chance.getrandbits(56), chance.choice([0x8D, 0x92])))):
            feed.take(message, now_s)
        report = b"\x14\x00\x00\x01" + bytes([address]) + chance.randbytes(23)
        for _ in range(2):
            table.update(gdl90.read_traffic(report)._replace(on_ground=False, speed_m_s=1.0), now_s)
        sighted += table.airborne(now_s) if index % 20 == 0 else []
    assert len(sighted) > 100
    for seen in sighted:
        assert abs(seen.latitude_deg) <= 90
        assert abs(seen.longitude_deg) <= 180
        assert 0 <= seen.track_deg < 360
        assert 0 <= seen.age_s <= 15


def test_senders_do_not_spoil_each_others_frames():
    senders, frame = Senders(gdl90.Gdl90Reader), gdl90_frame(REPORT)
    assert senders.feed(frame[:9], "a") + senders.feed(b"\x7enoise\x7e", "b") == []
    assert (senders.feed(frame[9:], "a"), senders.malformed) == ([REPORT], 1)


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "rs1090", None)
    with pytest.raises(InputError, match=r'rs1090 is not installed.*pip install "\.\[modes\]"'):
        Feed("beast", TrackTable())
    assert Feed("sbs", TrackTable()).split(LINE)
    with pytest.raises(InputError, match=r"absent is not installed.*\[mavlink\]"):
        require("absent.dialects", "mavlink")


def test_the_codecs_and_the_bridges_settings_load_neither_ros_nor_the_compiler():
    modules = "air_sat_nodes.bridges.settings, " + ", ".join(
        f"air_sat_core.avionics.{name}" for name in ("replay", "gdl90", "mavlink", "displayed_traffic")
    )
    code = f"import sys, {modules}; print({{'numba', 'rclpy'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
