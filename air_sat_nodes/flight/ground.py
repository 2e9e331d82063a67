"""A ground planner: the whole picture in, a command for every aircraft out."""

from typing import Any

import numpy as np
from air_sat.msg import Fleet, HeadingCommand

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Records
from air_sat_core.model.state import OWNSHIP, STATE
from air_sat_core.planners.calling import ask_ground
from air_sat_nodes.flight import planner_factory
from air_sat_nodes.flight.recorded_reports import RecordedReports
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.parameters import declare
from air_sat_nodes.ros.per_aircraft import PerAircraft
from air_sat_nodes.ros.step_messages import OWNSHIPS, ownship_row, write_command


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
        self._fleet: Any = None
        self._has_ownships = False
        self._ownships: dict[str, Fields] = {}
        """The latest, by namespace."""
        self._ownship_topics = PerAircraft(self._listen_to, self.destroy_subscription)
        self._recorded = RecordedReports(self, self._answer_if_ready)
        self.follow_run(self._on_run)
        self.create_subscription(Fleet, names.FLEET, self._on_fleet, qos.LATEST)

    def _on_run(self, run: Any) -> None:
        factory = planner_factory.factory_for(run, self._own_parameters)
        if not factory.choice.is_ground:
            raise InputError(f"planner {factory.choice.name}: an onboard planner runs in the planner node")
        self._planner, self._answered_s = factory.build(), None
        self._fleet, self._ownships, self._has_ownships = None, {}, bool(factory.rules.features)
        self._ownship_topics.keep(())
        self._recorded.follow(factory.rules)
        self.report_ready()

    def _listen_to(self, namespace: str) -> Any:
        def receive(ownship: Fields) -> None:
            self._ownships[namespace] = ownship
            self._answer_if_ready()

        return OWNSHIPS.subscribe(self, f"{namespace}/{names.OWNSHIP}", receive, qos.LATEST)

    def _on_fleet(self, fleet: Any) -> None:
        if self._planner is None:
            return
        self._fleet = fleet
        self._commands.keep(self._ours().values())
        if self._has_ownships:
            self._ownship_topics.keep(filter(None, fleet.namespaces))
            self._ownships = {name: self._ownships[name] for name in fleet.namespaces if name in self._ownships}
        if messages.time_of(fleet) == self._answered_s:  # The airspace is asking again.
            self._publish()
        else:
            self._answer_if_ready()

    def _ours(self) -> dict[int, str]:
        listed = zip(self._fleet.address, self._fleet.namespaces, self._fleet.planner_process, strict=True)
        return {address: namespace for address, namespace, process in listed if namespace and process != names.EXTERNAL}

    def _answer_if_ready(self) -> None:
        """Once a step that has an aircraft to steer, when all that tells of it is here."""
        fleet = self._fleet
        if fleet is None or (time_s := messages.time_of(fleet)) == self._answered_s or not any(fleet.namespaces):
            return
        awaited = filter(None, fleet.namespaces) if self._has_ownships else ()
        if not self._recorded.are_in(time_s) or any(
            self._ownships.get(n, {}).get("stamp_s") != time_s for n in awaited
        ):
            return
        ours, commands = self._ours(), dict(zip(fleet.address, ask_ground(self._planner, self._states()), strict=True))
        unsent = [(address, command) for address, command in commands.items() if address not in ours]
        self._answers, self._answered_s = {}, time_s
        for address, namespace in ours.items():
            # Lockstep waits for the first command, so the remarks that go with it count in their own step.
            self._answers[namespace], unsent = write_command(commands[address], time_s, self.process, unsent), []
        self._publish()

    def _states(self) -> Records:
        states = messages.read_fleet(self._fleet)
        if self._has_ownships:
            rows = b"".join(ownship_row(self._ownships.get(namespace)) for namespace in self._fleet.namespaces)
            trailing = np.frombuffer(states, np.uint8).reshape(-1, STATE.itemsize)[:, -OWNSHIP.itemsize :]
            trailing[:] = np.frombuffer(rows, np.uint8).reshape(trailing.shape)
        return self._recorded.as_known(states)

    def _publish(self) -> None:
        for namespace in self._ours().values():
            self._commands[namespace].publish(self._answers[namespace])
