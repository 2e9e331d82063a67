"""Each wire format on samples that are worked out here from its specification, so that they need no recording."""

import gzip
from pathlib import Path

import pyproj
import pytest

from air_sat_core.avionics import gdl90
from air_sat_core.avionics.feed import Feed
from air_sat_core.avionics.modes import ModeSDecoder
from air_sat_core.avionics.observation import Observation
from air_sat_core.avionics.replay import Replay
from air_sat_core.avionics.tracks import TrackTable
from literal_wire import beast, gdl90_frame, position_squitter, squitter
from support import FOOT, KNOT

EARTH = pyproj.Geod(ellps="WGS84")
STARTS = {0x1A33C4: ("SKY12", 47.0, 8.0), 0x7C0001: ("ZED9", -34.0, -179.99)}
TRACK_DEG, SPEED_KT, FLOWN_S = 323.130102, 500, 30  # 300 kt west and 400 kt north.


def place(address, time_s):
    _, latitude_deg, longitude_deg = STARTS[address]
    return EARTH.fwd(longitude_deg, latitude_deg, TRACK_DEG, SPEED_KT * KNOT * time_s)[1::-1]


def identity(address, callsign):
    """Type code 4, and eight characters as their low six bits."""
    return squitter(address, 4 << 51 | sum((ord(c) & 63) << 42 - 6 * i for i, c in enumerate(callsign.ljust(8))))


def velocity(address):
    """Type code 19, subtype 1. Each field holds its value plus one, and the climb is 10 × 64 ft/min."""
    return squitter(address, 19 << 51 | 1 << 48 | 1 << 42 | 301 << 32 | 401 << 21 | 11 << 10)


def frames():
    """With their times. A position goes out twice a second, even and odd in turn."""
    for tick in range(2 * FLOWN_S + 1):
        for address, (callsign, *_) in STARTS.items():
            position = position_squitter(address, *place(address, tick / 2), tick % 2)
            yield from ((tick / 2, frame) for frame in (position, velocity(address), identity(address, callsign)))


def sbs_lines():
    for time_s in range(FLOWN_S + 1):
        for address, (callsign, *_) in STARTS.items():
            start = f"1,1,{address:06X},1,2021/03/04,05:06:{time_s:02}.000,,"
            yield "MSG,3,{},,38000,,,{:.5f},{:.5f},,,,,,0\n".format(start, *place(address, time_s))
            yield f"MSG,4,{start},,,{SPEED_KT},{TRACK_DEG:.2f},,,640,,,,,0\n"
            yield f"MSG,1,{start},{callsign},,,,,,,,,,,0\n"


LOGS = {
    "sbs": "".join(sbs_lines()).encode(),
    "beast": b"".join(beast(frame, round(12e6 * (time_s + 7))) for time_s, frame in frames()),
    "avr": "".join(f"@{round(12e6 * (time_s + 7)):012X}{frame.hex()};\n" for time_s, frame in frames()).encode(),
    "avr without times": "".join(f"*{frame.hex()};\n" for _, frame in frames()).encode(),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_replayed_log_gives_each_aircraft_where_it_is_when_it_is_there(name):
    Path("log.gz").write_bytes(gzip.compress(LOGS[name]))
    table = TrackTable()
    feed = Feed(name.split()[0], table)
    replay = Replay(Path("log.gz"), feed)
    for time_s in (10, 20, FLOWN_S):
        while replay.play(time_s + 0.01) < time_s + 0.01:
            pass
        sighted = {seen.address: seen for seen in table.airborne(time_s + 0.01)}
        assert sighted.keys() == STARTS.keys()
        for address, seen in sighted.items():
            assert seen.callsign == STARTS[address][0]
            assert seen[2:4] == pytest.approx(place(address, time_s), abs=1e-4)
            assert seen[4:8] == pytest.approx((38_000 * FOOT, SPEED_KT * KNOT, TRACK_DEG, 640 * FOOT / 60), abs=0.01)
    replay.close()
    sent = len(list(sbs_lines() if name == "sbs" else frames()))
    assert (feed.counts, table.jumps, replay.fault) == ({"messages": sent, "malformed": 0}, 0, None)


def test_mode_s_tells_of_an_aircraft_on_the_ground_and_passes_over_what_is_not_adsb():
    decoder = ModeSDecoder(lambda *_: None)
    assert decoder.decode(squitter(5, 6 << 51), 0) == Observation(5, on_ground=True)  # A surface position.
    assert decoder.decode(squitter(5, 0, first_byte=20 << 3), 0) is None  # A Comm-B reply.


def test_a_gdl90_heartbeat_has_the_bits_of_section_3_1():
    """23:00:01 is 82,801 s, or 0x14371, whose 17th bit goes in the second status byte."""
    message = gdl90.heartbeat(82_801, True, alerting=True, uplinks=3, reports=0x17E)
    assert message == bytes.fromhex("00 81 C1 7143 197E")
    assert gdl90.frame(message) == gdl90_frame(message)
    assert gdl90.frame(message).startswith(bytes.fromhex("7E 00 81 C1 7143 19 7D5E"))


def test_a_gdl90_traffic_report_has_the_fields_of_section_3_5_1():
    """Angles are in 2²³ to 180°, altitude in 25 ft from −1,000, climb in 64 ft/min, and track in 256 to a turn."""
    seen = Observation(0x3C4B26, "DABCD", -22.5, 135.0, 9_000 * FOOT, 300 * KNOT, 270.0, -640 * FOOT / 60, False)
    message = bytes.fromhex("14 00 3C4B26 F00000 600000 190 9 A9 12C FF6 C0 03".replace(" ", "")) + b"DABCD   \0"
    assert gdl90.report(gdl90.TRAFFIC, seen, emitter=3) == message
    assert list(map(gdl90.read_traffic, gdl90.Gdl90Reader().feed(gdl90_frame(message)))) == [pytest.approx(seen)]


@pytest.mark.parametrize(
    ("field", "value", "digits", "code"),
    [
        ("longitude_deg", -180.0, slice(16, 22), "800000"),
        ("longitude_deg", -180 / 2**23, slice(16, 22), "ffffff"),
        ("up_m", -1_000 * FOOT, slice(22, 25), "000"),
        ("up_m", (0xFFE * 25 - 1_000) * FOOT, slice(22, 25), "ffe"),
        ("up_m", None, slice(22, 25), "fff"),
        ("speed_m_s", None, slice(28, 31), "fff"),
        ("climb_m_s", -0x1FE * 64 * FOOT / 60, slice(31, 34), "e02"),
        ("climb_m_s", None, slice(31, 34), "800"),
    ],
)
def test_gdl90_fields_at_their_ends_and_unknown(field, value, digits, code):
    message = gdl90.report(gdl90.TRAFFIC, Observation(1, None, 1.0, 1.0)._replace(**{field: value}))
    assert message.hex()[digits] == code
    assert getattr(gdl90.read_traffic(message), field) == pytest.approx(value)
