"""What a reader of tracks is given."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from air_sat_core.files.batch import Batch
from air_sat_core.files.notes import Notes, Place, printable
from air_sat_core.files.text import TextStream
from air_sat_core.files.unpacking import MAX_UNPACKED_BYTES

_MOST_NOTED_LINES = 100_000


class Wanted(NamedTuple):
    as_heard: bool = True
    """A position takes only a velocity that was sent before it, as a listener would have had it."""
    speed_kt: float | None = None
    """Of a line without times."""
    altitude_ft: float | None = None
    """Of a track without altitudes."""


class Reading:
    """One file, and all that is to be said of it."""

    def __init__(self, path: Path, wanted: Wanted) -> None:
        self.path, self.wanted = path, wanted
        self.first_s = math.inf
        """The earliest time in it, with or without a position."""
        self.is_receiver_log = False
        self._by_line, self._remarks = Notes(path), dict[str, None]()
        self._lines_noted = 0
        self._left_out, self._first_place = Counter[str](), dict[str, str]()

    def note(self, text: str) -> None:
        self._remarks[printable(text)] = None

    def note_line(self, line: int, cause: str, subject: str = "") -> None:
        """Of something that is left out."""
        self._lines_noted += 1
        if self._lines_noted <= _MOST_NOTED_LINES:
            self._by_line.add(Place(self.path, line), cause, subject)
        else:
            self.leave_out(1, f"line {line}", "more of the same")

    def leave_out(self, count: int, first_place: str, reason: str) -> None:
        self._left_out[reason] += count
        self._first_place.setdefault(reason, first_place)

    def notes(self) -> tuple[str, ...]:
        left_out = (
            f"{count:,} row(s) left out, the first on {self._first_place[reason]}: {reason}"
            for reason, count in self._left_out.items()
        )
        return (*self._by_line.texts(), *self._remarks, *left_out)

    def note_cut(self) -> None:
        self.note("the compressed data is cut short, and is read as far as it goes")

    def log_lines(self) -> Iterator[tuple[int, str]]:
        """Numbered. A log is as its writer left it, perhaps when the power failed."""
        return enumerate(TextStream(self.path, MAX_UNPACKED_BYTES, self.note_cut).lines(), start=1)


Reader = Callable[[Reading], Iterator[Batch]]
"""Its columns have the names in `columns.py`."""
