"""Krozel 2001: Fig. 6 to 9, and what the paper says of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from air_sat_cli.papers.budget import Budget
from air_sat_cli.papers.measures import fly_counting_alerts
from air_sat_cli.study.cases import case
from air_sat_cli.study.estimates import Estimate, mean, over, ratio
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.outputs import COLUMNS, Claim, Column, Output, Picture, Table, claim, claim_at_each, listed
from air_sat_cli.study.plots import COLOURS, DENSITY, add_legend, chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLANNERS = _MYOPIC, _LOOK_AHEAD, _CENTRALIZED = "myopic", "look-ahead", "centralized"

_ALIKE = 0.05
"""Stabilities that differ by less than this are alike."""


class Point(NamedTuple):
    """The figures of one planner at one density."""

    domino_effect: Estimate
    stability: Estimate
    efficiency: Estimate
    summary_stability: Estimate
    near_misses: Estimate
    near_misses_undisturbed: float


_COLUMNS = _DOMINO_EFFECT, _STABILITY, _EFFICIENCY, *_ = (
    Column("domino_effect", "Domino effect", ".2f"),
    COLUMNS["stability"],
    COLUMNS["efficiency"],
    Column("summary_stability", "Stability, by the summary's count", ".2f"),
    COLUMNS["near_misses"],
    Column("near_misses_undisturbed", "Near misses with none", ".1f"),
)

_Points = dict[int, dict[str, Point]]
"""By the number of aircraft and the planner."""


def experiments(budget: Budget) -> list[Experiment[Any]]:
    sizes, minutes = ((15, 35, 65), 25) if budget.quick else (tuple(range(5, 81, 5)), 50)
    seeds = budget.seeds(quick=2, full=18)
    cases = {
        (name, size): case(
            "waypoint_circle", name, {"aircraft": size, "duration_s": 60 * minutes}, range(seeds), fly_counting_alerts
        )
        for size in sizes
        for name in ("none", *PLANNERS)
    }
    method = (
        f"{minutes} minutes with {listed(sizes)} aircraft, on {seeds} seeds (the paper: 50 minutes, 16 densities, 18 "
        "runs). An alert is each time that a loss comes to be predicted within 8 minutes. Stability is the alerts of "
        "all seeds undisturbed, over those with resolution. The figures are compared with what the paper says of them."
    )
    return [Experiment("Krozel 2001: stability and efficiency (Fig. 6 to 9)", method, cases, _present)]


def _present(runs: Runs[tuple[str, int]]) -> Iterator[Output]:
    points = {size: {name: _point(runs, name, size) for name in PLANNERS} for _, size in runs}
    yield from _claims(points)
    for number, column in enumerate((_DOMINO_EFFECT, _STABILITY, _EFFICIENCY), start=6):
        curves = {name: {n / math.pi: getattr(points[n][name], column.key) for n in points} for name in PLANNERS}
        title = f"Krozel's Fig. {number}: {column.heading.lower()} against traffic density"
        yield chart(f"krozel_fig_{number}", title, DENSITY, {column: curves})
    title = "Krozel's Fig. 9: efficiency drop against domino effect; the numbers are densities"
    yield Picture("krozel_fig_9", title, lambda figure: _draw_composite(points, figure))
    yield Table(
        "krozel_densities",
        "The points of Fig. 6 to 9",
        [*(COLUMNS[key] for key in ("aircraft", "density_per_10000_nmi2", "planner")), *_COLUMNS],
        [(size, size / math.pi, name, *point) for size, each in points.items() for name, point in each.items()],
    )


def _point(runs: Runs[tuple[str, int]], planner: str, size: int) -> Point:
    """Eq. 1 and 2. The summary's efficiency equals eq. 5 to first order."""
    undisturbed, resolved = runs["none", size], runs[planner, size]
    growth = ratio(resolved, undisturbed, "krozel_alerts")
    return Point(
        growth if growth.mean is None else growth._replace(mean=growth.mean - 1.0),
        ratio(undisturbed, resolved, "krozel_alerts"),
        over(resolved, "efficiency"),
        ratio(undisturbed, resolved, "conflict_alerts"),
        over(resolved, "near_misses"),
        mean(undisturbed, "near_misses"),
    )


def _claims(points: _Points) -> Iterator[Claim]:
    def value(figure: str, planner: str, size: int) -> float:
        return getattr(points[size][planner], figure).value

    def ahead(figure: str, leaders: Sequence[str], others: Sequence[str]) -> Callable[[int], bool]:
        return lambda size: all(value(figure, a, size) > value(figure, b, size) for a in leaders for b in others)

    def alike(size: int) -> bool:
        return abs(value("stability", _LOOK_AHEAD, size) - value("stability", _MYOPIC, size)) < _ALIKE

    sparse, dense, onboard = min(points), max(points), (_MYOPIC, _LOOK_AHEAD)
    yield claim(
        "Density lowers the stability and efficiency of all three",
        all(value(f, name, dense) < value(f, name, sparse) for f in ("stability", "efficiency") for name in PLANNERS),
        f"From {sparse} to {dense} aircraft",
    )
    for text, low, high, holds in (
        ("Centralized is the most stable", 0, math.inf, ahead("stability", [_CENTRALIZED], onboard)),
        ("Look-ahead is more stable than myopic", 0, math.inf, ahead("stability", [_LOOK_AHEAD], [_MYOPIC])),
        (f"Up to density 5, those two are within {_ALIKE} in stability", 0, 5, alike),
        ("Up to 12, both are more efficient than centralized", 0, 12, ahead("efficiency", onboard, [_CENTRALIZED])),
        ("Above 14, centralized is the most efficient", 14, math.inf, ahead("efficiency", [_CENTRALIZED], onboard)),
        (
            "Above 16, look-ahead is more efficient than myopic",
            16,
            math.inf,
            ahead("efficiency", [_LOOK_AHEAD], [_MYOPIC]),
        ),
    ):
        yield claim_at_each(text, {size: holds(size) for size in points if low <= size / math.pi <= high})


def _draw_composite(points: _Points, figure: "Figure") -> None:
    axes = figure.add_subplot(xlabel=_DOMINO_EFFECT.heading, ylabel="Efficiency drop, %")
    for name, colour in zip(PLANNERS, COLOURS, strict=False):
        places = {n: (at[name].domino_effect.value, 100 * (1 - at[name].efficiency.value)) for n, at in points.items()}
        axes.plot(*zip(*places.values(), strict=True), "o-", color=colour, markersize=4, label=name)
        for size in list(places)[:: -max(1, len(places) // 4)]:
            text = f"{size / math.pi:.0f}"
            axes.annotate(text, places[size], (-4, 4), textcoords="offset points", color=colour, ha="right")
    add_legend(figure)
