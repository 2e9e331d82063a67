"""The symbol of each kind of vehicle, seen from above: convex pieces, nose along x, about 1 long."""

import math
from collections.abc import Sequence
from typing import TypeAlias

from air_sat_core.model.vehicles import PRESETS

Piece: TypeAlias = tuple[tuple[float, float], ...]
"""Its corners run counter-clockwise."""


def _both_sides(*left: Sequence[tuple[float, float]]) -> tuple[Piece, ...]:
    return (*map(tuple, left), *(tuple((x, -y) for x, y in reversed(piece)) for piece in left))


def _oval(x: float, y: float, long: float, wide: float) -> Piece:
    return tuple((x + long * math.cos(n * math.tau / 12), y + wide * math.sin(n * math.tau / 12)) for n in range(12))


def _bar(x: float, y: float, to_x: float, to_y: float, width: float) -> Piece:
    share = width / 2.0 / math.hypot(to_x - x, to_y - y)
    dx, dy = (y - to_y) * share, (to_x - x) * share
    return (x - dx, y - dy), (to_x - dx, to_y - dy), (to_x + dx, to_y + dy), (x + dx, y + dy)


SYMBOLS = {
    "airliner": _both_sides(
        [(0.53, 0.0), (0.35, 0.08), (-0.09, 0.08), (-0.32, 0.07), (-0.45, 0.0)],
        [(0.15, 0.08), (-0.12, 0.47), (-0.21, 0.47), (-0.09, 0.08)],
        [(-0.32, 0.07), (-0.44, 0.21), (-0.49, 0.21), (-0.45, 0.0)],
    ),
    "light_aircraft": _both_sides(
        [(0.42, 0.0), (0.36, 0.07), (0.05, 0.08), (-0.45, 0.0)],
        [(0.24, 0.0), (0.22, 0.5), (0.08, 0.5), (0.04, 0.0)],
        [(-0.3, 0.0), (-0.33, 0.19), (-0.43, 0.19), (-0.43, 0.0)],
    ),
    "fixed_wing_drone": _both_sides([(0.36, 0.0), (-0.16, 0.46), (-0.32, 0.46), (-0.1, 0.0)]),
    "helicopter": (
        _oval(0.1, 0.0, 0.26, 0.14),
        _bar(0.0, 0.0, -0.55, 0.0, 0.07),
        _bar(-0.52, -0.13, -0.52, 0.13, 0.07),
        *_both_sides(_bar(-0.24, -0.34, 0.44, 0.34, 0.05)),
    ),
    "multirotor": _both_sides(
        _bar(-0.24, -0.24, 0.24, 0.24, 0.07),
        _oval(0.24, 0.24, 0.15, 0.15),
        _oval(-0.24, 0.24, 0.15, 0.15),
        [(0.22, 0.0), (-0.1, 0.1), (-0.1, 0.0)],
    ),
}
DEFAULT_KIND = "airliner"


def kind_of(vehicle: str) -> str:
    """Of a preset, an ICAO type or no vehicle at all."""
    return vehicle if vehicle in SYMBOLS else DEFAULT_KIND


def flies_level(kind: str) -> bool:
    """A rotorcraft does not point its nose along its climb."""
    return PRESETS[kind].can_hover
