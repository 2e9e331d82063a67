"""Alert levels, and the velocities that lead to a loss of well clear, by the method of NASA's DAIDALUS.

An intruder is a row of `traffic`: its position less the ownship's, then its own velocity, each east, north and up.
A candidate is a column of `candidates`: a velocity that the ownship takes up at once.
"""

import math

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Flags, Floats, Integers
from air_sat_core.geometry.plane import ROUNDING_M, length
from air_sat_core.geometry.well_clear import TIE_S, Volume, horizontal_interval, vertical_interval, violation_interval
from air_sat_core.model.detectors import Axis, Detector

NONE, PREVENTIVE, CORRECTIVE, WARNING, RECOVERY = range(5)
HEADING, SPEED, CLIMB = range(3)

_HEADING_STEP_RAD = math.radians(1.0)
_SLIVER_ULPS = 2.0**40
"""DAIDALUS takes values this near for equal: 0.12 kt at 700 kt, and 0.8 ft/min at 6,000."""
_SHRINK = 0.9


@kernel
def relative_to(aircraft: Floats, east_m: float, north_m: float, up_m: float, time_s: float) -> Floats:
    """The `traffic` of an ownship at this place and time, from rows of position, heading, speed, climb and time."""
    traffic = np.empty((len(aircraft), 6))
    for index in range(len(aircraft)):
        given, row = aircraft[index], traffic[index]
        row[3], row[4], row[5] = given[4] * math.cos(given[3]), given[4] * math.sin(given[3]), given[5]
        for axis, own_m in enumerate((east_m, north_m, up_m)):
            row[axis] = given[axis] - own_m + row[3 + axis] * (time_s - given[6])
    return traffic


@kernel
def find_alerts(detector: Detector, traffic: Floats, own: tuple[float, float, float]) -> tuple[Integers, Floats]:
    """Each intruder's level and its time to the loss, infinite if there is none. `own`: heading, speed and climb."""
    volume, ahead_s = detector.volume, detector.look_ahead_s
    taller = Volume(volume.distance_m, detector.preventive_m, volume.tau_s, volume.coaltitude_s)
    own_east_m_s, own_north_m_s = own[SPEED] * math.cos(own[HEADING]), own[SPEED] * math.sin(own[HEADING])
    levels, times_s = np.empty(len(traffic), np.int64), np.empty(len(traffic))
    for index in range(len(traffic)):
        row = traffic[index]
        state = (row[0], row[1], row[2], row[3] - own_east_m_s, row[4] - own_north_m_s, row[5] - own[CLIMB])
        times_s[index] = loss_s = violation_interval(volume, *state, ahead_s - TIE_S)[0]
        if loss_s < detector.warning_s - TIE_S:
            levels[index] = WARNING
        elif loss_s < detector.corrective_s - TIE_S:
            levels[index] = CORRECTIVE
        else:
            levels[index] = violation_interval(taller, *state, ahead_s)[0] < detector.corrective_s - TIE_S
    return levels, times_s


@kernel
def find_bands(
    detector: Detector, traffic: Floats, own: tuple[float, float, float], levels: Integers, is_lost: bool, which: int
) -> tuple[list[tuple[float, float, int]], float]:
    """The spans of one of `own` that are not free, with their levels; and the time to recover, or else NaN."""
    around = Axis(own[HEADING] - math.pi, own[HEADING] + math.pi, _HEADING_STEP_RAD)
    axis = around if which == HEADING else detector.speeds_m_s if which == SPEED else detector.climbs_m_s
    values, candidates = _candidates(detector, own, which, axis)
    entries_s, exits_s, horizons_s = np.empty(len(values)), np.empty(len(values)), np.empty(len(traffic))
    spans, free = np.zeros(len(values) - 1, np.int64), np.empty(len(values) - 1, np.bool_)
    threats, last = np.empty(len(traffic), np.bool_), len(values) - 1
    fastest_m_s, climbs_m_s = length(candidates[0, last], candidates[1, last]), (candidates[2, 0], candidates[2, last])

    # Once an intruder alerts, a way out must be clear of it for the whole look-ahead.
    for level, alerting_s in ((WARNING, detector.warning_s), (CORRECTIVE, detector.corrective_s)):
        for index in range(len(traffic)):
            horizons_s[index] = detector.look_ahead_s if levels[index] >= level else alerting_s
            threats[index] = _is_in_reach(detector.volume, traffic[index], horizons_s[index], fastest_m_s, climbs_m_s)
        _sweep(detector.volume, traffic, horizons_s, candidates, threats, entries_s, exits_s)
        any_free = _find_free(entries_s, exits_s, math.inf, math.inf, free)
        for span in range(len(spans)):
            spans[span] = max(spans[span], NONE if free[span] else level)

    recovery_s = math.nan
    if is_lost or not any_free:
        recovery_s = 0.0 if any_free else _recover(detector, traffic, horizons_s, candidates, threats, exits_s, free)
        for span in range(len(spans)):
            spans[span] = RECOVERY if free[span] else spans[span]

    bands, first = [], 0
    for span in range(len(spans)):
        if span + 1 == len(spans) or spans[span + 1] != spans[span]:
            if spans[span] != NONE:
                bands.append((values[first], values[span + 1], spans[span]))
            first = span + 1
    return bands, recovery_s


@kernel
def _candidates(detector: Detector, own: tuple[float, float, float], which: int, axis: Axis) -> tuple[Floats, Floats]:
    """The present value plus whole steps, to the first at or beyond each end; and the velocity that each gives.

    The outermost values are moved to the ends. One within a sliver of an end is at it, as nobody can fly a sliver.
    """
    first = math.floor((axis.low + _sliver(axis.low, axis) - own[which]) / axis.step)
    count = math.ceil((axis.high - _sliver(axis.high, axis) - own[which]) / axis.step) - first + 1
    values, candidates = np.empty(count), np.empty((3, count))
    # At a standstill, every heading would be the same velocity.
    speed_m_s = max(own[SPEED], detector.speeds_m_s.low, detector.speeds_m_s.step) if which == HEADING else own[SPEED]
    east, north, climb_m_s = math.cos(own[HEADING]), math.sin(own[HEADING]), own[CLIMB]
    for index in range(count):
        values[index] = value = own[which] + (first + index) * axis.step
        if which == HEADING:
            east, north = math.cos(value), math.sin(value)
        elif which == SPEED:
            speed_m_s = value
        else:
            climb_m_s = value
        candidates[0, index], candidates[1, index] = speed_m_s * east, speed_m_s * north
        candidates[2, index] = climb_m_s
    values[0], values[count - 1] = axis.low, axis.high
    return values, candidates


@inner_kernel
def _sliver(end: float, axis: Axis) -> float:
    """At least what rounding leaves of a step, since an end may be 0; and never so wide that it hides a span."""
    width = max(_SLIVER_ULPS * np.spacing(abs(end)), 1e-6 * axis.step)
    return float(min(width, axis.step / 4.0, (axis.high - axis.low) / 4.0))


@inner_kernel
def _is_in_reach(
    volume: Volume, row: Floats, horizon_s: float, fastest_m_s: float, climbs_m_s: tuple[float, float]
) -> bool:
    """A cheap test that clears most of a busy sky: no candidate closes fast enough."""
    across_m = (fastest_m_s + length(row[3], row[4])) * (horizon_s + volume.tau_s)
    up_m = max(abs(row[5] - climbs_m_s[0]), abs(row[5] - climbs_m_s[1])) * (horizon_s + volume.coaltitude_s)
    return length(row[0], row[1]) <= volume.distance_m + across_m and abs(row[2]) <= volume.vertical_m + up_m


@inner_kernel
def _sweep(
    volume: Volume,
    traffic: Floats,
    horizons_s: Floats,
    candidates: Floats,
    threats: Flags,
    entries_s: Floats,
    exits_s: Floats,
) -> None:
    """For each candidate, its first entry to the volume of any of `threats` and its last exit, within their horizons.

    An intruder whose volume no candidate enters is struck from `threats`.
    """
    for index in range(len(entries_s)):
        entries_s[index], exits_s[index] = math.inf, -math.inf
    for intruder in range(len(traffic)):
        if not threats[intruder]:
            continue
        row, horizon_s, hits = traffic[intruder], horizons_s[intruder], 0
        east_m, north_m, up_m, east_m_s, north_m_s, up_m_s = row[0], row[1], row[2], row[3], row[4], row[5]
        for index in range(len(entries_s)):
            near_s, far_s = horizontal_interval(
                volume, east_m, north_m, east_m_s - candidates[0, index], north_m_s - candidates[1, index]
            )
            level_s, parted_s = vertical_interval(volume, up_m, up_m_s - candidates[2, index])
            start_s, end_s = max(near_s, level_s, 0.0), min(far_s, parted_s)
            enters = start_s < min(end_s, horizon_s) - TIE_S
            entries_s[index] = min(entries_s[index], start_s if enters else math.inf)
            exits_s[index] = max(exits_s[index], min(end_s - TIE_S, horizon_s) if enters else -math.inf)
            hits += enters
        threats[intruder] = hits > 0


@inner_kernel
def _find_free(entries_s: Floats, exits_s: Floats, no_entry_before_s: float, out_by_s: float, free: Flags) -> bool:
    """Mark each span between two candidates of which neither enters or leaves too late. Return whether there is one."""
    count = 0
    for span in range(len(free)):
        free[span] = (min(entries_s[span], entries_s[span + 1]) >= no_entry_before_s) & (
            max(exits_s[span], exits_s[span + 1]) < out_by_s
        )
        count += free[span]
    return count > 0


@kernel
def _recover(
    detector: Detector,
    traffic: Floats,
    horizons_s: Floats,
    candidates: Floats,
    threats: Flags,
    exits_s: Floats,
    free: Flags,
) -> float:
    """Mark the spans that regain well clear soonest, and until then keep out of the largest cylinder that any can.

    Return by when they regain it, or infinity if there are none.
    """
    entries_s, unused_s = np.empty_like(exits_s), np.empty_like(exits_s)
    distance_m, vertical_m, least = detector.recovery.distance_m, detector.recovery.vertical_m, detector.collision
    while distance_m > least.distance_m or vertical_m > least.vertical_m:
        cylinder = Volume(distance_m - ROUNDING_M, vertical_m - ROUNDING_M, 0.0, 0.0)
        _sweep(cylinder, traffic, horizons_s, candidates, threats, entries_s, unused_s)
        if _find_free(entries_s, exits_s, math.inf, math.inf, free):
            recovery_s = min(
                _soonest_s(detector, entries_s, exits_s, free) + detector.stability_s, detector.look_ahead_s
            )
            if _find_free(entries_s, exits_s, recovery_s, recovery_s, free):
                return recovery_s
        distance_m, vertical_m = (
            max(least.distance_m, distance_m * _SHRINK),
            max(least.vertical_m, vertical_m * _SHRINK),
        )
    return math.inf


@inner_kernel
def _soonest_s(detector: Detector, entries_s: Floats, exits_s: Floats, free: Flags) -> float:
    """By bisection, a time by which some span is well clear, having kept out of the cylinder."""
    too_soon_s, enough_s = 0.0, detector.look_ahead_s
    if _find_free(entries_s, exits_s, enough_s, enough_s, free):
        while enough_s - too_soon_s > detector.stability_s / 6.0:
            middle_s = (too_soon_s + enough_s) / 2.0
            if _find_free(entries_s, exits_s, middle_s, middle_s, free):
                enough_s = middle_s
            else:
                too_soon_s = middle_s
    return enough_s
