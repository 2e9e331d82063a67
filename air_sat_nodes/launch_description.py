"""A scenario's processes as a ROS launch description."""

from collections.abc import Mapping
from typing import Any

from ament_index_python import PackageNotFoundError, get_package_prefix
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from pydantic import Field

from air_sat_core.scenario.loading import load_scenario
from air_sat_core.scenario.model import FILE_ONLY_KEYS, Scenario
from air_sat_core.settings import KeyPath, Settings, dotted, validate, walk_fields
from air_sat_nodes import viewers
from air_sat_nodes.layout import describe
from air_sat_nodes.network import RANGES, claim_domain, discovery_environment
from air_sat_nodes.options import LiveOptions, Port, from_words
from air_sat_nodes.outside.assignments import split_words
from launch import LaunchDescription


class _Views(Settings):
    rviz: bool = Field(True, description="Start rviz2. Where it is not installed, the web view takes its place")
    display: bool = Field(True, description="Publish markers, poses and tf, with or without rviz2")
    web: bool = Field(False, description="Serve the radar scope for a browser")
    port: Port = 0


def launch_description(scenario: str | None = None, **defaults: str) -> Any:
    """For a built-in scenario or, without one, for whatever the `scenario` argument names."""
    model = type(load_scenario(scenario).scenario) if scenario else Scenario
    keys = {key: field for key, field in walk_fields(model) if key not in FILE_ONLY_KEYS}
    options = {name: field for name, field in LiveOptions.model_fields.items() if name != "scenario"}
    arguments = [
        DeclareLaunchArgument(
            name, default_value=defaults.get(name, _text(field.default)), description=field.description
        )
        for name, field in (options | _Views.model_fields).items()
    ]
    arguments.append(
        DeclareLaunchArgument("discovery", default_value="localhost", choices=RANGES, description="How far DDS reaches")
    )
    for key, field in keys.items():
        text = f"{field.description} (empty: the scenario's)"
        arguments.append(DeclareLaunchArgument(key, default_value="", description=text))
    if scenario is None:
        text = str(LiveOptions.model_fields["scenario"].description)
        arguments.insert(0, DeclareLaunchArgument("scenario", description=text))

    def start(context: Any) -> list[Any]:
        given = context.launch_configurations
        values: dict[str, Any] = {name: given[name] for name in options} | {"scenario": scenario or given["scenario"]}
        for name, separator in (("settings", None), ("external", None), ("bridges", ";")):
            values[name] = split_words(given[name], _argument((name,)), separator)
        values["settings"][:0] = [f"{key}={given[key]}" for key in keys if given[key]]
        views = validate(_Views, {name: given[name] for name in _Views.model_fields}, _argument)
        return _actions(values, views, given["discovery"])

    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def _text(default: object) -> str:
    return "" if default == () else str(default).lower() if isinstance(default, bool) else str(default)


def _argument(key: KeyPath) -> str:
    return f"launch argument {dotted(key)}"


def _has_package(name: str) -> bool:
    try:
        return bool(get_package_prefix(name))
    except PackageNotFoundError:
        return False


def _stop_on_bad_input(exited: Any, _: Any) -> list[Any]:
    return [Shutdown(reason="a node refused its input")] if exited.returncode == 2 else []


def _actions(values: Mapping[str, object], views: _Views, discovery: str) -> list[Any]:
    options = validate(LiveOptions, from_words(dict(values)), _argument)
    setup, domain = options.prepare(), claim_domain()
    environment = discovery_environment(discovery) | {"ROS_DOMAIN_ID": str(domain)}
    lacks_rviz = views.rviz and not (_has_package("rviz2") or viewers.has_rviz())
    shown = [viewers.display_process()] if views.display else []
    shown += [viewers.rviz_process()] if views.rviz and not lacks_rviz else []
    shown += [viewers.scope_process(views.port)] if views.web or lacks_rviz else []
    nodes = [
        Node(
            package=process.package if _has_package(process.package) else None,  # Then it is on the PATH.
            executable=process.executable,
            arguments=list(process.arguments),
            name=process.node_name,
            namespace=process.namespace,
            ros_arguments=process.parameter_arguments(),
            additional_env=environment,
            output="screen",
            # After Ctrl-C the airspace has results to finish. Any other node that lingers is only compiling.
            sigterm_timeout="30" if process.executable == "airspace" else "5",
            on_exit=[Shutdown(reason="the run is over")] if process.executable == "airspace" else _stop_on_bad_input,
        )
        for process in (*describe(options, setup), *shown)
    ]
    remark = ". rviz2 is not installed, so the web view takes its place" if lacks_rviz else ""
    return [LogInfo(msg=f"air_sat is on ROS_DOMAIN_ID={domain}{remark}"), *nodes]
