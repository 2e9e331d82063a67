"""A ground planner: the whole picture in, a command for every aircraft out."""

from typing import Any

from air_sat.msg import Fleet, HeadingCommand

from air_sat_core.common.errors import InputError
from air_sat_core.planners.calling import ask_ground
from air_sat_nodes.flight import planner_factory
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.parameters import declare
from air_sat_nodes.ros.per_aircraft import PerAircraft
from air_sat_nodes.ros.step_messages import write_command


class GroundNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("ground")
        self._own_parameters = declare(self, planner_factory.PlannerParameters)
        self._planner: Any = None
        self._answered_s: float | None = None
        self._answers: dict[str, bytes] = {}
        self._commands = PerAircraft(
            lambda namespace: self.create_publisher(HeadingCommand, f"{namespace}/{names.COMMAND}", qos.STREAM),
            self.destroy_publisher,
        )
        self.follow_run(self._on_run)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)

    def _on_run(self, run: Any) -> None:
        factory = planner_factory.factory_for(run, self._own_parameters)
        if not factory.choice.is_ground:
            raise InputError(f"planner {factory.choice.name}: an onboard planner runs in the planner node")
        self._planner, self._answered_s = factory.build(), None
        self.report_ready()

    def _on_fleet(self, fleet: Any) -> None:
        if self._planner is None:
            return
        listed = zip(fleet.address, fleet.namespaces, fleet.planner_process, strict=True)
        ours = {address: namespace for address, namespace, process in listed if namespace and process != names.EXTERNAL}
        self._commands.keep(ours.values())
        if (time_s := messages.time_of(fleet)) != self._answered_s:  # Otherwise the airspace is asking again.
            commands = dict(zip(fleet.address, ask_ground(self._planner, messages.read_fleet(fleet)), strict=True))
            unsent = [(address, command) for address, command in commands.items() if address not in ours]
            self._answers, self._answered_s = {}, time_s
            for address, namespace in ours.items():
                # Lockstep waits for the first command, so the remarks that go with it count in their own step.
                self._answers[namespace], unsent = write_command(commands[address], time_s, self.process, unsent), []
        for namespace in ours.values():
            self._commands[namespace].publish(self._answers[namespace])
