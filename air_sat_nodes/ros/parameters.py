"""Declares a node's parameters from a typed model."""

from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor, SetParametersResult
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from air_sat_core.common.errors import InputError
from air_sat_core.common.settings import Model, bounds, dotted, validate
from air_sat_nodes.ros.words import from_words


def declare(node: Node, model: type[Model], on_change: Mapping[str, Callable[[Any], object]] | None = None) -> Model:
    """Declare each field with its description and range, and return their checked values.

    The numbers in `on_change` can be set while the node runs. The others are read-only.
    """
    values: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        # The model checks types, and unlike rclpy it takes `rate:=2` for 2.0.
        is_fixed = name not in (on_change or ())
        descriptor = ParameterDescriptor(description=field.description, read_only=is_fixed, dynamic_typing=True)
        low, high = bounds(field)
        if low is not None and high is not None:
            if field.annotation is int:
                descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high), step=1)]
            else:
                descriptor.floating_point_range = [FloatingPointRange(from_value=float(low), to_value=float(high))]
        default = [""] if field.default == () else field.default  # An empty array has no type in ROS.
        try:
            value = node.declare_parameter(name, default, descriptor).value
        except ParameterException as error:
            raise InputError(f"parameter {name}: {error.args[-1]}") from None
        values[name] = [item for item in value if item] if isinstance(value, list) else value
    if on_change:
        _follow_changes(node, model, values, on_change)
    return _checked(model, values)


def _checked(model: type[Model], values: dict[str, Any]) -> Model:
    return validate(model, from_words(values), lambda key: f"parameter {dotted(key)}")


def _follow_changes(
    node: Node, model: type[Model], values: dict[str, Any], on_change: Mapping[str, Callable[[Any], object]]
) -> None:
    def changed(parameters: list[Any]) -> dict[str, Any]:
        given = {parameter.name: parameter.value for parameter in parameters if parameter.name in on_change}
        if wrong := [name for name, value in given.items() if value is None or isinstance(value, bool)]:
            raise InputError(f"parameter {wrong[0]}: should be a number")
        checked = _checked(model, values | given)
        return {name: getattr(checked, name) for name in given}

    def vet(parameters: list[Any]) -> Any:
        try:
            changed(parameters)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def apply(parameters: list[Any]) -> None:
        for name, value in changed(parameters).items():
            on_change[name](value)

    node.add_on_set_parameters_callback(vet)
    node.add_post_set_parameters_callback(apply)
