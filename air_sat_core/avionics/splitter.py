"""Cuts a stream of bytes at its delimiters."""

import re


class Splitter:
    """Gives the same pieces however the stream is cut into reads.

    Of a piece that is too long it keeps the end, where a good frame may follow the noise.
    """

    def __init__(self, delimiters: bytes, max_bytes: int) -> None:
        self._delimiter = re.compile(b"[" + re.escape(delimiters) + b"]")
        self._max_bytes = max_bytes
        self._rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The pieces that `data` completes, less the empty ones."""
        *pieces, self._rest = (piece[-self._max_bytes :] for piece in self._delimiter.split(self._rest + data))
        return [piece for piece in pieces if piece]
