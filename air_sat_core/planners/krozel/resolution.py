"""One update cycle of the two decentralized strategies: detect, resolve the most urgent conflict, or return."""

import math

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.geometry.plane import clamp, wrap
from air_sat_core.model.navigation import distance_to_go, extrapolate, route_heading
from air_sat_core.model.state import Report, State
from air_sat_core.planners.krozel.manoeuvre import Manoeuvre, waits_for, watch_partner
from air_sat_core.planners.krozel.pipes import ESCAPE_S, FAR_S, Pipe, add_point, encounter
from air_sat_core.planners.krozel.settings import Constants
from air_sat_core.planners.krozel.solutions import draw_heading, solutions, turn_away
from air_sat_core.planners.papers import STEP_S

_ON_COURSE_RAD = math.radians(0.1)


@kernel
def _project(contact: Pipe, report: Report, time_s: float, constants: Constants) -> None:
    """A neighbour keeps its velocity until it should arrive."""
    age_s = time_s - report.time_s
    to_go_s = distance_to_go(report) / report.speed_m_s - age_s if report.speed_m_s > 0.0 else FAR_S
    contact.address, contact.heading_rad = report.address, report.heading_rad
    contact.count, contact.climb_m_s, contact.climb_s = 0, report.climb_m_s, FAR_S
    contact.doubt_m = constants.noise_deviations * report.position_sd_m + constants.ageing_m_s * age_s
    for after_s in (0.0, clamp(to_go_s, STEP_S, FAR_S)):
        east_m, north_m, _ = extrapolate(report, time_s + after_s)
        add_point(contact, after_s, east_m, north_m)
    contact.up_m = report.up_m + report.climb_m_s * age_s


@kernel
def _most_urgent(path: Pipe, contacts: Records, radius_m: float, constants: Constants) -> tuple[int, float]:
    """The conflict on a path with the least time to closest approach, and that time: infinite if there is none."""
    threat, soonest_s = 0, math.inf
    for index in range(len(contacts)):
        loss_s, closest_s = encounter(path, contacts[index], radius_m, FAR_S, constants)
        is_near = closest_s < constants.look_ahead_s or loss_s < constants.guard_s
        if closest_s < soonest_s and (is_near or contacts[index].engaged):
            threat, soonest_s = index, closest_s
    return threat, soonest_s


@kernel
def _conflict_on(
    own: State, heading_rad: float, contacts: Records, path: Pipe, constants: Constants
) -> tuple[int, float]:
    draw_heading(path, own, heading_rad, ESCAPE_S)
    return _most_urgent(path, contacts, constants.alarm_m, constants)


@kernel
def _resolve(
    own: State, held_rad: float, threat: int, closest_s: float, contacts: Records, path: Pipe, constants: Constants
) -> float:
    """Myopic takes the smaller turn. Look-ahead does too, unless that brings on a sooner conflict."""
    efficient_rad, other_rad = solutions(own, contacts[threat], path, constants)
    if math.isnan(efficient_rad):
        efficient_rad = turn_away(own, contacts[threat])
    if not constants.looks_ahead:
        return efficient_rad
    new_threat, new_closest_s = _conflict_on(own, efficient_rad, contacts, path, constants)
    if new_threat == threat or new_closest_s >= closest_s:
        return efficient_rad
    if not math.isnan(other_rad) and _conflict_on(own, other_rad, contacts, path, constants)[1] == math.inf:
        return other_rad
    step_rad = math.copysign(constants.search_step_rad, wrap(efficient_rad - held_rad))
    for steps in range(1, constants.search_steps + 1):
        heading_rad = wrap(efficient_rad + steps * step_rad)
        if _conflict_on(own, heading_rad, contacts, path, constants)[1] == math.inf:
            return heading_rad
    return efficient_rad


@kernel
def _update(own: State, manoeuvre: Manoeuvre, contacts: Records, path: Pipe, constants: Constants) -> None:
    """Set the target: the course if that is clear; else a resolution; else as near to the course as is clear."""
    course_rad = route_heading(own)
    draw_heading(path, own, course_rad, 0.0)
    radius_m = constants.aim_m if manoeuvre.avoiding else constants.alarm_m
    blocker, closest_s = _most_urgent(path, contacts, radius_m, constants)
    if closest_s == math.inf:
        manoeuvre.avoiding = manoeuvre.avoiding and abs(wrap(course_rad - own.heading_rad)) > _ON_COURSE_RAD
        manoeuvre.target_rad, manoeuvre.returning = course_rad, manoeuvre.avoiding
        return

    held_rad = manoeuvre.target_rad if manoeuvre.avoiding else own.heading_rad
    manoeuvre.avoiding, manoeuvre.target_rad = True, held_rad
    threat, closest_s = _conflict_on(own, held_rad, contacts, path, constants)
    if closest_s < math.inf:
        loss_s, _ = encounter(path, contacts[threat], constants.alarm_m, FAR_S, constants)
        if not waits_for(contacts[threat], loss_s, own, manoeuvre, constants):
            manoeuvre.target_rad = _resolve(own, held_rad, threat, closest_s, contacts, path, constants)
            manoeuvre.returning = False
        return

    nearer_rad, _ = solutions(own, contacts[blocker], path, constants)
    if math.isnan(nearer_rad):
        nearer_rad = turn_away(own, contacts[blocker])
    elif wrap(nearer_rad - held_rad) * wrap(course_rad - held_rad) <= 0.0:
        return
    if _conflict_on(own, nearer_rad, contacts, path, constants)[1] == math.inf:
        manoeuvre.target_rad, manoeuvre.returning = nearer_rad, True


@kernel
def decide(
    states: Records,
    starts: Integers,
    reports: Records,
    report_index: Integers,
    manoeuvres: Records,
    pipes: Records,
    constant_row: Records,
) -> None:
    """Update each aircraft's manoeuvre from its own tracks. `pipes` is room for one more than any has."""
    constants, path = constant_row[0], pipes[0]
    for index in range(len(states)):
        own, manoeuvre = states[index], manoeuvres[index]
        # A stream with no gap would otherwise hold it off for ever. Its own route may need a full turn.
        allowed_s = constants.max_delay_s + math.tau / own.max_turn_rate_rad_s
        manoeuvre.overdue |= own.delay_s - manoeuvre.entry_delay_s > allowed_s
        if manoeuvre.overdue or own.speed_m_s <= 0.0:
            manoeuvre.command_rad = route_heading(own)
            continue
        contacts = pipes[1 : 1 + starts[index + 1] - starts[index]]
        for track in range(len(contacts)):
            report = reports[report_index[starts[index] + track]]
            _project(contacts[track], report, own.time_s, constants)
            contacts[track].engaged = manoeuvre.avoiding and report.address == manoeuvre.partner
            if report.address == manoeuvre.partner:
                watch_partner(manoeuvre, report, own.time_s)
        _update(own, manoeuvre, contacts, path, constants)
        manoeuvre.command_rad = manoeuvre.target_rad
        if manoeuvre.returning:
            turn_rad = constants.return_share * wrap(manoeuvre.target_rad - own.heading_rad)
            manoeuvre.command_rad = wrap(own.heading_rad + turn_rad)
