"""One step of every aircraft's decision, each from its own tracks alone (section III)."""

import math
from typing import Protocol

import numpy as np

from air_sat_core.compiled import inner_kernel, kernel
from air_sat_core.geometry import wrap
from air_sat_core.planners.satisficing.agents import AGENT, OPTIONS, Agent, PerOption, describe, outranks, turn_of
from air_sat_core.planners.satisficing.compliance import defiance
from air_sat_core.planners.satisficing.conflicts import add_risk, conflicts, conflicts_as_flown, may_conflict
from air_sat_core.planners.satisficing.selectability import (
    View,
    full_selectability,
    normalise,
    simplified_selectability,
)
from air_sat_core.planners.satisficing.sets import TOLERANCE
from air_sat_core.planners.satisficing.settings import Constants
from air_sat_core.planners.tracking import Tracks
from air_sat_core.records import Floats, Integers, Records, layout
from air_sat_core.state import Report, State
from air_sat_core.units import STEP_S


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
    is_near: bool
    is_above: bool
    is_parent: bool


CHOICE = layout(Choice)
NOTE = layout(Note)


@inner_kernel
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


@inner_kernel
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


@inner_kernel
def _glance(notes: Records, agent_indices: Integers, own: Agent, agents: Records, constants: Constants) -> None:
    """The cheap tests, for all of an aircraft's tracks first: with no branch between them, their reads overlap."""
    for track in range(len(notes)):
        note, other = notes[track], agents[agent_indices[track]]
        note.reported_s, note.is_above = other.reported_s, outranks(other, own)
        note.is_near = may_conflict(own, other, constants)


@kernel
def _observe(note: Note, old: Note, other: Agent, must_give_way: bool, constants: Constants) -> bool:
    """Bring a note up to date, and tell whether the neighbour has just been found noncompliant."""
    note.defiance_s = defiance(old.defiance_s, other.reported_s - old.reported_s, other, must_give_way, constants)
    return old.defiance_s < constants.defiance_s <= note.defiance_s


@kernel
def _is_as_reported(own: State, report: Report, constants: Constants) -> bool:
    """Whether an aircraft would describe itself just as the others describe this report."""
    is_exact = report.time_s == own.time_s and report.east_m == own.east_m and report.north_m == own.north_m
    return report.address == own.address and is_exact and own.max_turn_rate_rad_s >= constants.sharp_rad / STEP_S


@kernel
def decide(
    states: Records, tracks: Tracks, orders: Records, old_notes: Records, settings: Records, full: bool
) -> tuple[Records, Records, list[tuple[int, int]]]:
    """Fill in `orders`. Return each one's `Choice`, a `Note` on each track, and who just found whom noncompliant."""
    constants, count = settings[0], len(tracks.reports)
    agents = np.empty(count + 1, AGENT)
    for index in range(count if len(states) else 0):
        describe(agents[index], tracks.reports[index], states[0].time_s, math.inf, constants)
    own, view = agents[count], _make_view(count + 1)
    choices, notes = np.zeros(len(states), CHOICE), np.zeros(len(tracks.previous), NOTE)
    found = []

    for index in range(len(states)):
        state, choice = states[index], choices[index]
        if index < count and _is_as_reported(state, tracks.reports[index], constants):
            agents[count] = agents[index]
        else:
            describe(own, state, state.time_s, state.max_turn_rate_rad_s, constants)
        nodes, choice.rank, first, last = 0, 1, tracks.starts[index], tracks.starts[index + 1]
        _glance(notes[first:last], tracks.report_index[first:last], own, agents, constants)
        for track in range(first, last):
            agent_index, previous, note = tracks.report_index[track], tracks.previous[track], notes[track]
            other = agents[agent_index]
            must_give_way = note.is_near and not note.is_above and conflicts_as_flown(other, own, constants)
            if previous >= 0 and _observe(note, old_notes[previous], other, must_give_way, constants):
                found.append((own.address, other.address))
            noncompliant = note.defiance_s >= constants.defiance_s
            is_above = note.is_above | noncompliant
            choice.rank += is_above
            pairs = conflicts(own, other, constants) if note.is_near & is_above else 0
            if pairs:
                note.is_parent = True
                add_risk(choice.rejectability, own, other, pairs, constants)
            if pairs or (full & is_above):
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
        orders[index].heading_rad = choice.option_heading_rad[choice.chosen]
    return choices, notes, found
