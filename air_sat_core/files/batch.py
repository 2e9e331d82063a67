"""Some rows of a file, by column, so that a large file is converted quickly and never held whole."""

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats
from air_sat_core.files.cells import MISSING, CellError, read_number, unrounded
from air_sat_core.files.times import calendar_s, epochs_s, is_calendar, iso_times_s

BATCH_ROWS = 20_000


@dataclass(frozen=True)
class Batch:
    path: Path
    columns: Mapping[str, Any]
    """Each is a list of text or JSON values, or an array of numbers."""
    places: Sequence[int]
    """Of each row in its file."""
    unit: str = "line"
    """What `places` counts."""
    decimal_mark: str | None = None
    """Of a text file, in which every cell is text."""

    def __len__(self) -> int:
        return len(self.places)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.places[row]}"

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.place(row)}: {cause}")

    def texts(self, column: str) -> list[str]:
        cells = self.columns[column]
        if isinstance(cells, list) and (self.decimal_mark or set(map(type, cells)) <= {str}):
            return cells
        return [_as_text(cell) for cell in (cells.tolist() if isinstance(cells, np.ndarray) else cells)]

    def converted(self, column: str, convert: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        """`convert` sees each distinct text once, and may raise a `CellError`."""
        texts = self.texts(column)
        values = dict.fromkeys(texts)
        for text in values:
            try:
                values[text] = convert(text.strip())
            except CellError as error:
                raise self.fault(texts.index(text), f"{column}: {error}") from None
        return np.fromiter(map(values.__getitem__, texts), dtype, len(texts))

    def numbers(self, column: str, words: Mapping[str, float] | None = None) -> Floats:
        """NaN where a value is missing, or there is no such column. `words` may stand for numbers."""
        if column not in self.columns:
            return np.full(len(self), math.nan)
        if (values := self._plain_numbers(column)) is not None:
            return values
        known = words or {}
        return self.converted(
            column, lambda text: known.get(text.lower()) or read_number(text, self.decimal_mark or "."), np.float64
        )

    def times_s(self, column: str, day_first: bool | None = None) -> Floats:
        """Seconds since 1970, from dates or from an epoch in s, ms, µs or ns."""
        first = self.columns[column][0]
        is_suspect = isinstance(first, str) and (is_calendar(first) or "E+" in "".join(self.texts(column)))
        if not is_suspect and (values := self._plain_numbers(column)) is not None:
            return epochs_s(values)
        if (values := iso_times_s(self.texts(column))) is not None:
            return values

        def time_s(text: str) -> float:
            if is_calendar(unrounded(text)):
                return calendar_s(text, day_first)
            return read_number(text, self.decimal_mark or ".")

        return epochs_s(self.converted(column, time_s, np.float64))

    def _plain_numbers(self, column: str) -> Floats | None:
        cells = self.columns[column]
        if self.decimal_mark == ",":
            text = "\n".join(cells)
            cells = [] if "." in text else text.replace(",", ".").split("\n")
        for is_gappy in (False, True):
            with contextlib.suppress(ValueError, TypeError, OverflowError):
                values = np.array(
                    [math.nan if cell in MISSING else cell for cell in cells] if is_gappy else cells, float
                )
                return values if values.shape == (len(self),) and not np.isinf(values).any() else None
        return None


def column_name(text: str) -> str:
    """`Altitude (ft)` is `altitude_ft`."""
    return re.sub(r"[\s\-/(\[]+", "_", text.strip("#\ufeff \t\xa0\n").lower()).rstrip(")]")


def batches_of(path: Path, names: Sequence[str], rows: Iterable[Sequence[Any]], unit: str = "line") -> Iterator[Batch]:
    """Each row is its place, and then a value for each name."""
    remaining = iter(rows)
    while chunk := list(itertools.islice(remaining, BATCH_ROWS)):
        places, *columns = map(list, zip(*chunk, strict=True))
        yield Batch(path, dict(zip(names, columns, strict=True)), places, unit)


def _as_text(cell: object) -> str:
    if isinstance(cell, list | dict):  # Its own text could be any depth.
        return "[…]"
    return "" if cell is None else str(cell)
