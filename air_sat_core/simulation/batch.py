"""The driver that steps everything in one process."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from air_sat_core.common.records import Records
from air_sat_core.model.command import Decisions, pack
from air_sat_core.model.state import reports_of
from air_sat_core.planners.calling import Crews, ask_ground
from air_sat_core.radio.radio import Radio
from air_sat_core.results.planner_tables import encode_rows
from air_sat_core.simulation.preparation import Setup
from air_sat_core.simulation.world import World

Decider: TypeAlias = Callable[[float, Records], Decisions]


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
    decisions = decide(world.time_s, world.states)
    world.note_alerts(decisions.alerts)
    for address, rows in decisions.rows:
        world.note_rows(address, encode_rows(rows))
    world.step(decisions.orders, world.accept(decisions.orders))


def decider(setup: Setup) -> Decider:
    """The radio and the planners: from the time and the true states to the commands."""
    if setup.planner.is_ground:
        ground = setup.planner.build(setup.rules)
        return lambda _, states: pack(states["address"].tolist(), ask_ground(ground, states))
    radio, crews = Radio(setup.scenario.link, setup.seed), Crews(setup.planner, setup.rules)
    return lambda time_s, states: crews.decide(states, radio.relay(time_s, reports_of(states), states))
