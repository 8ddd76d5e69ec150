"""Which column of a table plays which role: as the user says, by its header, or by a guess."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import pandas as pd

from core.errors import InputError
from core.tables.exact import quote
from core.tables.headers import key, split_unit
from core.tables.options import ReadOptions
from core.tables.reader import read_table
from core.tables.source import Source
from core.tables.table import Table
from core.tables.units import CLOCK_LAYOUTS, SECONDS, Units


class Role(NamedTuple):
    """`headers` give a column this role. `hints` are patterns for others, the likeliest first."""

    headers: tuple[str, ...]
    units: Units | None = None
    hints: tuple[str, ...] = ()


Roles: TypeAlias = Mapping[str, Role]


def open_table(
    source: Source | pd.DataFrame,
    roles: Roles,
    columns: Mapping[str, str],
    reading: ReadOptions | None,
    name: str,
) -> Table:
    """Validate the user's `columns`, and read the table in which they are expected."""
    if not isinstance(columns, Mapping):
        raise InputError(f"columns: {quote(columns)} is not a mapping from role to header")
    for role, header in columns.items():
        if role not in roles:
            swapped = f" Did you mean {mapping(header, role)}?" if str(header) in roles else ""
            raise InputError(f"columns: {quote(role)} is not one of {', '.join(roles)}.{swapped}")
    if isinstance(reading, ReadOptions):
        _check_options(reading, roles)
    usual = [header for role in roles.values() for header in role.headers]
    units = [role.units for role in roles.values() if role.units]
    expect = [*usual, *map(str, columns.values())]
    return read_table(source, reading, expect=expect, units=units, name=name)


def _check_options(reading: ReadOptions, roles: Roles) -> None:
    measured = {name: role.units for name, role in roles.items() if role.units}
    for role, unit in (reading.units or {}).items():
        if role not in measured:
            raise InputError(f"units: {quote(role)} is not one of {', '.join(measured)}")
        units = measured[role]
        if not units.scale(unit) and not (units is SECONDS and unit.lower() in CLOCK_LAYOUTS):
            raise InputError(f"units: {quote(unit)} is no unit of {role}; use {units.examples}")
    if reading.interval is not None and "time" not in roles:
        raise InputError("interval: only a log has a time between its rows")


def with_units(table: Table, roles: Roles, found: Mapping[str, int]) -> Table:
    """The table with the units that the user gave for roles, which no header may contradict."""
    for role, unit in (table.options.units or {}).items():
        units = roles[role].units
        if role not in found or units is None:
            raise InputError(f"units: {table.name} has no column in use for the {role}")
        own = split_unit(table.headers[found[role]], units)[1]
        if own != unit and not units.scale(own):
            table = table.with_unit(found[role], unit)
        elif units.scale(own) != units.scale(unit) or units.kind(own) not in ("", units.kind(unit)):
            raise InputError(
                f"{table.place(column=found[role])}: the header says {own}, but units says {unit}"
            )
    return table


def find_named(table: Table, role: Role, header: str) -> int | None:
    """The column that a user means by `header`."""
    return table.named(header, role.units)


def assign(
    table: Table, roles: Roles, columns: Mapping[str, str], wanted: Iterable[str]
) -> dict[str, int]:
    """The column of each role in `columns`, and of each `wanted` role that a header names."""
    found: dict[str, int] = {}
    for role, header in columns.items():
        if (column := find_named(table, roles[role], str(header))) is None:
            raise InputError(
                f"{table.name}: there is no column {quote(str(header))} for the {role}. "
                f"{table.listing(candidates(table, roles[role], ()))}"
            )
        found[role] = column
    for role in (role for role in wanted if role not in found):
        column = table.find(*roles[role].headers, units=roles[role].units)
        if column is not None and column not in found.values():
            found[role] = column
    return found


def candidates(table: Table, role: Role, taken: Iterable[int]) -> list[int]:
    """The columns, other than those `taken`, whose headers suggest `role`; the likeliest first."""
    free = sorted(set(range(len(table.headers))) - set(taken))
    names = {at: key(split_unit(table.headers[at], role.units)[0])[:99] for at in free}
    patterns = [*map(key, role.headers), *role.hints]
    return [*dict.fromkeys(at for hint in patterns for at in free if re.fullmatch(hint, names[at]))]


def guess(table: Table, roles: Roles, taken: Mapping[str, int]) -> dict[str, int]:
    """The likeliest column for each role that is not `taken`."""
    found = dict(taken)
    for role in (role for role in roles if role not in taken):
        if likely := candidates(table, roles[role], found.values()):
            found[role] = likely[0]
    return {role: column for role, column in found.items() if role not in taken}


def missing(table: Table, problem: str, role: str, *likely: int) -> InputError:
    """The error for a needed `role` that has no column."""
    advice = mapping(role, table.label(likely[0]) if likely else "HEADER")
    return InputError(
        f"{table.name}: {problem}. {table.listing(likely)} Say which one to use, as in {advice}."
    )


def mapping(name: str, value: object, option: str = "columns") -> str:
    """How to give a column a role, or set another such option, in Python and as a flag."""
    flag = f"{name}={value}"
    flag = flag if re.fullmatch(r"\w[\w=.:#-]*", flag) else quote(flag)
    return f"{option}={{{quote(name)}: {quote(str(value))}}} (--{option} {flag})"
