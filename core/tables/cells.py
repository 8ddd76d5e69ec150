"""Parses each distinct cell of a column once, and reports all the bad ones together."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.tables.column import Column
from core.tables.exact import AmbiguousError, CellError, quote
from core.tables.options import option
from core.tables.table import Table

T = TypeVar("T")
U = TypeVar("U")
T_co = TypeVar("T_co", covariant=True)

_REPORTED = 20


@dataclass(frozen=True, eq=False)
class Parsed(Generic[T_co]):
    """A parsed column that may still hold bad cells. `accept` gives its values."""

    position: int | None
    cells: Column[object]
    #: The outcome for each distinct cell; ``None`` where it is bad.
    values: Sequence[T_co | None]
    #: What is wrong, by index into `values`.
    faults: Mapping[int, CellError] = field(default_factory=dict)
    #: The unit of the values, where the table names one that is not converted.
    unit: str = ""

    @staticmethod
    def constant(value: U, rows: int) -> "Parsed[U]":
        return Parsed(None, Column.constant(None, rows), (value,))

    def then(self, step: Callable[[T_co], U]) -> "Parsed[U]":
        """Apply `step` to each good value. It may raise `CellError`."""
        faults = dict(self.faults)
        values: list[U | None] = [None] * len(self.values)
        for code, value in enumerate(cast("Sequence[T_co]", self.values)):
            if code not in faults:
                try:
                    values[code] = step(value)
                except CellError as error:
                    faults[code] = type(error)(*error.args)  # Without the costly traceback.
        return Parsed(self.position, self.cells, tuple(values), faults, self.unit)

    def allowing_blanks(self) -> "Parsed[T_co | None]":
        """A blank cell is then ``None``, and no fault."""
        faults = {
            at: fault for at, fault in self.faults.items() if self.cells.values[at] is not None
        }
        return replace(self, faults=faults)

    def bad_rows(self, kind: type[CellError] = CellError) -> NDArray[np.bool_]:
        bad = np.zeros(len(self.values), bool)
        bad[[code for code, fault in self.faults.items() if isinstance(fault, kind)]] = True
        return bad[self.cells.codes]


def filled(value: T | None) -> T:
    """A step for `Parsed.then` that refuses a blank."""
    if value is None:
        raise CellError("is blank")
    return value


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table that were accepted."""

    #: Their positions in the table.
    kept: NDArray[np.intp]
    #: One sentence for each row that was left out on request.
    skipped: tuple[str, ...]

    def of(self, parsed: Parsed[T]) -> Column[T]:
        """The values in these rows of a column that was passed to `accept`."""
        column = Column(parsed.cells.codes, cast("Sequence[T]", parsed.values))
        return column.take(self.kept) if self.skipped else column


def unparsed(table: Table, column: int) -> Parsed[object]:
    """A column's cells, ready for `Parsed.then`."""
    cells = table.cells(column)
    return Parsed(column, cells, cells.values)


def accept(table: Table, *columns: Parsed[object]) -> Rows:
    """Raise one `InputError` for all bad cells or, if the options ask for it, skip their rows."""
    bad = np.zeros(len(table), bool)
    bad[list(table.faults)] = True
    ambiguous = np.zeros(len(table), bool)
    for parsed in columns:
        if parsed.faults:
            bad |= parsed.bad_rows()
            ambiguous |= parsed.bad_rows(AmbiguousError)
    if ambiguous.any() and table.options.skip_bad_rows:
        raise _refusal(table, columns, ambiguous, "")
    if bad.any() and (bad.all() or not table.options.skip_bad_rows):
        advice = f"To leave such rows out, set {option('skip_bad_rows')}."
        raise _refusal(table, columns, bad, "" if bad.all() or ambiguous.any() else advice)
    skipped = ("; ".join(_faults(table, columns, row)) for row in np.flatnonzero(bad).tolist())
    return Rows(np.flatnonzero(~bad), tuple(skipped))


def _refusal(
    table: Table, columns: tuple[Parsed[object], ...], bad: NDArray[np.bool_], advice: str
) -> InputError:
    rows = np.flatnonzero(bad)
    every = (fault for row in rows for fault in _faults(table, columns, int(row)))
    lines = list(islice(every, _REPORTED + 1))
    if len(lines) > _REPORTED:
        lines[-1] = f"These are the first {_REPORTED}; {len(rows):,} rows have bad cells."
    return InputError("\n".join([*lines, advice]).strip())


def _faults(table: Table, columns: tuple[Parsed[object], ...], row: int) -> Iterator[str]:
    if row in table.faults:
        yield f"{table.place(row)}: {table.faults[row]}"
        return
    for parsed in sorted(columns, key=lambda parsed: parsed.position or 0):
        if fault := parsed.faults.get(int(parsed.cells.codes[row])):
            cell = parsed.cells[row]
            subject = "the cell" if cell is None else quote(cell)
            yield f"{table.place(row, parsed.position)}: {subject} {fault}"
