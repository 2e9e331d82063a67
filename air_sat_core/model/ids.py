"""The names that users give to flights, routes and geofences."""

import re
from collections import Counter
from typing import Annotated

from pydantic import AfterValidator

# No spreadsheet takes such text for a formula, and it needs no quoting in CSV or HTML.
_ID = re.compile(r"[^\W_]([\w .-]*[^\W_])?")
_MAX_ID_BYTES = 32


def is_valid_id(text: str) -> bool:
    return bool(_ID.fullmatch(text)) and len(text.encode()) <= _MAX_ID_BYTES


def as_id(name: str) -> str:
    """The name itself if it can be an id, and otherwise what is left of it."""
    if is_valid_id(name):
        return name
    return re.sub(r"[^A-Za-z0-9]+", "_", name)[:_MAX_ID_BYTES].strip("_") or "unnamed"


def unused_id(name: str, uses: Counter[str]) -> str:
    unique = name
    while unique in uses:
        uses[name] += 1
        unique = f"{name.encode()[:24].decode(errors='ignore')}-{uses[name]}"
    uses[unique] = 1
    return unique


def _check_id(text: str) -> str:
    if not is_valid_id(text):
        raise ValueError(
            f"{text[:40]!r} cannot be an id: use up to {_MAX_ID_BYTES} letters and digits, "
            "with spaces, '.', '-' or '_' between them"
        )
    return text


Id = Annotated[str, AfterValidator(_check_id)]
