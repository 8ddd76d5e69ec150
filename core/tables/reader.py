"""Reads a table from any source, in whichever format its content shows."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from core.errors import InputError
from core.tables import limits
from core.tables.aligned import read_aligned
from core.tables.collector import collector_paused
from core.tables.delimited import read_delimited
from core.tables.headers import key, possible_keys
from core.tables.layout import lay_out
from core.tables.options import ReadOptions
from core.tables.records import is_json, read_records
from core.tables.selection import selected
from core.tables.source import Source, read_source, source_name
from core.tables.table import Table
from core.tables.text import decode
from core.tables.tidying import tidied
from core.tables.units import Units


@collector_paused()
def read_table(
    source: "Source | pd.DataFrame | pd.Series[Any]",
    options: ReadOptions | None = None,
    *,
    expect: Iterable[str] = (),
    units: Collection[Units] = (),
    name: str = "table",
) -> Table:
    r"""Read the headers and cells of text, JSON, Parquet, an xlsx workbook or a DataFrame.

    Parameters
    ----------
    source
        The format is told from the content, not from the file's name.
    expect
        Headers that the table may have. They tell the header from a title above it, and pick
        the delimiter and the sheet.
    units
        Those of the expected columns. They tell a row of units from a row of data.
    name
        What messages call a source that has no name of its own.

    Examples
    --------
    >>> read_table(b"Week 12\n\nJob;Heat\n007;1,5\n", expect=["heat"]).headers
    ('Job', 'Heat')
    """
    if not isinstance(options, ReadOptions | None):
        raise InputError(f"reading: expected core.ReadOptions, not {type(options).__name__}")
    options = options or ReadOptions()
    if not units and (options.units or options.interval is not None):
        given = "units" if options.units else "interval"
        raise InputError(f"{given}: only job tables, plans and logs take this reading option")
    expected = {key(header) for header in expect}
    return selected(tidied(_whole_table(source, name, expected, options), units))


def _whole_table(
    source: "Source | pd.DataFrame | pd.Series[Any]",
    name: str,
    expected: set[str],
    options: ReadOptions,
) -> Table:
    if isinstance(source, pd.DataFrame | pd.Series):
        return _from_frame(pd.DataFrame(source), name, expected, options)
    if not isinstance(source, str | bytes | bytearray) and not (
        hasattr(source, "read") or hasattr(source, "__fspath__")
    ):
        raise InputError(f"{name}: expected a DataFrame or a path, not {type(source).__name__}")
    name = source_name(source, name)
    content = read_source(source, name)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        from core.tables.workbook import read_workbook

        return lay_out(read_workbook(content, name, expected, options.sheet), expected, options)
    if isinstance(content, bytes) and content.startswith((b"PAR1\x15", b"PAR1\x19")):
        from core.tables.parquet import read_parquet

        return _from_frame(read_parquet(content, name), name, expected, options)
    text, notes = decode(content, name, options.encoding)
    del content
    if is_json(text):
        return read_records(text, name, options, notes)
    grid = None if options.delimiter not in (None, " ") else read_aligned(text, name)
    grid = replace(grid or read_delimited(text, name, expected, options), notes=notes)
    is_open = text[-1:] not in "\r\n" and bool(text[-200:].splitlines()[-1].strip())
    del text
    return replace(lay_out(grid, expected, options), ends_in_mid_line=is_open)


def _from_frame(frame: pd.DataFrame, name: str, expected: set[str], options: ReadOptions) -> Table:
    """A level of the index counts as a column if it has an expected name that no column has."""
    limits.check_size(name, len(frame), 1)
    headerless = frame.shape[1] > 0 and frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    headers = [
        f"column {at}" if headerless else _flat(label) for at, label in enumerate(frame.columns, 1)
    ]
    cells = frame.reset_index(drop=True).set_axis(range(len(headers)), axis="columns")
    for level, label in enumerate(frame.index.names):
        if label is None or key(str(label)) in map(key, headers):
            continue
        if not expected.isdisjoint(possible_keys(str(label))):
            cells[len(headers)] = frame.index.get_level_values(level)
            headers.append(str(label))
    return Table(name, tuple(headers), cells, frame.index, options, headerless=headerless)


def _flat(label: object) -> str:
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
