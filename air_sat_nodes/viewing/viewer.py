"""A node that follows a run and shows it now and then, without ever holding it up."""

import os
import time
from collections import deque
from typing import Any, NamedTuple

from air_sat.msg import Event, Fleet, Run, Score
from rclpy.serialization import deserialize_message

from air_sat_core.common.records import Records
from air_sat_core.model.rules import Rules
from air_sat_core.results.figures import counted
from air_sat_core.views.framing import Box
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode

_PERIOD_S = 0.1
_REPEAT_S = 1.0
"""A snapshot that has not changed is shown again this often, for those who have just joined."""
_CPU_SHARE = 0.15
_NICENESS = 10


class Snapshot(NamedTuple):
    """A run at one moment."""

    run: Any
    rules: Rules
    box: Box
    fleet: Any
    states: Records
    score: Any
    events: tuple[Any, ...]

    @property
    def time_s(self) -> float:
        return messages.time_of(self.fleet)

    @property
    def title(self) -> str:
        return f"{self.run.scenario.rpartition('/')[2]} with {self.run.planner}"

    @property
    def score_text(self) -> str:
        score = self.score
        efficiency = f", efficiency {score.efficiency:.1%}" if score.efficiency >= 0.0 else ""  # Not if NaN.
        return (
            f"{len(self.states)} airborne, {score.arrived} arrived, {counted(score.near_misses, 'near miss')}, "
            f"{counted(score.collisions, 'collision')}{efficiency}"
        )


class Viewer(BaseNode):
    """Shows at most ten snapshots a second, and fewer if they would take more than a small share of one core."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.is_stale = False
        self._latest: dict[str, Any] = {}
        self._events: deque[Any] = deque(maxlen=qos.RECENT.depth)
        self._shown_s = self._rest_s = 0.0
        self._follow(Run, names.RUN)
        self._follow(Score, names.SCORE)
        self._follow(Fleet, names.FLEET, raw=True)  # Most steps are never shown, so they are not unpacked.
        self.create_subscription(Event, names.EVENTS, lambda event: self._events.append(event), qos.RECENT)
        self.every(_PERIOD_S, self._show_if_due)

    def is_watched(self) -> bool:
        raise NotImplementedError

    def show(self, snapshot: Snapshot) -> None:
        raise NotImplementedError

    def yield_the_processor(self) -> None:
        """Call this once started up, since the run does not wait for a viewer."""
        os.nice(_NICENESS)

    def close(self, failed: bool) -> None:
        if not failed:
            self._show()
        super().close(failed)

    def _follow(self, message_type: Any, topic: str, raw: bool = False) -> None:
        def keep(message: Any) -> None:
            self._latest[topic], self.is_stale = message, True

        self.create_subscription(message_type, topic, keep, qos.LATEST, raw=raw)

    def _show_if_due(self) -> None:
        if time.monotonic() - self._shown_s >= max(self._rest_s, 0.0 if self.is_stale else _REPEAT_S):
            self._show()

    def _show(self) -> None:
        if len(self._latest) < 3 or not self.is_watched():
            return
        self.is_stale, self._shown_s, began_s = False, time.monotonic(), time.process_time()
        run, fleet = self._latest[names.RUN], deserialize_message(self._latest[names.FLEET], Fleet)
        box, states = Box(*(getattr(run, name) for name in Box._fields)), messages.read_fleet(fleet)
        # Events from the future are those of an earlier run.
        events = tuple(event for event in self._events if messages.time_of(event) <= messages.time_of(fleet))
        rules = Rules.model_validate_json(run.rules_json)
        self.show(Snapshot(run, rules, box, fleet, states, self._latest[names.SCORE], events))
        self._rest_s = (time.process_time() - began_s) / _CPU_SHARE
