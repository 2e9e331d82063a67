import numpy as np
import pytest

from air_sat_core.common.compiled import kernel
from air_sat_core.common.memory import copy_record, prefetch
from air_sat_core.common.records import SmallInt, carry_over, layout


class Row:
    address: int
    steps: SmallInt
    is_known: bool


def rows_of(addresses, steps):
    return np.array([(address, steps, True) for address in addresses], layout(Row))


@pytest.mark.parametrize("seed", range(20))
def test_memory_follows_its_address_and_the_rest_are_fresh_or_blank(seed):
    random = np.random.default_rng(seed)
    known, addresses = (random.permutation(9)[: random.integers(0, 6)] for _ in range(2))
    memory, fresh = rows_of(known, 7), rows_of(addresses, 1)
    assert carry_over(memory, known, fresh, addresses).tolist() == [
        (address, 7 if address in known else 1, True) for address in addresses
    ]
    carried = carry_over(memory, known, None, addresses)
    assert carried.tolist() == [(address, 7, True) if address in known else (0, 0, False) for address in addresses]
    carried["steps"] = 2
    assert (memory["steps"] == 7).all()


@kernel
def copy_last_to_second(to, source):
    prefetch(source, 0, len(source))
    copy_record(to, 1, source, len(source) - 1)


def test_a_kernel_copies_one_whole_record_and_no_more():
    to = rows_of([1, 2, 3], 0)
    copy_last_to_second(to, rows_of([8, 9], 5))
    assert to.tolist() == [(1, 0, True), (9, 5, True), (3, 0, True)]
