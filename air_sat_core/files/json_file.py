"""JSON as people save it."""

import json
from pathlib import Path
from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.files.text import read_text


def read_json(path: Path, max_bytes: int) -> Any:
    """The file's one value."""
    try:
        return json.loads(read_text(path, max_bytes).content)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid JSON: it is nested too deeply, or a number is too long") from None
