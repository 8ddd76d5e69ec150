"""Reads a temperature log: one column of times and one of temperatures."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import Column, ReadOptions, Source, Table, accept, numbers, read_table, times
from core.tables.clocks import Moment
from core.tables.exact import AmbiguousError, CellError, quote
from core.tables.headers import key, split_unit
from core.tables.units import SECONDS
from heatsched.units import DEGREES

_FEWEST_READINGS = 10
_LARGEST = 10**15
_NAMES = {
    "time": ("time", "timestamp", "datetime", "elapsed", "seconds", "t", "date"),
    "temperature": ("temperature", "temp"),
}
_HINTS = {"time": "time|elapsed|sec", "temperature": "temp|celsius|degrees"}
_UNITS = {"time": SECONDS, "temperature": DEGREES}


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
    if not isinstance(columns, Mapping) or not columns.keys() <= _NAMES.keys():
        raise InputError(f'columns: {quote(columns)} must map "time" or "temperature" to a header')
    expect = [*_NAMES["time"], *_NAMES["temperature"], *map(str, columns.values())]
    if isinstance(log, pd.DataFrame | pd.Series) and log.index.dtype.kind in "mM":
        log = log.rename_axis("time")
    table = read_table(log, reading, expect=expect, name="log")
    beside = time_at, temperature_at = _find_columns(table, columns)

    given = times(table, time_at, beside=beside)
    first = next((time for time in given.values if isinstance(time, Moment)), None)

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
    found: dict[str, int] = {}
    for role, names in _NAMES.items():
        if role in columns:
            found[role] = table.require(str(columns[role]), units=_UNITS[role])
        elif (column := table.find(*names, units=_UNITS[role])) is not None:
            found[role] = column
    for role in (role for role in _NAMES if role not in found):
        free = [at for at in range(len(table.headers)) if at not in found.values()]
        hinted = [at for at in free if _suggests(table.headers[at], role)]
        if len(hinted) == 1:
            found[role] = hinted[0]
        elif len(table.headers) == 2:
            found[role] = next(
                (at for at in free if not _suggests(table.headers[at], "temperature")), free[0]
            )
        else:
            raise InputError(
                f"{table.name}: it is unclear which column holds the {role}. {table.listing()} "
                f'Say which, as in columns={{"{role}": "HEADER"}} (--columns {role}=HEADER).'
            )
    if found["time"] == found["temperature"]:
        raise InputError(f"{table.name}: a log needs two columns, time and temperature")
    return found["time"], found["temperature"]


def _suggests(header: str, role: str) -> bool:
    units = _UNITS[role]
    return bool(re.search(_HINTS[role], key(header)) or units.scale(split_unit(header, units)[1]))


def _float(number: Fraction) -> float:
    if abs(number.numerator) >= _LARGEST * number.denominator:
        raise CellError("is too large for a reading")
    return float(number)


def _array(column: Column[float]) -> NDArray[np.float64]:
    return np.array(column.values, float)[column.codes]
