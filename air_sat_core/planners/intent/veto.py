"""Which manoeuvres may be flown: clear of every known path and fence, and within the guards."""

import math

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import inner_kernel
from air_sat_core.geometry.plane import wrap
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants, pace_of
from air_sat_core.planners.intent.drawing import draw
from air_sat_core.planners.intent.fencing import crosses_a_fence
from air_sat_core.planners.intent.guards import ALWAYS, UNLESS_SHARED, keeps_guards
from air_sat_core.planners.intent.legs import bearing_of, may_pass, route_as_reported
from air_sat_core.planners.intent.manoeuvres import ON_LEVEL, ON_PACE, Course, Manoeuvre
from air_sat_core.planners.intent.paths import Path, closest_pass, level_at, passes_within, position_at, time_within
from air_sat_core.planners.intent.scene import (
    CURRENT,
    MIRRORED,
    TRIAL,
    Scene,
    bring_forward,
    gap_for_new_plans,
    usual_gap,
)
from air_sat_core.planners.intent.tubes import enclose, stay_apart

_SWERVE_RAD, _ABEAM_STEPS = math.radians(6.0), 1.5
"""A lesser turn in one step is within the margins."""


@inner_kernel
def _stand_in(partner: State, report: Report, path: Path, now_s: float, constants: Constants) -> None:
    """For a neighbour that has flown straight on until now, and keeps its speed."""
    partner.time_s, (partner.east_m, partner.north_m) = now_s, position_at(path, now_s)
    partner.up_m = partner.cruise_up_m = level_at(path, now_s)
    partner.heading_rad, partner.speed_m_s, partner.cruise_speed_m_s = report.heading_rad, report.speed_m_s, 0.0
    partner.wind_east_m_s, partner.wind_north_m_s = constants.wind_east_m_s, constants.wind_north_m_s
    partner.ignores_speed, partner.max_climb_m_s = True, abs(report.climb_m_s)
    partner.waypoint_east_m, partner.waypoint_north_m = report.waypoint_east_m, report.waypoint_north_m
    route_as_reported(partner, report, constants.arrival_m)
    partner.route_up_m[0] = partner.route_up_m[1] = path.up_m[path.levels - 1]
    partner.route_speed_m_s[0] = partner.route_speed_m_s[1] = report.speed_m_s


@inner_kernel
def is_fenced_off(path: Path, scene: Scene, own: State, share: float) -> bool:
    """Whether it comes within this share of its margin to a fence."""
    return crosses_a_fence(path, own, scene.fences, scene.sides, scene.fence_margins_m, share)


@inner_kernel
def _ends_abeam(path: Path, own: State, constants: Constants) -> bool:
    """Whether its course ends so near the passing of a waypoint that it may or may not swerve to that for a step."""
    is_abeam = False
    for leg in range(own.route_length if constants.turn_rate_rad_s * constants.step_s > _SWERVE_RAD else 0):
        is_abeam |= may_pass(own, leg) and abs(path.leg_end_s[leg] - path.rejoins_s) < _ABEAM_STEPS * constants.step_s
    return is_abeam


@inner_kernel
def is_allowed(scene: Scene, own: State, manoeuvre: Manoeuvre, sharing: bool, constants: Constants) -> bool:
    """Whether the manoeuvre whose path is in the `TRIAL` sketch escapes the veto."""
    trial, obstacles, course = scene.sketches[TRIAL], scene.obstacles, manoeuvre.course
    gap = gap_for_new_plans(manoeuvre.level.until_s != 0.0, constants)
    if course.until_s and _ends_abeam(trial, own, constants):
        return False
    tube = scene.tubes[-1]
    enclose(tube, trial, own.time_s)
    for index in range(len(obstacles)):
        obstacle = obstacles[index]
        path, keep_m = scene.paths[obstacle.pool_index], obstacle.keep_m + constants.reserve_m
        if sharing and obstacle.shares:
            report = scene.reports[obstacle.pool_index]
            _stand_in(scene.partner[0], report, path, own.time_s, constants)
            heading_rad, path = (
                bearing_of(scene.partner[0]) + wrap(course.heading_rad - bearing_of(own)),
                scene.sketches[MIRRORED],
            )
            theirs = Course(heading_rad, course.until_s, course.bends, course.bend_rad, course.leg_s, course.skips)
            draw(path, scene.partner[0], Manoeuvre(theirs, ON_PACE, ON_LEVEL), constants)
        elif stay_apart(tube, scene.tubes[obstacle.pool_index], constants.clear_s, keep_m):
            continue
        until_s = min(obstacle.known_until_s, obstacle.committed_until_s, own.time_s + constants.clear_s)
        trial.ruled_out_s = time_within(trial, path, own.time_s, until_s, gap, keep_m)
        if trial.ruled_out_s < math.inf:
            bring_forward(obstacles, index, 0)
            return False
    if not keeps_guards(trial, scene.guards, ALWAYS, ALWAYS if sharing else UNLESS_SHARED):
        trial.ruled_out_s = own.time_s + constants.guard_s
        return False
    return not is_fenced_off(trial, scene, own, 1.0)


@inner_kernel
def least_departure_m(scene: Scene, own: State, constants: Constants) -> float:
    """How far it must get from the `TRIAL` path, which is its route's, less what the turn onto that may account for."""
    depth_m, gap = 0.0, usual_gap(constants)
    for obstacle in scene.obstacles:
        until_s = min(obstacle.known_until_s, obstacle.committed_until_s, own.time_s + constants.clear_s)
        miss_m = closest_pass(scene.sketches[TRIAL], scene.paths[obstacle.pool_index], own.time_s, until_s, gap)[0]
        depth_m = max(depth_m, obstacle.keep_m - miss_m)
    return depth_m - pace_of(own) / constants.turn_rate_rad_s * wrap(own.heading_rad - bearing_of(own)) ** 2


@inner_kernel
def is_too_late(scene: Scene, own: State, constants: Constants) -> bool:
    """Whether a neighbour is so near already that every manoeuvre would be vetoed."""
    current, gap = scene.sketches[CURRENT], gap_for_new_plans(False, constants)
    for obstacle in scene.obstacles:
        path, soon_s = scene.paths[obstacle.pool_index], min(obstacle.committed_until_s, own.time_s + SLACK_S)
        if passes_within(current, path, own.time_s, soon_s, gap, obstacle.keep_m + constants.reserve_m):
            return True
    return False
