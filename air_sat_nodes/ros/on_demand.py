"""A topic whose messages are made only while someone listens."""

import functools
import time
from collections.abc import Callable
from typing import Any

from rclpy.event_handler import PublisherEventCallbacks

from air_sat_nodes.ros import qos
from air_sat_nodes.ros.base import BaseNode

_PERIOD_S = 0.05
_CPU_SHARE = 0.01


class OnDemand:
    """`make` returns the present message, or None if there is none. A new listener is sent it soon.

    A latched topic goes on once it has begun, or its next listener would first be given an old message.
    """

    def __init__(
        self, node: BaseNode, message_type: Any, topic: str, make: Callable[[], Any], *, latched: bool = False
    ) -> None:
        self._node, self._make, self._is_latched = node, make, latched
        self._listeners, self._holds_one = 0, False
        events, profile = PublisherEventCallbacks(use_default_callbacks=False), qos.LATEST if latched else qos.STREAM
        self.publisher = node.create_publisher(message_type, topic, profile, event_callbacks=events)
        self._count_listeners: Callable[[], int] = self.publisher.handle.get_subscription_count
        self._open_topics = _watch_in(node.main).topics
        self._open_topics.add(self)

    def publish(self) -> None:
        self._listeners = self._count_listeners()
        if (self._listeners or self._holds_one) and (message := self._make()) is not None:
            self.publisher.publish(message)
            self._holds_one = self._is_latched

    def greet_new_listeners(self) -> None:
        known, self._listeners = self._listeners, self._count_listeners()
        if self._listeners > known and not self._holds_one:
            self.publish()

    def close(self) -> None:
        """Call this before the publisher is destroyed."""
        self._open_topics.discard(self)
        self._count_listeners, self._holds_one = lambda: 0, False

    def destroy(self) -> None:
        self.close()
        self._node.destroy_publisher(self.publisher)


class _Watch:
    """It polls, because the events executor crashes on a `matched` event whose publisher has just been destroyed."""

    def __init__(self, node: BaseNode) -> None:
        self.topics: set[OnDemand] = set()
        self._due_s = 0.0
        node.every(_PERIOD_S, self._look_if_due)

    def _look_if_due(self) -> None:
        if time.monotonic() >= self._due_s:
            began_s = time.thread_time()
            for topic in self.topics:
                topic.greet_new_listeners()
            self._due_s = time.monotonic() + min((time.thread_time() - began_s) / _CPU_SHARE, 1.0)


_watch_in = functools.cache(_Watch)
