"""Plays a receiver's log back at the pace at which it was written, reading it a little at a time."""

import gzip
import io
import math
import zlib
from collections import deque
from pathlib import Path

from air_sat_core.avionics.feed import Feed, Message
from air_sat_core.avionics.tracks import MAX_TRACKS
from air_sat_core.common.errors import InputError

MAX_GAP_S = 60.0
"""A longer step in a log's times, forward or back, is a break in the recording, and is passed over."""

_POSITION_PERIOD_S = 0.5  # ADS-B sends a position twice a second.
_MOST_CLOCKS = 32
_READ_BYTES = 16_384
_PROBE_READS = 64


class LogClock:
    """Seconds since a log began, from times that step back, jump or are not there at all."""

    def __init__(self) -> None:
        self._now_s = 0.0
        self._zeros_s: deque[float] = deque(maxlen=_MOST_CLOCKS)
        """What each clock that has been met read when the log began. Merged receivers have one each."""
        self._positions: dict[int, tuple[float, object]] = {}

    def time_of(self, message: Message) -> float:
        if message.time_s is not None:
            zero_s = message.time_s - self._now_s
            step_s = min((zero_s - known_s for known_s in self._zeros_s), key=abs, default=math.inf)
            if abs(step_s) > MAX_GAP_S:
                self._zeros_s.append(zero_s)
            else:
                self._now_s += max(step_s, 0.0)
        elif not self._zeros_s and (address := message.address_if_position) is not None:
            # Without times, the aircraft that is heard best is the clock.
            if len(self._positions) > MAX_TRACKS:
                self._positions.clear()
            last_s, last_content = self._positions.get(address, (0.0, message.content))
            if message.content != last_content:
                self._now_s = max(self._now_s, last_s + _POSITION_PERIOD_S)
            self._positions[address] = (self._now_s, message.content)
        return self._now_s


class Replay:
    def __init__(self, path: Path, feed: Feed) -> None:
        self._path, self._feed = path, feed
        self._clock = LogClock()
        self._waiting: deque[tuple[float, Message]] = deque()
        self._at_end = False
        self._time_s = 0.0
        self.fault: str | None = None
        """Why it ended before the file did."""
        try:
            if path.exists() and not path.is_file():  # A pipe or a device could block.
                raise InputError(f"{path}: a log must be a plain file")
            self._raw = path.open("rb")
            packed = self._raw.peek(2).startswith(b"\x1f\x8b")
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        self._file: io.BufferedIOBase = gzip.GzipFile(fileobj=self._raw) if packed else self._raw
        for _ in range(_PROBE_READS):
            if not (self._waiting or self._at_end):
                self._read()
        if not self._waiting:
            self.close()
            raise InputError(self.fault or f"{path}: no {feed.format} message in its first megabyte; check 'format'")

    @property
    def ended(self) -> bool:
        return self._at_end and not self._waiting

    def play(self, until_s: float) -> float:
        """Take in what is due, and return the time reached: short of `until_s` if one more read was not enough."""
        if not (self._waiting or self._at_end):
            self._read()
        while self._waiting and self._waiting[0][0] <= until_s:
            time_s, message = self._waiting.popleft()
            self._feed.take(message, time_s)
            self._time_s = max(self._time_s, time_s)
        if self._waiting or self._at_end:
            self._time_s = until_s
        return self._time_s

    def close(self) -> None:
        self._file.close()
        self._raw.close()

    def _read(self) -> None:
        try:
            data = self._file.read1(_READ_BYTES)
        except (OSError, EOFError, zlib.error) as error:
            data, self.fault = b"", f"{self._path}: damaged or cut short ({error})"
        self._at_end = not data
        if self._at_end and self._feed.format == "sbs":
            data = b"\n"  # The last line may lack its own.
        self._waiting.extend((self._clock.time_of(message), message) for message in self._feed.split(data))
