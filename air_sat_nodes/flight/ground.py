"""A ground planner: the whole picture in, a command for every aircraft out."""

from typing import Any

from air_sat_core.common.errors import InputError
from air_sat_core.model.command import pack
from air_sat_core.planners.calling import ask_ground
from air_sat_nodes.flight import planner_factory
from air_sat_nodes.flight.commands import Answers, CommandSender, CommandTopic, answers_of
from air_sat_nodes.flight.fleet_follower import FleetFollower, FleetStep
from air_sat_nodes.flight.recorded_reports import RecordedReports
from air_sat_nodes.ros import names
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.parameters import declare
from air_sat_nodes.ros.per_aircraft import PerAircraft
from air_sat_nodes.ros.step_messages import remarks_of


class GroundNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("ground")
        self._own_parameters = declare(self, planner_factory.PlannerParameters)
        self._planner: Any = None
        self._answers: Answers | None = None
        self._sender = CommandSender(self)
        self._commands = PerAircraft(
            lambda namespace: CommandTopic(self, f"{namespace}/{names.COMMAND}", namespace),
            lambda topic: self.destroy_publisher(topic.publisher),
        )
        self._fleet: FleetStep | None = None
        self._needs_ownships = False
        self._bundle: Fields | None = None
        """That of the present /fleet."""
        self._recorded = RecordedReports(self, self._answer_if_ready)
        self.follow_run(self._on_run)
        self._follower = FleetFollower(self, self._on_fleet, self._on_bundle)

    def _on_run(self, run: Any) -> None:
        factory = planner_factory.factory_for(run, self._own_parameters)
        if not factory.choice.is_ground:
            raise InputError(f"planner {factory.choice.name}: an onboard planner runs in the planner node")
        self._planner, self._answers = factory.build(), None
        self._fleet, self._needs_ownships = None, bool(factory.rules.features)
        self._follower.forget()
        self._recorded.follow(factory.rules)
        self.report_ready()

    def _on_fleet(self, fleet: FleetStep) -> None:
        if self._planner is None:
            return
        self._fleet, self._bundle = fleet, None
        self._commands.keep(_ours(fleet).values())
        if self._answers and self._answers.time_s == fleet.time_s:  # The airspace is asking again.
            self._send(self._answers, fleet)
        else:
            self._answer_if_ready()

    def _on_bundle(self, _: FleetStep, bundle: Fields) -> None:
        self._bundle = bundle
        self._answer_if_ready()

    def _answer_if_ready(self) -> None:
        """Once a step that has an aircraft to steer, when all that tells of it is here."""
        fleet = self._fleet
        if fleet is None or (self._answers and self._answers.time_s == fleet.time_s) or not any(fleet.namespaces):
            return
        if not self._recorded.are_in(fleet.time_s) or (self._needs_ownships and self._bundle is None):
            return
        states = self._recorded.as_known(fleet.states_with(self._bundle) if self._bundle else fleet.states)
        ours, commands = _ours(fleet), dict(zip(fleet.addresses, ask_ground(self._planner, states), strict=True))
        answers = answers_of(fleet.time_s, list(ours), [commands.pop(address) for address in ours])
        self._answers = answers._replace(remarks=remarks_of(pack(list(commands), list(commands.values()))))
        self._send(self._answers, fleet)

    def _send(self, answers: Answers, fleet: FleetStep) -> None:
        ours = _ours(fleet)
        self._sender.send(answers, [self._commands[ours[a]] if a in ours else None for a in answers.addresses])


def _ours(fleet: FleetStep) -> dict[int, str]:
    listed = zip(fleet.addresses, fleet.namespaces, fleet.planner_processes, strict=True)
    return {address: namespace for address, namespace, process in listed if namespace and process != names.EXTERNAL}
