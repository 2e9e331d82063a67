"""Draws with Matplotlib, without its global state or a screen."""

import io
import itertools
import math
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from air_sat_cli.study.estimates import Estimate
from air_sat_cli.study.outputs import Column, Picture
from air_sat_core.files.notes import printable
from air_sat_core.views.page import SIGNATURE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Curves: TypeAlias = Mapping[str, Mapping[Any, Estimate | float | None]]
"""By label, the value at each x. An x that is text is a category."""

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito's.
DENSITY = "Aircraft per 10,000 nmi²"

_MARKERS = "osD^vP"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.titlesize": "medium",
    "legend.frameon": False,
}


def png(picture: Picture, remark: str) -> bytes:
    """`remark` goes with the picture wherever it is pasted."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A box shows that well enough.
        figure, file = Figure(picture.size_in, layout="constrained"), io.BytesIO()
        picture.draw(figure)
        figure.suptitle(f"{shortened(picture.title, 110)}\n{shortened(remark, 110)}", fontsize="medium")
        figure.savefig(file, format="png", dpi=110, bbox_inches="tight", metadata={"Software": SIGNATURE})
    return file.getvalue()


def shortened(text: str, most: int = 60) -> str:
    return printable(text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}")


def draw_curves(axes: "Axes", curves: Curves, x_label: str, y: Column) -> None:
    """Bars are confidence intervals."""
    from matplotlib.ticker import LogLocator, MaxNLocator, PercentFormatter

    every_x = list(dict.fromkeys(x for curve in curves.values() for x in curve))
    is_categorical = any(isinstance(x, str) for x in every_x)
    styles = zip(itertools.cycle(COLOURS), itertools.cycle(_MARKERS))
    for number, ((label, curve), (colour, marker)) in enumerate(zip(curves.items(), styles, strict=False)):
        xs = list(curve) if is_categorical else sorted(curve)
        points = [value if isinstance(value := curve[x], Estimate) else Estimate(1, value) for x in xs]
        aside = 0.5 * ((number + 0.5) / len(curves) - 0.5)
        axes.errorbar(
            [every_x.index(x) + aside for x in xs] if is_categorical else xs,
            [point.value for point in points],
            [point.margin or 0.0 for point in points],
            linestyle="none" if is_categorical else "-",
            color=colour,
            marker=marker,
            markersize=4.5,
            elinewidth=0.8,
            label=shortened(label),
        )
    if is_categorical:
        axes.set_xticks(range(len(every_x)), [shortened(x, 30) for x in every_x], rotation=30, ha="right")
        axes.set_xlim(-0.5, len(every_x) - 0.5)
    elif all(isinstance(x, int) for x in every_x):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if axes.get_yscale() == "log":  # The usual labels are mathtext.
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    else:
        _frame_the_means(axes)
    if y.form.endswith("%"):
        axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.set(xlabel=shortened(x_label), ylabel=y.heading)


def _frame_the_means(axes: "Axes") -> None:
    """The intervals of two or three seeds would flatten every curve, so they may run off the panel."""
    means = [y for line in axes.lines for y in np.ravel(line.get_ydata()) if math.isfinite(y)]
    if not means:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "nothing to measure", ha="center", transform=axes.transAxes)
    elif not any(means):
        axes.set_ylim(-0.05, 1.0)
    elif (spare := (max(means) - min(means)) / 2) > 1e-9:
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, min(means) - spare), min(high, max(means) + spare))


def add_legend(figure: "Figure") -> None:
    """Of the first panel, for all."""
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(1.0, 0.5))


def chart(name: str, title: str, x_label: str, panels: Mapping[Column, Curves], scale: str = "linear") -> Picture:
    """A panel for each figure, all with the same labels in the same order."""
    across = min(3, len(panels))
    down = math.ceil(len(panels) / across)

    def draw(figure: "Figure") -> None:
        for number, (y, curves) in enumerate(panels.items(), start=1):
            draw_curves(figure.add_subplot(down, across, number, yscale=scale), curves, x_label, y)
        add_legend(figure)

    return Picture(name, title, draw, (3.2 + 3.2 * across, 1.5 + 3.0 * down))
