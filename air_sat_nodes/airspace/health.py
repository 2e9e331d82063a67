"""Tells the log and `/diagnostics` how the run, its commands and its processes are doing."""

from collections.abc import Iterable
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus

from air_sat_core.results.figures import name_some
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.exchange import Exchange
from air_sat_nodes.airspace.liveness import Liveness
from air_sat_nodes.airspace.pacer import Pacer
from air_sat_nodes.airspace.roster import Roster
from air_sat_nodes.ros import names
from air_sat_nodes.ros.base import MENTION_AFTER_S, BaseNode, status

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_SLOW_START_S = 15.0
"""How long processes may take to start before that is worth a warning."""


class Health:
    def __init__(
        self, node: BaseNode, world: World, roster: Roster, liveness: Liveness, exchange: Exchange, pacer: Pacer
    ) -> None:
        self._node, self._world, self._roster, self._liveness = node, world, roster, liveness
        self._exchange, self._pacer = exchange, pacer
        self._mentioned: tuple[float, list[str]] = (0.0, [])
        self._owes_word_of_start = "autopilots" in world.rules.features  # A pilot must not take off before it.

    def publish(self, others: Iterable[Any]) -> None:
        world, alerts = self._world, ", ".join(f"{n} {kind}" for kind, n in sorted(self._world.alerts.items()))
        statuses = [
            status("airspace", *self._phase(), time_s=world.time_s, airborne=len(self._roster.channels)),
            self._commands(),
            status("planner alerts", WARN if alerts else OK, alerts or "none"),
            *map(self._process, sorted({*self._liveness.needed, *self._liveness.pids})),
            self._latency(),
        ]
        self._node.publish_health([*statuses, *others])

    def loss_text(self, process: str) -> str:
        channels = self._roster.channels.values()
        carried = [one.id for one in channels if process in (one.planner_process, one.transponder_process)]
        flying = f"; it carries {name_some(carried)}" if carried else ""
        return f"{process} (pid {self._liveness.pids[process]}) is silent{flying}"

    def _phase(self) -> tuple[bytes, str]:
        """A long wait is also logged, once."""
        node, time_s, absent = self._node, self._world.time_s, self._liveness.unheard()
        if node.count_publishers(topic := node.resolve_topic_name(names.RUN)) > 1:
            text = f"another airspace publishes {topic}; give one of the runs a namespace"
            node.get_logger().error(text, throttle_duration_sec=30.0)
            return ERROR, text
        if self._owes_word_of_start and not absent:
            self._owes_word_of_start = False
            node.get_logger().warning("ready: every process has started")  # The launcher shows nothing milder.
        is_long = not self._pacer.is_beating and self._exchange.waited_s >= MENTION_AFTER_S
        if not (due := absent or (self._exchange.waiting_for() if is_long else [])):
            return OK, "paused" if self._pacer.paused else "running"
        text = f"waiting for {name_some(due)}{' to start' if absent else ''}"
        if (not absent or self._liveness.now_s > _SLOW_START_S) and self._mentioned != (time_s, due):
            self._mentioned = time_s, due
            self._owes_word_of_start |= bool(absent)
            hint = ". A planner's first run compiles it, for a minute or two" if absent else ""
            node.get_logger().warning(f"at {time_s:g} s, {text}{hint}")
        return WARN, text

    def _commands(self) -> Any:
        missed, refused = self._world.missed, {f"refused_{kind}": n for kind, n in self._world.refusals().items()}
        level, text = OK, "none missed or refused"
        if overdue := [one.id for one in self._roster.channels.values() if one.overdue and not one.is_external]:
            level, text = ERROR, f"no command from {name_some(overdue)}"
        elif missed or any(refused.values()):
            level, text = WARN, f"{missed} missed, {sum(refused.values())} refused"
        return status("commands", level, text, missed=missed, **refused)

    def _process(self, process: str) -> Any:
        liveness = self._liveness
        if (pid := liveness.pids.get(process)) is None:
            return status(process, WARN, "not started yet")
        if process in liveness.lost:
            return status(process, ERROR, self.loss_text(process), pid=pid)
        if liveness.is_doubled(process):
            return status(process, ERROR, "two processes have this name", pid=pid)
        return status(process, OK, "alive", pid=pid, restarts=liveness.restarts[process])

    def _latency(self) -> Any:
        figures, text = self._roster.latency.fleet.figures(), "not measured"
        if figures["commands"]:
            text = f"median {figures['median_ms']} ms, 99% in {figures['p99_ms']} ms"
        return status("latency", WARN if figures["deadlines_missed"] else OK, text, **figures)
