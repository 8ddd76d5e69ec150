"""Takes out the rows that are no data: units below the header, and the header's repeats."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.tables.exact import quote
from core.tables.headers import split_unit
from core.tables.layout import is_value
from core.tables.table import Table
from core.tables.units import Units

_NO_UNIT = ("", "-", "1")


def tidied(table: Table, units: Collection[Units]) -> Table:
    """The `units` are those of the expected columns, by which a row of units is known."""
    if not table.from_file or table.headerless or not len(table):
        return table
    return _with_units_in_header(_without_repeats(table), units)


def _without_repeats(table: Table) -> Table:
    """A logger writes its header again for each session or screenful, or as a footer."""
    cells, headers = table.frame.to_numpy(), list(table.headers)
    if len(headers) < 2:
        return table
    first = cells[:, 0]
    rows = np.flatnonzero((first == headers[0]) | (first == "\ufeff" + headers[0]))
    rows = rows[np.isin(cells[rows, 1:], np.array(headers[1:], object)).any(axis=1)]
    has_values = any(map(_has_value, cells[:3]))
    dropped = []
    for row in rows.tolist():
        again = [headers[0], *(cell or f"column {at}" for at, cell in enumerate(cells[row, 1:], 2))]
        if again == headers:
            dropped.append(row)
            # Units may follow again, or a line that has a label for each column but the first.
            below = cells[row + 1 : row + 2].tolist()
            is_known = below and (below[0] == cells[0].tolist() or below[0][0] == "")
            if is_known and not _has_value(below[0]) and has_values:
                dropped.append(row + 1)
        elif has_values and not _has_value(cells[row]):
            raise InputError(
                f"{table.place(row)}: another header begins here, with other columns. Split the "
                "file at this point"
            )
    if not dropped:
        return table
    count = f"{len(dropped):,} row{'s' * (len(dropped) > 1)}"
    note = f"{table.place(dropped[0])}: the header repeats. Passed over {count} of headings."
    return table.take(np.delete(np.arange(len(table)), dropped), note)


def _with_units_in_header(table: Table, units: Collection[Units]) -> Table:
    if len(table) < 2 or 0 in table.faults:
        return table
    first, *below = table.frame.iloc[:10].to_numpy().tolist()
    if _has_value(first):
        return table
    names = [cell.strip("()[] ") for cell in first]
    known = [at for at, name in enumerate(names) if any(each.scale(name) for each in units)]
    if not any(is_value(row[at]) for row in below for at in known):
        return table
    headers = list(table.headers)
    for at, name in enumerate(names):
        own = next(filter(None, (split_unit(headers[at], each)[1] for each in units)), "")
        if name in _NO_UNIT or name == own:
            continue
        if own and at in known:
            raise InputError(f"{table.place(0, at)}: the unit {quote(name)} is not the header's")
        headers[at] += f" ({name})"
    note = f"{table.place(0)}: this row was read as the columns' units."
    return replace(table.take(np.arange(1, len(table)), note), headers=tuple(headers))


def _has_value(row: Collection[object]) -> bool:
    return any(map(is_value, row))
