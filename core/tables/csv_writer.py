"""Spells a DataFrame as CSV. Arrow formats and joins whole columns, several times as fast."""

import re
from contextlib import suppress
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from core.tables.arrow import compute, pa
from core.tables.formulas import guard
from core.tables.spelling import cell_text
from core.tables.table import distinct

_NEEDS_QUOTES = re.compile(r'[",;\t|\r\n]').search
#: Finds, in Arrow's dialect and among cells parted by zero bytes, any that `_cell` might change.
_MAY_CHANGE = r"""[",;\t|\r\n=+@'\x{ff1d}\x{ff0b}\x{ff0d}\x{ff20}]|(^|\x00)[\pZ\pC]*-"""
#: From here on, Arrow would write a float with an exponent.
_LARGE_FLOAT = 1e10


def csv_header(frame: pd.DataFrame, delimiter: str) -> str:
    return delimiter.join(_cell(str(header)) for header in frame.columns) + "\n"


def csv_rows(frame: pd.DataFrame, delimiter: str) -> str:
    if frame.empty:
        return ""
    columns = [_column(series) for _, series in frame.items()]
    lines = compute.binary_join_element_wise(*columns, delimiter, null_handling="replace")
    text: str = _joined(lines, "\n").as_py()
    return text + "\n"


def _joined(texts: Any, separator: str) -> Any:
    return compute.binary_join(pa.ListArray.from_arrays([0, len(texts)], texts), separator)[0]


def _column(series: "pd.Series[Any]") -> Any:
    """The cells as an Arrow array of text, with null for a blank."""
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and (
        dtype.kind in "iu" or (dtype == np.float64 and not (series.abs() >= _LARGE_FLOAT).any())
    ):
        return pa.array(series.to_numpy(), from_pandas=True).cast(pa.string())
    if isinstance(dtype, np.dtype | pd.DatetimeTZDtype) and dtype.kind == "M":
        return _timestamps(series)
    if pd.api.types.infer_dtype(series) == "string":
        with suppress(UnicodeError, TypeError, pa.ArrowException):
            parts = pa.table([pa.array(series, from_pandas=True)], ["cell"])[0]
            plain = parts.cast(pa.string()).combine_chunks()
            whole = _joined(plain.drop_null(), "\0")
            if not compute.match_substring_regex(whole, _MAY_CHANGE).as_py():
                return plain
    cells = distinct(series)
    texts = [
        cell_text(cell) if isinstance(cell, Number) else _cell(cell_text(cell))
        for cell in cells.values
    ]
    return _array(texts).take(cells.codes)


def _timestamps(series: "pd.Series[Any]") -> Any:
    local = series.dt.tz_localize(None)
    texts = pa.array(local.to_numpy(), from_pandas=True).cast(pa.string())
    texts = compute.replace_substring_regex(texts, r"\.0+$|(\.[0-9]{6})000$", r"\1")
    if series.dt.tz is None:
        return texts
    codes, shifts = pd.factorize((local - series.dt.tz_convert(None)).dt.total_seconds().fillna(0))
    offsets = _array([_offset(round(shift)) for shift in shifts])
    return compute.binary_join_element_wise(texts, offsets.take(codes), "")


def _offset(seconds: int) -> str:
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def _array(texts: list[str]) -> Any:
    try:
        return pa.array(texts, pa.string())
    except UnicodeError:  # Half of a surrogate pair, as from a file name in another encoding.
        return pa.array([text.encode(errors="backslashreplace") for text in texts], pa.string())


def _cell(text: str) -> str:
    """Any usual delimiter earns quotes, since spreadsheets in some regions split on each."""
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES(text) else text
