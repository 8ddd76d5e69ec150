"""Columns of numbers, integers and times.

A cell such as ``1,234`` or ``03/04/2026`` is read the way its neighbours show, first those in its
own column and then those in the columns `beside` it. With no such witness it is refused.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from operator import mul
from typing import TypeAlias, TypeVar

from core.errors import InputError
from core.tables.arrow import apply, float_array, pa
from core.tables.cells import Parsed, unparsed
from core.tables.clocks import (
    NOT_A_TIME,
    Moment,
    date_order,
    length_from_text,
    moment_from_text,
    time_from_object,
)
from core.tables.collector import collector_paused
from core.tables.exact import (
    NOT_A_NUMBER,
    AmbiguousError,
    CellError,
    below,
    decimal_mark,
    from_object,
    from_text,
    quote,
)
from core.tables.headers import split_unit
from core.tables.options import option
from core.tables.ratios import Ratios
from core.tables.table import Table
from core.tables.units import SECONDS, Units

T = TypeVar("T")
_Time: TypeAlias = Fraction | Moment | None

_PLAIN = re.compile(r"(-?[0-9]{1,40})(?:([.,])([0-9]{1,40}))?").fullmatch
_DECIMAL = r"[0-9]{1,40}+(?:[.,][0-9]{1,40}+)?+"
_ALL_PLAIN = re.compile(rf"{_DECIMAL}(?P<unit> ?[°A-Za-z]*)\n(?:{_DECIMAL}(?P=unit)\n)*+").fullmatch
#: How programs print small floats, such as 1.5e-05.
_SMALL_FLOAT = re.compile(r"\n([1-9])(?:\.([0-9]{1,20}))?e-(0?[4-9]|1[0-9])(?=\n)")
_COMPOUND = re.compile(r":|^P|[^\W\d_eE],? ?\d|te \d").search
_FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("!"), ord("~"))}
_POWERS = [10**places for places in range(41)]
_LAYOUT = re.compile(r"[hmsdy:/. -]*[:/.-][hmsdy:/. -]*|utc|gmt|local", re.IGNORECASE)
_MULTIPLIER = re.compile(r"k|%|.*(thousand|million|billion|000).*", re.IGNORECASE)


def numbers(
    table: Table,
    column: int | None,
    *,
    units: Units | None = None,
    minimum: Fraction | int | None = None,
    absent: int = 0,
    beside: Iterable[int] = (),
) -> Parsed[Fraction]:
    """Parse a column of exact numbers. A blank cell is bad.

    Parameters
    ----------
    column
        Its position. With ``None``, every row holds `absent`.
    units
        The units that the header and cells may carry. Values are in the base unit.
    minimum
        Smaller values are bad.
    beside
        Other columns of numbers, which may show the table's decimal mark.
    """
    if column is None:
        return Parsed.constant(Fraction(absent), len(table))
    reader = _Reader(table, column, units, beside)
    return reader.parse(reader.number, minimum)


def integers(
    table: Table,
    column: int | None,
    *,
    minimum: int | None = None,
    absent: int = 0,
    beside: Iterable[int] = (),
) -> Parsed[int]:
    """Parse a column of whole numbers of any size, as `numbers` does."""
    return numbers(table, column, minimum=minimum, absent=absent, beside=beside).then(_whole)


def exact_time(value: object, place: str) -> Fraction | Moment:
    """An argument as a length of time or a timestamp, in any form that `times` takes.

    >>> exact_time("1h 30min", "deadline")
    Fraction(5400, 1)
    """
    try:
        if not isinstance(value, str):
            found = time_from_object(value)
            return from_object(value) if found is None else found
        text = value.strip()
        found = moment_from_text(text, None) or length_from_text(text, "", ".", sure=False)
        if found is not None:
            return found
        number, unit = from_text(text, ".", sure=False)
        if scale := SECONDS.scale(unit or "s"):
            return number * scale
        raise CellError(NOT_A_TIME)
    except AmbiguousError:
        problem = "is ambiguous; write it like 1234.5, 01:30:00 or 2026-03-04 14:30"
    except CellError as error:
        problem = NOT_A_TIME if str(error) == NOT_A_NUMBER else str(error)
    raise InputError(f"{place}: {quote(value)} {problem}")


def times(
    table: Table, column: int, *, beside: Iterable[int] = ()
) -> Parsed[Fraction | Moment | None]:
    """Parse a column of lengths of time and timestamps, with ``None`` for a blank.

    A length with a unit is in seconds, and a bare number stays as it is.
    """
    reader = _Reader(table, column, SECONDS, beside)
    return reader.parse(reader.time, None).allowing_blanks()


def first_moment(column: Parsed[object]) -> Moment | None:
    return next((time for time in column.values if isinstance(time, Moment)), None)


def from_zero(column: Parsed[_Time], like: Moment | None = None) -> Parsed[_Time]:
    """Require times from 0 on, or else only timestamps, with a zone just if `like` has one."""
    first = first_moment(column)

    def check(time: _Time) -> _Time:
        if isinstance(time, Moment):
            time.check_comparable(like or first or time)
        elif time is not None and time.numerator < 0:
            raise CellError("is negative")
        elif time and first:
            raise AmbiguousError("is not a timestamp, unlike other cells of its column")
        return time

    return column.then(check)


def as_length(time: _Time) -> Fraction | None:
    if isinstance(time, Moment):
        raise CellError("is a timestamp, not a length of time")
    if time is not None and time.numerator < 0:
        raise CellError("is negative")
    return time


def _whole(number: Fraction) -> int:
    if number.denominator != 1:
        raise CellError("is not a whole number")
    return number.numerator


def _printed(floats: Sequence[object]) -> list[str]:
    """The digits that `repr` gives, in under half the time."""
    texts = apply("cast", float_array(floats), pa.string())
    return list(texts.to_numpy(zero_copy_only=False))


def _without_exponents(lines: str) -> str:
    r"""One tiny value need not send a whole column the long way.

    >>> _without_exponents("1.5e-05\n2\n")
    '0.000015\n2\n'
    """

    def written_out(found: re.Match[str]) -> str:
        return f"\n0.{'0' * (int(found[3]) - 1)}{found[1]}{found[2] or ''}"

    return _SMALL_FLOAT.sub(written_out, f"\n{lines}")[1:] if "e-" in lines else lines


class _Reader:
    """Reads the cells of one column, looking at their neighbours only when one is unclear."""

    def __init__(self, table: Table, column: int, units: Units | None, beside: Iterable[int]):
        self.table, self.units = table, units
        self.raw = unparsed(table, column)
        self.beside = [other for other in beside if other != column]
        self.header_unit = split_unit(table.headers[column], units)[1]
        self.header_scale = units.scale(self.header_unit) if units else None
        self.scaled = self.header_scale not in (None, 1)
        self.cell_scales: dict[str, Fraction] = {}
        self.kind = units.kind(self.header_unit) if units else ""
        # Where semicolons part the cells, a point may well part thousands.
        self.habit = table.options.decimal or (None if table.delimiter == ";" else ".")
        if units is None:
            unclear = bool(_MULTIPLIER.fullmatch(self.header_unit))
        else:
            is_layout = units is SECONDS and _LAYOUT.fullmatch(self.header_unit)
            unclear = bool(self.header_unit) and not self.header_scale and not is_layout
        if unclear:
            advice = (
                f"use {units.examples}, or set {option('units')}"
                if units
                else "write the numbers out"
            )
            raise InputError(
                f"{table.place(column=column)}: the unit {quote(self.header_unit)} is not known "
                f"here; {advice}"
            )

    @collector_paused()
    def parse(
        self, read: Callable[[object], T], minimum: Fraction | int | None
    ) -> Parsed[T | Fraction]:
        if (plain := self._all_plain(minimum)) is not None:
            return Parsed(self.raw.position, self.raw.cells, plain, unit=self.kind)

        def step(cell: object) -> T:
            if cell is None:
                raise CellError("is blank")
            value = read(cell)
            if minimum is None or not isinstance(value, Fraction):
                return value
            if value.numerator < 0 if minimum == 0 else value < minimum:
                raise CellError(below(minimum))
            return value

        parsed = self.raw.then(step)
        faults = parsed.faults
        if not self.header_scale and any(scale != 1 for scale in self.cell_scales.values()):
            faults = {**dict(self._bare_numbers()), **faults}
        return replace(parsed, faults=faults, unit=self.kind)

    def _all_plain(self, minimum: Fraction | int | None) -> Ratios | None:
        """The short way through a column of unsigned decimals, all in one unit, as most are."""
        cells = self.raw.cells.values
        kinds = set(map(type, cells))
        if not cells or not (kinds == {str} or kinds <= {int, float}) or (minimum or 0) > 0:
            return None
        try:
            lines = "\n".join([*(_printed(cells) if kinds == {float} else map(str, cells)), ""])
        except ValueError:  # An integer of thousands of digits.
            return None
        lines = _without_exponents(lines)
        shape = _ALL_PLAIN(lines)
        if not shape or lines.count("\n") != len(cells) or ("." in lines and "," in lines):
            return None
        mark = "," if "," in lines else "."
        if kinds == {str} and mark in lines and not self._marks_decimals(mark):
            return None
        scale = self.header_scale or Fraction(1)
        if shape["unit"]:
            try:
                scale = self._scale(shape["unit"].strip())
            except CellError:
                return None
        texts = lines.split(shape["unit"] + "\n")[:-1]
        places = [len(text.partition(mark)[2]) for text in texts]
        most = max(places)
        factors = [scale.numerator * power for power in reversed(_POWERS[: most + 1])]
        digits = map(int, map(str.replace, texts, repeat(mark), repeat("")))
        tops = list(map(mul, digits, map(factors.__getitem__, places)))
        return Ratios(tops, scale.denominator * _POWERS[most], kinds == {float} and scale == 1)

    def _marks_decimals(self, mark: str) -> bool:
        """Whether the only mark in the column, used once a cell, is the decimal one."""
        if self.table.options.decimal:
            return mark == self.table.options.decimal
        return any(decimal_mark(str(cell)) for cell in self.raw.values) or mark == self._likely_mark

    def number(self, cell: object) -> Fraction:
        number, unit = self._quantity(cell)
        if not unit:
            return number * self.header_scale if self.scaled and self.header_scale else number
        if unit not in self.cell_scales:
            self.cell_scales[unit] = self._scale(unit)
        scale = self.cell_scales[unit]
        return number if scale == 1 else number * scale

    def _scale(self, unit: str) -> Fraction:
        if self.units is None:
            raise CellError(NOT_A_NUMBER)
        scale, kind = self.units.scale(unit), self.units.kind(unit)
        if scale is None:
            raise CellError(f"{NOT_A_NUMBER} in {self.units.examples}")
        if kind and self.kind not in ("", kind):
            raise AmbiguousError(f"is in {kind}, while its column is in {self.kind}")
        self.kind = self.kind or kind
        return scale

    def time(self, cell: object) -> Fraction | Moment:
        value: Fraction | Moment | None = None
        if isinstance(cell, str):
            if not _PLAIN(cell):
                value = self._time_from_text(cell)
        elif not isinstance(cell, int | float):
            value = time_from_object(cell)
        if value is None:
            try:
                return self.number(cell)
            except CellError as error:
                if str(error).startswith(NOT_A_NUMBER):
                    raise CellError(NOT_A_TIME) from None
                raise
        if isinstance(value, Moment) and not value.zone and self.header_unit in ("UTC", "GMT"):
            return Moment(value.nanoseconds, UTC)
        return value

    def _time_from_text(self, text: str) -> Fraction | Moment | None:
        order = self.table.options.date_order
        if order is None and (own := date_order(text)) is not None:
            order = self._shown_order
            if own and order is None:
                raise AmbiguousError(
                    f"disagrees with other cells on the day's place; set {option('date_order')}"
                )
        moment = moment_from_text(text, order)
        if moment is not None or not _COMPOUND(text):
            return moment
        sure = self.table.options.decimal is not None
        return length_from_text(text, self.header_unit, self.habit, sure)

    def _quantity(self, cell: object) -> tuple[Fraction, str]:
        given = self.table.options.decimal
        if isinstance(cell, float):
            cell, given = float.__repr__(cell), "."
        elif not isinstance(cell, str):
            return from_object(cell), ""
        if plain := _PLAIN(cell):
            whole, mark, places = plain.groups()
            if not mark:
                return Fraction(int(whole)), ""
            if mark == given or (not given and len(places) != 3):
                return Fraction(int(whole + places), _POWERS[len(places)]), ""
            if not given and mark == self._likely_mark:
                return Fraction(int(whole + places), 1000), ""
        if self.units and self.units.scale(cell.strip("()[]")):
            # Skipping a row of units would put every other row on the wrong scale.
            raise AmbiguousError("is only a unit; put it in brackets at the end of the header")
        cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
        if given:
            return from_text(cell, given)
        if decimal_mark(cell) or not ("." in cell or "," in cell):
            return from_text(cell, None, sure=False)
        if self._shown_marks in ({"."}, {","}):
            return from_text(cell, self._likely_mark)
        return from_text(cell, self._likely_mark, sure=False)

    @cached_property
    def _likely_mark(self) -> str | None:
        marks = self._shown_marks
        return self.habit if not marks else min(marks) if len(marks) == 1 else None

    @cached_property
    def _shown_marks(self) -> set[str]:
        return self._shown(decimal_mark)

    @cached_property
    def _shown_order(self) -> str | None:
        orders = self._shown(date_order)
        return min(orders) if len(orders) == 1 else None

    def _shown(self, witness: Callable[[str], str | None]) -> set[str]:
        """What the column's cells give away or, if they give nothing, those beside it."""

        def ask(cells: Iterable[object]) -> set[str]:
            return set(filter(None, (witness(cell) for cell in cells if isinstance(cell, str))))

        others = (cell for other in self.beside for cell in self.table.cells(other).values)
        return ask(self.raw.values) or ask(others)

    def _bare_numbers(self) -> Iterator[tuple[int, CellError]]:
        """Beside ``2 h`` or ``2 kW``, a bare 3 is more likely a slip than 3 s or 3 W."""
        fault = AmbiguousError("has no unit, unlike other cells; add one here or in the header")
        for code, cell in enumerate(self.raw.values):
            try:
                number, unit = self._quantity(cell)
            except CellError:
                continue
            if number and not unit:
                yield code, fault
