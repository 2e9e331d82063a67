"""How a batch run grows with its aircraft and its length, and how soon the command starts. Needs an idle machine."""

import argparse
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from air_sat_core import run
from commands import air_sat, fly
from steps import at_one_density, means_in_turn, step_times_s
from tables import heading, row

PLANNERS = ("satisficing-simplified", "satisficing-full", "satisficing-intent")
_STARTS = 7


def _peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def _costs(planner: str) -> tuple[list[float], list[float]]:
    """A step's time in seconds and the most resident memory in MB, with few aircraft and with many."""
    few, many = (at_one_density(count, planner, 300.0) for count in (1_000, 10_000))
    run(few)
    few_mb = _peak_mb()
    return means_in_turn([step_times_s(few), step_times_s(many)]), [few_mb, _peak_mb()]


def aircraft(planners: list[str]) -> bool:
    """The second memory includes a run of 1,000, which goes on beside that of 10,000."""
    heading("Planner", "1,000: a step, ms", "10,000", "Ratio", "1,000: memory, MB", "10,000", "Ratio")
    is_met = True
    for planner in planners:
        fly("run", "two_aircraft", f"--planner={planner}")  # Compiling would count as memory.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            (few_s, many_s), (few_mb, many_mb) = fresh.submit(_costs, planner).result()
        times = (f"{value:.3g}" for value in (few_s * 1e3, many_s * 1e3, many_s / few_s))
        row(f"`{planner}`", *times, f"{few_mb:.0f}", f"{many_mb:.0f}", f"{many_mb / few_mb:.1f}")
        is_met &= many_s <= 12 * few_s and many_mb <= min(12 * few_mb, 1_000)
    return is_met


def day() -> bool:
    heading("Hours of `perpendicular_flows`, with tracks and report", "Time, s", "Memory, MB")
    fly("run", "two_aircraft")
    peaks_mb = []
    for hours in (2.4, 24):
        _, cost = fly("run", "perpendicular_flows", f"--set=duration_s={hours * 3_600:.0f}")
        row(hours, f"{cost.wall_s:.0f}", f"{cost.peak_mb:.0f}")
        peaks_mb.append(cost.peak_mb)
    return peaks_mb[1] <= 1.2 * peaks_mb[0]


def start() -> bool:
    heading("Command", f"Median of {_STARTS}, s", "Target, s")
    help_s = statistics.median(air_sat("--help").wall_s for _ in range(_STARTS))
    run_s = statistics.median(fly("run", "two_aircraft")[1].wall_s for _ in range(_STARTS))
    row("`air-sat --help`", f"{help_s:.2f}", 0.5)
    row("`air-sat run two_aircraft`", f"{run_s:.2f}", 2)
    return help_s < 0.5 and run_s < 2.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["aircraft", "day", "start"])
    parser.add_argument("--planner", action="append", help="for the first table; may be repeated")
    given = parser.parse_args()
    tables = {"aircraft": lambda: aircraft(given.planner or list(PLANNERS)), "day": day, "start": start}
    return int(not tables[given.table]())


if __name__ == "__main__":
    sys.exit(main())
