"""A quick proof that two paths stay apart, which spares most pairs the walk along them."""

from typing import Protocol

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.common.records import layout
from air_sat_core.geometry.plane import larger, length, smaller
from air_sat_core.planners.intent.paths import Path, end_of, position_at

_ROOM_FOR_ROUNDING_M = 1.0


class Tube(Protocol):
    """A straight flight from now on, and how far from it a path ever is."""

    east_m: float
    north_m: float
    east_m_s: float
    north_m_s: float
    span_s: float
    radius_m: float


TUBE = layout(Tube)


@kernel
def enclose(tube: Tube, path: Path, now_s: float) -> None:
    """Both fly straight between the path's points, so they are farthest apart at one of those."""
    last = path.points - 1
    tube.east_m, tube.north_m = position_at(path, now_s)
    tube.span_s = max(end_of(path) - now_s, 1e-3)
    tube.east_m_s = (path.east_m[last] - tube.east_m) / tube.span_s
    tube.north_m_s = (path.north_m[last] - tube.north_m) / tube.span_s
    tube.radius_m = 0.0
    for point in range(last):
        ahead_s = path.time_s[point] - now_s
        if ahead_s > 0.0:
            east_m, north_m = tube.east_m + tube.east_m_s * ahead_s, tube.north_m + tube.north_m_s * ahead_s
            tube.radius_m = max(tube.radius_m, length(path.east_m[point] - east_m, path.north_m[point] - north_m))


@inlined_kernel
def stay_apart(one: Tube, other: Tube, look_ahead_s: float, keep_m: float) -> bool:
    """If so, their paths do too."""
    east_m, north_m = other.east_m - one.east_m, other.north_m - one.north_m
    east_m_s, north_m_s = other.east_m_s - one.east_m_s, other.north_m_s - one.north_m_s
    time_s = -(east_m * east_m_s + north_m * north_m_s) / (east_m_s**2 + north_m_s**2 + 1e-18)
    time_s = larger(0.0, smaller(smaller(one.span_s, other.span_s), smaller(look_ahead_s, time_s)))
    reach_m = keep_m + one.radius_m + other.radius_m + _ROOM_FOR_ROUNDING_M
    return (east_m + east_m_s * time_s) ** 2 + (north_m + north_m_s * time_s) ** 2 > reach_m**2
