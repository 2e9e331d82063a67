"""What all of our nodes share."""

import copy
import gc
import os
import threading
from collections.abc import Callable
from typing import Any

from air_sat.msg import Heartbeat, Run
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock
from rclpy.clock_type import ClockType
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.parameter import Parameter

from air_sat_nodes.ros import names, qos

MENTION_AFTER_S = 3.0
"""A step that has waited this long says for whom."""
_HEARTBEAT_PERIOD_S = 0.5
_NICENESS = 10
_RUN_OVERDUE_S = 90.0
"""Longer than the airspace takes to compile on a first run."""


class BaseNode(Node):
    """A process's main node or, given a `host`, one of the many that such a node carries."""

    def __init__(self, name: str, namespace: str | None = None, host: "BaseNode | None" = None) -> None:
        # Carried nodes leave out the standard services, whose discovery would cost more than their work, and the
        # process's arguments, which would give them its name.
        light: dict[str, Any] = {
            "use_global_arguments": False,
            "enable_rosout": False,
            "start_parameter_services": False,
            "parameter_overrides": [Parameter("start_type_description_service", value=False)],
        }
        super().__init__(name, namespace=namespace, **(light if host else {}))
        self.process: str = host.process if host else names.process_of(self.get_name(), self.get_namespace())
        self.run_namespace = names.run_namespace_of(self.get_namespace())
        if name in ("aircraft", "planner") and self.run_namespace == self.get_namespace():
            self.run_namespace = ""  # It is in no aircraft's namespace, so its own topics are remapped to one.
        self.exit_status: int | None = None
        """Set by a node that has finished its work."""
        self._host = host
        self._closing = threading.Event()
        self._heart: threading.Thread | None = None
        self._diagnostics: Any = None
        self._steady: Clock | None = None
        self._followed_run: Any = None

    @property
    def main(self) -> "BaseNode":
        """That of its process."""
        return self._host or self

    def run_topic(self, name: str) -> str:
        """A topic or service of the whole run."""
        return self._remapped_by_host(f"{self.run_namespace}/{name}")

    def own_topic(self, name: str) -> str:
        """A topic of the aircraft in whose namespace this node is."""
        return self._remapped_by_host(f"{self.get_namespace().rstrip('/')}/{name}")

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer on the steady clock, even with `use_sim_time`: simulated time stands still while a step waits."""
        self._steady = self._steady or Clock(clock_type=ClockType.STEADY_TIME)
        return self.create_timer(period_s, callback, clock=self._steady)

    def follow_run(self, on_run: Callable[[Any], object]) -> None:
        """Call `on_run` as each run begins, and not when its description comes again with another rate."""

        def receive(run: Any) -> None:
            overdue.cancel()
            known, self._followed_run = self._followed_run, copy.copy(run)
            self._followed_run.rate = 0.0
            if self._followed_run != known:
                on_run(run)

        def note_airspaces(matches: Any) -> None:
            if matches.current_count != 1:  # The next run may be described in the same words.
                self._followed_run = None

        def warn() -> None:
            overdue.cancel()
            self.get_logger().warning(f"waiting for an airspace to publish {subscription.topic_name}")

        overdue, events = self.every(_RUN_OVERDUE_S, warn), SubscriptionEventCallbacks(matched=note_airspaces)
        topic = self.run_topic(names.RUN)
        subscription = self.create_subscription(Run, topic, receive, qos.LATEST, event_callbacks=events)

    def report_ready(self) -> None:
        """Start the heartbeat. It has a thread of its own, so that a busy process is not taken for a dead one."""
        if self._heart is None:
            gc.freeze()  # What start-up has made stays, and searching it would stall a step.
            publisher = self.create_publisher(Heartbeat, self.run_topic(names.HEARTBEAT), qos.STREAM)
            self._heart = threading.Thread(target=self._beat, args=(publisher,), daemon=True)
            self._heart.start()

    def yield_the_processor(self) -> None:
        """For a node that the run does not wait for, once it has started up."""
        os.nice(max(0, _NICENESS - os.nice(0)))

    def publish_health(self, statuses: list[Any]) -> None:
        if self._diagnostics is None:
            self._diagnostics = self.create_publisher(DiagnosticArray, self.run_topic(names.DIAGNOSTICS), qos.STREAM)
        message = DiagnosticArray(status=statuses)
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)

    def close(self, failed: bool) -> None:
        """Called once, when the process ends for any reason."""
        self._closing.set()
        if self._heart:
            self._heart.join()

    def _remapped_by_host(self, name: str) -> str:
        return self._host.resolve_topic_name(name) if self._host else name

    def _beat(self, publisher: Any) -> None:
        while not self._closing.is_set():
            publisher.publish(Heartbeat(process=self.process, pid=os.getpid()))
            self._closing.wait(_HEARTBEAT_PERIOD_S)


def status(name: str, level: bytes, text: str, /, **values: object) -> Any:
    """A `DiagnosticStatus`."""
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(level=level, name=f"air_sat: {name}", message=text, hardware_id="air_sat", values=pairs)
