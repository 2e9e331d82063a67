"""Sends planners' commands: to the airspace in one bundle, and on each aircraft's own topic if anyone else listens."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from air_sat.msg import CommandBundle, HeadingCommand
from rclpy.node import NodeNameNonExistentError

from air_sat_core.common.records import Integers
from air_sat_core.model.command import Command, Decisions, pack
from air_sat_nodes.ros import names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.bundles import COMMAND_BUNDLES, rows_at, squeezed, write_numbers
from air_sat_nodes.ros.cdr import Fields
from air_sat_nodes.ros.step_messages import remarks_of, write_command


class CommandTopic:
    def __init__(self, node: BaseNode, topic: str, namespace: str) -> None:
        self.publisher = node.create_publisher(HeadingCommand, topic, qos.STREAM)
        self.is_remapped: bool = self.publisher.topic_name != f"{namespace}/{names.COMMAND}"
        """Then the airspace may not be meant to get it."""
        self._reaches_airspace = False

    def has_other_listeners(self, airspace_topics: Callable[[], Collection[str]]) -> bool:
        """The airspace subscribes too, for others' commands. But another may be discovered before it is."""
        listeners = self.publisher.get_subscription_count()
        if listeners and not self._reaches_airspace:
            self._reaches_airspace = self.publisher.topic_name in airspace_topics()
        return bool(listeners > self._reaches_airspace)


class Answers(NamedTuple):
    """Of some aircraft, in one step."""

    time_s: float
    addresses: Sequence[int]
    decisions: Decisions
    giving_way: Integers
    given_way: Integers
    command_of: Callable[[int], Command]
    """By index."""
    remarks: Sequence[Fields] = ()
    """About aircraft that are sent no command. They go with the first, so lockstep counts them in their own step."""


def answers_of(time_s: float, addresses: Sequence[int], commands: Sequence[Command]) -> Answers:
    listed = zip(addresses, commands, strict=True)
    ways = [(address, other) for address, one in listed if one.reasons for other in one.reasons.gives_way_to]
    giving_way, given_way = np.array(ways, np.int64).reshape(-1, 2).T
    return Answers(time_s, addresses, pack(addresses, commands), giving_way, given_way, commands.__getitem__)


class CommandSender:
    def __init__(self, node: BaseNode) -> None:
        self._node, self._source = node, node.process
        self._bundles = node.create_publisher(CommandBundle, names.COMMAND_BUNDLES, qos.STREAM)

    def send(
        self, answers: Answers, topics: Sequence[CommandTopic | None], only: Collection[int] | None = None
    ) -> None:
        """There is a topic for each answer, or None if its aircraft has left. A repeat is `only` for some addresses."""
        has_reader, bundled = bool(self._bundles.get_subscription_count()), []
        airspace_topics = cache(self._airspace_topics)
        for index, (address, topic) in enumerate(zip(answers.addresses, topics, strict=True)):
            if topic is None or (only is not None and address not in only):
                continue
            if is_bundled := has_reader and not topic.is_remapped:
                bundled.append(index)
            if not is_bundled or topic.has_other_listeners(airspace_topics):
                remarks = answers.remarks if index == 0 else ()
                topic.publisher.publish(write_command(answers.command_of(index), answers.time_s, self._source, remarks))
        if bundled:
            self._bundles.publish(self._bundle_of(answers, bundled))

    def _airspace_topics(self) -> set[str]:
        try:
            found = self._node.get_subscriber_names_and_types_by_node("airspace", self._node.run_namespace or "/")
        except NodeNameNonExistentError:
            return set()
        return {topic for topic, _ in found}

    def _bundle_of(self, answers: Answers, indices: Sequence[int]) -> bytes:
        return COMMAND_BUNDLES.encode(
            {
                "stamp_s": answers.time_s,
                "source": self._source,
                "address": write_numbers([answers.addresses[index] for index in indices]),
                "orders": squeezed(rows_at(answers.decisions.orders, indices)),
                "giving_way": write_numbers(answers.giving_way),
                "given_way": write_numbers(answers.given_way),
                "notes": remarks_of(answers.decisions),
                "remarks": answers.remarks if indices[0] == 0 else (),
            }
        )
