"""The processor time of a whole step in batch: radio, planners, motion and scoring."""

import time
from collections.abc import Iterator, Sequence
from itertools import islice
from statistics import fmean

from air_sat_core import Setup, Stepper, prepare, run

_STEPS_A_TURN = 25


def step_times_s(setup: Setup) -> Iterator[float]:
    """Of each step after the airspace has filled."""
    run(prepare("two_aircraft", setup.planner.name))  # Loads the kernels.
    stepper = Stepper(setup)
    while not stepper.is_over:
        is_measured, started_s = stepper.time_s >= stepper.world.schedule.measured_from_s, time.process_time()
        stepper.step()
        if is_measured:
            yield time.process_time() - started_s


def means_in_turn(runs: Sequence[Iterator[float]]) -> list[float]:
    """The mean of each run's equally many times. They take turns, since a shared machine's speed drifts."""
    times_s = [[next(one)] for one in runs]
    while any(turns := [list(islice(one, _STEPS_A_TURN)) for one in runs]):
        times_s = [so_far + turn for so_far, turn in zip(times_s, turns, strict=True)]
    return list(map(fmean, times_s))
