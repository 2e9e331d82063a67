"""The joint manoeuvre of least energy that keeps one separation (eq. 1 to 4)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from air_sat_core.planners.yang.encounter import Encounter
from air_sat_core.planners.yang.passes import closest
from air_sat_core.planners.yang.paths import Paths, Points, dot
from air_sat_core.planners.yang.program import HalfPlanes, solve
from air_sat_core.planners.yang.search import search_offsets
from air_sat_core.planners.yang.sides import normals

NATURAL = "natural"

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


def by_each_rule(encounter: Encounter, separation_m: float) -> Iterator[tuple[str, Candidate]]:
    """With each rule for the passing sides, in the order in which they are tried."""
    yield NATURAL, resolve(encounter, separation_m)
    if encounter.count > 2:
        yield "roundabout", resolve(encounter, separation_m, roundabout=True)
    yield "searched", resolve(encounter, separation_m, search_offsets(encounter, separation_m))


def family(encounter: Encounter, known: Candidate, separations_m: Iterable[float]) -> list[Candidate]:
    """`known` and those for these other separations that are feasible, the least separation first.

    Each starts from its neighbour, so that they share their passing sides.
    """
    candidates, ordered_m = [known], sorted(separations_m)
    for separation_m in (value for value in ordered_m if value > known.separation_m):
        if (wider := resolve(encounter, separation_m, candidates[-1].offsets_m)).shortfall_m:
            break
        candidates.append(wider)
    for index in reversed(range(len(candidates) - 1)):  # A wider one may have come upon better tangents.
        if candidates[index].cost_m2 > candidates[index + 1].cost_m2:
            candidates[index] = _narrowed(encounter, candidates[index + 1], candidates[index].separation_m)
    for separation_m in (value for value in reversed(ordered_m) if value < known.separation_m):
        candidates.insert(0, _narrowed(encounter, candidates[0], separation_m))
    return candidates


def _narrowed(encounter: Encounter, wider: Candidate, separation_m: float) -> Candidate:
    """Never dearer than the wider one, which keeps this separation too."""
    narrower = resolve(encounter, separation_m, wider.offsets_m)
    is_better = not narrower.shortfall_m and narrower.cost_m2 <= wider.cost_m2
    return narrower if is_better else wider._replace(separation_m=separation_m)
