"""The airspace's end of each aircraft's topics: states out, commands in, and who has yet to answer."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from air_sat.msg import Fleet, StateBundle, Traffic

from air_sat_core.airspace.vetting import Verdict
from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.records import Flags, Records, opaque
from air_sat_core.model.command import ORDER
from air_sat_core.model.state import OWNSHIP, STATE
from air_sat_core.simulation.world import World
from air_sat_nodes.airspace.channel import AircraftChannel
from air_sat_nodes.airspace.latency import Latency
from air_sat_nodes.airspace.liveness import Liveness
from air_sat_nodes.airspace.process_map import ProcessMap
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import (
    COMMAND_BUNDLES,
    STATE_BUNDLES,
    expanded,
    read_numbers,
    squeezed,
    write_numbers,
)
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import alerts_in, records_of, row_of, write_fleet, write_traffic


class _Commands(NamedTuple):
    """Those of one message, by address."""

    time_s: float
    source: str
    rows: Mapping[int, bytes]
    """Each an order."""
    gives_way_to: Mapping[int, Sequence[int]]
    notes: Mapping[int, Sequence[Fields]]
    """The remarks that come with each."""
    is_bundle: bool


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
        is_recording: bool,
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
        self._bundles = node.create_publisher(StateBundle, names.STATE_BUNDLES, qos.LATEST)
        self._ended: Records = np.zeros(0, STATE)
        if not is_recording:  # Then every command comes on its own topic, and so cannot outrun the recorder.
            COMMAND_BUNDLES.subscribe(node, names.COMMAND_BUNDLES, self._on_bundle, qos.FROM_MANY)

    def see_off(self, ended: Records) -> None:
        """Publish the last states of the flights that have just left."""
        self._ended = ended
        self._publish_states(ended)

    def announce(self, report_timeout_s: float) -> None:
        """Begin a step: publish the truth, and expect a command from every planner that can give one."""
        self._report_timeout_s = report_timeout_s
        self.awaited = set(self._world.flights)
        self.refresh()
        self._publish_states(self._world.states)

    def refresh(self, ask_again: Collection[int] = ()) -> None:
        """Publish /fleet as it now is, and stop waiting for those who cannot answer."""
        old, addresses = self.channels, self._world.states["address"].tolist()
        self.channels = {address: old.pop(address) if address in old else self._open(address) for address in addresses}
        if self._recorded:
            self._recorded.publish(write_traffic(self._world.airspace.recorded_reports(), self._world.time_s))
        self._bundles.publish(self._bundle_message(ask_again))
        self._fleet.publish(self._fleet_message())
        for address in ask_again:
            self.channels[address].send_state()
        for channel in old.values():
            channel.close()
        self.awaited &= {address for address, channel in self.channels.items() if self._can_answer(channel)}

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
        rows = [channel.order_row for channel in self.channels.values()]
        return records_of((row or none for row in rows), ORDER), np.array(list(map(bool, rows)), np.bool_)

    def _publish_states(self, states: Records) -> None:
        for index, address in enumerate(states["address"].tolist()):
            self.channels[address].begin_step(states, index)

    def _can_answer(self, channel: AircraftChannel) -> bool:
        needed = [] if channel.is_external else [channel.planner_process]
        if self._process_map.radio and channel.planner_process != "ground":
            needed += [self._process_map.radio.name, channel.transponder_process]
        return not channel.overdue and all(map(self._liveness.is_expected, needed))

    def _bundle_message(self, asked_again: Collection[int]) -> bytes:
        states = self._world.states
        trailing = np.frombuffer(states, np.uint8).reshape(-1, STATE.itemsize)[:, -OWNSHIP.itemsize :]
        return STATE_BUNDLES.encode(
            {
                "stamp_s": self._world.time_s,
                "address": write_numbers(states["address"]),
                "ownships": squeezed(trailing.tobytes()) if self._has_ownships else b"",
                "ended": squeezed(self._ended),
                "asked_again": write_numbers(list(asked_again)),
                "remapped": write_numbers([a for a, channel in self.channels.items() if channel.is_state_remapped]),
            }
        )

    def _fleet_message(self) -> bytes:
        channels = self.channels.values()
        ways = [
            (a, other)
            for a, channel in self.channels.items()
            for other in channel.gives_way_to
            if other in self.channels
        ]
        others = {
            "stamp_s": self._world.time_s,
            "report_timeout_s": self._report_timeout_s,
            "id": [channel.id for channel in channels],
            "namespaces": [channel.namespace for channel in channels],
            "planner_process": [channel.planner_process for channel in channels],
            "transmitting": bytes([self._liveness.is_expected(channel.transponder_process) for channel in channels]),
            "compliant": bytes([self._world.flights[address].compliant for address in self.channels]),
            "extrapolated": bytes(map(self._is_extrapolated, self.channels)),
            "giving_way": write_numbers([one for one, _ in ways]),
            "given_way": write_numbers([other for _, other in ways]),
        }
        return write_fleet(self._world.states, others)

    def _open(self, address: int) -> AircraftChannel:
        flight_id = self._world.ids[address]
        if address in self._world.airspace.sighted:
            return AircraftChannel(flight_id)
        channel = AircraftChannel(
            flight_id,
            names.namespace_of(flight_id, self._node.run_namespace),
            self._process_map.planner_of(flight_id, self._opened).name,
            self._process_map.transponder_of(flight_id).name,
            ordered_until_s=self._world.time_s,
        )
        channel.overdue = channel.is_external and not self._is_lockstep()  # Real time does not wait for it to join.
        channel.open(self._node, self._has_ownships, lambda command: self._on_command(address, command))
        self._opened += 1
        return channel

    def _on_command(self, address: int, command: Fields) -> None:
        if (channel := self.channels.get(address)) is None:
            return
        time_s = command["stamp_s"]
        if channel.is_external and not self._is_lockstep() and not messages.is_simulated(time_s):
            time_s = self._world.time_s
        ways = {address: read_numbers(command["gives_way_to"]).tolist()}
        notes = {address: [command | {"address": address}, *command["remarks"]]}
        self._receive(_Commands(time_s, command["source"], {address: row_of(command, ORDER)}, ways, notes, False))

    def _on_bundle(self, bundle: Fields) -> None:
        try:
            commands = self._commands_in(bundle)
        except ValueError as error:  # The airspace cannot be started again.
            self._node.get_logger().warning(f"a bundle of commands is ignored: {error}", throttle_duration_sec=5.0)
        else:
            self._receive(commands)

    def _commands_in(self, bundle: Fields) -> _Commands:
        addresses, ways = read_numbers(bundle["address"]).tolist(), defaultdict(list)
        for one, other in zip(*(read_numbers(bundle[n]).tolist() for n in ("giving_way", "given_way")), strict=True):
            ways[one].append(other)
        notes = {remark["address"]: [remark] for remark in bundle["notes"]}
        for first in addresses[:1]:
            notes[first] = [*notes.get(first, ()), *bundle["remarks"]]
        listed = zip(addresses, opaque(expanded(bundle["orders"], ORDER)).tolist(), strict=True)
        rows = {a: row for a, row in listed if a in self.channels and not self.channels[a].is_command_remapped}
        return _Commands(bundle["stamp_s"], bundle["source"], rows, ways, notes, True)

    def _receive(self, commands: _Commands) -> None:
        world = self._world
        if world.is_over:
            return
        is_current = abs(commands.time_s - world.time_s) < SLACK_S  # A stamp may have been through a float.
        commands = commands._replace(time_s=world.time_s) if is_current else commands
        owned = {a for a in commands.rows if self.channels[a].is_planned_by(commands.source)}
        rows = {a: row for a, row in commands.rows.items() if a not in owned or self._note_reply(a, commands)}
        accepted = world.accept(records_of(rows.values(), ORDER)).tolist() if rows else ()
        end_s = world.airspace.end_s
        for address in compress(rows, accepted):
            channel = self.channels[address]
            if not is_current:
                self._refuse_as_stale(channel, commands.time_s)
            elif address not in owned and self._liveness.is_alive(channel.planner_process):
                world.refused[Verdict.UNASSIGNED] += 1  # Two planners would race for the controls.
            else:
                channel.order_row, channel.ordered_until_s = rows[address], end_s
                channel.gives_way_to = (
                    commands.gives_way_to.get(address, ()) if world.flights[address].compliant else ()
                )
        if is_current and (answered := self.awaited & owned & rows.keys()):
            self.awaited -= answered
            self._on_answer()

    def _note_reply(self, address: int, commands: _Commands) -> bool:
        """Of an aircraft's own planner. Returns False for a repeat, or for one that has come both ways."""
        channel, time_s = self.channels[address], commands.time_s
        row = None if commands.is_bundle else commands.rows[address]
        if channel.reply is None or channel.reply[0] != time_s:
            self.latency.answered(channel.id, time_s)
        elif row is None or channel.reply[1] in (None, row):
            return False
        # A planner that stamps its commands with another clock would be waited for in vain, at every step.
        channel.reply, channel.overdue = (time_s, row), channel.overdue and not 0 < time_s <= self._world.time_s
        for remark in commands.notes.get(address, ()):
            if remark["address"] in self._world.ids:
                self._note(remark["address"], remark)
        return True

    def _refuse_as_stale(self, channel: AircraftChannel, time_s: float) -> None:
        self._world.refused[Verdict.STALE] += 1
        if channel.is_external:
            text = f"command for {channel.id} refused: it is stamped {time_s:g} s, at {self._world.time_s:g} s"
            self._node.get_logger().warning(text, throttle_duration_sec=5.0)

    def _note(self, address: int, notes: Fields) -> None:
        self._world.note_alerts((address, alert) for alert in alerts_in(notes))
        self._world.note_rows(address, notes["rows_json"])
