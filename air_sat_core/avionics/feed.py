"""A receiver's stream in any of its three formats, from bytes to tracks."""

from collections import Counter
from datetime import datetime
from typing import Literal, NamedTuple, TypeAlias

from air_sat_core.avionics import sbs
from air_sat_core.avionics.frames import AvrReader, BeastReader
from air_sat_core.avionics.modes import ModeSDecoder, address_if_position
from air_sat_core.avionics.observation import Observation
from air_sat_core.avionics.splitter import Splitter
from air_sat_core.avionics.tracks import TrackTable
from air_sat_core.common.errors import InputError

Format: TypeAlias = Literal["sbs", "beast", "avr"]

_MAX_LINE_BYTES = 512


class Message(NamedTuple):
    content: Observation | bytes
    """A Mode S frame stays as it came, because what it means depends on when it is taken in."""
    time_s: float | None
    """By the receiver's clock, whose zero means nothing."""

    @property
    def address_if_position(self) -> int | None:
        if isinstance(self.content, bytes):
            return address_if_position(self.content)
        return None if self.content.latitude_deg is None else self.content.address


class Feed:
    """`split` finds the messages, and `take` adds one to the table when its time has come."""

    def __init__(self, form: Format, table: TrackTable) -> None:
        self.format = form
        self.counts = Counter(messages=0, malformed=0)
        self._table = table
        self._modes = None if form == "sbs" else ModeSDecoder(table.place_of)
        self.restart()

    def restart(self) -> None:
        """A new stream begins, so half a message from the old one is of no use."""
        self._lines = Splitter(b"\r\n", _MAX_LINE_BYTES)
        self._frames = BeastReader() if self.format == "beast" else AvrReader()

    def split(self, data: bytes) -> list[Message]:
        if self._modes:
            return [Message(*frame) for frame in self._frames.feed(data)]
        return [message for message in map(self._parse, self._lines.feed(data)) if message]

    def take(self, message: Message, now_s: float) -> Observation | None:
        """Returns what it told."""
        seen: Observation | bytes | None = message.content
        if isinstance(seen, bytes):
            assert self._modes
            try:
                seen = self._modes.decode(seen, now_s)
            except InputError:
                self.counts["malformed"] += 1
                return None
        if seen:
            self.counts["messages"] += 1
            self._table.update(seen, now_s)
        return seen

    def _parse(self, text: bytes) -> Message | None:
        try:
            line = sbs.parse_line(text.decode("latin-1"))
        except InputError:
            self.counts["malformed"] += 1
            return None
        if line is None:
            return None
        return Message(line.observation, (line.time - datetime.min).total_seconds() if line.time else None)
