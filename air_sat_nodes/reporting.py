"""What the airspace tells of a run: its conditions, its score and its health."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from air_sat.msg import Event, Run, Score
from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.formats.figures import name_some
from air_sat_core.records import Records
from air_sat_core.scoring.separation import NearMiss
from air_sat_core.units import FOOT, NMI
from air_sat_core.views.framing import box_of
from air_sat_core.world import World
from air_sat_nodes import messages
from air_sat_nodes.base import status
from air_sat_nodes.liveness import Liveness
from air_sat_nodes.outside.latency import Latency
from air_sat_nodes.roster import Seat

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR


def run_message(world: World, rate: float) -> Any:
    setup, scenario = world.setup, world.setup.scenario
    return Run(
        scenario=setup.source,
        planner=setup.planner.name,
        planner_settings_json=setup.planner.settings.model_dump_json(),
        seed=setup.seed,
        rate=rate,
        origin_latitude_deg=scenario.origin.latitude_deg,
        origin_longitude_deg=scenario.origin.longitude_deg,
        separation_m=scenario.minima.separation_nmi * NMI,
        vertical_m=scenario.minima.vertical_ft * FOOT,
        rules_json=setup.rules.model_dump_json(),
        **box_of(world.schedule.flights)._asdict(),
    )


def event_message(episode: NearMiss, states: Records) -> Any:
    """`states` are those at the start of the episode's first step."""
    pair = states[np.searchsorted(states["address"], episode.addresses)]
    message = Event(
        kind=episode.kind,
        address=episode.addresses[0],
        other_address=episode.addresses[1],
        **{axis: float(pair[axis].mean()) for axis in ("east_m", "north_m", "up_m")},
    )
    messages.stamp(message, episode.start_s)
    return message


def score_message(world: World, paused: bool) -> Any:
    figures = {name: math.nan if value is None else value for name, value in vars(world.score()).items()}
    shared = {name: figures[name] for name in Score.get_fields_and_field_types() if name in figures}
    message = Score(
        expected_end_s=world.schedule.expected_end_s,
        paused=paused,
        min_separation_m=figures["min_separation_nmi"] * NMI,
        **shared,
    )
    messages.stamp(message, world.time_s)
    return message


def loss_text(process: str, liveness: Liveness, seats: Iterable[Seat]) -> str:
    carried = [seat.id for seat in seats if process in (seat.planner_process, seat.transponder_process)]
    flying = f"; it carries {name_some(carried)}" if carried else ""
    return f"{process} (pid {liveness.pids[process]}) is silent{flying}"


def health(
    world: World, phase: tuple[bytes, str], expected: Iterable[str], liveness: Liveness, seats: list[Seat]
) -> list[Any]:
    """The run, its commands, its planners' alerts and each of its processes."""
    refused = {f"refused_{verdict}": count for verdict, count in world.refusals().items()}
    if overdue := [seat.id for seat in seats if seat.overdue and not seat.is_external]:
        commands = ERROR, f"no command from {name_some(overdue)}"
    elif world.missed or any(refused.values()):
        commands = WARN, f"{world.missed} missed, {sum(refused.values())} refused"
    else:
        commands = OK, "none missed or refused"
    alerts = ", ".join(f"{count} {kind}" for kind, count in sorted(world.alerts.items()))
    statuses = [
        status("airspace", *phase, time_s=world.time_s, airborne=len(seats)),
        status("commands", *commands, missed=world.missed, **refused),
        status("planner alerts", WARN if alerts else OK, alerts or "none"),
    ]
    for process in sorted({*expected, *liveness.pids}):
        if process not in liveness.pids:
            statuses.append(status(process, WARN, "not started yet"))
        elif process in liveness.lost:
            statuses.append(status(process, ERROR, loss_text(process, liveness, seats), pid=liveness.pids[process]))
        elif liveness.is_doubled(process):
            statuses.append(status(process, ERROR, "two processes have this name", pid=liveness.pids[process]))
        else:
            restarts = liveness.restarts[process]
            statuses.append(status(process, OK, "alive", pid=liveness.pids[process], restarts=restarts))
    return statuses


def latency_status(latency: Latency) -> Any:
    figures = latency.fleet.figures()
    text = f"median {figures['median_ms']} ms, 99% in {figures['p99_ms']} ms" if figures["commands"] else "not measured"
    return status("latency", WARN if figures["deadlines_missed"] else OK, text, **figures)
