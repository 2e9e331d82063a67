"""The driver that steps everything in one process."""

from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from air_sat_core.common.records import Flags, Records
from air_sat_core.model.command import ORDER, Decisions, pack
from air_sat_core.model.state import reports_of
from air_sat_core.planners.calling import Crews, ask_ground
from air_sat_core.planners.protocols import GroundPlanner
from air_sat_core.radio.radio import Radio
from air_sat_core.results.planner_tables import encode_rows
from air_sat_core.simulation.preparation import Setup
from air_sat_core.simulation.world import World

Decider: TypeAlias = Callable[[float, Records, Flags | None], Decisions]


def run(
    setup: Setup,
    out: str | PathLike[str] | None = None,
    *,
    tracks: bool = True,
    overwrite: bool = False,
    on_step: Callable[[World], object] | None = None,
) -> dict[str, Any]:
    """Fly a run to its end and return its summary, as in `summary.json`. Write results if `out` is given.

    `on_step` is called after each step. If it or a planner raises, partial results are written first.
    """
    decide = decider(setup)
    world = World(setup, None if out is None else Path(out), tracks=tracks, overwrite=overwrite)
    try:
        while not world.is_over:
            fly_step(world, decide)
            if on_step:
                on_step(world)
    except BaseException as error:
        world.close("interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
        raise
    return world.close("complete")


def fly_step(world: World, decide: Decider) -> None:
    real = world.airspace.sighted
    is_ours = ~np.isin(world.states["address"], list(real)) if real else None
    if is_ours is None or is_ours.any():
        decisions = decide(world.time_s, world.airspace.known_states(), is_ours)
    else:  # Nobody is there to hear or to steer.
        decisions = Decisions(np.zeros(0, ORDER))
    world.note_alerts(decisions.alerts)
    for address, rows in decisions.rows:
        world.note_rows(address, encode_rows(rows))
    orders, given = decisions.orders, world.accept(decisions.orders)
    world.step(*(orders, given) if is_ours is None else (_spread(orders, is_ours), _spread(given, is_ours)))


def _spread(values: Records, places: Flags) -> Records:
    spread = np.zeros(len(places), values.dtype)
    spread[places] = values
    return spread


def decider(setup: Setup) -> Decider:
    """The radio and the planners: from the time and the states to the commands for those that are not real."""
    if setup.planner.is_ground:
        return partial(_direct, setup.planner.build(setup.rules))
    radio, crews = Radio(setup.scenario.link, setup.seed, setup.scenario.step_s), Crews(setup.planner, setup.rules)

    def decide(time_s: float, states: Records, is_ours: Flags | None = None) -> Decisions:
        crewed = states if is_ours is None else states[is_ours]
        return crews.decide(crewed, radio.relay(time_s, reports_of(states), crewed))

    return decide


def _direct(ground: GroundPlanner, time_s: float, states: Records, is_ours: Flags | None = None) -> Decisions:
    decisions = pack(states["address"].tolist(), ask_ground(ground, states))
    return decisions if is_ours is None else decisions._replace(orders=decisions.orders[is_ours])
