"""Finds who is near whom through a uniform grid, in time proportional to the pairs found."""

import math
from typing import NamedTuple

import numpy as np

from air_sat_core.compiled import inner_kernel, kernel
from air_sat_core.errors import InputError
from air_sat_core.limits import MAX_PAIRS_IN_RANGE
from air_sat_core.records import Floats, Integers, Records

_USUAL_NEIGHBOURS = 24
_TOO_DENSE = f"more than {MAX_PAIRS_IN_RANGE:,} pairs of aircraft are in range: lower link.range_nmi"


class Grid(NamedTuple):
    """Aircraft sorted by cell, row by row. Cell `c` holds the slots from `starts[c]` to `starts[c + 1]`."""

    west_m: float
    south_m: float
    cell_m: float
    side: int
    starts: Integers
    members: Integers
    east_m: Floats
    north_m: Floats


@kernel
def _line_of(offset_m: float, cell_m: float, side: int) -> int:
    return int(min(max(offset_m / cell_m, 0.0), side - 1.0))


@kernel
def _accumulate(counts: Integers) -> None:
    for index in range(1, len(counts)):
        counts[index] += counts[index - 1]


@kernel
def build_grid(aircraft: Records, radius_m: float) -> Grid:
    """An index of `aircraft` for searches of about this radius."""
    count = len(aircraft)
    west_m = south_m = math.inf
    east_m = north_m = -math.inf
    for one in aircraft:
        west_m, east_m = min(west_m, one.east_m), max(east_m, one.east_m)
        south_m, north_m = min(south_m, one.north_m), max(north_m, one.north_m)
    span_m = max(east_m - west_m, north_m - south_m, 1.0)
    cell_m = max(radius_m / 2.0, span_m / (2.0 * math.sqrt(count + 1.0)))  # At most four cells an aircraft.
    side = int(span_m / cell_m) + 1

    cells = np.empty(count, np.int64)
    starts = np.zeros(side * side + 2, np.int64)
    for index in range(count):
        row = _line_of(aircraft[index].north_m - south_m, cell_m, side)
        cells[index] = row * side + _line_of(aircraft[index].east_m - west_m, cell_m, side)
        starts[cells[index] + 2] += 1
    _accumulate(starts)
    grid = Grid(west_m, south_m, cell_m, side, starts, np.empty(count, np.int64), np.empty(count), np.empty(count))
    for index in range(count):
        slot = starts[cells[index] + 1]
        starts[cells[index] + 1] += 1
        grid.members[slot] = index
        grid.east_m[slot], grid.north_m[slot] = aircraft[index].east_m, aircraft[index].north_m
    return grid


@inner_kernel
def _find_slots(grid: Grid, east_m: float, north_m: float, radius_m: float, first_slot: int, found: Integers) -> int:
    left = _line_of(east_m - radius_m - grid.west_m, grid.cell_m, grid.side)
    right = _line_of(east_m + radius_m - grid.west_m, grid.cell_m, grid.side)
    bottom = _line_of(north_m - radius_m - grid.south_m, grid.cell_m, grid.side)
    top = _line_of(north_m + radius_m - grid.south_m, grid.cell_m, grid.side)
    count = np.uint64(0)  # An unsigned index is not checked for counting from the end, which halves this loop.
    for row in range(bottom, top + 1):
        first, last = max(first_slot, grid.starts[row * grid.side + left]), grid.starts[row * grid.side + right + 1]
        for slot in range(np.uint64(first), np.uint64(last)):
            found[count] = slot  # Written always, and kept or not: no branch to mispredict.
            count += np.uint64((grid.east_m[slot] - east_m) ** 2 + (grid.north_m[slot] - north_m) ** 2 <= radius_m**2)
    return int(np.int64(count))


@inner_kernel
def find_near(grid: Grid, east_m: float, north_m: float, radius_m: float, found: Integers) -> int:
    """Write to `found` the indices of those within `radius_m` of a point, and return how many they are.

    `found` needs one more place than the grid has members.
    """
    count = _find_slots(grid, east_m, north_m, radius_m, grid.starts[0], found)
    for index in range(count):
        found[index] = grid.members[found[index]]
    return count


@inner_kernel
def find_partners(grid: Grid, slot: int, radius_m: float, found: Integers) -> int:
    """As `find_near`, but the later slots around this one. Over all slots, that is each pair once."""
    return _find_slots(grid, grid.east_m[slot], grid.north_m[slot], radius_m, slot + 1, found)


@inner_kernel
def in_order(grid: Grid, slot: int, other_slot: int) -> tuple[int, int]:
    """The indices of the aircraft in two slots, the lower first."""
    one, other = grid.members[slot], grid.members[other_slot]
    return min(one, other), max(one, other)


@kernel
def addresses_of(aircraft: Records) -> Integers:
    """For looking up neighbours by index. Side by side they stay in the processor's cache, as whole records do not."""
    addresses = np.empty(len(aircraft), np.int64)
    for index in range(len(aircraft)):
        addresses[index] = aircraft[index].address
    return addresses


@kernel
def in_range(receivers: Records, senders: Records, range_m: float) -> tuple[Integers, Integers]:
    """`starts` and `near`: the senders in range of receiver `i` are `near[starts[i]:starts[i + 1]]`, ascending."""
    grid = build_grid(receivers, range_m)
    # Who is reached, sender by sender. Turning that round then leaves each receiver's senders in order.
    reached, ends = np.empty(_USUAL_NEIGHBOURS * len(senders), np.int64), np.empty(len(senders), np.int64)
    total = 0
    for index in range(len(senders)):
        if total + len(receivers) >= len(reached):
            reached = np.concatenate((reached, np.empty(len(reached) // 2 + len(receivers), np.int64)))
        total += find_near(grid, senders[index].east_m, senders[index].north_m, range_m, reached[total:])
        ends[index] = total
        if total > MAX_PAIRS_IN_RANGE:
            raise InputError(_TOO_DENSE)
    starts = np.zeros(len(receivers) + 2, np.int64)
    for pair in range(total):
        starts[reached[pair] + 2] += 1
    _accumulate(starts)
    near, first = np.empty(total, np.int64), 0
    for index in range(len(senders)):
        for pair in range(first, ends[index]):
            near[starts[reached[pair] + 1]] = index
            starts[reached[pair] + 1] += 1
        first = ends[index]
    return starts[:-1], near
