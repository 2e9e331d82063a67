"""Beast and AVR, the two framings in which receivers pass on raw Mode S (dump1090's ports 30005 and 30002).

Only 112-bit frames come out, since no shorter one holds ADS-B.
"""

import re
from typing import NamedTuple

from air_sat_core.avionics.splitter import Splitter

_COUNTER_HZ = 12e6
_NO_TIME = (0, 0xFF004D4C4154)  # The second marks a frame that multilateration made up.

# After 1A and the type: a counter (6 bytes), a signal level (1) and the frame (14), with every 1A doubled.
# Matches may overlap, so that a frame which was cut short cannot swallow the next.
_BEAST = re.compile(rb"\x1a3(?=((?:[^\x1a]|\x1a\x1a){21}))")
_MAX_BEAST_BYTES = 2 + 2 * 21

_AVR = re.compile(rb"(?:[*:]|[@%]([0-9A-F]{12})|<([0-9A-F]{12})[0-9A-F]{2})([0-9A-F]{28})\Z", re.IGNORECASE)
_MAX_AVR_BYTES = 1 + 12 + 2 + 28


class Frame(NamedTuple):
    payload: bytes
    time_s: float | None
    """By the receiver's counter, whose zero means nothing."""


class BeastReader:
    def __init__(self) -> None:
        self._tail = b""

    def feed(self, data: bytes) -> list[Frame]:
        """The frames that end in `data`."""
        seen, buffer = len(self._tail), self._tail + data
        self._tail = buffer[-_MAX_BEAST_BYTES:]
        bodies = (found[1].replace(b"\x1a\x1a", b"\x1a") for found in _BEAST.finditer(buffer) if found.end(1) > seen)
        return [Frame(body[7:], _seconds(int.from_bytes(body[:6], "big"))) for body in bodies]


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
    return None if counter in _NO_TIME else counter / _COUNTER_HZ
