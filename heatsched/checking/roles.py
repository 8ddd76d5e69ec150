"""Which column of a plan table plays which role."""

from collections.abc import Mapping

import pandas as pd

from core.errors import InputError
from core.tables import ReadOptions, Source, Table, read_table
from core.tables.exact import quote
from core.tables.units import SECONDS
from heatsched import job_columns

_ROLES = {
    "start": ("start", "start time"),
    "end": ("end", "end time", "finish", "finish time"),
    "machine": ("machine",),
    **job_columns.ROLES,
}
_UNITS = {"start": SECONDS, "end": SECONDS, **job_columns.UNITS}
_OUR_HEADERS = ("job", "machine", "start", "end", "heat")


def open_plan(
    plan: Source | pd.DataFrame, columns: Mapping[str, str], reading: ReadOptions | None
) -> tuple[Table, dict[str, int]]:
    """The table, and the column of each role. The `columns` given to `schedule` will do."""
    if not isinstance(columns, Mapping):
        raise InputError(f'columns: {quote(columns)} is not a mapping such as {{"start": "from"}}')
    for role in columns:
        if role not in _ROLES:
            raise InputError(f"columns: {quote(role)} is not one of {', '.join(_ROLES)}")
    usual = [name for names in _ROLES.values() for name in names]
    table = read_table(plan, reading, expect=[*usual, *map(str, columns.values())], name="plan")

    named = {role: _named(table, role, str(header)) for role, header in columns.items()}
    roles = {role: column for role, column in named.items() if column is not None}
    unwanted = ("weight", "power") if "heat" in columns else ("weight",)
    for role, names in _ROLES.items():
        if role not in roles and role not in unwanted:
            column = table.find(*names, units=_UNITS.get(role))
            if column is not None and column not in roles.values():
                roles[role] = column
    for needed in (["start"], ["heat", "power"]):
        if roles.keys().isdisjoint(needed):
            raise InputError(
                f"{table.name}: there is no column {' or '.join(map(quote, needed))}. "
                f'{table.listing()} Say which one to use, as in columns={{"{needed[0]}": '
                f'"HEADER"}} (--columns {needed[0]}=HEADER).'
            )
    return table, roles


def _named(table: Table, role: str, header: str) -> int | None:
    """Our plans rename a job table's columns, or use them up, so `header` may be gone."""
    ours = table.headers[: len(_OUR_HEADERS)] == _OUR_HEADERS and role in job_columns.ROLES
    column = _find(table, role, f"input_{header}") if ours else None
    if column is None:
        column = _find(table, role, header)
    if ours and role in ("job", "heat", "count"):
        is_users = column is not None and column > len(_OUR_HEADERS)
        return column if is_users and not table.headers[column or 0].startswith("input_") else None
    if column is None:
        raise InputError(
            f"{table.name}: there is no column {quote(header)} for the {role}. {table.listing()}"
        )
    return column


def _find(table: Table, role: str, header: str) -> int | None:
    if table.headers.count(header) == 1:
        return table.headers.index(header)
    return table.find(header, units=_UNITS.get(role))
