"""Owns the truth and the clock: steps the world in lockstep or in real time, and writes the results."""

import os
from collections.abc import Collection
from typing import Any

import numpy as np
from air_sat.msg import Event, Heartbeat, Run, Score
from rosgraph_msgs.msg import Clock

from air_sat_core.airspace.airspace import address_of
from air_sat_core.errors import InputError
from air_sat_core.formats.figures import headline, name_some
from air_sat_core.formats.results import BAG, choose_folder
from air_sat_core.scenario.flight import Flight
from air_sat_core.world import World
from air_sat_nodes import names, qos, reporting
from air_sat_nodes.base import MENTION_AFTER_S, BaseNode
from air_sat_nodes.bringup.claims import claim_namespace
from air_sat_nodes.bringup.watchdog import is_launched
from air_sat_nodes.layout import Staffing
from air_sat_nodes.liveness import Liveness
from air_sat_nodes.options import LiveOptions
from air_sat_nodes.outside.assignments import pace_warnings
from air_sat_nodes.outside.gaps import Gaps
from air_sat_nodes.outside.real_traffic import RealTraffic
from air_sat_nodes.outside.rigs import Rigs
from air_sat_nodes.pacer import Pacer
from air_sat_nodes.parameters import declare
from air_sat_nodes.roster import OUTSIDE_PATIENCE_S, Roster
from air_sat_nodes.services import offer_services

_WATCH_PERIOD_S = 0.05
_REPORT_PERIOD_S = 0.5
_SLOW_START_S = 15.0
"""How long processes may take to start before that is worth a warning."""


class AirspaceNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("airspace")
        self._options = options = declare(self, LiveOptions, {"rate": self._set_rate})
        if not is_launched():  # Its launcher has.
            claim_namespace(self.run_namespace, os.environ.get("ROS_DOMAIN_ID") or "0")
        setup = options.prepare()
        rehearsal = World(setup)
        self._assignments = assignments = options.assignments(rehearsal.schedule.flights)
        rehearsal.rehearse()
        self._folder = choose_folder(options.out, setup.source, setup.planner.name)
        rigs = {name: name not in assignments.unsteered for name in assignments.motion}
        self._world = world = World(setup, self._folder, tracks=options.tracks, overwrite=options.overwrite, rigs=rigs)
        staffing = Staffing(setup, options.planner_hosts, assignments)
        self._expected = [process.name for process in staffing.processes(world.schedule.flights)]
        self._started = False
        self._mentioned: tuple[float, list[str]] = (0.0, [])
        self._rate_changes: list[dict[str, float | str]] = []

        self._liveness = Liveness(options.silence_s)
        self._pacer = Pacer(self, self, options, self._liveness)
        self._gaps = Gaps(world, self.get_logger())
        self._real = RealTraffic(self, world, self._pacer.now_s)
        shared: dict[str, Any] = {"is_lockstep": lambda: not self._pacer.rate, "on_answer": self._on_answer}
        self._rigs = Rigs(self, world, assignments.motion, self._gaps, now_s=self._pacer.now_s, **shared)
        self._roster = Roster(self, world, staffing, self._liveness, is_extrapolated=self._is_extrapolated, **shared)
        self._recorder: Any = None
        if options.record:
            from air_sat_nodes.bag.recorder import Recorder  # Its library is optional.

            self._recorder = Recorder(
                self, self._folder / BAG, {names.namespace_of(name, self.run_namespace) for name in rigs}
            )

        self._clock_topic = self.create_publisher(Clock, names.CLOCK, qos.LATEST)
        self._score = self.create_publisher(Score, names.SCORE, qos.LATEST)
        self._events = self.create_publisher(Event, names.EVENTS, qos.RECENT)
        self._run = self.create_publisher(Run, names.RUN, qos.LATEST)
        self._run.publish(reporting.run_message(world, options.rate))
        self.create_subscription(Heartbeat, names.HEARTBEAT, self._on_heartbeat, qos.FROM_MANY)
        self.every(_WATCH_PERIOD_S, self._watch)
        self.every(_REPORT_PERIOD_S, self._report)
        offer_services(self, self)
        for note in setup.notes:
            self.get_logger().info(note)
        for warning in assignments.warnings:
            self.get_logger().warning(warning)

    # What the services call.

    def pause(self, paused: bool) -> str:
        self._pacer.pause(paused)
        self._report()
        print(text := f"{'paused' if paused else 'running'} at {self.time_s:g} s", flush=True)
        return text

    def step(self, steps: int) -> float:
        return self._pacer.step(steps)

    def spawn(self, flight: Flight) -> int:
        if self._options.planner_hosts == 0:
            raise InputError("no process would carry its nodes, since planner_hosts is 'each'")
        return address_of(self._world.spawn(flight))

    def remove(self, flight_id: str) -> None:
        address = next((address for address, seat in self._roster.seats.items() if seat.id == flight_id), None)
        if address is None:
            raise InputError(f"id: no aircraft {flight_id[:40]!r} is in the air")
        self._world.remove(address)
        self._rigs.refresh()
        self._roster.refresh()

    # What the pacer calls.

    @property
    def time_s(self) -> float:
        return self._world.time_s

    @property
    def is_waiting(self) -> bool:
        return bool(self._roster.awaited or self._rigs.awaited)

    def advance(self) -> None:
        if self.exit_status is not None:
            return
        self._aim_rigs(())  # A rig whose planner missed the deadline flies on too.
        self._real.place()
        self._rigs.place()
        for address, seat in self._roster.seats.items():
            if seat.is_external:
                self._gaps.watch(address, "planner", seat.ordered_until_s)
        known = len(self._world.near_misses)
        movement = self._world.step(*self._roster.end_step())
        self._real.expire(self._pacer.rate)
        self._rigs.note_jumps(movement.jumped)

        self._roster.latency.begin_step(self.time_s, self._pacer.stepped_s)
        self._tick()
        for episode in self._world.near_misses[known:]:
            self._events.publish(reporting.event_message(episode, movement.before))
        if movement.endings:
            self._roster.publish_states(np.array([ending.state for ending in movement.endings]))
        self._announce()
        if self._world.is_over:
            self.exit_status = 0

    def ask_again(self, quiet_s: float) -> None:
        self._roster.ask_again(quiet_s)
        if quiet_s > OUTSIDE_PATIENCE_S:
            self._rigs.ask_again()

    def give_up(self) -> None:
        if lost := self._liveness.write_off_the_lost():  # Those that waited for them are not to blame.
            self.get_logger().error(f"at {self.time_s:g} s, {name_some(lost)} did not come back; flying on")
            self._roster.refresh()
            return
        if self.time_s == 0 and any(not self._roster.seats[address].is_external for address in self._roster.awaited):
            self.get_logger().error(f"the run never began: nothing came on {name_some(self._roster.waiting_for())}")
            self.exit_status = 1
        for what, missing in (("motion", self._rigs.give_up()), ("command", self._roster.give_up())):
            if missing:
                self.get_logger().error(f"at {self.time_s:g} s, no {what} from {name_some(missing)}; flying on")
        self._aim_rigs(())
        self._report()

    def close(self, failed: bool) -> None:
        status = "complete" if self.exit_status == 0 else "failed" if failed or self.exit_status else "interrupted"
        self._report()
        if self._recorder:
            self._recorder.close()
        live = {
            "rate": self._options.rate or "max",
            "wall_s": round(self._pacer.wall_s, 3),
            "processes_lost": sorted(self._liveness.ever_lost),
            "processes_missing": sorted(self._liveness.lost.intersection(self._expected)),
            "restarts": dict(sorted(self._liveness.restarts.items())),
            "rate_changes": self._rate_changes,
            "latency": self._roster.latency.report(),
            "gaps": self._gaps.listed,
            "motions_refused": self._rigs.refused,
            "real_aircraft": self._real.admitted,
            "sightings_ignored": dict(self._real.ignored),
        }
        summary = self._world.close(status, {"live": live})
        self.get_logger().info(f"{headline(summary)}. Results are in {self._folder}")
        super().close(failed)

    def _on_heartbeat(self, heartbeat: Any) -> None:
        if self._liveness.hear(heartbeat.process, heartbeat.pid):
            self.get_logger().warning(f"{heartbeat.process} (pid {heartbeat.pid}) is back at {self.time_s:g} s")
            self._pacer.note_return()

    def _set_rate(self, rate: float) -> None:
        if rate != self._pacer.rate:
            self._pacer.set_rate(rate)
            self._rate_changes.append({"time_s": self.time_s, "rate": rate or "max"})
            self._run.publish(reporting.run_message(self._world, rate))
            for warning in pace_warnings(self._assignments.bridges, self._assignments.motion, rate):
                self.get_logger().warning(warning)

    def _on_answer(self) -> None:
        self._pacer.note_answer()
        self._aim_rigs(self._roster.awaited)
        self._pacer.step_if_ready()

    def _watch(self) -> None:
        lost = self._liveness.tick()
        for process in lost:
            self.get_logger().error(reporting.loss_text(process, self._liveness, self._roster.seats.values()))
        if lost:
            self._report()
        if not self._started:
            self._start_if_ready()
            return
        if self._pacer.is_beating and self._liveness.write_off_the_lost():
            self._roster.refresh()
        self._aim_rigs(self._roster.awaited)
        self._pacer.watch()

    def _start_if_ready(self) -> None:
        if not (absent := self._absent()):
            self._started = True
            self._tick()
            self._announce()
        elif self._liveness.now_s > self._options.startup_timeout_s:
            self.get_logger().error(f"not ready after {self._options.startup_timeout_s:g} s: {', '.join(absent)}")
            self.exit_status = 1

    def _absent(self) -> list[str]:
        return [process for process in self._expected if process not in self._liveness.pids]

    def _tick(self) -> None:
        if self._recorder:
            real = self._world.airspace.sighted
            ids = (flight.id for address, flight in self._world.flights.items() if address not in real)
            self._recorder.begin_step(self.time_s, [names.namespace_of(name, self.run_namespace) for name in ids])
        clock = Clock()
        clock.clock.sec = int(self._world.time_s)
        self._clock_topic.publish(clock)

    def _announce(self) -> None:
        self._roster.announce(self._pacer.report_timeout_s)
        self._rigs.announce()
        self._aim_rigs(self._roster.awaited)
        self._pacer.begin_waiting()

    def _aim_rigs(self, undecided: Collection[int]) -> None:
        self._rigs.aim(undecided, lambda address: self._roster.seats[address].order)

    def _is_extrapolated(self, address: int) -> bool:
        return (
            self._rigs.is_unheard(address)
            or self._gaps.is_silent(address, "rig")
            or self._real.is_extrapolated(address)
        )

    def _phase(self) -> tuple[bytes, str]:
        """For the diagnostics. A long wait is also logged, once."""
        if self.count_publishers(self._run.topic_name) > 1:
            text = f"another airspace publishes {self._run.topic_name}; give one of the runs a namespace"
            self.get_logger().error(text, throttle_duration_sec=30.0)
            return reporting.ERROR, text
        due = [*self._roster.waiting_for(), *self._rigs.waiting_for()] if self._started else self._absent()
        if not due or self._pacer.is_beating or (self._started and self._pacer.waited_s < MENTION_AFTER_S):
            return reporting.OK, "paused" if self._pacer.paused else "running"
        text = f"waiting for {name_some(due)}{'' if self._started else ' to start'}"
        if (self._started or self._liveness.now_s > _SLOW_START_S) and self._mentioned != (self.time_s, due):
            self._mentioned = self.time_s, due
            hint = "" if self._started else ". A planner's first run compiles it, for a minute or two"
            self.get_logger().warning(f"at {self.time_s:g} s, {text}{hint}")
        return reporting.WARN, text

    def _report(self) -> None:
        self._world.save_if_due()
        phase = self._phase()
        seats = list(self._roster.seats.values())
        self._score.publish(reporting.score_message(self._world, self._pacer.paused))
        statuses = reporting.health(self._world, phase, self._expected, self._liveness, seats)
        self.publish_health(
            [*statuses, reporting.latency_status(self._roster.latency), *self._gaps.health(), *self._real.health()]
        )
