"""Columns of exact numbers, held as integers over one denominator.

Nearly every cell of a plan's times is distinct, so parsing them one by one is slow. A column of
plain decimals or of timestamp type is converted at once; any other goes to the table reader.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.ilp import Indices
from core.tables import Column, Table, show
from core.tables.arrow import compute, pa
from core.tables.clocks import Moment
from core.tables.exact import rounded_float
from core.tables.headers import split_unit
from core.tables.units import Units

#: An array of Python integers, which cannot overflow.
Whole: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]

NANOSECONDS = 10**9
_MOST_UNIT_BITS = 8192
#: Decimals of up to this many digits are told apart by their floats.
_FLOAT_DIGITS = 15
_PLAIN = r"^[0-9]+(\.[0-9]+)?$"


@dataclass(frozen=True, eq=False)
class Amounts:
    """Row ``i`` holds ``tops[i] / bottom`` if it is `given`: seconds since 1970 if `dated`."""

    tops: Whole
    bottom: int
    given: Mask
    dated: Mask
    zone: tzinfo | None = None

    @classmethod
    def of(cls, column: Column[Fraction | Moment | None], place: str) -> "Amounts":
        moments = [value for value in column.values if isinstance(value, Moment)]
        ratios = [_ratio(value) for value in column.values]
        bottom = common_denominator((below for _, below in ratios), place)
        return cls(
            np.array([top * (bottom // below) for top, below in ratios], object)[column.codes],
            bottom,
            np.array([value is not None for value in column.values], bool)[column.codes],
            np.array([isinstance(value, Moment) for value in column.values], bool)[column.codes],
            moments[0].zone if moments else None,
        )

    def take(self, rows: Indices) -> "Amounts":
        return Amounts(self.tops[rows], self.bottom, self.given[rows], self.dated[rows], self.zone)

    def over(self, bottom: int) -> Whole:
        """The numerators over a multiple of the denominator."""
        return self.tops if bottom == self.bottom else self.tops * (bottom // self.bottom)


def at_once(table: Table, column: int, units: Units | None, *, dates: bool) -> Amounts | None:
    """The column, if each cell is beyond doubt a number of at least 0, or each a timestamp."""
    series = table.series(column)
    if series.empty or split_unit(table.headers[column], units)[1] or series.isna().any():
        return None
    every = np.ones(len(series), bool)
    if series.dtype.kind == "M" and dates and series.dt.year.between(1700, 2200).all():
        stamps = series.dt.as_unit("ns").astype("int64").to_numpy(object)
        return Amounts(stamps, NANOSECONDS, every, every, series.dt.tz)
    if series.dtype.kind in "iu" or series.dtype == np.float64:
        floats = series.to_numpy(float)
    elif table.delimiter == "," and table.options.decimal != ",":
        texts = pa.array(series.to_numpy(), pa.large_string())
        is_short = compute.max(compute.binary_length(texts)).as_py() <= _FLOAT_DIGITS
        if not (is_short and compute.all(compute.match_substring_regex(texts, _PLAIN)).as_py()):
            return None
        floats = texts.cast(pa.float64()).to_numpy()
    else:
        return None
    for bottom in (10**places for places in range(_FLOAT_DIGITS)):
        if floats.min() < 0 or floats.max() >= 10**_FLOAT_DIGITS / bottom:
            break
        tops = np.rint(floats * bottom)
        if (tops / bottom == floats).all():
            return Amounts(tops.astype(np.int64).astype(object), bottom, every, ~every)
    return None


def common_denominator(denominators: Iterable[int], place: str) -> int:
    common = 1
    for denominator in set(denominators):
        common = math.lcm(common, denominator)
        if common.bit_length() > _MOST_UNIT_BITS:
            raise InputError(f"{place}: the fractions have no workable common unit; round them")
    return common


def to_float(number: Fraction, *, up: bool = True) -> float:
    try:
        return rounded_float(number, up=up)
    except OverflowError:
        raise InputError(f"plan: it comes to {show(number)}, which is too large") from None


def narrowed(integers: Whole) -> NDArray[Any]:
    """In machine words if they fit, for quick sorting and comparing."""
    try:
        return integers.astype(np.int64)
    except OverflowError:
        return integers


def order_by(*keys: NDArray[Any]) -> Indices:
    """The stable order by the first key, then the second, and so on."""
    ranks = [np.unique(key, return_inverse=True)[1] if key.dtype == object else key for key in keys]
    return np.lexsort(ranks[::-1])


def _ratio(value: Fraction | Moment | None) -> tuple[int, int]:
    if isinstance(value, Moment):
        return value.nanoseconds, NANOSECONDS
    return (0, 1) if value is None else value.as_integer_ratio()
