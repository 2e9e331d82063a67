"""One step of every aircraft's decision, each from its own tracks alone (section III)."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.compiled import kernel
from air_sat_core.geometry import wrap
from air_sat_core.planners.satisficing.agents import AGENT, OPTIONS, Agent, PerOption, describe, outranks, turn_of
from air_sat_core.planners.satisficing.compliance import defiance
from air_sat_core.planners.satisficing.conflicts import add_risk, conflicts
from air_sat_core.planners.satisficing.selectability import (
    View,
    full_selectability,
    normalise,
    simplified_selectability,
)
from air_sat_core.planners.satisficing.sets import TOLERANCE
from air_sat_core.planners.satisficing.settings import Constants
from air_sat_core.planners.tracking import Tracks
from air_sat_core.records import Floats, Records, layout


class Choice(Protocol):
    selectability: PerOption
    rejectability: PerOption
    option_heading_rad: PerOption
    negotiation_index: float
    """As set, or lower where that left no option."""
    chosen: int
    rank: int


class Note(Protocol):
    """What an aircraft remembers of one track."""

    reported_s: float
    defiance_s: float
    is_parent: bool


CHOICE = layout(Choice)
NOTE = layout(Note)


@kernel
def choose(choice: Choice, off_course_rad: Floats, negotiation_index: float) -> None:
    """Take the satisficing option with the most selectability over rejectability (section III-C)."""
    most_index = 0.0
    for option in range(OPTIONS):
        benefit, cost = choice.selectability[option], choice.rejectability[option]
        most_index = max(most_index, benefit / cost if cost > 0.0 else math.inf)
    choice.negotiation_index = min(negotiation_index, most_index)
    best = -math.inf
    for option in range(OPTIONS):
        benefit, cost = choice.selectability[option], choice.rejectability[option]
        if benefit < choice.negotiation_index * cost - TOLERANCE or benefit - cost < best - TOLERANCE:
            continue
        if benefit - cost > best + TOLERANCE or off_course_rad[option] < off_course_rad[choice.chosen] - 1e-9:
            choice.chosen, best = option, benefit - cost


@kernel
def _insert_by_rank(view: View, nodes: int, agents: Records, index: int, noncompliant: bool, pairs: int) -> None:
    place = nodes
    while place > 0:
        above = place - 1
        if view.noncompliant[above] != noncompliant:
            if not noncompliant:
                break
        elif outranks(agents[view.agent_index[above]], agents[index]):
            break
        view.agent_index[place], view.pairs[place] = view.agent_index[above], view.pairs[above]
        view.noncompliant[place] = view.noncompliant[above]
        place = above
    view.agent_index[place], view.noncompliant[place], view.pairs[place] = index, noncompliant, pairs


@kernel
def _make_view(size: int) -> View:
    return View(
        np.empty(size, np.int64),
        np.empty(size, np.bool_),
        np.empty(size, np.int64),
        np.empty(size, np.bool_),
        np.empty((size, OPTIONS)),
        np.zeros((OPTIONS, OPTIONS)),
    )


@kernel
def _observe(note: Note, old: Note, reported_s: float, own: Agent, other: Agent, constants: Constants) -> bool:
    """Bring a note up to date, and tell whether the neighbour has just been found noncompliant."""
    note.defiance_s = defiance(old.defiance_s, reported_s - old.reported_s, own, other, constants)
    return old.defiance_s < constants.defiance_s <= note.defiance_s


@kernel
def decide(
    states: Records, tracks: Tracks, old_notes: Records, settings: Records, full: bool
) -> tuple[Records, Records, list[tuple[int, int]]]:
    """Each aircraft's `Choice`, a `Note` on each track, and who has just found whom noncompliant."""
    constants, count = settings[0], len(tracks.reports)
    agents = np.empty(count + 1, AGENT)
    for index in range(count if len(states) else 0):
        describe(agents[index], tracks.reports[index], states[0].time_s, math.inf, constants)
    own, view = agents[count], _make_view(count + 1)
    choices, notes = np.zeros(len(states), CHOICE), np.zeros(len(tracks.previous), NOTE)
    found = []

    for index in range(len(states)):
        state, choice = states[index], choices[index]
        describe(own, state, state.time_s, state.max_turn_rate_rad_s, constants)
        nodes, choice.rank = 0, 1
        for track in range(tracks.starts[index], tracks.starts[index + 1]):
            agent_index, previous, note = tracks.report_index[track], tracks.previous[track], notes[track]
            other, note.reported_s = agents[agent_index], tracks.reports[agent_index].time_s
            if previous >= 0 and _observe(note, old_notes[previous], note.reported_s, own, other, constants):
                found.append((own.address, other.address))
            noncompliant = note.defiance_s >= constants.defiance_s
            if noncompliant or outranks(other, own):
                choice.rank += 1
                pairs = conflicts(own, other, constants)
                if pairs:
                    note.is_parent = True
                    add_risk(choice.rejectability, own, other, pairs, constants)
                if pairs or full:
                    _insert_by_rank(view, nodes, agents, agent_index, noncompliant, pairs)
                    nodes += 1

        normalise(choice.rejectability)
        if full:
            full_selectability(choice.selectability, own, view, nodes, agents, constants)
        else:
            simplified_selectability(choice.selectability, own, view, nodes, agents, constants)
        choose(choice, own.off_course_rad, constants.negotiation_index)
        for option in range(OPTIONS):
            choice.option_heading_rad[option] = wrap(own.heading_rad + turn_of(option, constants))
    return choices, notes, found
