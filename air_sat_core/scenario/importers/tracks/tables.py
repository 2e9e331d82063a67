"""Tracks in a table: CSV or Parquet."""

import io
from collections.abc import Iterator
from typing import Any

from air_sat_core.common import limits
from air_sat_core.common.errors import InputError
from air_sat_core.common.libraries import require
from air_sat_core.files.batch import BATCH_ROWS, Batch, column_name
from air_sat_core.files.table import Table, find_header
from air_sat_core.files.unpacking import MAX_UNPACKED_BYTES, check_growth, seekable
from air_sat_core.scenario.importers.tracks import columns
from air_sat_core.scenario.importers.tracks.layout import check_columns
from air_sat_core.scenario.importers.tracks.reading import Reading

_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}
_LONGEST_CELL = 1_000


def is_table(head: str) -> bool:
    return find_header(io.StringIO(head), columns.HEADER) is not None


def read_csv(reading: Reading) -> Iterator[Batch]:
    table = Table(reading.path, dict.fromkeys(columns.HEADER), max_bytes=MAX_UNPACKED_BYTES)
    check_columns(table.columns, table.fault)
    return table.batches(columns.KNOWN)


def read_parquet(reading: Reading) -> Iterator[Batch]:
    path, arrow, parquet = reading.path, require("pyarrow", "parquet"), require("pyarrow.parquet", "parquet")
    with seekable(path) as file:
        try:
            metadata = parquet.read_metadata(file)
            schema = metadata.schema.to_arrow_schema()
            names = {field.name: name for field in schema if (name := _name(field, schema)) in columns.KNOWN}
            check_columns(names.values(), lambda cause: InputError(f"{path}: {cause}"))
            _check_size(reading, metadata, set(names))
            # Text that repeats is stored once. It stays so, or a small file could fill the memory.
            texts = [field.name for field in schema if "string" in str(field.type) or "binary" in str(field.type)]
            source = parquet.ParquetFile(file, read_dictionary=texts, buffer_size=1 << 20, pre_buffer=False)
            first = 1
            for part in source.iter_batches(5 * BATCH_ROWS, columns=list(names), use_threads=False):
                cells = {name: _cells(arrow, part.column(given)) for given, name in names.items()}
                if part.num_rows:
                    yield Batch(path, cells, range(first, first := first + part.num_rows), "row")
        except InputError:
            raise
        except (arrow.ArrowException, OSError, UnicodeDecodeError) as error:
            raise InputError(f"{path}: the Parquet file is damaged or cut short ({str(error)[:200]})") from None


def _name(field: Any, schema: Any) -> str:
    """Pandas saves a table's index of times, if that has no name, under this one."""
    is_time_index = field.name == "__index_level_0__" and str(field.type).startswith("timestamp")
    return "timestamp" if is_time_index and "timestamp" not in schema.names else column_name(field.name)


def _check_size(reading: Reading, metadata: Any, wanted: set[str]) -> None:
    if metadata.num_rows > limits.MAX_RECORDED_ROWS:
        raise InputError(f"{reading.path}: more than the limit of {limits.MAX_RECORDED_ROWS:,} rows; split it")
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    stored_bytes = sum(chunk.total_uncompressed_size for chunk in chunks if chunk.path_in_schema in wanted)
    # A run of like rows takes no room at all, so each row counts for at least a number.
    check_growth(reading.path, reading.path.stat().st_size, max(stored_bytes, 8 * metadata.num_rows))


def _cells(arrow: Any, column: Any) -> Any:
    kind = column.type
    if arrow.types.is_dictionary(kind):
        used = column.indices.fill_null(-1).to_numpy().tolist()
        codes = [code for code in dict.fromkeys(used) if code >= 0]
        values = column.dictionary.take(arrow.array(codes, arrow.int64())).to_pylist()
        texts = (value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values)
        by_code = {-1: ""} | {code: text[:_LONGEST_CELL] for code, text in zip(codes, texts, strict=True)}
        return list(map(by_code.__getitem__, used))
    if arrow.types.is_timestamp(kind):
        return column.cast(arrow.int64()).to_numpy(zero_copy_only=False) / _PER_SECOND[kind.unit]
    if arrow.types.is_floating(kind) or (arrow.types.is_integer(kind) and not column.null_count):
        return column.to_numpy(zero_copy_only=False)
    return ["[…]"] * len(column) if arrow.types.is_nested(kind) else column.to_pylist()
