"""The separation constraints: which trajectories cannot be flown together (Mechqrane 2012, section 3)."""

import math

import numpy as np

from air_sat_core.common.compiled import kernel
from air_sat_core.common.records import Integers, Records
from air_sat_core.geometry.neighbours import in_range
from air_sat_core.geometry.plane import ROUNDING_M, clamp, length
from air_sat_core.planners.mechqrane.network import MAX_PENALTY, Network, Penalties, link
from air_sat_core.planners.mechqrane.settings import Constants
from air_sat_core.planners.mechqrane.trajectories import SAMPLE, Sample

_REFINEMENTS = 8
_PENALTY_PER_S = 250.0
_URGENCY_S = 120.0
"""An intrusion this much later weighs 1/e as much, since later solves can still prevent it."""
_LOSS_WEIGHT = 0.5
"""For passing the minimum itself, and not only the margin."""


def pairs_in_reach(states: Records, constants: Constants) -> Integers:
    """The pairs of aircraft that could meet within the look-ahead."""
    fastest_m_s = np.maximum(states["speed_m_s"], states["cruise_speed_m_s"]).max(initial=0.0)
    flown_m = fastest_m_s * (1.0 + constants.speed_uncertainty) * constants.steps * constants.step_s
    starts, near = in_range(states, states, 2.0 * flown_m + constants.separation_m + constants.margin_m)
    own = np.repeat(np.arange(len(states)), np.diff(starts))
    return np.column_stack((own, near))[own < near]


def separation_network(samples: Records, sizes: Integers, pairs: Integers, constants: Constants) -> Network:
    """A constraint for each of `pairs` that has a conflict. `samples` holds each aircraft's values in turn."""
    starts = np.concatenate(([0], np.cumsum(sizes)))
    envelopes = np.empty((len(sizes), constants.steps), SAMPLE)
    _envelop(samples, starts, envelopes)
    offsets = np.empty(len(pairs), np.int64)
    penalties = np.empty(sizes[pairs].prod(axis=1).sum(), np.uint16)  # Only the pages that are written take memory.
    exposed = np.empty(sizes.max(initial=0), np.int64)
    used = _tabulate(samples, starts, envelopes, pairs, constants, exposed, offsets, penalties)
    return link(sizes, pairs[offsets >= 0], offsets[offsets >= 0], penalties[:used])


@kernel
def _envelop(samples: Records, starts: Integers, envelopes: Records) -> None:
    """For each aircraft and step, the box around all its trajectories."""
    for aircraft in range(len(envelopes)):
        for step in range(envelopes.shape[1]):
            box = envelopes[aircraft, step]
            box.west_edge_m = box.south_edge_m = box.low_m = math.inf
            box.east_edge_m = box.north_edge_m = box.high_m = -math.inf
            for value in range(starts[aircraft], starts[aircraft + 1]):
                one = samples[step, value]
                box.west_edge_m = min(box.west_edge_m, one.west_edge_m)
                box.east_edge_m = max(box.east_edge_m, one.east_edge_m)
                box.south_edge_m = min(box.south_edge_m, one.south_edge_m)
                box.north_edge_m = max(box.north_edge_m, one.north_edge_m)
                box.low_m, box.high_m = min(box.low_m, one.low_m), max(box.high_m, one.high_m)


@kernel
def _boxes_meet(a: Sample, b: Sample, apart_m: float, vertical_m: float) -> bool:
    """Vertically this is the paper's test: the higher one's least altitude against the lower one's greatest."""
    return (
        (a.west_edge_m - b.east_edge_m < apart_m)
        & (b.west_edge_m - a.east_edge_m < apart_m)
        & (a.south_edge_m - b.north_edge_m < apart_m)
        & (b.south_edge_m - a.north_edge_m < apart_m)
        & (a.low_m - b.high_m < vertical_m)
        & (b.low_m - a.high_m < vertical_m)
    )


@kernel
def _nearest_on(east_m: float, north_m: float, to_east_m: float, to_north_m: float) -> tuple[float, float]:
    """The point of a segment that is nearest to the origin."""
    by_east_m, by_north_m = to_east_m - east_m, to_north_m - north_m
    part = clamp(-(east_m * by_east_m + north_m * by_north_m) / max(by_east_m**2 + by_north_m**2, 1e-18), 0.0, 1.0)
    return east_m + part * by_east_m, north_m + part * by_north_m


@kernel
def _least_offset(a: Sample, b: Sample, east_m: float, north_m: float) -> tuple[float, float]:
    """Of all offsets from a point of one parallelogram to a point of the other, the least in this direction."""
    offset_east_m, offset_north_m = b.east_m - a.east_m, b.north_m - a.north_m
    for side_east_m, side_north_m in (
        (a.first_east_m, a.first_north_m),
        (a.second_east_m, a.second_north_m),
        (b.first_east_m, b.first_north_m),
        (b.second_east_m, b.second_north_m),
    ):
        sign = math.copysign(1.0, side_east_m * east_m + side_north_m * north_m)
        offset_east_m, offset_north_m = offset_east_m - sign * side_east_m, offset_north_m - sign * side_north_m
    return offset_east_m, offset_north_m


@kernel
def intrusion(a0: Sample, a1: Sample, b0: Sample, b1: Sample, apart_m: float) -> float:
    """How far inside `apart_m` two parallelograms come during a step. Never 0 if they do.

    The offsets between them sweep a convex set, and Gilbert's iteration bounds its distance from both sides.
    """
    apart_m += a0.slack_m + b0.slack_m
    east_m, north_m = _nearest_on(
        b0.east_m - a0.east_m, b0.north_m - a0.north_m, b1.east_m - a1.east_m, b1.north_m - a1.north_m
    )
    at_least_m = 0.0
    for _ in range(_REFINEMENTS):
        at_most_m = length(east_m, north_m)
        if at_most_m < apart_m:
            return apart_m - at_most_m
        early, late = _least_offset(a0, b0, east_m, north_m), _least_offset(a1, b1, east_m, north_m)
        early_m2, late_m2 = early[0] * east_m + early[1] * north_m, late[0] * east_m + late[1] * north_m
        at_least_m = max(at_least_m, min(early_m2, late_m2) / at_most_m)
        if at_least_m >= apart_m:
            return 0.0
        corner = early if early_m2 < late_m2 else late
        east_m, north_m = _nearest_on(east_m, north_m, corner[0], corner[1])
    return apart_m - at_least_m


@kernel
def _tabulate(
    samples: Records,
    starts: Integers,
    envelopes: Records,
    pairs: Integers,
    constants: Constants,
    exposed: Integers,
    offsets: Integers,
    penalties: Penalties,
) -> int:
    """The paper's conflict() for all values of each pair, graded by depth and urgency. Offset −1: no conflict."""
    apart_m, vertical_m = constants.separation_m + constants.margin_m, constants.vertical_m - ROUNDING_M
    used = 0
    for pair in range(len(pairs)):
        x, y = pairs[pair, 0], pairs[pair, 1]
        rows, columns, offsets[pair] = starts[x + 1] - starts[x], starts[y + 1] - starts[y], -1
        for step in range(constants.steps):
            if not _boxes_meet(envelopes[x, step], envelopes[y, step], apart_m, vertical_m):
                continue
            count = 0
            for b in range(starts[y], starts[y + 1]):
                exposed[count] = b
                count += _boxes_meet(envelopes[x, step], samples[step, b], apart_m, vertical_m)
            weight = _PENALTY_PER_S * constants.step_s * math.exp(-step * constants.step_s / _URGENCY_S)
            for a in range(starts[x], starts[x + 1]):
                a0, a1 = samples[step, a], samples[step + 1, a]
                if not _boxes_meet(a0, envelopes[y, step], apart_m, vertical_m):
                    continue
                for slot in range(count):
                    b = exposed[slot]
                    if not _boxes_meet(a0, samples[step, b], apart_m, vertical_m):
                        continue
                    depth_m = intrusion(a0, a1, samples[step, b], samples[step + 1, b], apart_m)
                    if depth_m > 0.0:
                        if offsets[pair] < 0:
                            offsets[pair], used = used, used + rows * columns
                            for cell in range(offsets[pair], used):
                                penalties[cell] = 0
                        cell = offsets[pair] + (a - starts[x]) * columns + b - starts[y]
                        grade = depth_m / apart_m + _LOSS_WEIGHT * (depth_m > constants.margin_m)
                        penalties[cell] = min(penalties[cell] + 1.0 + weight * grade, MAX_PENALTY)
    return used
