"""A step of all the onboard planners in a host."""

import time
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any

from air_sat_core.common.records import Records
from air_sat_core.model.command import Command, Decisions, unpack
from air_sat_core.model.state import Receptions
from air_sat_core.planners.calling import has_own_fast_path
from air_sat_nodes.flight.commands import Answers, CommandSender, answers_of
from air_sat_nodes.flight.fleet_follower import FleetStep
from air_sat_nodes.flight.planner import PlannerNode
from air_sat_nodes.flight.planner_factory import PlannerParameters, factory_for
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import TRAFFIC_BUNDLES, read_numbers, read_receptions, receptions_at, rows_at
from air_sat_nodes.ros.cdr import Fields

_LONGEST_HOLD_S = 0.02
"""Commands wait no longer for the rest of their bundle, so a host that runs out of time has sent what it had."""


class HostedPlanners:
    """One planner decides for all, if it has a fleet path that gives its reasons. Or else each node has its own."""

    node_class = PlannerNode

    def __init__(self, host: BaseNode, parameters: PlannerParameters) -> None:
        self._process, self._parameters, self._sender = host.process, parameters, CommandSender(host)
        self._fleet_planner: Any = None
        self._step: tuple[FleetStep, Fields] | None = None
        self._nodes: Mapping[int, PlannerNode] = {}
        self._traffic: Fields | None = None
        self._answered_s: float | None = None
        self._answers: list[Answers] = []
        TRAFFIC_BUNDLES.subscribe(host, names.TRAFFIC_BUNDLES, self._on_traffic, qos.LATEST)

    def begin_run(self, run: Any) -> Any:
        """Returns what the nodes are made ready with."""
        factory = factory_for(run, self._parameters)
        has_one_set_of_rules = "autopilots" not in factory.rules.features
        is_shared = has_one_set_of_rules and not factory.choice.is_ground
        is_shared = is_shared and has_own_fast_path(factory.choice.planner_class, "explain_fleet")
        self._fleet_planner = factory.build() if is_shared else None
        self._step = self._traffic = self._answered_s = None
        self._nodes, self._answers = {}, []
        return factory

    def namespaces_in(self, fleet: FleetStep) -> list[str]:
        assigned = zip(fleet.namespaces, fleet.planner_processes, strict=True)
        return [namespace for namespace, process in assigned if process == self._process]

    def serve(self, fleet: FleetStep, bundle: Fields, nodes: Mapping[int, PlannerNode]) -> None:
        """`nodes` has those that do not read their own topics, by address."""
        self._step, self._nodes = (fleet, bundle), nodes
        if fleet.time_s != self._answered_s:
            self._decide_if_ready()
        elif asked := set(read_numbers(bundle["asked_again"]).tolist()):
            for answers in self._answers:
                self._send(answers, asked)

    def _on_traffic(self, traffic: Fields) -> None:
        self._traffic = traffic
        self._decide_if_ready()

    def _decide_if_ready(self) -> None:
        """Once a step, when all of its inputs are here."""
        if self._step is None or (traffic := self._traffic) is None:
            return
        fleet, bundle = self._step
        if traffic["stamp_s"] != fleet.time_s or self._answered_s == fleet.time_s:
            return
        self._answered_s, self._answers = fleet.time_s, []
        nodes = {address: node for address, node in self._nodes.items() if node.is_flying}
        for address in nodes.keys() & read_numbers(traffic["remapped"]).tolist():
            nodes[address].read_own_topics()
        receivers = {address: index for index, address in enumerate(read_numbers(traffic["address"]).tolist())}
        served = {address for address, node in nodes.items() if address in receivers and not node.reads_own_topics}
        if not served:
            return
        states = rows_at(
            fleet.states_with(bundle), [i for i, address in enumerate(fleet.addresses) if address in served]
        )
        addresses = states["address"].tolist()
        receptions = receptions_at(read_receptions(traffic), [receivers[address] for address in addresses])
        decide = self._decide_together if self._fleet_planner else self._decide_in_turn
        for answers in decide(fleet.time_s, addresses, states, receptions):
            self._answers.append(answers)
            self._send(answers)
        for address in nodes.keys() - served:
            nodes[address].forget_reasons()  # A fleet's hold only until its next decision.
        answered = ((answers, index) for answers in self._answers for index in range(len(answers.addresses)))
        for place, (answers, index) in enumerate(answered):
            nodes[addresses[place]].explain(fleet.time_s, states, place, partial(answers.command_of, index))

    def _decide_together(
        self, time_s: float, addresses: Sequence[int], states: Records, receptions: Receptions
    ) -> Iterator[Answers]:
        decisions = self._fleet_planner.decide_fleet(states, receptions)
        giving_way, given_way, reasons_of = self._fleet_planner.explain_fleet()

        @cache
        def command_of(index: int) -> Command:
            alerts = [one for one in decisions.alerts if one[0] == addresses[index]]
            rows = [one for one in decisions.rows if one[0] == addresses[index]]
            return unpack(Decisions(decisions.orders[index : index + 1], alerts, rows), reasons_of(index))

        yield Answers(time_s, addresses, decisions, giving_way, given_way, command_of)

    def _decide_in_turn(
        self, time_s: float, addresses: Sequence[int], states: Records, receptions: Receptions
    ) -> Iterator[Answers]:
        commands: list[Command] = []
        due_s = time.monotonic() + _LONGEST_HOLD_S
        for index, address in enumerate(addresses):
            commands.append(self._nodes[address].decide(states[index : index + 1], receptions.heard_by(index)))
            if index + 1 == len(addresses) or time.monotonic() > due_s:
                yield answers_of(time_s, addresses[index + 1 - len(commands) : index + 1], commands)
                commands, due_s = [], time.monotonic() + _LONGEST_HOLD_S

    def _send(self, answers: Answers, only: set[int] | None = None) -> None:
        nodes = map(self._nodes.get, answers.addresses)
        self._sender.send(answers, [node.commands if node and node.is_flying else None for node in nodes], only)
