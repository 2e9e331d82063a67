"""Resolves one cluster: routes its aircraft one after another, in as many orders as it takes."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from air_sat_core.common.records import Flags, Integers
from air_sat_core.common.units import NMI
from air_sat_core.planners.krozel.clusters import Window
from air_sat_core.planners.krozel.router import Router
from air_sat_core.planners.krozel.routing import way_of
from air_sat_core.planners.krozel.settings import CentralizedSettings

_TIE_M = 50.0
_MAX_ENUMERATED = 8
"""More aircraft than this have more permutations than `max_permutations` can be."""


class Outcome(NamedTuple):
    """Aircraft are given by their index in the window."""

    routes: dict[int, Any]
    """The new ones."""
    unresolved: list[int]
    """The paper's bad aircraft, which keep their routes and their conflicts."""
    added_m: float
    """To the length of all routes."""

    def beats(self, other: "Outcome") -> bool:
        return (len(self.unresolved), self.added_m + _TIE_M) < (len(other.unresolved), other.added_m)


def permutations(members: Sequence[int], limit: int, seed: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every order if there are at most `limit`, and otherwise `limit` different random ones."""
    if len(members) <= _MAX_ENUMERATED and math.factorial(len(members)) <= limit:
        yield from itertools.permutations(members)
        return
    random, tried = np.random.default_rng(seed), set[tuple[int, ...]]()
    while len(tried) < limit:
        if (order := tuple(random.permutation(members).tolist())) not in tried:
            tried.add(order)
            yield order


def resolve(window: Window, cluster: Integers, fixed: Flags, settings: CentralizedSettings, seed: int) -> Outcome:
    """The outcome of the first order that routes everyone, or else of the one that leaves the fewest unresolved.

    A pair tries both its orders and takes the shorter. `fixed` marks those that cannot be moved, which come first.
    """
    box = window.bounding_box(cluster).enlarged(settings.box_margin_nmi * NMI)
    constraints = window.constraint_aircraft(cluster, box.enlarged(window.constants["aim_m"]))
    router = Router(box, settings, window.constants)
    first, movable = cluster[fixed[cluster]].tolist(), cluster[~fixed[cluster]].tolist()
    state = window.states[cluster[0]]
    best, is_pair = None, len(movable) == 2
    for order in permutations(movable, settings.max_permutations, (seed, int(state["time_s"]), int(state["address"]))):
        too_many = max(len(best.unresolved), 1) if best else math.inf
        outcome = _route_in_order(window, router, constraints, first, order, too_many)
        if outcome and (not best or outcome.beats(best)):
            best = outcome
        if router.is_spent or (best and not best.unresolved and not is_pair):
            break
    assert best is not None, "the first order has nothing to beat"
    return best


def _route_in_order(
    window: Window, router: Router, constraints: Integers, first: list[int], order: Sequence[int], too_many: float
) -> Outcome | None:
    """None as soon as `too_many` aircraft are unresolved."""
    pipes = window.pipes.take(np.array([*constraints, *first, *order], np.int64))
    within_window_s = np.full(len(pipes), window.constants["look_ahead_s"])
    # Otherwise the shortest route would only put its conflict off until just after the window.
    for_good_s = np.where(np.arange(len(pipes)) < len(constraints), within_window_s, math.inf)
    routes, unresolved, added_m = {}, [], 0.0
    for place, index in enumerate(order, start=len(pipes) - len(order)):
        own, laid, alarm_m = window.states[index], pipes[:place], window.constants["alarm_m"]
        if place == len(constraints) or router.is_clear(own, window.routes[index], laid, within_window_s, alarm_m):
            continue
        attempts = (router.find(own, laid, horizons_s) for horizons_s in (for_good_s, within_window_s))
        route = next((route for route in attempts if route is not None), None)
        if route is None:
            unresolved.append(index)
            if len(unresolved) >= too_many:
                return None
        else:
            routes[index], pipes[place] = route, router.pipe_of(own, route)
            added_m += way_of(pipes[place], own) - way_of(window.pipes[index], own)
    return Outcome(routes, unresolved, added_m)
