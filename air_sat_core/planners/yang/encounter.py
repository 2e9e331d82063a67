"""An encounter, and the limits on its two-leg resolutions (section 2.1)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from air_sat_core.common.errors import InputError
from air_sat_core.common.records import Floats, Integers
from air_sat_core.planners.yang.passes import passes_of
from air_sat_core.planners.yang.paths import REJOIN, START, TURN, Paths, Points, unit
from air_sat_core.planners.yang.program import Discs, HalfPlanes

MAX_TURN_DEG = 70.0
"""The paper gives no limit. Its manoeuvres turn by 12° at most."""


class Limits(NamedTuple):
    """A row for each aircraft that may be moved."""

    leg_speeds_m_s: Floats
    """The most on each of its two legs (eq. 3)."""
    turn_rad: Floats
    """The most between them (eq. 4)."""
    along_m: Floats
    """The least and most that its turning point may move along its track."""
    speeds_m_s: Floats
    """The least and most that count for its flexibility."""


class Pieces(NamedTuple):
    """The `Passes` of an encounter, as they depend on the offsets of the turning points."""

    aircraft: Integers
    """The two that move it. The first is named twice if the second may not be moved."""
    ends_m: Points
    sway: Floats
    """How far each end is moved by the offset of each of the two."""
    most_m: Floats

    def ends_with(self, offsets_m: Points) -> Points:
        return self.ends_m + (self.sway * offsets_m[self.aircraft][:, None, :]).sum(axis=2)


@dataclass(frozen=True)
class Encounter:
    """Aircraft on straight paths that may be bent, followed by any others, which must be avoided as they are."""

    paths: Paths
    limits: Limits
    until_s: float = math.inf
    """The first keep apart until then…"""
    others_until_s: float = math.inf
    """…and clear of the others until then…"""
    standard_m: float = 0.0
    """…by no more than this."""
    vertical_m: float = 1.0

    @classmethod
    def between(
        cls,
        starts_m: ArrayLike,
        ends_m: ArrayLike,
        duration_s: float,
        max_speed_m_s: float,
        max_turn_rad: float = math.radians(MAX_TURN_DEG),
    ) -> "Encounter":
        """The paper's: one level, one duration, and the turn at half time. Points are east + i north."""
        starts, ends = np.array(starts_m, complex), np.array(ends_m, complex)
        if starts.ndim != 1 or starts.shape != ends.shape or len(starts) < 2:
            raise InputError("an encounter takes two or more starts, and as many ends")
        if not (duration_s > 0 and 0 < max_turn_rad <= math.pi / 2):
            raise InputError("an encounter takes a duration above 0, and a turn limit above 0 and up to π/2")
        each, length_m = np.ones(len(starts)), abs(ends - starts)
        if not ((length_m > 0) & (length_m <= max_speed_m_s * duration_s)).all():
            raise InputError("each aircraft must have somewhere to go, and be able to get there at the maximum speed")
        points_m = np.column_stack((starts, (starts + ends) / 2, ends))
        paths = Paths(
            np.outer(each, [0, duration_s / 2, duration_s]), points_m, each * duration_s, *np.zeros((3, len(each)))
        )
        fastest_m_s = each * max_speed_m_s
        speeds_m_s = np.column_stack((np.maximum(2 * length_m / duration_s - fastest_m_s, 0.0), fastest_m_s))
        return cls(
            paths, Limits(np.outer(fastest_m_s, [1, 1]), each * max_turn_rad, np.outer(length_m, [-1, 1]), speeds_m_s)
        )

    @property
    def count(self) -> int:
        """How many aircraft may be moved."""
        return len(self.limits.turn_rad)

    @cached_property
    def pairs(self) -> Integers:
        """Every pair with such an aircraft, which comes first."""
        return np.argwhere(np.arange(self.count)[:, None] < np.arange(len(self.paths.end_s)))

    @cached_property
    def pieces(self) -> Pieces:
        until_s = np.where(self.pairs[:, 1] < self.count, self.until_s, self.others_until_s)
        pairs, times_s, ends_m, most_m = passes_of(self.paths, self.pairs, until_s, self.vertical_m, self.standard_m)
        one, other = (self.paths.sway(who, times_s) * (who < self.count)[:, None] for who in pairs.T)
        is_other = pairs[:, 1] >= self.count
        return Pieces(
            np.where(is_other[:, None], pairs[:, :1], pairs),
            ends_m,
            np.stack((one, -other), axis=2),
            np.where(is_other, np.minimum(most_m, self.standard_m), most_m),
        )

    @cached_property
    def discs(self) -> Discs:
        """Eq. 3 and 4, about c̄."""
        start_m, turn_m, rejoin_m = self.paths.points_m[: self.count, [START, TURN, REJOIN]].T
        middle_m, chord_m, turn_rad = (start_m + rejoin_m) / 2, rejoin_m - start_m, self.limits.turn_rad
        aside_m, radius_m = 0.5j * chord_m / np.tan(turn_rad), abs(chord_m) / (2 * np.sin(turn_rad))
        reach_m = self.limits.leg_speeds_m_s * np.diff(self.paths.times_s[: self.count, : REJOIN + 1])
        centres_m = np.column_stack((start_m, rejoin_m, middle_m + aside_m, middle_m - aside_m))
        return Discs(centres_m - turn_m[:, None], np.column_stack((reach_m, radius_m, radius_m)))

    @cached_property
    def along_track(self) -> HalfPlanes:
        who = np.arange(self.count)
        ahead = unit(self.paths.points_m[who, REJOIN] - self.paths.points_m[who, START])
        inward = np.outer(np.outer(ahead, [1, -1]), [1, 0])
        return HalfPlanes(who.repeat(4).reshape(-1, 2), inward, (self.limits.along_m * [1, -1]).ravel())
