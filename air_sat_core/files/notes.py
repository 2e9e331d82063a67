"""What a file held that is not flown as written, gathered by cause and reported by line."""

from collections.abc import Collection, Iterable
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from air_sat_core.common.errors import InputError

_NAMED_PER_NOTE = 20
_LINES_PER_NOTE = 100


class Place(NamedTuple):
    path: Path
    line: int

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}")


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would act on."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def some_of(names: Collection[str], most: int = _NAMED_PER_NOTE) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(list(names)[:most]) + more


class Notes:
    """One note per cause and file, so that a thousand like lines do not bury the one that differs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._found: dict[tuple[str, Path], tuple[set[int], dict[str, None]]] = {}

    def add(self, place: Place, cause: str, subject: str = "") -> None:
        lines, subjects = self._found.setdefault((cause, place.path), (set(), {}))
        lines.add(place.line)
        if subject:
            subjects[subject[:40]] = None

    def texts(self, causes: Collection[str] | None = None) -> tuple[str, ...]:
        """Every note, or those of these causes."""
        texts = []
        for (cause, path), (lines, subjects) in self._found.items():
            if causes is None or cause in causes:
                file = "" if path == self._path else f"{path.name}, "
                where = f"{file}line{'s' * (len(lines) > 1)} {some_of(_spans(lines), _LINES_PER_NOTE)}"
                texts.append(printable(f"{where}: {cause}" + (f": {some_of(subjects)}" if subjects else "")))
        return tuple(texts)


def _spans(lines: Iterable[int]) -> list[str]:
    spans = []
    for _, neighbours in groupby(enumerate(sorted(lines)), lambda counted: counted[1] - counted[0]):
        run = [str(line) for _, line in neighbours]
        spans += run if len(run) < 5 else [f"{run[0]} to {run[-1]}"]
    return spans
