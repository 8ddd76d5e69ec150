"""Keeps the rows that the option `where` asks for."""

from contextlib import suppress

import numpy as np

from core.errors import InputError
from core.tables.exact import exact_number, quote
from core.tables.spelling import cell_text
from core.tables.table import Table

_LISTED = 10


def selected(table: Table) -> Table:
    for header, wanted in (table.options.where or {}).items():
        if (column := table.named(str(header))) is None:
            raise InputError(
                f"where: {table.name} has no column {quote(str(header))}. {table.listing()}"
            )
        cells = table.cells(column)
        # Text wins, so that 7 does not also pick 007, nor job 71.1 job 71.10.
        fits = [cell_text(cell) == cell_text(wanted) for cell in cells.values]
        if not any(fits):
            fits = [_is_same_number(cell, wanted) for cell in cells.values]
        if not any(fits):
            held = ", ".join(quote(cell_text(cell)) for cell in cells.values[:_LISTED])
            raise InputError(
                f"{table.place(column=column)}: no row has {quote(wanted)}. The values are "
                f"{held or 'none'}{', ...' * (len(cells.values) > _LISTED)}."
            )
        rows = np.flatnonzero(np.array(fits)[cells.codes])
        note = (
            f"{table.name}: kept the {len(rows):,} of {len(table):,} rows where "
            f"{quote(table.headers[column])} is {quote(wanted)}."
        )
        table = table.take(rows, note)
    return table


def _is_same_number(cell: object, wanted: object) -> bool:
    with suppress(InputError):
        return exact_number(cell, "") == exact_number(wanted, "")
    return False
