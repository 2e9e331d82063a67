"""How to start one ROS process."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from air_sat_nodes.ros import names


@dataclass(frozen=True)
class Process:
    executable: str
    node_name: str
    namespace: str = "/"
    """Within the run's."""
    parameters: Mapping[str, object] = field(default_factory=dict)
    package: str = "air_sat"
    arguments: tuple[str, ...] = ()
    remappings: tuple[tuple[str, str], ...] = ()

    @property
    def can_rejoin(self) -> bool:
        """A receiver's log would play again from its start."""
        return not self.parameters.get("log")

    @property
    def name(self) -> str:
        return names.process_of(self.node_name, self.namespace)

    def ros_arguments(self) -> list[str]:
        """For `--ros-args`. JSON is YAML in which text cannot be taken for a number."""
        given = {key: value for key, value in self.parameters.items() if value != ()}
        rules = [("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}") for key, value in given.items()]
        rules += [("-r", f"{old}:={new}") for old, new in self.remappings]
        return [word for rule in rules for word in rule]
