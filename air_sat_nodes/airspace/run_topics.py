"""What the airspace publishes of the whole run: its conditions, its clock, its score and its events."""

import math
from typing import Any

import numpy as np
from air_sat.msg import Event, Run, Score
from rosgraph_msgs.msg import Clock

from air_sat_core.common.records import Records
from air_sat_core.common.units import FOOT, NMI
from air_sat_core.scoring.separation import NearMiss
from air_sat_core.simulation.world import World
from air_sat_core.views.framing import box_of
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode


class RunTopics:
    def __init__(self, node: BaseNode, world: World) -> None:
        self._world, self._published_events = world, 0
        self._clock = node.create_publisher(Clock, names.CLOCK, qos.LATEST)
        self._score = node.create_publisher(Score, names.SCORE, qos.LATEST)
        self._events = node.create_publisher(Event, names.EVENTS, qos.RECENT)
        self._run = node.create_publisher(Run, names.RUN, qos.LATEST)

    def publish_run(self, rate: float) -> None:
        self._run.publish(_run_message(self._world, rate))

    def publish_clock(self) -> None:
        clock = Clock()
        clock.clock.sec = int(self._world.time_s)
        self._clock.publish(clock)

    def publish_score(self, paused: bool) -> None:
        self._score.publish(_score_message(self._world, paused))

    def publish_events(self, before: Records) -> None:
        """The near misses that began in the step from these states."""
        for episode in self._world.near_misses[self._published_events :]:
            self._events.publish(_event_message(episode, before))
            self._published_events += 1


def _run_message(world: World, rate: float) -> Any:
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


def _event_message(episode: NearMiss, states: Records) -> Any:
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


def _score_message(world: World, paused: bool) -> Any:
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
