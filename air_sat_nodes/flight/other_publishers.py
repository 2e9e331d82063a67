"""Finds the carried nodes that bundles cannot serve, since someone else's node publishes one of their inputs."""

import contextlib
import time
from collections.abc import Callable, Iterable

from rclpy.node import NodeNameNonExistentError

from air_sat_nodes.flight.carried import FlightNode
from air_sat_nodes.ros import names
from air_sat_nodes.ros.base import BaseNode

_PERIOD_S = 0.1
_CPU_SHARE = 0.01


class OtherPublishers:
    """It asks the graph about each of the few other nodes, since a question about a topic searches all of it."""

    def __init__(self, host: BaseNode, carried: Callable[[], Iterable[FlightNode]]) -> None:
        self._host, self._carried = host, carried
        self._topics: set[str] = set()
        self._bundling: set[tuple[str, str]] = set()
        """The nodes that have been seen to send bundles. A lost one's other publishers may outlast those."""
        self._due_s = 0.0
        host.every(_PERIOD_S, self._search_if_due)

    def begin_run(self) -> None:
        self._bundling, self._due_s = set(), 0.0
        self._search_if_due()

    def check(self, node: FlightNode) -> None:
        for name in node.INPUTS:
            if (topic := node.own_topic(name)) in self._topics or topic != f"{node.get_namespace()}/{name}":
                node.read_own_topics()

    def _search_if_due(self) -> None:
        if time.monotonic() < self._due_s:
            return
        began_s, known = time.thread_time(), self._topics
        others = (one for one in self._host.get_node_names_and_namespaces() if not names.is_of_an_aircraft(*one))
        self._topics = {topic for node in others if node not in self._bundling for topic in self._inputs_from(node)}
        self._due_s = time.monotonic() + (time.thread_time() - began_s) / _CPU_SHARE
        for carried in self._carried() if self._topics - known else ():
            self.check(carried)

    def _inputs_from(self, node: tuple[str, str]) -> list[str]:
        topics: list[str] = []
        with contextlib.suppress(NodeNameNonExistentError):  # It has just gone.
            topics = [topic for topic, _ in self._host.get_publisher_names_and_types_by_node(*node)]
        if any(map(names.is_bundle, topics)):
            self._bundling.add(node)
            return []
        return [topic for topic in topics if topic.rpartition("/")[2] in (names.STATE, names.OWNSHIP, names.TRAFFIC)]
