"""When the next step is flown: once everyone has answered, or on the beat of real time."""

import math
import time
from collections.abc import Callable
from typing import Any

from air_sat_core.common.clock import time_after
from air_sat_core.common.errors import InputError
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.ros.base import BaseNode


class Pacer:
    def __init__(
        self,
        node: BaseNode,
        world: World,
        options: LiveOptions,
        is_waiting: Callable[[], bool],
        fly_step: Callable[[], None],
    ) -> None:
        self.paused, self.rate = options.paused, options.rate
        self.stepped_s = 0.0
        """When the present step began, by `time.monotonic`."""
        self._node, self._world, self._is_waiting, self._fly_step = node, world, is_waiting, fly_step
        self._step_s, self._first_stepped_s = world.rules.step_s, math.inf
        self._pause_at_s = 0.0
        """While paused, it steps until this time."""
        self._step_queued = False
        self._beat: Any = None
        """The timer of real time. It runs only while the clock does."""

    @property
    def report_timeout_s(self) -> float:
        """In lockstep the radio must never go on without a report: the planners would answer blind, unnoticed."""
        return self._step_s / self.rate / 2.0 if self._beat else math.inf

    @property
    def is_beating(self) -> bool:
        """Whether the next step comes on time, whoever has not answered."""
        return self._beat is not None

    @property
    def wall_s(self) -> float:
        """From the first step to the latest, on the steady clock."""
        return max(0.0, self.stepped_s - self._first_stepped_s)

    def now_s(self) -> float:
        """The simulated time, which in real time also passes between steps."""
        passed_s = (time.monotonic() - self.stepped_s) * self.rate if self._beat else 0.0
        return self._world.time_s + min(passed_s, self._step_s)

    def pause(self, paused: bool) -> None:
        self.paused, self._pause_at_s = paused, self._world.time_s
        if paused:
            self._stop_beat()

    def set_rate(self, rate: float) -> None:
        was_beating, self.rate = self.is_beating, rate
        self._stop_beat()
        if was_beating and rate:  # Real time does not stop to wait for anyone.
            self._start_beat()

    def step(self, steps: int) -> float:
        if not self.paused:
            raise InputError("pause first")
        self._pause_at_s = time_after(self._pause_at_s, self._step_s, steps)
        return self._pause_at_s

    def note_questions(self) -> None:
        """Call this when a step's questions have gone out."""
        if not (self._is_waiting() or self._beat or self._step_queued):
            # Nobody's answer will bring on the next step. Queue it behind whatever else is waiting.
            self._step_queued = True
            assert self._node.executor is not None
            self._node.executor.create_task(self._queued_step)

    def step_if_ready(self) -> None:
        """Lockstep. Real time, too, waits for every command before its clock starts."""
        if self._is_waiting() or self._beat or (self.paused and self._world.time_s >= self._pause_at_s):
            return
        if self.rate and not self.paused:
            self._start_beat()
        else:
            self._advance()

    def _start_beat(self) -> None:
        self.stepped_s = time.monotonic()
        self._beat = self._node.every(self._step_s / self.rate, self._advance)

    def _stop_beat(self) -> None:
        if self._beat:
            self._node.destroy_timer(self._beat)
            self._beat = None

    def _advance(self) -> None:
        self.stepped_s = time.monotonic()
        self._first_stepped_s = min(self._first_stepped_s, self.stepped_s)
        self._fly_step()

    def _queued_step(self) -> None:
        self._step_queued = False
        self.step_if_ready()
