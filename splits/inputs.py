"""Reads the two arguments of the game and of a chain from Python values, DataFrames or files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from core import tables
from core.errors import InputError
from core.tables import ReadOptions
from core.tables.exact import CellError, exact_integer
from splits.amounts import Amounts, listed, plain, read_amounts
from splits.stock import Entry, Stock, entries_of

if TYPE_CHECKING:
    from core.tables import Parsed, Table

MOST_REPEATED = 10**7  # numbers that a list with counts may stand for


class Role(NamedTuple):
    """An argument, the headers that its numbers and names may have, and whether 0 is allowed."""

    argument: str
    numbers: tuple[str, ...]
    names: tuple[str, ...] = ()
    zero: bool = False


GAPS = Role("gaps", ("gap", "gaps"), zero=True)
JOBS = Role("jobs", ("length", "duration", "lengths", "jobs"), ("name", "job"))
SPLITS = Role("splits", ("split", "splits", "measured", "mass", "weight"))
WEIGHTS = Role("weights", ("weight", "mass", "weights"), ("name", "unit", "residue"))


@dataclass
class Inputs:
    """Reads arguments, and gathers what the user should hear about their files."""

    options: ReadOptions | None = None
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)

    def amounts(self, role: Role, source: Any) -> Amounts:
        """A list of numbers. Only gaps have an order, and may be 0."""
        if isinstance(source, Amounts):
            return source
        if _is_table(source):
            table = self._table(role, source)
            numbers = _numbers(table, role)
            source = self._accept(table, numbers).of(numbers).to_list()
        elif role is SPLITS and isinstance(source, Mapping):
            source = _repeated(role.argument, source)
        values = listed(role.argument, source, ordered=role is GAPS)
        return read_amounts(role.argument, values, zero=role.zero)

    def stock(self, role: Role, source: Any) -> Stock:
        if isinstance(source, Stock):
            return source
        if not _is_table(source):
            return Stock.of(entries_of(role.argument, source))
        table = self._table(role, source)
        weights = _numbers(table, role)
        counts = tables.integers(table, table.find("count"), minimum=0, absent=1)
        rows = self._accept(table, weights, counts)
        at = table.find(*role.names)
        names: Sequence[object] = (
            [None] * len(rows.kept) if at is None else table.cells(at).take(rows.kept).to_list()
        )
        given = rows.of(weights).map(lambda weight: plain(*weight.as_integer_ratio())).to_list()
        merged: dict[tuple[object, object], list[int]] = {}
        for row, name, weight, count in zip(
            rows.kept.tolist(), names, given, rows.of(counts).to_list(), strict=True
        ):
            merged.setdefault((name, weight), [row, 0])[1] += count
        return Stock.of(Entry(table.place(row), *unit, n) for unit, (row, n) in merged.items())

    def _table(self, role: Role, source: Any) -> "Table":
        expect = [*role.numbers, *role.names, "count"]
        table = tables.read_table(source, self.options, expect=expect, name=role.argument)
        self.notes += table.notes
        if table.headerless and len(table) == 1 and (width := len(table.headers)) > 2:
            # One line of numbers is a list.
            cells, labels = table.frame.T.reset_index(drop=True), table.labels.repeat(width)
            return replace(table, headers=(role.numbers[0],), frame=cells, labels=labels)
        return table

    def _accept(self, table: "Table", *columns: "Parsed[object]") -> "tables.Rows":
        rows = tables.accept(table, *columns)
        self.skipped += rows.skipped
        return rows


def _repeated(name: str, counts: Mapping[Any, object]) -> list[object]:
    """Each value of a mapping from value to count, so many times."""
    values: list[object] = []
    for value, given in counts.items():
        count = exact_integer(given, f"{name}[{value!r}], count", minimum=0)
        if len(values) + count > MOST_REPEATED:
            raise InputError(f"{name}: the counts add up to over {MOST_REPEATED:,}, the limit")
        values += [value] * count
    return values


def _is_table(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "columns")


def _numbers(table: "Table", role: Role) -> "Parsed[Fraction]":
    def in_range(number: Fraction) -> Fraction:
        if not number and not role.zero:
            raise CellError("is not positive")
        return number

    return tables.numbers(table, table.require(*role.numbers), minimum=0).then(in_range)
