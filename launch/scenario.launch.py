"""Flies any scenario live: ros2 launch air_sat scenario.launch.py scenario:=FILE"""

from air_sat_nodes.launch_description import launch_description
from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    return launch_description()
