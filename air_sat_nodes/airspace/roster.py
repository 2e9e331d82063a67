"""The airspace's end of each aircraft's topics: states out, commands in, and who has yet to answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from air_sat.msg import AircraftState, Fleet, Ownship, Traffic

from air_sat_core.airspace.vetting import Verdict
from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.records import Flags, Records
from air_sat_core.model.command import ORDER
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.latency import Latency
from air_sat_nodes.airspace.liveness import Liveness
from air_sat_nodes.airspace.process_map import ProcessMap
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import (
    COMMANDS,
    alerts_in,
    gives_way_to,
    records_of,
    row_of,
    write_reports,
    write_states,
)


@dataclass
class AircraftChannel:
    """One aircraft in the air. A real one has no namespace, processes or topics."""

    id: str
    namespace: str = ""
    planner_process: str = ""
    transponder_process: str = ""
    states: Any = None
    commands: Any = None
    ownships: Any = None
    state: bytes = b""
    ownship: bytes = b""
    order: Records | None = None
    """The command accepted for this step."""
    ordered_until_s: float = 0.0
    """The end of the last step that had one."""
    reply: Any = None
    """Its own planner's latest message, by which a repeat is known."""
    gives_way_to: Sequence[int] = ()
    overdue: bool = False
    """It missed a time-out, and is not waited for again until it answers."""

    @property
    def is_external(self) -> bool:
        return self.planner_process == names.EXTERNAL

    def send_state(self) -> None:
        if self.ownships:
            self.ownships.publish(self.ownship)
        self.states.publish(self.state)


class Roster:
    def __init__(
        self,
        node: BaseNode,
        world: World,
        process_map: ProcessMap,
        liveness: Liveness,
        *,
        is_lockstep: Callable[[], bool],
        is_extrapolated: Callable[[int], bool],
        on_answer: Callable[[], None],
    ) -> None:
        self.channels: dict[int, AircraftChannel] = {}
        self.awaited: set[int] = set()
        """The addresses whose command for this step is still expected."""
        self.latency = Latency(process_map.assignments.motion | process_map.assignments.planner)
        self._node, self._world, self._process_map, self._liveness = node, world, process_map, liveness
        self._is_lockstep, self._is_extrapolated, self._on_answer = is_lockstep, is_extrapolated, on_answer
        self._opened = 0
        self._report_timeout_s = 0.0
        self._fleet = node.create_publisher(Fleet, names.FLEET, qos.LATEST)
        self._has_ownships, has_recorded = bool(world.rules.features), "recorded" in world.rules.features
        self._recorded = node.create_publisher(Traffic, names.RECORDED, qos.LATEST) if has_recorded else None

    def announce(self, report_timeout_s: float) -> None:
        """Begin a step: publish the truth, and expect a command from every planner that can give one."""
        self._report_timeout_s = report_timeout_s
        self.awaited = set(self._world.flights)
        self.refresh()
        self.publish_states(self._world.states)

    def publish_states(self, states: Records) -> None:
        if real := [address for address, channel in self.channels.items() if not channel.namespace]:
            states = states[~np.isin(states["address"], real)]
        channels = [self.channels[address] for address in states["address"].tolist()]
        written = write_states(states, (channel.id for channel in channels), self._has_ownships)
        for channel, (state, ownship) in zip(channels, written, strict=True):
            channel.state, channel.ownship, channel.order = state, ownship, None
            channel.send_state()

    def refresh(self) -> None:
        """Publish /fleet as it now is, and stop waiting for those who cannot answer."""
        old, addresses = self.channels, self._world.states["address"].tolist()
        self.channels = {address: old.pop(address) if address in old else self._open(address) for address in addresses}
        for channel in old.values():
            if channel.namespace:
                self._node.destroy_publisher(channel.states)
                self._node.destroy_subscription(channel.commands)
            if channel.ownships:
                self._node.destroy_publisher(channel.ownships)
        self.awaited &= {address for address, channel in self.channels.items() if self._can_answer(channel)}
        if self._recorded:
            self._recorded.publish(write_reports(self._world.airspace.recorded_reports(), self._world.time_s))
        self._fleet.publish(self._fleet_message())

    def give_up(self) -> list[str]:
        """Stop waiting, and return the ids of those who did not answer."""
        missing = [self.channels[address] for address in sorted(self.awaited)]
        for channel in missing:
            channel.overdue = True
        self.awaited.clear()
        return [channel.id for channel in missing]

    def end_step(self) -> tuple[Records, Flags]:
        """This step's commands, and which aircraft have one."""
        for channel in self.channels.values():
            if channel.namespace and (channel.reply is None or channel.reply[0] != self._world.time_s):
                self.latency.missed(channel.id)
                channel.overdue |= channel.is_external
        none = bytes(ORDER.itemsize)
        rows = (none if channel.order is None else channel.order.tobytes() for channel in self.channels.values())
        given = np.array([channel.order is not None for channel in self.channels.values()], np.bool_)
        return records_of(rows, ORDER), given

    def _can_answer(self, channel: AircraftChannel) -> bool:
        needed = [] if channel.is_external else [channel.planner_process]
        if self._process_map.radio and channel.planner_process != "ground":
            needed += [self._process_map.radio.name, channel.transponder_process]
        return not channel.overdue and all(map(self._liveness.is_expected, needed))

    def _fleet_message(self) -> Any:
        channels = self.channels.values()
        ways = [
            (a, other)
            for a, channel in self.channels.items()
            for other in channel.gives_way_to
            if other in self.channels
        ]
        fleet = Fleet(
            report_timeout_s=self._report_timeout_s,
            id=[channel.id for channel in channels],
            namespaces=[channel.namespace for channel in channels],
            planner_process=[channel.planner_process for channel in channels],
            transmitting=[self._liveness.is_expected(channel.transponder_process) for channel in channels],
            compliant=[self._world.flights[address].compliant for address in self.channels],
            extrapolated=list(map(self._is_extrapolated, self.channels)),
            giving_way=[one for one, _ in ways],
            given_way=[other for _, other in ways],
        )
        messages.stamp(fleet, self._world.time_s)
        messages.write_fleet(fleet, self._world.states)
        return fleet

    def _open(self, address: int) -> AircraftChannel:
        flight_id = self._world.ids[address]
        if address in self._world.airspace.sighted:
            return AircraftChannel(flight_id)
        namespace = names.namespace_of(flight_id, self._node.run_namespace)
        channel = AircraftChannel(
            flight_id,
            namespace,
            self._process_map.planner_of(flight_id, self._opened).name,
            self._process_map.transponder_of(flight_id).name,
            self._node.create_publisher(AircraftState, f"{namespace}/{names.STATE}", qos.LATEST),
            ordered_until_s=self._world.time_s,
        )
        if self._has_ownships:
            channel.ownships = self._node.create_publisher(Ownship, f"{namespace}/{names.OWNSHIP}", qos.LATEST)
        channel.overdue = channel.is_external and not self._is_lockstep()  # Real time does not wait for it to join.
        channel.commands = COMMANDS.subscribe(
            self._node,
            f"{namespace}/{names.COMMAND}",
            lambda command: self._receive(address, command),
            qos.FROM_DEVICE if channel.is_external else qos.STREAM,
        )
        self._opened += 1
        return channel

    def _receive(self, address: int, command: Fields) -> None:
        if (channel := self.channels.get(address)) is None or self._world.is_over:
            return
        row, time_s = row_of(command, ORDER), command["stamp_s"]
        order = records_of([row], ORDER)
        is_unstamped = channel.is_external and not self._is_lockstep() and not messages.is_simulated(time_s)
        if is_unstamped or abs(time_s - self._world.time_s) < SLACK_S:  # A stamp may have been through a float.
            time_s = self._world.time_s
        from_its_planner = channel.is_external or command["source"] == channel.planner_process
        if from_its_planner:
            if (reply := (time_s, row)) == channel.reply:
                return
            if channel.reply is None or time_s != channel.reply[0]:
                self.latency.answered(channel.id, time_s)
            # A planner that stamps its commands with another clock would be waited for in vain, at every step.
            channel.reply, channel.overdue = reply, channel.overdue and not 0 < time_s <= self._world.time_s
            self._note(address, command)
            for remark in command["remarks"]:
                if remark["address"] in self._world.ids:
                    self._note(remark["address"], remark)
        is_current = time_s == self._world.time_s
        if self._world.accept(order)[0]:
            if not is_current:
                self._world.refused[Verdict.STALE] += 1
                if channel.is_external:
                    text = f"command for {channel.id} refused: it is stamped {time_s:g} s, at {self._world.time_s:g} s"
                    self._node.get_logger().warning(text, throttle_duration_sec=5.0)
            elif not from_its_planner and self._liveness.is_alive(channel.planner_process):
                self._world.refused[Verdict.UNASSIGNED] += 1  # Two planners would race for the controls.
            else:
                channel.order, channel.ordered_until_s = order, self._world.airspace.end_s
                channel.gives_way_to = gives_way_to(command) if self._world.flights[address].compliant else ()
        if from_its_planner and is_current and address in self.awaited:
            self.awaited.remove(address)
            self._on_answer()

    def _note(self, address: int, notes: Fields) -> None:
        self._world.note_alerts((address, alert) for alert in alerts_in(notes))
        self._world.note_rows(address, notes["rows_json"])
