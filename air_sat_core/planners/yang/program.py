"""The second-order cone program of eq. 1 to 4, as Clarabel takes it. The unknowns are the offsets c − c̄."""

from typing import NamedTuple

import numpy as np

from air_sat_core.common.records import Floats, Integers
from air_sat_core.planners.yang.paths import Points

_SHORTFALL_PRICE = 1e4
"""So high that separation is given up only if the program has no solution, and then as little as possible."""


class HalfPlanes(NamedTuple):
    """Each row asks that the sum of normal · offset, over its two aircraft, be at least `least_m`."""

    aircraft: Integers
    normals: Points
    least_m: Floats


class Discs(NamedTuple):
    """A row for each aircraft, whose offset must lie in all of its discs (eq. 3 and 4)."""

    centres_m: Points
    radii_m: Floats


def solve(separations: HalfPlanes, limits: HalfPlanes, discs: Discs, scale_m: float) -> Points | None:
    """The offsets of least energy, or None if the solver fails. Only `separations` may be broken."""
    import clarabel  # These take a while to load, and `air-sat list` does without them.
    from scipy.sparse import csc_matrix

    count, discs_each = discs.radii_m.shape
    aircraft, normals, least_m = (np.concatenate(both) for both in zip(separations, limits, strict=True))
    planes, soft, cones = np.arange(len(least_m)), np.arange(len(separations.least_m)), np.arange(count * discs_each)
    shortfalls, unknowns = 2 * count + soft, np.arange(2 * count + len(soft))
    linear = len(planes) + len(soft)

    # Clarabel asks that b − Ax lie in the cones. These are the rows, columns and values of −A.
    entries = (
        (planes.repeat(2), 2 * aircraft.ravel(), normals.real.ravel()),
        (planes.repeat(2), 2 * aircraft.ravel() + 1, normals.imag.ravel()),
        (soft, shortfalls, np.ones(len(soft))),
        (len(planes) + soft, shortfalls, np.ones(len(soft))),
        *((linear + 3 * cones + 1 + axis, cones // discs_each * 2 + axis, np.ones(len(cones))) for axis in (0, 1)),
    )
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    circles_m = np.stack((discs.radii_m, -discs.centres_m.real, -discs.centres_m.imag), axis=-1)
    bounds = np.concatenate((-least_m, np.zeros(len(soft)), circles_m.ravel())) / scale_m

    options = clarabel.DefaultSettings()
    options.verbose, options.direct_solve_method = False, "qdldl"  # One thread, and so one answer.
    is_shortfall = unknowns >= 2 * count
    # Squared as well, so that many shortfalls are preferred to one that ends in a collision.
    curvature = np.where(is_shortfall, _SHORTFALL_PRICE, 2.0)
    solution = clarabel.DefaultSolver(
        csc_matrix((curvature, unknowns, np.arange(len(unknowns) + 1))),
        _SHORTFALL_PRICE * is_shortfall,
        csc_matrix((-values, (rows, columns)), shape=(len(bounds), len(unknowns))),
        bounds,
        [clarabel.NonnegativeConeT(linear), *[clarabel.SecondOrderConeT(3)] * len(cones)],
        options,
    ).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        return None
    return np.array(solution.x[: 2 * count]).view(np.complex128) * scale_m
