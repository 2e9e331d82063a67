"""The airspace's end of each aircraft's topics: states out, commands in, and who has yet to answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from air_sat.msg import AircraftState, Fleet

from air_sat_core.airspace.vetting import Verdict
from air_sat_core.command import ORDER
from air_sat_core.records import Flags, Records
from air_sat_core.units import STEP_S
from air_sat_core.world import World
from air_sat_nodes import messages, names, qos
from air_sat_nodes.base import BaseNode
from air_sat_nodes.cdr import Fields
from air_sat_nodes.layout import Staffing
from air_sat_nodes.liveness import Liveness
from air_sat_nodes.outside.latency import Latency
from air_sat_nodes.step_messages import COMMANDS, alerts_in, gives_way_to, records_of, row_of, write_states

# How long nobody must have answered, for a state to be repeated. An aircraft that is new is asked again at once.
OUTSIDE_PATIENCE_S, _BETWEEN_ANSWERS_S, _BEFORE_ANY_ANSWER_S = 0.15, 0.08, 0.35
_REPEAT_ALL_S = 1.0


@dataclass
class Seat:
    """One aircraft in the air. A real one has no namespace, processes or topics."""

    id: str
    namespace: str = ""
    planner_process: str = ""
    transponder_process: str = ""
    states: Any = None
    commands: Any = None
    state: bytes = b""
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


class Roster:
    def __init__(
        self,
        node: BaseNode,
        world: World,
        staffing: Staffing,
        liveness: Liveness,
        *,
        is_lockstep: Callable[[], bool],
        is_extrapolated: Callable[[int], bool],
        on_answer: Callable[[], None],
    ) -> None:
        self.seats: dict[int, Seat] = {}
        self.awaited: set[int] = set()
        """The addresses whose command for this step is still expected."""
        self.latency = Latency(staffing.assignments.motion | staffing.assignments.planner)
        self._node, self._world, self._staffing, self._liveness = node, world, staffing, liveness
        self._is_lockstep, self._is_extrapolated, self._on_answer = is_lockstep, is_extrapolated, on_answer
        self._seated = 0
        self._report_timeout_s = 0.0
        self._fleet = node.create_publisher(Fleet, names.FLEET, qos.LATEST)

    def announce(self, report_timeout_s: float) -> None:
        """Begin a step: publish the truth, and expect a command from every planner that can give one."""
        self._report_timeout_s = report_timeout_s
        self.awaited = set(self._world.flights)
        self.refresh()
        self.publish_states(self._world.states)

    def publish_states(self, states: Records) -> None:
        if real := self._world.airspace.sighted:
            states = states[~np.isin(states["address"], list(real))]
        seats = [self.seats[address] for address in states["address"].tolist()]
        for seat, state in zip(seats, write_states(states, (seat.id for seat in seats)), strict=True):
            seat.state, seat.order = state, None
            seat.states.publish(state)

    def refresh(self) -> None:
        """Publish /fleet as it now is, and stop waiting for those who cannot answer."""
        old, addresses = self.seats, self._world.states["address"].tolist()
        self.seats = {address: old.pop(address) if address in old else self._open(address) for address in addresses}
        for seat in old.values():
            if seat.namespace:
                self._node.destroy_publisher(seat.states)
                self._node.destroy_subscription(seat.commands)
        self.awaited &= {address for address, seat in self.seats.items() if self._can_answer(seat)}
        self._fleet.publish(self._fleet_message())

    def ask_again(self, quiet_s: float) -> None:
        """Every node answers a repeat. A message is lost if it precedes discovery, or if a burst overflows a buffer."""
        has_begun = any(seat.order is not None for seat in self.seats.values())

        def patience_s(seat: Seat) -> float:
            if seat.is_external:
                return OUTSIDE_PATIENCE_S
            return 0.0 if seat.reply is None else _BETWEEN_ANSWERS_S if has_begun else _BEFORE_ANY_ANSWER_S

        if seats := [seat for address in self.awaited if quiet_s > patience_s(seat := self.seats[address])]:
            self.refresh()
            # The radio also waits for the first report of an aircraft whose planner is not waited for, and a radio
            # that was started again for every report.
            others = (seat for address, seat in self.seats.items() if seat.state and address not in self.awaited)
            seats += [seat for seat in others if seat.reply is None or quiet_s > _REPEAT_ALL_S]
            for seat in seats:
                seat.states.publish(seat.state)

    def waiting_for(self) -> list[str]:
        """The topics whose commands are due, or the lost processes that they are due from."""
        seats, lost = [self.seats[address] for address in sorted(self.awaited)], self._liveness.lost
        if back := [f"{process} to come back" for process in sorted(lost) if self._liveness.is_expected(process)]:
            return back if seats else []
        return [
            f"{seat.commands.topic_name} "
            + (f"stamped {self._world.time_s:g} s" if seat.is_external else f"from {seat.planner_process}")
            for seat in seats
        ]

    def give_up(self) -> list[str]:
        """Stop waiting, and return the ids of those who did not answer."""
        missing = [self.seats[address] for address in sorted(self.awaited)]
        for seat in missing:
            seat.overdue = True
        self.awaited.clear()
        return [seat.id for seat in missing]

    def end_step(self) -> tuple[Records, Flags]:
        """This step's commands, and which aircraft have one."""
        for seat in self.seats.values():
            if seat.namespace and (seat.reply is None or seat.reply[0] != self._world.time_s):
                self.latency.missed(seat.id)
                seat.overdue |= seat.is_external
        none = bytes(ORDER.itemsize)
        rows = (none if seat.order is None else seat.order.tobytes() for seat in self.seats.values())
        given = np.array([seat.order is not None for seat in self.seats.values()], np.bool_)
        return records_of(rows, ORDER), given

    def _can_answer(self, seat: Seat) -> bool:
        needed = [] if seat.is_external else [seat.planner_process]
        if self._staffing.radio and seat.planner_process != "ground":
            needed += [self._staffing.radio.name, seat.transponder_process]
        return not seat.overdue and all(map(self._liveness.is_expected, needed))

    def _fleet_message(self) -> Any:
        seats = self.seats.values()
        ways = [(a, other) for a, seat in self.seats.items() for other in seat.gives_way_to if other in self.seats]
        fleet = Fleet(
            report_timeout_s=self._report_timeout_s,
            id=[seat.id for seat in seats],
            namespaces=[seat.namespace for seat in seats],
            planner_process=[seat.planner_process for seat in seats],
            transmitting=[self._liveness.is_expected(seat.transponder_process) for seat in seats],
            compliant=[self._world.flights[address].compliant for address in self.seats],
            extrapolated=list(map(self._is_extrapolated, self.seats)),
            giving_way=[one for one, _ in ways],
            given_way=[other for _, other in ways],
        )
        messages.stamp(fleet, self._world.time_s)
        messages.write_fleet(fleet, self._world.states)
        return fleet

    def _open(self, address: int) -> Seat:
        flight_id = self._world.ids[address]
        if address in self._world.airspace.sighted:
            return Seat(flight_id)
        namespace = names.namespace_of(flight_id, self._node.run_namespace)
        seat = Seat(
            flight_id,
            namespace,
            self._staffing.planner_of(flight_id, self._seated).name,
            self._staffing.transponder_of(flight_id).name,
            self._node.create_publisher(AircraftState, f"{namespace}/{names.STATE}", qos.LATEST),
            ordered_until_s=self._world.time_s,
        )
        seat.overdue = seat.is_external and not self._is_lockstep()  # Real time does not wait for it to join.
        seat.commands = COMMANDS.subscribe(
            self._node,
            f"{namespace}/{names.COMMAND}",
            lambda command: self._receive(address, command),
            qos.FROM_DEVICE if seat.is_external else qos.STREAM,
        )
        self._seated += 1
        return seat

    def _receive(self, address: int, command: Fields) -> None:
        if (seat := self.seats.get(address)) is None or self._world.is_over:
            return
        row, time_s = row_of(command, ORDER), command["stamp_s"]
        order = records_of([row], ORDER)
        if seat.is_external and not self._is_lockstep() and not messages.is_simulated(time_s):
            time_s = self._world.time_s
        from_its_planner = seat.is_external or command["source"] == seat.planner_process
        if from_its_planner:
            if (reply := (time_s, row)) == seat.reply:
                return
            if seat.reply is None or time_s != seat.reply[0]:
                self.latency.answered(seat.id, time_s)
            # A planner that stamps its commands with another clock would be waited for in vain, at every step.
            seat.reply, seat.overdue = reply, seat.overdue and not 0 < time_s <= self._world.time_s
            self._note(address, command)
            for remark in command["remarks"]:
                if remark["address"] in self._world.ids:
                    self._note(remark["address"], remark)
        is_current = time_s == self._world.time_s
        if self._world.accept(order)[0]:
            if not is_current:
                self._world.refused[Verdict.STALE] += 1
                if seat.is_external:
                    text = f"command for {seat.id} refused: it is stamped {time_s:g} s, at {self._world.time_s:g} s"
                    self._node.get_logger().warning(text, throttle_duration_sec=5.0)
            elif not from_its_planner and self._liveness.is_alive(seat.planner_process):
                self._world.refused[Verdict.UNASSIGNED] += 1  # Two planners would race for the controls.
            else:
                seat.order, seat.ordered_until_s = order, time_s + STEP_S
                seat.gives_way_to = gives_way_to(command) if self._world.flights[address].compliant else ()
        if from_its_planner and is_current and address in self.awaited:
            self.awaited.remove(address)
            self._on_answer()

    def _note(self, address: int, notes: Fields) -> None:
        self._world.note_alerts((address, alert) for alert in alerts_in(notes))
        self._world.note_rows(address, notes["rows_json"])
