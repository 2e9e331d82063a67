"""The topics between the airspace and one rig, in our types and in ROS's own."""

import math
from collections.abc import Callable
from typing import Any

from air_sat.msg import Capabilities, Motion, Targets
from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry, Path
from rclpy.event_handler import SubscriptionEventCallbacks

from air_sat_core.airspace.airspace import Airspace
from air_sat_core.common.records import Records
from air_sat_core.geometry.geodesy import Projection
from air_sat_core.model.command import AXES, Axis, IntentPoint
from air_sat_nodes.ros import messages, names, qos
from air_sat_nodes.ros.base import BaseNode
from air_sat_nodes.ros.on_demand import OnDemand
from air_sat_nodes.ros.standard_messages import path_of, twist_of

_LATEST_S = 2.0**31 - 1.0
"""That a stamp holds."""


class RigLink:
    def __init__(
        self,
        node: BaseNode,
        namespace: str,
        airspace: Airspace,
        address: int,
        projection: Projection,
        on_motion: Callable[[Any], None],
    ) -> None:
        """`on_motion` takes a `Motion` or an `Odometry`."""
        self.targets: Any = None
        """Of this step, once they are sent."""
        self._node, self._airspace, self._address, self._projection = node, airspace, address, projection
        self._order: Records | None = None
        self._publisher = node.create_publisher(Targets, f"{namespace}/{names.TARGETS}", qos.LATEST)
        self._standard_topics = (
            OnDemand(node, TwistStamped, f"{namespace}/{names.RIG_VELOCITY}", lambda: self.targets and self._twist()),
            OnDemand(node, Path, f"{namespace}/{names.RIG_PATH}", lambda: self.targets and self._path()),
        )
        self.subscriptions = [
            node.create_subscription(kind, f"{namespace}/{name}", on_motion, qos.FROM_DEVICE)
            for kind, name in ((Motion, names.MOTION), (Odometry, names.RIG_ODOMETRY))
        ]
        # One of the two matches a rig that said it once, latched, and the other one that keeps saying it.
        topic, quiet = f"{namespace}/{names.CAPABILITIES}", SubscriptionEventCallbacks(use_default_callbacks=False)
        self._declarations = [
            node.create_subscription(Capabilities, topic, self._on_capabilities, profile, event_callbacks=quiet)
            for profile in (qos.LATEST, qos.FROM_DEVICE)
        ]
        self._flies: list[Axis] | None = None

    def aim(self, order: Records | None) -> None:
        heading_rad, speed_m_s, up_m = self._airspace.targets(self._address, order)
        state = self._airspace.state_of(self._address)
        track_deg = self._projection.track_deg(state["east_m"], state["north_m"], heading_rad)
        self.targets = Targets(heading_rad=heading_rad, track_deg=track_deg, speed_m_s=speed_m_s, up_m=up_m)
        messages.stamp(self.targets, self._airspace.time_s)
        self._order = order
        self.send()

    def send(self) -> None:
        if self.targets:
            self._publisher.publish(self.targets)
            for topic in self._standard_topics:
                topic.publish()

    def close(self) -> None:
        self._node.destroy_publisher(self._publisher)
        for topic in self._standard_topics:
            topic.destroy()
        for subscription in (*self.subscriptions, *self._declarations):
            self._node.destroy_subscription(subscription)

    def _on_capabilities(self, capabilities: Any) -> None:
        flies = [axis for axis in AXES if getattr(capabilities, axis)]
        if flies != self._flies and (flight := self._airspace.flights.get(self._address)):
            self._flies = flies
            self._airspace.declare(self._address, flies)
            self._node.get_logger().info(f"the rig of {flight.id} flies {', '.join(flies) or 'no'} commands")

    def _twist(self) -> Any:
        """Not the targets, but one step towards them within the flight's limits: a robot flies a twist at once."""
        before, after = self._airspace.state_of(self._address), self._airspace.preview(self._address, self._order)
        turn_rate_rad_s = math.remainder(after["heading_rad"] - before["heading_rad"], math.tau) / self._airspace.step_s
        heading_rad, speed_m_s, climb_m_s = (float(after[name]) for name in ("heading_rad", "speed_m_s", "climb_m_s"))
        return twist_of(self._airspace.time_s, heading_rad, speed_m_s, climb_m_s, turn_rate_rad_s)

    def _path(self) -> Any:
        """From where it is, along its intent or, without one, its route."""
        now, after = self._airspace.state_of(self._address), self._airspace.preview(self._address, self._order)
        points = [IntentPoint(*(float(now[name]) for name in IntentPoint._fields))]
        intent = zip(*(after[name][: after["intent_length"]].tolist() for name in messages.INTENT_COLUMNS), strict=True)
        points += [IntentPoint(*point) for point in intent if points[0].time_s < point[0] < _LATEST_S]
        ends = [(float(now[f"{end}_east_m"]), float(now[f"{end}_north_m"])) for end in ("waypoint", "destination")]
        for end in dict.fromkeys(ends) if len(points) == 1 else ():
            due_s = points[-1].time_s + math.dist(points[-1][1:3], end) / float(now["cruise_speed_m_s"])
            points.append(IntentPoint(due_s, *end, float(now["cruise_up_m"])))
        return path_of(self._airspace.time_s, points)
