"""What is known about the job exports of particular tools, and cannot be seen in their files."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import Table, cell_text
from core.tables.floats import clock_readings


class Dialect(NamedTuple):
    """Headers are patterns, which fit in any case."""

    name: str
    #: The table is the tool's if it has all the headers of one of these lists.
    signatures: tuple[tuple[str, ...], ...]
    #: The header of each role, for a table that has no heat or power.
    roles: Mapping[str, str]
    #: By header, the unit of bare numbers.
    units: Mapping[str, str]
    #: By header, a pattern in the cells and its usual spelling.
    spellings: Mapping[str, tuple[str, str]]
    #: Finds the rows that are no jobs of their own.
    surplus: Callable[[Table], NDArray[np.bool_]]
    surplus_name: str


def _slurm_steps(table: Table) -> NDArray[np.bool_]:
    """Rows such as ``71.batch`` and ``71.0``, which tell part of job 71 again."""
    ids = _texts(table, "JobID|JobIDRaw")
    if not any(ids) and _texts(table, "JobName").isin(["batch", "extern"]).any():
        raise InputError(
            f"{table.name}: some rows are Slurm's steps and no jobs, and without JobID they cannot "
            "be told apart. Export it too, or run sacct with -X"
        )
    if not ids.str.contains(".", regex=False).any():
        return np.zeros(len(table), bool)
    parts = ids.str.extract(r"^(\d[\d_+]*)\.(\S+)$")
    is_step = parts[0].notna()
    is_certain = parts[1].str.match("[a-z]", na=False).any() and not is_step.all()
    return np.asarray(is_step & (parts[0].isin(ids) | bool(is_certain)))


def _running_totals(table: Table) -> NDArray[np.bool_]:
    """Rows that a later one of the same run includes, since each counts from the run's start."""
    runs, tasks = _texts(table, "run_id"), _texts(table, "task_name")
    column = _find(table, "duration")
    assert column is not None
    with suppress(InputError):
        durations = pd.Series(clock_readings(table, column).values)
        return np.asarray((runs != "") & (durations.groupby([runs, tasks]).shift(-1) >= durations))
    return np.zeros(len(table), bool)


DIALECTS = (
    Dialect(
        "Slurm",
        signatures=(
            ("JobID|JobIDRaw",),
            ("JobName", "Elapsed|ElapsedRaw"),
            ("ConsumedEnergy(Raw)?|TimelimitR(aw)?",),
        ),
        roles={
            "job": "JobID|JobIDRaw",
            "duration": "Elapsed|ElapsedRaw",
            "energy": "ConsumedEnergyRaw|ConsumedEnergy",
        },
        units={"TimelimitR(aw)?": "min", "ConsumedEnergy(Raw)?": "J"},
        spellings={
            "(?-i:Elapsed|Timelimit|TIME|TIME_LIMIT|TIME_LEFT)": (r"^(\d\d?:\d\d)$", r"00:\1"),
            "ConsumedEnergy": (r"^([\d.]+)([KMGT])$", r"\1 \2J"),
        },
        surplus=_slurm_steps,
        surplus_name="step rows, which are part of their jobs",
    ),
    Dialect(
        "CodeCarbon",
        signatures=(
            ("timestamp", "project_name", "run_id", "duration"),
            ("emissions", "energy_consumed", "duration"),
        ),
        roles={"job": "project_name", "energy": "energy_consumed"},
        units={"energy_consumed|(cpu|gpu|ram)_energy": "kWh"},
        spellings={},
        surplus=_running_totals,
        surplus_name="running totals, which later rows of their runs include",
    ),
)


def recognise(table: Table) -> Dialect | None:
    for dialect in DIALECTS:
        for headers in dialect.signatures:
            if all(_find(table, header) is not None for header in headers):
                return dialect
    return None


def usual_roles(table: Table, dialect: Dialect | None) -> dict[str, int]:
    found = {role: _find(table, name) for role, name in (dialect.roles if dialect else {}).items()}
    return {role: column for role, column in found.items() if column is not None}


def translated(table: Table, dialect: Dialect, roles: Mapping[str, int]) -> Table:
    """The table as anyone would write it: a row for each job, and units where they can be seen."""
    surplus, done = dialect.surplus(table), []
    if surplus.any():
        done.append(
            f"passed over {surplus.sum():,} of {len(table):,} rows as {dialect.surplus_name}"
        )
    for role, column in roles.items():
        header = table.headers[column]
        for pattern, (written, usual) in dialect.spellings.items():
            is_told = role == "duration" and role in (table.options.units or {})
            if _fits(pattern, header) and not is_told:
                cells = table.series(column).astype(object)
                respelled = cells.replace(re.compile(written), usual, regex=True)
                for row in np.flatnonzero((respelled != cells) & cells.notna())[:1].tolist():
                    table = table.with_column(column, respelled)
                    done.append(f'read cells such as "{cells[row]}" as "{respelled[row]}"')
        for pattern, unit in dialect.units.items():
            if _fits(pattern, header) and role not in (table.options.units or {}):
                table = table.with_unit(column, unit)
                done.append(f'read "{header}" in {unit}')
    if not done:
        return table
    note = f"{table.name} is from {dialect.name}: {'; '.join(done)}."
    return table.take(np.flatnonzero(~surplus), note)


def _find(table: Table, pattern: str) -> int | None:
    """The column whose header fits the earliest of the pattern's alternatives."""
    for name in pattern.split("|"):
        for column, header in enumerate(table.headers):
            if _fits(name, header):
                return column
    return None


def _fits(pattern: str, header: str) -> bool:
    return bool(re.fullmatch(pattern, header, re.IGNORECASE))


def _texts(table: Table, pattern: str) -> "pd.Series[str]":
    column = _find(table, pattern)
    cells = [""] * len(table) if column is None else table.cells(column).map(cell_text).to_list()
    return pd.Series(cells, dtype=str)
