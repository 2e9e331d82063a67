"""A scenario's processes as a ROS launch description."""

from typing import Any

from launch.actions import OpaqueFunction

from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import check_libraries
from launch import LaunchDescription


def launch_description(scenario: str | None = None, **defaults: str) -> Any:
    """For a built-in scenario or, without one, for whatever the `scenario` argument names."""
    try:
        check_libraries(live=True)
    except InputError as error:  # Raised here, launch would bury it among its guesses at the file's format.
        return LaunchDescription([OpaqueFunction(function=_refuse, args=[error])])
    from air_sat_nodes.bringup.launch_arguments import describe_launch

    return LaunchDescription(describe_launch(scenario, defaults))


def _refuse(_: Any, error: InputError) -> None:
    raise error
