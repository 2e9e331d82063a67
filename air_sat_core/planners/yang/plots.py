"""The paper's Fig. 3 to 6, each drawn into Matplotlib axes, and the plot of a run's trade-off."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from air_sat_core.common.records import Floats
from air_sat_core.common.units import KNOT, NMI
from air_sat_core.planners.yang.candidates import Candidate
from air_sat_core.planners.yang.paths import REJOIN, START
from air_sat_core.planners.yang.ranking import COST, FLEXIBILITY, STABILITY, degradation, pareto_front
from air_sat_core.planners.yang.table import TABLE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMES = ("Cost, nmi²", "Stability", "Flexibility, kt")
_UNITS = np.array([NMI**2, 1.0, KNOT])
_PAIRS = ((COST, STABILITY), (STABILITY, FLEXIBILITY), (COST, FLEXIBILITY))
_DASHES = (":", "--", "-")


def draw_manoeuvres(axes: "Axes", candidates: Sequence[Candidate]) -> None:
    """Fig. 3: each candidate's legs, with a circle at each start."""
    for index, candidate in enumerate(candidates):
        knots_nmi = candidate.paths.points_m[: len(candidate.offsets_m), : REJOIN + 1].T / NMI
        lines = axes.plot(knots_nmi.real, knots_nmi.imag, _DASHES[index % len(_DASHES)], color=f"C{index}", linewidth=1)
        lines[0].set_label(f"{candidate.separation_m / NMI:.2f} nmi")
        axes.plot(knots_nmi[START].real, knots_nmi[START].imag, "ko", fillstyle="none")
    axes.set(xlabel="East, nmi", ylabel="North, nmi", aspect="equal")


def draw_criteria(axes: Sequence["Axes"], criteria: Floats, label: str = "") -> None:
    """Fig. 4, in three axes: each criterion over the candidates."""
    for one, values, name in zip(axes, (criteria / _UNITS).T, _NAMES, strict=True):
        _over_candidates(one, values, name, label)


def draw_fronts(axes: Sequence["Axes"], criteria: Floats, label: str = "") -> None:
    """Fig. 5, in three axes: each two criteria, as distances from the best. The Pareto front is filled."""
    loss = degradation(criteria) / _UNITS
    for one, (across, up) in zip(axes, _PAIRS, strict=True):
        (line,) = one.plot(loss[:, across], loss[:, up], "o-", fillstyle="none", linewidth=0.8, label=label)
        front = loss[pareto_front(criteria, (across, up))]
        one.plot(front[:, across], front[:, up], "o", color=line.get_color())
        one.set(xlabel=f"{_NAMES[across]} (from the best)", ylabel=f"{_NAMES[up]} (from the best)")


def draw_closeness(axes: "Axes", closeness: Floats, label: str = "") -> None:
    """Fig. 6: the result of TOPSIS, with a star on the best."""
    colour = _over_candidates(axes, closeness, "TOPSIS closeness", label)
    axes.plot(closeness.argmax() + 1, closeness.max(), "*", color=colour, markersize=14)


def plot_tables(tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> dict[str, "Figure"]:
    """The trade-off of a run's largest cluster, and the separations flown in all of them."""
    from matplotlib.figure import Figure  # It takes a second to load.

    if not (table := tables.get(TABLE)):
        return {}
    largest = max(table, key=lambda row: row["aircraft"])
    rows = [row for row in table if row["resolution"] == largest["resolution"]]
    criteria = np.array([[row["cost_nmi2"], row["stability"], row["flexibility_kt"]] for row in rows]) * _UNITS
    flown = next(row for row in rows if row["flown"])

    figure = Figure((15, 7), layout="constrained")
    above, below = figure.subplots(2, 4)
    draw_criteria(above[:3], criteria)
    draw_closeness(above[3], np.array([row["closeness"] for row in rows]))
    draw_fronts(below[:3], criteria)
    for axes in above:
        axes.axvspan(0.5, sum(row["below_standard"] for row in rows) + 0.5, color="0.9", zorder=0)
        axes.axvline(flown["candidate"], color="C1")
    below[3].stem(*np.unique([row["separation_nmi"] for row in table if row["flown"]], return_counts=True), basefmt=" ")
    below[3].set(xlabel="Separation flown, nmi", ylabel="Resolutions in the whole run")
    below[3].yaxis.get_major_locator().set_params(integer=True)
    figure.suptitle(
        f"The largest cluster: {largest['aircraft']} aircraft at {largest['time_s']} s. Grey: below the standard. "
        f"Orange: flown, {flown['separation_nmi']:.2f} nmi. Star: best. Filled: Pareto front."
    )
    return {TABLE: figure}


def _over_candidates(axes: "Axes", values: Floats, name: str, label: str) -> Any:
    (line,) = axes.plot(np.arange(1, len(values) + 1), values, ".-", label=label)
    axes.set(xlabel="Candidate k", ylabel=name)
    axes.locator_params("x", integer=True)
    return line.get_color()
