"""A scenario file as commands in order of time, with the files it calls merged in (`stack/simstack.py`)."""

import heapq
import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from air_sat_core.common.limits import MAX_TIME_S
from air_sat_core.files.notes import Notes, Place
from air_sat_core.files.text import MEGABYTE, read_text
from air_sat_core.scenario.importers.bluesky.arguments import Arguments
from air_sat_core.scenario.importers.bluesky.vocabulary import SYNONYMS, is_command

MAX_BYTES = 20 * MEGABYTE
MAX_COMMANDS = 300_000
MAX_CALL_DEPTH = 8

NO_STAMP = "skipped, as it does not start with a time such as 0:00:00.00>"
NOT_FOUND = "not flown, as no such file lies at that path from the calling file's folder"

# TMX put a colon before the hundredths, which BlueSky then ignores.
_STAMP = re.compile(r"(\d{1,9}) *: *(\d{1,9}) *: *(\d{1,9}(?:[.,]\d*)?)(?::\d+)?\s*>", re.ASCII)
_WORD = re.compile(r"""(?:"([^"]*)"|'([^']*)'|([^\s,]*))\s*,?\s*""")


class Command(NamedTuple):
    place: Place
    time_s: float
    name: str
    """In upper case, and the first of its synonyms."""
    words: Sequence[str]
    """An aircraft that stood before the name is the first of these."""

    def arguments(self) -> Arguments:
        return Arguments(self.place, self.name, self.words)


class _Pending(NamedTuple):
    time_s: float
    order: tuple[int, ...]
    """A called file's commands come straight after the call; the length is the depth of calls."""
    place: Place
    words: list[str]


def is_bluesky(head: str) -> bool:
    return any(_STAMP.match(line.strip()) for line in head.split("\n"))


class Script:
    def __init__(self, path: Path, notes: Notes) -> None:
        self._path, self._notes = path, notes
        self._pending: list[_Pending] = []
        self._files: dict[Path, list[tuple[float, Place, str]]] = {}
        self._found: dict[tuple[Path, str], Path | None] = {}
        self._aircraft: set[str] = set()
        self._on_creation: list[Command] = []
        self._commands = self._characters = 0
        self.end_s: float | None = None
        """When the script quits or starts afresh. Known once all commands are taken."""
        self._merge(path, 0.0, 0.0, (), ())
        self.last_written_s = max((pending.time_s for pending in self._pending), default=0.0)
        """The time of the first file's last command."""

    @property
    def next_s(self) -> float:
        return self._pending[0].time_s if self._pending else math.inf

    def add(self, time_s: float, place: Place, words: Sequence[str]) -> None:
        """A command that a flight has brought about."""
        self._push(time_s, (MAX_COMMANDS + self._commands,), place, list(words))

    def commands(self, catch_up: Callable[[], None]) -> Iterator[Command]:
        """`catch_up` is called before each is taken, and may add others."""
        while True:
            catch_up()
            if not self._pending:
                return
            pending = heapq.heappop(self._pending)
            command = self._command(pending)
            # Without a file, IC only opens a dialog; before the first aircraft, it has nothing to clear.
            clears = command.name == "RESET" or (command.name == "IC" and bool(command.words))
            if command.name == "QUIT" or (clears and self._aircraft):
                self._notes.add(command.place, "the scenario ends here, and what follows is not flown", command.name)
                self.end_s = command.time_s
                return
            if command.name == "PCALL" or (command.name == "IC" and command.words):
                self._call(command, pending.order)
            elif command.name in ("SCHEDULE", "DELAY"):
                self._postpone(command, pending.order)
            elif command.name == "CRECMD":
                words = command.words[1:] if command.arguments().peek() == "ADD" else command.words
                self._on_creation += [command._replace(words=words)] if words else []
            elif command.name == "CLRCRECMD":
                self._on_creation.clear()
            else:
                if command.name in ("CRE", "CRECONFS") and command.words:
                    self._note_creation(command, pending.order)
                yield command

    def _command(self, pending: _Pending) -> Command:
        name, *words = pending.words
        name = name.upper()
        if not is_command(name):
            if words and (name in self._aircraft or is_command(words[0].upper())):
                name, words = words[0].upper(), [name, *words[1:]]
            elif name in self._aircraft or not name.strip("+-="):
                name, words = "POS" if name in self._aircraft else "ZOOM", []
        return Command(pending.place, pending.time_s, SYNONYMS.get(name, name), words)

    def _note_creation(self, command: Command, order: tuple[int, ...]) -> None:
        self._aircraft.add(command.words[0].upper())
        for index, each in enumerate(self._on_creation):
            self._push(command.time_s, (*order, index), each.place, [command.words[0], *each.words])

    def _postpone(self, command: Command, order: tuple[int, ...]) -> None:
        time_s = command.arguments().time_s()
        if time_s is None or len(command.words) < 2:
            raise command.arguments().fault("a time and a command must follow")
        time_s = command.time_s + time_s if command.name == "DELAY" else max(time_s, command.time_s)
        self._push(time_s, (MAX_COMMANDS + self._commands, *order[1:]), command.place, list(command.words[1:]))

    def _call(self, command: Command, order: tuple[int, ...]) -> None:
        if not command.words:
            raise command.arguments().fault("the file is missing")
        name, *given = [" ".join(command.words)] if command.name == "IC" else command.words
        if given and name.upper() in self._aircraft:
            name, given[0] = given[0], name
        timing = given.pop(0).upper() if given and given[0].upper() in ("ABS", "REL") else "REL"
        key = (command.place.path.parent, name)
        if key not in self._found:
            self._found[key] = _find(*key) or _find(self._path.parent, name)
        if path := self._found[key]:
            self._merge(path, command.time_s if timing == "REL" else 0.0, command.time_s, order, given)
        else:
            self._notes.add(command.place, NOT_FOUND, name)

    def _merge(self, path: Path, offset_s: float, now_s: float, order: tuple[int, ...], given: Sequence[str]) -> None:
        if path not in self._files:
            self._files[path] = list(_read(path, self._notes))
        for index, (time_s, place, text) in enumerate(self._files[path]):
            if given:
                self._count(place, 0, text.count("%") * max(map(len, given)))
                text = re.sub(r"%(\d)", lambda m: given[int(m[1])] if int(m[1]) < len(given) else m[0], text)
            self._push(max(time_s + offset_s, now_s), (*order, index), place, _words(text))

    def _push(self, time_s: float, order: tuple[int, ...], place: Place, words: list[str]) -> None:
        if len(order) > MAX_CALL_DEPTH + 1:
            raise place.fault(f"calls are nested deeper than the limit of {MAX_CALL_DEPTH}; does a file call itself?")
        if time_s > MAX_TIME_S:
            raise place.fault(f"the time is past the limit of {MAX_TIME_S / 86_400:g} days")
        self._count(place, 1, len(words) + sum(map(len, words)))
        if words:
            heapq.heappush(self._pending, _Pending(round(time_s, 3), order, place, words))

    def _count(self, place: Place, commands: int, characters: int) -> None:
        self._commands += commands
        self._characters += characters
        if self._commands > MAX_COMMANDS or self._characters > MAX_BYTES:
            raise _too_much(place)


def _too_much(place: Place) -> Exception:
    return place.fault(
        f"more than the limit of {MAX_COMMANDS:,} commands or {MAX_BYTES // MEGABYTE} MB, with all calls"
    )


def _read(path: Path, notes: Notes) -> Iterator[tuple[float, Place, str]]:
    """Each command's time, place and text, in the order of the file."""
    has_name = has_traffic = False
    count = 0
    for place, line in _lines(path):
        if (count := count + 1 + line.count(";")) > MAX_COMMANDS:
            raise _too_much(place)
        if not (stamp := _STAMP.match(line)):
            if re.match(r"[^>]{0,20}\d[^>]{0,20}>", line):
                raise place.fault(f"{line.partition('>')[0]!r} is not a time; write it as 0:05:30.00>")
            notes.add(place, NO_STAMP)
            continue
        time_s = int(stamp[1]) * 3600 + int(stamp[2]) * 60 + float(stamp[3].replace(",", "."))
        for text in filter(None, map(str.strip, line[stamp.end() :].split(";"))):
            name = re.split(r"[\s,]", text, maxsplit=1)[0].upper()
            name = SYNONYMS.get(name, name)
            if name == "SCEN" and has_name and has_traffic:
                notes.add(place, "the next scenario of a batch starts here; only the first is flown")
                return
            has_name |= name == "SCEN"
            has_traffic |= name in ("CRE", "PCALL")
            yield time_s, place, text


def _lines(path: Path) -> Iterator[tuple[Place, str]]:
    """Without comments and blank lines. A backslash at the end joins the next line on."""
    parts: list[str] = []
    first = 0
    for number, line in enumerate(read_text(path, MAX_BYTES).content.split("\n"), start=1):
        if text := line.partition("#")[0].strip().lstrip("\ufeff"):
            first = first if parts else number
            parts.append(text.removesuffix("\\"))
            if not text.endswith("\\"):
                yield Place(path, first), " ".join(parts)
                parts = []
    if parts:
        yield Place(path, first), " ".join(parts)


def _words(text: str) -> list[str]:
    """Spaces or one comma part them, so two commas enclose a skipped argument."""
    words = ["".join(spellings) for spellings in _WORD.findall(text.replace("\u2212", "-"))]
    while words and not words[-1]:
        words.pop()
    return words


def _find(folder: Path, name: str) -> Path | None:
    """The `.scn` file at a relative path. Scripts come from Windows, so slashes and letter case are free."""
    relative = PureWindowsPath(name if name.lower().endswith(".scn") else f"{name}.scn")
    if relative.anchor:
        return None
    try:
        for part in relative.parts:
            if not (folder / part).exists():
                part = min(entry.name for entry in folder.iterdir() if entry.name.lower() == part.lower())
            folder /= part
        return folder if folder.is_file() else None
    except (OSError, ValueError):
        return None
