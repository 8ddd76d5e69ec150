"""Reads the two arguments of the game and of a chain from Python values, DataFrames or files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from core import tables
from core.cli import lists
from core.errors import InputError
from core.tables import ReadOptions, exact_integer
from core.tables.exact import CellError
from splits.amounts import Amounts, listed, plain, read_amounts
from splits.units import Units, entries_of

if TYPE_CHECKING:
    from core.tables import Parsed, Table

MOST_REPEATED = 10**7  # numbers that a list with counts may stand for


class Argument(NamedTuple):
    """An argument, the headers that its numbers and names may have, and whether 0 is allowed."""

    name: str
    numbers: tuple[str, ...]
    names: tuple[str, ...] = ()
    zero: bool = False


GAPS = Argument("gaps", ("gap", "gaps"), zero=True)
JOBS = Argument("jobs", ("length", "duration", "lengths", "jobs"), ("name", "job"))
SPLITS = Argument("splits", ("split", "splits", "measured", "mass", "weight"))
WEIGHTS = Argument("weights", ("weight", "mass", "weights"), ("name", "unit", "residue"))


@dataclass
class Inputs:
    """Reads arguments, and gathers what the user should hear about their files."""

    options: ReadOptions | None = None
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def typed_amounts(self, argument: Argument, given: str) -> Amounts:
        """A list typed on the command line, or else the table that `given` names."""
        if not lists.is_list(given):
            return self.amounts(argument, given)
        return self.amounts(argument, _repeated(lists.items(given, argument.name)))

    def typed_units(self, argument: Argument, given: str) -> Units:
        if not lists.is_list(given):
            return self.units(argument, given)
        return Units.of(lists.items(given, argument.name, named=True))

    def amounts(self, argument: Argument, source: Any) -> Amounts:
        """A list of numbers. Only gaps have an order, and may be 0."""
        if isinstance(source, Amounts):
            return source
        if _is_table(source):
            table = self._table(argument, source)
            numbers = _numbers(table, argument)
            source = self._accept(table, numbers).of(numbers).to_list()
        elif argument is SPLITS and isinstance(source, Mapping):
            source = _repeated(
                lists.Item(f"{argument.name}[{value!r}]", None, value, count)
                for value, count in source.items()
            )
        values = listed(argument.name, source, ordered=argument is GAPS)
        return read_amounts(argument.name, values, zero=argument.zero)

    def units(self, argument: Argument, source: Any) -> Units:
        if isinstance(source, Units):
            return source
        if not _is_table(source):
            return Units.of(entries_of(argument.name, source))
        table = self._table(argument, source)
        weights = _numbers(table, argument)
        counts = tables.integers(table, table.find("count"), minimum=0, absent=1)
        rows = self._accept(table, weights, counts)
        at = table.find(*argument.names)
        names: Sequence[object] = (
            [None] * len(rows.kept) if at is None else table.cells(at).take(rows.kept).to_list()
        )
        given = rows.of(weights).map(lambda weight: plain(*weight.as_integer_ratio())).to_list()
        merged: dict[tuple[object, object], list[int]] = {}
        for row, name, weight, count in zip(
            rows.kept.tolist(), names, given, rows.of(counts).to_list(), strict=True
        ):
            merged.setdefault((name, weight), [row, 0])[1] += count
        return Units.of(lists.Item(table.place(row), *unit, n) for unit, (row, n) in merged.items())

    def _table(self, argument: Argument, source: Any) -> "Table":
        expect = [*argument.numbers, *argument.names, "count"]
        table = tables.read_table(source, self.options, expect=expect, name=argument.name)
        self.notes += table.notes
        if table.headerless and len(table) == 1 and (width := len(table.headers)) > 2:
            # One line of numbers is a list.
            cells, labels = table.frame.T.reset_index(drop=True), table.labels.repeat(width)
            return replace(table, headers=(argument.numbers[0],), frame=cells, labels=labels)
        return table

    def _accept(self, table: "Table", *columns: "Parsed[object]") -> "tables.Rows":
        rows = tables.accept(table, *columns)
        self.skipped += rows.skipped
        return rows


def _repeated(items: Iterable[lists.Item]) -> list[object]:
    values: list[object] = []
    for place, _, value, times in items:
        tables.exact_number(value, place)
        count = exact_integer(times, f"{place}, count", minimum=0)
        if len(values) + count > MOST_REPEATED:
            raise InputError(f"{place}: the limit is {MOST_REPEATED:,} numbers at most")
        values += [value] * count
    return values


def _is_table(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "columns")


def _numbers(table: "Table", argument: Argument) -> "Parsed[Fraction]":
    def in_range(number: Fraction) -> Fraction:
        if not number and not argument.zero:
            raise CellError("is not positive")
        return number

    return tables.numbers(table, table.require(*argument.numbers), minimum=0).then(in_range)
