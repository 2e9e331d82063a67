"""Finds who is near whom through a uniform grid, in time proportional to the pairs found."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.errors import InputError
from air_sat_core.common.limits import MAX_PAIRS_IN_RANGE
from air_sat_core.common.records import Floats, Integers, Records
from air_sat_core.geometry.plane import clamp

_USUAL_NEIGHBOURS = 24
_COLUMNS_A_ROW = 4
_TOO_DENSE = f"more than {MAX_PAIRS_IN_RANGE:,} pairs of aircraft are in range: lower link.range_nmi"


class _Sender(Protocol):
    address: int
    east_m: float
    north_m: float


class Grid(NamedTuple):
    """Aircraft sorted by cell, row by row. Cell `c` holds the slots from `starts[c]` to `starts[c + 1]`.

    A search pays most for each row that it enters, so cells are tall and narrow.
    """

    west_m: float
    south_m: float
    rows_per_m: float
    rows: int
    starts: Integers
    members: Integers
    east_m: Floats
    north_m: Floats


@inner_kernel
def at(indices: Integers, place: int) -> np.uint64:
    """`indices[place]`, unsigned. Such an index is not checked for counting from the end, which halves a tight loop."""
    return np.uint64(indices[np.uint64(place)])


@inner_kernel
def _row_of(grid: Grid, north_m: float) -> int:
    return int(clamp((north_m - grid.south_m) * grid.rows_per_m, 0.0, grid.rows - 1.0))


@inner_kernel
def _cell_of(grid: Grid, row: int, east_m: float) -> int:
    columns = grid.rows * _COLUMNS_A_ROW
    return row * columns + int(clamp((east_m - grid.west_m) * grid.rows_per_m * _COLUMNS_A_ROW, 0.0, columns - 1.0))


@kernel
def _accumulate(counts: Integers) -> None:
    for index in range(1, len(counts)):
        counts[index] += counts[index - 1]


@kernel
def build_grid(aircraft: Records, radius_m: float) -> Grid:
    """An index of `aircraft` for searches of about this radius."""
    count = len(aircraft)
    easts_m, norths_m = np.empty(count), np.empty(count)
    west_m = south_m = math.inf
    east_m = north_m = -math.inf
    for index, one in enumerate(aircraft):
        easts_m[index], norths_m[index] = one.east_m, one.north_m
        west_m, east_m = min(west_m, one.east_m), max(east_m, one.east_m)
        south_m, north_m = min(south_m, one.north_m), max(north_m, one.north_m)
    span_m = max(east_m - west_m, north_m - south_m, 1.0)
    row_m = max(radius_m, span_m / math.sqrt(count + 1.0))  # No more squares than aircraft.
    rows = int(span_m / row_m) + 1

    starts, cells = np.zeros(rows * rows * _COLUMNS_A_ROW + 2, np.int64), np.empty(count, np.int64)
    grid = Grid(west_m, south_m, 1.0 / row_m, rows, starts, np.empty(count, np.int64), np.empty(count), np.empty(count))
    for index in range(count):
        cells[index] = _cell_of(grid, _row_of(grid, norths_m[index]), easts_m[index])
        starts[cells[index] + 2] += 1
    _accumulate(starts)
    for index in range(count):
        slot = starts[cells[index] + 1]
        starts[cells[index] + 1] += 1
        grid.members[slot], grid.east_m[slot], grid.north_m[slot] = index, easts_m[index], norths_m[index]
    return grid


@kernel
def by_place(aircraft: Records) -> Integers:
    """Their indices, near ones together. Taken so, an aircraft finds most of its neighbours in the cache."""
    return build_grid(aircraft, 0.0).members


@inner_kernel
def _find_slots(
    grid: Grid, east_m: float, north_m: float, radius_m: float, bottom: int, first_slot: int, found: Integers
) -> int:
    count = np.uint64(0)
    for row in range(bottom, _row_of(grid, north_m + radius_m) + 1):
        first = max(first_slot, grid.starts[_cell_of(grid, row, east_m - radius_m)])
        for slot in range(np.uint64(first), np.uint64(grid.starts[_cell_of(grid, row, east_m + radius_m) + 1])):
            found[count] = slot  # Written always, and kept or not: no branch to mispredict.
            count += np.uint64((grid.east_m[slot] - east_m) ** 2 + (grid.north_m[slot] - north_m) ** 2 <= radius_m**2)
    return int(np.int64(count))


@inner_kernel
def find_near(grid: Grid, east_m: float, north_m: float, radius_m: float, found: Integers) -> int:
    """Write to `found` the indices of those within `radius_m` of a point, and return how many they are.

    `found` needs one more place than the grid has members.
    """
    count = _find_slots(grid, east_m, north_m, radius_m, _row_of(grid, north_m - radius_m), grid.starts[0], found)
    for index in range(count):
        found[index] = grid.members[at(found, index)]
    return count


@inner_kernel
def find_partners(grid: Grid, slot: int, radius_m: float, found: Integers) -> int:
    """As `find_near`, but the later slots around this one. Over all slots, that is each pair once."""
    east_m, north_m = grid.east_m[slot], grid.north_m[slot]
    return _find_slots(grid, east_m, north_m, radius_m, _row_of(grid, north_m), slot + 1, found)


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


@inner_kernel
def _reach(
    grid: Grid, addresses: Integers, sender: _Sender, range_m: float, reached: Integers, total: int, counts: Integers
) -> int:
    """Add the others in its range to the `total` that are in `reached`, and to their `counts`. Return the new total."""
    bottom, slots = _row_of(grid, sender.north_m - range_m), reached[total:]
    for place in range(_find_slots(grid, sender.east_m, sender.north_m, range_m, bottom, grid.starts[0], slots)):
        reached[np.uint64(total)] = receiver = at(grid.members, slots[place])
        is_other = addresses[receiver] != sender.address
        counts[receiver] += is_other
        total += is_other
    return total


@kernel
def in_range(receivers: Records, senders: Records, range_m: float) -> tuple[Integers, Integers]:
    """`starts` and `near`: receiver `i` has `near[starts[i]:starts[i + 1]]` in range, ascending, and never itself."""
    grid = build_grid(receivers, range_m)
    # Who is reached, sender by sender. Turning that round then leaves each receiver's senders in order.
    reached, ends = np.empty(_USUAL_NEIGHBOURS * len(senders), np.int64), np.empty(len(senders), np.int64)
    addresses, starts, total = addresses_of(receivers), np.zeros(len(receivers) + 2, np.int64), 0
    for index, sender in enumerate(senders):
        if total + len(receivers) >= len(reached):
            reached = np.concatenate((reached, np.empty(len(reached) // 2 + len(receivers), np.int64)))
        total = ends[index] = _reach(grid, addresses, sender, range_m, reached, total, starts[2:])
        if total > MAX_PAIRS_IN_RANGE:
            raise InputError(_TOO_DENSE)
    _accumulate(starts)
    near, filled, first = np.empty(total, np.int64), starts[1:], 0
    for index in range(len(senders)):
        for pair in range(first, ends[index]):
            receiver = at(reached, pair)
            near[np.uint64(filled[receiver])] = index
            filled[receiver] += 1
        first = ends[index]
    return starts[:-1], near
