"""The live graph: its deadlines in real time, and its speed in lockstep. Run it on an idle machine."""

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from commands import fly
from skies import full_sky
from tables import heading, row


class Case(NamedTuple):
    aircraft: int
    rate: str
    duration_s: float | None
    """Of a full sky of airliners. None: `drone_crossing` to its end, at 10 steps a second."""


CASES = {"thousand": Case(1_000, "1", 600.0), "drones": Case(50, "1", None), "lockstep": Case(80, "max", 600.0)}


def measure(case: Case, *flags: str) -> int:
    """Print its row, and return how many commands were missed."""
    with tempfile.TemporaryDirectory() as folder:
        scenario: list[object] = ["drone_crossing", f"--set=aircraft={case.aircraft}"]
        if case.duration_s is not None:
            sky, path = full_sky(case.aircraft, case.duration_s), Path(folder, "full_sky.json")
            path.write_text(json.dumps({"version": 1, **sky.model_dump(mode="json", exclude_defaults=True)}))
            scenario = [path]
        summary, cost = fly("launch", *scenario, f"--rate={case.rate}", "--view=none", *flags)
    wall_s, latency, step_s = (
        summary["live"]["wall_s"],
        summary["live"]["latency"],
        summary["settings"].get("step_s", 1),
    )
    row(
        f"{case.aircraft:,} {'drones' if case.duration_s is None else 'airliners'}",
        f"{step_s:g}",
        case.rate,
        f"{summary['end_s']:.0f}",
        f"{cost.wall_s - wall_s:.0f}",
        f"{(summary['end_s'] - step_s) / wall_s:.1f}",
        *(f"{latency[key]:,.0f}" for key in ("median_ms", "p99_ms", "max_ms")),
        f"{summary['commands_missed']:,} of {latency['commands']:,}",
    )
    return int(summary["commands_missed"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"{', '.join(CASES)}, or a number of airliners (default: those three)")
    parser.add_argument("--rate", default="1", help="for a number, as for air-sat launch (default: 1)")
    parser.add_argument("--duration-s", type=float, default=600.0, help="for a number (default: 600)")
    parser.add_argument("--planner", default="satisficing-intent")
    parser.add_argument("--record", action="store_true", help="write a bag, which listens to every aircraft's topics")
    given = parser.parse_args()
    if unknown := [name for name in given.cases if name not in CASES and not name.isdecimal()]:
        parser.error(f"{unknown[0]} is neither a case nor a number")
    cases = [CASES.get(name) or Case(int(name), given.rate, given.duration_s) for name in given.cases or CASES]
    heading(
        *("Aircraft", "Step, s", "Rate", "Duration, s", "Start-up and end, s", "Times real time"),
        *("Median, ms", "99%, ms", "Most, ms", "Commands missed"),
    )
    flags = [f"--planner={given.planner}", *["--record"] * given.record]
    return int(sum(measure(case, *flags) for case in cases) > 0)


if __name__ == "__main__":
    sys.exit(main())
