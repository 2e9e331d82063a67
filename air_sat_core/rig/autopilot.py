"""Holds a track, a level and a speed with the ailerons, the elevator and the throttles. Tuned on JSBSim's 737."""

import math
from typing import NamedTuple

from air_sat_core.common.units import GRAVITY_M_S2

_TRACK_TIME_S = 5.0
"""The last of a turn decays with this time constant: any faster, and rolling out would overshoot."""
_ROLL_RATE_RAD_S = math.radians(6.0)
_LEVEL_TIME_S = 12.0
_MOST_CLIMB_M_S = 7.0


class Reading(NamedTuple):
    track_deg: float
    speed_m_s: float
    up_m: float
    climb_m_s: float
    bank_rad: float
    roll_rate_rad_s: float
    pitch_change_rad_s: float


class Setting(NamedTuple):
    track_deg: float
    speed_m_s: float
    up_m: float


class Controls(NamedTuple):
    """From −1 to 1 about the trim; the throttle, from 0 to 1."""

    aileron: float
    elevator: float
    throttle: float


def turn_rate_rad_s(bank_rad: float, speed_m_s: float) -> float:
    """Of a level, coordinated turn."""
    return GRAVITY_M_S2 * math.tan(bank_rad) / speed_m_s


class Autopilot:
    def __init__(self, max_bank_rad: float, trimmed_throttle: float) -> None:
        self._max_bank_rad = max_bank_rad
        self._bank_rad = self._elevator = 0.0
        self._throttle = trimmed_throttle

    def controls(self, now: Reading, wanted: Setting, step_s: float) -> Controls:
        off_track_rad = math.remainder(math.radians(wanted.track_deg - now.track_deg), math.tau)
        bank_rad = _within(math.atan(off_track_rad / _TRACK_TIME_S * now.speed_m_s / GRAVITY_M_S2), self._max_bank_rad)
        self._bank_rad += _within(bank_rad - self._bank_rad, _ROLL_RATE_RAD_S * step_s)
        aileron = 4.0 * (self._bank_rad - now.bank_rad) - 1.5 * now.roll_rate_rad_s

        lacking_m_s = wanted.speed_m_s - now.speed_m_s
        self._throttle = min(max(self._throttle + 0.004 * lacking_m_s * step_s, 0.0), 1.0)
        throttle = min(max(self._throttle + 0.08 * lacking_m_s, 0.0), 1.0)

        # A climb that the engines cannot pay for would end in a stall, so speed comes first.
        affordable_m_s = _MOST_CLIMB_M_S * min(1.0, 1.5 - lacking_m_s / 10.0) if throttle == 1.0 else _MOST_CLIMB_M_S
        climb_m_s = min(_within((wanted.up_m - now.up_m) / _LEVEL_TIME_S, _MOST_CLIMB_M_S), max(affordable_m_s, 0.0))
        sinking_m_s = climb_m_s - now.climb_m_s
        self._elevator = _within(self._elevator - 0.004 * sinking_m_s * step_s, 1.0)
        elevator = self._elevator - 0.02 * sinking_m_s + 3.0 * now.pitch_change_rad_s
        return Controls(_within(aileron, 1.0), _within(elevator, 1.0), throttle)


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
