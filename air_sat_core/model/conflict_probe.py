"""The pairs that, on their present velocities, would lose separation before either arrives."""

from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records, layout
from air_sat_core.geometry.neighbours import at, build_grid, find_partners, in_order
from air_sat_core.geometry.plane import closest_approach, direction, level_window
from air_sat_core.model.navigation import distance_to_go

_ROOM_FOR_ROUNDING = 1.001


class _Motion(Protocol):
    """The little of a state that the probe reads, so that a large fleet's fits in the processor's cache."""

    east_m: float
    north_m: float
    up_m: float
    east_m_s: float
    north_m_s: float
    climb_m_s: float
    to_go_s: float


_MOTION = layout(_Motion)


@kernel
def _motions(states: Records, members: Integers, look_ahead_s: float) -> Records:
    """In the order of a grid's `members`."""
    slots, motions = np.empty_like(members), np.empty(len(states), _MOTION)
    for slot in range(len(members)):
        slots[members[slot]] = slot
    for index in range(len(states)):
        state, motion = states[index], motions[slots[index]]
        east, north = direction(state.heading_rad)
        motion.east_m, motion.north_m, motion.up_m = state.east_m, state.north_m, state.up_m
        motion.east_m_s, motion.north_m_s = state.speed_m_s * east, state.speed_m_s * north
        to_go_s = distance_to_go(state) / state.speed_m_s if state.speed_m_s else look_ahead_s
        motion.climb_m_s, motion.to_go_s = state.climb_m_s, min(look_ahead_s, to_go_s)
    return motions


@kernel
def _offsets(one: _Motion, other: _Motion) -> tuple[float, float, float, float]:
    east_m_s, north_m_s = other.east_m_s - one.east_m_s, other.north_m_s - one.north_m_s
    return other.east_m - one.east_m, other.north_m - one.north_m, east_m_s, north_m_s


@kernel
def _may_meet(one: _Motion, other: _Motion, separation_m: float) -> bool:
    """A cheap test that clears most pairs: their relative motion passes wide, or they are drawing apart."""
    east_m, north_m, east_m_s, north_m_s = _offsets(one, other)
    least = (_ROOM_FOR_ROUNDING * separation_m) ** 2
    passes_near = (east_m * north_m_s - north_m * east_m_s) ** 2 <= least * (east_m_s**2 + north_m_s**2)
    return passes_near & ((east_m * east_m_s + north_m * north_m_s < 0.0) | (east_m**2 + north_m**2 <= least))


@kernel
def _meets(one: _Motion, other: _Motion, separation_m: float, vertical_m: float) -> bool:
    horizon_s = min(one.to_go_s, other.to_go_s)
    from_s, until_s = level_window(other.up_m - one.up_m, other.climb_m_s - one.climb_m_s, vertical_m, horizon_s)
    return from_s <= until_s and closest_approach(*_offsets(one, other), from_s, until_s)[1] < separation_m


@kernel
def probe(
    states: Records, range_m: float, look_ahead_s: float, separation_m: float, vertical_m: float
) -> list[tuple[int, int]]:
    """The indices of each such pair within `range_m`, the lower first."""
    grid, found = build_grid(states, range_m), np.empty(len(states) + 1, np.int64)
    motions, pairs = _motions(states, grid.members, look_ahead_s), []
    for slot in range(len(states)):
        for index in range(find_partners(grid, slot, range_m, found)):
            one, other = motions[slot], motions[at(found, index)]
            if _may_meet(one, other, separation_m) and _meets(one, other, separation_m, vertical_m):
                pairs.append(in_order(grid, slot, found[index]))
    return pairs
