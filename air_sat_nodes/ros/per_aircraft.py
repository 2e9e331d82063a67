"""Keeps one of something, such as a publisher or a node, for each aircraft in the air."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, Generic, TypeVar

from rclpy.node import Node

from air_sat_core.avionics.displayed_traffic import COAST_S
from air_sat_nodes.ros import messages, qos

Item = TypeVar("Item")


class PerAircraft(Generic[Item]):
    """Items by namespace, opened when a flight appears and closed when it has left."""

    def __init__(self, open_item: Callable[[str], Item], close_item: Callable[[Item], object]) -> None:
        self._open, self._close = open_item, close_item
        self._items: dict[str, Item] = {}
        self._lingering: set[str] = set()

    def __getitem__(self, namespace: str) -> Item:
        return self._items[namespace]

    def values(self) -> Iterable[Item]:
        return self._items.values()

    def keep(self, namespaces: Iterable[str], *, linger: bool = False) -> None:
        """With `linger`, an item that is no longer wanted stays until the next call."""
        wanted = dict.fromkeys(namespaces)
        unwanted = self._items.keys() - wanted.keys()
        closing = unwanted & self._lingering if linger else unwanted
        self._lingering = unwanted - closing
        for namespace in closing:
            self._close(self._items.pop(namespace))
        for namespace in wanted:
            if namespace not in self._items:
                self._items[namespace] = self._open(namespace)


class Listeners:
    """The last message on one topic of some aircraft. Such a topic is published only while someone listens."""

    def __init__(self, node: Node, message_type: Any, name: str, on_message: Callable[[], None] = lambda: None) -> None:
        self.latest: dict[str, Any] = {}
        """By namespace."""

        def listen(namespace: str) -> Any:
            def receive(message: Any) -> None:
                self.latest[namespace] = message
                on_message()

            return node.create_subscription(message_type, f"{namespace}/{name}", receive, qos.STREAM)

        self._subscriptions = PerAircraft(listen, node.destroy_subscription)

    def keep(self, namespaces: Collection[str]) -> None:
        self._subscriptions.keep(namespaces)
        self.latest = {namespace: message for namespace, message in self.latest.items() if namespace in namespaces}

    def recent(self, namespace: str, time_s: float) -> Any:
        """None if it is older than any report that a display still shows, as when its publisher is gone."""
        message = self.latest.get(namespace)
        return message if message and abs(time_s - messages.time_of(message)) <= COAST_S else None
