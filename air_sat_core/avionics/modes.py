"""ADS-B in Mode S frames. rs1090 checks and decodes them; this decides which frames may be read together."""

from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from air_sat_core.avionics.observation import Observation, short_callsign
from air_sat_core.avionics.tracks import MAX_TRACKS, Place
from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from air_sat_core.common.units import FOOT, FOOT_PER_MINUTE, KNOT

MAX_PAIR_S = 10.0
"""An even and an odd position further apart than this may decode to the wrong zone. rs1090 would pair them."""

_IDENTITY, _SURFACE, _VELOCITY = range(1, 5), range(5, 9), 19
_AIRBORNE = (*range(9, 19), 20, 21, 22)
_LAID_OUT_AS_ADSB = (0, 1, 2, 5, 6)  # Control fields of downlink format 18.


def type_code(payload: bytes) -> int | None:
    """What an extended squitter holds. None for any other frame."""
    downlink_format, control = divmod(payload[0], 8)
    is_adsb = downlink_format == 17 or (downlink_format == 18 and control in _LAID_OUT_AS_ADSB)
    return payload[4] >> 3 if is_adsb else None


def address_if_position(payload: bytes) -> int | None:
    return int.from_bytes(payload[1:4], "big") if type_code(payload) in _AIRBORNE else None


class ModeSDecoder:
    """`place_of` gives an aircraft's trusted, recent position, if it has one."""

    def __init__(self, place_of: Callable[[int, float], Place | None]) -> None:
        self._decode = require("rs1090", "modes").decode
        self._place_of = place_of
        self._halves: OrderedDict[tuple[int, bool], tuple[float, str]] = OrderedDict()
        """Each aircraft's last even and odd position frames, oldest first."""

    def decode(self, payload: bytes, now_s: float) -> Observation | None:
        """What a 112-bit frame tells, if anything. A damaged one raises `InputError`; none is mended."""
        if (code := type_code(payload)) is None:
            return None
        if (message := self._decode(payload.hex())) is None:
            raise InputError("the checksum or the content is wrong")
        address = int.from_bytes(payload[1:4], "big")
        if code in _IDENTITY:
            return Observation(address, callsign=short_callsign(message.get("callsign")) or None)
        if code in _SURFACE:
            return Observation(address, on_ground=True)
        if code in _AIRBORNE:
            latitude_deg, longitude_deg = self._locate(address, payload, now_s) or (None, None)
            up_m = _scaled(message.get("altitude"), FOOT)
            return Observation(address, None, latitude_deg, longitude_deg, up_m, on_ground=False)
        if code == _VELOCITY:
            seen = Observation(address, climb_m_s=_scaled(message.get("vertical_rate"), FOOT_PER_MINUTE))
            if _has_ground_velocity(payload):
                return seen._replace(speed_m_s=message["groundspeed"] * KNOT, track_deg=message["track"] % 360.0)
            return seen
        return None

    def _locate(self, address: int, payload: bytes, now_s: float) -> Place | None:
        """From a pair where there is one, so that a wrong track cannot confirm itself. Otherwise near the track."""
        frame, odd = payload.hex(), bool(payload[6] & 0x04)
        self._halves[address, odd] = (now_s, frame)
        self._halves.move_to_end((address, odd))
        if len(self._halves) > 2 * MAX_TRACKS:
            self._halves.popitem(last=False)
        other = self._halves.get((address, not odd))
        if other and now_s - other[0] < MAX_PAIR_S:
            pair = self._decode([other[1], frame], [other[0], now_s])
            if place := _place_in(pair[-1]):  # None if the two lie in different longitude zones.
                return place
        near = self._place_of(address, now_s)
        return _place_in(self._decode(frame, reference=near)) if near else None


def _has_ground_velocity(payload: bytes) -> bool:
    """Subtype 1, with both components. rs1090 takes "unknown" for 1 kt, and subtype 2's units of 4 kt for knots."""
    content = int.from_bytes(payload[4:11], "big")
    return bool(content >> 48 & 7 == 1 and content >> 32 & 0x3FF and content >> 21 & 0x3FF)


def _place_in(message: Any) -> Place | None:
    if message.get("latitude") is None or abs(message["latitude"]) > 90.0:
        return None
    return message["latitude"], (message["longitude"] + 180.0) % 360.0 - 180.0


def _scaled(value: float | None, unit: float) -> float | None:
    return None if value is None else value * unit
