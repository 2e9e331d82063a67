"""Subscribes to every topic from within the airspace's process, where no state or command can outrun it."""

import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Final

from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile, ReliabilityPolicy
from rosbags import interfaces, rosbag2
from rosbags.typesys import TypesysError

from air_sat_core.simulation.preparation import Setup
from air_sat_nodes.bag.definitions import Definitions, message_class
from air_sat_nodes.ros import names
from air_sat_nodes.ros.base import BaseNode

_BAG_VERSION: Final = 8
"""Jazzy reads it, as do later releases."""
_MOST_TOPICS = 65_000
"""MCAP numbers its channels in 16 bits."""
_LINGER_S = 2.0
"""How long a departed aircraft's last messages may still be on their way."""
_STAMP = slice(4, 12)
"""Of a serialised message that begins with a header."""

# The type of each, and whether it is latched.
_SHARED = {
    names.RUN: ("air_sat/msg/Run", True),
    names.SKY: ("air_sat/msg/Sky", True),
    names.CLOCK: ("rosgraph_msgs/msg/Clock", True),
    names.FLEET: ("air_sat/msg/Fleet", True),
    names.SCORE: ("air_sat/msg/Score", True),
    names.SCORE_DETAILS: ("air_sat/msg/ScoreDetails", True),
    names.EVENTS: ("air_sat/msg/Event", True),
    names.ADSB: ("air_sat/msg/AdsbState", False),
}
_PER_AIRCRAFT = {
    names.STATE: ("air_sat/msg/AircraftState", True),
    names.TRAFFIC: ("air_sat/msg/Traffic", True),
    names.COMMAND: ("air_sat/msg/HeadingCommand", False),
    names.REASONS: ("air_sat/msg/Reasons", False),
    names.REASONS_DETAILS: ("air_sat/msg/ReasonsDetails", False),
}
_OWNSHIP = {names.OWNSHIP: ("air_sat/msg/Ownship", True)}
_WELL_CLEAR = {names.WELL_CLEAR: ("air_sat/msg/WellClear", False)}
_DERIVED = (names.ODOMETRY, names.FIX, names.WELL_CLEAR)
_ON_DEMAND = tuple(f"/{name}" for name in (*_DERIVED, names.RIG_VELOCITY, names.RIG_PATH))
"""These say again what the bag has anyway, so they are recorded only if someone else listens."""


@dataclass
class _Topic:
    name: str
    type_name: str
    profile: QoSProfile
    once_a_step: bool
    """While it waits, the airspace has these repeated. One of each step is enough."""
    subscription: Any = None
    connection: Any = None
    stamp: bytes = b""


class Recorder:
    """Messages are logged at the simulated time, so a bag plays in real time at whatever rate it was flown."""

    def __init__(self, node: BaseNode, folder: Path, rigs: Collection[str], setup: Setup) -> None:
        """`rigs` holds the namespaces of the aircraft that rigs move."""
        features, volume = setup.rules.features, setup.scenario.well_clear
        self._rigs = rigs
        self._per_aircraft = _PER_AIRCRAFT | (_OWNSHIP if features else {}) | (_WELL_CLEAR if volume else {})
        self._node, self._definitions = node, Definitions()
        self._topics: dict[str, _Topic] = {}
        self._seen: set[str] = set()
        self._flying: set[str] = set()
        self._departed_s: dict[str, float] = {}
        self._log_time_ns = 0
        self._writer = rosbag2.Writer(folder, version=_BAG_VERSION, storage_plugin=rosbag2.StoragePlugin.MCAP)
        self._writer.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)
        self._writer.open()
        for name, (type_name, latched) in _SHARED.items():
            self._subscribe(name, type_name, latched)
        if "recorded" in features:
            self._subscribe(names.RECORDED, "air_sat/msg/Traffic", True, once_a_step=True)
        node.every(1.0, self._discover)

    def begin_step(self, time_s: float, namespaces: Collection[str]) -> None:
        """Call this before anything of the step is published."""
        self._drain()
        self._log_time_ns = max(self._log_time_ns, round(time_s * 1e9))
        self._departed_s |= dict.fromkeys(self._flying.difference(namespaces), time.monotonic())
        for namespace in sorted(set(namespaces) - self._flying):
            self._departed_s.pop(namespace, None)
            for name, (type_name, latched) in self._per_aircraft.items():
                self._subscribe(f"{namespace}/{name}", type_name, latched, once_a_step=latched)
            if namespace in self._rigs:
                self._subscribe(f"{namespace}/{names.TARGETS}", "air_sat/msg/Targets", True, once_a_step=True)
                self._subscribe(f"{namespace}/{names.MOTION}", "air_sat/msg/Motion", False, reliable=False)
        self._flying = set(namespaces)

    def close(self) -> None:
        self._drain()
        for name in list(self._topics):
            self._unsubscribe(name)
        self._writer.close()

    def _discover(self) -> None:
        """Finds the topics of displays, bridges and users' nodes, and lets go of the departed aircraft's."""
        for namespace, since_s in list(self._departed_s.items()):
            if time.monotonic() - since_s > _LINGER_S:
                del self._departed_s[namespace]
                for name in (*self._per_aircraft, *_DERIVED):
                    self._unsubscribe(self._node.resolve_topic_name(f"{namespace}/{name}"))
        topics = self._node.get_topic_names_and_types()
        runs = {name.removesuffix(f"/{names.RUN}") for name, kinds in topics if _SHARED[names.RUN][0] in kinds}
        for name, type_names in topics:
            if name in self._seen or not self._is_wanted(name, runs):
                continue
            if offers := self._node.get_publishers_info_by_topic(name):
                latched = all(offer.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL for offer in offers)
                reliable = all(offer.qos_profile.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
                self._subscribe(name, type_names[0], latched, reliable=reliable)

    def _is_wanted(self, name: str, runs: Collection[str]) -> bool:
        """Not a bundle, nor a topic of another run: that of the longest namespace that holds it."""
        ours = self._node.run_namespace
        if max((run for run in {*runs, ours} if name.startswith(f"{run}/")), key=len, default=ours) != ours:
            return False
        if names.is_bundle(name):
            return False
        is_on_demand = name.startswith(f"{ours}/aircraft/") and name.endswith(_ON_DEMAND)
        return not is_on_demand or self._node.count_subscribers(name) > 0

    def _subscribe(
        self, name: str, type_name: str, latched: bool, *, reliable: bool = True, once_a_step: bool = False
    ) -> None:
        asked, name = name, self._node.resolve_topic_name(name)
        if name in self._topics:
            return
        self._seen.add(name)
        profile = QoSProfile(
            history=HistoryPolicy.KEEP_ALL,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        )
        topic = _Topic(name, type_name, profile, once_a_step)
        try:
            if len(self._seen) > _MOST_TOPICS:
                raise OverflowError(f"a bag holds at most {_MOST_TOPICS:,} topics")
            self._definitions.of(type_name)
            topic.subscription = self._node.create_subscription(
                message_class(type_name), asked, lambda data: self._write(topic, data), profile, raw=True
            )
        except (ImportError, AttributeError, OSError, OverflowError, TypesysError) as error:
            self._node.get_logger().warning(f"{name} is not recorded: {error}")
        else:
            self._topics[name] = topic

    def _unsubscribe(self, name: str) -> None:
        if topic := self._topics.pop(name, None):
            self._node.destroy_subscription(topic.subscription)

    def _drain(self) -> None:
        """Takes what is waiting, as `rclpy.wait_for_message` does, without spinning the executor."""
        for topic in self._topics.values():
            while taken := topic.subscription.handle.take_message(topic.subscription.msg_type, True):
                self._write(topic, taken[0])

    def _write(self, topic: _Topic, data: bytes) -> None:
        if topic.once_a_step and data[_STAMP] == topic.stamp:
            return
        topic.stamp, topic.connection = data[_STAMP], topic.connection or self._connect(topic)
        self._writer.write(topic.connection, self._log_time_ns, data)
        self._log_time_ns += 1  # Keeps the order within a step.

    def _connect(self, topic: _Topic) -> Any:
        """A topic that has been here before, as that of a real aircraft that returns, keeps its connection."""
        known = next((connection for connection in self._writer.connections if connection.topic == topic.name), None)
        text, digest = self._definitions.of(topic.type_name)
        return known or self._writer.add_connection(
            topic.name, topic.type_name, msgdef=text, rihs01=digest, offered_qos_profiles=[_offer(topic.profile)]
        )


def _offer(profile: QoSProfile) -> interfaces.Qos:
    """What `ros2 bag play` offers, so that the subscribers of a live run match it too."""
    never = interfaces.QosTime(0, 0)
    return interfaces.Qos(
        interfaces.QosHistory.KEEP_LAST,
        10,
        interfaces.QosReliability[profile.reliability.name],
        interfaces.QosDurability[profile.durability.name],
        never,
        never,
        interfaces.QosLiveliness.AUTOMATIC,
        never,
        False,
    )
