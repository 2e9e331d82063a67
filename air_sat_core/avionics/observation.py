"""What every format is read into and written from."""

import re
from typing import NamedTuple


class Observation(NamedTuple):
    """What one message tells of one aircraft. None: this message does not say."""

    address: int
    """24 bits."""
    callsign: str | None = None
    latitude_deg: float | None = None
    """WGS-84. It comes with `longitude_deg`, or not at all."""
    longitude_deg: float | None = None
    up_m: float | None = None
    """Usually pressure altitude, which is taken for height above sea level."""
    speed_m_s: float | None = None
    """Over the ground."""
    track_deg: float | None = None
    """Clockwise from true north, from 0 up to 360."""
    climb_m_s: float | None = None
    on_ground: bool | None = None
    age_s: float = 0.0
    """Of its position, when it was received or read from a track."""


def short_callsign(text: str | None) -> str:
    """What the formats have room for: up to eight capitals and digits."""
    return re.sub(r"[^A-Z0-9]", "", (text or "").upper())[:8]
