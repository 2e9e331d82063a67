"""The joint manoeuvre of least energy that keeps one separation (eq. 1 to 4)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.passes import closest
from air_sat_core.planners.yang.paths import Paths, Points, dot
from air_sat_core.planners.yang.program import HalfPlanes, solve
from air_sat_core.planners.yang.sides import normals

_ALLOWANCE = 1.0 + 1e-5
"""The solver is asked for this much more separation, to cover its tolerance."""
_RIGID = 1e-6
_MAX_ROUNDS = 6
_SETTLED = 0.05
"""The rounds end when no turning point moves by more than this share of the separation."""


class Candidate(NamedTuple):
    """A joint manoeuvre."""

    separation_m: float
    offsets_m: Points
    """Of each turning point c from the straight line's c̄."""
    paths: Paths
    shortfall_m: float
    """0 if it keeps the separation at all times. Otherwise the sum of what its pieces lack."""

    @property
    def cost_m2(self) -> float:
        """Eq. 5."""
        return float(dot(self.offsets_m, self.offsets_m).sum())


def resolve(
    encounter: Encounter, separation_m: float, start_m: Points | None = None, *, roundabout: bool = False
) -> Candidate:
    """With the passing sides of the straight paths, or of those with the offsets `start_m`.

    A piece is constrained once it is in conflict. Each round draws the tangents afresh from the last solution,
    and ends with an exact check of every piece.
    """
    pieces = encounter.pieces
    wanted_m, freedom = np.minimum(pieces.most_m, separation_m), abs(pieces.sway).sum(axis=2)
    offsets_m = np.zeros(encounter.count, complex) if start_m is None else start_m
    ends_m = pieces.ends_with(offsets_m)
    miss_m = abs(closest(ends_m)[1])
    is_held = miss_m < wanted_m * (1.0 if start_m is None else 1.25)
    for round_ in range(_MAX_ROUNDS):
        aim_m = np.maximum(wanted_m[is_held], 1.0) * _ALLOWANCE
        outward = normals(ends_m[is_held], freedom[is_held], aim_m, roundabout=roundabout and round_ < 2)
        row, end = np.nonzero(freedom[is_held] > _RIGID)
        piece = np.flatnonzero(is_held)[row]
        least_m = aim_m[row] - dot(outward[row], pieces.ends_m[piece, end])
        planes = HalfPlanes(pieces.aircraft[piece], pieces.sway[piece, end] * outward[row, None], least_m)
        if (solved_m := solve(planes, encounter.along_track, encounter.discs, separation_m)) is None:
            break
        moved_m, offsets_m = abs(solved_m - offsets_m).max(), solved_m
        ends_m = pieces.ends_with(offsets_m)
        miss_m = abs(closest(ends_m)[1])
        is_new = (miss_m < wanted_m) & ~is_held
        is_held |= is_new
        if moved_m < _SETTLED * separation_m and not is_new.any():
            break
    shortfall_m = float(np.maximum(wanted_m - miss_m, 0.0).sum())
    return Candidate(separation_m, offsets_m, encounter.paths.moved(offsets_m), shortfall_m)


def continued(encounter: Encounter, known: Candidate, separations_m: Iterable[float]) -> list[Candidate]:
    """Each from the one before it, so that they share their passing sides, for as long as they are feasible."""
    candidates = []
    for separation_m in separations_m:
        if (known := resolve(encounter, separation_m, known.offsets_m)).shortfall_m:
            break
        candidates.append(known)
    return candidates
