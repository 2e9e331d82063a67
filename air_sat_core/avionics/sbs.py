"""SBS (BaseStation) lines, as dump1090 writes them on port 30003."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from air_sat_core.avionics.observation import Observation, short_callsign
from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_ALTITUDE_FT, MAX_SPEED_KT, MIN_ALTITUDE_FT
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT

_FIELDS = 22
_MAX_CLIMB_FT_MIN = 32_768.0  # Just past what ADS-B can carry.
_SURFACE_POSITION = "2"

# The last start in the line: a logger may put columns first, and a cut line runs into the next.
_MESSAGE = re.compile(r".*((?:MSG|MLAT),[1-8],.*)", re.DOTALL)
_OTHER_RECORD = re.compile(r"(?:^|[,\s])(?:SEL|ID|AIR|STA|CLK),")
_ADDRESS = re.compile(r"~?([0-9A-Fa-f]{1,6})")  # Some loggers drop its leading zeros.
_TIME = re.compile(r"(\d{4})[/-](\d\d?)[/-](\d\d?) (\d\d?):(\d\d):([0-6]\d(?:\.\d*)?)")
_FLAGS = {"": None, "0": False, "-1": True, "1": True}


class Line(NamedTuple):
    observation: Observation
    time: datetime | None
    """When it was received or, failing that, logged. The format has no time zone: this is the receiver's local time."""


def parse_line(text: str) -> Line | None:
    """One line, or None if it is blank or a record that tells nothing of motion (SEL, ID, AIR, STA, CLK).

    Anything else raises an `InputError` that gives the cause, to which the caller adds the place.
    """
    text = text.replace("\0", "").replace('"', "").strip()
    found = _MESSAGE.match(text)
    if found is None:
        if not text or _OTHER_RECORD.search(text):
            return None
        raise InputError("not an SBS record")
    fields = [field.strip() for field in found[1].split(",")]
    if len(fields) < _FIELDS:
        raise InputError(f"cut short: {len(fields)} of {_FIELDS} fields")
    return Line(_observation(fields), _time(*fields[6:8]) or _time(*fields[8:10]))


def format_lines(seen: Observation, time: datetime) -> bytes:
    """An airborne aircraft's callsign, position and velocity, in the three lines that a receiver would give them."""
    altitude, climb = _text(seen.up_m, FOOT), _text(seen.climb_m_s, FOOT_PER_MINUTE)
    latitude, longitude = _text(seen.latitude_deg, digits=5), _text(seen.longitude_deg, digits=5)
    track = "" if seen.track_deg is None else round(seen.track_deg) % 360
    stamp = f"{time:%Y/%m/%d,%H:%M:%S}.{time.microsecond // 1000:03d}"
    bodies = {
        1: f"{short_callsign(seen.callsign)},,,,,,",
        3: f",{altitude},,,{latitude},{longitude},",
        4: f",,{_text(seen.speed_m_s, KNOT)},{track},,,{climb}",
    }
    lines = (f"MSG,{kind},1,1,{seen.address:06X},1,{stamp},{stamp},{body},,,,,0\r\n" for kind, body in bodies.items())
    return "".join(lines).encode()


def _text(value: float | None, unit: float = 1.0, digits: int = 0) -> str:
    return "" if value is None else f"{round(value / unit, digits) + 0.0:.{digits}f}"  # The sum turns −0 into 0.


def _observation(fields: list[str]) -> Observation:
    address = _ADDRESS.fullmatch(fields[4])
    if address is None:
        raise InputError(f"address: {fields[4][:20]!r} is not six hexadecimal digits")
    latitude_deg, longitude_deg = _number("latitude", fields[14], -90, 90), _number("longitude", fields[15], -180, 180)
    if (latitude_deg is None) != (longitude_deg is None):
        raise InputError("a position needs both latitude and longitude")
    if latitude_deg == longitude_deg == 0:  # How some receivers write "none".
        latitude_deg = longitude_deg = None
    if fields[21] not in _FLAGS:
        raise InputError(f"on-ground flag: {fields[21][:20]!r} is not 0 or -1")
    track_deg = _number("track", fields[13], -360, 360)
    # An H marks a value from GNSS, not the barometer.
    altitude, climb = fields[11].removesuffix("H"), fields[16].removesuffix("H")
    return Observation(
        address=int(address[1], 16),
        callsign=re.sub(r"[^A-Za-z0-9-]", "", fields[10])[:8] or None,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        up_m=_number("altitude", altitude, MIN_ALTITUDE_FT, MAX_ALTITUDE_FT, FOOT),
        speed_m_s=_number("ground speed", fields[12], 0, MAX_SPEED_KT, KNOT),
        track_deg=None if track_deg is None else (track_deg + 360.0) % 360.0,
        climb_m_s=_number("vertical rate", climb, -_MAX_CLIMB_FT_MIN, _MAX_CLIMB_FT_MIN, FOOT_PER_MINUTE),
        on_ground=fields[1] == _SURFACE_POSITION or _FLAGS[fields[21]],
    )


def _number(name: str, text: str, low: float, high: float, unit: float = 1.0) -> float | None:
    if not text:
        return None
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{name}: {text[:20]!r} is not a number") from None
    if not low <= value <= high:
        raise InputError(f"{name}: {text[:20]} is not between {low:g} and {high:g}")
    return value * unit


def _time(date: str, time: str) -> datetime | None:
    if not date or not time:
        return None
    if found := _TIME.fullmatch(f"{date} {time}"):
        year, month, day, hour, minute = map(int, found.groups()[:5])
        try:
            return datetime(year, month, day, hour, minute) + timedelta(seconds=float(found[6]))
        except (ValueError, OverflowError):
            pass
    raise InputError(f"time: {date[:20]!r} {time[:20]!r} is not like 2019/10/20 11:33:40.310")
