"""`air-sat run`."""

import time
from argparse import Namespace

from air_sat_cli.terminal.compiling import compiling_together
from air_sat_cli.terminal.console import deferred_interrupts, progress_bar, say, show_result
from air_sat_cli.terminal.exit_status import INTERRUPTED
from air_sat_core import prepare, run
from air_sat_core.common.settings import parse_assignments
from air_sat_core.planners.registry import DEFAULT_PLANNER
from air_sat_core.results.folder import choose_folder, read_summary
from air_sat_core.simulation.world import World

_REDRAW_S = 0.2


def execute(given: Namespace) -> int:
    settings = parse_assignments(given.settings)
    setup = prepare(given.scenario, given.planner or DEFAULT_PLANNER, settings=settings, seed=given.seed)
    for note in setup.notes:
        say(note)
    folder = choose_folder(given.out, setup.source, setup.planner.name)
    with deferred_interrupts(insist_after_s=1.0) as interrupts, progress_bar() as show_progress:
        redraw_s = 0.0

        def on_step(world: World) -> None:
            nonlocal redraw_s
            if interrupts:
                raise KeyboardInterrupt
            if time.monotonic() > redraw_s:
                redraw_s = time.monotonic() + _REDRAW_S
                show_progress(world.time_s, world.schedule.expected_end_s, f"{len(world.states):,} airborne")

        def on_compiling(count: int) -> None:
            show_progress(0, 0, f"compiling kernel {count}, as only a first run does")

        try:
            with compiling_together(on_compiling):
                summary = run(setup, folder, tracks=given.tracks, overwrite=given.overwrite, on_step=on_step)
        except KeyboardInterrupt:
            summary = read_summary(folder)
    show_result(summary, folder)
    return INTERRUPTED if summary["partial"] else 0
