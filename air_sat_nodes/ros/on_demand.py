"""A topic whose messages are made only while someone listens."""

from collections.abc import Callable
from typing import Any

from rclpy.event_handler import PublisherEventCallbacks
from rclpy.node import Node

from air_sat_nodes.ros import qos


class OnDemand:
    """`make` returns the present message, or None if there is none. A new listener is sent it at once.

    A latched topic goes on once it has begun, or its next listener would first be given an old message.
    """

    def __init__(
        self, node: Node, message_type: Any, topic: str, make: Callable[[], Any], *, latched: bool = False
    ) -> None:
        self._node, self._make, self._is_latched = node, make, latched
        self._is_open, self._holds_one = True, False
        events, profile = PublisherEventCallbacks(matched=self._on_listener), qos.LATEST if latched else qos.STREAM
        self.publisher = node.create_publisher(message_type, topic, profile, event_callbacks=events)
        self._count_listeners = self.publisher.handle.get_subscription_count  # A third of the cost of rclpy's.

    def publish(self) -> None:
        if self._is_open and (self._holds_one or self._count_listeners()) and (message := self._make()) is not None:
            self.publisher.publish(message)
            self._holds_one = self._is_latched

    def close(self) -> None:
        """Call this before the publisher is destroyed: the executor may still deliver an event that it has queued."""
        self._is_open = False

    def destroy(self) -> None:
        self.close()
        self._node.destroy_publisher(self.publisher)

    def _on_listener(self, matches: Any) -> None:
        if matches.current_count_change > 0 and not self._holds_one:
            self.publish()
