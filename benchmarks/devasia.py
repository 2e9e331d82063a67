"""The size of `decoupled-crossing`, and whether it keeps its promises. For docs/validation/devasia.md."""

import argparse
import csv
import math
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from air_sat_core import prepare, run
from air_sat_core.common.units import NMI
from air_sat_core.planners.devasia.airways import Airway, lay_out
from air_sat_core.simulation.preparation import Setup
from tables import Summary, heading, mean, row

FLOWS, GRID = "perpendicular_flows", "route_grid"
_EXIT_TOLERANCE_S = 0.15
"""`flights.csv` has delays to a tenth of a second."""


class Case(NamedTuple):
    scenario: str
    settings: dict[str, object]
    seeds: int = 1

    def setup(self, seed: int = 0) -> Setup:
        return prepare(self.scenario, "decoupled-crossing", settings=self.settings, seed=seed)

    def __str__(self) -> str:
        return " ".join(f"{key}={value}" for key, value in self.settings.items() if key != "duration_s")


def first_airway(setup: Setup) -> Airway:
    return lay_out(setup.planner.settings, setup.rules)[0]


def sizes() -> None:
    heading("Settings", "Turn φ", "Designed separation", "Before", "After", "Disc r_B", "Delay bound", "T_max")
    changes: dict[str, tuple[float, ...]] = {
        "angle_deg": (60, 15),
        "max_turn_rate_deg_s": (3, 1),
        "spacing_s": (39, 50, 120),
        "planner.max_turn_deg": (25,),
        "planner.speed_error_kt": (0.1,),
    }
    for case in [Case(FLOWS, {}), *(Case(FLOWS, {key: value}) for key in changes for value in changes[key])]:
        airway = first_airway(case.setup())
        (passage,), design = airway.passages, airway.design
        row(
            f"`{case}`" if case.settings else "Defaults",
            f"{math.degrees(design.turn_rad):.1f}°",
            f"{design.separation_m / NMI:.2f}",
            *(f"{length_m / NMI:.0f}" for length_m in (passage.reach_m, passage.exit_m, passage.disc_m)),
            *(f"{time_s:,.0f} s" for time_s in (passage.max_delay_s, passage.max_transit_s)),
        )


def cases(seeds: int) -> Iterator[Case]:
    hours: dict[str, object] = {"duration_s": 2 * 3600}
    yield Case(FLOWS, {})
    for length in (1, 4, 16):
        yield Case(FLOWS, hours | {"string_length": length}, seeds if length > 1 else 1)
    for change in ({"angle_deg": 60}, {"angle_deg": 120}, {"max_turn_rate_deg_s": 1}):
        yield Case(FLOWS, hours | change)
        yield Case(FLOWS, hours | change | {"string_length": 4}, seeds)
    yield Case(GRID, hours, seeds)
    yield Case(GRID, hours | {"arrivals": "regular"})
    for angle_deg in (60, 120):
        yield Case(GRID, hours | {"angle_deg": angle_deg}, seeds)


def fly(setup: Setup, checker: str | None) -> Summary:
    """The summary, with the greatest delay and the least time between two exits from a route."""
    with tempfile.TemporaryDirectory() as folder:
        summary = run(setup, folder, tracks=checker is not None)
        if checker:
            subprocess.run([*shlex.split(checker), folder], stdout=sys.stderr, check=True)
        with Path(folder, "flights.csv").open(encoding="utf-8") as file:
            arrived = [flight for flight in csv.DictReader(file) if flight["outcome"] == "arrived"]
    exits_s = defaultdict(list)  # Less the route's planned time, and in order of entry: overtaking shows as negative.
    for flight in sorted(arrived, key=lambda flight: float(flight["start_s"])):
        route = flight["destination_east_nmi"], flight["destination_north_nmi"]
        exits_s[route].append(float(flight["start_s"]) + float(flight["added_delay_s"]))
    return summary | {
        "max_delay_s": max(float(flight["added_delay_s"]) for flight in arrived),
        "min_exit_gap_s": min(later - sooner for times_s in exits_s.values() for sooner, later in pairwise(times_s)),
    }


def flights(seeds: range, checker: str | None) -> bool:
    """Print a table, and tell whether separation, exit spacing and the bound on delay all held."""
    heading("Scenario", "Runs", "Flights", "Near misses", "Closest", "Exit gap", "Delay", "Bound", "Efficiency")
    held = True
    for case in cases(len(seeds)):
        results = [fly(case.setup(seed), checker) for seed in seeds[: case.seeds]]
        near_misses, entered = (sum(result[key] for result in results) for key in ("near_misses", "flights"))
        closest_nmi, gap_s = (
            min(result[key] for result in results) for key in ("min_separation_nmi", "min_exit_gap_s")
        )
        delay_s, airway = max(result["max_delay_s"] for result in results), first_airway(case.setup())
        row(
            f"`{f'{case.scenario} {case}'.strip()}`",
            len(results),
            f"{entered:,}",
            near_misses,
            f"{closest_nmi:.2f}",
            *(f"{time_s:.1f}" for time_s in (gap_s, delay_s, airway.max_delay_s)),
            f"{mean(results, 'efficiency'):.1%}",
        )
        held &= not near_misses and gap_s > airway.design.slot_s - _EXIT_TOLERANCE_S and delay_s <= airway.max_delay_s
    return held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="for each case that has random traffic")
    parser.add_argument("--check", metavar="COMMAND", help="is given each result folder, and must succeed")
    given = parser.parse_args()
    sizes()
    return 0 if flights(range(given.seeds), given.check) else 1


if __name__ == "__main__":
    sys.exit(main())
