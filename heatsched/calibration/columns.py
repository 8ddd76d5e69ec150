"""The columns of a log."""

import re
from collections.abc import Mapping

from core.errors import InputError
from core.tables import Table, quote
from core.tables.headers import key, split_unit
from core.tables.options import option
from core.tables.roles import Role, assign, candidates, mapping, missing
from core.tables.units import SECONDS
from heatsched.calibration.clock import TIME_OF_DAY
from heatsched.jobs.units import DEGREES, WATTS

ROLES = {
    "time": Role(
        ("time", "timestamp", "datetime", "elapsed", "seconds", "t", "date"),
        SECONDS,
        (".*(time|elapsed|sec).*",),
    ),
    "temperature": Role(
        ("temperature", "temp"),
        DEGREES,
        ("cpupackage|.*tctl.*", ".*(temp(?!ower)|celsius|degrees).*"),
    ),
    "power": Role(("power", "power draw", "pwr", "watts"), WATTS, (".*(power|watt).*",)),
    "room": Role(("room", "room temperature", "room temp"), DEGREES),
}
#: Columns in degrees or watts that measure nothing.
_SETTINGS = re.compile(r"limit|distance|tjmax|threshold|target|power(cap|state|mode)")
_QUANTITIES = re.compile(r"temperature|temp|power|draw")
_AMBIENT = Role((), DEGREES, ("(ambient|inlet|intake)(temp(erature)?)?",))
_DATE = re.compile(r"\d+([-/.])\d+\1\d+")
_TIMESTAMP = re.compile(r".*\d:\d\d:\d\d.*")


def find_columns(table: Table, columns: Mapping[str, str]) -> tuple[dict[str, int], list[str]]:
    """The column of each role, and notes: as named, else the only one that is likely."""
    timed = table.options.interval is None
    if not timed and "time" in columns:
        raise InputError(f"give a column for the time or {option('interval')}, not both")
    needed = ["time", "temperature"] if timed else ["temperature"]
    found = assign(table, ROLES, columns, needed + ["room"] * (len(table.headers) > len(needed)))
    for role in (role for role in needed if role not in found):
        likely = _likely(table, role, found)
        free = [at for at in range(len(table.headers)) if at not in found.values()]
        if len(likely) > 1:  # A logger may have a column for a sensor that is not there.
            likely = [at for at in likely if _has_digits(table, at)] or likely
        if len(likely) == 1:
            found[role] = likely[0]
        elif free and len(table.headers) == len(
            needed
        ):  # Time comes first, unless the headers say.
            found[role] = min(set(free) - set(_likely(table, "temperature", found)) or free)
        else:
            error = missing(table, f"it is unclear which column holds the {role}", role, *likely)
            advice = f" If there is none, set {option('interval')}." * (role == "time")
            raise InputError(f"{error}{advice}")
    if timed and _DATE.fullmatch(_first_cell(table, found["time"])):
        clocks = (
            at for at in range(len(table.headers)) if TIME_OF_DAY.fullmatch(_first_cell(table, at))
        )
        found["time"] = next(clocks, found["time"])  # The date is joined to it later.
    if found.get("time") == found["temperature"]:
        raise InputError(f"{table.name}: a log needs two columns, time and temperature")

    notes = []
    if "power" not in found and (likely := _likely(table, "power", found)):
        header = table.headers[(chosen := _power_among(table, likely, found) or likely)[0]]
        if len(chosen) > 1:
            advice = mapping("power", table.label(chosen[0]))
            notes.append(f"{table.name}: several columns may hold the power. Set {advice}, say.")
        else:
            found["power"] = chosen[0]
            if key(split_unit(header, WATTS)[0]) != "power":
                notes.append(f"{table.name}: the power was read from {quote(header)}.")
    if "room" not in found and (likely := candidates(table, _AMBIENT, found.values())):
        advice = mapping("room", table.label(likely[0]))
        notes.append(f"{table.name}: to allow for the room's temperature, set {advice}.")
    return found, notes


def _likely(table: Table, role: str, taken: Mapping[str, int]) -> list[int]:
    """The free columns with a telling word, then those with one of the role's units."""
    units = ROLES[role].units
    assert units

    def has_unit(column: int) -> bool:
        cell = _first_cell(table, column)
        in_cell = re.fullmatch(r"(?:\w+=)?[\d.,]+ ?(\D+)", cell)
        return bool(
            units.scale(split_unit(table.headers[column], units)[1])
            or (in_cell and units.scale(in_cell[1]))
            or (role == "time" and _TIMESTAMP.fullmatch(cell))
        )

    def is_other(column: int) -> bool:
        """Such as ``Critical Temperature [Yes/No]``, or ``Power Limit [W]``."""
        unit = split_unit(table.headers[column], units)[1]
        foreign = role != "time" and unit and not units.scale(unit)
        return bool(foreign or _SETTINGS.search(key(table.headers[column])))

    named = candidates(table, ROLES[role], taken.values())
    rest = [at for at in range(len(table.headers)) if at not in (*named, *taken.values())]
    if not (role == "time" and named):
        named += filter(has_unit, rest)
    return [at for at in named if not is_other(at)]


def _first_cell(table: Table, column: int) -> str:
    return "".join(map(str, table.series(column).iloc[:1]))[:99]


def _has_digits(table: Table, column: int) -> bool:
    return any(re.search(r"\d", str(cell)) for cell in table.series(column))


def _power_among(table: Table, likely: list[int], found: Mapping[str, int]) -> list[int]:
    """Those with a usual name, else those of the same part as the temperature, such as the GPU."""

    def name(column: int, role: str) -> str:
        return key(split_unit(table.headers[column], ROLES[role].units)[0])

    part = _QUANTITIES.sub("", name(found["temperature"], "temperature"))
    usual = [at for at in likely if name(at, "power") in map(key, ROLES["power"].headers)]
    return usual or [at for at in likely if _QUANTITIES.sub("", name(at, "power")) == part]
