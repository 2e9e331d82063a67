"""The processor time of a whole step in batch: radio, planners, motion and scoring."""

import math
import time
from itertools import pairwise
from statistics import fmean

from air_sat_core import Setup, prepare, run
from air_sat_core.world import World


def at_one_density(aircraft: int, planner: str, duration_s: float) -> Setup:
    """Random flights in a circle that grows with their number, at the density of Archibald's 80."""
    settings = {"aircraft": aircraft, "radius_nmi": 100.0 * math.sqrt(aircraft / 80), "duration_s": duration_s}
    return prepare("random_flights", planner, settings=settings)


def step_time_s(setup: Setup) -> float:
    """The mean over the steps after the airspace has filled."""
    clock_s: list[float] = []

    def note(world: World) -> None:
        if world.time_s >= world.schedule.measured_from_s:
            clock_s.append(time.process_time())

    run(setup, on_step=note)
    return fmean(after_s - before_s for before_s, after_s in pairwise(clock_s))
