"""Checks the plan against each neighbour, and tells whose move it is."""

import math
from typing import NamedTuple, Protocol

from air_sat_core.common.clock import SLACK_S
from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import layout
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.contacts import Contact
from air_sat_core.planners.intent.paths import Path, closest_pass, first_within
from air_sat_core.planners.intent.veto import Obstacle

_SHARE_AHEAD_S = 90.0
"""A conflict nearer than this leaves no time to find out whether the other takes its share."""


class Note(Protocol):
    """What an aircraft remembers of one track."""

    conflict_steps: int
    """For how long their paths have been in conflict."""
    cooperates: bool
    gives_way: bool


NOTE = layout(Note)


class Finding(NamedTuple):
    begins_s: float
    """When the conflict begins. Infinite if there is none."""
    must_repair: bool
    may_share: bool


@kernel
def watch(
    obstacle: Obstacle,
    note: Note,
    contact: Contact,
    is_apart: bool,
    ours: Path,
    theirs: Path,
    now_s: float,
    is_above: bool,
    we_fly_direct: bool,
    constants: Constants,
) -> Finding:
    """Fill in how this neighbour constrains us, and bring the note on it up to date."""
    obstacle.cooperates, obstacle.shares = contact.cooperates, False
    obstacle.committed_until_s = now_s + constants.commit_s if contact.cooperates and not is_above else math.inf
    miss_m, at_s = (math.inf, now_s) if is_apart else closest_pass(ours, theirs, now_s, now_s + constants.look_ahead_s)
    if miss_m >= obstacle.keep_m:
        note.conflict_steps = 0
        return Finding(math.inf, False, False)

    note.conflict_steps += 1
    begins_s = first_within(ours, theirs, now_s, at_s, obstacle.keep_m, constants.scale)
    is_new = note.conflict_steps <= constants.listen_steps and begins_s - now_s > _SHARE_AHEAD_S * constants.scale
    obstacle.shares = constants.share and is_new and we_fly_direct and contact.is_direct and contact.cooperates
    known_s = (note.conflict_steps - constants.listen_steps) * constants.step_s
    has_had_its_turn = known_s > constants.round_trip_s + constants.patience_s + SLACK_S
    if has_had_its_turn or obstacle.shares:
        obstacle.committed_until_s = math.inf
    is_ours = is_above or has_had_its_turn or not contact.cooperates or begins_s - now_s < constants.guard_s
    note.gives_way |= is_ours or obstacle.shares
    is_listening = obstacle.shares and note.conflict_steps < constants.listen_steps
    return Finding(begins_s, is_ours and not is_listening, obstacle.shares and not is_listening)
