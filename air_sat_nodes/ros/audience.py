"""Who is at the other end of a topic."""

from typing import Any

from rclpy.node import Node

_NOT_YET_NAMED = ("_NODE_NAME_UNKNOWN_", "_CREATED_BY_BARE_DDS_APP_")


def is_named(endpoint: Any) -> bool:
    """The graph learns of an endpoint before it learns whose it is."""
    return endpoint.node_name not in _NOT_YET_NAMED


class Audience:
    """Of a topic that one of our own nodes always subscribes to, in case another's publishes on it."""

    def __init__(self, node: Node, topic: str, ours: str) -> None:
        """`ours` is that node's name."""
        self._node, self._topic, self._ours = node, topic, ours
        self._count, self._has_others = 0, False

    def has_others(self, subscriptions: int) -> bool:
        """Given the publisher's count of them. The graph is slow to search, so it is asked only when that changes."""
        if subscriptions == 0:
            return False
        if subscriptions != self._count:
            found = self._node.get_subscriptions_info_by_topic(self._topic)
            if len(found) < subscriptions or any(one.node_name == _NOT_YET_NAMED[0] for one in found):
                return True
            self._count, self._has_others = subscriptions, any(one.node_name != self._ours for one in found)
        return self._has_others
