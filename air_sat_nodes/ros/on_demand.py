"""A topic whose messages are made only while someone listens."""

from collections.abc import Callable
from typing import Any

from rclpy.event_handler import PublisherEventCallbacks
from rclpy.node import Node

from air_sat_nodes.ros import qos


class OnDemand:
    """`make` returns the present message, or None if there is none. A new listener is sent it at once."""

    def __init__(self, node: Node, message_type: Any, topic: str, make: Callable[[], Any]) -> None:
        self._make, self._is_open = make, True
        events = PublisherEventCallbacks(matched=self._on_listener)
        self.publisher = node.create_publisher(message_type, topic, qos.STREAM, event_callbacks=events)

    def publish(self) -> None:
        if self._is_open and self.publisher.get_subscription_count() and (message := self._make()) is not None:
            self.publisher.publish(message)

    def close(self) -> None:
        """Call this before the publisher is destroyed: the executor may still deliver an event that it has queued."""
        self._is_open = False

    def _on_listener(self, matches: Any) -> None:
        if matches.current_count_change > 0:
            self.publish()
