"""Every hook of a planner, with its default."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from pydantic import BaseModel

from air_sat_core.common import settings
from air_sat_core.model.command import Cell
from air_sat_core.model.rules import Rules


class Planner:
    """A subclass adds `decide`, as in `OnboardPlanner`, or `direct`, as in `GroundPlanner`.

    A class that does not derive from this one works too, and gets these defaults for the hooks that it lacks.
    """

    Settings: ClassVar[type[BaseModel]] = settings.Settings
    """The model of its settings, which users give as `planner.KEY`."""

    def __init__(self, settings: Any, rules: Rules) -> None:
        self.settings, self.rules = settings, rules

    @classmethod
    def check(cls, settings: Any, rules: Rules) -> None:
        """Raise `InputError` to refuse a run, before anything flies or any process starts."""

    def warm_up(self) -> None:
        """Compile or load things. It is called on a spare instance, before a ROS process reports ready."""

    @staticmethod
    def plot_tables(tables: Mapping[str, Sequence[Mapping[str, Cell]]]) -> Mapping[str, Any]:
        """Matplotlib figures by name, from the rows of its commands. It is called when a run with rows completes."""
        return {}
