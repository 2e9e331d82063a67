"""Whose move it is in a conflict."""

import math

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import kernel
from air_sat_core.model.state import Report, State
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.notes import Note
from air_sat_core.planners.intent.right_of_way import OURS, THEIRS, duty_between
from air_sat_core.planners.intent.scene import Obstacle

_SHARE_AHEAD_S = 90.0
"""A conflict nearer than this leaves no time to find out whether the other takes its share."""
_HELD_TRIPS = 1.5
"""Of the link's round trip: for the other to hear of our change, and for us to hear its answer, with one to spare."""
_DOUBT_RAD = math.radians(8.0)


@kernel
def _do_we_lead(own: State, report: Report, is_above: bool, by_rule: bool) -> bool:
    """The lower rank does, unless the rules of the air say otherwise. The higher must be the surer, or both might."""
    if is_above:
        return not by_rule or duty_between(own, report, _DOUBT_RAD / 2.0) != THEIRS
    return by_rule and duty_between(own, report, _DOUBT_RAD) == OURS


@kernel
def whose_move(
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
