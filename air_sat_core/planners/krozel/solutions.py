"""The headings that resolve one conflict (Krozel 2001, Fig. 4). A contact is a neighbour's straight pipe."""

import math

from air_sat_core.common.compiled import kernel
from air_sat_core.geometry.plane import clamp, length, wrap
from air_sat_core.model.navigation import distance_to_go
from air_sat_core.model.state import State
from air_sat_core.planners.krozel.pipes import ESCAPE_S, FAR_S, Pipe, begin, encounter, extend, motion_at
from air_sat_core.planners.krozel.settings import Constants

RIGHT, LEFT = -1.0, 1.0
"""The side of the contact on which the relative velocity passes."""
TIE_RAD = 1e-6
"""Turns that differ by less are equal, and the one to the right is taken."""
_HORIZON_M = 1e11
_MAX_PASS_S = 1_800.0
"""A solution that takes longer to pass only flies alongside."""
_REFINEMENTS = 4
_OPENING_SHARE = 0.2
"""Of its own speed: how fast an aircraft that turns away opens the range."""


@kernel
def draw_heading(path: Pipe, own: State, heading_rad: float, extra_s: float) -> None:
    """Turn to a heading and hold it, for `extra_s` longer than the rest of the flight should take."""
    begin(path, own)
    until_s = min(distance_to_go(own) / own.speed_m_s + extra_s, FAR_S)
    extend(path, own, _HORIZON_M * math.cos(heading_rad), _HORIZON_M * math.sin(heading_rad), 0.0, until_s)


@kernel
def tangent_heading(own: State, relative: tuple[float, float, float, float], radius_m: float, side: float) -> float:
    """The nearest heading whose relative velocity grazes a circle about the contact, or NaN.

    `relative` is the contact's offset and its own velocity.
    """
    east_m, north_m, east_m_s, north_m_s = relative
    apart_m = length(east_m, north_m)
    offset_rad = math.asin(min(radius_m / apart_m, 1.0))
    tangent_rad = math.atan2(north_m, east_m) + side * offset_rad
    # Across the tangent both must move alike. That leaves two headings, of which those that close along it count.
    along_m_s = east_m_s * math.cos(tangent_rad) + north_m_s * math.sin(tangent_rad)
    across = (north_m_s * math.cos(tangent_rad) - east_m_s * math.sin(tangent_rad)) / own.speed_m_s
    best_rad, least_rad = math.nan, math.inf
    if abs(across) <= 1.0:
        for drift_rad in (math.asin(across), math.pi - math.asin(across)):
            closing_m_s = own.speed_m_s * math.cos(drift_rad) - along_m_s
            turn_rad = abs(wrap(tangent_rad + drift_rad - own.heading_rad))
            if closing_m_s * _MAX_PASS_S > max(apart_m * math.cos(offset_rad), radius_m) and turn_rad < least_rad:
                best_rad, least_rad = wrap(tangent_rad + drift_rad), turn_rad
    return best_rad


@kernel
def _solution(own: State, contact: Pipe, side: float, path: Pipe, constants: Constants) -> tuple[float, float]:
    """The heading that passes on this side at the margin, and the size that an instant turn would have.

    Each refinement solves again from the end of the turn. NaN and infinity if there is none that can be flown.
    """
    time_s, east_m, north_m, heading_rad, turn_rad = 0.0, own.east_m, own.north_m, math.nan, math.inf
    for _ in range(_REFINEMENTS):
        there = motion_at(contact, contact.count - 1, time_s)
        relative = there[0] - east_m, there[1] - north_m, there[2], there[3]
        heading_rad = tangent_heading(own, relative, constants.aim_m + contact.doubt_m, side)
        if math.isnan(heading_rad):
            return math.nan, math.inf
        if time_s == 0.0:
            turn_rad = abs(wrap(heading_rad - own.heading_rad))
        draw_heading(path, own, heading_rad, ESCAPE_S)
        turned = path.count - 2
        if path.time_s[turned] == time_s:
            break
        time_s, east_m, north_m = path.time_s[turned], path.east_m[turned], path.north_m[turned]
    loss_s, _ = encounter(path, contact, constants.minimum_m - contact.doubt_m, FAR_S, constants)
    return (heading_rad, turn_rad) if loss_s == math.inf else (math.nan, math.inf)


@kernel
def solutions(own: State, contact: Pipe, path: Pipe, constants: Constants) -> tuple[float, float]:
    """The front-side and the back-side solution, the smaller turn first. NaN stands for a missing one.

    Turns are compared as if instant. Their lag favours the front, and a symmetric pair would both try to pass there.
    """
    right_rad, right_turn_rad = _solution(own, contact, RIGHT, path, constants)
    left_rad, left_turn_rad = _solution(own, contact, LEFT, path, constants)
    return (left_rad, right_rad) if left_turn_rad < right_turn_rad - TIE_RAD else (right_rad, left_rad)


@kernel
def turn_away(own: State, contact: Pipe) -> float:
    """The nearest heading that opens the range, or else the one straight away. For when there is no solution."""
    east_m, north_m, east_m_s, north_m_s = motion_at(contact, contact.count - 1, 0.0)
    bearing_rad = math.atan2(north_m - own.north_m, east_m - own.east_m)
    receding_m_s = east_m_s * math.cos(bearing_rad) + north_m_s * math.sin(bearing_rad)
    least_rad = math.acos(clamp(receding_m_s / own.speed_m_s - _OPENING_SHARE, -1.0, 1.0))
    off_rad = wrap(own.heading_rad - bearing_rad)
    side = LEFT if off_rad > TIE_RAD else RIGHT
    return wrap(bearing_rad + side * clamp(abs(off_rad), min(least_rad, math.pi - 0.01), math.pi))
