"""The courses, paces and levels that a search tries."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.geometry.plane import direction, length, wrap
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import Constants, pace_of
from air_sat_core.planners.intent.courses import after, rejoin
from air_sat_core.planners.intent.scene import Scene
from air_sat_core.planners.intent.screening import is_screened_out

# Turns off the direct course from 1° to 117°, and an airliner's holds from 8 s to 15 minutes, each in even ratios.
_TURNS, _LEAST_TURN_RAD, _TURN_RATIO = 24, math.radians(1.0), 1.23
_HOLDS, _LEAST_HOLD_S, _HOLD_RATIO = 17, 8.0, 1.34
TURN_NUMBERS = 2 * _TURNS + 1
_MOST_SKIPS = 2
_MOST_CANDIDATES = TURN_NUMBERS * _HOLDS * (1 + _MOST_SKIPS)
_NARROW_S = 60.0
"""Courses that cost more delay than this fan out too widely to be screened together."""
LONG_HOLDS, _LONG_HOLD_S, _LONG_HOLD_RATIO = 9, 25.0, 1.65
"""Of a speed or a level."""
LEVEL_STEPS = 4
"""Up and down."""
PACES, LEVELS = 4, 2 * LEVEL_STEPS + 2
_ABOVE_THE_WIND = 1.5


@inner_kernel
def long_hold_until(own: State, hold: float, constants: Constants) -> float:
    return after(own, _LONG_HOLD_S * constants.scale * _LONG_HOLD_RATIO**hold, constants)


@inner_kernel
def pace_share(own: State, index: int, constants: Constants) -> float:
    """Part and all of the way to each end of its envelope. A fixed wing stays well faster than the wind."""
    wind_m_s = 0.0 if own.can_hover else length(constants.wind_east_m_s, constants.wind_north_m_s)
    slowest_m_s = min(max(own.min_speed_m_s, _ABOVE_THE_WIND * wind_m_s), own.cruise_speed_m_s)
    end_m_s = slowest_m_s if index < PACES // 2 else max(own.max_speed_m_s, own.cruise_speed_m_s)
    return 1.0 + (end_m_s / own.cruise_speed_m_s - 1.0) * (1.0 if index % 2 else 0.4)


@inner_kernel
def level_to_try(own: State, index: int, present_m: float, constants: Constants) -> float:
    """The one that it is bound for, the one that it is at, and then those above and below its route's in turn."""
    if index < 2:
        return own.up_m if index else present_m
    return own.cruise_up_m + constants.level_step_m * (index // 2) * (-1.0 if index % 2 else 1.0)


class Bounds(NamedTuple):
    """Courses beyond them are left out."""

    least_m: float
    """From where the route would take it."""
    longest_s: float
    """Of a hold."""
    most_s: float
    """Of delay, with what it has `to_regain_s`."""
    to_regain_s: float
    is_screened: bool
    """A turn whose shortest and longest holds both surely meet the first obstacle is left out too."""


class Candidate(Protocol):
    turn: int
    """Its number in the grid."""
    turn_rad: float
    east: float
    """With `north`, the direction that is held."""
    north: float
    hold_s: float
    skips: int
    leg: int
    """That which it rejoins."""


_CANDIDATE = layout(Candidate)


@inner_kernel
def _is_blocked(holds: Records, scene: Scene, own: State, nose: complex, constants: Constants) -> bool:
    """Of one turn, whose other paths lie between those of its shortest hold and its longest."""
    for one in (holds[-1], holds[0]):
        if not is_screened_out(scene, own, nose, complex(one.east, one.north), one.hold_s, False, constants):
            return False
    return True


@kernel
def courses(
    scene: Scene, own: State, held_rad: float, bounds: Bounds, phase: float, stride: int, constants: Constants
) -> tuple[Records, Floats]:
    """The candidates, and about the delay of each. Of two that mirror each other, the right is a little shorter.

    `phase`, from 0 to 1, shifts the grid by that share of a cell, so that each review tries new ones.
    Only every `stride`th turn and hold is taken, and the heading `held_rad` too unless it is NaN.
    """
    candidates, delays_s, count = np.empty(_MOST_CANDIDATES, _CANDIDATE), np.empty(_MOST_CANDIDATES), 0
    nose, ahead = complex(*direction(own.heading_rad)), complex(*direction(constants.bearing_rad))
    speed_m_s, least_s = pace_of(own), _LEAST_HOLD_S * constants.scale
    leg_s = length(own.waypoint_east_m - own.east_m, own.waypoint_north_m - own.north_m) / speed_m_s
    ratio = max(_HOLD_RATIO, (leg_s / 2.0 / least_s) ** (1.0 / (_HOLDS - 1))) if constants.has_fences else _HOLD_RATIO
    first_s, ratio = least_s * ratio ** -(phase * 7 % 1 * stride), ratio**stride
    size_rad, wider = _LEAST_TURN_RAD * _TURN_RATIO ** (-stride * phase - 1.0), _TURN_RATIO**stride
    turn_rad, swing = wrap(held_rad - constants.bearing_rad), 0j
    for turn in range(-1 if math.isfinite(held_rad) else 0, 2 * _TURNS // stride):
        if turn > 0 and turn % 2:
            turn_rad, swing = -turn_rad, swing.conjugate()
        else:
            if turn >= 0:
                size_rad *= wider
                turn_rad = -size_rad
            swing = complex(*direction(turn_rad))
        out, is_too_long, hold_s, first = ahead * swing, False, first_s, count
        for hold in range((_HOLDS + stride - 1) // stride):
            way = out * (speed_m_s * hold_s)
            east_m, north_m = own.east_m + way.real, own.north_m + way.imag
            may_skip = own.route_length > 1 and (turn < 0 or stride > 1 or (turn // 2 % 2 and hold % 2))
            for skips in range(1 + _MOST_SKIPS * may_skip):
                leg, way_m = rejoin(own, east_m, north_m, skips, constants)
                if leg < 0 or (not leg and speed_m_s * abs(turn_rad) * hold_s < bounds.least_m):
                    continue
                back_m = length(own.route_east_m[leg] - east_m, own.route_north_m[leg] - north_m)
                delay_s = hold_s + (back_m - way_m) / speed_m_s + bounds.to_regain_s
                if delay_s >= bounds.most_s:
                    is_too_long = own.route_length == 1  # With no corner to cut, a longer hold only costs more.
                    continue
                one, delays_s[count] = candidates[count], max(delay_s, -1e-3 * delay_s) * (1.0 + 1e-6 * (turn % 2))
                one.turn, one.turn_rad, one.east, one.north = turn + 1, turn_rad, out.real, out.imag
                one.hold_s, one.skips, one.leg, count = hold_s, skips, leg, count + 1
            if is_too_long or hold_s > bounds.longest_s:
                break
            hold_s *= ratio
        is_narrow = count - first > 2 and own.route_length == 1 and delays_s[count - 1] < _NARROW_S * constants.scale
        if bounds.is_screened and is_narrow and _is_blocked(candidates[first:count], scene, own, nose, constants):
            count = first
    return candidates[:count], delays_s[:count]
