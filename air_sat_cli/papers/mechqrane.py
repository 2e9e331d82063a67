"""Mechqrane 2012: its three experiments, and what it concludes from them."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

from air_sat_cli.papers.budget import Budget
from air_sat_cli.papers.measures import fly_counting_conflicts, solve_once
from air_sat_cli.study.cases import case
from air_sat_cli.study.estimates import estimate, mean, over
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.measuring import Figures
from air_sat_cli.study.outputs import COLUMNS, Column, Output, Table, claim, listed
from air_sat_cli.study.plots import chart
from air_sat_core.planners.mechqrane import Outcome

PLANNERS = BREAKOUT, MAC = "csp-breakout", "csp-mac"
FLAT = {"planner.max_level_offset": 0}

_OUTCOMES = [outcome.value for outcome in Outcome]
_SEARCH = Column("search_ms", "Search, ms", ",.2f")
_OF_THE_SECTOR = (
    Column("conflicts", "Conflicts", ".1f"),
    *(COLUMNS[key] for key in ("turns", "level_changes", "near_misses", "efficiency")),
)


def experiments(budget: Budget) -> list[Experiment[Any]]:
    random_sizes = (10, 30, 60) if budget.quick else (*range(5, 31, 5), 60, 90, 120)
    return [
        _circles(1, "random", random_sizes, budget.seeds(quick=3, full=25), "5 to 30 aircraft, 25 instances"),
        _circles(2, "symmetric", (10, 25, 40) if budget.quick else range(5, 46, 5), 1, "5 to 40 aircraft"),
        _sector(budget.seeds(quick=2, full=10), 10 if budget.quick else 50),
    ]


def _circles(
    table: int, kind: str, sizes: Sequence[int], instances: int, published: str
) -> Experiment[tuple[str, int]]:
    cases = {
        (name, size): case(f"{kind}_circle", name, {"aircraft": size} | FLAT, range(instances), solve_once)
        for size in sizes
        for name in PLANNERS
    }
    method = (
        f"One search at time 0, with turns only: {listed(sizes)} aircraft, {instances} of each size (the paper: "
        f"{published}). Times are CPU time, and are compared with the paper's conclusions."
    )
    present = functools.partial(_present_circles, table, kind, sizes)
    return Experiment(f"Mechqrane 2012: {kind} circles (Table {table})", method, cases, present)


def _present_circles(table: int, kind: str, sizes: Sequence[int], runs: Runs[tuple[str, int]]) -> Iterator[Output]:
    pairs = [pair for size in sizes for pair in zip(runs[BREAKOUT, size], runs[MAC, size], strict=True)]
    breakout_ms, mac_ms = (sum(pair[n]["search_ms"] for pair in pairs if _count(pair) == 2) for n in range(2))
    yield claim(
        "Breakout is faster",
        breakout_ms < mac_ms,
        f"{breakout_ms:,.1f} ms against {mac_ms:,.1f} ms, on what both solve",
    )
    largest = [max((size for size in sizes if _count(runs[name, size])), default=0) for name in PLANNERS]
    solved = [sum(_count(runs[name, size]) for size in sizes) for name in PLANNERS]
    evidence = "Largest: {} against {} aircraft. Solved: {} against {}".format(*largest, *solved)
    yield claim("Breakout solves larger instances", largest[0] > largest[1], evidence)
    name, title = f"mechqrane_table_{table}", f"Table {table}: {kind} circles"
    yield Table(
        name,
        title,
        [
            *(COLUMNS["aircraft"], COLUMNS["planner"]),
            *(Column(outcome, outcome.replace("_", " ").capitalize()) for outcome in _OUTCOMES),
            *(_SEARCH, Column("model_ms", "Model, ms", ",.0f")),
        ],
        [
            (size, planner, *(_count(ones, one) for one in _OUTCOMES), over(ones, "search_ms"), mean(ones, "model_ms"))
            for (planner, size), ones in runs.items()
        ],
    )
    curves = {planner: {size: mean(runs[planner, size], "search_ms") for size in sizes} for planner in PLANNERS}
    yield chart(name, f"Mechqrane's {title}; mean time, solved or not", "Aircraft", {_SEARCH: curves}, scale="log")


def _count(solves: Sequence[Figures], outcome: str = "solved") -> int:
    return sum(solve["outcome"] == outcome for solve in solves)


def _sector(seeds: int, minutes: int) -> Experiment[tuple[str, bool]]:
    cases = {
        (name, refine): case(
            "layered_sector",
            name,
            {"duration_s": 60 * minutes, "planner.refine": refine},
            range(seeds),
            fly_counting_conflicts,
        )
        for refine in (False, True)
        for name in PLANNERS
    }
    method = (
        f"60 aircraft on three levels for {minutes} minutes, on {seeds} seeds (the paper: 50 minutes). The claims "
        "are tested without refinement, which hides the solvers' habits. One holds if the 95% interval of the "
        "difference, seed by seed, lies above 0."
    )
    return Experiment("Mechqrane 2012: three dimensions (Table 3)", method, cases, _present_sector)


def _present_sector(runs: Runs[tuple[str, bool]]) -> Iterator[Output]:
    for text, figure, more, fewer in (
        ("MAC turns more", "turns", MAC, BREAKOUT),
        ("Breakout changes level more", "level_changes", BREAKOUT, MAC),
        ("MAC has more conflicts to solve", "conflicts", MAC, BREAKOUT),
    ):
        gap = estimate(a[figure] - b[figure] for a, b in zip(runs[more, False], runs[fewer, False], strict=True))
        yield claim(text, gap.value > (gap.margin or 0.0), f"The difference is {gap.mean:+.1f} ± {gap.margin:.1f}")
    yield Table(
        "mechqrane_table_3",
        "Table 3: the sector",
        [COLUMNS["planner"], Column("refine", "Refined"), *_OF_THE_SECTOR],
        [(*label, *(over(ones, column.key) for column in _OF_THE_SECTOR)) for label, ones in runs.items()],
    )
