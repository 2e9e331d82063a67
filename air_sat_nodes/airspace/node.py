"""Owns the truth and the clock: steps the world in lockstep or in real time, and writes the results."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from air_sat.msg import Heartbeat

from air_sat_core.model.state import STATE
from air_sat_core.results.figures import headline
from air_sat_core.results.folder import BAG, choose_folder
from air_sat_core.scenario.flight import Flight
from air_sat_core.simulation.preparation import Setup
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.assignments import Assignments, pace_warnings
from air_sat_nodes.airspace.exchange import Exchange
from air_sat_nodes.airspace.gaps import Gaps
from air_sat_nodes.airspace.health import Health
from air_sat_nodes.airspace.liveness import Liveness
from air_sat_nodes.airspace.options import LiveOptions
from air_sat_nodes.airspace.pacer import Pacer
from air_sat_nodes.airspace.process_map import ProcessMap
from air_sat_nodes.airspace.real_traffic import RealTraffic
from air_sat_nodes.airspace.rigs import Rigs
from air_sat_nodes.airspace.roster import Roster
from air_sat_nodes.airspace.run_topics import RunTopics
from air_sat_nodes.airspace.services import Services
from air_sat_nodes.airspace.vehicles import Vehicles
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.parameters import declare

_WATCH_PERIOD_S = 0.05
_REPORT_PERIOD_S = 0.5


class AirspaceNode(BaseNode):
    def __init__(
        self,
        *,
        claim: Callable[[str], None],
        assignments_of: Callable[[LiveOptions, Sequence[Flight]], Assignments],
        open_bag: Callable[[BaseNode, Path, Collection[str], Setup], Any],
    ) -> None:
        """It is given what needs a knowledge of launchers, bridges and bags."""
        super().__init__("airspace")
        self._options = options = declare(self, LiveOptions, {"rate": self._set_rate})
        claim(self.run_namespace)
        setup = options.prepare()
        rehearsal = World(setup)
        self._assignments = assignments = assignments_of(options, rehearsal.schedule.flights)
        rehearsal.rehearse()
        self._folder = choose_folder(options.out, setup.source, setup.planner.name)
        rigs = {name: name not in assignments.unsteered for name in assignments.motion}
        files = {"tracks": options.tracks, "overwrite": options.overwrite}
        self._world = world = World(setup, self._folder, **files, rigs=rigs, grounded=assignments.vehicles)
        processes = ProcessMap(setup, options.planner_hosts, assignments)
        self._started = False
        self._rate_changes: list[dict[str, float | str]] = []

        needed = [process.name for process in processes.processes(world.schedule.flights)]
        self._liveness = liveness = Liveness(needed, options.silence_s)
        self._pacer = pacer = Pacer(self, world, options, lambda: self._exchange.is_waiting, self._fly_step)
        self._gaps = Gaps(world, self.get_logger())
        self._real = RealTraffic(self, world, pacer.now_s)
        shared: dict[str, Any] = {"is_lockstep": lambda: not pacer.rate, "on_answer": self._on_answer}
        self._vehicles = Vehicles(self, world, self._gaps, {flight.id for flight in options.briefed_flights()})
        self._rigs = Rigs(
            self, world, assignments.motion, self._gaps, now_s=pacer.now_s, on_aim=self._vehicles.aim, **shared
        )
        self._roster = Roster(
            self,
            world,
            processes,
            liveness,
            is_extrapolated=self._is_extrapolated,
            is_recording=options.record,
            **shared,
        )
        self._exchange: Exchange = Exchange(world, self._roster, self._rigs, liveness, options, self.get_logger())
        self._health = Health(self, world, self._roster, liveness, self._exchange, pacer)
        of_rigs = {names.namespace_of(name, self.run_namespace) for name in rigs}
        self._bag = open_bag(self, self._folder / BAG, of_rigs, setup) if options.record else None

        self._topics = RunTopics(self, world)
        self._topics.publish_run(options.rate)
        self.create_subscription(Heartbeat, names.HEARTBEAT, self._on_heartbeat, qos.FROM_MANY)
        self.every(_WATCH_PERIOD_S, self._watch)
        self.every(_REPORT_PERIOD_S, self._report)
        Services(self, world, pacer, self._roster, self._rigs, options, on_pause=self._report)
        for note in setup.notes:
            self.get_logger().info(note)
        for warning in assignments.warnings:
            self.get_logger().warning(warning)

    def close(self, failed: bool) -> None:
        status = "complete" if self.exit_status == 0 else "failed" if failed or self.exit_status else "interrupted"
        self._report()
        if self._bag:
            self._bag.close()
        live = {
            "rate": self._options.rate or "max",
            "wall_s": round(self._pacer.wall_s, 3),
            "processes_lost": sorted(self._liveness.ever_lost),
            "processes_missing": sorted(self._liveness.lost.intersection(self._liveness.needed)),
            "restarts": dict(sorted(self._liveness.restarts.items())),
            "rate_changes": self._rate_changes,
            "latency": self._roster.latency.report(),
            "gaps": self._gaps.listed,
            "motions_refused": self._rigs.refused,
            "vehicles": self._vehicles.report(),
            "real_aircraft": self._real.admitted,
            "sightings_ignored": dict(self._real.ignored),
        }
        summary = self._world.close(status, {"live": live})
        self.get_logger().info(f"{headline(summary)}. Results are in {self._folder}")
        super().close(failed)

    def _fly_step(self) -> None:
        if self.exit_status is not None:
            return
        self._exchange.end()
        self._real.place()
        self._vehicles.take_off()
        self._rigs.place()
        for address, channel in self._roster.channels.items():
            if channel.is_external:
                self._gaps.watch(address, "planner", channel.ordered_until_s)
        movement = self._world.step(*self._roster.end_step())
        self._real.expire(self._pacer.rate)
        self._rigs.note_jumps(movement.jumped)
        self._vehicles.follow()

        self._roster.latency.begin_step(self._world.time_s, self._pacer.stepped_s)
        self._publish_time()
        self._topics.publish_events(movement.before)
        self._roster.see_off(np.array([ending.state for ending in movement.endings], STATE))
        self._ask()
        if self._world.is_over:
            self.exit_status = 0

    def _publish_time(self) -> None:
        if self._bag:
            real = self._world.airspace.sighted
            ids = (flight.id for address, flight in self._world.flights.items() if address not in real)
            self._bag.begin_step(self._world.time_s, [names.namespace_of(name, self.run_namespace) for name in ids])
        self._topics.publish_clock()

    def _ask(self) -> None:
        self._exchange.begin(self._pacer.report_timeout_s)
        self._pacer.note_questions()

    def _on_answer(self) -> None:
        self._exchange.note_answer()
        self._pacer.step_if_ready()

    def _on_heartbeat(self, heartbeat: Any) -> None:
        if self._liveness.hear(heartbeat.process, heartbeat.pid):
            self.get_logger().warning(f"{heartbeat.process} (pid {heartbeat.pid}) is back at {self._world.time_s:g} s")
            self._exchange.restart_timeout()

    def _set_rate(self, rate: float) -> None:
        if rate != self._pacer.rate:
            self._pacer.set_rate(rate)
            self._rate_changes.append({"time_s": self._world.time_s, "rate": rate or "max"})
            self._topics.publish_run(rate)
            for warning in pace_warnings(self._assignments.bridges, self._assignments.motion, rate):
                self.get_logger().warning(warning)

    def _watch(self) -> None:
        if lost := self._liveness.tick():
            for process in lost:
                self.get_logger().error(self._health.loss_text(process))
            self._report()
        if not self._started:
            self._start_if_ready()
            return
        self._exchange.watch(self._pacer.is_beating)
        if self._exchange.never_began:
            self.exit_status = 1
        self._pacer.step_if_ready()

    def _start_if_ready(self) -> None:
        absent = self._liveness.unheard()
        if not absent and (not self._assignments.waits_for_takeoff or self._vehicles.any_is_airborne()):
            self._started = True
            self._publish_time()
            self._ask()
        elif absent and self._liveness.now_s > self._options.startup_timeout_s:
            self.get_logger().error(f"not ready after {self._options.startup_timeout_s:g} s: {', '.join(absent)}")
            self.exit_status = 1

    def _is_extrapolated(self, address: int) -> bool:
        return (
            self._rigs.is_unheard(address)
            or self._gaps.is_silent(address, "rig")
            or self._real.is_extrapolated(address)
        )

    def _report(self) -> None:
        self._world.save_if_due()
        self._topics.publish_score(self._pacer.paused)
        self._health.publish([*self._gaps.health(), *self._real.health(), *self._vehicles.health()])
