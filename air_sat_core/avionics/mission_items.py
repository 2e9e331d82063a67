"""What MAVLink's missions and fences are made of. Its numbers stand here, so that a file is read without pymavlink."""

from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import Any, NamedTuple


class Cmd(IntEnum):
    """Of `MAV_CMD`."""

    NAV_WAYPOINT = 16
    NAV_LOITER_UNLIM = 17
    NAV_LOITER_TURNS = 18
    NAV_LOITER_TIME = 19
    NAV_RETURN_TO_LAUNCH = 20
    NAV_LAND = 21
    NAV_TAKEOFF = 22
    NAV_LOITER_TO_ALT = 31
    NAV_SPLINE_WAYPOINT = 82
    NAV_VTOL_TAKEOFF = 84
    NAV_VTOL_LAND = 85
    NAV_DELAY = 93
    NAV_PAYLOAD_PLACE = 94
    NAV_LAST = 95
    CONDITION_CHANGE_ALT = 113
    DO_JUMP = 177
    DO_CHANGE_SPEED = 178
    DO_SET_HOME = 179
    DO_CHANGE_ALTITUDE = 186
    DO_LAND_START = 189
    DO_REPOSITION = 192
    JUMP_TAG = 600
    DO_JUMP_TAG = 601
    DO_VTOL_TRANSITION = 3000
    NAV_FENCE_RETURN_POINT = 5000
    NAV_FENCE_POLYGON_VERTEX_INCLUSION = 5001
    NAV_FENCE_POLYGON_VERTEX_EXCLUSION = 5002
    NAV_FENCE_CIRCLE_INCLUSION = 5003
    NAV_FENCE_CIRCLE_EXCLUSION = 5004
    NAV_RALLY_POINT = 5100
    NAV_SCRIPT_TIME = 42702
    NAV_ATTITUDE_TIME = 42703


TAKEOFFS = (Cmd.NAV_TAKEOFF, Cmd.NAV_VTOL_TAKEOFF)
LANDINGS = (Cmd.NAV_LAND, Cmd.NAV_VTOL_LAND)
WAYPOINTS = (Cmd.NAV_WAYPOINT, Cmd.NAV_SPLINE_WAYPOINT)
LOITERS = (Cmd.NAV_LOITER_UNLIM, Cmd.NAV_LOITER_TURNS, Cmd.NAV_LOITER_TIME, Cmd.NAV_LOITER_TO_ALT)
PLACED = (*TAKEOFFS, *LANDINGS, *WAYPOINTS, *LOITERS)
FENCE_POLYGONS = {Cmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION: "in", Cmd.NAV_FENCE_POLYGON_VERTEX_EXCLUSION: "out"}
FENCE_CIRCLES = {Cmd.NAV_FENCE_CIRCLE_INCLUSION: "in", Cmd.NAV_FENCE_CIRCLE_EXCLUSION: "out"}

# Of `MAV_FRAME`: each plain, and then its twin for whole numbers.
FROM_SEA_LEVEL, FROM_HOME, FROM_TERRAIN = (0, 5), (3, 6), (10, 11)

# Of `MAV_TYPE`.
FIXED_WING, ROTORS, VTOLS = 1, (2, 3, 4, 13, 14, 15, 29, 35), range(19, 26)


class Home(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    up_m: float


class FenceShape(NamedTuple):
    keep: str
    points_deg: list[tuple[float, float]]
    radius_m: float | None = None
    """Of a circle, about the one point."""


def fence_shapes(items: Iterable[Any]) -> Iterator[FenceShape]:
    corners_deg: list[tuple[float, float]] = []
    for item in items:
        point_deg = item.x / 1e7, item.y / 1e7
        if item.command in FENCE_CIRCLES:
            yield FenceShape(FENCE_CIRCLES[item.command], [point_deg], item.param1)
        elif item.command in FENCE_POLYGONS:
            corners_deg.append(point_deg)
            if len(corners_deg) >= item.param1:  # Each corner gives the number that its polygon has.
                yield FenceShape(FENCE_POLYGONS[item.command], corners_deg)
                corners_deg = []
