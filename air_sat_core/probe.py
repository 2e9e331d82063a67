"""The pairs that, on their present velocities, would lose separation before either arrives."""

import numpy as np

from air_sat_core.compiled import kernel
from air_sat_core.geometry import closest_approach, direction, level_window
from air_sat_core.navigation import distance_to_go
from air_sat_core.neighbours import build_grid, find_partners, in_order
from air_sat_core.records import Records

_ROOM_FOR_ROUNDING = 1.001


@kernel
def _never_meets(east_m: float, north_m: float, east_m_s: float, north_m_s: float, separation_m: float) -> bool:
    """A cheap test that clears most pairs: the line of their relative motion passes wide, or they are drawing apart."""
    least = (_ROOM_FOR_ROUNDING * separation_m) ** 2
    passes_wide = (east_m * north_m_s - north_m * east_m_s) ** 2 > least * (east_m_s**2 + north_m_s**2)
    return passes_wide | ((east_m * east_m_s + north_m * north_m_s >= 0.0) & (east_m**2 + north_m**2 > least))


@kernel
def probe(
    states: Records, range_m: float, look_ahead_s: float, separation_m: float, vertical_m: float
) -> list[tuple[int, int]]:
    """The indices of each such pair within `range_m`, the lower first."""
    count = len(states)
    grid, found = build_grid(states, range_m), np.empty(count + 1, np.int64)
    slots_east_m_s, slots_north_m_s = np.empty(count), np.empty(count)
    for slot in range(count):
        state = states[grid.members[slot]]
        east, north = direction(state.heading_rad)
        slots_east_m_s[slot], slots_north_m_s[slot] = state.speed_m_s * east, state.speed_m_s * north
    pairs = []
    for slot in range(count):
        for index in range(find_partners(grid, slot, range_m, found)):
            partner = found[index]
            east_m, north_m = grid.east_m[partner] - grid.east_m[slot], grid.north_m[partner] - grid.north_m[slot]
            east_m_s = slots_east_m_s[partner] - slots_east_m_s[slot]
            north_m_s = slots_north_m_s[partner] - slots_north_m_s[slot]
            if _never_meets(east_m, north_m, east_m_s, north_m_s, separation_m):
                continue
            first, second = in_order(grid, slot, partner)
            one, other = states[first], states[second]
            horizon_s = min(look_ahead_s, distance_to_go(one) / one.speed_m_s, distance_to_go(other) / other.speed_m_s)
            from_s, until_s = level_window(
                other.up_m - one.up_m, other.climb_m_s - one.climb_m_s, vertical_m, horizon_s
            )
            miss_m = closest_approach(east_m, north_m, east_m_s, north_m_s, from_s, until_s)[1]
            if from_s <= until_s and miss_m < separation_m:
                pairs.append((first, second))
    return pairs
