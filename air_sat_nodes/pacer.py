"""When the next step is flown: once everyone has answered, or on the beat of real time."""

import math
import time
from typing import Any, Protocol

from air_sat_core.errors import InputError
from air_sat_core.units import STEP_S
from air_sat_nodes.base import BaseNode
from air_sat_nodes.liveness import Liveness
from air_sat_nodes.options import LiveOptions

_FIRST_REPEAT_S, _LONGEST_REPEAT_S = 0.04, 2.0


class Paced(Protocol):
    @property
    def time_s(self) -> float: ...
    @property
    def is_waiting(self) -> bool: ...
    def advance(self) -> None: ...
    def ask_again(self, quiet_s: float) -> None: ...
    def give_up(self) -> None: ...


class Pacer:
    def __init__(self, node: BaseNode, run: Paced, options: LiveOptions, liveness: Liveness) -> None:
        self.paused, self.rate = options.paused, options.rate
        self.stepped_s = 0.0
        """When the present step began, by `time.monotonic`."""
        self._node, self._run, self._options, self._liveness = node, run, options, liveness
        self._first_stepped_s = math.inf
        self._pause_at_s = 0.0
        """While paused, it steps until this time."""
        self._asked_s, self._heard_s, self._repeat_after_s = 0.0, 0.0, _FIRST_REPEAT_S
        self._step_queued = False
        self._beat: Any = None
        """The timer of real time. It runs only while the clock does."""

    @property
    def report_timeout_s(self) -> float:
        """In lockstep the radio must never go on without a report: the planners would answer blind, unnoticed."""
        return STEP_S / self.rate / 2.0 if self._beat else math.inf

    @property
    def is_beating(self) -> bool:
        """Whether the next step comes on time, whoever has not answered."""
        return self._beat is not None

    @property
    def waited_s(self) -> float:
        return self._liveness.now_s - self._asked_s

    @property
    def wall_s(self) -> float:
        """From the first step to the latest, on the steady clock."""
        return max(0.0, self.stepped_s - self._first_stepped_s)

    def now_s(self) -> float:
        """The simulated time, which in real time also passes between steps."""
        passed_s = (time.monotonic() - self.stepped_s) * self.rate if self._beat else 0.0
        return self._run.time_s + min(passed_s, STEP_S)

    def pause(self, paused: bool) -> None:
        self.paused, self._pause_at_s = paused, self._run.time_s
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
        self._pause_at_s += steps * STEP_S
        return self._pause_at_s

    def begin_waiting(self) -> None:
        """Call this when a step's questions have gone out."""
        self._asked_s = self._liveness.now_s
        self.note_answer()
        if not (self._run.is_waiting or self._beat or self._step_queued):
            # Nobody's answer will bring on the next step. Queue it behind whatever else is waiting.
            self._step_queued = True
            assert self._node.executor is not None
            self._node.executor.create_task(self._queued_step)

    def note_answer(self) -> None:
        """While answers keep coming, the rest are only busy, and a repeat would slow them."""
        self._heard_s, self._repeat_after_s = self._liveness.now_s, _FIRST_REPEAT_S

    def note_return(self) -> None:
        """A process is back, and has missed the questions. It gets a whole time-out to answer them."""
        self._asked_s = self._liveness.now_s
        self.note_answer()

    def watch(self) -> None:
        """Call this often."""
        options = self._options
        # The first step also waits for its aircraft's nodes to be made.
        timeout_s = max(options.timeout_s, options.startup_timeout_s) if self._run.time_s == 0 else options.timeout_s
        if any(map(self._liveness.is_expected, self._liveness.lost)):  # Its watchdog may have yet to end it.
            timeout_s += options.watchdog_s
        if self._run.is_waiting and not self._beat and self.waited_s > timeout_s:
            self._run.give_up()
            self.begin_waiting()  # The rigs of those planners have yet to be asked.
        elif self._run.is_waiting and (quiet_s := self._liveness.now_s - self._heard_s) > self._repeat_after_s:
            self._repeat_after_s = quiet_s + min(quiet_s, _LONGEST_REPEAT_S)
            self._run.ask_again(quiet_s)
        self.step_if_ready()

    def step_if_ready(self) -> None:
        """Lockstep. Real time, too, waits for every command before its clock starts."""
        if self._run.is_waiting or self._beat or (self.paused and self._run.time_s >= self._pause_at_s):
            return
        if self.rate and not self.paused:
            self._start_beat()
        else:
            self._advance()

    def _start_beat(self) -> None:
        self.stepped_s = time.monotonic()
        self._beat = self._node.every(STEP_S / self.rate, self._advance)

    def _stop_beat(self) -> None:
        if self._beat:
            self._node.destroy_timer(self._beat)
            self._beat = None

    def _advance(self) -> None:
        self.stepped_s = time.monotonic()
        self._first_stepped_s = min(self._first_stepped_s, self.stepped_s)
        self._run.advance()

    def _queued_step(self) -> None:
        self._step_queued = False
        self.step_if_ready()
