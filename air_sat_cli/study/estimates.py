"""Means, and how far to trust them."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from scipy.special import stdtrit

from air_sat_cli.study.measuring import Figures

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    runs: int
    """That had something to measure."""
    mean: float | None = None
    sd: float | None = None
    margin: float | None = None
    """Half the width of the confidence interval, by Student's t. It takes two runs."""

    @property
    def interval(self) -> tuple[float, float] | tuple[None, None]:
        if self.mean is None or self.margin is None:
            return None, None
        return self.mean - self.margin, self.mean + self.margin


def estimate(values: Iterable[float | None]) -> Estimate:
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return Estimate(len(known), *map(float, known))
    sd = statistics.stdev(known)
    margin = float(stdtrit(len(known) - 1, (1 + CONFIDENCE) / 2)) * sd / math.sqrt(len(known))
    return Estimate(len(known), float(statistics.mean(known)), sd, margin)


def over(runs: Iterable[Figures], figure: str) -> Estimate:
    return estimate(run[figure] for run in runs)


def mean(runs: Iterable[Figures], figure: str) -> float:
    """NaN, with which no comparison holds, if no run had anything to measure."""
    found = over(runs, figure).mean
    return math.nan if found is None else found
