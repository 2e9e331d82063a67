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

# Markup is off, so that users' text stays text.
stdout = Console(markup=False, highlight=False, emoji=False)
stderr = Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str, style: str | None = None) -> None:
    stderr.print(text, style=style, soft_wrap=True)


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float, float, str], None]]:
    """Yields a function of the simulated time, its expected end and a remark. It draws on a terminal only."""
    columns = (
        TextColumn("{task.completed:,.0f} s"),
        BarColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=stderr, transient=True, disable=not stderr.is_terminal) as progress:
        task = progress.add_task("starting (a first run compiles for about a minute)", total=None)
        yield lambda time_s, end_s, remark: progress.update(
            task, completed=time_s, total=max(end_s, time_s + 1), description=remark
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
    for row in _rows(summary):
        table.add_row(*row)
    stdout.print(f"{summary['scenario']} with {summary['planner']}, seed {summary['seed']}", soft_wrap=True)
    stdout.print(table)
    if summary["partial"]:
        stdout.print(f"Partial results: {summary['status']} at {summary['end_s']:,.0f} s.", style="bold yellow")
    stdout.print(f"Results are in {folder}", soft_wrap=True)


def _rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    def figure(key: str, form: str) -> str:
        return "not measured" if summary[key] is None else form.format(summary[key])

    def counts(values: Mapping[str, int]) -> str:
        return ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in values.items() if count)

    ends = {name: summary[name] for name in ("arrived", "timed_out", "removed")} | {
        "still_airborne": summary["airborne"]
    }
    at_entry = f" (and {summary['near_misses_at_entry']:,} at entry)" if summary["near_misses_at_entry"] else ""
    spread = f" (deviation {summary['efficiency_sd']:.2%})" if summary["efficiency_sd"] is not None else ""
    yield "Measured", f"{summary['measured_from_s']:,.0f} to {summary['end_s']:,.0f} s"
    yield "Flights", f"{summary['flights']:,}: {counts(ends)}"
    yield "Near misses", f"{summary['near_misses']:,}{at_entry}"
    yield "Collisions", f"{summary['collisions']:,}"
    yield "Closest pass", figure("min_separation_nmi", "{:.2f} nmi")
    yield "Efficiency", figure("efficiency", "{:.2%}") + spread
    yield "Stability", figure("stability", "{:.2f}")
    troubles = {
        "Planner alerts": counts(summary["planner_alerts"]),
        "Commands missed": f"{summary['commands_missed']:,}" if summary["commands_missed"] else "",
        "Commands refused": counts(summary["commands_refused"]),
        "Processes lost": ", ".join(summary.get("live", {}).get("processes_lost", ())),
    }
    yield from ((name, text) for name, text in troubles.items() if text)
