"""Beast and AVR, the two framings in which receivers pass on raw Mode S (dump1090's ports 30005 and 30002).

Only 112-bit frames come out, since no shorter one holds ADS-B.
"""

import re
from typing import NamedTuple

from air_sat_core.avionics.splitter import Splitter

_COUNTER_HZ = 12e6
_MARKS = 0xFF004D4C41
"""With one more byte, in place of a time: the frame is from multilateration or UAT, or is not to be forwarded."""
_NO_TIME = (0, 0xFFFFFFFFFFFF)

# After 1A and the type: a counter (6 bytes), a signal level (1) and the frame (14), with every 1A doubled.
# Matches may overlap, so that a frame which was cut short cannot swallow the next.
# readsb's dumps also time the frames that follow: 1A E8 and epoch milliseconds, low byte first and not doubled.
_BEAST = re.compile(rb"\x1a(?:3(?=((?:[^\x1a]|\x1a\x1a){21}))|\xe8(?=(.{5}[\x01-\x03]\0\0)\x1a))", re.DOTALL)
_MAX_BEAST_BYTES = 2 + 2 * 21

_AVR = re.compile(rb"(?:[*:]|[@%]([0-9A-F]{12})|<([0-9A-F]{12})[0-9A-F]{2})([0-9A-F]{28})\Z", re.IGNORECASE)
_MAX_AVR_BYTES = 1 + 12 + 2 + 28


class Frame(NamedTuple):
    payload: bytes
    time_s: float | None
    """By the receiver's clock, whose zero means nothing."""


class BeastReader:
    def __init__(self) -> None:
        self._tail = b""
        self._dumped_s: float | None = None

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that end in `data`."""
        seen, buffer, frames = len(self._tail), self._tail + data, []
        self._tail = buffer[-_MAX_BEAST_BYTES:]
        for found in _BEAST.finditer(buffer):
            if found[2] and found.end(2) >= seen:
                self._dumped_s = int.from_bytes(found[2], "little") / 1e3
            elif found[1] and found.end(1) > seen:
                body = found[1].replace(b"\x1a\x1a", b"\x1a")
                frames.append(Frame(body[7:], self._dumped_s or _seconds(int.from_bytes(body[:6], "big"))))
        return frames


class AvrReader:
    def __init__(self) -> None:
        self._pieces = Splitter(b";", _MAX_AVR_BYTES)

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that end in `data`."""
        return [
            Frame(bytes.fromhex(found[3].decode()), _seconds(int(found[1] or found[2] or b"0", 16)))
            for found in map(_AVR.search, self._pieces.feed(data))
            if found
        ]


def _seconds(counter: int) -> float | None:
    return None if counter in _NO_TIME or counter >> 8 == _MARKS else counter / _COUNTER_HZ
