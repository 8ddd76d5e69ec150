"""The time of each row of a log, in seconds, however the logger wrote it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import Parsed, Table, quote
from core.tables.clocks import Moment, moment_from_text, time_from_object
from core.tables.exact import CellError
from core.tables.floats import Measured, Series, clock_readings
from core.tables.headers import key, split_unit
from core.tables.options import option
from core.tables.parsers import exact_time
from core.tables.roles import mapping
from core.tables.units import SECONDS

_DAY = 86_400
#: The years 2000 to 2100, in seconds since 1970.
_EPOCH_YEARS = 9.4e8, 4.1e9
_EPOCH_UNITS = {"milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
TIME_OF_DAY = re.compile(r"\d\d?:\d\d?:\d\d?(?:[.,]\d+)?(\s?[AaPp]\.?[Mm]\.?)?")
#: As `date` prints it. Such names are ambiguous, but only the change to summer time matters.
_ZONE = r"(?<=[\dM]) ([A-Z]{2,4}T|MSK)\b(?<!GMT)"
_SUMMER = r"[A-Z]{1,2}DT|[CEMW]EST|BST"


def read_clock(table: Table, roles: Mapping[str, int], notes: list[str]) -> Measured:
    if "time" not in roles:
        steps = np.arange(len(table), dtype=float) * _interval(table.options.interval)
        return Measured(steps, Parsed.constant(None, len(table)))
    column = roles["time"]
    cells = table.series(column)
    first = next((str(cell).strip() for cell in cells[:100] if cell is not None and cell != ""), "")
    if of_day := TIME_OF_DAY.fullmatch(first):
        if of_day[1]:  # Only a timestamp takes AM and PM.
            dated = "2000-01-01 " + cells.astype(str)
            clock = clock_readings(table.with_column(column, dated.where(cells != "", "")), column)
            since_midnight = clock.origin.nanoseconds / 1e9 % _DAY if clock.origin else 0
            clock = Measured(clock.values + since_midnight, clock.parsed)
        else:
            clock = clock_readings(table, column)
        return clock._replace(values=clock.values + _DAY * _days(table, roles, clock.values, notes))
    if re.search(_ZONE, first):
        zones = cells.astype(str).str.extract(_ZONE)[0].fillna("")
        summer = zones.str.fullmatch(_SUMMER).to_numpy(float)
        local = cells.astype(object).replace(re.compile(_ZONE), "", regex=True)
        clock = clock_readings(table.with_column(column, local), column)
        return clock._replace(values=clock.values - 3600 * (summer - summer[0]))
    clock = clock_readings(table, column, roles.values())
    known = clock.values[~np.isnan(clock.values)]
    if clock.origin or split_unit(table.headers[column], SECONDS)[1] or len(known) < 2:
        return clock
    if table.headerless:
        _require_steady(table, column, known)
    if unit := epoch_unit(float(np.median(known))):
        notes.append(f"{table.place(column=column)}: the times were read as {unit} since 1970.")
        return clock._replace(values=clock.values / _EPOCH_UNITS[unit])
    return clock


def epoch_unit(time: float) -> str | None:
    """The unit, finer than seconds, in which `time` would be a date of this century."""
    low, high = _EPOCH_YEARS
    return next((unit for unit, scale in _EPOCH_UNITS.items() if low < time / scale < high), None)


def in_seconds(time: float) -> float:
    """A time that a user copied from a log, on the scale on which the log was read."""
    return time / _EPOCH_UNITS.get(epoch_unit(time) or "", 1)


def _interval(given: object) -> float:
    seconds = exact_time(given, "interval")
    if not isinstance(seconds, Fraction) or not 1e-9 <= seconds <= 1e9:
        raise InputError(f"interval: {quote(given)} is not a positive length of time, such as 5s")
    return float(seconds)


def _require_steady(table: Table, column: int, times: Series) -> None:
    """With no header to say so, a column is the time only if it runs one way."""
    steps = np.diff(times)
    rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
    if min(rising, falling) > max(rising, falling) / 10:
        raise InputError(
            f"{table.place(column=column)}: the values go up and down, so they are not the time. "
            f"If the log has no time column, set {option('interval')} and "
            f"{mapping('temperature', '#1')}, with the right number"
        )


def _days(table: Table, roles: Mapping[str, int], clock: Series, notes: list[str]) -> Series:
    """For each time of day, how many days have passed: by the date column, or by midnights."""
    for column, header in enumerate(table.headers):
        is_date = key(re.sub(r"[(\[].*", "", header)) in ("date", "day", "datum")
        if is_date and column not in roles.values():
            with suppress(CellError):
                return _days_by_date(table, column)
    known = ~np.isnan(clock)
    days, steps = np.zeros(len(clock)), np.diff(clock[known])
    if len(steps) and clock[known].max() < _DAY:
        direction = -1 if np.median(steps) < 0 else 1
        midnights = direction * steps < -_DAY / 2
        days[known] = direction * np.cumsum([0, *midnights])
        if midnights.any():
            notes.append(f"{table.name}: the clock passes midnight, and was counted on from there.")
    days -= days.min(initial=0)
    return days


def _days_by_date(table: Table, column: int) -> Series:
    """A log's days are close together, which tells 3.4. from 4.3. where nothing else does."""
    dates, readings = table.cells(column), []
    for order in [table.options.date_order] if table.options.date_order else ["dmy", "mdy", "ymd"]:
        with suppress(CellError):
            readings.append(np.array([_day(cell, order) for cell in dates.values]))
    if not readings:
        raise CellError("is not a date")
    days = pd.Series(min(readings, key=lambda days: np.nanmax(days) - np.nanmin(days))[dates.codes])
    return np.asarray((days - days.min()).ffill().bfill(), float)


def _day(cell: object, order: str) -> float:
    if cell is None:
        return np.nan
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", quote(cell).strip('"'))
    moment = time_from_object(cell) or moment_from_text(text, order)
    if not isinstance(moment, Moment):
        raise CellError("is not a date")
    return moment.nanoseconds // (_DAY * 10**9)
