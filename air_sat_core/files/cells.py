"""Numbers as spreadsheets and scripts write them: decimal commas, thousands separators, words for none."""

import math
import re
from collections.abc import Iterable

MISSING = {"", "nan", "nat", "null", "none", "na", "n/a", "#n/a", "<na>", "-", "\\n"}

_GROUPING = str.maketrans({" ": None, "\xa0": None, "\u202f": None, "'": None, "\u2019": None, "−": "-"})
_PLAIN = re.compile(r"-?\d+\.?\d*")
_ROUNDED = re.compile(r"\d[.,]\d{1,6}E\+\d+")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class CellError(Exception):
    """What is wrong with a value. The caller adds the place."""


def read_number(text: str, decimal_mark: str) -> float:
    """NaN, where it is missing."""
    if text.lower() in MISSING:
        return math.nan
    try:
        value = float(text if decimal_mark == "." and _PLAIN.fullmatch(text) else _plain(text, decimal_mark))
    except ValueError:
        raise CellError(f"{text[:40]!r} is not a number") from None
    if math.isinf(value):
        raise CellError(f"{text[:40]!r} is not a finite number")
    return value


def unrounded(text: str) -> str:
    """For a cell in which every character counts."""
    if _ROUNDED.fullmatch(text):
        raise CellError(f"a spreadsheet has rounded {text!r}; format the column as text")
    return text


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The one that is used where it cannot be a thousands separator."""
    plain = [cell for cell in cells if not _AMBIGUOUS.fullmatch(cell)]
    commas, points = (sum(bool(re.fullmatch(rf"-?\d+[{mark}]\d+", cell)) for cell in plain) for mark in ",.")
    return None if commas == points == 0 else "," if commas > points else "."


def _plain(text: str, decimal_mark: str) -> str:
    """The number with a decimal point and no grouping. `35,000` goes by the file's own decimal mark."""
    text = text.translate(_GROUPING)
    marks = [char for char in text if char in ".,"]
    if not marks:
        return text
    decimal = decimal_mark if _AMBIGUOUS.fullmatch(text) else marks[-1]
    whole, _, fraction = text.partition(decimal) if marks.count(decimal) == 1 else (text, "", "")
    if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,]\d{3})+)", whole):
        raise ValueError(text)
    return f"{re.sub('[.,]', '', whole)}.{fraction}"
