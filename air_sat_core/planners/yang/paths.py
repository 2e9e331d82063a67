"""Flight paths of straight legs, each flown at a constant speed. A point is east + i north, in metres."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from air_sat_core.common.records import Floats, Integers

Points: TypeAlias = NDArray[np.complex128]

START, TURN, REJOIN = 0, 1, 2
"""The knots that the paper calls a, c and b. Any further ones are the rest of the route."""
TINY = 1e-9


class Paths(NamedTuple):
    """A row for each aircraft. Methods take some rows `who`, and a row of times for each."""

    times_s: Floats
    """Of its knots. Two may be equal."""
    points_m: Points
    end_s: Floats
    """When it leaves the airspace."""
    up_m: Floats
    """At its first knot. It climbs steadily from there…"""
    level_m: Floats
    """…to this level…"""
    level_s: Floats
    """…until this time."""

    def take(self, who: Integers) -> "Paths":
        """A copy of these rows."""
        return Paths(*(column[who] for column in self))  # type: ignore[arg-type]

    def put(self, who: Integers, rows: "Paths") -> None:
        for column, values in zip(self, rows, strict=True):
            column[who] = values

    def followed_by(self, others: "Paths") -> "Paths":
        return Paths(*map(np.concatenate, zip(self, others, strict=True)))  # type: ignore[arg-type]

    def legs_flown(self, who: Integers, times_s: Floats) -> Floats:
        """The share of each leg that lies behind it, along a last axis."""
        knots_s = self.times_s[who, None, :]
        return np.clip((times_s[..., None] - knots_s[..., :-1] + TINY) / (np.diff(knots_s) + TINY), 0.0, 1.0)

    def position_m(self, who: Integers, times_s: Floats) -> Points:
        points_m = self.points_m[who]
        return points_m[:, :1] + np.einsum("wtl,wl->wt", self.legs_flown(who, times_s), np.diff(points_m))

    def velocity_m_s(self, who: Integers, times_s: Floats) -> Points:
        """At a knot, that of the leg which begins there."""
        legs = (times_s[..., None] >= self.times_s[who, None, 1:-1]).sum(axis=-1)
        velocities = np.diff(self.points_m[who]) / (np.diff(self.times_s[who]) + TINY)
        return np.take_along_axis(velocities, legs, axis=1)

    def height_m(self, who: Integers, times_s: Floats) -> Floats:
        start_s = self.times_s[who, :1]
        climbed = np.minimum((times_s - start_s) / (self.level_s[who, None] - start_s + TINY), 1.0)
        return self.up_m[who, None] + climbed * (self.level_m - self.up_m)[who, None]

    def sway(self, who: Integers, times_s: Floats) -> Floats:
        """How far it is moved by a unit move of its turning point: from 0 at a, to 1 at c, to 0 at b."""
        flown = self.legs_flown(who, times_s)
        return flown[..., START] - flown[..., TURN]

    def moved(self, offsets_m: Points) -> "Paths":
        """With the turning points of the first aircraft moved."""
        points_m = self.points_m.copy()
        points_m[: len(offsets_m), TURN] += offsets_m
        return self._replace(points_m=points_m)


def dot(one: Any, other: Any) -> Floats:
    return one.real * other.real + one.imag * other.imag


def cross(one: Any, other: Any) -> Floats:
    """Positive if `other` points to the left of `one`."""
    return one.real * other.imag - one.imag * other.real


def unit(vectors: Points) -> Points:
    """East, for a vector of no length."""
    return np.exp(1j * np.angle(vectors))
