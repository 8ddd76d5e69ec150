"""Reads and writes Parquet. A few bytes can stand for gigabytes, so sizes are checked first."""

from collections.abc import Iterable
from importlib import import_module
from typing import IO, Any

import pandas as pd

from core.errors import InputError
from core.tables import limits
from core.tables.arrow import apply, pa, text_array
from core.tables.exact import quote
from core.tables.spelling import cell_text

parquet = import_module("pyarrow.parquet")

_DAMAGE = (pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError)


def read_parquet(content: bytes, name: str) -> pd.DataFrame:
    """The table with rows numbered from 1. A stored index is a column if it has a name or times."""
    try:
        about = parquet.read_metadata(pa.BufferReader(content))
        leaves = [about.schema.column(at) for at in range(about.num_columns)]
        # Text stays in its dictionary until it is known how long it is when written out.
        file = parquet.ParquetFile(
            pa.BufferReader(content), read_dictionary=[leaf.path for leaf in leaves]
        )
        _check_declared(file, leaves, name)
        table = file.read(use_threads=False)
        table.validate(full=True)
        _check_unpacked(sum(_written_out(c) for column in table for c in column.chunks), name)
        kept = [
            (header, _series(column))
            for header, column in zip(table.column_names, table.columns, strict=True)
            if not header.startswith("__index_level_") or pa.types.is_temporal(column.type)
        ]
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{name}: the Parquet file is damaged: {quote(str(error))}") from None
    frame = pd.DataFrame(dict(enumerate(series for _, series in kept)))
    frame.columns = pd.Index([header.replace("__index_level_0__", "time") for header, _ in kept])
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def write_parquet(frames: Iterable[pd.DataFrame], file: IO[bytes], name: str) -> None:
    """A column with no exact type in Parquet, as of 30-digit integers, is written as text."""
    writer = None
    try:
        for frame in frames:
            table = pa.table([_array(series) for _, series in frame.items()], [*map(str, frame)])
            writer = writer or parquet.ParquetWriter(file, table.schema)
            writer.write_table(table.cast(writer.schema))
    except pa.ArrowException as error:
        raise InputError(f"{name}: Parquet cannot hold this table; write CSV. {error}") from None
    finally:
        if writer:
            writer.close()


def _check_declared(file: Any, leaves: list[Any], name: str) -> None:
    groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
    rows = sum(abs(group.num_rows) for group in groups)
    limits.check_size(name, rows, len(leaves))
    _check_unpacked(sum(abs(group.total_byte_size) for group in groups), name)
    _check_unpacked(rows * sum(max(leaf.length, 0) for leaf in leaves), name)
    if lists := [at for at, leaf in enumerate(leaves) if leaf.max_repetition_level]:
        # Asking about a damaged column aborts the process, while scanning it raises an error.
        file.scan_contents()
        _check_unpacked(
            8 * sum(group.column(at).num_values for group in groups for at in lists), name
        )


def _check_unpacked(size: int, name: str) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(
            f"{name}: the file unpacks to over {limits.UNPACKED_BYTES // 2**20} MiB, the limit"
        )


def _written_out(array: Any) -> int:
    """The bytes of text in an array, counting each repeat."""
    if pa.types.is_dictionary(array.type):
        lengths = apply("take", apply("binary_length", array.dictionary), array.indices)
        return int(apply("sum", lengths).as_py() or 0)
    if pa.types.is_struct(array.type):
        return sum(map(_written_out, array.flatten()))
    return _written_out(array.values) if pa.types.is_nested(array.type) else 0


def _series(column: Any) -> "pd.Series[Any]":
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type):
        return pd.Series([cell_text(cell) for cell in column.to_pylist()], dtype=object)
    if pa.types.is_timestamp(column.type):
        # This raises for a year that pandas would take in, and later fail to print.
        apply("min_max", column).as_py()
    series: pd.Series[Any] = column.to_pandas(integer_object_nulls=True, use_threads=False)
    return series


def _array(series: "pd.Series[Any]") -> Any:
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = pd.Series(series.to_numpy())
    if series.dtype != object:
        return pa.array(series, from_pandas=True)
    return text_array([cell_text(cell) or None for cell in series])
