"""XML from anyone: streamed, with no entities and a bounded depth."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import TextStream

MAX_DEPTH = 50

_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*>")


class Element(NamedTuple):
    tags: tuple[str, ...]
    """From the root down to this one, without their prefixes."""
    text: str
    line: int


def root_tag(head: str) -> str | None:
    """In lower case, from the start of a file."""
    rest = re.sub(r"(?s)<\?.*?(\?>|\Z)|<!--.*?(-->|\Z)", "", head)
    found = re.match(r"\s*<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?([A-Za-z][\w.-]*)", rest)
    return found[1].lower() if found else None


def undeclared(text: str) -> str:
    """The text is decoded already, and an editor may have saved it in another encoding than it declares."""
    return _DECLARATION.sub(r"\1", text)


def xml_elements(path: Path, max_bytes: int) -> Iterator[Element]:
    """Each one as it ends."""
    parser = expat.ParserCreate()
    opened: list[tuple[tuple[str, ...], list[str], int]] = [((), [], 1)]
    ended: list[Element] = []

    def fault(cause: str) -> InputError:
        return InputError(f"{path}, line {parser.CurrentLineNumber}: {cause}")

    def start(name: str, _: object) -> None:
        if len(opened) > MAX_DEPTH:
            raise fault(f"nested past the limit of {MAX_DEPTH} levels")
        opened.append(((*opened[-1][0], name.rpartition(":")[2]), [], parser.CurrentLineNumber))

    def end(_: str) -> None:
        tags, texts, line = opened.pop()
        ended.append(Element(tags, "".join(texts).strip(), line))
        opened[-1][1].clear()

    def declare(_name: str, _system_id: object, _public_id: object, has_own_entities: int) -> None:
        if has_own_entities:
            raise fault("it declares XML entities of its own, which are not read; remove its <!DOCTYPE>")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, declare
    parser.CharacterDataHandler = lambda text: opened[-1][1].append(text)
    try:
        for number, block in enumerate(TextStream(path, max_bytes).blocks()):
            parser.Parse(block if number else undeclared(block))
            yield from ended
            ended.clear()
    except expat.ExpatError as error:
        raise fault(f"not valid XML: {expat.ErrorString(error.code)}") from None
    try:
        parser.Parse("", True)
    except expat.ExpatError:
        raise fault("not valid XML: the file is cut short") from None
    yield from ended
