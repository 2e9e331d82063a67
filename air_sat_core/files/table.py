"""Delimited text as spreadsheets and scripts save it: any common delimiter, titles, decimal commas."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from datetime import datetime, timezone
from pathlib import Path

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import MEGABYTE, read_text

MAX_BYTES = 200 * MEGABYTE

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_MISSING = {"", "nan", "nat", "null", "none", "na", "n/a", "#n/a", "<na>", "-", "\\n"}
_FLAGS = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_GROUPING = str.maketrans({" ": None, "\xa0": None, "\u202f": None, "'": None, "\u2019": None, "−": "-"})
_PLAIN = re.compile(r"-?\d+\.?\d*")
_CALENDAR = re.compile(r":|\d[/T-]\d|^20\d{12}$")
_ROUNDED = re.compile(r"\d[.,]\d{1,6}E\+\d+")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ISO_TIME = re.compile(
    r"(\d{4})[-/]?(\d\d?)[-/]?(\d\d?)[T ]*(\d\d?):?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?"
    r" *(?:([AP])M)? *(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)


class Table:
    """The rows under the first line that names at least three of the `known` columns."""

    def __init__(self, path: Path, known: Collection[str], *, may_be_cut: bool = False) -> None:
        """With `may_be_cut`, a last line that has no end is left out: its writer was killed."""
        self.path = path
        self.line = 0
        """Of the header, and then of the latest row."""
        text = read_text(path, MAX_BYTES).content
        if may_be_cut:
            text = text[: text.rfind("\n") + 1]
        self._text = io.StringIO(text)
        self._unfinished_line = 0 if text.endswith("\n") else text.count("\n") + 1
        self.columns, self._delimiter = self._find_header(known)
        self._decimal_mark = self._find_decimal_mark()
        if twice := [name for name in known if self.columns.count(name) > 1]:
            raise self.fault(f"the column {twice[0]} appears twice")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause}")

    def require(self, columns: Collection[str]) -> None:
        if missing := [name for name in columns if name not in self.columns]:
            raise self.fault(f"the column {missing[0]} is missing")

    def rows(self) -> Iterator[dict[str, str]]:
        """Each row by column name. Blank rows, comments, rules and repeated headers are passed over."""
        header_line, width = self.line, len(self.columns)
        reader = csv.reader(self._text, delimiter=self._delimiter, skipinitialspace=self._delimiter != "\t")
        next_line = header_line + 1
        try:
            for raw in reader:
                self.line, next_line = next_line, header_line + reader.line_num + 1
                if next_line - self.line > 1 and any(self._holds_a_row(cell) for cell in raw):
                    raise self.fault("a quote is opened here and not closed")
                cells = [cell.strip() for cell in raw]
                if not "".join(cells).strip("-+") or cells[0].startswith("#") or self._is_header(cells):
                    continue
                if any(cells[width:]):
                    raise self.fault(f"{len(cells)} values under {width} column names; is a decimal comma unquoted?")
                if len(cells) < width and self.line == self._unfinished_line:
                    raise self.fault(f"only {len(cells)} of {width} values; the file is cut short")
                yield dict(zip(self.columns, cells, strict=False))
        except csv.Error as error:
            self.line = next_line
            raise self.fault(f"cannot be read as CSV; is a quote not closed? ({error})") from None

    def text(self, row: dict[str, str], column: str) -> str:
        """A cell in which every character counts."""
        text = row.get(column, "")
        if _ROUNDED.fullmatch(text):
            raise self.fault(f"{column}: a spreadsheet has rounded {text!r}; format the column as text")
        return text

    def number(self, row: dict[str, str], column: str) -> float:
        """A cell's value, or NaN where it is missing."""
        text = row.get(column, "")
        if text.lower() in _MISSING:
            return math.nan
        try:
            is_plain = self._decimal_mark == "." and _PLAIN.fullmatch(text)
            value = float(text if is_plain else self._plain(text))
        except ValueError:
            raise self.fault(f"{column}: {text[:40]!r} is not a number") from None
        if math.isinf(value):
            raise self.fault(f"{column}: {text[:40]!r} is not a finite number")
        return value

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

    def time_s(self, row: dict[str, str], column: str) -> float:
        """Seconds since 1970 from ISO 8601 (UTC if it names no zone) or an epoch in s, ms, µs or ns."""
        text = self.text(row, column)
        if not _CALENDAR.search(text):
            value = self.number(row, column)
            while abs(value) > 1e11:  # As seconds, that would be past the year 5000.
                value /= 1000.0
            return value
        try:
            return iso_time_s(text)
        except ValueError:
            raise self.fault(
                f"{column}: {text[:40]!r} is not a time; write 2018-08-01T11:00:00Z, or seconds since 1970"
            ) from None

    def _is_header(self, cells: list[str]) -> bool:
        return not cells[-1][:1].isdigit() and _names(cells) == self.columns

    def _holds_a_row(self, cell: str) -> bool:
        """A remark may have a line break, but not a whole row after it."""
        return cell.partition("\n")[2].count(self._delimiter) >= len(self.columns) - 1

    def _plain(self, text: str) -> str:
        """The number with a decimal point and no grouping. `35,000` goes by the file's own decimal mark."""
        text = text.translate(_GROUPING)
        marks = [char for char in text if char in ".,"]
        if not marks:
            return text
        decimal = self._decimal_mark if _AMBIGUOUS.fullmatch(text) else marks[-1]
        whole, _, fraction = text.partition(decimal) if marks.count(decimal) == 1 else (text, "", "")
        if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,]\d{3})+)", whole):
            raise ValueError(text)
        return f"{re.sub('[.,]', '', whole)}.{fraction}"

    def _find_header(self, known: Collection[str]) -> tuple[list[str], str]:
        while self.line < _HEADER_WITHIN_LINES and (line := self._text.readline()):
            self.line += 1
            for delimiter in _DELIMITERS:
                cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=delimiter != "\t"))
                if len(set(names := _names(cells)).intersection(known)) >= 3:
                    return names, delimiter
        raise InputError(f"{self.path}, lines 1 to {self.line}: no header with columns such as {', '.join(known)}")

    def _find_decimal_mark(self) -> str:
        """The mark that the first rows use where it cannot be a thousands separator."""
        start = self._text.tell()
        sample = self._text.read(20_000)
        self._text.seek(start)
        rows = csv.reader(io.StringIO(sample), delimiter=self._delimiter, skipinitialspace=True)
        cells = [cell.strip() for row in rows for cell in row]
        plain = [cell for cell in cells if not _AMBIGUOUS.fullmatch(cell)]
        commas, points = (sum(bool(re.fullmatch(rf"-?\d+[{mark}]\d+", cell)) for cell in plain) for mark in ",.")
        if commas == points == 0 and self._delimiter != ",":  # Every decimal has three places.
            commas, points = sample.count(","), sample.count(".")
        return "," if commas > points else "."


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"[ -]", "_", cell.strip("#\ufeff \t\xa0\n").lower()) for cell in cells]


def iso_time_s(text: str) -> float:
    """`datetime.fromisoformat` accepts too little of this before Python 3.11."""
    if not (match := _ISO_TIME.fullmatch(text)):
        raise ValueError(text)
    year, month, day, hour, minute = map(int, match.groups()[:5])
    seconds, half_day, sign, zone_hours, zone_minutes = match.groups()[5:]
    if half_day:
        hour = hour % 12 + 12 * (half_day.upper() == "P")
    offset_s = (int(zone_hours or 0) * 3600 + int(zone_minutes or 0) * 60) * (-1 if sign == "-" else 1)
    minute_s = datetime(year, month, day, hour, minute, tzinfo=timezone.utc).timestamp()
    return minute_s + float((seconds or "0").replace(",", ".")) - offset_s
