"""Declares a node's parameters from a typed model."""

from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node

from air_sat_core.errors import InputError
from air_sat_core.settings import Model, bounds, dotted, validate


def declare(node: Node, model: type[Model]) -> Model:
    """Declare each field, read-only, with its description and range, and return their checked values."""
    values: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        # The model checks types, and unlike rclpy it takes `rate:=2` for 2.0.
        descriptor = ParameterDescriptor(description=field.description, read_only=True, dynamic_typing=True)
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
    return validate(model, values, lambda key: f"parameter {dotted(key)}")
