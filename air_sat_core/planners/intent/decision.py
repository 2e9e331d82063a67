"""One step of every aircraft's decision, each from its own tracks alone."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats, Integers, Records
from air_sat_core.geometry.neighbours import by_place
from air_sat_core.model.command import ORDER, Order
from air_sat_core.model.navigation import route_heading, stops_next
from air_sat_core.model.state import State
from air_sat_core.planners.intent.constants import FITTED, Constants, fit, steps_of
from air_sat_core.planners.intent.contacts import CONTACT, assess, is_level, levels_of, outranks
from air_sat_core.planners.intent.drawing import draw, is_hovering
from air_sat_core.planners.intent.drift import measure
from air_sat_core.planners.intent.fencing import set_margins
from air_sat_core.planners.intent.options import Options
from air_sat_core.planners.intent.paths import DIRECT, PATH, Manoeuvre, Path, level_at
from air_sat_core.planners.intent.replanning import Plan, list_only, repair, review, share
from air_sat_core.planners.intent.resuming import resume
from air_sat_core.planners.intent.tubes import TUBE, enclose, stay_apart
from air_sat_core.planners.intent.veto import CURRENT, GUARD, GUARD_TIMES, OBSTACLE, Scene, is_fenced_off, set_guards
from air_sat_core.planners.intent.watch import NOTE, Finding, watch
from air_sat_core.planners.tracking import Tracks

_SLOT_STRIDE = 7
"""Neighbouring addresses review their plans this many steps apart."""
_FENCE_SHARE = 0.5
"""Of its margin to a fence. A plan that comes nearer is repaired."""


class _Situation(NamedTuple):
    obstacles: int
    soonest: Finding
    """When the first conflict begins, and whether any calls for a repair or a share."""
    threat: int
    """The address of the first conflict."""


@inner_kernel
def _draw_plan(room: Scene, own: State, plan: Plan, constants: Constants) -> None:
    manoeuvre = Manoeuvre(plan.heading_rad, plan.until_s)
    draw(room.sketches[CURRENT], own, manoeuvre, constants)


@inner_kernel
def _survey(
    room: Scene, own: State, plan: Plan, heard: Integers, notes: Records, contacts: Records, constants: Constants
) -> _Situation:
    """Watch each track in `heard`, and list those at our level in `room.obstacles`."""
    flies_direct, ours, our_tube = plan.until_s <= own.time_s, room.sketches[CURRENT], room.tubes[-1]
    enclose(our_tube, ours, own.time_s)
    count, plan.rank = 0, 1
    low_m, high_m = levels_of(own)
    soonest_s, threat, must_repair, may_share = math.inf, 0, False, False
    for track, pool_index in enumerate(heard):
        note, contact = notes[track], contacts[pool_index]
        is_above = outranks(contact, own)
        plan.rank += is_above
        note.cooperates, note.gives_way = contact.cooperates, note.gives_way and not flies_direct
        if not is_level(low_m, high_m, contact, constants):
            note.conflict_steps = 0
            continue
        obstacle, theirs = room.obstacles[count], room.paths[pool_index]
        obstacle.pool_index, obstacle.keep_m = (
            pool_index,
            contact.keep_m + constants.ageing_m_s * contact.age_s + constants.error_m,
        )
        count += 1
        is_apart = stay_apart(our_tube, room.tubes[pool_index], constants.look_ahead_s, obstacle.keep_m)
        finding = watch(obstacle, note, contact, is_apart, ours, theirs, own.time_s, is_above, flies_direct, constants)
        must_repair, may_share = must_repair or finding.must_repair, may_share or finding.may_share
        if finding.begins_s < soonest_s:
            soonest_s, threat = finding.begins_s, contact.address
    set_margins(room.fence_margins_m, room.fences, room.sides, own, constants)
    if is_fenced_off(ours, room, own, _FENCE_SHARE):
        must_repair, soonest_s = True, min(soonest_s, own.time_s + constants.look_ahead_s)
    return _Situation(count, Finding(soonest_s, must_repair, may_share), threat)


@kernel
def _act(room: Scene, own: State, plan: Plan, options: Options, situation: _Situation, constants: Constants) -> bool:
    """Change the plan if the situation calls for it. Return whether to raise an alert."""
    now_s, (begins_s, must_repair, may_share) = own.time_s, situation.soonest
    must_repair = must_repair and (now_s >= plan.wait_until_s or begins_s - now_s < constants.guard_s)
    on_detour, in_conflict = plan.until_s > now_s, begins_s < math.inf
    slot = (steps_of(now_s, constants) + _SLOT_STRIDE * own.address) % max(1, steps_of(constants.review_s, constants))
    may_review = on_detour and not in_conflict and slot == 0
    if now_s < plan.listen_until_s:
        may_share = may_review = False
    if is_hovering(own, constants):
        must_repair = may_share = may_review = False
        plan.until_s = -math.inf
    plan.is_unsafe &= in_conflict
    if not (must_repair or may_share or may_review or (not on_detour and options.count != 1)):
        return False

    obstacles = room.obstacles[: situation.obstacles]
    guards = room.guards[: set_guards(room.guards, obstacles, room.paths, room.sketches[CURRENT], own, constants)]
    scene = Scene(obstacles, guards, *room[2:])
    alert = False
    if not (may_share and share(options, scene, own, plan, constants)):
        if must_repair:
            is_clear = repair(options, scene, own, plan, constants)
            alert = not (is_clear or plan.is_unsafe) and begins_s - now_s < constants.commit_s
            plan.is_unsafe |= alert
        elif may_review:
            review(options, scene, own, plan, constants)
        else:
            list_only(options, scene, own, DIRECT, constants)
    _draw_plan(room, own, plan, constants)
    return alert


@kernel
def _write_order(order: Order, path: Path, own: State, plan: Plan) -> None:
    order.heading_rad = plan.heading_rad if plan.until_s > own.time_s else route_heading(own)
    if plan.until_s > own.time_s and stops_next(own):  # Or it would brake as it passed near the stop.
        order.has_speed, order.speed_m_s = True, own.cruise_speed_m_s
    order.intent_length = path.points
    for point in range(path.points):
        order.intent_time_s[point], order.intent_up_m[point] = (
            path.time_s[point],
            level_at(path, own, path.time_s[point]),
        )
        order.intent_east_m[point], order.intent_north_m[point] = path.east_m[point], path.north_m[point]


@kernel
def decide(
    states: Records,
    tracks: Tracks,
    plans: Records,
    options: Records,
    old_notes: Records,
    settings: Records,
    fences: Records,
    sides: Floats,
) -> tuple[Records, Records, list[tuple[int, int]]]:
    """Update each aircraft's plan. Return the orders, a note on each track, and who has no safe option about whom."""
    constants, count = settings[FITTED], len(tracks.reports)
    contacts, paths, preferred = np.empty(count, CONTACT), np.empty(count, PATH), np.empty(count, PATH)
    tubes = np.empty(count + 1, TUBE)
    for index in range(count if len(states) else 0):
        assess(contacts[index], paths[index], preferred[index], tracks.reports[index], states[0].time_s, constants)
        enclose(tubes[index], paths[index], states[0].time_s)
    obstacles, guards = np.empty(count, OBSTACLE), np.empty(count * GUARD_TIMES, GUARD)
    room = Scene(
        obstacles,
        guards,
        tracks.reports,
        paths,
        tubes,
        preferred,
        np.empty(3, PATH),
        fences,
        sides,
        np.empty(len(fences)),
    )
    orders, notes = np.zeros(len(states), ORDER), np.zeros(len(tracks.previous), NOTE)
    for track, previous in enumerate(tracks.previous):
        if previous >= 0:
            notes[track] = old_notes[previous]

    unsafe = []
    for index in by_place(states):
        own, plan, first, last = states[index], plans[index], tracks.starts[index], tracks.starts[index + 1]
        fit(settings, own)
        measure(plan, own, constants)
        resume(plan, room.sketches[CURRENT], own, constants)
        _draw_plan(room, own, plan, constants)
        situation = _survey(room, own, plan, tracks.report_index[first:last], notes[first:last], contacts, constants)
        if _act(room, own, plan, options[index], situation, constants):
            unsafe.append((own.address, situation.threat))
        _write_order(orders[index], room.sketches[CURRENT], own, plan)
    return orders, notes, unsafe
