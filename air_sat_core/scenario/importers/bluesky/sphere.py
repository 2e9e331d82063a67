"""BlueSky's Earth."""

import math
from typing import NamedTuple

RADIUS_M = 6_371_000.0


class Position(NamedTuple):
    latitude_deg: float
    longitude_deg: float


def way_between(start: Position, end: Position) -> tuple[float, float]:
    """The great circle's first bearing, in degrees from north, and its length in metres."""
    first, second = math.radians(start[0]), math.radians(end[0])
    apart = math.radians(end[1] - start[1])
    east = math.cos(second) * math.sin(apart)
    north = math.cos(first) * math.sin(second) - math.sin(first) * math.cos(second) * math.cos(apart)
    along = math.sin(first) * math.sin(second) + math.cos(first) * math.cos(second) * math.cos(apart)
    return math.degrees(math.atan2(east, north)), RADIUS_M * math.atan2(math.hypot(east, north), along)


def distance_m(start: Position, end: Position) -> float:
    return way_between(start, end)[1]


def shifted(start: Position, shift_m: complex) -> Position:
    """By north + east·i, on a steady compass heading. That ends at a pole."""
    latitude_deg = min(max(start[0] + math.degrees(shift_m.real / RADIUS_M), -90.0), 90.0)
    ring_m = RADIUS_M * max(math.cos(math.radians((start[0] + latitude_deg) / 2.0)), 1e-9)
    return Position(latitude_deg, start[1] + math.degrees(shift_m.imag / ring_m))


def along(bearing_deg: float, size: float) -> complex:
    """As north + east·i, whose phase is the bearing."""
    bearing_rad = math.radians(bearing_deg)
    return complex(size * math.cos(bearing_rad), size * math.sin(bearing_rad))


def bearing_of(vector: complex) -> float:
    return math.degrees(math.atan2(vector.imag, vector.real))


def turn_deg(from_deg: float, to_deg: float) -> float:
    """The shorter way round, clockwise. About-turns go left."""
    return (to_deg - from_deg + 180.0) % 360.0 - 180.0
