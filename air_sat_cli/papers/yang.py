"""Yang 2017: Fig. 3 to 6, beside the values in its text."""

import functools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from air_sat_cli.papers.budget import Budget
from air_sat_cli.papers.yang_study import SAMPLE_STEPS_S, SEPARATIONS_M, candidate, fly_with_trade_off
from air_sat_cli.study.cases import case
from air_sat_cli.study.experiments import Experiment, Runs
from air_sat_cli.study.outputs import COLUMNS, Claim, Column, Output, Picture, Table, claim_at_each, listed
from air_sat_core.common.records import Floats
from air_sat_core.planners import yang
from air_sat_core.planners.yang.ranking import COST, FLEXIBILITY, STABILITY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WEIGHTS = ((1, 1, 1), (3, 1, 1), (1, 3, 1), (1, 1, 3))

# From the text of sections 3.2 and 3.3, which does not say to which scenario Fig. 5 and 6 belong.
PUBLISHED_PICKS = {(3, 1, 1): 1, (1, 3, 1): 9, (1, 1, 3): 16}
PUBLISHED_FIRST_STABLE = 8
PUBLISHED_COST_STEP = 0.1873
"""How much worse k = 8 is than k = 7 in Fig. 5, where cost is measured from the least."""

_SCENARIOS = {3: "three_aircraft", 5: "five_aircraft", 7: "seven_aircraft"}

_Criteria = Mapping[int, Floats]
"""By the number of aircraft, a row for each candidate."""


def experiments(budget: Budget) -> list[Experiment[Any]]:
    """It is small enough to have no reduced form."""
    cases = {count: case(name, "multi-criteria", {}, measure=fly_with_trade_off) for count, name in _SCENARIOS.items()}
    method = (
        "Symmetric encounters of 3, 5 and 7 aircraft, with candidates k = 1 to 20 from 7.5 to 12.25 km, as in the "
        "paper. It gives no sampling step; the claims and the figures take 1 s. The cost step is how much further "
        "from the least cost k = 8 is than k = 7."
    )
    return [Experiment("Yang 2017: three criteria (Fig. 3 to 6)", method, cases, _present)]


def picks(criteria: Floats) -> dict[tuple[int, int, int], int]:
    """The best k for each of the paper's weights."""
    return {weights: int(yang.topsis(criteria, weights).argmax()) + 1 for weights in WEIGHTS}


def first_stable(criteria: Floats) -> int:
    """The k from which stability stays at −1."""
    return int(np.flatnonzero(criteria[:, STABILITY] > -1).max(initial=-1)) + 2


def cost_step(criteria: Floats) -> float:
    """Ours, for `PUBLISHED_COST_STEP`."""
    seventh, eighth = yang.degradation(criteria)[6:8, COST]
    return float(eighth / seventh - 1)


def _present(runs: Runs[int]) -> Iterator[Output]:
    sampled = {
        count: dict(zip(SAMPLE_STEPS_S, np.array(run["criteria"]), strict=True)) for count, (run,) in runs.items()
    }
    criteria = {count: by_step[1] for count, by_step in sampled.items()}
    yield from _claims(criteria)
    names = [",".join(map(str, weights)) for weights in WEIGHTS]
    yield Table(
        "yang_picks",
        "The candidates that are picked, for weights of cost, stability and flexibility",
        [
            *(Column("source", "Source"), COLUMNS["aircraft"], Column("sample_s", "Step, s")),
            Column("first_stable", "Stable from k"),
            *(Column(f"pick_{name.replace(',', '_')}", name) for name in names),
            Column("cost_step", "Cost step", ".2%"),
        ],
        [
            ("paper", None, None, PUBLISHED_FIRST_STABLE, *map(PUBLISHED_PICKS.get, WEIGHTS), PUBLISHED_COST_STEP),
            *(
                ("ours", count, step_s, first_stable(ours), *picks(ours).values(), cost_step(ours))
                for count, by_step in sampled.items()
                for step_s, ours in by_step.items()
            ),
        ],
        in_summary=True,
    )
    for number, title, draw, height_in in (
        (3, "the candidates k = 1, 10 and 20, and below them the middle", functools.partial(_figure_3, runs), 9.0),
        (4, "the three criteria", functools.partial(_figure_4, criteria), 4.5),
        (5, "each two criteria, with the Pareto front filled", functools.partial(_figure_5, criteria), 4.5),
        (6, "TOPSIS; stars are our picks, and dashes the paper's", functools.partial(_figure_6, criteria), 5.0),
    ):
        yield Picture(f"yang_fig_{number}", f"Yang's Fig. {number}: {title}", draw, (13.0, height_in))
    keys = "aircraft", "k", "separation_m", "cost_m2", "stability", "flexibility_m_s"
    yield Table(
        "yang_candidates",
        "",
        [*map(Column, keys), *(Column(f"closeness_{name.replace(',', '_')}") for name in names)],
        [
            (count, k + 1, SEPARATIONS_M[k], *row)
            for count, ours in criteria.items()
            for k, row in enumerate(np.column_stack((ours, *(yang.topsis(ours, w) for w in WEIGHTS))).tolist())
        ],
    )


def _claims(criteria: _Criteria) -> Iterator[Claim]:
    for text, column in (("Cost rises with k", COST), ("Flexibility rises with k", FLEXIBILITY)):
        yield claim_at_each(text, {n: bool((np.diff(ours[:, column]) > 0).all()) for n, ours in criteria.items()})
    stable = {count: first_stable(ours) == PUBLISHED_FIRST_STABLE for count, ours in criteria.items()}
    yield claim_at_each(f"Stability reaches −1 at k = {PUBLISHED_FIRST_STABLE}", stable)
    for weights, k in PUBLISHED_PICKS.items():
        picked = {count: picks(ours)[weights] for count, ours in criteria.items()}
        verdict = claim_at_each(f"Weights {weights} pick k = {k}", {count: picked[count] == k for count in picked})
        yield verdict._replace(evidence=f"Ours: {listed(picked.values())}, with {listed(picked)} aircraft")


def _figure_3(runs: Runs[int], figure: "Figure") -> None:
    for (whole, middle), (count, (run,)) in zip(figure.subplots(2, 3).T, runs.items(), strict=True):
        for axes in (whole, middle):
            yang.draw_manoeuvres(axes, [candidate(run, k) for k in (1, 10, 20)])
        whole.set_title(f"{count} aircraft")
        whole.legend(frameon=True)
        middle.set(xlim=(70, 90), ylim=(70, 90))


def _figure_4(criteria: _Criteria, figure: "Figure") -> None:
    axes = figure.subplots(1, 3)
    for count, ours in criteria.items():
        yang.draw_criteria(axes, ours, f"{count} aircraft")
    axes[1].plot(PUBLISHED_FIRST_STABLE, -1, "kx", markersize=12, label="Published: −1 from here")
    axes[1].legend()


def _figure_5(criteria: _Criteria, figure: "Figure") -> None:
    axes = figure.subplots(1, 3)
    for count, ours in criteria.items():
        yang.draw_fronts(axes, ours, f"{count} aircraft")
    axes[0].legend()


def _figure_6(criteria: _Criteria, figure: "Figure") -> None:
    for axes, (count, ours) in zip(figure.subplots(1, 3, sharey=True), criteria.items(), strict=True):
        for index, weights in enumerate(WEIGHTS):
            yang.draw_closeness(axes, yang.topsis(ours, weights), f"Weights {weights}")
            if weights in PUBLISHED_PICKS:
                axes.axvline(PUBLISHED_PICKS[weights], color=f"C{index}", linestyle="--", linewidth=1)
        axes.set_title(f"{count} aircraft")
    figure.legend(*axes.get_legend_handles_labels(), loc="upper center", bbox_to_anchor=(0.5, 0.0), ncols=len(WEIGHTS))
