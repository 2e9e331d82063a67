"""Delimited text as spreadsheets and scripts save it: any common delimiter, titles, decimal commas."""

import csv
import io
import itertools
import math
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import TypeVar

from air_sat_core.common.errors import InputError
from air_sat_core.files.batch import Batch, column_name
from air_sat_core.files.cells import CellError, decimal_mark_of, read_number, unrounded
from air_sat_core.files.text import MEGABYTE, TextStream

Value = TypeVar("Value")

MAX_BYTES = 200 * MEGABYTE

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_NAMED_IN_FAULT = 8
_FLAGS = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)


class Table:
    """The rows under the first line that names at least three of the `known` columns. They can be read once."""

    def __init__(
        self, path: Path, known: Collection[str], *, may_be_cut: bool = False, max_bytes: int = MAX_BYTES
    ) -> None:
        """With `may_be_cut`, a last line that has no end is left out: its writer was killed."""
        self.path = path
        self.line = 0
        """Of the header, and then of the latest row."""
        blocks = TextStream(path, max_bytes).line_blocks()
        self._blocks = (block for block in blocks if block.endswith("\n") or not may_be_cut)
        head = io.StringIO(next(self._blocks, "") + next(self._blocks, ""))
        if not (found := find_header(head, known)):
            head.seek(0)
            lines = sum(1 for _ in itertools.islice(head, _HEADER_WITHIN_LINES))
            names = ", ".join(list(known)[:_NAMED_IN_FAULT])
            raise InputError(f"{path}, lines 1 to {lines}: no header with columns such as {names}")
        self.line, self.columns, self._delimiter = found
        self._lines_read, self._first = self.line, head.read()
        self._decimal_mark = self._find_decimal_mark(self._first[:20_000])
        if twice := [name for name in known if self.columns.count(name) > 1]:
            raise self.fault(f"the column {twice[0]} appears twice")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}")

    def require(self, columns: Collection[str]) -> None:
        if missing := [name for name in columns if name not in self.columns]:
            raise self.fault(f"the column {missing[0]} is missing")

    def rows(self) -> Iterator[dict[str, str]]:
        """Each row by column name. Blank rows, comments, rules and repeated headers are passed over."""
        for block in itertools.chain([self._first], self._blocks):
            for cells in self._rows_of(block):
                yield dict(zip(self.columns, cells, strict=False))

    def batches(self, wanted: Collection[str]) -> Iterator[Batch]:
        """The same rows, by column. A cell may have spaces round it."""
        width = len(self.columns)
        for block in itertools.chain([self._first], self._blocks):
            lines: range | list[int]
            if cells := self._regular_cells(block):
                lines = range(self._lines_read + 1, self._lines_read + 1 + len(cells) // width)
                self._lines_read = lines[-1]
            else:
                lines = []
                for row in self._rows_of(block):
                    cells += row[:width] + [""] * (width - len(row))
                    lines.append(self.line)
            if lines:
                columns = {name: cells[index::width] for index, name in enumerate(self.columns) if name in wanted}
                yield Batch(self.path, columns, lines, decimal_mark=self._decimal_mark)

    def text(self, row: dict[str, str], column: str) -> str:
        """A cell in which every character counts."""
        return self._cell(row, column, unrounded)

    def number(self, row: dict[str, str], column: str) -> float:
        """A cell's value, or NaN where it is missing."""
        return self._cell(row, column, lambda text: read_number(text, self._decimal_mark))

    def given_number(self, row: dict[str, str], column: str) -> float:
        """The value of a cell that must have one."""
        if math.isnan(value := self.number(row, column)):
            raise self.fault(f"{column}: the value is missing")
        return value

    def flag(self, row: dict[str, str], column: str) -> bool:
        text = row.get(column, "")
        if text.lower() not in _FLAGS:
            raise self.fault(f"{column}: {text[:40]!r} is neither true nor false")
        return _FLAGS[text.lower()]

    def _cell(self, row: dict[str, str], column: str, read: Callable[[str], Value]) -> Value:
        try:
            return read(row.get(column, ""))
        except CellError as error:
            raise self.fault(f"{column}: {error}") from None

    def _regular_cells(self, block: str) -> list[str]:
        """Row after row, if every line is just one row of data. That is several times quicker to read."""
        delimiter, width, lines = self._delimiter, len(self.columns), block.split("\n")
        longest, lowered = max(self.columns, key=len), f"\n{block}".lower()
        is_irregular = lines.pop() or "\n#" in lowered or longest in lowered or "---" in block
        if is_irregular or delimiter * (width - 1) in block.replace(" ", "").replace('"', ""):
            return []
        if '"' not in block:
            is_even = set(map(str.count, lines, itertools.repeat(delimiter))) == {width - 1}
            return delimiter.join(lines).split(delimiter) if is_even else []
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=True))
        except csv.Error:
            return []
        is_even = len(rows) == len(lines) and set(map(len, rows)) == {width}
        return list(itertools.chain.from_iterable(rows)) if is_even else []

    def _rows_of(self, block: str) -> Iterator[list[str]]:
        if block.count('"') % 2:  # A remark with a line break may run on into the next block.
            block += next(self._blocks, "")
        before, width = self._lines_read, len(self.columns)
        self._lines_read += block.count("\n")
        reader = csv.reader(io.StringIO(block), delimiter=self._delimiter, skipinitialspace=self._delimiter != "\t")
        next_line = before + 1
        try:
            for raw in reader:
                self.line, next_line = next_line, before + reader.line_num + 1
                if next_line - self.line > 1 and any(self._holds_a_row(cell) for cell in raw):
                    raise self.fault("a quote is opened here and not closed")
                cells = [cell.strip() for cell in raw]
                if not "".join(cells).strip("-+") or cells[0].startswith("#") or self._is_header(cells):
                    continue
                if any(cells[width:]):
                    raise self.fault(f"{len(cells)} values under {width} column names; is a decimal comma unquoted?")
                if len(cells) < width and self.line > self._lines_read:
                    raise self.fault(f"only {len(cells)} of {width} values; the file is cut short")
                yield cells
        except csv.Error as error:
            self.line = next_line
            raise self.fault(f"cannot be read as CSV; is a quote not closed? ({error})") from None

    def _is_header(self, cells: list[str]) -> bool:
        is_like = not cells[-1][:1].isdigit() and column_name(cells[0]) == self.columns[0]
        return is_like and [column_name(cell) for cell in cells] == self.columns

    def _holds_a_row(self, cell: str) -> bool:
        """A remark may have a line break, but not a whole row after it."""
        return cell.partition("\n")[2].count(self._delimiter) >= len(self.columns) - 1

    def _find_decimal_mark(self, sample: str) -> str:
        rows = csv.reader(io.StringIO(sample), delimiter=self._delimiter, skipinitialspace=True)
        mark = decimal_mark_of(cell.strip() for row in rows for cell in row)
        if mark is None and self._delimiter != ",":  # Every decimal has three places.
            return "," if sample.count(",") > sample.count(".") else "."
        return mark or "."


def find_header(lines: Iterator[str], known: Collection[str]) -> tuple[int, list[str], str] | None:
    """Its line number, its names and its delimiter."""
    for number, line in enumerate(itertools.islice(lines, _HEADER_WITHIN_LINES), start=1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=delimiter != "\t"), [])
            if len(set(names := [column_name(cell) for cell in cells]).intersection(known)) >= 3:
                return number, names, delimiter
    return None
