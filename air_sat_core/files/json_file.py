"""JSON as people save it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import MEGABYTE, TextStream, read_text

MAX_ITEM_BYTES = 20 * MEGABYTE

_BETWEEN = re.compile(r"[\s,\x1e\ufeff]*")
_COMMENT = re.compile(r"(?m)^[ \t]*(//|#).*")
_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"(\s*:)?|[\[\]{}]')
_LONGEST_WORD = 32
_GROWTH = 32
"""An unfinished value is parsed anew each time that more is read, so much more is read at once."""


def read_json(path: Path, max_bytes: int) -> Any:
    """The file's one value."""
    try:
        return json.loads(read_text(path, max_bytes).content)
    except json.JSONDecodeError as error:
        raise _invalid(path, error.lineno, _cause(error)) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise _outlandish(path) from None


def first_keys(head: str) -> list[str] | None:
    """Of the first object in the start of a file, which may be in a list. None, if it is not like JSON."""
    head = _COMMENT.sub("", head)
    if not re.match(r'\s*(\{\s*("|\}|$)|\[\s*([\[\]{"]|$))', head):
        return None
    keys, depth = [], 0
    for token in _TOKEN.finditer(head):
        depth += {"{": 1, "}": -1}.get(token[0], 0)
        if token[0] == "}" and not depth:
            break
        if token[2] and depth == 1:
            keys.append(token[1])
    return keys


def json_items(path: Path, max_bytes: int) -> Iterator[tuple[int, Any]]:
    """The items of a list, or values that follow one another as in JSON lines, each with its line. It streams."""
    blocks, decoder = TextStream(path, max_bytes).blocks(), json.JSONDecoder()
    text, at, counted, line, is_in_list = "", 0, 0, 1, False
    while True:
        at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        line, counted = line + text.count("\n", counted, at), at
        if text[at : at + 1] == "[]"[is_in_list]:
            at, is_in_list = at + 1, not is_in_list
            continue
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            if error.pos < len(text) - _LONGEST_WORD and not error.msg.startswith("Unterminated"):
                raise _invalid(path, line + text.count("\n", at, error.pos), _cause(error)) from None
            if len(rest := text[at:]) > MAX_ITEM_BYTES:
                raise InputError(
                    f"{path}, line {line}: one JSON value is larger than the limit of {MAX_ITEM_BYTES // MEGABYTE} MB; "
                    "save it as a list of records"
                ) from None
            text, at, counted = rest + _more(blocks, min(_GROWTH * len(rest), MAX_ITEM_BYTES - len(rest))), 0, 0
            if len(text) > len(rest):
                continue
            if rest or is_in_list:
                line += rest.rstrip().count("\n", 0, error.pos - (len(error.doc) - len(rest)))
                is_cut = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
                raise _invalid(path, line, "the file is cut short" if is_cut else _cause(error)) from None
            return
        except (RecursionError, ValueError):
            raise _outlandish(path) from None
        yield line, value


def _more(blocks: Iterator[str], least: int) -> str:
    text = ""
    for block in blocks:
        if len(text := text + block) > least:
            break
    return text


def _cause(error: json.JSONDecodeError) -> str:
    if error.doc.startswith(("//", "/*", "#"), error.pos):
        return "it may not have comments"
    if error.doc.startswith(("}", "]"), error.pos) and error.doc[: error.pos].rstrip().endswith(","):
        return "a comma with nothing after it"
    return error.msg


def _invalid(path: Path, line: int, cause: str) -> InputError:
    return InputError(f"{path}, line {line}: not valid JSON: {cause}")


def _outlandish(path: Path) -> InputError:
    return InputError(f"{path}: not valid JSON: it is nested too deeply, or a number is too long")
