"""Turns a user's job table into validated `Jobs`."""

import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import (
    Column,
    Parsed,
    Ratios,
    ReadOptions,
    Rows,
    Source,
    Table,
    accept,
    cell_text,
    integers,
    numbers,
    quote,
    show,
    times,
)
from core.tables.carry import carried
from core.tables.cells import filled
from core.tables.clocks import Moment, time_from_object
from core.tables.collector import collector_paused
from core.tables.exact import CellError
from core.tables.headers import key, split_unit
from core.tables.parsers import as_length, exact_time, first_moment, from_zero
from core.tables.roles import mapping, open_table, with_units
from heatsched.jobs.columns import ROLES, assign_roles, unused_hints
from heatsched.jobs.data import Jobs
from heatsched.jobs.dialects import recognise, translated, usual_roles
from heatsched.jobs.energy import mean_power, refuse_energy_as_power
from heatsched.jobs.modes import mode_cells, with_modes
from heatsched.jobs.notes import on_bare_times, on_energy, on_heat
from heatsched.jobs.units import DEGREES, WATTS

_PLAN_COLUMNS = ("job", "machine", "start", "end", "heat", "temperature")
_UNIT = re.compile(r":|[^\W\d_eE]").search
_TOTALS = ("total", "totals", "sum", "grandtotal")

#: The days of 2020 to 2040, as spreadsheets number them.
_SERIAL_DATES = range(43_831, 51_502)

_Time = Fraction | Moment | None


@collector_paused()
def read_jobs(
    jobs: Source | pd.DataFrame,
    *,
    ambient: Fraction = Fraction(0),
    degrees_per_watt: Fraction | None = None,
    idle_power: Fraction = Fraction(0),
    modes: str | None = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
    slot: object = None,
) -> Jobs:
    r"""Read and validate a job table.

    A blank heat, power, count, duration or weight is bad, and a blank release or deadline means
    none. If releases are timestamps, the earliest is time 0, and an earlier deadline is negative.
    `slot` is as the user wrote it, and serves only to tell them how bare times are read.

    Examples
    --------
    >>> jobs = read_jobs(b"Job;Power (kW);Duration\n007;0,2;90s\n", degrees_per_watt=Fraction(1, 4))
    >>> jobs.names[0], jobs.heat[0], jobs.duration[0]
    ('007', Fraction(50, 1), Fraction(90, 1))
    """
    columns = {} if columns is None else columns
    table, roles = _open(jobs, columns, reading, by_power=degrees_per_watt is not None)
    beside = [column for role, column in roles.items() if role != "job"]

    duration: Parsed[Fraction | None] = Parsed.constant(None, len(table))
    if "duration" in roles:
        duration = times(table, roles["duration"], beside=beside).then(filled).then(as_length)
    if "heat" in roles:
        load = numbers(
            table, roles["heat"], units=DEGREES, minimum=min(ambient, Fraction(0)), beside=beside
        )
    elif degrees_per_watt is None:
        raise InputError(
            f"{table.place(column=roles.get('power', roles.get('energy')))}: to turn power into "
            "heat, set degrees_per_watt (--degrees-per-watt), the lasting rise in temperature "
            "that one watt causes"
        )
    elif "power" in roles:
        load = numbers(table, roles["power"], units=WATTS, minimum=0, beside=beside)
    else:
        load = mean_power(table, roles["energy"], duration, beside)
    count = integers(table, roles.get("count"), minimum=0, absent=1, beside=beside)
    weight = numbers(table, roles.get("weight"), minimum=0, absent=1, beside=beside)
    release, deadline = _windows(table, roles, beside)

    table = _with_total_marked(table, roles.get("job"), load, count, duration)
    mode = None if modes is None else mode_cells(table, modes, roles)
    rows = accept(table, load, count, weight, duration, release, deadline, *[mode] if mode else [])

    heat = rows.of(load)
    power, most_power = None if "heat" in roles else heat, None
    if power is not None and degrees_per_watt is not None:
        watts, zero = Ratios.of(power.values, "heat"), ambient - degrees_per_watt * idle_power
        heat = Column(power.codes, watts.moved(degrees_per_watt, zero))
        most_power = max(watts.extremes(), default=None)
    releases, deadlines = rows.of(release), rows.of(deadline)
    origin = _origin(table, releases, deadlines)
    parsed: dict[str, Parsed[object]] = {
        "power": load,
        "duration": duration,
        "release": release,
        "deadline": deadline,
        "weight": weight,
    }
    found = Jobs(
        names=_names(table, roles.get("job"), rows),
        heat=heat,
        count=rows.of(count),
        duration=rows.of(duration),
        release=releases.map(lambda time: _seconds(time, origin) or Fraction(0)),
        deadline=deadlines.map(lambda time: _seconds(time, origin)),
        weight=rows.of(weight),
        extra=_extra(table, roles, parsed, rows),
        most_power=most_power,
        origin=origin.timestamp() if origin else None,
        in_seconds=_names_a_time_unit(table, roles),
        scale=load.unit,
        skipped=rows.skipped,
        notes=(
            *table.notes,
            *unused_hints(table, roles),
            *on_heat(roles, load.unit, degrees_per_watt),
            *on_energy(table, roles, columns, power),
            *on_bare_times(table, roles, slot),
        ),
    )
    return found if mode is None else with_modes(found, table, rows, mode)


def read_time(
    value: object, place: str, origin: pd.Timestamp | None = None, *, clamp: bool = False
) -> Fraction:
    """An argument as a time: a bare number as it is, anything else in seconds from `origin`.

    A timestamp before `origin` is refused or, with `clamp`, is time 0.

    >>> read_time("01:30:00", "deadline"), read_time(pd.Timedelta("1.5s"), "slot")
    (Fraction(5400, 1), Fraction(3, 2))
    """
    time = exact_time(value, place)
    if isinstance(time, Moment):
        zero = time_from_object(origin)
        if not isinstance(zero, Moment):
            raise InputError(
                f"{place}: {quote(value)} is a timestamp, but a length of time is needed. A "
                "timestamp will do only for a deadline, when the releases are timestamps too"
            )
        try:
            time = time.seconds_after(zero)
        except CellError as error:
            raise InputError(f"{place}: {quote(value)} {error}") from None
        if time < 0 and not clamp:
            raise InputError(f"{place}: {quote(value)} is before the earliest release, {origin}")
        return max(time, Fraction(0))
    if time < 0:
        raise InputError(f"{place}: {quote(value)} is negative")
    return time


def _open(
    jobs: Source | pd.DataFrame,
    columns: Mapping[str, str],
    reading: ReadOptions | None,
    *,
    by_power: bool,
) -> tuple[Table, dict[str, int]]:
    """The table with a row for each job and all units in its headers, and each role's column."""
    table = open_table(jobs, ROLES, columns, reading, "jobs")
    dialect = recognise(table)
    roles = assign_roles(table, columns, by_power, usual_roles(table, dialect))
    if "power" in roles and "power" not in (table.options.units or {}):
        advice = mapping("energy", table.label(roles["power"]))
        refuse_energy_as_power(table, roles["power"], f"Set {advice} instead")
    if dialect:
        table = translated(table, dialect, roles)
    return with_units(table, ROLES, roles), roles


def _windows(
    table: Table, roles: Mapping[str, int], beside: list[int]
) -> tuple[Parsed[_Time], Parsed[_Time]]:
    """Releases and deadlines, whose timestamps all have a time zone or all lack one."""
    release, deadline = (
        times(table, roles[role], beside=beside)
        if role in roles
        else Parsed[_Time].constant(None, len(table))
        for role in ("release", "deadline")
    )
    first = first_moment(release) or first_moment(deadline)
    if "release" in roles and not first:
        _refuse_serial_dates(table, roles["release"], (*release.values, *deadline.values))
    return from_zero(release, first), from_zero(deadline, first)


def _refuse_serial_dates(table: Table, column: int, values: tuple[_Time, ...]) -> None:
    """A date that has lost its format is a count of days, and would be taken for seconds."""
    given = [time for time in values if isinstance(time, Fraction)]
    if (
        not split_unit(table.headers[column], ROLES["release"].units)[1]
        and all(int(time) in _SERIAL_DATES for time in given)
        and any(time.denominator > 1 for time in given)
    ):
        raise InputError(
            f"{table.place(column=column)}: times such as {show(given[0])} look like a "
            "spreadsheet's day numbers. Format them as dates or, if they are seconds, end the "
            "header with (s)"
        )


def _origin(table: Table, releases: Column[_Time], deadlines: Column[_Time]) -> Moment | None:
    moments = (time for time in releases.values if isinstance(time, Moment))
    origin = min(moments, key=lambda moment: moment.nanoseconds, default=None)
    if origin is None and any(isinstance(time, Moment) for time in deadlines.values):
        raise InputError(
            f"{table.name}: the deadlines are timestamps, but no release is, so there is no time "
            '0 to count from. Add a column "release" with the moment from which jobs may run, '
            "or give deadlines as lengths of time, such as 90min"
        )
    return origin


def _seconds(time: _Time, origin: Moment | None) -> Fraction | None:
    return time.seconds_after(origin or time) if isinstance(time, Moment) else time


def _with_total_marked(
    table: Table, names: int | None, *columns: Parsed[Fraction | int | None]
) -> Table:
    """A spreadsheet's closing line of sums would otherwise pass for one more job."""
    last = len(table) - 1
    if names is None or last < 2 or key(quote(table.series(names).iloc[last])) not in _TOTALS:
        return table
    for column in columns:
        *above, total = Column(column.cells.codes, column.values).to_list()
        if total and column.position is not None and total == sum(filter(None, above)):
            fault = "this row adds up those above it and is no job; remove or rename it"
            return replace(table, faults={**table.faults, last: fault})
    return table


def _names(table: Table, column: int | None, rows: Rows) -> NDArray[Any]:
    if column is None:
        return rows.kept + 1
    series = table.series(column)
    plain = isinstance(series.dtype, np.dtype) and series.dtype.kind in "iufb"
    names = series.to_numpy(None if plain else object)[rows.kept]
    blanks = np.flatnonzero(
        (series.isna() | series.astype(object).isin([""])).to_numpy()[rows.kept]
    )
    if table.from_file and table.delimiter is None:  # A workbook stores the name 12 as a number.
        names = np.array([str(name) for name in names], object)
    if len(blanks):  # The pieces of a job are told by its name.
        names = names.astype(object)
        names[blanks] = [f"row {row + 1}" for row in rows.kept[blanks]]
    return names


def _names_a_time_unit(table: Table, roles: Mapping[str, int]) -> bool:
    for column in (roles[role] for role in ("duration", "release", "deadline") if role in roles):
        cells = map(cell_text, table.series(column).head(100))
        if split_unit(table.headers[column], ROLES["duration"].units)[1] or any(map(_UNIT, cells)):
            return True
    return False


def _extra(
    table: Table, roles: Mapping[str, int], parsed: Mapping[str, Parsed[object]], rows: Rows
) -> pd.DataFrame:
    """The columns that a plan carries along, under names that clash with none of its own."""
    role_at = {column: role for role, column in roles.items() if role in parsed}
    spent = {at for role, at in roles.items() if role != "energy" and at not in role_at}
    extra: dict[str, pd.Series[Any]] = {}
    for column, header in enumerate(table.headers):
        if column in spent:
            continue
        stems = {key(split_unit(header, role.units)[0]) for role in ROLES.values()}
        name = wanted = header if stems.isdisjoint(_PLAN_COLUMNS) else f"input_{header}"
        copy = 1
        while name in extra or (name != header and name in table.headers):
            copy += 1
            name = f"{wanted}_{copy}"
        role = role_at.get(column)
        extra[name] = carried(
            table, column, rows, *(parsed[role], ROLES[role].units) if role else ()
        )
    return pd.DataFrame(extra, index=pd.RangeIndex(len(rows.kept)))
