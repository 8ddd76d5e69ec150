"""Which column of a job table plays which role."""

import re
from collections.abc import Mapping

import pandas as pd

from core.errors import InputError
from core.tables import ReadOptions, Source, Table, read_table
from core.tables.exact import quote
from core.tables.headers import key, split_unit
from core.tables.units import SECONDS
from heatsched.units import DEGREES, WATTS

#: The headers that give a column its role with no need for ``columns``.
ROLES = {
    "job": ("job", "job name"),
    "heat": ("heat", "heat level"),
    "power": ("power",),
    "count": ("count",),
    "duration": ("duration",),
    "release": ("release", "release time", "release date"),
    "deadline": ("deadline",),
    "weight": ("weight",),
}
UNITS = {
    "heat": DEGREES,
    "power": WATTS,
    "duration": SECONDS,
    "release": SECONDS,
    "deadline": SECONDS,
}

# Headers that suggest a role, the likeliest first. A guess is offered, never acted on.
_HINTS = {
    "job": ["jobs?(id|no|number)?", "(task)?name|task(id)?", "id"],
    "heat": ["heats|temp(erature)?c?"],
    "power": ["(average|avg|mean).*power", ".*power(draw|w|kw)?|watts?|wattage"],
    "count": ["counts|copies|quantity|qty"],
    "duration": [
        "duration.*|(run|wall|exec|execution|processing|elapsed)time|elapsed",
        "timeper.*",
    ],
    "release": ["release.*|(arrival|ready|submit)(time|date)?|earliest(start)?"],
    "deadline": ["deadline.*|due(time|date|by)?"],
    "weight": ["weights|profit"],
}


def guess_columns(
    jobs: Source | pd.DataFrame, reading: ReadOptions | None = None
) -> dict[str, str | None]:
    """Each header of a job table, with the role that it has or seems to have.

    >>> guess_columns(b"name,owner,Average power (W)\\nbuild,ann,120\\n")
    {'name': 'job', 'owner': None, 'Average power (W)': 'power'}
    """
    table = open_job_table(jobs, {}, reading)
    roles = {column: role for role, column in _guesses(table, {}).items()}
    return {header: roles.get(table.headers.index(header)) for header in table.headers}


def open_job_table(
    jobs: Source | pd.DataFrame, columns: Mapping[str, str], reading: ReadOptions | None
) -> Table:
    if not isinstance(columns, Mapping):
        raise InputError(f'columns: {quote(columns)} is not a mapping such as {{"power": "watts"}}')
    for role, header in columns.items():
        if role not in ROLES:
            swapped = f" Did you mean {_mapping(header, role)}?" if str(header) in ROLES else ""
            raise InputError(f"columns: {quote(role)} is not one of {', '.join(ROLES)}.{swapped}")
    names = [name for names in ROLES.values() for name in names]
    return read_table(jobs, reading, expect=[*names, *map(str, columns.values())], name="jobs")


def assign_roles(table: Table, columns: Mapping[str, str], by_power: bool) -> dict[str, int]:
    """The column of each role that is in use. That is heat or power, never both.

    `by_power` decides when the table has both and `columns` names neither.
    """
    if "heat" in columns and "power" in columns:
        raise InputError("columns: name a column for heat or for power, not for both")
    roles = {role: _named(table, role, str(header)) for role, header in columns.items()}
    rivals = ["power", "heat"] if by_power else ["heat", "power"]
    for role in [*rivals, *(role for role in ROLES if role not in rivals)]:
        if role in roles or (role in rivals and roles.keys() & rivals):
            continue
        column = table.find(*ROLES[role], units=UNITS.get(role))
        if column is not None and column not in roles.values():
            roles[role] = column
    if roles.keys() & rivals:
        return roles
    if table.headerless and len(table.headers) == 1:
        return {**roles, rivals[0]: 0}
    guesses = _guesses(table, roles)
    role = next((role for role in rivals if role in guesses), rivals[0])
    header = table.headers[guesses[role]] if role in guesses else "HEADER"
    raise InputError(
        f'{table.name}: there is no column "heat" or "power". {table.listing()} '
        f"Say which one to use, as in {_mapping(role, header)}."
    )


def unused_hints(table: Table, roles: Mapping[str, int]) -> list[str]:
    """A note for each column that looks as if it should constrain the plan, yet does not."""
    return [
        f"The column {quote(table.headers[column])} is only carried along. To use it as the "
        f"{role}, set {_mapping(role, table.headers[column])}."
        for role, column in _guesses(table, roles).items()
        if role in ("count", "duration", "release", "deadline")
    ]


def _named(table: Table, role: str, header: str) -> int:
    if table.headers.count(header) == 1:
        return table.headers.index(header)
    column = table.find(header, units=UNITS.get(role))
    if column is None:
        raise InputError(
            f"{table.name}: there is no column {quote(header)} for the {role}. {table.listing()}"
        )
    return column


def _guesses(table: Table, taken: Mapping[str, int]) -> dict[str, int]:
    """Likely columns for the roles that are not `taken`."""
    if table.headerless and len(table.headers) == 1 and not taken:
        return {"heat": 0}
    guesses: dict[str, int] = {}
    for role in (role for role in ROLES if role not in taken):
        free = {
            at: key(split_unit(header, UNITS.get(role))[0])
            for at, header in enumerate(table.headers)
            if at not in taken.values() and at not in guesses.values()
        }
        patterns = [*map(key, ROLES[role]), *_HINTS[role]]
        fits = (
            at for hint in patterns for at, name in free.items() if re.fullmatch(hint, name[:99])
        )
        if (column := next(fits, None)) is not None:
            guesses[role] = column
    return guesses


def _mapping(role: str, header: object) -> str:
    flag = f"{role}={header}"
    flag = flag if re.fullmatch(r"[\w=.-]+", flag) else quote(flag)
    return f'columns={{"{role}": {quote(str(header))}}} (--columns {flag})'
