"""An aircraft as another program's file describes it: unlike a flight, it need not end anywhere."""

import math
from dataclasses import dataclass

from air_sat_core.files.notes import Place
from air_sat_core.scenario.importers.paths import Vector, distances_nmi


@dataclass(frozen=True)
class Course:
    name: str
    place: Place
    start_s: float
    speed_kt: float
    entry_altitude_ft: float
    altitude_ft: float
    climb_ft_min: float
    """From the first of those altitudes to the second, up or down."""
    points: list[Vector]
    """Its entry, and each waypoint or turn after it."""
    entry_direction: Vector | None = None
    onward: Vector | None = None
    """The direction in which it flies on from the last point. None: that point is its destination."""
    known_until_s: float | None = None
    """When the file last says where it is, if that is not at a waypoint."""
    leaves_s: float | None = None

    @property
    def speed_nmi_s(self) -> float:
        return self.speed_kt / 3600.0

    @property
    def times_s(self) -> list[float]:
        """When it passes each point."""
        return [math.ceil(self.start_s) + distance / self.speed_nmi_s for distance in distances_nmi(self.points)]
