"""Speed and safety beside BlueSky, on the same flights and by the same scorer. For docs/validation/speed.md."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from air_sat_core import Setup, prepare, run
from air_sat_core.common.units import KNOT
from air_sat_core.model.command import ORDER
from air_sat_core.model.fix import Fix
from air_sat_core.model.navigation import route_heading
from air_sat_core.simulation.world import World
from skies import at_one_density, flown_by, full_sky
from steps import means_in_turn, step_times_s
from tables import Summary, heading, mean, row

# Planner: how many times faster than BlueSky it is meant to be, by the number of aircraft.
TARGETS = {
    "satisficing-simplified": {80: 20, 1_000: 100},
    "satisficing-full": {80: 5, 1_000: 20},
    "satisficing-intent": {80: 20, 1_000: 100},
}
FULL_TARGETS = {"satisficing-intent": {80: 10, 1_000: 75}}
"""Over the first 300 s of a sky that starts full."""
MEASURED_S = {80: 3_000.0, 1_000: 300.0}
SAFETY_CASES: list[tuple[str, dict[str, object]]] = [
    ("choke_point", {"aircraft": 16}),
    ("random_flights", {"aircraft": 25}),
    ("random_flights", {"aircraft": 50}),
    ("random_flights", {"aircraft": 80}),
    ("perpendicular_flows", {"string_length": 4, "duration_s": 3_600}),
]
BLUESKY_TURN_DEG_S = 1.02
"""What its 25° of bank gives at 500 kt."""
ENTRY = ("address", "east_m", "north_m", "up_m", "heading_rad", "speed_m_s")


@contextmanager
def bluesky(python: str) -> Iterator[Any]:
    """A function that sends BlueSky a request and returns its answer."""
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    command = [python, str(Path(__file__).with_name("bluesky_peer.py"))]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True, env=environment
        ) as peer,
    ):

        def ask(request: object = None) -> Any:
            assert peer.stdout is not None
            if request is not None:
                print(json.dumps(request), file=peer.stdin, flush=True)
            if line := peer.stdout.readline():
                return json.loads(line)
            log.seek(0)
            sys.exit(f"{log.read()[-2_000:]}\nBlueSky has ended. Is bluesky-simulator installed for {python}?")

        ask.version = ask()  # type: ignore[attr-defined]
        yield ask


def step_in_bluesky(python: str, world: World) -> Iterator[float]:
    """Yields the time of each measured step. BlueSky moves every aircraft, as a rig would, and we keep the score."""
    with bluesky(python) as ask:
        while not world.is_over:
            states = world.states
            entering = states[states["flight_time_s"] == 0.0]
            answer = ask(
                {
                    "entering": [{key: state[key].item() for key in ENTRY} for state in entering],
                    "bearings_rad": {str(state["address"]): route_heading(state) for state in states},
                }
            )
            if world.time_s >= world.schedule.measured_from_s:
                yield answer["cpu_s"]
            for address, motion in answer["motions"].items():
                world.airspace.place(int(address), Fix(world.airspace.end_s, *motion))
            after = world.step(np.zeros(len(states), ORDER), np.zeros(len(states), np.bool_)).after
            if (abs(after["speed_m_s"] - after["cruise_speed_m_s"]) > KNOT).any():
                sys.exit(f"{world.setup.source}: at {world.time_s:g} s an aircraft in BlueSky does not hold its speed")


def fly_in_bluesky(python: str, setup: Setup) -> Summary:
    world = World(setup)
    list(step_in_bluesky(python, world))
    return world.close("complete")


def speed(python: str, sizes: Sequence[int], starts_full: bool) -> bool:
    """Whether every target is met."""
    planners = FULL_TARGETS if starts_full else TARGETS
    heading(
        "Aircraft, from a full sky" if starts_full else "Aircraft",
        "Simulator",
        "A step, ms",
        "Times BlueSky's speed",
        "Target",
    )
    is_met = True
    for aircraft in sizes:
        theirs, *ours = (
            flown_by(planner, full_sky(aircraft, 300.0))
            if starts_full
            else at_one_density(aircraft, planner, MEASURED_S[aircraft])
            for planner in ("none", *planners)
        )
        theirs_s, *all_ours_s = means_in_turn([step_in_bluesky(python, World(theirs)), *map(step_times_s, ours)])
        row(f"{aircraft:,}", "BlueSky", f"{theirs_s * 1e3:.3g}", "", "")
        for (planner, targets), ours_s in zip(planners.items(), all_ours_s, strict=True):
            row("", f"`{planner}`", f"{ours_s * 1e3:.3g}", f"{theirs_s / ours_s:.1f}", targets[aircraft])
            is_met &= theirs_s / ours_s >= targets[aircraft]
    return is_met


def safety_row(scenario: str, method: str, summaries: list[Summary]) -> None:
    arrived = f"{sum(s['arrived'] for s in summaries):,} of {sum(s['flights'] for s in summaries):,}"
    closest_nmi = min(summary["min_separation_nmi"] for summary in summaries)
    near_misses, efficiency = mean(summaries, "near_misses"), mean(summaries, "efficiency")
    row(scenario, method, f"{near_misses:.1f}", f"{closest_nmi:.2f}", f"{efficiency:.1%}", arrived)


def safety(python: str, seeds: int) -> None:
    heading("Scenario", "Method", "Near misses a run", "Closest, nmi", "Efficiency", "Arrived")
    for scenario, own_settings in SAFETY_CASES:
        is_stream = scenario != "choke_point"
        settings = own_settings | {"max_turn_rate_deg_s": BLUESKY_TURN_DEG_S}
        settings |= {"finish_flights": True} if is_stream else {}
        setups = {
            planner: [
                prepare(scenario, planner, settings=settings, seed=seed) for seed in range(seeds if is_stream else 1)
            ]
            for planner in ("none", *TARGETS)
        }
        name = " ".join([scenario, *(f"{key}={value}" for key, value in own_settings.items())])
        safety_row(f"`{name}`", "`none`", list(map(run, setups["none"])))
        safety_row("", "BlueSky's MVP", [fly_in_bluesky(python, setup) for setup in setups["none"]])
        for planner in TARGETS:
            safety_row("", f"`{planner}`", list(map(run, setups[planner])))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the interpreter of an environment that has bluesky-simulator")
    parser.add_argument("--aircraft", type=int, nargs="*", choices=list(MEASURED_S), default=list(MEASURED_S))
    parser.add_argument("--seeds", type=int, default=3, help="of the safety table; 0 leaves it out")
    given = parser.parse_args()
    with bluesky(given.python) as ask:
        print(f"BlueSky {ask.version}")
    are_met = [speed(given.python, given.aircraft, is_full) for is_full in (False, True) if given.aircraft]
    if given.seeds:
        safety(given.python, given.seeds)
    return int(not all(are_met))


if __name__ == "__main__":
    sys.exit(main())
