"""What one aircraft plans among."""

from typing import NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inlined_kernel, inner_kernel, kernel
from air_sat_core.common.records import Floats, Records, layout
from air_sat_core.model.state import STATE
from air_sat_core.planners.intent.constants import Constants
from air_sat_core.planners.intent.futures import MAX_SPREADS, SPREAD
from air_sat_core.planners.intent.guards import GUARD, GUARDS_A_NEIGHBOUR
from air_sat_core.planners.intent.paths import PATH, Gap
from air_sat_core.planners.intent.tubes import TUBE

CURRENT, TRIAL, MIRRORED, OUTLINE = range(4)
_SLACK, _DRIFT = 0.04, 0.5
"""Of the vertical minimum. Twice the first is still less than flight levels have to spare."""


class Obstacle(Protocol):
    """A neighbour whose path is known, and which is at a level that we may fly at."""

    pool_index: int
    keep_m: float
    known_until_s: float
    committed_until_s: float
    """After this its path is only a preference: it ranks below us, and has time to make room."""
    conflict_s: float
    """When our present path passes it too closely. Infinite if it does not."""
    we_lead: bool
    """In that conflict we move first, and may pick the vertical sense."""
    cooperates: bool
    shares: bool
    """It is expected to make the same manoeuvre as we do, relative to its own route."""


OBSTACLE = layout(Obstacle)


class Scene(NamedTuple):
    """Only the reports and paths that `obstacles` and `spreads` point to are this aircraft's to read."""

    obstacles: Records
    guards: Records
    spreads: Records
    reports: Records
    paths: Records
    tubes: Records
    """Round each of the paths, and last round whichever of ours is being checked."""
    sketches: Records
    """Room to draw the `CURRENT`, `TRIAL` and `MIRRORED` paths, and any `OUTLINE` of straight legs."""
    partner: Records
    """Room for the state from which the `MIRRORED` one is drawn."""
    fences: Records
    sides: Floats
    fence_margins_m: Floats


@kernel
def room_for(reports: Records, fences: Records, sides: Floats) -> Scene:
    """With room for every report in each of its lists."""
    count = len(reports)
    return Scene(
        np.empty(count, OBSTACLE),
        np.empty(count * GUARDS_A_NEIGHBOUR, GUARD),
        np.empty(MAX_SPREADS, SPREAD),
        reports,
        np.empty(count, PATH),
        np.empty(count + 1, TUBE),
        np.empty(4, PATH),
        np.zeros(1, STATE),
        fences,
        sides,
        np.empty(len(fences)),
    )


@inlined_kernel
def _drift_m(constants: Constants) -> float:
    """A route climbs by distance, so every turn moves a level too. One that only turns cannot make up for that."""
    return 0.0 if constants.may_climb else _DRIFT * constants.vertical_m


@inlined_kernel
def usual_gap(constants: Constants) -> Gap:
    return Gap(constants.vertical_m, constants.lag_s, _SLACK * constants.vertical_m, _drift_m(constants))


@inlined_kernel
def gap_for_new_plans(changes_level: bool, constants: Constants) -> Gap:
    """With a reserve, so that a plan lasts."""
    vertical_m = constants.vertical_m + (constants.altimetry_m if changes_level else 0.0)
    return Gap(vertical_m, 2.0 * constants.lag_s, 2.0 * _SLACK * constants.vertical_m, 1.5 * _drift_m(constants))


@inner_kernel
def bring_forward(obstacles: Records, index: int, to_index: int) -> None:
    """What rules out one option is likely to rule out the next, so it is tried first."""
    one, first = obstacles[index], obstacles[to_index]
    one.pool_index, first.pool_index = first.pool_index, one.pool_index
    one.keep_m, first.keep_m = first.keep_m, one.keep_m
    one.known_until_s, first.known_until_s = first.known_until_s, one.known_until_s
    one.committed_until_s, first.committed_until_s = first.committed_until_s, one.committed_until_s
    one.conflict_s, first.conflict_s = first.conflict_s, one.conflict_s
    one.we_lead, first.we_lead = first.we_lead, one.we_lead
    one.cooperates, first.cooperates = first.cooperates, one.cooperates
    one.shares, first.shares = first.shares, one.shares
