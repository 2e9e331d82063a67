"""A scenario's processes as a ROS launch description."""

import shlex
from collections.abc import Mapping
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from air_sat_core.scenario.loading import load_scenario
from air_sat_core.scenario.model import Scenario
from air_sat_core.settings import dotted, validate, walk_fields
from air_sat_nodes.layout import describe
from air_sat_nodes.network import RANGES, claim_domain, discovery_environment
from air_sat_nodes.options import LiveOptions, from_words
from launch import LaunchDescription

_NOT_ARGUMENTS = {"version", "kind", "description", "flights"}


def launch_description(scenario: str | None = None) -> Any:
    """For a built-in scenario or, without one, for whatever the `scenario` argument names."""
    model = type(load_scenario(scenario).scenario) if scenario else Scenario
    keys = {key: field for key, field in walk_fields(model) if key not in _NOT_ARGUMENTS}
    options = {name: field for name, field in LiveOptions.model_fields.items() if name != "scenario"}
    arguments = [
        *(
            DeclareLaunchArgument(name, default_value=_text(field.default), description=field.description)
            for name, field in options.items()
        ),
        DeclareLaunchArgument(
            "discovery", default_value="localhost", choices=RANGES, description="How far DDS reaches"
        ),
        *(
            DeclareLaunchArgument(key, default_value="", description=f"{field.description}. Empty: the scenario's")
            for key, field in keys.items()
        ),
    ]
    if scenario is None:
        arguments.insert(
            0, DeclareLaunchArgument("scenario", description=LiveOptions.model_fields["scenario"].description)
        )

    def start(context: Any) -> list[Any]:
        given = context.launch_configurations
        settings = [f"{key}={given[key]}" for key in keys if given[key]] + shlex.split(given["settings"])
        values = {name: given[name] for name in options} | {"scenario": scenario or given["scenario"]}
        return _actions(values | {"settings": settings}, given["discovery"])

    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def _text(default: object) -> str:
    return "" if default == () else str(default).lower() if isinstance(default, bool) else str(default)


def _actions(values: Mapping[str, object], discovery: str) -> list[Any]:
    options = validate(LiveOptions, from_words(dict(values)), lambda key: f"launch argument {dotted(key)}")
    setup, domain = options.prepare(), claim_domain()
    environment = discovery_environment(discovery) | {"ROS_DOMAIN_ID": str(domain)}
    nodes = [
        Node(
            package="air_sat",
            executable=process.executable,
            name=process.node_name,
            namespace=process.namespace,
            ros_arguments=process.parameter_arguments(),
            additional_env=environment,
            output="screen",
            sigterm_timeout="30",  # Time enough to finish the results after Ctrl-C.
            on_exit=[Shutdown(reason="the run is over")] if process.executable == "airspace" else None,
        )
        for process in describe(options, setup)
    ]
    return [LogInfo(msg=f"air_sat is on ROS_DOMAIN_ID={domain}"), *nodes]
