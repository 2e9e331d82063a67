"""How well each option leaves room for what the parents prefer (sections III-B and III-D).

Each column of a weight matrix sums to 1, so the normaliser of eq. 11 is the number of parents, whatever they
choose. The sum of eq. 12 over all their joint choices then splits into one term per parent:
ρ(u) = Σ_k Σ_j W_k(u, j) p_k(j) / |P|. That is exact, and linear in the parents. Eq. 18 splits in the same way.
"""

from typing import NamedTuple

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Flags, Floats, Integers, Records
from air_sat_core.planners.satisficing.agents import OPTIONS, Agent
from air_sat_core.planners.satisficing.conflicts import conflicts, is_clear, may_conflict
from air_sat_core.planners.satisficing.settings import Constants


class View(NamedTuple):
    """Room for one aircraft's influence graph. A node is an aircraft that outranks it, highest first."""

    agent_index: Integers
    noncompliant: Flags
    pairs: Integers
    """Each node's conflicts with the viewer. It is a parent if it has any."""
    influences: Flags
    """Whether a path of edges leads from the node to the viewer."""
    estimate: Floats
    """p̂: each node's selectability, as far as the viewer can tell."""
    weights: Floats
    """One matrix, indexed by our option and then the parent's."""


@inner_kernel
def normalise(mass: Floats) -> None:
    """Scale to a sum of 1. All zeros become uniform."""
    total = 0.0
    for option in range(OPTIONS):
        total += mass[option]
    for option in range(OPTIONS):
        mass[option] = mass[option] / total if total > 0.0 else 1.0 / OPTIONS


@inner_kernel
def _add_weights(weights: Floats, pairs: int) -> None:
    """Eq. 8 and 15."""
    for option in range(OPTIONS):
        for other_option in range(OPTIONS):
            weights[option, other_option] += is_clear(pairs, option, other_option)


@inner_kernel
def _add_influence(room: Floats, weights: Floats, parent_mass: Floats) -> None:
    """Add Σ_j W(u, j) p(j) with the columns of W normalised (eq. 10 and 16), and clear W for its next use."""
    for other_option in range(OPTIONS):
        column = 0.0
        for option in range(OPTIONS):
            column += weights[option, other_option]
        for option in range(OPTIONS):
            share = weights[option, other_option] / column if column > 0.0 else 1.0 / OPTIONS
            room[option] += share * parent_mass[other_option]
            weights[option, other_option] = 0.0


@inner_kernel
def _blend(room: Floats, agent: Agent, has_parents: bool, constants: Constants) -> None:
    """Turn the summed influences into p_S (eq. 14)."""
    normalise(room)
    own_weight = constants.own_weight if has_parents else 1.0
    for option in range(OPTIONS):
        room[option] = own_weight * agent.preference[option] + (1.0 - own_weight) * room[option]


@kernel
def _estimate_ancestors(view: View, nodes: int, agents: Records, constants: Constants) -> None:
    """p̂ of every node that influences the viewer, from the aircraft that the viewer can see."""
    edges = []
    for node in range(nodes):
        view.influences[node] = view.pairs[node] != 0
    for node in range(nodes - 1, -1, -1):
        if view.influences[node] and not view.noncompliant[node]:  # Nobody influences one that never yields.
            for parent in range(node):
                one, other = agents[view.agent_index[node]], agents[view.agent_index[parent]]
                pairs = conflicts(one, other, constants) if may_conflict(one, other, constants) else 0
                if pairs:
                    view.influences[parent] = True
                    edges.append((node, parent, pairs))
    for node in range(nodes):
        if view.influences[node]:
            room, has_parents = view.estimate[node], False
            room[:] = 0.0
            while edges and edges[-1][0] == node:
                _, parent, pairs = edges.pop()
                _add_weights(view.weights, pairs)
                _add_influence(room, view.weights, view.estimate[parent])
                has_parents = True
            _blend(room, agents[view.agent_index[node]], has_parents, constants)


@kernel
def full_selectability(room: Floats, own: Agent, view: View, nodes: int, agents: Records, constants: Constants) -> None:
    """Eq. 8 to 14, into `room`, which starts as zeros."""
    _estimate_ancestors(view, nodes, agents, constants)
    has_parents = False
    for node in range(nodes):
        if view.pairs[node]:
            _add_weights(view.weights, view.pairs[node])
            _add_influence(room, view.weights, view.estimate[node])
            has_parents = True
    _blend(room, own, has_parents, constants)


@inner_kernel
def simplified_selectability(
    room: Floats, own: Agent, view: View, nodes: int, agents: Records, constants: Constants
) -> None:
    """Eq. 15 to 18: parents that prefer the same option act as one, weighted by their number."""
    has_parents, group_mass = False, view.estimate[0]
    for group in range(OPTIONS if nodes else 0):
        group_mass[:] = 0.0
        members = 0
        for node in range(nodes):
            parent = agents[view.agent_index[node]]
            if view.pairs[node] and parent.preferred == group:
                _add_weights(view.weights, view.pairs[node])
                for option in range(OPTIONS):
                    group_mass[option] += parent.preference[option]  # W_g times the members' mean σ.
                members += 1
        if members:
            _add_influence(room, view.weights, group_mass)
            has_parents = True
    _blend(room, own, has_parents, constants)
