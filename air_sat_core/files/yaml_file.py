"""YAML as plain lists, dicts and text, with the line of every value and limits on size.

Scalars stay text and the typed model converts them, so an id such as `NO`, `007` or `3991e5` keeps its
spelling. PyYAML parses; its own loader is not used, since it keeps the last of two equal keys in silence
and has no limit on nesting or on what aliases expand to.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import KeyPath, dotted
from air_sat_core.files.text import MEGABYTE, read_text

MAX_BYTES = 10 * MEGABYTE
MAX_DEPTH = 20
MAX_VALUES = 1_000_000

_NULLS = {"", "~", "null", "Null", "NULL"}
_PARSER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True)
class Document:
    path: Path
    value: Any
    lines: dict[KeyPath, int]
    notes: tuple[str, ...]

    def place(self, key: KeyPath) -> str:
        """File, line and key. A key that is absent takes the line of what should hold it."""
        line = next(self.lines[key[:end]] for end in range(len(key), -1, -1) if key[:end] in self.lines)
        return f"{self.path}, line {line}" + (f": {dotted(key)}" if key else "")


def read_yaml(path: Path) -> Document:
    """The file's one document. Keys are read in lower case."""
    text, guessed = read_text(path, MAX_BYTES)
    text = text.replace("\xa0", " ")  # Word processors put no-break spaces where YAML needs plain ones.
    notes = (f"{path} is not Unicode and was read as Windows-1252; if an id looks wrong, save it as UTF-8",) * guessed
    try:
        return _Builder(path, yaml.parse(text, _PARSER)).document(notes)
    except yaml.MarkedYAMLError as error:
        line = min(error.problem_mark.line + 1, text.count("\n") + 1) if error.problem_mark else 1
        hint = "; indent with spaces, not tabs" if text.split("\n")[line - 1].lstrip(" ")[:1] == "\t" else ""
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None


def _line_of(event: Any) -> int:
    return event.start_mark.line + 1


class _Anchored(NamedTuple):
    value: Any
    values: int
    height: int


class _Builder:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events = path, events
        self._lines: dict[KeyPath, int] = {(): 1}
        self._anchors: dict[str, _Anchored] = {}
        self._values = 0
        self._deepest = 0

    def document(self, notes: tuple[str, ...]) -> Document:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                if found is not None:
                    raise self._fault(event, "a second document; a file holds one scenario")
                found = value
        return Document(self._path, found, self._lines, notes)

    def _fault(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._path}, line {_line_of(event)}: {cause}")

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._fault(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self._values > MAX_VALUES:
            raise self._fault(event, f"more than the limit of {MAX_VALUES:,} values, aliases expanded")

    def _value(self, event: Any, key: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if (anchored := self._anchors.get(event.anchor or "")) is None:
                raise self._fault(event, f"the alias *{event.anchor} names no finished value above it")
            self._count(event, anchored.values, len(key) + anchored.height)
            return anchored.value
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "int", "float", "bool"):
            raise self._fault(event, f"the tag {event.tag} is not supported; write plain values")
        values_before, deepest_before, self._deepest = self._values, self._deepest, 0
        self._count(event, 1, len(key))
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value.strip()
        else:
            value = self._list(key) if isinstance(event, yaml.SequenceStartEvent) else self._dict(key)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._values - values_before, self._deepest - len(key))
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _list(self, key: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                self._lines[(*key, len(items))] = _line_of(event)
            items.append(self._value(event, (*key, len(items))))
        return items

    def _dict(self, key: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._fault(event, "a key must be plain text")
            name = event.value.strip().lower()
            if name in own:
                raise self._fault(event, f"duplicate key {name[:40]!r}, first on line {self._lines[(*key, name)]}")
            if name.isdigit():
                raise self._fault(event, f"a stray {name[:40]!r}; write numbers without commas, as in 35000.5")
            self._lines[(*key, name)] = _line_of(event)
            own[name] = self._value(next(self._events), (*key, name))
        merges = own.pop("<<", [])
        for merged in merges if isinstance(merges, list) else [merges]:
            if not isinstance(merged, dict):
                raise self._fault(event, "'<<' merges keys with values, and nothing else")
            own = merged | own
        return own
