"""Passing sides for an encounter in which the natural ones contradict each other."""

import numpy as np

from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.passes import closest
from air_sat_core.planners.yang.paths import REJOIN, START, Points, unit

_ASIDE = np.linspace(-1.0, 1.0, 41) * (1.0 + 4.0 * np.linspace(-1.0, 1.0, 41) ** 2)
"""In separations: up to 5, and closer together near the track."""
_SWEEPS = 2


def search_offsets(encounter: Encounter, separation_m: float) -> Points:
    """Each aircraft in turn takes the point of a grid that lacks the least separation, and then the nearest."""
    pieces, offsets_m = encounter.pieces, np.zeros(encounter.count, complex)
    grids_m = [_grid_m(encounter, who, separation_m) for who in range(encounter.count)]
    for who, grid_m in list(enumerate(grids_m)) * _SWEEPS:
        offsets_m[who] = 0.0
        sway = (pieces.sway * (pieces.aircraft == who)[:, None, :]).sum(axis=2)
        own = np.flatnonzero(sway.any(axis=1))
        ends_m = pieces.ends_with(offsets_m)[own] + sway[own] * grid_m[:, None, None]
        lack_m = np.maximum(np.minimum(pieces.most_m[own], separation_m) - abs(closest(ends_m)[1]), 0.0)
        offsets_m[who] = grid_m[(lack_m.sum(axis=1) + 1e-3 * abs(grid_m)).argmin()]
    return offsets_m


def _grid_m(encounter: Encounter, who: int, separation_m: float) -> Points:
    """Within its limits. The straight line is always one of them."""
    back_m, forth_m = encounter.limits.along_m[who]
    ahead = unit(encounter.paths.points_m[who, REJOIN] - encounter.paths.points_m[who, START])
    along_m = np.array([back_m, back_m / 2, 0.0, forth_m / 2, forth_m])
    grid_m = (along_m[:, None] + 1j * separation_m * _ASIDE).ravel() * ahead
    is_allowed = abs(grid_m[:, None] - encounter.discs.centres_m[who]) <= encounter.discs.radii_m[who]
    return np.append(grid_m[is_allowed.all(axis=1)], 0.0)
