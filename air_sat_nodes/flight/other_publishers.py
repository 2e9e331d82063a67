"""Finds the carried nodes that bundles cannot serve, since someone else's node publishes one of their inputs."""

import time
from collections import deque
from collections.abc import Callable, Iterable

from air_sat_nodes.flight.carried import FlightNode
from air_sat_nodes.ros import names
from air_sat_nodes.ros.audience import is_named
from air_sat_nodes.ros.base import BaseNode

_PERIOD_S = 0.1
_CPU_SHARE = 0.01
"""Each search goes through the whole graph, so a large fleet is checked in turns."""


class OtherPublishers:
    def __init__(self, host: BaseNode, carried: Callable[[], Iterable[FlightNode]]) -> None:
        self._host, self._carried = host, carried
        self._bundling: set[tuple[str, str]] = set()
        """The nodes that have been seen to send bundles. A lost one's other publishers may outlast those."""
        self._due: deque[FlightNode] = deque()
        host.every(_PERIOD_S, self._check_some)

    def check(self, node: FlightNode) -> None:
        for name in () if node.reads_own_topics else node.INPUTS:
            topic = node.own_topic(name)
            if topic != f"{node.get_namespace()}/{name}" or self._has_another(topic):
                node.read_own_topics()

    def forget(self, node: FlightNode) -> None:
        if node in self._due:
            self._due.remove(node)

    def _check_some(self) -> None:
        self._due = self._due or deque(self._carried())
        until_s = time.thread_time() + _PERIOD_S * _CPU_SHARE
        while self._due and time.thread_time() < until_s:
            self.check(self._due.popleft())

    def _has_another(self, topic: str) -> bool:
        if not (publishers := self._publishers_of(topic)) <= self._bundling:
            for bundles in (names.STATE_BUNDLES, names.TRAFFIC_BUNDLES):
                self._bundling |= self._publishers_of(self._host.resolve_topic_name(bundles))
        return not publishers <= self._bundling

    def _publishers_of(self, topic: str) -> set[tuple[str, str]]:
        found = self._host.get_publishers_info_by_topic(topic)
        return {(one.node_namespace, one.node_name) for one in found if is_named(one)}
