"""Typed descriptions of NumPy records, which plain Python and compiled kernels both read by attribute."""

import functools
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, TypeAlias, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = np.ndarray[Any, np.dtype[Any]]

SmallInt: TypeAlias = Annotated[int, np.int32]
"""For a record of which there are so many that its size matters."""

_SCALARS = {int: np.int64, float: np.float64, bool: np.bool_, SmallInt: np.int32}


def layout(description: type) -> np.dtype[np.void]:
    """The record type with a field for each annotation. `Annotated[Floats, n]` holds n floats."""
    fields: list[Any] = []
    for name, hint in get_type_hints(description, include_extras=True).items():
        if get_origin(hint) is Annotated and hint != SmallInt:
            fields.append((name, np.float64, (get_args(hint)[1],)))
        else:
            fields.append((name, _SCALARS[hint]))
    return np.dtype(fields, align=True)


def record_of(values: Mapping[str, Any], dtype: np.dtype[np.void]) -> Records:
    """An array of one record, from those of `values` that it has a field for."""
    return np.array([tuple(values[name] for name in dtype.names or ())], dtype)


@functools.cache
def _row_of(size: int) -> np.dtype[np.void]:
    return np.dtype((np.void, size))


def opaque(records: Records) -> Records:
    """The same memory as plain rows of bytes, which NumPy copies whole and not field by field."""
    return np.frombuffer(records, _row_of(records.itemsize))


def copy_of(records: Records) -> Records:
    return np.frombuffer(opaque(records).copy(), records.dtype)


def without(records: Records, ascending: Sequence[int]) -> Records:
    """As `np.delete`, but copied in whole stretches."""
    rows, cuts = opaque(records), pairwise([-1, *ascending, len(records)])
    return np.frombuffer(bytearray().join(rows[last + 1 : place].data for last, place in cuts), records.dtype)


def inserted(records: Records, ascending: Sequence[int], new: Records) -> Records:
    """As `np.insert`, but copied in whole stretches."""
    rows, new_rows, cuts = opaque(records), opaque(new), enumerate(pairwise([0, *ascending, len(records)]))
    parts = (part.data for n, (last, place) in cuts for part in (rows[last:place], new_rows[n : n + 1]))
    return np.frombuffer(bytearray().join(parts), records.dtype)


def carry_over(memory: Records, known: Integers, fresh: Records | None, addresses: Integers) -> Records:
    """A row for each of `addresses`: its `memory` if it was `known` before, or else its row of `fresh`, or a blank."""
    if not len(known):
        return np.zeros(len(addresses), memory.dtype) if fresh is None else fresh
    order = known.argsort(kind="stable")
    places = order.take(known.searchsorted(addresses, sorter=order), mode="clip")
    rows, is_new = opaque(memory).take(places), known.take(places) != addresses
    rows[is_new] = b"" if fresh is None else opaque(fresh)[is_new]
    return np.frombuffer(rows, memory.dtype)
