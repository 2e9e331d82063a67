"""The three experiments of Mechqrane 2012, and its claims. Prints the tables of docs/mechqrane.md."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from air_sat_core import prepare, run
from air_sat_core.command import pack
from air_sat_core.planners.calling import ask_ground
from air_sat_core.planners.mechqrane import Outcome
from air_sat_core.planners.mechqrane.manoeuvres import nominal_plans
from air_sat_core.world import World
from mechqrane_pairs import pair_table
from tables import Summary, heading, mean, row

PLANNERS = BREAKOUT, MAC = "csp-breakout", "csp-mac"
FLAT = {"planner.max_level_offset": 0}


class Solve(NamedTuple):
    """Times are CPU time."""

    outcome: Outcome
    search_s: float
    model_s: float
    """For the trajectories and the tables, which are the same for both solvers."""


Solves = dict[int, dict[str, list[Solve]]]
"""By number of aircraft and planner."""


def solve_once(scenario: str, planner: str, aircraft: int, seed: int = 0, **settings: float) -> Solve:
    """The paper's 2-D experiment: one search at time 0, with every turn open to every aircraft."""
    overrides = FLAT | {"aircraft": aircraft} | {f"planner.{key}": value for key, value in settings.items()}
    setup = prepare(scenario, planner, settings=overrides, seed=seed)
    setup.planner.build(setup.rules).warm_up()
    ground, states = setup.planner.build(setup.rules), World(setup).states
    began_s = time.process_time()
    problem = ground.model.formulate(ground.model.survey(states, nominal_plans(aircraft)), np.ones(aircraft, np.bool_))
    built_s = time.process_time()
    outcome = ground.solve(problem.network).outcome
    return Solve(outcome, time.process_time() - built_s, built_s - began_s)


def snapshots(scenario: str, sizes: Iterable[int], instances: int) -> Solves:
    return {
        size: {name: [solve_once(scenario, name, size, seed) for seed in range(instances)] for name in PLANNERS}
        for size in sizes
    }


def fly_sector(planner: str, seed: int, *, refine: bool, duration_s: float = 3_000.0) -> Summary:
    """The paper's 3-D experiment: a run's summary, with the planner's own count of `conflicts`."""
    settings = {"duration_s": duration_s, "planner.refine": refine}
    setup = prepare("layered_sector", planner, settings=settings, seed=seed)
    world, ground = World(setup), setup.planner.build(setup.rules)
    while not world.is_over:
        orders, alerts, _ = pack(world.states["address"].tolist(), ask_ground(ground, world.states))
        world.note_alerts(alerts)
        world.step(orders, world.accept(orders))
    return world.close("complete", {"conflicts": ground.conflicts})


def count(solves: Iterable[Solve], outcome: Outcome = Outcome.SOLVED) -> int:
    return sum(solve.outcome is outcome for solve in solves)


def search_times_s(solves: Solves) -> tuple[float, float]:
    """Breakout's and MAC's total, over the instances that both solve."""
    pairs = [pair for by_name in solves.values() for pair in zip(by_name[BREAKOUT], by_name[MAC], strict=True)]
    both = [pair for pair in pairs if count(pair) == 2]
    return sum(first.search_s for first, _ in both), sum(second.search_s for _, second in both)


def largest_solved(solves: Solves, planner: str) -> int:
    return max((size for size, by_name in solves.items() if count(by_name[planner])), default=0)


def claim(text: str, holds: bool, figure: str) -> None:
    print(f"\n{text}: {'holds' if holds else 'does not hold'}. {figure}.", flush=True)


def snapshot_table(scenario: str, sizes: Iterable[int], instances: int) -> None:
    solves = snapshots(scenario, sizes, instances)
    columns = (
        f"{name}: {what}" for name in ("Breakout", "MAC") for what in ("solved, infeasible, out of budget", "ms")
    )
    heading(f"`{scenario}`", "Model, ms", *columns)
    for size, by_name in solves.items():
        cells = []
        for ones in by_name.values():
            cells += [", ".join(str(count(ones, outcome)) for outcome in Outcome)]
            cells += [f"{1e3 * statistics.fmean(one.search_s for one in ones):.2f}"]
        row(size, f"{1e3 * statistics.fmean(one.model_s for one in by_name[MAC]):.0f}", *cells)
    breakout_s, mac_s = search_times_s(solves)
    claim("Breakout is faster", breakout_s < mac_s, f"{1e3 * breakout_s:.0f} ms against {1e3 * mac_s:.0f} ms")
    largest = [largest_solved(solves, name) for name in PLANNERS]
    solved = [sum(count(by_name[name]) for by_name in solves.values()) for name in PLANNERS]
    figure = f"Largest: {largest[0]} against {largest[1]}. Solved: {solved[0]} against {solved[1]}"
    claim("Breakout solves larger instances", largest[0] > largest[1], figure)


def sector_table(seeds: int, duration_s: float) -> None:
    keys = "conflicts", "turns", "level_changes", "near_misses", "near_misses_at_entry"
    for refine in (False, True):
        heading(f"`refine={str(refine).lower()}`", *(f"`{key}`" for key in keys), "`efficiency`")
        runs = {
            n: [fly_sector(n, seed, refine=refine, duration_s=duration_s) for seed in range(seeds)] for n in PLANNERS
        }
        for name, ones in runs.items():
            row(name, *(f"{mean(ones, key):.1f}" for key in keys), f"{mean(ones, 'efficiency'):.2%}")
        for text, key, more, fewer in (
            ("MAC turns more", "turns", MAC, BREAKOUT),
            ("Breakout changes level more", "level_changes", BREAKOUT, MAC),
            ("MAC has more conflicts to solve", "conflicts", MAC, BREAKOUT),
        ):
            gaps = [one[key] - other[key] for one, other in zip(runs[more], runs[fewer], strict=True)]
            gap, error = statistics.fmean(gaps), statistics.stdev(gaps) / len(gaps) ** 0.5
            claim(text, gap > 2.0 * error, f"The difference is {gap:+.1f}, with a standard error of {error:.1f}")


def uncertainty_table(sizes: Sequence[int]) -> None:
    heading("Speed uncertainty", "Largest circle that breakout solves", "MAC on the next")
    for share in (0.0, 0.0025, 0.005, 0.01, 0.02, 0.05):
        solved, proof = 0, ""
        for size in sizes:
            if not count([solve_once("symmetric_circle", BREAKOUT, size, speed_uncertainty=share)]):
                proof = solve_once("symmetric_circle", MAC, size, speed_uncertainty=share).outcome.value
                break
            solved = size
        row(f"{share:.2%}", solved, proof)


def pair_tables(angles_deg: Sequence[int]) -> None:
    pair_table(PLANNERS, angles_deg, {})
    pair_table(PLANNERS, [angle for angle in angles_deg if angle <= 15], FLAT)


def traffic_table(seeds: Sequence[int], duration_s: float) -> None:
    heading("Random flights, 35", "Near misses", "Not arrived", "Turns", "Level changes", "Efficiency")
    for name, more in (("none", {}), *((name, more) for more in ({}, FLAT) for name in PLANNERS)):
        settings = {"aircraft": 35, "duration_s": duration_s, "finish_flights": True, **more}
        runs = [run(prepare("random_flights", name, settings=settings, seed=seed)) for seed in seeds]
        totals = (sum(one[key] for one in runs) for key in ("near_misses", "timed_out", "turns", "level_changes"))
        row(name + ", turns only" * bool(more), *totals, f"{mean(runs, 'efficiency'):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer, smaller and shorter runs")
    parser.add_argument("--only", choices=("random", "symmetric", "sector", "uncertainty", "pairs", "traffic"))
    given = parser.parse_args()
    quick = given.quick
    random_sizes = (10, 30) if quick else (*range(5, 31, 5), 60, 90, 120)
    tables: dict[str, Callable[[], None]] = {
        "random": lambda: snapshot_table("random_circle", random_sizes, 3 if quick else 25),
        "symmetric": lambda: snapshot_table("symmetric_circle", (10, 25, 40) if quick else range(5, 46, 5), 1),
        "sector": lambda: sector_table(*((2, 600.0) if quick else (10, 3_000.0))),
        "uncertainty": lambda: uncertainty_table((10, 20) if quick else range(5, 46, 5)),
        "pairs": lambda: pair_tables((10, 45, 180) if quick else range(5, 181, 5)),
        "traffic": lambda: traffic_table(*(((0,), 600.0) if quick else (range(5), 3_000.0))),
    }
    for name, table in tables.items():
        if given.only in (None, name):
            table()


if __name__ == "__main__":
    main()
