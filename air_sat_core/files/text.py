"""The one place where a file becomes text (byte-order marks, UTF-16, line endings), or is replaced whole."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from air_sat_core.common.errors import InputError
from air_sat_core.files.foreign import refuse_foreign
from air_sat_core.files.unpacking import MEGABYTE, first_bytes, too_large, unpacked

__all__ = [
    "HEAD_BYTES",
    "MEGABYTE",
    "Text",
    "TextStream",
    "head_text",
    "read_head",
    "read_text",
    "replace_file",
    "user_path",
]

HEAD_BYTES = 65_536
_MAX_LINE = 10 * MEGABYTE
_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Text(NamedTuple):
    content: str
    guessed: bool
    """It was not Unicode, and was read as Windows-1252. Keys and numbers are ASCII, but a name may be misspelt."""


def user_path(text: str) -> Path:
    """A shell does not expand the `~` in `out:=~/runs`. `Path.expanduser` would raise on `~typo`."""
    return Path(os.path.expanduser(text))  # noqa: PTH111


def read_head(path: Path) -> str:
    """Enough of the text to tell its format. Faults are left for `read_text` to report."""
    try:
        return head_text(first_bytes(path, HEAD_BYTES))
    except InputError:
        return ""


def head_text(data: bytes) -> str:
    text = data.decode(_encoding(data) or "utf-8", errors="ignore")
    return _unfenced(text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff"))


def read_text(path: Path, max_bytes: int) -> Text:
    """All of a `TextStream`."""
    stream = TextStream(path, max_bytes)
    return Text("".join(stream.blocks()), stream.guessed)


class TextStream:
    """A file's text, with `\\n` line endings. `max_bytes` limits what it unpacks to."""

    def __init__(self, path: Path, max_bytes: int, on_cut: Callable[[], None] | None = None) -> None:
        """`on_cut` is for logs, in which a power cut leaves runs of NUL bytes, and compressed data with no end."""
        self._path, self._max_bytes, self._on_cut = path, max_bytes, on_cut
        self.guessed = False

    def blocks(self) -> Iterator[str]:
        """About a megabyte at a time."""
        held, line, is_blank = "", 1, True
        for decoded in self._decoded():
            text = held + (decoded.replace("\0", "") if self._on_cut else decoded)
            # What may be half of a line ending, or the padding at the file's end, waits for the next block.
            end = len(text.rstrip("\x1a\0").removesuffix("\r")) or len(text) * (len(text) > MEGABYTE)
            text, held = text[:end], text[end:]
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            if (position := text.find("\0")) >= 0:
                line += text.count("\n", 0, position)
                raise InputError(f"{self._path}, line {line}: a NUL byte; this is not a text file")
            if is_blank:
                text = text.lstrip("\ufeff")
                is_blank = not text.strip()
            line += text.count("\n")
            yield _unfenced(text if text.isascii() else unicodedata.normalize("NFC", text))
        if is_blank:
            raise InputError(f"{self._path}: the file is empty")
        if held.startswith("\r"):
            yield "\n"

    def line_blocks(self) -> Iterator[str]:
        """The same in whole lines. Only the last block may lack a line's end."""
        rest, line = "", 1
        for block in self.blocks():
            if end := block.rfind("\n") + 1:
                yield rest + block[:end]
                rest, line = "", line + block.count("\n")
            if len(rest := rest + block[end:]) > _MAX_LINE:
                raise InputError(f"{self._path}, line {line}: longer than the limit of {_MAX_LINE // MEGABYTE} MB")
        if rest:
            yield rest

    def lines(self) -> Iterator[str]:
        for block in self.line_blocks():
            yield from block.removesuffix("\n").split("\n")

    def _decoded(self) -> Iterator[str]:
        with unpacked(self._path, self._on_cut) as file:
            if file.seekable() and os.fstat(file.fileno()).st_size > self._max_bytes:
                raise too_large(self._path, self._max_bytes)
            data, count = file.read(MEGABYTE), 0
            encoding = _encoding(data)
            refuse_foreign(self._path, data)
            decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
            while data:
                if count + len(data) > self._max_bytes:
                    raise too_large(self._path, self._max_bytes)
                following = file.read(MEGABYTE)
                try:
                    text = decoder.decode(data, final=not following)
                except UnicodeDecodeError as error:
                    if encoding:
                        raise InputError(
                            f"{self._path}, byte {count + error.start}: not valid {encoding}: {error.reason}"
                        ) from None
                    decoder, self.guessed = codecs.getincrementaldecoder("cp1252")("replace"), True
                    text = decoder.decode(error.object.removeprefix(codecs.BOM_UTF8))
                yield text
                data, count = following, count + len(data)


def replace_file(path: Path, content: bytes | Iterable[bytes]) -> Path:
    """In one move, so that a reader never sees half of a file."""
    part = path.with_name(f"{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with part.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
        return part.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if part.is_file():
            part.unlink()


def _unfenced(text: str) -> str:
    """It may be copied from a Markdown page, fence and all."""
    return re.sub(r"(?m)^```\w* *$", "", text) if "```" in text else text


def _encoding(data: bytes) -> str | None:
    return next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, Latin text has a zero in every second byte. A run of NUL has one in every byte."""
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) * 0.4 and head.count(0) < len(head) * 0.6:
            return encoding
    return None
