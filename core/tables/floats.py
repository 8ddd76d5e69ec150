"""Columns of measurements as floats, at a million rows a second.

The exact parsers cost microseconds for each distinct cell. So the part of a cell that varies is
read by Arrow, and the exact parser sees only what is left: ``1 W`` for every ``57.3 W``, and the
full hour for every timestamp. It still decides units, date orders and what is wrong with a cell.
"""

import math
import re
from collections.abc import Callable, Collection
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.tables.arrow import apply, pa, text_array
from core.tables.cells import Parsed
from core.tables.clocks import Moment
from core.tables.exact import AmbiguousError, CellError, decimal_mark
from core.tables.parsers import first_moment, numbers, times
from core.tables.table import Table
from core.tables.units import Units

Series: TypeAlias = NDArray[np.float64]

#: What loggers write where they have no reading.
_MISSING = re.compile(r"-+|\[?(n/?a|nan|null|none|not supported|unknown error|err!)\]?", re.I)
#: As in ``temp=40.0``.
_LABEL = r"^[A-Za-z_]\w*="
_NUMBER = r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?(?:[eE][-+]?0?[01]?[0-9])?"
_CLOCK = r"^[^:]*\d:[0-5]?\d:[0-5]?\d(?:[.,]\d+)?(?:[^\d.,].*)?$"
_SECONDS = r"^(?P<second>[\d.,]+)(?P<rest>.*)$"
_LARGEST = 10**20
_WITNESSES = 1000


class Measured(NamedTuple):
    """A value for each row, NaN where it is missing or bad. Pass `parsed` to `accept`."""

    values: Series
    parsed: Parsed[object]
    #: If the cells are timestamps, the one from which `values` count seconds.
    origin: Moment | None = None


def measurements(table: Table, column: int, units: Units, beside: Collection[int] = ()) -> Measured:
    """Parse a column of numbers in which blanks, ``N/A`` and the like are missing readings."""

    def parse(table: Table) -> Measured:
        parsed = numbers(table, column, units=units, beside=beside).then(_float).allowing_blanks()
        return Measured(_by_row(parsed), parsed)

    return _quickly(parse, table, column)


def clock_readings(table: Table, column: int, beside: Collection[int] = ()) -> Measured:
    """Parse a column of timestamps, or of lengths of time, as seconds."""
    series = table.series(column)
    if series.dtype.kind in "mM" and series.notna().any():
        start = series.min()
        found = _seconds(table.with_column(column, series.where(series.isna(), start)), column, ())
        since = (series - start).dt.total_seconds().to_numpy(float, na_value=np.nan)
        return found._replace(values=found.values + since)
    if (texts := _texts(series)) is not None and _matching(texts[:_WITNESSES], _CLOCK).any():
        hours, past_the_hour = _without_minutes(texts)
        found = _seconds(table.with_column(column, _categories(hours)), column, beside)
        if found.parsed.faults:  # Messages must quote the cells as they were written.
            return _seconds(table.with_column(column, _categories(texts)), column, beside)
        return found._replace(values=found.values + past_the_hour)
    return _quickly(lambda table: _seconds(table, column, beside), table, column)


def _quickly(parse: Callable[[Table], Measured], table: Table, column: int) -> Measured:
    """Parse a column without its numbers, unless a message would then quote a 1 in their place."""
    shortened, factors = _without_numbers(table, column)
    found = parse(shortened)
    if (found.parsed.bad_rows() & ~np.isnan(factors)).any():
        texts = _unlabelled(table.series(column))
        return parse(table if texts is None else table.with_column(column, _categories(texts)))
    return found._replace(values=np.nan_to_num(factors, nan=1) * found.values)


def _seconds(table: Table, column: int, beside: Collection[int]) -> Measured:
    given = times(table, column, beside=beside)
    first = first_moment(given)

    def seconds(time: Fraction | Moment | None) -> float | None:
        if isinstance(time, Moment):
            return float(time.seconds_after(first or time))
        if first and time is not None:
            raise AmbiguousError("is not a timestamp, unlike other cells of its column")
        return None if time is None else _float(time)

    parsed = given.then(seconds)
    return Measured(_by_row(parsed), parsed, first)


def _without_numbers(table: Table, column: int) -> tuple[Table, Series]:
    """The table with each plain number of `column` turned into 1, and those numbers, or NaN."""
    series, factors = table.series(column), np.full(len(table), np.nan)
    if series.dtype.kind in "fiu":
        values = series.to_numpy(float, na_value=np.nan)
        plain = np.abs(values) < _LARGEST
        rest = pd.Series(np.where(plain, 1.0, values))
        return table.with_column(column, rest), np.where(plain, values, np.nan)
    if (texts := _unlabelled(series)) is None:
        return table, factors
    top = texts[: 20 * _WITNESSES]
    sample = _only(top, _matching(top, r"^-?\d"))[:_WITNESSES].to_pylist()
    shape = re.fullmatch(rf"{_NUMBER}( ?[^\d\s.,:]*)", sample[0]) if sample else None
    marks = {mark for mark in ".," if _holds(texts, mark)}
    given = table.options.decimal
    shown = {given} if given else set(map(decimal_mark, sample))
    if shape and len(marks) < 2 and marks <= shown:
        unit = shape[1]
        plain = _matching(texts, f"^{_NUMBER}$" if not unit else rf"^{_NUMBER}\Q{unit}\E$")
        digits = _only(texts, plain)
        factors[plain] = _floats(
            apply("utf8_slice_codeunits", digits, 0, -len(unit)) if unit else digits
        )
        one = "1" + "".join(f"{mark}0" for mark in marks) + unit
        texts = apply("if_else", plain, one, texts)
    return table.with_column(column, _categories(texts)), factors


def _without_minutes(texts: Any) -> tuple[Any, Series]:
    """The cells with each clock set back to the full hour, and by how many seconds."""
    is_clock = _matching(texts, _CLOCK)
    parts = apply("split_pattern", _only(texts, is_clock), ":", max_splits=2)
    hours, minutes, tails = (apply("list_element", parts, at) for at in range(3))
    coded = apply("dictionary_encode", tails)
    tails = apply("take", apply("extract_regex", coded.dictionary, _SECONDS), coded.indices)
    seconds = np.zeros(len(texts))
    seconds[is_clock] = 60 * _floats(minutes) + _floats(tails.field("second"))
    full = apply("binary_join_element_wise", hours, tails.field("rest"), ":00:00")
    return full if is_clock.all() else apply("replace_with_mask", texts, is_clock, full), seconds


def _texts(series: "pd.Series[Any]") -> Any:
    """The trimmed cells as an Arrow array, or ``None`` unless all are text or blank."""
    try:
        texts = text_array(series.to_numpy(object))
    except (pa.ArrowException, UnicodeError):
        return None
    return apply("utf8_trim_whitespace", apply("coalesce", texts, ""))


def _unlabelled(series: "pd.Series[Any]") -> Any:
    """As `_texts`, without labels such as ``temp=``."""
    if (texts := _texts(series)) is not None and _matching(texts[:_WITNESSES], _LABEL).any():
        return apply("replace_substring_regex", texts, _LABEL, "")
    return texts


def _matching(texts: Any, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(apply("match_substring_regex", texts, pattern), bool)


def _only(texts: Any, mask: NDArray[np.bool_]) -> Any:
    return texts if mask.all() else apply("filter", texts, mask)


def _floats(texts: Any) -> Series:
    if _holds(texts, ","):
        texts = apply("replace_substring", texts, ",", ".")
    return np.asarray(apply("cast", texts, pa.float64()))


def _holds(texts: Any, mark: str) -> bool:
    """Whether any cell of an array that is no slice has `mark`. One search covers them all."""
    return mark.encode() in bytes(texts.buffers()[2] or b"")


def _categories(texts: Any) -> "pd.Series[Any]":
    """The cells with each distinct one stored once, and blank where a reading is missing."""
    coded = apply("dictionary_encode", texts)
    categories = coded.dictionary.to_pylist()
    codes = np.array([-1 if _MISSING.fullmatch(text) else at for at, text in enumerate(categories)])
    codes = codes.astype(int)[coded.indices.to_numpy()]
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(categories)))


def _float(number: Fraction) -> float:
    if abs(number) >= _LARGEST:
        raise CellError("is too large for a reading")
    return float(number)


def _by_row(parsed: Parsed[float | None]) -> Series:
    values = [math.nan if value is None else value for value in parsed.values]
    return np.array(values, float)[parsed.cells.codes]
