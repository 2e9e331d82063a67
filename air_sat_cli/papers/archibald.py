"""Archibald 2008: Tables I to III and Fig. 3 to 7."""

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from air_sat_cli.papers import archibald_random
from air_sat_cli.papers.archibald_tables import TABLE_II, TABLE_III
from air_sat_cli.papers.budget import Budget
from air_sat_cli.papers.measures import fly_with_tracks
from air_sat_cli.study.cases import case
from air_sat_cli.study.estimates import estimate, mean, over
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.outputs import COLUMNS, Column, Output, Picture, Table, claim, claim_at_each, listed
from air_sat_cli.study.plots import COLOURS, Curves, chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODELS = _SIMPLIFIED, _FULL = "satisficing-simplified", "satisficing-full"
_NEAR_MISSES, _COLLISIONS, _EFFICIENCY = COLUMNS["near_misses"], COLUMNS["collisions"], COLUMNS["efficiency"]
_TRAIL_S = 90.0


def experiments(budget: Budget) -> list[Experiment[Any]]:
    return [archibald_random.experiment(budget), _choke_point(), _flows(budget), _patterns()]


def _choke_point() -> Experiment[tuple[str, int]]:
    return Experiment(
        "Archibald 2008: the choke point (Table II)",
        "One run of each size, as in the paper, since nothing is random. The paper has only the simplified model.",
        {(model, size): case("choke_point", model, {"aircraft": size}) for model in _MODELS for size in TABLE_II},
        _present_choke_point,
    )


def _present_choke_point(runs: Runs[tuple[str, int]]) -> Iterator[Output]:
    def ours(model: str, figure: str) -> dict[int, Any]:
        return {size: runs[model, size][0][figure] for size in TABLE_II}

    def beside(figure: str) -> Curves:
        theirs = {size: getattr(published, figure) for size, published in TABLE_II.items()}
        return {"paper": theirs} | {model: ours(model, figure) for model in _MODELS}

    yield claim_at_each("There is no collision", {size: not n for size, n in ours(_SIMPLIFIED, "collisions").items()})
    figures = (_NEAR_MISSES._replace(form=","), _COLLISIONS._replace(form=","), _EFFICIENCY._replace(form=".1%"))
    sources = ("published", "{}: paper"), ("simplified", "Simplified"), ("full", "Full")
    yield Table(
        "archibald_table_2",
        "Table II: the choke point",
        [
            COLUMNS["aircraft"],
            *(Column(f"{f.key}_{key}", heading.format(f.heading), f.form) for f in figures for key, heading in sources),
        ],
        [(size, *(curve[size] for f in figures for curve in beside(f.key).values())) for size in TABLE_II],
        in_summary=True,
    )
    panels = {figure: beside(figure.key) for figure in (_NEAR_MISSES, _EFFICIENCY)}
    yield chart("archibald_table_2", "Archibald's Table II: the choke point", "Aircraft", panels)


def _flows(budget: Budget) -> Experiment[int]:
    lengths, hours = ((4, 16, 0), 2) if budget.quick else (tuple(TABLE_III), 24)
    seeds = budget.seeds(quick=2, full=10)
    cases = {
        length: case(
            "perpendicular_flows",
            _SIMPLIFIED,
            {"string_length": length, "duration_s": 3_600 * hours},
            range(seeds if length else 1),
        )
        for length in lengths
    }
    method = (
        f"The simplified model for {hours} hours, in strings of {listed(lengths[:-1])} on {seeds} seeds (the paper: 24 "
        "hours, 10 runs), and once without gaps (length 0), where nothing is random. The paper's counts are of a "
        "day; efficiency and near misses per 100 finished flights compare at any duration."
    )
    return Experiment("Archibald 2008: perpendicular flows (Table III)", method, cases, _present_flows)


def _present_flows(runs: Runs[int]) -> Iterator[Output]:
    rates = {length: estimate(100 * r["near_misses"] / r["arrived"] for r in ones) for length, ones in runs.items()}
    gapped, gapless = rates[4].value, rates[0].value
    yield claim(
        "Gaps make it safer",
        gapped < gapless,
        f"Near misses per 100 flights: {gapped:.2f} in strings of 4, {gapless:.2f} without gaps",
    )
    gapped, gapless = (mean(runs[length], "efficiency") for length in (4, 0))
    yield claim("Gaps make it more efficient", gapped > gapless, f"{gapped:.2%} against {gapless:.2%}")
    figures = Column("arrived", "Flights", ",.0f"), _NEAR_MISSES, _COLLISIONS, _EFFICIENCY._replace(form=".1%")
    yield Table(
        "archibald_table_3",
        "Table III: perpendicular flows",
        [
            Column("string_length", "String"),
            *(column for figure in figures for column in figure.and_published()),
            *Column("near_misses_per_100_flights", "Near misses per 100", ".1f").and_published(),
        ],
        [
            (
                length,
                *(cell for f in figures for cell in (over(runs[length], f.key), getattr(published, f.key))),
                *(rates[length], 100 * published.near_misses / published.arrived),
            )
            for length, published in TABLE_III.items()
            if length in runs
        ],
        in_summary=True,
    )


def _patterns() -> Experiment[int]:
    return Experiment(
        "Archibald 2008: the patterns that emerge (Fig. 6 and 7)",
        "The simplified model. The paper sees a roundabout of several layers at the choke point, and waves in the "
        f"flows. Discs that overlap are a near miss, and trails are {_TRAIL_S:g} s long.",
        {
            6: case("choke_point", _SIMPLIFIED, {"aircraft": 32}, measure=fly_with_tracks),
            7: case("perpendicular_flows", _SIMPLIFIED, {"duration_s": 3_000}, measure=fly_with_tracks),
        },
        _present_patterns,
    )


def _present_patterns(runs: Runs[int]) -> Iterator[Output]:
    for number, title, times_s, grid_nmi, reach_nmi in (
        (6, "32 aircraft at the choke point", (200, 320, 440, 560), 10, 50),
        (7, "perpendicular flows", (900, 1_200, 1_800, 2_990), 25, 100),
    ):
        draw = functools.partial(_draw_snapshots, runs[number][0]["tracks"], times_s, grid_nmi, reach_nmi)
        title = f"Archibald's Fig. {number}: {title}, on a grid of {grid_nmi} nmi"
        yield Picture(f"archibald_fig_{number}", title, draw, (9.0, 9.5))


def _draw_snapshots(
    tracks: dict[str, Any], times_s: Sequence[float], grid_nmi: int, reach_nmi: int, figure: "Figure"
) -> None:
    from matplotlib.patches import Circle

    lines_nmi = range(-reach_nmi, reach_nmi + 1, grid_nmi)
    for number, now_s in enumerate(times_s, start=1):
        axes = figure.add_subplot(2, 2, number, title=f"{now_s:,} s", aspect="equal")
        for time_s, east_nmi, north_nmi in (np.transpose(track) for track in tracks.values()):
            if now_s in time_s:
                trail = (now_s - _TRAIL_S <= time_s) & (time_s <= now_s)
                axes.plot(east_nmi[trail], north_nmi[trail], color=COLOURS[0], linewidth=0.7)
                axes.add_patch(
                    Circle((east_nmi[trail][-1], north_nmi[trail][-1]), 2.5, color=COLOURS[1], alpha=0.5, lw=0)
                )
        axes.set(xticks=lines_nmi, yticks=lines_nmi, xlim=(-reach_nmi, reach_nmi), ylim=(-reach_nmi, reach_nmi))
