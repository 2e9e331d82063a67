import numpy as np
import pytest

from air_sat_core.common.compiled import kernel
from air_sat_core.common.heaps import heap_of, take_least


@kernel
def taken_in_turn(keys):
    heap, taken = heap_of(keys), np.empty(len(keys), np.int64)
    for place in range(len(keys)):
        taken[place] = take_least(heap, keys, len(keys) - place)
    return taken


@pytest.mark.parametrize("count", [0, 1, 2, 3, 4, 7, 8, 500])
def test_every_index_is_taken_once_and_the_least_key_first(count):
    keys = np.random.default_rng(count).integers(0, 1 + count // 2, count).astype(float)
    taken = taken_in_turn(keys)
    assert sorted(taken) == list(range(count))
    assert np.array_equal(keys[taken], np.sort(keys))
