"""Reads a table of commands. Only the column ``command`` is needed."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import pandas as pd

from core.errors import InputError
from core.tables import (
    Parsed,
    ReadOptions,
    Source,
    Table,
    accept,
    cell_text,
    integers,
    numbers,
    quote,
    times,
)
from core.tables.cells import filled, unparsed
from core.tables.exact import CellError
from core.tables.parsers import as_length
from core.tables.roles import (
    Role,
    assign,
    candidates,
    guess,
    mapping,
    missing,
    open_table,
    with_units,
)
from heatsched.jobs import columns as job_table
from heatsched.jobs.modes import mode_cells
from heatsched.jobs.units import DEGREES, WATTS
from heatsched.profile import Profile

_MOST_JOBS = 100_000
_ROLES = {
    "command": Role(("command",), None, ("commands|cmd.*|commandline|script",)),
    **{role: job_table.ROLES[role] for role in ("job", "count", "heat", "power", "duration")},
}


class Way(NamedTuple):
    """A row of the table: how to run a job, and what is stated about it."""

    command: str
    mode: str | None
    heat: float | None
    power: float | None
    duration: float | None
    #: The cells that play no role, by header.
    others: Mapping[str, object]

    def heat_on(self, machine: Profile) -> float | None:
        if self.power is None or machine.degrees_per_watt is None:
            return self.heat
        heat = machine.exact.heat_without_power + machine.degrees_per_watt * self.power
        return round(float(heat), 6)


@dataclass(frozen=True, eq=False)
class Job:
    name: str
    #: One for each mode.
    ways: tuple[Way, ...]
    #: What the journal knows it by. Moving or adding rows leaves it as it is.
    key: str

    @property
    def file_name(self) -> str:
        """For its output. Nothing in it can lead out of a folder."""
        return f"{re.sub(r'[^A-Za-z0-9]+', '-', self.name)[:40].strip('-') or 'job'}-{self.key}.txt"


class Commands(NamedTuple):
    jobs: list[Job]
    skipped: tuple[str, ...]
    notes: list[str]


def read_commands(
    source: Source | pd.DataFrame,
    modes: str | None = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
) -> Commands:
    r"""A job for each copy of each row or, with `modes`, of each name.

    >>> [job.name for job in read_commands(b"command,count\nmake,2\nls,1\n").jobs]
    ['row 1', 'row 1', 'row 2']
    """
    table = open_table(source, _ROLES, columns or {}, reading, "jobs")
    roles = assign(table, _ROLES, columns or {}, _ROLES)
    if "command" not in roles:
        likely = candidates(table, _ROLES["command"], roles.values())
        raise missing(table, 'there is no column "command"', "command", *likely)
    table = with_units(table, _ROLES, roles)
    parsed = _parse(table, roles)
    if modes is not None:
        parsed["mode"] = mode_cells(table, modes, roles).then(_argument)
    rows = accept(table, *parsed.values())
    cells = {role: rows.of(column).to_list() for role, column in parsed.items()}
    used = {column.position for column in parsed.values()}
    free = {header: at for at, header in enumerate(table.headers) if at not in used}
    others = {header: table.series(at).tolist() for header, at in free.items()}

    groups: dict[object, list[tuple[int, str | None, int, Way]]] = {}
    for at, row in enumerate(rows.kept.tolist()):
        cell = {role: values[at] for role, values in cells.items()}
        name, count = cell.pop("job", None), cell.pop("count")
        cell["others"] = {header: column[row] for header, column in others.items()}
        way = Way._make(map(cell.get, Way._fields))
        groups.setdefault(name if modes and name else row, []).append((row, name, count, way))
    if (total := sum(group[0][2] for group in groups.values())) > _MOST_JOBS:
        raise InputError(f"{table.name}: {total:,} jobs are more than the limit of {_MOST_JOBS:,}")
    return Commands(_jobs(table, list(groups.values())), rows.skipped, _notes(table, roles))


def _parse(table: Table, roles: Mapping[str, int]) -> dict[str, Parsed[Any]]:
    """A blank heat, power or duration is one that is not known."""
    beside = [column for role, column in roles.items() if role not in ("job", "command")]
    parsed: dict[str, Parsed[Any]] = {
        "command": unparsed(table, roles["command"]).then(filled).then(_argument),
        "count": integers(table, roles.get("count"), minimum=0, absent=1, beside=beside),
    }
    if "job" in roles:
        parsed["job"] = unparsed(table, roles["job"]).then(cell_text)
    for role, units in (("heat", DEGREES), ("power", WATTS)):
        if role in roles:
            column = numbers(table, roles[role], units=units, minimum=0, beside=beside)
            if column.unit not in ("", "°C"):
                raise InputError(f"{table.place(column=roles[role])}: sensors need heats in °C")
            parsed[role] = column.then(_float).allowing_blanks()
    if "duration" in roles:
        column = times(table, roles["duration"], beside=beside).then(as_length).then(filled)
        parsed["duration"] = column.then(_float).allowing_blanks()
    return parsed


def _jobs(table: Table, groups: list[list[tuple[int, str | None, int, Way]]]) -> list[Job]:
    jobs = []
    copies: Counter[str] = Counter()
    for group in groups:
        first, name, count, _ = group[0]
        seen = set()
        for row, _, its_count, way in group:
            if way.mode in seen or its_count != count:
                fault = "is listed twice" if way.mode in seen else "has another count"
                raise InputError(
                    f"{table.place(row)}: job {quote(name)} {fault} in the mode {quote(way.mode)}"
                )
            seen.add(way.mode)
        ways = tuple(way for *_, way in group)
        identity = json.dumps([name or None, sorted({way.command for way in ways})])
        for _ in range(count):
            copies[identity] += 1
            key = hashlib.sha256(f"{identity}{copies[identity]}".encode()).hexdigest()[:12]
            jobs.append(Job(name or f"row {first + 1}", ways, key))
    return jobs


def _notes(table: Table, roles: Mapping[str, int]) -> list[str]:
    unheeded = assign(table, job_table.ROLES, {}, ("release", "deadline", "energy"))
    return [
        *table.notes,
        *(
            f"A run does not heed the column {quote(table.headers[at])}."
            for at in unheeded.values()
        ),
        *(
            f"To use {quote(table.headers[at])} as the {role}, set "
            f"{mapping(role, table.headers[at])}."
            for role, at in guess(table, _ROLES, roles).items()
            if role in ("count", "duration", "power")
        ),
    ]


def _argument(cell: object) -> str:
    text = str(cell).lower() if isinstance(cell, bool) else cell_text(cell)
    if "\0" in text:
        raise CellError("holds a NUL character, which no command can")
    return text


def _float(number: Fraction) -> float:
    if number > 10**12:
        raise CellError("is too large")
    return float(number)
