"""The aircraft as tf frames. The ROS wheels lack `tf2_msgs`, so this is imported only where it exists."""

from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import Point, Quaternion, TransformStamped, Vector3
from rclpy.node import Node
from rclpy.qos import QoSProfile
from tf2_msgs.msg import TFMessage

from air_sat_nodes.ros import names, qos
from air_sat_nodes.viewing.display_frame import FRAME


class Transforms:
    def __init__(self, node: Node) -> None:
        self._topic = node.create_publisher(TFMessage, names.TF, QoSProfile(depth=100))
        # rviz warns until some transform names its fixed frame.
        centre = _transform(node.get_clock().now().to_msg(), FRAME, f"{FRAME}_centre", Point(), Quaternion())
        node.create_publisher(TFMessage, names.TF_STATIC, qos.LATEST).publish(TFMessage(transforms=[centre]))

    def is_watched(self) -> bool:
        return self._topic.get_subscription_count() > 0

    def publish(self, stamp: Any, frames: Iterable[tuple[str, str, Any, Any]]) -> None:
        """Each frame is its parent, its name, its position and its orientation."""
        self._topic.publish(TFMessage(transforms=[_transform(stamp, *frame) for frame in frames]))


def _transform(stamp: Any, parent: str, child: str, at: Any, orientation: Any) -> Any:
    made = TransformStamped(child_frame_id=child)
    made.header.stamp, made.header.frame_id = stamp, parent
    made.transform.translation, made.transform.rotation = Vector3(x=at.x, y=at.y, z=at.z), orientation
    return made
