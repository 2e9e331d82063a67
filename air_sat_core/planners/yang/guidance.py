"""Flies an aircraft along its two legs, and notices if it does not follow."""

import cmath
import math
from dataclasses import dataclass, field
from typing import NamedTuple

from air_sat_core.common.records import Records
from air_sat_core.model.command import Command, IntentPoint
from air_sat_core.planners.yang.paths import REJOIN, START, TINY, TURN

_LEAST_LEAD_S = 2.0
"""It is not steered for a point nearer than this, whose bearing would swing."""
_HEADING_RAD, _SPEED_M_S = math.radians(0.1), 0.2
"""A smaller error tells nothing of whether it obeys."""


class Aircraft(NamedTuple):
    """What guidance needs of a state, which Python reads many times faster than a record."""

    time_s: float
    east_m: float
    north_m: float
    heading_rad: float
    speed_m_s: float
    cruise_up_m: float
    min_speed_m_s: float
    max_speed_m_s: float
    max_turn_rate_rad_s: float
    max_acceleration_m_s2: float


def fleet_of(states: Records) -> dict[int, Aircraft]:
    """By address."""
    columns = (states[name].tolist() for name in Aircraft._fields)
    return dict(zip(states["address"].tolist(), map(Aircraft, *columns), strict=True))


@dataclass
class Plan:
    """The knots of one aircraft's path."""

    times_s: list[float]
    points_m: list[complex]
    separation_m: float
    heeded_s: float
    """When it last followed a command, or had no need to."""
    _last: tuple[Command, tuple[float, float]] | None = field(default=None, init=False)

    def is_over(self, time_s: float) -> bool:
        return time_s >= self.times_s[REJOIN] - _LEAST_LEAD_S

    def steer(self, own: Aircraft) -> Command:
        """Straight for the next knot, to be there on time. Half of each change at the turn is made before it."""
        now_s, here_m = own.time_s, complex(own.east_m, own.north_m)
        first, second = (
            (self.points_m[knot + 1] - self.points_m[knot]) / (self.times_s[knot + 1] - self.times_s[knot])
            for knot in (START, TURN)
        )
        turning_s = abs(cmath.phase(second * first.conjugate())) / own.max_turn_rate_rad_s
        speeding_s = abs(abs(second) - abs(first)) / (own.max_acceleration_m_s2 + TINY)
        left_s = self.times_s[TURN] - now_s
        knot = TURN if left_s > max(turning_s / 2, _LEAST_LEAD_S) else REJOIN
        to_go_m = self.points_m[knot] - here_m
        is_changing = 0 < left_s <= speeding_s / 2
        speed_m_s = abs(second) if is_changing else abs(to_go_m) / (self.times_s[knot] - now_s)
        intent = tuple(
            IntentPoint(time_s, point_m.real, point_m.imag, own.cruise_up_m)
            for time_s, point_m in zip(self.times_s[TURN : REJOIN + 1], self.points_m[TURN:], strict=False)
            if time_s > now_s
        )
        command = Command(
            cmath.phase(to_go_m), min(max(speed_m_s, own.min_speed_m_s), own.max_speed_m_s), intent=intent
        )
        self._last = command, _errors(own, command)
        return command

    def ignored_for_s(self, own: Aircraft) -> float:
        """How long it has come no nearer to what it was told. Call this once a step, before `steer`."""
        if self._last:
            command, (heading_rad, speed_m_s) = self._last
            heading_now_rad, speed_now_m_s = _errors(own, command)
            can_speed = own.max_acceleration_m_s2 > 0
            if not (
                heading_now_rad >= max(heading_rad - TINY, _HEADING_RAD)
                or (can_speed and speed_now_m_s >= max(speed_m_s - TINY, _SPEED_M_S))
            ):
                self.heeded_s = own.time_s
        return own.time_s - self.heeded_s


def _errors(own: Aircraft, command: Command) -> tuple[float, float]:
    turn_rad = math.remainder(command.heading_rad - own.heading_rad, math.tau)
    return abs(turn_rad), abs((command.speed_m_s or own.speed_m_s) - own.speed_m_s)
