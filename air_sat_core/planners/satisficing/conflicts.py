"""Which pairs of options conflict, and how much that weighs against an option (section III-A)."""

import math

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats
from air_sat_core.geometry.plane import closest_approach, level_window
from air_sat_core.planners.satisficing.agents import OPTIONS, STRAIGHT, Agent
from air_sat_core.planners.satisficing.settings import Constants


@kernel
def _window(one: Agent, other: Agent, constants: Constants) -> tuple[float, float]:
    """When the two are level enough to conflict. The projection stops where either arrives."""
    horizon_s = min(one.to_go_s, other.to_go_s, constants.look_ahead_s)
    return level_window(other.up_m - one.up_m, other.climb_m_s - one.climb_m_s, constants.vertical_m, horizon_s)


@kernel
def approach(
    one: Agent, option: int, other: Agent, other_option: int, from_s: float, until_s: float
) -> tuple[float, float]:
    """Time to the closest approach and d_min. A pair that is drawing apart has no approach."""
    time_s, miss_m = closest_approach(
        other.east_m - one.east_m,
        other.north_m - one.north_m,
        other.east_m_s[other_option] - one.east_m_s[option],
        other.north_m_s[other_option] - one.north_m_s[option],
        from_s,
        until_s,
    )
    return time_s, miss_m if time_s > 0.0 else math.inf


@kernel
def may_conflict(one: Agent, other: Agent, constants: Constants) -> bool:
    """A cheap test that every conflicting pair passes: options stray from straight flight at a known rate."""
    until_s = min(one.to_go_s, other.to_go_s, constants.look_ahead_s)
    east_m, north_m = other.east_m - one.east_m, other.north_m - one.north_m
    east_m_s = other.east_m_s[STRAIGHT] - one.east_m_s[STRAIGHT]
    north_m_s = other.north_m_s[STRAIGHT] - one.north_m_s[STRAIGHT]
    stray_m_s, radius_m = constants.sharp_rad * (one.speed_m_s + other.speed_m_s), constants.near_miss_m
    # Whether this reaches 0: distance² − (radius + stray × time)² = a × time² + 2 × b × time + c.
    a = east_m_s**2 + north_m_s**2 - stray_m_s**2
    b = east_m * east_m_s + north_m * north_m_s - radius_m * stray_m_s
    c = east_m**2 + north_m**2 - radius_m**2
    dips_between = (b < 0.0) & (-b < a * until_s) & (a * c <= b * b)
    return (c <= 0.0) | ((a * until_s + 2.0 * b) * until_s + c <= 0.0) | dips_between


@kernel
def conflicts(one: Agent, other: Agent, constants: Constants) -> int:
    """The option pairs that conflict (W_S of eq. 9 is 0), as bits for `is_clear`. 0: no pair does."""
    from_s, until_s = _window(one, other, constants)
    pairs = 0
    if from_s <= until_s:
        for other_option in range(OPTIONS):
            for option in range(OPTIONS):
                _, miss_m = approach(one, option, other, other_option, from_s, until_s)
                pairs |= (miss_m <= constants.near_miss_m) << (other_option * OPTIONS + option)
    return pairs


@kernel
def conflicts_as_flown(one: Agent, other: Agent, constants: Constants) -> bool:
    """Whether they conflict if neither turns."""
    from_s, until_s = _window(one, other, constants)
    return from_s <= until_s and approach(one, STRAIGHT, other, STRAIGHT, from_s, until_s)[1] <= constants.near_miss_m


@kernel
def is_clear(pairs: int, option: int, other_option: int) -> int:
    """W_S (eq. 9): 1 or 0."""
    return 1 - (pairs >> (other_option * OPTIONS + option) & 1)


@kernel
def urgency(distance_to_approach_m: float, miss_m: float, constants: Constants) -> float:
    """W_R of a projected conflict: more when it is nearer and closer (eq. 5 and 6)."""
    radius_m = constants.near_miss_m
    weight = max(distance_to_approach_m, 1.0) ** -constants.distance_exponent
    if distance_to_approach_m <= constants.close_radii * radius_m:
        weight *= 1.0 + (radius_m - miss_m) / radius_m
    return weight * constants.collision_weight if miss_m <= constants.collision_m else weight


@inner_kernel
def add_risk(risk: Floats, own: Agent, parent: Agent, pairs: int, constants: Constants) -> None:
    """One parent's term of eq. 4: each of our options against its present heading."""
    from_s, until_s = _window(own, parent, constants)
    for option in range(OPTIONS):
        if not is_clear(pairs, option, STRAIGHT):
            time_s, miss_m = approach(own, option, parent, STRAIGHT, from_s, until_s)
            risk[option] += urgency(own.speed_m_s * time_s, miss_m, constants)
