"""Which manoeuvres are milder than which. The paper leaves the order of a domain open."""

import numpy as np

from air_sat_core.common.records import Floats, Integers, Records
from air_sat_core.planners.mechqrane.manoeuvres import STANDING

# In degrees off the route, which cost 1 each.
_HOLDING = 5.0
_OFF_LEVEL = 10.0
_TURN = 30.0
_LEVEL_CHANGE = 80.0
_OTHER_SIDE = 30.0
_STALLING = 60.0
_EARLY_PER_S = 0.01
_LEFT = 0.02
_NEW = 0.05

_STALLED_SHARE = 0.75
"""A turn that leaves less of the closing speed puts a conflict off, and does not end it."""
_DEAD_CENTRE_M = 1.0
_POINTS_PER_DEG = 100


def costs_of(states: Records, plans: Records, threats: Integers, latest_start_s: float) -> Integers:
    """For each row of `plans`: recovery, then no change, then turns from small and late, then level changes.

    `threats` has the index of the aircraft that each most needs to avoid, or its own.
    """
    turning, timed = plans["turn_rad"] != 0.0, np.isfinite(plans["start_s"])
    bearing_rad = np.angle(_places(states, "waypoint_") - _places(states))[:, None]
    heading_rad = np.where(plans["holding"], plans["heading_rad"], bearing_rad) + plans["turn_rad"]
    off_route_deg = abs(np.angle(np.exp(1j * (heading_rad - bearing_rad)), deg=True))
    early_s = np.maximum(states["time_s"][:, None] + latest_start_s - plans["start_s"], 0.0)
    costs = (
        (plans["holding"] | turning) * (_HOLDING + off_route_deg)
        + _OFF_LEVEL * abs(plans["level"] + plans["level_change"])
        + turning * (_TURN + _LEFT * (plans["turn_rad"] > 0.0) + _awkwardness(states, plans["turn_rad"], threats))
        + _LEVEL_CHANGE * (plans["level_change"] != 0)
        + timed * (_EARLY_PER_S * early_s + _NEW * (np.arange(plans.shape[1]) != STANDING))
    )
    return np.rint(_POINTS_PER_DEG * costs).astype(np.int64)


def _places(states: Records, prefix: str = "") -> Records:
    """As east + i north."""
    return states[f"{prefix}east_m"] + 1j * states[f"{prefix}north_m"]


def _awkwardness(states: Records, turns_rad: Floats, threats: Integers) -> Floats:
    """The cost of a turn that crosses to the far side of the threat, or that only slows the approach."""
    places, velocities = _places(states), states["speed_m_s"] * np.exp(1j * states["heading_rad"])
    sight = (places[threats] - places)[:, None]
    own, theirs = velocities[:, None], velocities[threats, None]
    # Relative velocity times range: along the line of sight in the real part, across it in the imaginary.
    before, after = (own - theirs) * sight.conj(), (own * np.exp(1j * turns_rad) - theirs) * sight.conj()
    has_side = abs(before.imag) > _DEAD_CENTRE_M * abs(own - theirs)
    crosses, stalls = has_side & (before.imag * after.imag < 0.0), after.real < _STALLED_SHARE * before.real
    return (before.real > 0.0) * (_OTHER_SIDE * crosses + _STALLING * stalls)
