"""The columns of a job table."""

from collections.abc import Mapping

from core.errors import InputError
from core.tables import Table, quote
from core.tables.roles import Role, assign, candidates, guess, mapping, missing
from core.tables.units import SECONDS
from heatsched.jobs.units import DEGREES, JOULES, WATTS

#: A column that only fits a hint is suggested to the user, never used unasked.
ROLES = {
    "job": Role(("job", "job name"), None, ("jobs?(id|no|number)?", "(task)?name|task(id)?", "id")),
    "heat": Role(("heat", "heat level"), DEGREES, ("heats|temp(erature)?c?",)),
    "power": Role(
        ("power",), WATTS, ("(average|avg|mean).*power", ".*power(draw|w|kw)?|watts?|wattage")
    ),
    "energy": Role(("energy",), JOULES, ("(consumed|total)energy.*|energyconsumed", ".*energy.*")),
    "count": Role(("count",), None, ("counts|copies|quantity|qty",)),
    "duration": Role(
        ("duration",),
        SECONDS,
        ("duration.*|(run|wall|exec|execution|processing|elapsed)time|elapsed", "timeper.*"),
    ),
    "release": Role(
        ("release", "release time", "release date"),
        SECONDS,
        ("release.*|(arrival|ready|submit)(time|date)?|earliest(start)?",),
    ),
    "deadline": Role(("deadline",), SECONDS, ("deadline.*|due(time|date|by)?",)),
    "weight": Role(("weight",), None, ("weights|profit",)),
}


def assign_roles(
    table: Table, columns: Mapping[str, str], by_power: bool, usual: Mapping[str, int]
) -> dict[str, int]:
    """The column of each role that is in use. That is one of heat, power and energy.

    `by_power` decides when the table has heat and power, and `columns` names neither. `usual` are
    the roles that columns have in the tool that wrote the table.
    """
    if "heat" in columns and "power" in columns:
        raise InputError("columns: name a column for heat or for power, not for both")
    loads = [*(["power", "heat"] if by_power else ["heat", "power"]), "energy"]
    others = [role for role in ROLES if role not in loads]
    for load in [load for load in loads if load in columns] or loads:
        named = {role: header for role, header in columns.items() if role in (load, *others)}
        roles = assign(table, ROLES, named, [load, *others])
        if load == "energy":
            roles = {role: at for role, at in usual.items() if at not in roles.values()} | roles
        if load in roles:
            return roles
    if table.headerless and len(table.headers) == 1:
        return {**roles, loads[0]: 0}
    likely = {load: candidates(table, ROLES[load], roles.values()) for load in loads}
    load = next((load for load in loads if likely[load]), loads[0])
    raise missing(table, 'there is no column "heat" or "power"', load, *likely[load])


def unused_hints(table: Table, roles: Mapping[str, int]) -> list[str]:
    """A note for each column that looks as if it should constrain the plan, yet does not."""
    return [
        f"The column {quote(table.headers[column])} is only carried along. To use it as the "
        f"{role}, set {mapping(role, table.headers[column])}."
        for role, column in guess(table, ROLES, roles).items()
        if role in ("count", "duration", "release", "deadline")
    ]
