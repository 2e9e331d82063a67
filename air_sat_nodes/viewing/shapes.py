"""Markers of each kind, made so that rviz2 accepts them."""

import functools
import math
from collections.abc import Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from air_sat_core.views.palette import rgb
from air_sat_nodes.viewing.display_frame import FRAME

# The left half of an airliner of length 1, nose along x: fuselage, wing and tailplane.
_HALF = (
    ((0.5, 0.0, 0.0), (0.34, 0.07, 0.0), (-0.44, 0.0, 0.0)),
    ((0.34, 0.07, 0.0), (-0.36, 0.06, 0.0), (-0.44, 0.0, 0.0)),
    ((0.18, 0.0, 0.0), (-0.12, 0.48, 0.0), (-0.08, 0.0, 0.0)),
    ((-0.12, 0.48, 0.0), (-0.2, 0.48, 0.0), (-0.08, 0.0, 0.0)),
    ((-0.28, 0.0, 0.0), (-0.5, 0.22, 0.0), (-0.44, 0.0, 0.0)),
)
_FIN = ((-0.24, 0.0, 0.0), (-0.44, 0.0, 0.0), (-0.52, 0.0, 0.22))
_TRIANGLES = (*_HALF, *(tuple((x, -y, z) for x, y, z in reversed(corners)) for corners in _HALF), _FIN)
_AIRLINER = [Point(x=x, y=y, z=z) for corners in _TRIANGLES for x, y, z in corners]


@functools.cache
def colour(name: str, alpha: float = 1.0) -> Any:
    red, green, blue = (value / 255.0 for value in rgb(name))
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)


def marker(namespace: str, number: int, **fields: Any) -> Any:
    made = Marker(ns=namespace, id=number, **fields)
    made.header.frame_id = FRAME
    return made


def _placed(namespace: str, number: int, at: Any, scale: tuple[float, float, float], **fields: Any) -> Any:
    made = marker(namespace, number, scale=Vector3(x=scale[0], y=scale[1], z=scale[2]), **fields)
    made.pose.position = at
    return made


def airliner(namespace: str, number: int, at: Any, orientation: Any, length: float, tint: Any) -> Any:
    # A colour for each point, since rviz shades a list of one colour until it is dark.
    colours = [tint] * len(_AIRLINER)
    made = _placed(namespace, number, at, (length,) * 3, type=Marker.TRIANGLE_LIST, color=tint, colors=colours)
    made.points, made.pose.orientation = _AIRLINER, orientation
    return made


def disc(namespace: str, number: int, at: Any, diameter: float, height: float, tint: Any) -> Any:
    return _placed(namespace, number, at, (diameter, diameter, height), type=Marker.CYLINDER, color=tint)


def text(namespace: str, number: int, at: Any, words: str, height: float, tint: Any) -> Any:
    """`scale.x` is the width of a space. rviz's font has ASCII only."""
    ascii_words = words.encode("ascii", "replace").decode()
    scale = (0.4 * height, 0.0, height)
    return _placed(namespace, number, at, scale, type=Marker.TEXT_VIEW_FACING, text=ascii_words, color=tint)


def strip(namespace: str, number: int, points: Sequence[Any], width: float, tint: Any) -> list[Any]:
    """A marker, unless there is nothing to draw."""
    return _line(Marker.LINE_STRIP, namespace, number, points, width, tint)


def segments(namespace: str, number: int, ends: Sequence[Any], width: float, tint: Any) -> list[Any]:
    """As `strip`, with a line between each two points."""
    return _line(Marker.LINE_LIST, namespace, number, ends, width, tint)


def _line(kind: int, namespace: str, number: int, points: Sequence[Any], width: float, tint: Any) -> list[Any]:
    if len(points) < 2:
        return []
    return [marker(namespace, number, type=kind, points=list(points), scale=Vector3(x=width), color=tint)]


def beside(at: Any, east: float, north: float, up: float = 0.0) -> Any:
    return Point(x=at.x + east, y=at.y + north, z=at.z + up)


def cross(at: Any, arm: float) -> list[Any]:
    return [beside(at, east * arm, north * arm) for east, north in ((-1, -1), (1, 1), (-1, 1), (1, -1))]


def diamond(at: Any, arm: float) -> list[Any]:
    top, right, bottom, left = (
        beside(at, east * arm, north * arm) for east, north in ((0, 1), (1, 0), (0, -1), (-1, 0))
    )
    return [top, right, right, bottom, bottom, left, left, top]


def pointer(start: Any, towards: Any, size: float) -> list[Any]:
    """A short arrow from beside one aircraft in the direction of another."""
    angle = math.atan2(towards.y - start.y, towards.x - start.x)

    def along(point: Any, length: float, turn: float = 0.0) -> Any:
        return beside(point, length * size * math.cos(angle + turn), length * size * math.sin(angle + turn))

    tip = along(start, 1.9)
    return [along(start, 0.6), tip, along(tip, -0.4, 0.45), tip, along(tip, -0.4, -0.45), tip]
