"""A table whose header has been found and whose cells are not yet parsed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables.column import Column
from core.tables.exact import quote
from core.tables.headers import key, split_unit
from core.tables.options import ReadOptions
from core.tables.units import Units

_LISTED = 30


@dataclass(frozen=True, eq=False)
class Table:
    """Headers and cells. Columns are addressed by position, for headers may repeat."""

    #: What messages call the table.
    name: str
    #: A column without a header is called ``column 1``, ``column 2``, ...
    headers: tuple[str, ...]
    #: Text for a text file, the stored values for a workbook or DataFrame. The index is default.
    frame: pd.DataFrame
    #: For each row, its line in the file or its label in the DataFrame.
    labels: "pd.Index[Any]"
    options: ReadOptions
    from_file: bool = False
    headerless: bool = False
    delimiter: str | None = None
    #: What is wrong with the rows that are bad as a whole.
    faults: Mapping[int, str] = field(default_factory=dict)
    #: Guesses that the user should hear of.
    notes: tuple[str, ...] = ()
    #: Whether the last row is a line of text with no end, as when its writer was stopped.
    ends_in_mid_line: bool = False

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, *names: str, units: Units | None = None) -> int | None:
        """The column headed by the first of `names` that occurs, in any case and spacing.

        A unit may follow the name in brackets, or as a last word if it is one of `units`.
        """
        for name in names:
            found = [
                at
                for at, header in enumerate(self.headers)
                if key(name) in (key(header), key(split_unit(header, units)[0]))
            ]
            if len(found) > 1:
                rivals = " and ".join(f"#{at + 1} {quote(self.headers[at])}" for at in found[:5])
                raise InputError(
                    f"{self.name}: the columns {rivals} could each be {quote(name)}; rename all "
                    f"but one, or choose it by its number, as in #{found[0] + 1}"
                )
            if found:
                return found[0]
        return None

    def require(self, *names: str, units: Units | None = None) -> int:
        """Like `find`, but a lone headerless column will do, and none is an `InputError`."""
        if self.headerless and len(self.headers) == 1:
            return 0
        found = self.find(*names, units=units)
        if found is None:
            raise InputError(f"{self.name}: there is no column {quote(names[0])}. {self.listing()}")
        return found

    def named(self, header: str, units: Units | None = None) -> int | None:
        """The column that a user means by `header`, which may be a position such as ``#3``."""
        if self.headers.count(header) == 1:
            return self.headers.index(header)
        if position := re.fullmatch(r"#([0-9]{1,9})", header):
            return int(position[1]) - 1 if 0 < int(position[1]) <= len(self.headers) else None
        return self.find(header, units=units)

    def label(self, column: int, *, brief: bool = False) -> str:
        """What a user can call a column. If `brief`, a needless unit is left off."""
        header = self.headers[column]
        if self.headerless or self.headers.count(header) > 1:
            return f"#{column + 1}"
        stems = [key(split_unit(other, None)[0]) for other in self.headers]
        return split_unit(header, None)[0] if brief and stems.count(stems[column]) == 1 else header

    def listing(self, likely: Sequence[int] = ()) -> str:
        """A sentence that lists the headers, the `likely` ones first."""
        if not self.headers:
            return "The table has no columns."
        order = list(dict.fromkeys([*likely, *range(len(self.headers))]))
        names = [
            f"#{at + 1} " * (self.headers.count(self.headers[at]) > 1) + quote(self.headers[at])
            for at in order[:_LISTED]
        ]
        more = ", ..." if len(order) > _LISTED else ""
        opening = "No header was found, so the" if self.headerless else "The"
        return f"{opening} columns are {', '.join(names)}{more}."

    def take(self, rows: NDArray[np.intp], *notes: str) -> "Table":
        """The table with only these rows, and `notes` that say what became of the others."""
        faulty = np.flatnonzero(np.isin(rows, list(self.faults))).tolist()
        return replace(
            self,
            frame=self.frame.iloc[rows].reset_index(drop=True),
            labels=self.labels[rows],
            faults={at: self.faults[int(rows[at])] for at in faulty},
            notes=(*self.notes, *notes),
            ends_in_mid_line=self.ends_in_mid_line and len(self) - 1 in rows[-1:],
        )

    def with_column(self, column: int, cells: "pd.Series[Any]") -> "Table":
        """The table with other cells in one column."""
        frame = self.frame.copy(deep=False)
        frame[frame.columns[column]] = cells
        return replace(self, frame=frame)

    def with_unit(self, column: int, unit: str) -> "Table":
        """The table with a unit at the end of a header, where a result will carry it too."""
        headers = list(self.headers)
        headers[column] += f" ({unit})"
        return replace(self, headers=tuple(headers))

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Such as ``jobs.csv, line 7, column "heat"``."""
        parts = [self.name]
        if row is not None:
            word = "line" if self.delimiter else "row"
            parts.append(f"{word} {quote(self.labels[row : row + 1].tolist()[0])}")
        if column is not None:
            parts.append(f"column {quote(self.headers[column])}")
        return ", ".join(parts)

    def series(self, column: int) -> "pd.Series[Any]":
        """A column as it was given."""
        return self.frame.iloc[:, column]

    def cells(self, column: int) -> Column[object]:
        """A column's distinct cells. Text is trimmed, and a blank of any kind is ``None``."""
        cells = distinct(self.series(column))
        trimmed = [
            (cell.strip() or None) if isinstance(cell, str) else cell for cell in cells.values
        ]
        return Column(cells.codes, tuple(trimmed))


def distinct(series: "pd.Series[Any]") -> Column[object]:
    """The distinct values of a series of any type, with ``None`` for the missing ones."""
    if isinstance(series.dtype, pd.CategoricalDtype):
        categories = distinct(pd.Series(series.cat.categories))
        codes = np.append(categories.codes, len(categories.values))[series.cat.codes.to_numpy()]
        return Column(codes, (*categories.values, None)).take(np.arange(len(series)))
    try:
        if series.dtype == object and pd.api.types.infer_dtype(series, skipna=False) != "string":
            return _distinct_objects(series)
        # Numbers that are made in order lie in order in memory, which speeds up later passes.
        codes, uniques = pd.factorize(series, sort=series.dtype.kind in "fiu")
    except (TypeError, ValueError, NotImplementedError):  # Nested Arrow types, say.
        return _distinct_objects(series)
    values: list[object] = uniques.tolist()
    stored = getattr(series.dtype, "numpy_dtype", series.dtype)
    if stored in (np.float16, np.float32):  # Widened, 0.1 would become 0.10000000149.
        values = [float(str(number)) for number in np.array(values, stored)]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(values), codes)
        values.append(None)
    return Column(codes.astype(np.intp, copy=False), tuple(values))


def _distinct_objects(series: "pd.Series[Any]") -> Column[object]:
    """Unlike `pd.factorize`, this tells ``True`` from 1 and takes unhashable cells."""
    cells = series.tolist()
    try:
        for row in np.flatnonzero(series.isna().to_numpy()):
            cells[row] = None
        seen: dict[tuple[type, object], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in cells]
    except (TypeError, ValueError, ArithmeticError):
        return Column(np.arange(len(cells)), tuple(cells))
    return Column(np.array(codes, np.intp), tuple(cell for _, cell in seen))
