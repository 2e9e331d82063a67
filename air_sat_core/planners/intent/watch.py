"""Checks the plan against each neighbour, and tells whose move it is."""

import math
from typing import NamedTuple, Protocol

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Integers, Records, layout
from air_sat_core.geometry.plane import closest_approach, direction, length
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants, pace_of
from air_sat_core.planners.intent.contacts import Contact, outranks
from air_sat_core.planners.intent.futures import FORESIGHT_S, MAX_SPREADS, spread_out
from air_sat_core.planners.intent.grids import LEVEL_STEPS
from air_sat_core.planners.intent.habits import Habits, keeps_its_word, observe
from air_sat_core.planners.intent.paths import Path, closest_pass, first_within
from air_sat_core.planners.intent.right_of_way import OURS, THEIRS, duty_between
from air_sat_core.planners.intent.risk import risk_with
from air_sat_core.planners.intent.scene import CURRENT, Obstacle, Scene, usual_gap
from air_sat_core.planners.intent.tubes import enclose, stay_apart

_SHARE_AHEAD_S = 90.0
"""A conflict nearer than this leaves no time to find out whether the other takes its share."""
_NOTABLE_CHANCE = 0.05
_USUAL_RUN = 4.0
"""Times the steps that it takes to hear nearly everyone."""
_HELD_TRIPS = 1.5
"""Of the link's round trip: for the other to hear of our change, and for us to hear its answer, with one to spare."""
_DOUBT_RAD = math.radians(8.0)


class Note(Habits, Protocol):
    """What an aircraft remembers of one track."""

    conflict_steps: int
    """For how long their paths have been in conflict."""
    we_lead: bool
    """As it was settled when that began."""
    cooperates: bool
    gives_way: bool


NOTE = layout(Note)


class Situation(NamedTuple):
    obstacles: int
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


@kernel
def _do_we_lead(own: State, report: Report, is_above: bool, by_rule: bool) -> bool:
    """The lower rank does, unless the rules of the air say otherwise. The higher must be the surer, or both might."""
    if is_above:
        return not by_rule or duty_between(own, report, _DOUBT_RAD / 2.0) != THEIRS
    return by_rule and duty_between(own, report, _DOUBT_RAD) == OURS


@kernel
def _whose_move(
    obstacle: Obstacle,
    note: Note,
    own: State,
    report: Report,
    is_above: bool,
    both_direct: bool,
    ahead_s: float,
    kept_s: float,
    constants: Constants,
) -> tuple[bool, bool]:
    """Whether we must repair a conflict that begins so far ahead, and whether we may share it.

    `kept_s` is how long ago we last changed our plan.
    """
    note.conflict_steps += 1
    is_new = note.conflict_steps <= constants.listen_steps and ahead_s > _SHARE_AHEAD_S * constants.scale
    obstacle.shares = constants.share and is_new and both_direct and obstacle.cooperates
    known_s = (note.conflict_steps - constants.listen_steps) * constants.step_s
    # A change of level costs either of them little, so there the rules of the air always hold at first.
    by_rule = constants.may_climb and constants.right_of_way_s > 0.0 and both_direct
    if note.conflict_steps == 1:
        note.we_lead = _do_we_lead(own, report, is_above, by_rule)
    turn_s = constants.round_trip_s + constants.patience_s
    if by_rule:  # Each may have left it to the other, so the lower rank takes it back in time for the higher to hear.
        turn_s += -constants.patience_s - constants.step_s / 2.0 if is_above else constants.round_trip_s / 2.0
    has_had_its_turn = known_s > turn_s + SLACK_S
    # The higher rank gives up a lead that it has not used well before the lower takes it back.
    obstacle.we_lead = (note.we_lead or has_had_its_turn) if is_above else (note.we_lead and known_s <= 0.0)
    if has_had_its_turn or obstacle.shares or obstacle.we_lead:
        obstacle.committed_until_s = math.inf
    is_ours = obstacle.we_lead or has_had_its_turn or not obstacle.cooperates or ahead_s < constants.guard_s
    # Two that both keep changing their plans may step the same way each time, so the higher rank holds still, if
    # there is time for the other's answer.
    held_s = _HELD_TRIPS * constants.round_trip_s
    if obstacle.cooperates and not (is_above or obstacle.we_lead) and kept_s + SLACK_S < held_s < ahead_s:
        is_ours = False
    note.gives_way |= is_ours or obstacle.shares
    is_listening = obstacle.shares and note.conflict_steps < constants.listen_steps
    return is_ours and not is_listening, obstacle.shares and not is_listening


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
    room: Scene, count: int, contacts: Records, now_s: float, heard: Integers, notes: Records, constants: Constants
) -> tuple[float, float, int]:
    """Draw them. Return the greatest chance of a loss on our path, the harm in all, and the riskiest's pool index."""
    chance, harm, riskiest = 0.0, 0.0, -1
    for spread in room.spreads[:count]:
        note, index = notes[spread.track], heard[spread.track]
        contact = contacts[index]
        spread.now_s, spread.keep_m = now_s, _keep_of(contact, constants)
        known_until_s = -math.inf if contact.cooperates else contact.known_until_s
        spread_out(spread, room.reports[index], note, room.paths[index], known_until_s, constants)
        risk = risk_with(spread, room.sketches[CURRENT], math.inf, constants)
        note.gives_way |= risk.chance > _NOTABLE_CHANCE
        if risk.chance > chance:
            chance, riskiest = risk.chance, index
        harm += risk.harm
    return chance, harm, riskiest


@inner_kernel
def survey(
    room: Scene,
    contacts: Records,
    own: State,
    on_route: bool,
    kept_s: float,
    heard: Integers,
    notes: Records,
    constants: Constants,
) -> Situation:
    """Bring the note on each track in `heard` up to date, and fill `room.obstacles` and `room.spreads`."""
    now_s, ours, our_tube, gap = own.time_s, room.sketches[CURRENT], room.tubes[-1], usual_gap(constants)
    enclose(our_tube, ours, now_s)
    low_m, high_m = _reach_of(ours, own, constants)
    count, spreads, rank, soonest_s, threat, must_repair, may_share = 0, 0, 1, math.inf, -1, False, False
    for track, index in enumerate(heard):
        note, contact, report, theirs = notes[track], contacts[index], room.reports[index], room.paths[index]
        is_above = outranks(contact, own)
        rank, note.gives_way = rank + is_above, note.gives_way and not on_route
        is_level = contact.low_m < high_m and low_m < contact.high_m
        is_trusted = not (contact.has_intent and is_level) or keeps_its_word(
            note, contact.time_s, report, theirs, constants
        )
        note.cooperates = contact.cooperates and is_trusted
        if not is_trusted or contact.known_until_s < now_s + FORESIGHT_S * constants.scale:
            observe(note, report, constants)
            spreads = _keep_nearest(room.spreads, spreads, track, _remoteness_m(own, report, constants))
        if not is_level or contact.known_until_s < now_s:
            note.conflict_steps = 0
            continue
        obstacle, count = room.obstacles[count], count + 1
        obstacle.pool_index, obstacle.keep_m, obstacle.we_lead = index, _keep_of(contact, constants), False
        obstacle.known_until_s, obstacle.conflict_s = contact.known_until_s, math.inf
        obstacle.cooperates, obstacle.shares = note.cooperates, False
        obstacle.committed_until_s = now_s + constants.commit_s if note.cooperates and not is_above else math.inf
        miss_m, at_s = math.inf, now_s
        if not stay_apart(our_tube, room.tubes[index], constants.look_ahead_s, obstacle.keep_m):
            miss_m, at_s = closest_pass(
                ours, theirs, now_s, min(now_s + constants.look_ahead_s, contact.known_until_s), gap
            )
        # A run of lost reports does not undo a plan that was clear.
        excused_s = min(contact.age_s, _USUAL_RUN * (constants.listen_steps - 1) * constants.step_s) * note.cooperates
        if miss_m >= obstacle.keep_m - constants.ageing_m_s * excused_s:
            note.conflict_steps = 0
            continue
        begins_s = first_within(ours, theirs, now_s, at_s, gap, obstacle.keep_m, constants.scale)
        both_direct, ahead_s = on_route and contact.is_direct, begins_s - now_s
        repairs, shares = _whose_move(obstacle, note, own, report, is_above, both_direct, ahead_s, kept_s, constants)
        if obstacle.shares:  # Partners must all find the same manoeuvre, whatever reports each has missed.
            obstacle.keep_m -= constants.ageing_m_s * excused_s
        obstacle.conflict_s, must_repair, may_share = at_s, must_repair or repairs, may_share or shares
        if begins_s < soonest_s:
            soonest_s, threat = begins_s, index

    chance, harm, riskiest = _weigh_spreads(room, spreads, contacts, now_s, heard, notes, constants)
    threat, harm_s = riskiest if threat < 0 else threat, constants.loss_s * harm
    return Situation(count, spreads, rank, soonest_s, must_repair, may_share, threat, chance, harm_s)
