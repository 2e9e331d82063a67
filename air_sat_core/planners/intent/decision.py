"""One step of every aircraft's decision, each from its own tracks alone."""

import math

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.memory import copy_record, prefetch
from air_sat_core.common.records import Floats, Integers, Records
from air_sat_core.geometry.neighbours import by_place
from air_sat_core.model.command import ORDER
from air_sat_core.model.state import STATE, State
from air_sat_core.planners.intent.constants import FITTED, GIVEN, Constants, fit, shorten_horizons, steps_of
from air_sat_core.planners.intent.contacts import CONTACT, assess
from air_sat_core.planners.intent.drawing import draw, is_hovering
from air_sat_core.planners.intent.drift import measure
from air_sat_core.planners.intent.fencing import set_margins
from air_sat_core.planners.intent.guards import set_guards
from air_sat_core.planners.intent.habits import HABITS
from air_sat_core.planners.intent.legs import route_as_reported
from air_sat_core.planners.intent.manoeuvres import ON_COURSE, ON_PACE, ROUTE, Manoeuvre, left_of, store
from air_sat_core.planners.intent.notes import NOTE, Watch
from air_sat_core.planners.intent.options import Options, chosen_of, list_only
from air_sat_core.planners.intent.orders import room_for_points, write_order
from air_sat_core.planners.intent.replanning import FIRMNESS, LIKELY, PRESENT, Need, Plan, present_of, replan
from air_sat_core.planners.intent.resuming import resume
from air_sat_core.planners.intent.right_of_way import BOTH, THEIRS, duty_between
from air_sat_core.planners.intent.scene import CURRENT, Scene, room_for
from air_sat_core.planners.intent.tubes import enclose
from air_sat_core.planners.intent.veto import is_fenced_off
from air_sat_core.planners.intent.watch import Situation, add_obstacles, survey
from air_sat_core.planners.tracking import Tracks

_SLOT_STRIDE = 7
"""Neighbouring addresses review their plans this many steps apart."""
_FENCE_SHARE = 0.5
"""Of its margin to a fence. A plan that comes nearer is repaired."""
_GROWN = 1.4
"""A risk that has grown by this much since the last search calls for another."""


@inner_kernel
def _meets_a_stranger(conflicts: Records, count: int) -> bool:
    meets = False
    for index in range(count):
        meets |= not conflicts[index].cooperates
    return meets


@inner_kernel
def _need_of(
    room: Scene, own: State, plan: Plan, on_route: bool, situation: Situation, constants: Constants
) -> tuple[Need, float]:
    """Why it should search now, if at all, and when its first conflict begins."""
    now_s, begins_s, must_repair = own.time_s, situation.begins_s, situation.must_repair
    set_margins(room.fence_margins_m, room.fences, room.sides, own, constants)
    if is_fenced_off(room.sketches[CURRENT], room, own, _FENCE_SHARE):
        must_repair, begins_s = True, min(begins_s, now_s + constants.look_ahead_s)
    must_repair = must_repair and (now_s >= plan.wait_until_s or begins_s - now_s < constants.guard_s)

    slot = (steps_of(now_s, constants) + _SLOT_STRIDE * own.address) % max(1, steps_of(constants.review_s, constants))
    plan.harm_s, worth_s = min(plan.harm_s, situation.harm_s), 2.0 * FIRMNESS * constants.change_s
    has_grown = situation.harm_s > _GROWN * plan.harm_s + worth_s
    is_due = slot == 0 and begins_s == math.inf and now_s >= plan.wait_until_s
    may_review = has_grown or (is_due and (not on_route or situation.harm_s > worth_s))
    if is_hovering(own, constants):  # Those that cooperate go round it.
        must_repair = must_repair and constants.may_climb and _meets_a_stranger(room.obstacles, situation.conflicts)
        return Need(False, must_repair, may_review, BOTH), begins_s
    duty = duty_between(own, room.reports[situation.threat], 0.0) if situation.threat >= 0 else THEIRS
    may_share = situation.may_share and constants.may_turn and now_s >= plan.listen_until_s
    return Need(may_share, must_repair, may_review, duty), begins_s


@inner_kernel
def _prepare(settings: Records, own: State, plan: Plan) -> None:
    """Fit the constants to this aircraft, and give it a route if its state has none."""
    constants = settings[FITTED]
    fit(settings, own)
    if not own.route_length:
        route_as_reported(own, own, constants.arrival_m)
        own.ignores_speed = not constants.may_pace
    measure(plan, own, constants)
    shorten_horizons(own, constants)


@kernel
def _scene_of(room: Scene, own: State, count: int, spreads: int, constants: Constants) -> Scene:
    obstacles = room.obstacles[:count]
    guards = room.guards[: set_guards(room.guards, obstacles, room.paths, room.sketches[CURRENT], own, constants)]
    return Scene(obstacles, guards, room.spreads[:spreads], *room[3:])


@inner_kernel
def _take_stock(
    plan: Plan, options: Options, own: State, situation: Situation, begins_s: float, constants: Constants
) -> None:
    """Bring the plan's memory up to date, and list the plan alone where the last search no longer explains it."""
    plan.rank, present, was_idle = situation.rank, present_of(plan, own), plan.is_idle
    plan.is_unsafe &= begins_s < math.inf or situation.chance > LIKELY / 2.0
    if situation.conflicts != plan.conflicts:
        plan.conflicts, plan.vain_searches = situation.conflicts, 0
    plan.is_idle = present == ROUTE and not situation.chance
    if was_idle and plan.is_idle:
        return
    if present == ROUTE or left_of(chosen_of(options), own.time_s, own.can_hover) != present:
        list_only(options, present, situation.chance, constants)


@inner_kernel
def _is_newly_unsafe(plan: Plan, options: Options, intrudes_soon: bool) -> bool:
    was_unsafe = plan.is_unsafe
    plan.is_unsafe |= intrudes_soon or options.chance[options.chosen] > LIKELY
    return plan.is_unsafe and not was_unsafe


@inner_kernel
def _prefetch_next(
    order: Integers, starts: Integers, watch: Watch, states: Records, plans: Records, orders: Records
) -> None:
    """Taken by place, aircraft are scattered over memory. Notes are found through tracks, so those go first."""
    if len(order) > 1:
        first, end = starts[order[1]], starts[order[1] + 1]
        prefetch(watch.heard, first, end)
        prefetch(watch.previous, first, end)
        index, first, end = order[0], starts[order[0]], starts[order[0] + 1]
        prefetch(states, index, index + 1)
        prefetch(plans, index, index + 1)
        prefetch(orders, index, index + 1)
        prefetch(watch.notes, first, end)
        previous = max(watch.previous[first], 0) if first < end else 0
        prefetch(watch.old_notes, previous, previous + end - first)


@kernel
def decide(
    states: Records,
    tracks: Tracks,
    plans: Records,
    options: Records,
    old_notes: Records,
    old_habits: Records,
    settings: Records,
    fences: Records,
    sides: Floats,
    limits: Records,
) -> tuple[Records, Records, Records, list[tuple[int, int]]]:
    """Update each aircraft's plan. Return the orders, a note on each track, and who has no safe option about whom."""
    room, points, constants = room_for(tracks.reports, fences, sides), room_for_points(), settings[FITTED]
    contacts, current = np.empty(len(tracks.reports), CONTACT), room.sketches[CURRENT]
    for index in range(len(contacts) if len(states) else 0):
        path, now_s = room.paths[index], states[0].time_s
        assess(contacts[index], path, tracks.reports[index], now_s, settings[GIVEN])
        enclose(room.tubes[index], path, now_s)
    orders, count = np.zeros(len(states), ORDER), len(tracks.previous)
    notes, habits, busy = np.empty(count + 1, NOTE), np.empty(count, HABITS), np.empty(len(contacts) + 1, np.int64)
    copy_record(notes, count, old_notes, len(old_notes) - 1)
    watch = Watch(contacts, tracks.report_index, tracks.previous, notes, habits, old_notes, old_habits, busy)

    unsafe = []
    order, scratch = by_place(states), np.empty(1, STATE)
    for place in range(len(order)):
        index = order[place]
        _prefetch_next(order[place + 1 :], tracks.starts, watch, states, plans, orders)
        copy_record(scratch, 0, states, index)
        own, plan, listed = scratch[0], plans[index], options[index]
        _prepare(settings, own, plan)
        resume(plan, current, own, constants)
        if is_hovering(own, constants):
            store(plan.manoeuvres, PRESENT, Manoeuvre(ON_COURSE, ON_PACE, present_of(plan, own).level))
        present, first, last = present_of(plan, own), tracks.starts[index], tracks.starts[index + 1]
        draw(current, own, present, constants)
        on_route = present == ROUTE
        kept_s = own.time_s - plan.changed_s if plan.has_changed else math.inf
        situation = survey(room, watch, first, last, own, on_route, kept_s, constants)
        need, begins_s = _need_of(room, own, plan, on_route, situation, constants)
        _take_stock(plan, listed, own, situation, begins_s, constants)
        if need.may_share or need.must_repair or need.may_review:
            obstacles = add_obstacles(room, situation.conflicts, watch, first, last, own, constants)
            scene = _scene_of(room, own, obstacles, situation.spreads, constants)
            intrudes = replan(listed, scene, own, plan, need, limits, constants)
            if _is_newly_unsafe(plan, listed, intrudes and begins_s - own.time_s < constants.commit_s):
                unsafe.append((own.address, contacts[situation.threat].address if situation.threat >= 0 else 0))
            present, plan.is_idle = present_of(plan, own), False
            draw(current, own, present, constants)
        plan.is_turning = present.course != ON_COURSE
        write_order(orders[index], current, own, present, points, constants)
    return orders, notes, habits, unsafe
