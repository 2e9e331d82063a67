"""How a batch run grows with its aircraft and its length, and how soon the command starts. Needs an idle machine."""

import argparse
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

from air_sat_core import Setup, run
from air_sat_core.model.state import reports_of
from air_sat_core.radio.radio import Radio
from air_sat_core.simulation.world import World
from commands import air_sat, fly
from skies import flown_by, full_sky, side_by_side
from steps import means_in_turn, step_times_s
from tables import heading, row

PLANNERS = ("satisficing-simplified", "satisficing-full", "satisficing-intent")
_STARTS = 7
_FLOWN_S, _FIRST_TURNS_S = 200.0, 100
"""The first steps are not timed: in them, every aircraft meets its conflicts at once."""


def _peak_mb(planner: str, count: int) -> float:
    """Of this process alone; getrusage would count the one that started it."""
    run(flown_by(planner, full_sky(count, 30.0)))
    return int(re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def _neighbours(setup: Setup) -> float:
    """How many an aircraft hears at the start, on average."""
    states = World(setup).states
    return len(Radio(setup.scenario.link, setup.seed).relay(0.0, reports_of(states), states).heard) / len(states)


def aircraft(planners: list[str]) -> bool:
    """A larger circle has less edge, so its aircraft hear more neighbours. Ten copies have just the same density."""
    skies = {
        "1,000": full_sky(1_000, _FLOWN_S),
        "10,000 in ten such circles": side_by_side(1_000, 10, _FLOWN_S),
        "10,000 in one larger circle": full_sky(10_000, _FLOWN_S),
    }
    heading("Planner", "Aircraft", "Neighbours heard", "A step, ms", "Times the first", "Memory, MB")
    is_met = True
    for planner in planners:
        setups = [flown_by(planner, sky) for sky in skies.values()]
        steps_s = means_in_turn([islice(step_times_s(setup), _FIRST_TURNS_S, None) for setup in setups])
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            few_mb, many_mb = fresh.map(_peak_mb, [planner] * 2, (1_000, 10_000))
        memories = (f"{few_mb:.0f}", "", f"{many_mb:.0f}")
        for name, setup, step_s, memory in zip(skies, setups, steps_s, memories, strict=True):
            times = f"{step_s * 1e3:.3g}", f"{step_s / steps_s[0]:.1f}"
            row(f"`{planner}`", name, f"{_neighbours(setup):.1f}", *times, memory)
        is_met &= max(steps_s) <= 12 * steps_s[0] and many_mb <= min(12 * few_mb, 1_000)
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
