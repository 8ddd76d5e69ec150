"""Rows that are alternative ways to run one job, such as under several power caps."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import Column, Parsed, Rows, Table, cell_text, quote
from core.tables.carry import carried
from core.tables.cells import filled, unparsed
from core.tables.roles import Role, find_named, missing
from core.tables.table import distinct
from heatsched.jobs.data import Jobs, Modes


def mode_cells(table: Table, header: object, roles: Mapping[str, int]) -> Parsed[object]:
    column = find_named(table, Role(()), header) if isinstance(header, str) else None
    if column is None:
        raise InputError(f"modes: {table.name} has no column {quote(header)}. {table.listing()}")
    if "job" not in roles:
        raise missing(table, 'modes need a column "job", to tell whose they are', "job")
    if column == roles["job"]:
        raise InputError(
            f"modes: {quote(header)} names the jobs, so it cannot name their modes too"
        )
    for row in np.flatnonzero(unparsed(table, roles["job"]).then(filled).bad_rows())[:1].tolist():
        raise InputError(
            f"{table.place(row, roles['job'])}: the cell is blank, so this mode is no job's"
        )
    return unparsed(table, column).then(filled)


def with_modes(jobs: Jobs, table: Table, rows: Rows, mode: Parsed[object]) -> Jobs:
    """Group the rows by name, and require that they differ only in how the job is run."""
    assert mode.position is not None
    names = _codes(distinct(pd.Series(jobs.names)).map(lambda name: cell_text(name).strip()))
    _, firsts, numbers = np.unique(names, return_index=True, return_inverse=True)
    labels = distinct(carried(table, mode.position, rows))

    def refuse(row: int, other: int, fault: str) -> InputError:
        there = table.place(int(rows.kept[other])).removeprefix(f"{table.name}, ")
        return InputError(
            f"{table.place(int(rows.kept[row]))}: job {quote(jobs.names[row])} {fault} {there}"
        )

    for role in ("count", "release", "deadline", "weight"):
        column: Column[object] = getattr(jobs, role)
        codes = _codes(column)
        for row in np.flatnonzero(codes != codes[firsts[numbers]])[:1].tolist():
            first = int(firsts[numbers[row]])
            here, there = (cell_text(column[at]) or "none" for at in (row, first))
            raise refuse(row, first, f"has the {role} {here} in this mode, but {there} in that of")
    pairs = numbers * len(labels.values) + _codes(labels)
    for row in np.flatnonzero(pd.Index(pairs).duplicated())[:1].tolist():
        fault = f"has the mode {quote(labels[row])} twice: here and in"
        raise refuse(row, int((pairs == pairs[row]).argmax()), fault)
    return replace(jobs, modes=Modes(table.headers[mode.position], numbers, labels))


def _codes(column: Column[object]) -> NDArray[np.intp]:
    """Equal just where the values are."""
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in column.values], np.intp)[
        column.codes
    ]
