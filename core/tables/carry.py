"""Hands a user's column on to a result: as it was given, but with a file's numbers as numbers."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from core.tables.cells import Parsed, Rows
from core.tables.headers import split_unit
from core.tables.table import Table, distinct
from core.tables.units import Units

_DECIMAL = re.compile(r"(?!-0$)-?[0-9]{1,15}(?:\.[0-9]+)?").fullmatch
_NOT_BARE = re.compile(r"[^-+\u2212\d.,'_\u2019\seE]").search
_EXACT_IN_A_FLOAT = 15


def carried(
    table: Table,
    column: int,
    rows: Rows,
    parsed: Parsed[object] | None = None,
    units: Units | None = None,
) -> "pd.Series[Any]":
    """The accepted rows of a column.

    A DataFrame's column keeps its type. A file's column becomes numeric if that changes no cell's
    spelling or, for a column that was `parsed` with `units`, no cell's value.
    """
    series = table.series(column)
    if rows.skipped:
        series = series.iloc[rows.kept].reset_index(drop=True)
    if not table.from_file or series.empty:
        return series
    if table.delimiter is None and pd.api.types.infer_dtype(series) != "string":
        return series.mask(series == "", None).infer_objects()
    if parsed is None:
        cells = distinct(series)
        numbers = _spelled_numbers(cells.values)
    else:
        cells = parsed.cells.take(rows.kept) if rows.skipped else parsed.cells
        scale = units.scale(split_unit(table.headers[column], units)[1]) if units else None
        numbers = _parsed_numbers(cells.values, rows.of(parsed).values, scale or Fraction(1))
    if numbers is None:
        return series
    array = np.array(numbers, float)
    if (array == array.round()).all() and np.abs(array).max() < 10**_EXACT_IN_A_FLOAT:
        return pd.Series(array.astype(np.int64)[cells.codes])
    return pd.Series(array[cells.codes])


def _spelled_numbers(cells: Sequence[Any]) -> list[float] | None:
    """The numbers, if each cell is blank or spelled just as our writer would spell it."""
    numbers = []
    for text in cells:
        if text and not (_DECIMAL(text) and repr(float(text)).removesuffix(".0") == text):
            return None
        numbers.append(float(text or "nan"))
    return numbers if any(cells) else None


def _parsed_numbers(
    cells: Sequence[Any], values: Sequence[object], scale: Fraction
) -> list[float] | None:
    if _NOT_BARE("".join(filter(None, cells))):
        return None
    numbers = []
    for text, value in zip(cells, values, strict=True):
        if text is None:
            numbers.append(np.nan)
            continue
        if not isinstance(value, Fraction):
            return None
        given = value if scale == 1 else value / scale
        try:
            number = given.numerator / given.denominator
        except OverflowError:
            return None
        short = len(text) <= _EXACT_IN_A_FLOAT and (number or not given)
        if not (short or repr(number) == text or Fraction(repr(number)) == given):
            return None
        numbers.append(number)
    return numbers
