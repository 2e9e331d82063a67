"""What is made of a neighbour's report: where it will fly, where it would like to, and how far to keep from it."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.common.compiled import inlined_kernel, kernel
from air_sat_core.common.records import layout
from air_sat_core.geometry.plane import length, wrap
from air_sat_core.model.fix import SIGHTED_AHEAD_M, SIGHTED_AHEAD_S
from air_sat_core.model.navigation import distance_to_go, extrapolate
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.legs import bearing_of
from air_sat_core.planners.intent.paths import Path, add_level, add_point, begin

_ON_COURSE_RAD = math.radians(1.0)
_LEVEL_CLIMB = 1e-3
"""A lesser change of level in a step, in vertical minima, is level flight."""
_DEVIATIONS = 5.0


class Contact(Protocol):
    address: int
    entry: float
    """Rises with the time at which it entered."""
    cooperates: bool
    """It broadcasts an intent, or has only just entered and cannot have yet."""
    is_direct: bool
    has_intent: bool
    time_s: float
    """These three are of its report and its path, which are too large to visit for every pair."""
    low_m: float
    high_m: float
    known_until_s: float
    """Its path can be relied on for this long. After that it is a spread of futures."""
    age_s: float
    keep_m: float
    """The separation minimum and the margins that depend on the report alone."""


CONTACT = layout(Contact)


@kernel
def _entry_of(report: Report) -> float:
    """In whole milliseconds, so that two that entered together are equal."""
    return np.rint((report.time_s - report.flight_time_s) * 1e3)


@kernel
def _has_no_route(report: Report, constants: Constants) -> bool:
    """A real aircraft's report has a made-up destination, a set distance straight ahead."""
    made_up_m = max(report.speed_m_s * SIGHTED_AHEAD_S, SIGHTED_AHEAD_M)
    noise_m = report.position_sd_m + constants.velocity_noise_m_s * SIGHTED_AHEAD_S
    return abs(distance_to_go(report) - made_up_m) < 1e-3 + _DEVIATIONS * noise_m


@kernel
def _predict(path: Path, report: Report, on_course: bool, constants: Constants) -> float:
    """Straight on, and along its route if it is heading for its waypoint. Return when it may next change."""
    speed_m_s = max(report.speed_m_s, 1e-3)
    end_s = report.time_s + distance_to_go(report) / speed_m_s
    leg_m = length(report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m)
    turn_s = report.time_s + leg_m / speed_m_s if on_course else end_s
    east_m, north_m, _ = extrapolate(report, turn_s)
    add_point(path, report.time_s, report.east_m, report.north_m)
    add_point(path, turn_s, east_m, north_m)
    add_point(path, end_s, report.destination_east_m, report.destination_north_m)
    add_level(path, report.time_s, report.up_m)
    is_level = abs(report.climb_m_s) * constants.step_s < _LEVEL_CLIMB * constants.vertical_m
    return (math.inf if end_s <= turn_s + constants.step_s else turn_s) if on_course and is_level else -math.inf


@kernel
def _continue_to_destination(path: Path, report: Report, arrival_m: float) -> None:
    """An intent may stop short, and its aircraft does not vanish there."""
    last = path.points - 1
    left_m = length(report.destination_east_m - path.east_m[last], report.destination_north_m - path.north_m[last])
    if left_m > 2.0 * arrival_m:
        end_s = path.time_s[last] + left_m / max(report.speed_m_s, 1e-3)
        add_point(path, end_s, report.destination_east_m, report.destination_north_m)


@kernel
def assess(contact: Contact, path: Path, report: Report, now_s: float, constants: Constants) -> None:
    """`constants` are those that hold for every aircraft."""
    on_course = abs(wrap(bearing_of(report) - report.heading_rad)) < _ON_COURSE_RAD
    contact.address, contact.entry, contact.age_s = report.address, _entry_of(report), now_s - report.time_s
    contact.cooperates, contact.known_until_s = True, math.inf
    begin(path, constants.step_s)
    if report.intent_length >= 2:
        for point in range(report.intent_length):
            add_point(path, report.intent_time_s[point], report.intent_east_m[point], report.intent_north_m[point])
            add_level(path, report.intent_time_s[point], report.intent_up_m[point])
        _continue_to_destination(path, report, constants.arrival_m)
    else:
        known_until_s = _predict(path, report, on_course, constants)
        if _has_no_route(report, constants):
            contact.cooperates, contact.known_until_s = False, -math.inf
        elif report.flight_time_s:
            contact.cooperates, contact.known_until_s = False, known_until_s
    contact.is_direct, contact.has_intent = on_course and report.intent_length <= 2, report.intent_length >= 2
    contact.time_s, contact.low_m, contact.high_m = report.time_s, path.low_m, path.high_m

    contact.keep_m = (
        constants.separation_m
        + constants.margin_m
        + constants.noise_deviations * report.position_sd_m
        + (0.0 if contact.cooperates else constants.no_intent_margin_m)
    )


@inlined_kernel
def draw_preferred(path: Path, report: Report, constants: Constants) -> None:
    """Where it would like to fly: straight to its waypoint."""
    leg_m = length(report.waypoint_east_m - report.east_m, report.waypoint_north_m - report.north_m)
    end_s = report.time_s + leg_m / max(report.speed_m_s, 1e-3)
    begin(path, constants.step_s)
    add_point(path, report.time_s, report.east_m, report.north_m)
    add_point(path, end_s, report.waypoint_east_m, report.waypoint_north_m)
    add_level(path, report.time_s, report.up_m)


@inlined_kernel
def outranks(contact: Contact, own: State) -> bool:
    """The earlier entry, and then the lower address. Neither changes, so old reports give the same answer."""
    ours = _entry_of(own)
    return (contact.entry < ours) | ((contact.entry == ours) & (contact.address < own.address))
