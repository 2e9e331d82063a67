"""The figures of one run."""

import dataclasses
import time
from collections.abc import Callable
from typing import Any, TypeAlias

from air_sat_core import Setup, run
from air_sat_core.scoring.scorer import Score
from air_sat_core.simulation.world import World

Figures: TypeAlias = dict[str, Any]

_TOTALLED = ("commands_refused", "planner_alerts")
_COPIED = (*(field.name for field in dataclasses.fields(Score)), "measured_from_s", "end_s", "commands_missed")
FIGURES = (*_COPIED, *_TOTALLED, "cpu_s")


def fly(setup: Setup, on_step: Callable[[World], object] | None = None) -> Figures:
    """The numbers of the run's summary, and the processor time that it took."""
    began_s = time.process_time()
    summary = run(setup, on_step=on_step)
    totals = {name: sum(summary[name].values()) for name in _TOTALLED}
    return {name: summary[name] for name in _COPIED} | totals | {"cpu_s": round(time.process_time() - began_s, 4)}
