"""Finds the table in a grid of cells: its header, below any title, and its filled rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables.headers import possible_keys
from core.tables.options import ReadOptions
from core.tables.table import Table

#: The header is looked for among this many filled rows.
SAMPLE_ROWS = 100
_WIDEST_SEARCH = 500

_VALUE = re.compile(r"(?:\w+=)?[-+\u2212]?[.,]?\d[\d.,:/'\s+\-eE]*(?:°?\s?[^\W\d_]{1,3})?")


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's cells, with ``""`` for a blank, and the line on which each row starts."""

    name: str
    cells: NDArray[np.object_]
    lines: NDArray[np.intp]
    #: How many cells each row was written with, if rows can differ in that.
    widths: NDArray[np.intp] | None = None
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    #: Whether a row with no filled cell was written on purpose.
    keeps_blank_rows: bool = False


class Start(NamedTuple):
    """Where a table starts."""

    row: int
    is_header: bool
    #: How many of the expected names that row holds.
    matches: int


def is_value(cell: object) -> bool:
    """Whether a cell looks like a number or a time, as no header does."""
    return not isinstance(cell, str) or bool(_VALUE.fullmatch(cell[:200].strip()))


def find_start(rows: Sequence[Sequence[object]], expected: Collection[str]) -> Start:
    """Find the header among the first filled `rows`, given the keys of the expected names."""
    filled = [[cell for cell in row if cell != ""] for row in rows]
    usual = Counter(map(len, reversed(filled))).most_common(1)[0][0]
    candidates = []
    for at, cells in enumerate(filled):
        values = sum(map(is_value, cells))
        if values == len(cells) >= usual:
            break  # Whatever follows a row of data is no header.
        named = [
            column
            for column, cell in enumerate(rows[at][:_WIDEST_SEARCH])
            if isinstance(cell, str) and cell and not possible_keys(cell).isdisjoint(expected)
        ]
        if named:
            wide = len(cells) > 1 or usual == 1
            candidates.append((wide, not values, len(named), len(cells), -at))
            below = rows[at + 1] if at + 1 < len(rows) else ()
            if wide and not values and any(is_value(below[c]) for c in named if c < len(below)):
                break  # A table has begun, whatever better header a second one may have.
    if candidates:
        wide, _, matches, _, above = max(candidates)
        if wide or not any(len(cells) > 1 and not any(map(is_value, cells)) for cells in filled):
            return Start(-above, True, matches)
    at = next(at for at, cells in enumerate(filled) if 2 * len(cells) > usual)
    if usual > 1 and not any(map(is_value, filled[at])):
        return Start(at, True, 0)
    if usual > 1 and any(map(is_value, filled[0])):
        at = 0  # A short first row of data is no title.
    return Start(at, not any(map(is_value, filled[at])), 0)


def lay_out(grid: Grid, expected: Collection[str], options: ReadOptions) -> Table:
    """The table in `grid`, without its title and its empty rows and columns."""
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    if not len(rows):
        raise InputError(f"{grid.name}: the file is empty")
    start = find_start(grid.cells[rows[:SAMPLE_ROWS]].tolist(), expected)
    notes = (*grid.notes, *_passed_over(grid, rows[: start.row], rows[start.row]))
    first, rows = rows[start.row], rows[start.row + start.is_header :]
    if grid.keeps_blank_rows:
        rows = np.arange(first + start.is_header, len(filled))
    width = grid.cells.shape[1]
    faults = {}
    if grid.widths is not None and start.is_header:
        width = grid.widths[first]
        for row in np.flatnonzero(filled[rows, width:].any(axis=1)).tolist():
            faults[row] = (
                f"the row has {grid.widths[rows[row]]} cells and the header {width}; put a cell "
                f'that holds "{grid.delimiter}" in double quotes'
            )
    columns = np.flatnonzero(filled[first:, :width].any(axis=0))
    titles = grid.cells[first, columns] if start.is_header else [""] * len(columns)
    return Table(
        name=grid.name,
        headers=tuple(str(title) or f"column {at}" for at, title in enumerate(titles, 1)),
        frame=pd.DataFrame(_part(grid.cells, rows, columns), dtype=object, copy=False),
        labels=pd.Index(grid.lines[rows]),
        options=options,
        from_file=True,
        headerless=not start.is_header,
        delimiter=grid.delimiter,
        faults=faults,
        notes=notes,
    )


def _passed_over(grid: Grid, titles: NDArray[np.intp], header: int) -> list[str]:
    """A note if the title has the shape of data, as when a header was sorted in among its rows."""
    shape = grid.cells[header] != ""
    for row in titles:
        if ((grid.cells[row] != "") == shape).all() and any(map(is_value, grid.cells[row])):
            word = "line" if grid.delimiter else "row"
            return [
                f"{grid.name}: the header is on {word} {grid.lines[header]}, and all above it "
                "was taken for a title."
            ]
    return []


def _part(
    cells: NDArray[np.object_], rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> NDArray[np.object_]:
    """Some rows and columns, without a copy in the usual case that none between is left out."""
    if len(rows) and rows[-1] - rows[0] + 1 == len(rows) and len(columns) == cells.shape[1]:
        return cells[rows[0] : rows[-1] + 1]
    return cells[np.ix_(rows, columns)]
