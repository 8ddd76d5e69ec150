"""Reads a table from any source, in whichever format its content shows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from core.errors import InputError
from core.tables import limits
from core.tables.collector import collector_paused
from core.tables.delimited import read_delimited
from core.tables.headers import key, possible_keys
from core.tables.layout import lay_out
from core.tables.options import ReadOptions
from core.tables.selection import selected
from core.tables.source import Source, read_source, source_name
from core.tables.table import Table
from core.tables.text import decode


@collector_paused()
def read_table(
    source: "Source | pd.DataFrame | pd.Series[Any]",
    options: ReadOptions | None = None,
    *,
    expect: Iterable[str] = (),
    name: str = "table",
) -> Table:
    r"""Read the headers and cells of a delimited text file, an xlsx workbook or a DataFrame.

    Parameters
    ----------
    source
        The format is told from the content, not from the file's name.
    expect
        Headers that the table may have. They tell the header from a title above it, and pick
        the delimiter and the sheet.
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
    expected = {key(header) for header in expect}
    return selected(_whole_table(source, name, expected, options))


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
    text, notes = decode(content, name, options.encoding)
    del content
    grid = replace(read_delimited(text, name, expected, options), notes=notes)
    del text
    return lay_out(grid, expected, options)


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
