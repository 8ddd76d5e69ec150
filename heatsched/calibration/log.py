"""Reads a temperature log: one column of times and one of temperatures."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import Column, ReadOptions, Source, Table, accept, numbers, times
from core.tables.clocks import Moment
from core.tables.exact import AmbiguousError, CellError
from core.tables.headers import split_unit
from core.tables.parsers import first_moment
from core.tables.roles import Role, assign, candidates, missing, open_table
from core.tables.units import SECONDS
from heatsched.jobs.units import DEGREES

_FEWEST_READINGS = 10
_LARGEST = 10**15
ROLES = {
    "time": Role(
        ("time", "timestamp", "datetime", "elapsed", "seconds", "t", "date"),
        SECONDS,
        (".*(time|elapsed|sec).*",),
    ),
    "temperature": Role(("temperature", "temp"), DEGREES, (".*(temp|celsius|degrees).*",)),
}


@dataclass(frozen=True, eq=False)
class Log:
    """Readings in order of time, which is in seconds wherever the log has units or timestamps."""

    name: str
    times: NDArray[np.float64]
    temperatures: NDArray[np.float64]
    unit: str
    origin: pd.Timestamp | None
    skipped: tuple[str, ...]
    notes: tuple[str, ...]


def read_log(
    log: Source | pd.DataFrame, columns: Mapping[str, str], reading: ReadOptions | None
) -> Log:
    if isinstance(log, pd.DataFrame | pd.Series) and log.index.dtype.kind in "mM":
        log = log.rename_axis("time")
    table = open_table(log, ROLES, columns, reading, "log")
    beside = time_at, temperature_at = _find_columns(table, columns)

    given = times(table, time_at, beside=beside)
    first = first_moment(given)

    def seconds(time: Fraction | Moment | None) -> float:
        if time is None:
            raise CellError("is blank")
        if isinstance(time, Moment):
            return float(time.seconds_after(first or time))
        if first:
            raise AmbiguousError("is not a timestamp, unlike other cells of its column")
        return _float(time)

    clock = given.then(seconds)
    degrees = numbers(table, temperature_at, units=DEGREES, beside=beside).then(_float)
    rows = accept(table, clock, degrees)
    at, temperatures = _array(rows.of(clock)), _array(rows.of(degrees))
    if len(np.unique(at)) < _FEWEST_READINGS:
        raise InputError(
            f"{table.name}: a fit needs readings at {_FEWEST_READINGS} or more different times, "
            f"and the log has {len(np.unique(at))}"
        )
    notes = list(table.notes)
    steps = np.diff(at)
    if (steps < 0).any() and (steps > 0).any():
        place = table.place(int(rows.kept[np.argmax(steps < 0) + 1]))
        notes.append(f"{place}: the time goes back, so the readings were sorted by time.")
    origin = None
    if first:
        origin = min(time for time in rows.of(given).values if isinstance(time, Moment)).timestamp()
        at -= at.min()
    order = np.argsort(at, kind="stable")
    unit = degrees.unit or "°C"
    return Log(table.name, at[order], temperatures[order], unit, origin, rows.skipped, (*notes,))


def _find_columns(table: Table, columns: Mapping[str, str]) -> tuple[int, int]:
    """By name, else by a telling word; of just two columns, time comes first unless they say."""
    found = assign(table, ROLES, columns, ROLES)
    for role in (role for role in ROLES if role not in found):
        if len(likely := _likely(table, role, found)) == 1:
            found[role] = likely[0]
        elif len(table.headers) == 2:
            free = {0, 1} - set(found.values())
            found[role] = min(free - set(_likely(table, "temperature", found)) or free)
        else:
            raise missing(table, f"it is unclear which column holds the {role}", role)
    if found["time"] == found["temperature"]:
        raise InputError(f"{table.name}: a log needs two columns, time and temperature")
    return found["time"], found["temperature"]


def _likely(table: Table, role: str, taken: Mapping[str, int]) -> list[int]:
    """The free columns whose header has a telling word, or one of the role's units."""
    units = ROLES[role].units
    assert units
    with_unit = {
        at for at, text in enumerate(table.headers) if units.scale(split_unit(text, units)[1])
    }
    return sorted({*candidates(table, ROLES[role], ()), *with_unit} - set(taken.values()))


def _float(number: Fraction) -> float:
    if abs(number.numerator) >= _LARGEST * number.denominator:
        raise CellError("is too large for a reading")
    return float(number)


def _array(column: Column[float]) -> NDArray[np.float64]:
    return np.array(column.values, float)[column.codes]
