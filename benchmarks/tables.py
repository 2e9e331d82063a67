"""Prints Markdown tables."""

import statistics
from collections.abc import Iterable
from typing import Any

Summary = dict[str, Any]


def mean(summaries: Iterable[Summary], key: str) -> float:
    return statistics.fmean(summary[key] for summary in summaries)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
