"""Gives carried nodes their parameter services when a tool asks for them.

`ros2 param` waits 5 s for a node that has none. But the six services are twice as many DDS endpoints as all of an
aircraft's topics, and the cost of discovery grows with the square of their number.
"""

import time
import weakref
from collections.abc import Callable, Iterable

from rclpy.node import Node
from rclpy.parameter_service import ParameterService

from air_sat_nodes.ros.base import BaseNode

_PERIOD_S = 0.1
_CPU_SHARE = 0.01
_AT_ONCE = 16
"""A tool that asks one node mostly asks the next ones too, and polls for each only four times a second."""


class LazyParameterServices:
    def __init__(self, host: BaseNode, carried: Callable[[], Iterable[Node]]) -> None:
        self._host, self._carried = host, carried
        self._served: weakref.WeakSet[Node] = weakref.WeakSet()
        self._due_s = 0.0
        host.every(_PERIOD_S, self._serve_if_asked)

    def _serve_if_asked(self) -> None:
        if time.monotonic() < self._due_s:
            return
        began_s = time.thread_time()
        # The graph lists a service that has only a client, too.
        asked = {name.rpartition("/")[0] for name, _ in self._host.get_service_names_and_types()}
        waiting = [node for node in self._carried() if node not in self._served]
        firsts = [index for index, node in enumerate(waiting) if node.get_fully_qualified_name() in asked]
        self._due_s = time.monotonic() + (time.thread_time() - began_s) / _CPU_SHARE
        for node in waiting[firsts[0] : firsts[0] + _AT_ONCE] if firsts else ():
            ParameterService(node)
            self._served.add(node)
