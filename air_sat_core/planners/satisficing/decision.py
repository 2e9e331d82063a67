"""One step of every aircraft's decision, each from its own tracks alone (section III)."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Flags, Floats, Integers, Records, layout
from air_sat_core.geometry.neighbours import at
from air_sat_core.geometry.plane import wrap
from air_sat_core.model.state import Report, State
from air_sat_core.planners.papers import STEP_S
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


class Choice(Protocol):
    selectability: PerOption
    rejectability: PerOption
    option_heading_rad: PerOption
    negotiation_index: float
    """As set, or lower where that left no option."""
    chosen: int


CHOICE = layout(Choice)


class Notes(NamedTuple):
    """What the aircraft remember of their tracks."""

    agents: Records
    """One for each report, and last the aircraft that decided last."""
    agent_index: Integers
    defiance_s: Floats
    """One for each track, and last a 0 for those that are new in the next step, whose `previous` is −1."""
    is_parent: Flags


def blank_notes(tracks: Tracks) -> Notes:
    count = len(tracks.report_index)
    agents = np.empty(len(tracks.reports) + 1, AGENT)
    return Notes(agents, tracks.report_index, np.zeros(count + 1), np.zeros(count, np.bool_))


@inner_kernel
def choose(choice: Choice, off_course_rad: Floats, negotiation_index: float) -> None:
    """Take the satisficing option with the most selectability less rejectability (section III-C)."""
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
def _glance(
    concerns: Integers, index: int, tracks: Tracks, agents: Records, old: Notes, constants: Constants, full: bool
) -> int:
    """List in `concerns` the few of an aircraft's tracks that need thought, and return their number."""
    own, count = agents[-1], np.uint64(0)
    for track in range(np.uint64(tracks.starts[index]), np.uint64(tracks.starts[index + 1])):
        other = agents[at(tracks.report_index, track)]
        matters = may_conflict(own, other, constants) | (old.defiance_s[tracks.previous[track]] > 0.0)
        concerns[count] = track  # Written always, and kept or not: no branch to mispredict.
        count += np.uint64(matters | (full and outranks(other, own)))
    return int(np.int64(count))


@inner_kernel
def _defiance(old: Notes, previous: int, other: Agent, must_give_way: bool, constants: Constants) -> float:
    if previous < 0:
        return 0.0
    heard_s = other.reported_s - old.agents[old.agent_index[previous]].reported_s
    return defiance(old.defiance_s[previous], heard_s, other, must_give_way, constants)


@kernel
def _is_as_reported(own: State, report: Report, constants: Constants) -> bool:
    """Whether an aircraft would describe itself just as the others describe this report."""
    is_exact = report.time_s == own.time_s and report.east_m == own.east_m and report.north_m == own.north_m
    return report.address == own.address and is_exact and own.max_turn_rate_rad_s >= constants.sharp_rad / STEP_S


@kernel
def decide(
    states: Records, tracks: Tracks, orders: Records, old: Notes, notes: Notes, settings: Records, full: bool
) -> tuple[Records, list[tuple[int, int]]]:
    """Fill in `orders` and the blank `notes`. Return each one's `Choice`, and who just found whom noncompliant."""
    constants, count, agents = settings[0], len(tracks.reports), notes.agents
    for index in range(count if len(states) else 0):
        describe(agents[index], tracks.reports[index], states[0].time_s, math.inf, constants)
    own, view = agents[count], _make_view(count + 1)
    choices, concerns, found = np.zeros(len(states), CHOICE), np.empty(count + 1, np.int64), []

    for index in range(len(states)):
        state, choice, nodes = states[index], choices[index], 0
        if index < count and _is_as_reported(state, tracks.reports[index], constants):
            agents[count] = agents[index]
        else:
            describe(own, state, state.time_s, state.max_turn_rate_rad_s, constants)
        for concern in range(_glance(concerns, index, tracks, agents, old, constants, full)):
            track = concerns[concern]
            agent_index, previous = tracks.report_index[track], tracks.previous[track]
            other = agents[agent_index]
            is_near, is_above = may_conflict(own, other, constants), outranks(other, own)
            must_give_way = is_near and not is_above and conflicts_as_flown(other, own, constants)
            notes.defiance_s[track] = _defiance(old, previous, other, must_give_way, constants)
            noncompliant = notes.defiance_s[track] >= constants.defiance_s
            if noncompliant and old.defiance_s[previous] < constants.defiance_s:
                found.append((own.address, other.address))
            is_above |= noncompliant
            pairs = conflicts(own, other, constants) if is_near & is_above else 0
            if pairs:
                notes.is_parent[track] = True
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
    return choices, found


@kernel
def rank_of(notes: Notes, noncompliant: Flags) -> int:
    """Of a fleet of one: 1 if it ranks above everyone that it hears."""
    rank = 1
    for track, agent_index in enumerate(notes.agent_index):
        rank += noncompliant[track] or outranks(notes.agents[agent_index], notes.agents[-1])
    return rank
