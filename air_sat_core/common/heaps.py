"""Indices in order of their keys, sorted only as far as they are taken."""

import numpy as np

from air_sat_core.common.compiled import inner_kernel, kernel
from air_sat_core.common.records import Floats, Integers


@inner_kernel
def _sink(heap: Integers, keys: Floats, place: int, count: int) -> None:
    sinking = heap[place]
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += keys[heap[min(child + 1, count - 1)]] < keys[heap[child]]
        if keys[sinking] <= keys[heap[child]]:
            break
        heap[place], place = heap[child], child
    heap[place] = sinking


@kernel
def heap_of(keys: Floats) -> Integers:
    heap = np.empty(len(keys), np.int64)
    for index in range(len(keys)):
        heap[index] = index
    for place in range(len(keys) // 2 - 1, -1, -1):
        _sink(heap, keys, place, len(keys))
    return heap


@inner_kernel
def take_least(heap: Integers, keys: Floats, count: int) -> int:
    """From the `count` that are left."""
    least, heap[0] = heap[0], heap[count - 1]
    _sink(heap, keys, 0, count - 1)
    return int(least)
