"""What a run shows in the terminal: notes, progress and the result."""

import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table

from air_sat_core.results.figures import figures
from air_sat_core.results.folder import REPORT_PAGE

# Markup is off, so that users' text stays text.
stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str, style: str | None = None) -> None:
    stderr.print(text, style=style, soft_wrap=True)


@contextlib.contextmanager
def progress_bar(unit: str = "s") -> Iterator[Callable[[float, float, str], None]]:
    """Yields a function of how much is done, how much is expected and a remark. It draws on a terminal only."""
    columns = (
        TextColumn(f"{{task.completed:,.0f}} {unit}"),
        BarColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=stderr, transient=True, disable=not stderr.is_terminal) as progress:
        task = progress.add_task("starting (a first run compiles for under a minute)", total=None)
        yield lambda done, expected, remark: progress.update(
            task, completed=done, total=max(expected, done + 1), description=remark
        )


@contextlib.contextmanager
def deferred_interrupts(insist_after_s: float = math.inf) -> Iterator[list[float]]:
    """Collects Ctrl-C and its like in a list, so that the caller stops where it is safe to.

    One that comes `insist_after_s` after the first raises `KeyboardInterrupt`: the caller is stuck.
    """
    received: list[float] = []

    def collect(*_: object) -> None:
        received.append(time.monotonic())
        if received[-1] - received[0] > insist_after_s:
            raise KeyboardInterrupt

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # Under nohup, a hang-up stays ignored.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, collect) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def show_result(summary: Mapping[str, Any], folder: Path) -> None:
    table = Table(box=box.SIMPLE, show_header=False)
    table.add_column(style="bold")
    for row in figures(summary).items():
        table.add_row(*row)
    stdout.print(f"{summary['scenario']} with {summary['planner']}, seed {summary['seed']}", soft_wrap=True)
    stdout.print(table)
    if summary["partial"]:
        stdout.print(f"Partial results: {summary['status']} at {summary['end_s']:,.0f} s.", style="bold yellow")
    stdout.print(f"Results are in {folder}", soft_wrap=True)
    if (folder / REPORT_PAGE).exists():
        stdout.print(f"To replay the run, open {folder / REPORT_PAGE}", soft_wrap=True)
