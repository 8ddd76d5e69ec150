"""The columns of a plan table."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from core.tables import ReadOptions, Source, Table, quote
from core.tables.roles import Role, assign, find_named, missing, open_table, with_units
from core.tables.units import SECONDS
from heatsched.jobs.columns import ROLES as JOB_ROLES
from heatsched.jobs.energy import refuse_energy_as_power

ROLES = {
    "start": Role(("start", "start time"), SECONDS),
    "end": Role(("end", "end time", "finish", "finish time"), SECONDS),
    "machine": Role(("machine",)),
    **JOB_ROLES,
}
_OUR_HEADERS = ("job", "machine", "start", "end", "heat")


def open_plan(
    plan: Source | pd.DataFrame, columns: Mapping[str, str], reading: ReadOptions | None
) -> tuple[Table, dict[str, int]]:
    """The table, and the column of each role. The `columns` given to `schedule` will do."""
    table = open_table(plan, ROLES, columns, reading, "plan")
    unwanted = ("weight", "energy", *["power"] * ("heat" in columns))
    if table.headers[: len(_OUR_HEADERS)] == _OUR_HEADERS:
        renamed = {role: _in_our_plan(table, role, str(columns[role])) for role in columns}
        columns = {role: header for role, header in renamed.items() if header}
    roles = assign(table, ROLES, columns, (role for role in ROLES if role not in unwanted))
    for needed in (["start"], ["heat", "power"]):
        if roles.keys().isdisjoint(needed):
            raise missing(table, f"there is no column {' or '.join(map(quote, needed))}", needed[0])
    roles.pop("energy", None)  # A plan has the heat that came of it.
    units = {role: unit for role, unit in (table.options.units or {}).items() if role in roles}
    table = replace(table, options=replace(table.options, units=units))
    if "power" in roles and "power" not in units:
        refuse_energy_as_power(table, roles["power"], "Give the plan a column of power or heat")
    return with_units(table, ROLES, roles), roles


def _in_our_plan(table: Table, role: str, header: str) -> str | None:
    """What has become of a job table's `header`: our plans rename some, and use others up."""
    prefixed = role in JOB_ROLES and find_named(table, ROLES[role], f"input_{header}") is not None
    if role not in ("job", "heat", "count"):
        return f"input_{header}" if prefixed else header
    is_carried = (find_named(table, ROLES[role], header) or 0) > len(_OUR_HEADERS)
    return header if is_carried and not prefixed else None
