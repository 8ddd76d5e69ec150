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
from core.tables.units import Units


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
    usual = [header for role in roles.values() for header in role.headers]
    return read_table(source, reading, expect=[*usual, *map(str, columns.values())], name=name)


def find_named(table: Table, role: Role, header: str) -> int | None:
    """The column that a user means by `header`."""
    if table.headers.count(header) == 1:
        return table.headers.index(header)
    return table.find(header, units=role.units)


def assign(
    table: Table, roles: Roles, columns: Mapping[str, str], wanted: Iterable[str]
) -> dict[str, int]:
    """The column of each role in `columns`, and of each `wanted` role that a header names."""
    found: dict[str, int] = {}
    for role, header in columns.items():
        if (column := find_named(table, roles[role], str(header))) is None:
            raise InputError(
                f"{table.name}: there is no column {quote(str(header))} for the {role}. "
                f"{table.listing()}"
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


def missing(table: Table, problem: str, role: str, likely: int | None = None) -> InputError:
    """The error for a needed `role` that has no column."""
    advice = mapping(role, "HEADER" if likely is None else table.headers[likely])
    return InputError(
        f"{table.name}: {problem}. {table.listing()} Say which one to use, as in {advice}."
    )


def mapping(role: str, header: object) -> str:
    """How to give a column a role, in Python and on the command line."""
    flag = f"{role}={header}"
    flag = flag if re.fullmatch(r"[\w=.-]+", flag) else quote(flag)
    return f'columns={{"{role}": {quote(str(header))}}} (--columns {flag})'
