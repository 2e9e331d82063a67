"""A receiver's log of SBS (BaseStation) lines, which is also the log of an early Stratux."""

import csv
import re
from collections.abc import Iterator
from datetime import datetime, timezone

from air_sat_core.avionics.sbs import parse_line
from air_sat_core.common.errors import InputError
from air_sat_core.files.batch import Batch
from air_sat_core.files.cells import CellError
from air_sat_core.files.notes import Place
from air_sat_core.files.times import calendar_s
from air_sat_core.scenario.importers.tracks.messages import Message, batches_heard
from air_sat_core.scenario.importers.tracks.reading import Reading

_MESSAGE = re.compile(r'(?:MSG|MLAT)"? ?([,;\t|]) ?"?([1-8])"? ?\1', re.IGNORECASE)
_LOGGER_TIME = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:?\d\d)?)|(1\d{9}(?:\.\d+)?)\b")
_THOUSANDS = re.compile(r"(?<=\d)[.\s'](?=\d{3}$)")
_ALTITUDE_FIELD = 11
_MAX_LINE = 1_000
_START = re.compile(r"START\W+\w{3} (\w{3}) +(\d\d?) (\d\d:\d\d:\d\d) ([+-]\d{4}) \S+ (\d{4})", re.IGNORECASE)
_ELAPSED_NS = re.compile(r'"?(\d{1,16})"? ?[,;\t|]')
_UAT = re.compile(r"(?m)^(\d+,)?[+-][0-9a-f]{36,};")
_MOST_UNREAD_LINES = 100_000
"""With no message yet, this is no such log."""


def is_sbs(head: str) -> bool:
    return bool(_MESSAGE.search(head) or _START.match(head.lstrip()) or _UAT.search(head))


def read_sbs_log(reading: Reading) -> Iterator[Batch]:
    """A damaged line is noted and passed over."""
    return batches_heard(reading, _messages(reading))


def _messages(reading: Reading) -> Iterator[Message]:
    """With the lines' own times or, if the first to have any has only the logger's, with the logger's."""
    uses_own: bool | None = None
    first, clock = 0, _LoggerClock()
    for number, text in reading.log_lines():
        if clock.restarts(text):
            continue
        if not first and _UAT.match(text):
            raise Place(reading.path, number).fault("these are raw UAT frames, which are not decoded; give the ES log")
        if not first and number > _MOST_UNREAD_LINES:
            break
        try:
            line = parse_line(_as_sent(text))
        except InputError as error:
            cause, _, detail = str(error).partition(": ")
            reading.note_line(number, f"left out, damaged ({cause})" if detail else f"left out, {cause}", detail)
            continue
        if line is None:
            continue
        first = first or number
        time_s = _local_time_s(line.time) if uses_own is not False else None
        if uses_own is None and time_s is not None:
            uses_own = True
        elif not uses_own and (time_s := clock.time_s(text)) is not None:
            uses_own = False
        if time_s is None:
            reading.note_line(number, "left out, no time")
        else:
            yield number, time_s, line.observation
    if not first:
        raise InputError(
            f"{reading.path}: no whole SBS message, such as MSG,3,… with 22 fields; {'; '.join(reading.notes())}"
        )
    if uses_own is None:
        raise Place(reading.path, first).fault(
            "the log has no times (fields 7 to 10 are empty), so its positions cannot be put in time"
        )
    if clock.was_set_back:
        reading.note("the logger's clock was behind after a restart, so what follows is put after what came before")


class _LoggerClock:
    """The time at the start of a line: a date, an epoch, or Stratux's nanoseconds since its START line."""

    def __init__(self) -> None:
        self._start_s: float | None = None
        self._latest_s = 0.0
        self.was_set_back = False

    def restarts(self, text: str) -> bool:
        if not (found := _START.search(text[-_MAX_LINE:])):
            return False
        month, day, clock, zone, year = found.groups()
        try:
            start_s = calendar_s(f"{day} {month} {year} {clock}{zone}")
        except CellError:
            return False
        self.was_set_back |= start_s < self._latest_s - 1.0  # It has no clock of its own that runs while it is off.
        self._start_s = max(start_s, self._latest_s)
        return True

    def time_s(self, text: str) -> float | None:
        if self._start_s is not None and (elapsed := _ELAPSED_NS.match(text)):
            self._latest_s = self._start_s + int(elapsed[1]) / 1e9
            return self._latest_s
        if not (found := _LOGGER_TIME.match(text.lstrip(' "['))):
            return None
        try:
            return calendar_s(found[1]) if found[1] else float(found[2])
        except CellError:
            return None


def _as_sent(text: str) -> str:
    """Undo a spreadsheet's delimiter, quotes, decimal mark and thousands separator."""
    text = text[-_MAX_LINE:].strip().upper().replace("\u2212", "-")
    found = _MESSAGE.search(text)
    if not found or (found[1] == "," and " " not in found[0] and '"' not in text):
        return text
    rest = next(csv.reader([text[found.end() :]], delimiter=found[1], skipinitialspace=found[1] != "\t"))
    cells = ["MSG", found[2], *(cell.strip().replace(",", ".") for cell in rest)]
    if len(cells) > _ALTITUDE_FIELD:
        cells[_ALTITUDE_FIELD] = _THOUSANDS.sub("", cells[_ALTITUDE_FIELD])
    return ",".join(cells)


def _local_time_s(time: datetime | None) -> float | None:
    """Only differences count, so the receiver's zone need not be known."""
    return time.replace(tzinfo=timezone.utc).timestamp() if time else None
