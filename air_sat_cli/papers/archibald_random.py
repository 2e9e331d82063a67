"""Archibald 2008, section VII-A: random flights."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from air_sat_cli.papers.archibald_tables import TABLE_I
from air_sat_cli.papers.budget import Budget
from air_sat_cli.study.cases import case
from air_sat_cli.study.estimates import mean, over
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.outputs import COLUMNS, Claim, Column, Output, Table, claim, claim_at_each, listed
from air_sat_cli.study.plots import DENSITY, chart
from air_sat_core.results.figures import counted


class Curve(NamedTuple):
    planner: str
    noncompliant_share: float = 0.0

    def __str__(self) -> str:
        return self.planner + f", {self.noncompliant_share:.0%} noncompliant" * bool(self.noncompliant_share)


_MODELS = _FULL, _SIMPLIFIED = Curve("satisficing-full"), Curve("satisficing-simplified")
_DEFIED = tuple(model._replace(noncompliant_share=0.1) for model in _MODELS)
_OF_TABLE_I = (*_MODELS, *_DEFIED)
_KROZELS = _CENTRALIZED, _LOOK_AHEAD = Curve("centralized"), Curve("look-ahead")
_SIGNIFICANT = 0.01
"""The least change of efficiency that the paper calls so."""

_Runs = Runs[tuple[Curve, int]]


def experiment(budget: Budget) -> Experiment[tuple[Curve, int]]:
    sizes, seeds = (25, 50, 80) if budget.quick else tuple(TABLE_I), budget.seeds(quick=2, full=20)
    # The paper flew neither of Krozel's planners, but took their curves from his.
    their_sizes, their_seeds = (25, 50) if budget.quick else (20, 40, 60, 80), budget.seeds(quick=1, full=5)
    plan = [(curve, sizes, seeds) for curve in _OF_TABLE_I] + [(curve, their_sizes, their_seeds) for curve in _KROZELS]
    cases = {
        (curve, size): case(
            "random_flights",
            curve.planner,
            {"aircraft": size, "noncompliant_share": curve.noncompliant_share},
            range(n),
        )
        for curve, each_size, n in plan
        for size in each_size
    }
    method = (
        f"50 minutes with {listed(sizes)} aircraft, on {seeds} seeds (the paper: 16 densities, 20 runs). Krozel's two "
        f"planners, whose curves the paper quotes, fly {listed(their_sizes)} aircraft, on "
        f"{counted(their_seeds, 'seed')}. The figures are compared with what the paper says of them."
    )
    return Experiment("Archibald 2008: random flights (Table I, Fig. 3 to 5)", method, cases, _present)


def _present(runs: _Runs) -> Iterator[Output]:
    yield from _claims(runs)
    for number, title, figure, curves in (
        (3, "average system efficiency", "efficiency", (*_MODELS, *_KROZELS)),
        (4, "standard deviation of efficiency", "efficiency_sd", _OF_TABLE_I),
        (5, "average system stability", "stability", (*_MODELS, *_KROZELS)),
    ):
        drawn = {str(c): {size / math.pi: over(runs[c, size], figure) for size in _sizes(runs, c)} for c in curves}
        yield chart(f"archibald_fig_{number}", f"Archibald's Fig. {number}: {title}", DENSITY, {COLUMNS[figure]: drawn})
    yield Table(
        "archibald_table_1",
        "Table I: safety in random flights",
        [
            *(COLUMNS[key] for key in ("aircraft", "density_per_10000_nmi2", "planner")),
            Column("noncompliant_share", "Noncompliant", ".0%"),
            *COLUMNS["near_misses"].and_published(),
            *COLUMNS["collisions"].and_published(),
            *(COLUMNS[key] for key in ("efficiency", "efficiency_sd", "stability")),
        ],
        [
            (
                *(size, size / math.pi, *curve),
                *(over(runs[curve, size], "near_misses"), published.near_misses),
                *(over(runs[curve, size], "collisions"), published.collisions),
                *(over(runs[curve, size], key) for key in ("efficiency", "efficiency_sd", "stability")),
            )
            for size in _sizes(runs, _FULL)
            for curve, published in zip(_OF_TABLE_I, TABLE_I[size], strict=True)
        ],
    )


def _sizes(runs: _Runs, curve: Curve) -> list[int]:
    return [size for flown, size in runs if flown == curve]


def _claims(runs: _Runs) -> Iterator[Claim]:
    def gap(figure: str, first: Curve, second: Curve, size: int) -> float:
        """Over the seeds that both flew."""
        seeds = min(len(runs[first, size]), len(runs[second, size]))
        return mean(runs[first, size][:seeds], figure) - mean(runs[second, size][:seeds], figure)

    def above(text: str, figure: str, pairs: Sequence[tuple[Curve, Curve]]) -> Claim:
        shared = [size for size in sizes if all((curve, size) in runs for pair in pairs for curve in pair)]
        return claim_at_each(text, {size: all(gap(figure, *pair, size) > 0 for pair in pairs) for size in shared})

    def trend(text: str, figure: str, holds: Callable[[float, float], bool]) -> Claim:
        ends = [[mean(runs[model, size], figure) for size in (sizes[0], sizes[-1])] for model in _MODELS]
        told = "; ".join(
            f"{m}: {' to '.join(map(COLUMNS[figure].text, e))}" for m, e in zip(_MODELS, ends, strict=True)
        )
        return claim(text, all(holds(*end) for end in ends), f"From {sizes[0]} to {sizes[-1]} aircraft, {told}")

    sizes, defied = _sizes(runs, _FULL), list(zip(_DEFIED, _MODELS, strict=True))
    over_look_ahead = [(model, _LOOK_AHEAD) for model in _MODELS]
    yield trend("Efficiency falls with density", "efficiency", lambda sparse, dense: sparse > dense)
    yield trend("It ends within a point of 97%", "efficiency", lambda _, dense: abs(dense - 0.97) < _SIGNIFICANT)
    yield claim_at_each(
        "The two models are within a point in efficiency",
        {size: abs(gap("efficiency", *_MODELS, size)) < _SIGNIFICANT for size in sizes},
    )
    yield above("Both are more efficient than look-ahead", "efficiency", over_look_ahead)
    yield trend("The deviation of efficiency grows with density", "efficiency_sd", lambda sparse, dense: sparse < dense)
    yield above("Noncompliant aircraft make it less fair", "efficiency_sd", defied)
    yield above("They make it less efficient", "efficiency", [(model, other) for other, model in defied])
    yield above("Centralized is the most stable", "stability", [(_CENTRALIZED, c) for c in (*_MODELS, _LOOK_AHEAD)])
    yield above("Both models are more stable than look-ahead", "stability", over_look_ahead)
    yield above("The full model has fewer near misses than the simplified", "near_misses", [(_SIMPLIFIED, _FULL)])
