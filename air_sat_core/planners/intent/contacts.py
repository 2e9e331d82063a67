"""What is made of a neighbour's report: where it will fly, where it would like to, and how far to keep from it."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import layout
from air_sat_core.geometry.plane import ROUNDING_M, length, wrap
from air_sat_core.model.navigation import distance_to_go, extrapolate
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.paths import Path, add_point, begin

_ON_COURSE_RAD = math.radians(1.0)
_CLIMB_HORIZON_S = 180.0
_LEAST_MINIMA = 5.0
"""One that is off its course is taken to fly on for at least this many times the minimum."""


class Contact(Protocol):
    address: int
    entry: float
    """Rises with the time at which it entered."""
    cooperates: bool
    """It broadcasts an intent, or has only just entered and cannot have yet."""
    is_direct: bool
    low_m: float
    """The band of altitudes that it may be in."""
    high_m: float
    up_m: float
    climb_m_s: float
    """0 if its intent shows where its climb or descent leads."""
    age_s: float
    keep_m: float
    """The separation minimum and the margins that depend on the report alone."""


CONTACT = layout(Contact)


@kernel
def bearing_of(report: Report) -> float:
    return math.atan2(report.waypoint_north_m - report.north_m, report.waypoint_east_m - report.east_m)


@kernel
def pace_of(own: State) -> float:
    """The speed by which to size a manoeuvre. One that is hovering will set off."""
    return own.cruise_speed_m_s if own.can_hover else own.speed_m_s


@kernel
def _entry_of(report: Report) -> float:
    """In whole milliseconds, so that two that entered together are equal."""
    return np.rint((report.time_s - report.flight_time_s) * 1e3)


@kernel
def _predict(path: Path, report: Report, on_course: bool, separation_m: float) -> None:
    """From its motion: straight on, and along the rest of its route if it is heading for its waypoint."""
    speed_m_s = max(report.speed_m_s, 1e-3)
    end_s = report.time_s + distance_to_go(report) / speed_m_s
    add_point(path, report.time_s, report.east_m, report.north_m)
    if on_course:
        leg_m = length(report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m)
        east_m, north_m, _ = extrapolate(report, report.time_s + leg_m / speed_m_s)
        add_point(path, report.time_s + leg_m / speed_m_s, east_m, north_m)
        add_point(path, end_s, report.destination_east_m, report.destination_north_m)
    else:
        end_s = max(end_s, report.time_s + _LEAST_MINIMA * separation_m / speed_m_s)
        east_m, north_m, _ = extrapolate(report, end_s)
        add_point(path, end_s, east_m, north_m)


@kernel
def _continue_to_destination(path: Path, report: Report, arrival_m: float) -> None:
    """Another planner's intent may stop short, and its aircraft does not vanish there."""
    last = path.points - 1
    left_m = length(report.destination_east_m - path.east_m[last], report.destination_north_m - path.north_m[last])
    if left_m > 2.0 * arrival_m:
        end_s = path.time_s[last] + left_m / max(report.speed_m_s, 1e-3)
        add_point(path, end_s, report.destination_east_m, report.destination_north_m)


@kernel
def assess(contact: Contact, path: Path, preferred: Path, report: Report, now_s: float, constants: Constants) -> None:
    to_east_m, to_north_m = report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m
    on_course = abs(wrap(bearing_of(report) - report.heading_rad)) < _ON_COURSE_RAD
    has_intent = report.intent_length >= 2
    contact.address, contact.entry = report.address, _entry_of(report)
    contact.cooperates = has_intent or report.flight_time_s == 0.0
    contact.is_direct = on_course and report.intent_length <= 2

    contact.low_m = contact.high_m = contact.up_m = report.up_m
    contact.climb_m_s, contact.age_s = report.climb_m_s, now_s - report.time_s
    begin(path, constants.step_s)
    if has_intent:
        for point in range(report.intent_length):
            add_point(path, report.intent_time_s[point], report.intent_east_m[point], report.intent_north_m[point])
            contact.low_m = min(contact.low_m, report.intent_up_m[point])
            contact.high_m = max(contact.high_m, report.intent_up_m[point])
            contact.climb_m_s *= report.intent_up_m[point] == report.intent_up_m[0]
        _continue_to_destination(path, report, constants.arrival_m)
    else:
        _predict(path, report, on_course, constants.separation_m)

    begin(preferred, constants.step_s)
    add_point(preferred, report.time_s, report.east_m, report.north_m)
    direct_s = length(to_east_m, to_north_m) / max(report.speed_m_s, 1e-3)
    add_point(preferred, report.time_s + direct_s, report.waypoint_east_m, report.waypoint_north_m)

    contact.keep_m = (
        constants.separation_m
        + constants.margin_m
        + constants.noise_deviations * report.position_sd_m
        + (0.0 if contact.cooperates else constants.no_intent_margin_m)
    )


@kernel
def levels_of(own: State) -> tuple[float, float]:
    """The lowest and the highest that we pass on the route ahead."""
    low_m, high_m = min(own.up_m, own.cruise_up_m), max(own.up_m, own.cruise_up_m)
    for leg in range(own.route_length):
        low_m, high_m = min(low_m, own.route_up_m[leg]), max(high_m, own.route_up_m[leg])
    return low_m, high_m


@kernel
def is_level(low_m: float, high_m: float, contact: Contact, constants: Constants) -> bool:
    """Whether it may come within the vertical minimum of these levels."""
    reach_m = constants.vertical_m - ROUNDING_M
    later_m = contact.up_m + contact.climb_m_s * _CLIMB_HORIZON_S * constants.scale
    return min(contact.low_m, later_m) - reach_m < high_m and low_m < max(contact.high_m, later_m) + reach_m


@kernel
def outranks(contact: Contact, own: State) -> bool:
    """The earlier entry, and then the lower address. Neither changes, so old reports give the same answer."""
    ours = _entry_of(own)
    return contact.entry < ours if contact.entry != ours else contact.address < own.address
