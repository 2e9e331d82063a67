"""Times as people write them, in seconds since 1970. One that names no zone is taken for UTC."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timezone

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.files.cells import CellError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CALENDAR = re.compile(r":|\d[/T-]\d|^20\d{12}$")
_CLOCK = (
    r"(?P<hour>\d\d?):?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[AP])\.?M\.?)?"
    r" *(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_min>\d\d)?)?(?: UTC)?"
)
_DATES = (
    r"(?P<year>\d{4})[-/.]?(?P<month>\d\d?)[-/.]?(?P<day>\d\d?)[T_ ]*",
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d\d(?:\d\d)?),? +",
    r"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/](?P<year>\d\d(?:\d\d)?),? +",
    r"(?:[a-z]{3,9},? )?(?P<day>\d\d?)[- ](?P<month>[a-z]{3,9})[- ](?P<year>\d\d(?:\d\d)?),? +",
    r"(?:[a-z]{3,9},? )?(?P<month>[a-z]{3,9}) (?P<day>\d\d?),? (?P<year>\d{4}),? +",
)
_FORMS = [re.compile(date + _CLOCK, re.IGNORECASE) for date in _DATES]
_EITHER_ORDER = re.compile(r"\s*(\d\d?)[-/](\d\d?)[-/]\d\d")
_ISO_SHAPE = re.compile(rb"0000-00-00[T ]00:00:00(\.0{1,9})?")
_TO_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_ZONE = re.compile(r"(?:Z| UTC|[+-]\d\d:?\d\d)?$")
_LATEST_S = 1e11
"""As seconds, more would be past the year 5000."""


def is_calendar(text: str) -> bool:
    return bool(_CALENDAR.search(text))


def epochs_s(values: Floats) -> Floats:
    """From s, ms, µs or ns."""
    for _ in range(3):
        values = np.where(abs(values) > _LATEST_S, values / 1000.0, values)
    return values


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Of dates such as 14/03/2024, by the first that can be read one way only."""
    for text in texts:
        if (found := _EITHER_ORDER.match(text)) and max(int(found[1]), int(found[2])) > 12:
            return int(found[1]) > 12
    return None


def calendar_s(text: str, day_first: bool | None = None) -> float:
    """From ISO 8601, or a date with dots, slashes or the month's name, and a time of day."""
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    parts = found.groupdict() if found else {}
    if "first" in parts:
        if day_first is None and int(parts["first"]) != int(parts["next"]):
            raise CellError(f"{text[:40]!r} may give the day or the month first; write 2018-08-01T11:00:00Z")
        parts["day"], parts["month"] = (parts["first"], parts["next"])[:: 1 if day_first else -1]
    with contextlib.suppress(KeyError, ValueError):
        return _seconds(parts)
    raise CellError(f"{text[:40]!r} is not a time; write 2018-08-01T11:00:00Z, or seconds since 1970")


def lacks_seconds(text: str) -> bool:
    return is_calendar(text) and any((found := form.fullmatch(text)) and not found["second"] for form in _FORMS)


def iso_times_s(texts: Sequence[str]) -> Floats | None:
    """Many at once, if all are plain ISO 8601 in one zone."""
    zone = _ZONE.search(texts[0])[0]  # type: ignore[index]
    lines = "\n".join([*texts, ""])
    if zone and lines.count(f"{zone}\n") != len(texts):
        return None
    lines = lines.replace(f"{zone}\n", "\n")[:-1]
    if not all(map(_ISO_SHAPE.fullmatch, set(lines.encode(errors="replace").translate(_TO_SHAPE).split(b"\n")))):
        return None
    try:
        times_us = np.array(lines.split("\n"), "datetime64[us]").astype(np.int64)
        return times_us / 1e6 + calendar_s(f"1970-01-01T00:00:00{zone}") if len(times_us) == len(texts) else None
    except (ValueError, CellError):
        return None


def _seconds(parts: dict[str, str]) -> float:
    year, day, hour, minute = (int(parts[name]) for name in ("year", "day", "hour", "minute"))
    month = int(parts["month"]) if parts["month"].isdigit() else _MONTHS.index(parts["month"][:3].lower()) + 1
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].upper() == "P")
    offset_s = (int(parts["zone_h"] or 0) * 3600 + int(parts["zone_min"] or 0) * 60) * (
        -1 if parts["sign"] == "-" else 1
    )
    minute_s = datetime(year + 2000 * (year < 100), month, day, hour, minute, tzinfo=timezone.utc).timestamp()
    return minute_s + float((parts["second"] or "0").replace(",", ".")) - offset_s
