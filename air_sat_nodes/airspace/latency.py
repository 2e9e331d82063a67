"""From the start of a step until an aircraft's command is in."""

import math
import time
from collections import Counter
from collections.abc import Collection
from itertools import accumulate
from typing import Any

_BIN_RATIO = 1.01
"""Latencies are counted in bins this wide, so that memory does not grow with the run."""
_REMEMBERED_STEPS = 600


class Histogram:
    def __init__(self) -> None:
        self.missed = 0
        self._counts: Counter[int] = Counter()

    def add(self, latency_s: float) -> None:
        self._counts[math.ceil(math.log(max(latency_s, 1e-6), _BIN_RATIO))] += 1

    def percentile_ms(self, share: float) -> float | None:
        """By nearest rank, and rounded up to the top of its bin."""
        bins, rank = sorted(self._counts), share * self._counts.total()
        reached = zip(bins, accumulate(self._counts[index] for index in bins), strict=True)
        return next((round(1e3 * _BIN_RATIO**index, 2) for index, count in reached if count >= rank), None)

    def figures(self) -> dict[str, Any]:
        percentiles = {name: self.percentile_ms(s) for name, s in (("median_ms", 0.5), ("p99_ms", 0.99), ("max_ms", 1))}
        return {"commands": self._counts.total(), **percentiles, "deadlines_missed": self.missed}


class Latency:
    """Of the whole fleet, and of each aircraft that has an outside part. Late commands count too."""

    def __init__(self, singled_out: Collection[str]) -> None:
        self.fleet = Histogram()
        self._each = {name: Histogram() for name in sorted(singled_out)}
        self._began_s: dict[float, float] = {}

    def begin_step(self, time_s: float, began_s: float) -> None:
        self._began_s[time_s] = began_s
        if len(self._began_s) > _REMEMBERED_STEPS:
            del self._began_s[next(iter(self._began_s))]

    def answered(self, flight_id: str, time_s: float) -> None:
        if time_s in self._began_s:
            for histogram in self._of(flight_id):
                histogram.add(time.monotonic() - self._began_s[time_s])

    def missed(self, flight_id: str) -> None:
        for histogram in self._of(flight_id):
            histogram.missed += 1

    def report(self) -> dict[str, Any]:
        return self.fleet.figures() | {"aircraft": {name: one.figures() for name, one in self._each.items()}}

    def _of(self, flight_id: str) -> tuple[Histogram, ...]:
        return (self.fleet, self._each[flight_id]) if flight_id in self._each else (self.fleet,)
