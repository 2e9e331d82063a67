"""How a batch run grows with its aircraft and its length, and how soon the command starts. Needs an idle machine."""

import argparse
import os
import re
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

from air_sat_core import Setup, run
from air_sat_core.model.state import reports_of
from air_sat_core.radio.radio import Radio
from air_sat_core.simulation.world import World
from commands import air_sat, fly
from skies import flown_by, full_sky, side_by_side, with_weather_and_fences
from steps import means_in_turn, step_times_s
from tables import heading, row

PLANNERS = ("satisficing-simplified", "satisficing-full", "satisficing-intent")
_SIZES = {
    "1,000": (1_000, 1),
    "10,000 in ten such circles": (1_000, 10),
    "10,000 in one larger circle": (10_000, 1),
    "50,000 in five of those": (10_000, 5),
}
_STARTS = 7
_FLOWN_S, _FIRST_TURNS_S = 150.0, 100
"""The first steps are not timed: in them, every aircraft meets its conflicts at once."""


def _peak_mb(planner: str, count: int, copies: int) -> float:
    """Of this process alone; getrusage would count the one that started it."""
    run(flown_by(planner, side_by_side(count, copies, 5.0)))
    return int(re.findall(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def _neighbours(setup: Setup) -> float:
    """How many an aircraft hears at the start, on average."""
    states = World(setup).states
    return len(Radio(setup.scenario.link, setup.seed).relay(0.0, reports_of(states), states).heard) / len(states)


def aircraft(planners: list[str]) -> bool:
    """A larger circle has less edge, so its aircraft hear more neighbours. Copies have just the same density."""
    skies = [side_by_side(*size, _FLOWN_S) for size in _SIZES.values()]
    heading("Planner", "Aircraft", "Neighbours heard", "A step, ms", "Times the first", "Memory, MB")
    is_met = True
    for planner in planners:
        setups = [flown_by(planner, sky) for sky in skies]
        steps_s = means_in_turn([islice(step_times_s(setup), _FIRST_TURNS_S, None) for setup in setups])
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # Each size needs more than the one before.
            peaks_mb = [fresh.submit(_peak_mb, planner, *size).result() for size in _SIZES.values()]
        for name, setup, step_s, peak_mb in zip(_SIZES, setups, steps_s, peaks_mb, strict=True):
            times = f"{step_s * 1e3:.3g}", f"{step_s / steps_s[0]:.1f}"
            row(f"`{planner}`", name, f"{_neighbours(setup):.1f}", *times, f"{peak_mb:,.0f}")
        is_met &= steps_s[2] <= 11.5 * steps_s[0] and steps_s[3] <= 5.5 * steps_s[2] and peaks_mb[3] < 2_000
    return is_met


def features() -> bool:
    """What the default planner's other manoeuvres, wind and fences add to a step."""
    heading("Aircraft", "Heading alone, ms", "All manoeuvres", "With wind and ten fences too")
    is_met, everything = True, {"planner.manoeuvres": "all"}
    for count in (80, 1_000):
        sky = full_sky(count, 600.0)
        cases = ((sky, None), (sky, everything), (with_weather_and_fences(sky, count), everything))
        runs = [islice(step_times_s(flown_by(PLANNERS[-1], *case)), _FIRST_TURNS_S, None) for case in cases]
        plain_s, *others_s = means_in_turn(runs)
        row(f"{count:,}", f"{plain_s * 1e3:.3g}", *(f"{step_s / plain_s:.1f} times" for step_s in others_s))
        is_met &= others_s[-1] <= 2.0 * plain_s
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
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        first_s = fly("run", "two_aircraft")[1].wall_s
    row("The same, once, with no kernel compiled", f"{first_s:.0f}", 20)
    return help_s < 0.5 and run_s < 2.0 and first_s <= 20.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["aircraft", "features", "day", "start"])
    parser.add_argument("--planner", action="append", help="for the first table; may be repeated")
    given = parser.parse_args()
    tables = {
        "aircraft": lambda: aircraft(given.planner or list(PLANNERS)),
        "features": features,
        "day": day,
        "start": start,
    }
    return int(not tables[given.table]())


if __name__ == "__main__":
    sys.exit(main())
