"""A table whose header has been found and whose cells are not yet parsed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables.column import Column
from core.tables.exact import quote
from core.tables.headers import key, split_unit
from core.tables.options import ReadOptions
from core.tables.units import Units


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
                rivals = " and ".join(quote(self.headers[at]) for at in found[:5])
                raise InputError(
                    f"{self.name}: the columns {rivals} could each be {quote(name)}; rename all "
                    "but one"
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

    def listing(self) -> str:
        """A sentence that lists the headers."""
        if not self.headers:
            return "The table has no columns."
        more = ", ..." if len(self.headers) > 30 else ""
        opening = "No header was found, so the" if self.headerless else "The"
        return f"{opening} columns are {', '.join(map(quote, self.headers[:30]))}{more}."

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
        codes, uniques = pd.factorize(series)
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
