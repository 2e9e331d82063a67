"""A zone as a file gives it, and the settings that say how to take it."""

from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from pydantic import Field

from air_sat_core.common import limits
from air_sat_core.common.settings import Settings
from air_sat_core.common.units import FOOT
from air_sat_core.files.notes import printable, some_of


class ZoneSettings(Settings):
    """What a file of zones does not say."""

    ground_m: float | None = Field(
        None,
        ge=limits.MIN_ALTITUDE_FT * FOOT,
        le=9_000,
        description="The ground's level, for heights above it. Default: a mission's home, or else sea level",
    )
    within_m: float | None = Field(None, gt=0, description="Only the zones that come this near the origin")


class Zone(NamedTuple):
    place: str
    values: dict[str, Any]
    """Those of a geofence, with its points in degrees."""
    above_ground_m: Mapping[str, float] = MappingProxyType({})
    """Its `floor_m` and `ceiling_m`, where they are measured so."""
    remarks: tuple[str, ...] = ()
    """To be said if it is used."""
    stands_alone: bool = False
    """If it is to be stayed in, the file's other areas are no part of it."""

    @property
    def points_deg(self) -> list[list[float]]:
        return [self.values["centre_deg"]] if "centre_deg" in self.values else self.values["polygon_deg"]


class Remarks:
    """One note for each cause, with the zones that it holds for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._found: dict[str, dict[str, None]] = {}

    def add(self, cause: str, subject: str = "") -> None:
        self._found.setdefault(cause, {}).update({subject: None} if subject else {})

    def texts(self) -> tuple[str, ...]:
        return tuple(
            printable(f"{self.path.name}: {cause}" + f": {some_of(subjects, 8)}" * bool(subjects))
            for cause, subjects in self._found.items()
        )
