"""Writes tables as CSV, JSON or xlsx, a chunk at a time, formatting each distinct value once."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from numbers import Number
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from core.tables.formulas import guard
from core.tables.limits import DIGITS
from core.tables.output import Target, replacing, write_text
from core.tables.table import distinct

#: One DataFrame, or the consecutive parts of one. An empty table still needs one, for its header.
Chunks: TypeAlias = pd.DataFrame | Iterable[pd.DataFrame]

_ROWS = 100_000
_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n]').search
# A cheap test of many cells at once, joined by NUL, for any that `_csv_cell` would change.
_NEEDS_CARE = re.compile(r"""[",;\t|\r\n=+@'\uff1d\uff0b\uff0d\uff20]|\0\s*-""").search


def write_table(chunks: Chunks, output: Target | IO[str]) -> None:
    """Write to an open stream as CSV, or replace a file in the format that its name ends in.

    That is a workbook for ``.xlsx``, tabs for ``.tsv``, and otherwise CSV.
    """
    if hasattr(output, "writelines"):
        output.writelines(csv_pieces(chunks))
        return
    suffix = Path(output).suffix.lower()
    if suffix == ".xlsx":
        from core.tables.workbook_writer import write_workbook

        with replacing(output) as file:
            write_workbook(frames(chunks), file, str(output))
    else:
        write_text(csv_pieces(chunks, "\t" if suffix == ".tsv" else ","), output)


def csv_text(chunks: Chunks) -> str:
    """A table as CSV, for a download. Text that a spreadsheet would run is marked as text.

    >>> print(csv_text(pd.DataFrame({"job": ["=1+1", "a,b"], "start": [0.0, 2.5]})), end="")
    job,start
    '=1+1,0
    "a,b",2.5
    """
    return "".join(csv_pieces(chunks))


def frames(chunks: Chunks) -> Iterator[pd.DataFrame]:
    """The table in parts of bounded length."""
    for chunk in [chunks] if isinstance(chunks, pd.DataFrame) else chunks:
        for top in range(0, max(len(chunk), 1), _ROWS):
            yield chunk.iloc[top : top + _ROWS]


def csv_pieces(chunks: Chunks, delimiter: str = ",") -> Iterator[str]:
    for at, frame in enumerate(frames(chunks)):
        if at == 0:
            yield delimiter.join(_csv_cell(str(header)) for header in frame.columns) + "\n"
        if len(frame):
            columns = [_csv_column(series) for _, series in frame.items()]
            yield "\n".join(map(delimiter.join, zip(*columns, strict=True))) + "\n"


def json_pieces(summary: Mapping[str, object], chunks: Chunks | None) -> Iterator[str]:
    """One JSON object: the summary's entries, then the table under ``"rows"``."""
    entries = [f"  {_json(name)}: {_json(value)}" for name, value in summary.items()]
    if chunks is None:
        yield "{\n" + ",\n".join(entries) + "\n}\n"
        return
    yield "{\n" + ",\n".join([*entries, '  "rows": ['])
    separator = "\n"
    for frame in frames(chunks):
        columns = []
        for header, series in frame.items():
            label, cells = _json(str(header)), distinct(series)
            members = np.array([f"{label}: {_json(cell)}" for cell in cells.values], object)
            columns.append(members[cells.codes].tolist())
        if len(frame):
            rows = map(", ".join, zip(*columns, strict=True))
            yield separator + ",\n".join(f"    {{{row}}}" for row in rows)
            separator = ",\n"
    yield "\n  ]\n}\n"


def cell_text(cell: object) -> str:
    """A value as text that our reader takes back to the same value."""
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else float.__repr__(cell).removesuffix(".0")
    if isinstance(cell, Fraction):
        try:
            exact = Context(prec=2 * DIGITS, traps=[Inexact])
            return f"{exact.divide(cell.numerator, cell.denominator):f}"
        except Inexact:
            return str(cell)
    return str(cell)


def _csv_column(series: "pd.Series[Any]") -> list[str]:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "iu":
        return list(map(str, series.tolist()))
    cells = distinct(series)
    texts = [cell if type(cell) is str else cell_text(cell) for cell in cells.values]
    if series.dtype.kind not in "fiub" and _NEEDS_CARE("\0".join(["", *texts])):
        texts = [
            text if isinstance(cell, Number) else _csv_cell(text)
            for cell, text in zip(cells.values, texts, strict=True)
        ]
    column: list[str] = np.array(texts, object)[cells.codes].tolist()
    return column


def _csv_cell(text: str) -> str:
    """Any usual delimiter earns quotes, since spreadsheets in some regions split on each."""
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES(text) else text


def _json(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or value is pd.NA or value is pd.NaT:
        return "null"
    if isinstance(value, bool | int | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float | Decimal):
        return cell_text(value) if math.isfinite(value) else "null"
    if isinstance(value, Fraction):
        text = cell_text(value)
        return str(Context(prec=17).divide(*value.as_integer_ratio())) if "/" in text else text
    if isinstance(value, date | time):
        return _json(value.isoformat())
    if isinstance(value, timedelta):
        return _json(value.total_seconds())
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_json(str(k))}: {_json(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_json, value)) + "]"
    return _json(str(value))
