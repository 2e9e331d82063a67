"""Flies routed_sector live. For its arguments: ros2 launch air_sat routed_sector.launch.py --show-args"""

from air_sat_nodes.launch_description import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description("routed_sector")
