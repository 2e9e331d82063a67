"""A program written against a release keeps working. Never edit a release's list: add the next one's beside it."""

import re
from pathlib import Path

import pytest

from interface import HAS_LAUNCH, PARTS


def promised():
    for path in sorted(Path(__file__).parent.glob("*.txt")):
        _, *pieces = re.split(r"(?m)^\[(\w+)\]\n", path.read_text(encoding="utf-8"))
        for part, facts in zip(pieces[::2], pieces[1::2], strict=True):
            yield pytest.param(part, set(facts.splitlines()), id=f"{path.stem}-{part}")


@pytest.mark.parametrize(("part", "facts"), list(promised()))
def test_all_that_was_released_is_still_offered(part, facts):
    if part == "launch_argument" and not HAS_LAUNCH:
        pytest.skip("launch_ros is not importable")
    assert facts
    assert sorted(facts - set(PARTS[part]())) == []
