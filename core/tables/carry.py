"""Hands a user's column on to a result: as it was given, but with a file's values typed."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.tables.arrow import compute, pa
from core.tables.cells import Parsed, Rows
from core.tables.clocks import Moment
from core.tables.headers import split_unit
from core.tables.spelling import cell_text
from core.tables.table import Table, distinct
from core.tables.units import Units

_DECIMALS = re.compile(r"(?:(?:-?[0-9]{1,15}+(?:\.[0-9]++)?+)?\n)*+").fullmatch
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}").fullmatch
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
    spelling. One that was `parsed`, with `units`, becomes numbers or timestamps if that changes no
    cell's value, so the result can be read again without the file's reading options.
    """
    series = table.series(column)
    if rows.skipped:
        series = series.iloc[rows.kept].reset_index(drop=True)
    if not table.from_file or series.empty:
        return series
    numbers = None
    if parsed is not None:
        cells = parsed.cells.take(rows.kept) if rows.skipped else parsed.cells
        values = rows.of(parsed).values
        if (stamps := _timestamps(values)) is not None:
            return pd.Series(stamps.take(cells.codes))
        scale = units.scale(split_unit(table.headers[column], units)[1]) if units else None
        texts = cells.values if table.delimiter else cells.map(cell_text).values
        numbers = _parsed_numbers(texts, values, scale or Fraction(1))
    elif table.delimiter or pd.api.types.infer_dtype(series) == "string":
        cells = distinct(series)
        numbers = _plain_numbers(cells.values, keep_spelling=True)
    if numbers is None:
        return series if table.delimiter else _with_blanks(series)
    if (numbers == numbers.round()).all() and np.abs(numbers).max() < 10**_EXACT_IN_A_FLOAT:
        return pd.Series(numbers.astype(np.int64)[cells.codes])
    return pd.Series(numbers[cells.codes])


def _with_blanks(series: "pd.Series[Any]") -> "pd.Series[Any]":
    """A workbook's column, in the type that its filled cells share."""
    if pd.api.types.infer_dtype(series) == "string":
        return series
    return series.mask(series == "", None).infer_objects()


def _timestamps(values: Sequence[object]) -> pd.DatetimeIndex | None:
    """The values, if all are blank or moments in one time zone."""
    if set(map(type, values)) - {type(None)} != {Moment}:
        return None
    zone, *others = {value.zone for value in values if isinstance(value, Moment)}
    if others:
        return None
    since = [value.nanoseconds if isinstance(value, Moment) else "NaT" for value in values]
    stamps = pd.DatetimeIndex(np.array(since, "datetime64[ns]"))
    return stamps if zone is None else stamps.tz_localize("UTC").tz_convert(zone)


def _plain_numbers(cells: Sequence[Any], keep_spelling: bool) -> NDArray[np.float64] | None:
    """Floats for blanks and decimals with a point, if that changes no value, or no spelling."""
    lines = "\n".join([*(text or "" for text in cells), ""])
    if not lines.strip() or not _DECIMALS(lines) or lines.count("\n") != len(cells):
        return None
    texts = pa.array([text or None for text in cells], pa.string())
    numbers = texts.cast(pa.float64())
    if not keep_spelling:
        texts = texts.filter(compute.greater(compute.binary_length(texts), _EXACT_IN_A_FLOAT))
    if not texts.cast(pa.float64()).cast(pa.string()).equals(texts):
        return None
    return np.asarray(numbers.to_numpy(zero_copy_only=False), float)


def _parsed_numbers(
    cells: Sequence[Any], values: Sequence[object], scale: Fraction
) -> NDArray[np.float64] | None:
    """Floats for bare numbers in any spelling, if that changes no value."""
    if (plain := _plain_numbers(cells, keep_spelling=False)) is not None:
        # A point that parts thousands would make a value a thousand times its text.
        at = next((at for at, text in enumerate(cells) if text and _THOUSANDS(text)), None)
        if at is None or values[at] == Fraction(cells[at]) * scale:
            return plain
    if _NOT_BARE("".join(filter(None, cells))):
        return None
    numbers = []
    for text, value in zip(cells, values, strict=True):
        if not text:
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
    return np.array(numbers, float)
