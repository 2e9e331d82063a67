"""Flies drone_delivery live. For its arguments: ros2 launch air_sat drone_delivery.launch.py --show-args"""

from air_sat_nodes.launch_description import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("drone_delivery")
