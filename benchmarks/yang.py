"""Redoes the study of Yang 2017. Prints the tables of docs/yang.md and, with --out, draws Fig. 3 to 6."""

import argparse
import math
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from air_sat_core import prepare, run
from air_sat_core.planners import yang
from tables import heading, row

AIRCRAFT = (3, 5, 7)
CENTRE_M, RADIUS_M = 148_160 * (1 + 1j), 141_700.0
DURATION_S, MAX_SPEED_M_S = 1_200.0, 17_000 / 60
STANDARD_M = 9_250.0
SEPARATIONS_M = tuple(7_250.0 + 250.0 * k for k in range(1, 21))
WEIGHTS = ((1, 1, 1), (3, 1, 1), (1, 3, 1), (1, 1, 3))

# From the text of sections 3.2 and 3.3, which does not say to which scenario Fig. 5 and 6 belong.
PUBLISHED_PICKS = {(3, 1, 1): 1, (1, 3, 1): 9, (1, 1, 3): 16}
PUBLISHED_FIRST_STABLE = 8
PUBLISHED_COST_STEP = 0.1873
"""How much worse k = 8 is than k = 7 in Fig. 5, where cost is measured from the least."""

FLIGHTS: tuple[tuple[str, dict[str, object]], ...] = (
    ("three_aircraft", {}),
    ("five_aircraft", {}),
    ("seven_aircraft", {}),
    ("choke_point", {}),
    ("choke_point", {"aircraft": 32}),
    ("choke_point", {"aircraft": 32, "max_turn_rate_deg_s": 1}),
    ("random_flights", {}),
    ("random_flights", {"noncompliant_share": 0.2}),
    ("random_flights", {"max_turn_rate_deg_s": 1}),
    ("waypoint_circle", {}),
    ("layered_sector", {}),
    ("perpendicular_flows", {"duration_s": 3_600}),
)

Studies = Mapping[int, yang.TradeOff]
"""By the number of aircraft."""


def encounter(aircraft: int) -> yang.Encounter:
    outward_m = RADIUS_M * np.exp(1j * math.tau * np.arange(aircraft) / aircraft)
    return yang.Encounter.between(CENTRE_M + outward_m, CENTRE_M - outward_m, DURATION_S, MAX_SPEED_M_S)


def studies(sample_s: float = 1.0) -> Studies:
    """The paper does not give its sampling step."""
    return {count: yang.trade_off(encounter(count), SEPARATIONS_M, STANDARD_M, sample_s) for count in AIRCRAFT}


def picks(study: yang.TradeOff) -> dict[tuple[int, int, int], int]:
    """The best k for each of the paper's weights."""
    return {weights: int(yang.topsis(study.criteria, weights).argmax()) + 1 for weights in WEIGHTS}


def first_stable(study: yang.TradeOff) -> int:
    """The k from which stability stays at −1."""
    return int(np.flatnonzero(study.criteria[:, 1] > -1).max(initial=-1)) + 2


def cost_step(study: yang.TradeOff) -> float:
    """Ours, for `PUBLISHED_COST_STEP`."""
    seventh, eighth = yang.degradation(study.criteria)[6:8, 0]
    return eighth / seventh - 1


def figure_3(results: Studies) -> Figure:
    """The candidates k = 1, 10 and 20, and below them the middle, where they differ."""
    figure = Figure((13, 8.5), layout="constrained")
    for (whole, middle), (count, study) in zip(figure.subplots(2, 3).T, results.items(), strict=True):
        for axes in (whole, middle):
            yang.draw_manoeuvres(axes, [study.candidates[k - 1] for k in (1, 10, 20)])
        whole.set_title(f"{count} aircraft")
        whole.legend()
        middle.set(xlim=(70, 90), ylim=(70, 90))
    return figure


def figure_4(results: Studies) -> Figure:
    figure = Figure((13, 4), layout="constrained")
    axes = figure.subplots(1, 3)
    for count, study in results.items():
        yang.draw_criteria(axes, study.criteria, f"{count} aircraft")
    axes[1].plot(PUBLISHED_FIRST_STABLE, -1, "kx", markersize=12, label="Published: −1 from here")
    axes[1].legend()
    return figure


def figure_5(results: Studies) -> Figure:
    figure = Figure((13, 4), layout="constrained")
    axes = figure.subplots(1, 3)
    for count, study in results.items():
        yang.draw_fronts(axes, study.criteria, f"{count} aircraft")
    axes[0].legend(title="Filled: Pareto front")
    return figure


def figure_6(results: Studies) -> Figure:
    figure = Figure((13, 4.5), layout="constrained")
    for axes, (count, study) in zip(figure.subplots(1, 3, sharey=True), results.items(), strict=True):
        for index, weights in enumerate(WEIGHTS):
            yang.draw_closeness(axes, yang.topsis(study.criteria, weights), f"Weights {weights}")
            if weights in PUBLISHED_PICKS:
                axes.axvline(PUBLISHED_PICKS[weights], color=f"C{index}", linestyle="--", linewidth=1)
        axes.set_title(f"{count} aircraft")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(WEIGHTS))
    figure.suptitle("Stars: our picks. Dashed: the published ones.")
    return figure


FIGURES = {3: figure_3, 4: figure_4, 5: figure_5, 6: figure_6}


def print_study() -> None:
    heading("Aircraft", "Sampled every, s", "Stability is −1 from k", *(f"Pick for {w}" for w in WEIGHTS), "Cost step")
    published = (PUBLISHED_PICKS.get(weights, "not given") for weights in WEIGHTS)
    row("Published", "not given", PUBLISHED_FIRST_STABLE, *published, f"{PUBLISHED_COST_STEP:.2%}")
    for sample_s in (1, 10, 60):
        for count, study in studies(sample_s).items():
            row(count, sample_s, first_stable(study), *picks(study).values(), f"{cost_step(study):.2%}")


def print_flights(seeds: int) -> None:
    heading("Scenario", "Near misses", "With `none`", "Closest, nmi", "Efficiency", "CPU a run, s")
    for name, settings in FLIGHTS:
        drawn = range(seeds if name in ("random_flights", "waypoint_circle", "layered_sector") else 1)
        began_s = time.process_time()
        ours = [run(prepare(name, "multi-criteria", settings=settings, seed=seed)) for seed in drawn]
        cpu_s = (time.process_time() - began_s) / len(drawn)
        unaided = [run(prepare(name, "none", settings=settings, seed=seed)) for seed in drawn]
        row(
            ", ".join(f"`{text}`" for text in (name, *(f"{key}={value}" for key, value in settings.items()))),
            *(", ".join(str(one["near_misses_with_compliant"]) for one in runs) for runs in (ours, unaided)),
            f"{min(one['min_separation_nmi'] for one in ours):.2f}",
            f"{np.mean([one['efficiency'] for one in ours]):.1%}",
            f"{cpu_s:.0f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="a folder for the figures")
    parser.add_argument("--seeds", type=int, default=0, help="also fly the planner, with this many seeds")
    given = parser.parse_args()
    print_study()
    if given.out:
        given.out.mkdir(parents=True, exist_ok=True)
        results = studies()
        for number, draw in FIGURES.items():
            draw(results).savefig(given.out / f"yang_figure_{number}.png")
    if given.seeds:
        print_flights(given.seeds)


if __name__ == "__main__":
    main()
