"""Every planner that is installed, on every built-in scenario of the papers' world."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from air_sat_cli.papers.budget import Budget
from air_sat_cli.study.cases import Case, case
from air_sat_cli.study.estimates import Estimate, estimate
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.measuring import Figures
from air_sat_cli.study.outputs import COLUMNS, Column, Output, Picture, Table
from air_sat_cli.study.plots import shortened
from air_sat_core.common.errors import InputError
from air_sat_core.planners.registry import planner_names
from air_sat_core.results.figures import counted
from air_sat_core.scenario.loading import built_in_scenarios, load_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Entry = tuple[str, str]
"""A scenario and a planner."""

_NEAR_MISSES = Column("near_misses_per_100_flights", "Near misses", ",.2f")
_COLLISIONS = Column("collisions_per_100_flights", "Collisions", ",.2f")
_LOST = Column("timed_out_per_100_flights", "Timed out", ",.1f")
_EFFICIENCY, _STABILITY = COLUMNS["efficiency"], COLUMNS["stability"]
_DIRECTNESS = COLUMNS["distance_efficiency"]
_UNFAIRNESS = COLUMNS["efficiency_sd"]._replace(heading="Unfairness")
_COST = Column("cpu_per_step_ms", "ms a step", ",.2f")
_FIGURES: dict[Column, Callable[[Figures], float | None]] = {
    _NEAR_MISSES: lambda run: 100 * run["near_misses"] / run["flights"],
    _COLLISIONS: lambda run: 100 * run["collisions"] / run["flights"],
    _LOST: lambda run: 100 * run["timed_out"] / run["flights"],
    _EFFICIENCY: lambda run: run["efficiency"],
    _DIRECTNESS: lambda run: run["distance_efficiency"],
    _UNFAIRNESS: lambda run: run["efficiency_sd"],
    _STABILITY: lambda run: run["stability"],
    _COST: lambda run: 1e3 * run["cpu_s"] / run["end_s"],
}

_Scores = Mapping[_Entry, Mapping[Column, Estimate]]


def experiments(budget: Budget) -> list[Experiment[Any]]:
    seeds, minutes = budget.seeds(quick=1, full=5), 5 if budget.quick else 30
    scenarios, planners = league_scenarios(), planner_names()
    cases: dict[_Entry, Case] = {}
    refusals: dict[_Entry, str] = {}
    for scenario in scenarios:
        settings = _shortened(scenario, 60.0 * minutes)
        traffic = load_scenario(scenario, settings).scenario
        is_random = traffic.schedule(0) != traffic.schedule(1)
        for planner in planners:
            try:
                cases[scenario, planner] = case(scenario, planner, settings, range(seeds if is_random else 1))
            except InputError as error:
                refusals[scenario, planner] = str(error)
    method = (
        f"{len(planners)} planners on {len(scenarios)} scenarios, with default settings. Where flights keep entering, "
        f"they do so for only {minutes} minutes, and all then fly to their ends. Random traffic flies on "
        f"{counted(seeds, 'seed')}. Near misses, collisions and flights that timed out are per 100 flights. "
        "Efficiency is of time, and then by distance, since speeding up hides a detour. Unfairness is the deviation "
        "of the first. A step is the whole of one simulated second, in CPU time. The standings are means over the "
        "scenarios, safest first; a planner that did not fly them all is not ranked."
    )
    present = functools.partial(_present, scenarios, planners, cases, refusals)
    return [Experiment("The league", method, cases, present, needs_every_run=False)]


def league_scenarios() -> list[str]:
    """In the others, the papers' planners would be refused, or scored on what they cannot know."""
    return [name for name in built_in_scenarios() if not load_scenario(name).scenario.features()]


def _shortened(scenario: str, duration_s: float) -> dict[str, object]:
    """Were the run cut off, the flights that a planner delays most would be left out of its efficiency."""
    own = load_scenario(scenario).scenario.model_dump(include={"duration_s", "finish_flights"})
    return {"duration_s": min(own["duration_s"], duration_s), "finish_flights": True} if len(own) == 2 else {}


def _present(
    scenarios: Sequence[str],
    planners: Sequence[str],
    cases: Mapping[_Entry, Case],
    refusals: Mapping[_Entry, str],
    runs: Runs[_Entry],
) -> Iterator[Output]:
    scores = {
        entry: {column: estimate(map(figure, ones)) for column, figure in _FIGURES.items()}
        for entry, ones in runs.items()
        if len(ones) == len(cases[entry].seeds)
    }

    def status(entry: _Entry) -> str:
        return "refused" if entry in refusals else "complete" if entry in scores else "incomplete"

    standings = _standings(scenarios, planners, scores)
    ranked = [row[1] for row in standings.rows]
    yield standings
    draw = functools.partial(_draw, scenarios, ranked, scores, status)
    size_in = (3.0 + 1.3 * len(planners), 5.0 + 0.75 * len(scenarios))
    yield Picture("league", "Every planner on every scenario; in each row, darker is worse", draw, size_in)
    yield Table(
        "league",
        "Every planner on every scenario",
        [COLUMNS["scenario"], COLUMNS["planner"], Column("status", "Status"), *_FIGURES, Column("reason", "Reason")],
        [
            (*entry, status(entry), *map(scores.get(entry, {}).get, _FIGURES), refusals.get(entry))
            for entry in ((scenario, planner) for scenario in scenarios for planner in ranked)
        ],
    )


def _standings(scenarios: Sequence[str], planners: Sequence[str], scores: _Scores) -> Table:
    flown = {planner: [scores[s, planner] for s in scenarios if (s, planner) in scores] for planner in planners}
    means = {name: {c: estimate(one[c].mean for one in ones).mean for c in _FIGURES} for name, ones in flown.items()}

    def merit(planner: str) -> tuple[float, ...]:
        mean = {column: value or 0.0 for column, value in means[planner].items()}
        return -len(flown[planner]), mean[_NEAR_MISSES], mean[_LOST], -min(mean[_EFFICIENCY], mean[_DIRECTNESS])

    return Table(
        "league_standings",
        "Standings",
        [Column("rank", "Rank"), COLUMNS["planner"], Column("scenarios", "Flew"), *_FIGURES],
        [
            (rank if len(flown[name]) == len(scenarios) else None, name, len(flown[name]), *means[name].values())
            for rank, name in enumerate(sorted(planners, key=merit), start=1)
        ],
        in_summary=True,
    )


def _draw(
    scenarios: Sequence[str],
    planners: Sequence[str],
    scores: _Scores,
    status: Callable[[_Entry], str],
    figure: "Figure",
) -> None:
    titles = {_NEAR_MISSES: "Near misses per 100 flights", _DIRECTNESS: "Efficiency by distance"}
    for number, column in enumerate((_NEAR_MISSES, _UNFAIRNESS, _EFFICIENCY, _DIRECTNESS, _STABILITY, _COST), start=1):
        axes = figure.add_subplot(3, 2, number, title=titles.get(column, column.heading))
        values = np.array(
            [[scores[s, p][column].value if (s, p) in scores else math.nan for p in planners] for s in scenarios]
        )
        badness = np.round(-values if column in (_EFFICIENCY, _DIRECTNESS, _STABILITY) else values, 9)
        badness -= np.fmin.reduce(badness, axis=1, keepdims=True)
        shades = np.sqrt(badness / np.maximum(np.fmax.reduce(badness, axis=1, keepdims=True), 1e-9))
        axes.imshow(shades, cmap="Oranges", vmin=-0.05, vmax=1.6, aspect="auto")
        for (row, place), value in np.ndenumerate(values):
            entry = scenarios[row], planners[place]
            text = (column.text(scores[entry][column].mean) or "no value") if entry in scores else status(entry)
            axes.text(place, row, text, ha="center", va="center", fontsize=6 if math.isnan(value) else 8)
        axes.set_xticks(range(len(planners)), map(shortened, planners), rotation=30, ha="right")
        axes.set_yticks(range(len(scenarios)), scenarios)
        axes.grid(False)
        axes.label_outer()
