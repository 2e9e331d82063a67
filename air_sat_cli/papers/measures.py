"""What the papers measure that a run's summary does not hold."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from air_sat_cli.study.measuring import Figures, fly
from air_sat_core import Setup
from air_sat_core.common.records import Records
from air_sat_core.common.units import NMI
from air_sat_core.model.rules import Rules
from air_sat_core.planners.mechqrane.manoeuvres import nominal_plans
from air_sat_core.planners.registry import PlannerChoice
from air_sat_core.simulation.world import World

TRACK_STEP_S = 10

_LOOK_AHEAD_S = 480.0


def fly_with_tracks(setup: Setup) -> Figures:
    """Adds `tracks`: for each flight, its time, east and north in nautical miles each `TRACK_STEP_S`."""
    tracks: dict[str, list[tuple[float, float, float]]] = {}

    def note(world: World) -> None:
        for state in world.states if world.time_s % TRACK_STEP_S == 0 else ():
            east_nmi, north_nmi = (round(float(state[name]) / NMI, 3) for name in ("east_m", "north_m"))
            tracks.setdefault(world.ids[int(state["address"])], []).append((world.time_s, east_nmi, north_nmi))

    return fly(setup, note) | {"tracks": tracks}


def fly_counting_alerts(setup: Setup) -> Figures:
    """Adds `krozel_alerts`: each time that a loss comes to be predicted within 8 minutes (Krozel 2001).

    It uses none of the planners' code, and is for one level only.
    """
    count, ongoing = 0, set[tuple[int, int]]()

    def note(world: World) -> None:
        nonlocal count, ongoing
        pairs = _predicted_losses(world.states, setup.scenario.minima.separation_nmi * NMI)
        if world.time_s >= world.schedule.measured_from_s:
            count += len(pairs - ongoing)
        ongoing = pairs

    figures = fly(setup, note)
    return figures | {"krozel_alerts": count}


def _predicted_losses(states: Records, separation_m: float) -> set[tuple[int, int]]:
    position = states["east_m"] + 1j * states["north_m"]
    velocity = states["speed_m_s"] * np.exp(1j * states["heading_rad"])
    to_go_s = abs(states["destination_east_m"] + 1j * states["destination_north_m"] - position) / states["speed_m_s"]
    first, second = np.triu_indices(len(states), 1)
    gap, closing = position[second] - position[first], velocity[first] - velocity[second]
    closest_s = (gap * closing.conj()).real / np.maximum(abs(closing) ** 2, 1e-12)
    closest_s = np.clip(closest_s, 0.0, np.minimum(to_go_s[first], to_go_s[second]))
    alert = (closest_s < _LOOK_AHEAD_S) & (abs(gap - closing * closest_s) < separation_m)
    return set(zip(states["address"][first[alert]].tolist(), states["address"][second[alert]].tolist(), strict=True))


def solve_once(setup: Setup) -> Figures:
    """One search of a constraint planner at time 0, with every aircraft free (Mechqrane 2012, section 5.1).

    Times are CPU time. `model_ms` is for the trajectories and the tables, which are the same for both solvers.
    """
    ground, states = setup.planner.build(setup.rules), World(setup).states
    began_s = time.process_time()
    survey = ground.model.survey(states, nominal_plans(len(states)))
    problem = ground.model.formulate(survey, np.ones(len(states), np.bool_))
    built_s = time.process_time()
    outcome = ground.solve(problem.network).outcome
    search_s = time.process_time() - built_s
    return {"outcome": outcome.value, "search_ms": 1e3 * search_s, "model_ms": 1e3 * (built_s - began_s)}


def fly_counting_conflicts(setup: Setup) -> Figures:
    """Adds `conflicts`: a constraint planner's own count of those that it was given to solve."""
    built = _Built(**vars(setup.planner), instance=setup.planner.build(setup.rules))
    figures = fly(replace(setup, planner=built))
    return figures | {"conflicts": built.instance.conflicts}


@dataclass(frozen=True)
class _Built(PlannerChoice):
    """Has a run fly a ground planner that we hold, and so can question afterwards."""

    instance: Any

    def build(self, rules: Rules) -> Any:
        return self.instance
