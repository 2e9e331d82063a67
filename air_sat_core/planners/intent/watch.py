"""Checks the plan against each neighbour."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.common.compiled import inlined_kernel, inner_kernel
from air_sat_core.common.memory import copy_record
from air_sat_core.common.records import Records
from air_sat_core.geometry.neighbours import at
from air_sat_core.geometry.plane import closest_approach, direction, length
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants, pace_of
from air_sat_core.planners.intent.contacts import Contact, outranks
from air_sat_core.planners.intent.futures import FORESIGHT_S, MAX_SPREADS, spread_out
from air_sat_core.planners.intent.grids import LEVEL_STEPS
from air_sat_core.planners.intent.habits import check_promise, keeps_its_word, observe
from air_sat_core.planners.intent.notes import Note, Watch
from air_sat_core.planners.intent.paths import Path, closest_pass, first_within
from air_sat_core.planners.intent.precedence import whose_move
from air_sat_core.planners.intent.risk import risk_with
from air_sat_core.planners.intent.scene import CURRENT, Obstacle, Scene, usual_gap
from air_sat_core.planners.intent.tubes import enclose, stay_apart

_NOTABLE_CHANCE = 0.05
_USUAL_RUN = 4.0
"""Times the steps that it takes to hear nearly everyone."""


class Situation(NamedTuple):
    conflicts: int
    spreads: int
    rank: int
    begins_s: float
    """When the first conflict begins. Infinite if there is none."""
    must_repair: bool
    may_share: bool
    threat: int
    """Its place in the pool, or else that of the riskiest spread, or else −1."""
    chance: float
    harm_s: float


@inner_kernel
def _remoteness_m(own: State, report: Report, constants: Constants) -> float:
    """How far it stays from us if both fly straight on. Infinite if it cannot come near within the foresight."""
    east_m, north_m, foresight_s = (
        report.east_m - own.east_m,
        report.north_m - own.north_m,
        FORESIGHT_S * constants.scale,
    )
    reach_m = (pace_of(own) + report.speed_m_s) * foresight_s + 2.0 * constants.separation_m
    above_m = max(abs(report.up_m - own.up_m) - abs(report.climb_m_s - own.climb_m_s) * foresight_s, 0.0)
    if length(east_m, north_m) > reach_m or above_m > 2 * LEVEL_STEPS * constants.level_step_m:
        return math.inf
    (our_east, our_north), (east, north) = direction(own.heading_rad), direction(report.heading_rad)
    east_m_s, north_m_s = (
        report.speed_m_s * east - own.speed_m_s * our_east,
        report.speed_m_s * north - own.speed_m_s * our_north,
    )
    miss_m = closest_approach(east_m, north_m, east_m_s, north_m_s, 0.0, foresight_s)[1]
    return length(miss_m, above_m * constants.separation_m / constants.vertical_m)


@inner_kernel
def _keep_nearest(spreads: Records, count: int, track: int, remoteness_m: float) -> int:
    """Return how many are kept."""
    slot = count
    if count == MAX_SPREADS:
        slot = 0
        for other in range(1, count):
            slot = other if spreads[other].remoteness_m > spreads[slot].remoteness_m else slot
    if remoteness_m == math.inf or (slot < count and remoteness_m >= spreads[slot].remoteness_m):
        return count
    spreads[slot].track, spreads[slot].remoteness_m = track, remoteness_m
    return max(count, slot + 1)


@inner_kernel
def _keep_of(contact: Contact, constants: Constants) -> float:
    return contact.keep_m + constants.ageing_m_s * contact.age_s + constants.error_m


@inner_kernel
def _reach_of(ours: Path, own: State, constants: Constants) -> tuple[float, float]:
    """Between what levels a neighbour may be in the way of some manoeuvre."""
    steps_m = LEVEL_STEPS * constants.level_step_m if constants.may_climb else 0.0
    clear_m = constants.level_step_m if constants.may_climb else constants.vertical_m * 1.1
    return min(ours.low_m, own.cruise_up_m - steps_m) - clear_m, max(ours.high_m, own.cruise_up_m + steps_m) + clear_m


@inner_kernel
def _weigh_spreads(
    room: Scene, count: int, now_s: float, watch: Watch, constants: Constants
) -> tuple[float, float, int]:
    """Draw them. Return the greatest chance of a loss on our path, the harm in all, and the riskiest's pool index."""
    chance, harm, riskiest = 0.0, 0.0, -1
    for spread in room.spreads[:count]:
        note, index = watch.notes[spread.track], watch.heard[spread.track]
        contact = watch.contacts[index]
        spread.now_s, spread.keep_m = now_s, _keep_of(contact, constants)
        known_until_s = -math.inf if contact.cooperates else contact.known_until_s
        spread_out(spread, room.reports[index], watch.habits[spread.track], room.paths[index], known_until_s, constants)
        risk = risk_with(spread, room.sketches[CURRENT], math.inf, constants)
        note.gives_way |= risk.chance > _NOTABLE_CHANCE
        if risk.chance > chance:
            chance, riskiest = risk.chance, index
        harm += risk.harm
    return chance, harm, riskiest


@inlined_kernel
def _is_level(contact: Contact, reach: tuple[float, float]) -> bool:
    return (contact.low_m < reach[1]) & (reach[0] < contact.high_m)


@inlined_kernel
def _describe(obstacle: Obstacle, index: int, contact: Contact, note: Note, own: State, constants: Constants) -> None:
    """As one that is not in conflict."""
    obstacle.pool_index, obstacle.keep_m, obstacle.we_lead = index, _keep_of(contact, constants), False
    obstacle.known_until_s, obstacle.conflict_s = contact.known_until_s, math.inf
    obstacle.cooperates, obstacle.shares = note.cooperates, False
    is_below = note.cooperates and not outranks(contact, own)
    obstacle.committed_until_s = own.time_s + constants.commit_s if is_below else math.inf


@inner_kernel
def _glance(
    room: Scene, watch: Watch, first: int, end: int, own: State, on_route: bool, constants: Constants
) -> tuple[int, int]:
    """Carry each note over, and list in `busy` the tracks for which that is not all. Return their number, and our rank.

    Most tracks get no more than this, so it has no branch to mispredict.
    """
    count, rank, our_tube, reach = np.uint64(0), 1, room.tubes[-1], _reach_of(room.sketches[CURRENT], own, constants)
    foresight_s, blank = own.time_s + FORESIGHT_S * constants.scale, len(watch.old_notes) - 1
    for track in range(np.uint64(first), np.uint64(end)):
        index = at(watch.heard, track)
        copy_record(watch.notes, track, watch.old_notes, watch.previous[track] if watch.previous[track] >= 0 else blank)
        note, contact = watch.notes[track], watch.contacts[index]
        rank += outranks(contact, own)
        note.gives_way, note.cooperates = note.gives_way & (not on_route), contact.cooperates
        is_clear = stay_apart(our_tube, room.tubes[index], constants.look_ahead_s, _keep_of(contact, constants))
        is_clear &= (contact.time_s < note.promised_s) & keeps_its_word(note)
        is_quiet = (note.conflict_steps == 0) & (not note.has_habits) & (contact.known_until_s >= foresight_s)
        watch.busy[count] = track
        count += np.uint64(not (is_quiet & (is_clear | (not _is_level(contact, reach)))))
    return int(np.int64(count)), rank


@inner_kernel
def survey(
    room: Scene, watch: Watch, first: int, end: int, own: State, on_route: bool, kept_s: float, constants: Constants
) -> Situation:
    """Bring the notes on these tracks up to date. Fill `room.spreads`, and `room.obstacles` with those in conflict."""
    now_s, ours, our_tube, gap = own.time_s, room.sketches[CURRENT], room.tubes[-1], usual_gap(constants)
    enclose(our_tube, ours, now_s)
    (busy, rank), reach = _glance(room, watch, first, end, own, on_route, constants), _reach_of(ours, own, constants)
    count, spreads, soonest_s, threat, must_repair, may_share = 0, 0, math.inf, -1, False, False
    for place in range(busy):
        track = watch.busy[place]
        index, note = watch.heard[track], watch.notes[track]
        contact, report, theirs = watch.contacts[index], room.reports[index], room.paths[index]
        is_level, is_trusted, keep_m = _is_level(contact, reach), True, _keep_of(contact, constants)
        if contact.has_intent and is_level:
            if contact.time_s >= note.promised_s:
                check_promise(note, report, theirs, constants)
            is_trusted = keeps_its_word(note)
        note.cooperates &= is_trusted
        if note.has_habits:
            copy_record(watch.habits, track, watch.old_habits, watch.previous[track])
        if not is_trusted or contact.known_until_s < now_s + FORESIGHT_S * constants.scale:
            observe(watch.habits[track], not note.has_habits, report, constants)
            note.has_habits = True
            spreads = _keep_nearest(room.spreads, spreads, track, _remoteness_m(own, report, constants))
        miss_m, at_s, last_s = math.inf, now_s, min(now_s + constants.look_ahead_s, contact.known_until_s)
        if is_level and now_s <= last_s and not stay_apart(our_tube, room.tubes[index], constants.look_ahead_s, keep_m):
            miss_m, at_s = closest_pass(ours, theirs, now_s, last_s, gap)
        # A run of lost reports does not undo a plan that was clear.
        excused_s = min(contact.age_s, _USUAL_RUN * (constants.listen_steps - 1) * constants.step_s) * note.cooperates
        if miss_m >= keep_m - constants.ageing_m_s * excused_s:
            note.conflict_steps = 0
            continue
        obstacle, count = room.obstacles[count], count + 1
        _describe(obstacle, index, contact, note, own, constants)
        begins_s = first_within(ours, theirs, now_s, at_s, gap, keep_m, constants.scale)
        is_above, both_direct, ahead_s = outranks(contact, own), on_route and contact.is_direct, begins_s - now_s
        repairs, shares = whose_move(obstacle, note, own, report, is_above, both_direct, ahead_s, kept_s, constants)
        if obstacle.shares:  # Partners must all find the same manoeuvre, whatever reports each has missed.
            obstacle.keep_m -= constants.ageing_m_s * excused_s
        obstacle.conflict_s, must_repair, may_share = at_s, must_repair or repairs, may_share or shares
        if begins_s < soonest_s:
            soonest_s, threat = begins_s, index

    chance, harm, riskiest = _weigh_spreads(room, spreads, now_s, watch, constants)
    threat, harm_s = riskiest if threat < 0 else threat, constants.loss_s * harm
    return Situation(count, spreads, rank, soonest_s, must_repair, may_share, threat, chance, harm_s)


@inner_kernel
def add_obstacles(room: Scene, count: int, watch: Watch, first: int, end: int, own: State, constants: Constants) -> int:
    """Those that are not in conflict, after the `count` that `survey` found. Return the number in all."""
    reach = _reach_of(room.sketches[CURRENT], own, constants)
    for track in range(first, end):
        index, note = watch.heard[track], watch.notes[track]
        contact = watch.contacts[index]
        if _is_level(contact, reach) and contact.known_until_s >= own.time_s and not note.conflict_steps:
            _describe(room.obstacles[count], index, contact, note, own, constants)
            count += 1
    return count
