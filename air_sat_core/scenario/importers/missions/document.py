"""What a mission's file holds, whichever its format."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from air_sat_core.avionics.mission_items import (
    FENCE_CIRCLES,
    FENCE_POLYGONS,
    FROM_HOME,
    FROM_SEA_LEVEL,
    FROM_TERRAIN,
    PLACED,
    Cmd,
    FenceShape,
)
from air_sat_core.common.errors import InputError
from air_sat_core.files.text import MEGABYTE
from air_sat_core.scenario.importers.zones.zone import Remarks

MAX_BYTES = 20 * MEGABYTE
MAX_ITEMS = 65_535
"""MAVLink counts them in 16 bits."""

_AS_WAYPOINTS = (36, Cmd.NAV_PAYLOAD_PLACE)  # The first is an arc.
_NO_FRAME = 2
_WHOLE_FRAMES = (FROM_SEA_LEVEL[1], FROM_HOME[1], FROM_TERRAIN[1])


class Item(NamedTuple):
    """With the fields of MAVLink's `MISSION_ITEM_INT`. NaN: not given."""

    seq: int
    frame: int
    command: int
    param1: float
    param2: float
    param3: float
    param4: float
    x: float
    y: float
    z: float
    place: str
    """In its file."""

    @property
    def has_position(self) -> bool:
        return bool(self.x or self.y) and math.isfinite(self.x + self.y)


@dataclass
class Document:
    path: Path
    items: list[Item] = field(default_factory=list)
    """A jump names the `seq` of its target."""
    fence: list[tuple[str, FenceShape]] = field(default_factory=list)
    """Each shape with its place."""
    home_deg: tuple[float, float] | None = None
    home_up_m: float | None = None
    vehicle_type: int = 0
    is_for_ardupilot: bool = False
    cruise_m_s: float | None = None
    hover_m_s: float | None = None

    def __post_init__(self) -> None:
        remarks = Remarks(self.path)
        self.note, self.notes = remarks.add, remarks.texts

    def fault(self, place: str, cause: str) -> InputError:
        return InputError(f"{self.path}{',' if place.startswith('line') else ':'} {place}: {cause}")

    def add(self, place: str, frame: int, command: int, params: Sequence[float]) -> None:
        """`params` are the seven of a file, with latitude and longitude in degrees."""
        if len(self.items) == MAX_ITEMS:
            raise InputError(f"{self.path}: more than the limit of {MAX_ITEMS:,} items")
        first, second, third, fourth, x, y, z = params
        if command in _AS_WAYPOINTS:
            self.note("an arc or the placing of a payload is flown as a plain waypoint", place)
            command, first = Cmd.NAV_WAYPOINT, 0.0
        if frame in _WHOLE_FRAMES and max(abs(x), abs(y)) > 1e4:
            x, y = x / 1e7, y / 1e7
        item = Item(len(self.items), frame, command, first, second, third, fourth, x * 1e7, y * 1e7, z, place)
        if command in PLACED and frame == _NO_FRAME and item.has_position:
            self.note("an item in frame 2, which is no frame of altitudes, is taken to be above home", place)
            item = item._replace(frame=FROM_HOME[0])
        if command in PLACED and item.frame not in (*FROM_SEA_LEVEL, *FROM_HOME, *FROM_TERRAIN):
            if frame != _NO_FRAME and (item.has_position or (z and math.isfinite(z))):
                raise self.fault(place, f"frame {frame} has no latitude, longitude and altitude; use frame 0, 3 or 10")
        elif command in (*PLACED, *FENCE_CIRCLES, *FENCE_POLYGONS):
            self.check_point(place, x, y)
        self.items.append(item)

    def set_home(self, place: str, latitude_deg: float, longitude_deg: float, up_m: float) -> None:
        """A ground station that knows none writes zeros."""
        self.check_point(place, latitude_deg, longitude_deg)
        if (latitude_deg or longitude_deg) and math.isfinite(latitude_deg + longitude_deg):
            self.home_deg = latitude_deg, longitude_deg
        self.home_up_m = up_m if up_m and math.isfinite(up_m) else None

    def check_point(self, place: str, latitude_deg: float, longitude_deg: float) -> None:
        if abs(latitude_deg) > 90.0 or abs(longitude_deg) > 180.0:
            raise self.fault(place, f"{latitude_deg:g}, {longitude_deg:g} is not a latitude and then a longitude")

    def aim_jumps(self, seq_of: dict[int, int]) -> None:
        """From the numbers by which the file names items, and from tags."""
        tags = {item.param1: item.seq for item in reversed(self.items) if item.command == Cmd.JUMP_TAG}
        for item in self.items:
            if item.command in (Cmd.DO_JUMP, Cmd.DO_JUMP_TAG):
                targets: dict[float, int] | dict[int, int] = seq_of if item.command == Cmd.DO_JUMP else tags
                target = targets.get(int(item.param1)) if math.isfinite(item.param1) else None
                if target is None and item.param2:
                    raise self.fault(item.place, f"it jumps to {item.param1:g}, which is no item to fly")
                self.items[item.seq] = item._replace(command=Cmd.DO_JUMP, param1=target or 0)
