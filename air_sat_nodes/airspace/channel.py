"""One aircraft in the air, as the airspace keeps it: its topics, and what its planner has answered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from air_sat_core.common.records import Records
from air_sat_core.model.command import ORDER
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.cdr import Codec, Fields
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.step_messages import COMMANDS, OWNSHIPS, STATES, records_of, state_fields


@dataclass
class AircraftChannel:
    """A real aircraft has no namespace, processes or topics."""

    id: str
    namespace: str = ""
    planner_process: str = ""
    transponder_process: str = ""
    commands: Any = None
    is_state_remapped: bool = False
    is_command_remapped: bool = False
    """A bundle does not stand in for a topic that has another name, since another node may be meant to come between."""
    order_row: bytes = b""
    """The command accepted for this step."""
    ordered_until_s: float = 0.0
    """The end of the last step that had one."""
    reply: tuple[float, bytes | None] | None = None
    """The time and the order of its own planner's latest message, by which a repeat is known. A bundle leaves none."""
    gives_way_to: Sequence[int] = ()
    overdue: bool = False
    """It missed a time-out, and is not waited for again until it answers."""
    _node: Any = None
    _topics: list[OnDemand] = field(default_factory=list)
    _state: tuple[Records, int] | None = None

    @property
    def is_external(self) -> bool:
        return self.planner_process == names.EXTERNAL

    @property
    def order(self) -> Records | None:
        return records_of([self.order_row], ORDER) if self.order_row else None

    def is_planned_by(self, source: str) -> bool:
        return self.planner_process in (source, names.EXTERNAL)

    def open(self, node: BaseNode, has_ownship: bool, on_command: Callable[[Fields], None]) -> None:
        self._node = node
        for codec, name in [(OWNSHIPS, names.OWNSHIP)] * has_ownship + [(STATES, names.STATE)]:
            topic = f"{self.namespace}/{name}"
            self._topics.append(OnDemand(node, codec.message_type, topic, partial(self._encode, codec), latched=True))
            self.is_state_remapped |= self._topics[-1].publisher.topic_name != topic
        topic, profile = f"{self.namespace}/{names.COMMAND}", qos.FROM_DEVICE if self.is_external else qos.STREAM
        self.commands = COMMANDS.subscribe(node, topic, on_command, profile)
        self.is_command_remapped = self.commands.topic_name != topic

    def close(self) -> None:
        for topic in self._topics:
            topic.destroy()
        if self.commands:
            self._node.destroy_subscription(self.commands)

    def begin_step(self, states: Records, index: int) -> None:
        self._state, self.order_row = (states, index), b""
        self.send_state()

    def send_state(self) -> None:
        for topic in self._topics:
            topic.publish()

    def _encode(self, codec: Codec) -> bytes | None:
        return codec.encode(state_fields(*self._state, self.id)) if self._state else None
