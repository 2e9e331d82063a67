"""What kernels need of memory and Numba lacks. The arrays must be contiguous, and no index may be negative."""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from air_sat_core.common.records import Records

_LINE_BYTES = 64


def copy_record(to: Records, to_index: int, source: Records, index: int) -> None:
    """For two arrays of one type. Numba's own assignment names every byte, which takes LLVM seconds to undo."""
    to[to_index] = source[index]


def prefetch(records: Records, first: int, end: int) -> None:
    """Have the processor load `records[first:end]` into its cache, where it could not guess that they come next."""


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.bitcast(
        builder.gep(context.make_array(kind)(context, builder, array).data, [index]), cgutils.voidptr_t
    )


@type_callable(copy_record)  # type: ignore[untyped-decorator]
def _type_copy(context: Any) -> Any:
    return lambda to, to_index, source, index: types.none if to.dtype == source.dtype else None


@type_callable(prefetch)  # type: ignore[untyped-decorator]
def _type_prefetch(context: Any) -> Any:
    return lambda records, first, end: types.none


@lower_builtin(copy_record, types.Array, types.Integer, types.Array, types.Integer)  # type: ignore[untyped-decorator]
def _lower_copy(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    to, source = (_address(context, builder, signature.args[at], *values[at : at + 2]) for at in (0, 2))
    cgutils.raw_memmove(builder, to, source, cgutils.intp_t(1), signature.args[0].dtype.size)
    return context.get_dummy_value()


@lower_builtin(prefetch, types.Array, types.Integer, types.Integer)  # type: ignore[untyped-decorator]
def _lower_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, word, number = cgutils.voidptr_t, cgutils.int32_t, cgutils.intp_t
    kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [pointer, word, word, word])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
    first, end = (
        builder.ptrtoint(_address(context, builder, signature.args[0], values[0], at), number) for at in values[1:]
    )
    with cgutils.for_range_slice(builder, first, end, number(_LINE_BYTES)) as (line, _):
        builder.call(hint, [builder.inttoptr(line, pointer), word(0), word(3), word(1)])  # To read, to keep, as data.
    return context.get_dummy_value()
