"""A ground planner: the whole picture in, a command for every aircraft out."""

from typing import Any

from air_sat.msg import Fleet, HeadingCommand, Run

from air_sat_core.errors import InputError
from air_sat_core.planners.calling import ask_ground
from air_sat_core.state import STATE
from air_sat_nodes import equipment, messages, names, qos
from air_sat_nodes.base import BaseNode
from air_sat_nodes.parameters import declare
from air_sat_nodes.per_aircraft import PerAircraft
from air_sat_nodes.step_messages import write_command


class GroundNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("ground")
        self._own_parameters = declare(self, equipment.PlannerParameters)
        self._planner: Any = None
        self._answered_s: float | None = None
        self._answers: dict[str, bytes] = {}
        self._commands = PerAircraft(
            lambda namespace: self.create_publisher(HeadingCommand, f"{namespace}/{names.COMMAND}", qos.STREAM),
            self.destroy_publisher,
        )
        self.create_subscription(Run, names.RUN, self._on_run, qos.LATEST)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)

    def _on_run(self, run: Any) -> None:
        given = equipment.equipment_for(run, self._own_parameters)
        if not given.choice.is_ground:
            raise InputError(f"planner {given.choice.name}: an onboard planner runs in the planner node")
        self._planner, self._answered_s = given.build(), None
        self.report_ready()

    def _on_fleet(self, fleet: Any) -> None:
        if self._planner is None:
            return
        ours = [
            ns
            for ns, process in zip(fleet.namespaces, fleet.planner_process, strict=True)
            if ns and process != names.EXTERNAL
        ]
        self._commands.keep(ours)
        if (time_s := messages.time_of(fleet)) != self._answered_s:  # Otherwise the airspace is asking again.
            commands = ask_ground(self._planner, messages.read_columns(fleet, STATE))
            answers = (write_command(command, time_s, self.process) for command in commands)
            self._answers, self._answered_s = dict(zip(fleet.namespaces, answers, strict=True)), time_s
        for namespace in ours:
            self._commands[namespace].publish(self._answers[namespace])
