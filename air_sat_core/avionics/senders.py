"""Reads datagrams from several senders, any of which may cut a frame in two."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Protocol

_MAX_SENDERS = 16


class Reader(Protocol):
    malformed: int

    def feed(self, data: bytes) -> list[Any]: ...


class Senders:
    """A reader for each of the latest senders, so that half a frame from one cannot spoil another's."""

    def __init__(self, new_reader: Callable[[], Reader]) -> None:
        self._new_reader = new_reader
        self._readers: OrderedDict[Hashable, Reader] = OrderedDict()
        self.malformed = 0

    def feed(self, data: bytes, sender: Hashable) -> list[Any]:
        reader = self._readers[sender] = self._readers.get(sender) or self._new_reader()
        self._readers.move_to_end(sender)
        if len(self._readers) > _MAX_SENDERS:
            self._readers.popitem(last=False)
        messages = reader.feed(data)
        self.malformed, reader.malformed = self.malformed + reader.malformed, 0
        return messages
