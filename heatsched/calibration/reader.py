"""Reads users' logs, passing over and counting the readings that are missing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.tables import ReadOptions, Source, Table, accept, quote, show
from core.tables.clocks import Moment
from core.tables.floats import Measured, Series, measurements
from core.tables.roles import open_table, with_units
from heatsched.calibration.clock import read_clock
from heatsched.calibration.columns import ROLES, find_columns
from heatsched.calibration.devices import refuse_mixed_devices
from heatsched.calibration.log import FEWEST_READINGS, Log, joined
from heatsched.jobs.energy import refuse_energy_as_power
from heatsched.jobs.units import DEGREES, WATTS

Logs: TypeAlias = Source | pd.DataFrame | Sequence[Source | pd.DataFrame]

#: A step this many times the usual one is a gap, in which anything may have happened.
_GAP = 10


def read_logs(logs: Logs, columns: Mapping[str, str] | None, reading: ReadOptions | None) -> Log:
    listed: list[Any] = list(logs) if isinstance(logs, list | tuple) else [logs]
    if not listed:
        raise InputError("log: the list of logs is empty")
    names = ["log"] if len(listed) == 1 else [f"log {at + 1}" for at in range(len(listed))]
    columns = {} if columns is None else columns
    return joined([_read(*pair, columns, reading) for pair in zip(listed, names, strict=True)])


def _read(
    source: Source | pd.DataFrame,
    name: str,
    columns: Mapping[str, str],
    reading: ReadOptions | None,
) -> Log:
    if isinstance(source, pd.DataFrame | pd.Series) and source.index.dtype.kind in "mM":
        source = source.rename_axis("time")
    table = _without_cut_line(open_table(source, ROLES, columns, reading, name))
    roles, notes = find_columns(table, columns)
    table = with_units(table, ROLES, roles)
    clock = read_clock(table, roles, notes)
    found = _measure(table, roles, columns, notes)
    rows = accept(table, clock.parsed, *(column.parsed for column in found.values()))
    values = {role: column.values for role, column in found.items()}

    kept = rows.kept[~np.isnan(clock.values[rows.kept])]
    read = kept[~np.isnan(values["temperature"][kept])]
    refuse_mixed_devices(table, roles, read, clock.values[read], values["temperature"][read])
    times = clock.values
    _require_readings(table, times[read])
    for role, column in {"time": times, **values}.items():
        if blanks := int(np.isnan(column[rows.kept]).sum()):
            fate = "passed over" if role in ("time", "temperature") else "filled from neighbours"
            count = f"{blanks:,} of {len(rows.kept):,} rows"
            notes.append(f"{table.name}: the {role} is missing in {count}, which were {fate}.")
    origin = None
    if clock.origin:
        earliest = times[kept].min()
        origin = Moment(clock.origin.nanoseconds + round(earliest * 1e6) * 1000, clock.origin.zone)
        times = np.round(times - earliest, 9)
    log = Log(
        table.name,
        times,
        values["temperature"],
        values.get("power"),
        values.get("room"),
        unit=found["temperature"].parsed.unit or "°C",
        origin=origin.timestamp() if origin else None,
        skipped=rows.skipped,
    )
    runs = [_filled(log.take(run), notes) for run in _runs(table, times, kept, notes)]
    runs = [run for run in runs if run.duration > 0]
    _require_readings(table, np.concatenate([[], *(run.times[run.read] for run in runs)]))
    return replace(joined(runs), notes=(*table.notes, *notes))


def _require_readings(table: Table, times: Series) -> None:
    if len(np.unique(times[:1000])) >= FEWEST_READINGS:  # No need to sort a long log.
        return
    if (count := len(np.unique(times))) < FEWEST_READINGS:
        raise InputError(
            f"{table.name}: a fit needs readings at {FEWEST_READINGS} or more different times, "
            f"and the log has {count}"
        )


def _measure(
    table: Table, roles: Mapping[str, int], columns: Mapping[str, str], notes: list[str]
) -> dict[str, Measured]:
    """The temperature, and the power and room where their columns hold any readings."""
    found = {"temperature": measurements(table, roles["temperature"], DEGREES, roles.values())}
    for role, units in (("power", WATTS), ("room", DEGREES)):
        if role not in roles:
            continue
        place = table.place(column=roles[role])
        try:
            if role == "power":
                refuse_energy_as_power(table, roles[role], "Log the power in watts")
            column = measurements(table, roles[role], units, roles.values())
            if np.isfinite(column.values).sum() < 2:
                raise InputError(f"{place}: there are no readings of the {role} to go by")
            if role == "power" and (column.values < 0).any():
                row = int((column.values < 0).argmax())
                cell = quote(table.series(roles[role]).iloc[row])
                raise InputError(f"{table.place(row, roles[role])}: {cell} is negative")
            found[role] = column
        except InputError as error:
            if role in columns:
                raise
            notes.append(f"{error}. The column was left out.")
    scales = {found[role].parsed.unit for role in ("temperature", "room") if role in found} - {""}
    if len(scales) > 1:
        raise InputError(f"{table.name}: the temperature and the room mix {' and '.join(scales)}")
    return found


def _without_cut_line(table: Table) -> Table:
    """A logger that is stopped in mid-line leaves ``4`` for ``40``."""
    if not table.ends_in_mid_line or len(table) < 2:
        return table
    above, last = ([*map(str, filter(None, row))] for row in table.frame[-2:].to_numpy().tolist())
    if len(last) >= len(above) and len("".join(last[-1:])) >= len("".join(above[-1:])):
        return table
    note = f"{table.place(len(table) - 1)}: the last line looks cut off, and was passed over."
    return table.take(np.arange(len(table) - 1), note)


def _runs(
    table: Table, times: Series, rows: NDArray[np.intp], notes: list[str]
) -> list[NDArray[np.intp]]:
    """The rows in order of time: one run, or one for each time that the clock started again."""
    steps = np.diff(times[rows])
    if (steps < 0).any() and (steps > 0).any():
        place = table.place(int(rows[np.argmax(steps < 0) + 1]))
        restarts = np.flatnonzero(steps < -_GAP * np.median(np.abs(steps[steps != 0]))) + 1
        if 0 < len(restarts) <= len(rows) / FEWEST_READINGS / 2:
            runs = [run[np.argsort(times[run], kind="stable")] for run in np.split(rows, restarts)]
            spans = np.array(sorted((times[run[0]], times[run[-1]]) for run in runs))
            if (spans[1:, 0] < spans[:-1, 1]).any():
                notes.append(f"{place}: the time starts again, so a new session begins there.")
                return runs
        notes.append(f"{place}: the time goes back, so the readings were sorted by time.")
    return [rows[np.argsort(times[rows], kind="stable")]]


def _filled(log: Log, notes: list[str]) -> Log:
    """The log with a power and a room in each row, and a new session after each gap."""
    useful = log.read
    if log.room is not None:
        known = ~np.isnan(log.room)
        room = np.interp(log.times, log.times[known], log.room[known]) if known.any() else None
        log = replace(log, room=room)
    if log.power is not None:
        known = ~np.isnan(log.power)
        latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
        fresh = np.abs(log.times - log.times[latest]) <= _longest_step(log.times[known])
        useful = (log.read | known) & fresh & known.any()
        if stale := int((log.read & ~useful).sum()):
            notes.append(f"{log.name}: {stale:,} readings far from any power were passed over.")
        log = replace(log, power=log.power[latest])
    log = log.take(np.flatnonzero(useful))
    # A session is simulated from its first temperature, so it must begin with one.
    rows = np.arange(len(log.times))
    begins = np.diff(log.times, prepend=-np.inf) > _longest_step(log.times)
    latest_start = np.maximum.accumulate(np.where(begins, rows, 0))
    rows = rows[np.maximum.accumulate(np.where(log.read, rows, -1)) >= latest_start]
    log, starts = log.take(rows), np.flatnonzero(np.diff(latest_start[rows], prepend=-1))
    if len(starts) > 1:
        gaps = log.times[starts[1:]] - log.times[starts[1:] - 1]
        count = "a gap of" if len(gaps) == 1 else f"{len(gaps):,} gaps of up to"
        notes.append(f"{log.name}: the readings have {count} {show(float(gaps.max()), 3)} s.")
    return replace(log, starts=starts)


def _longest_step(times: Series) -> float:
    """The longest time between rows that is no gap."""
    steps = np.diff(times)
    steps = steps[steps > 0]
    return _GAP * float(np.quantile(steps, 0.9, method="lower")) if len(steps) else 0.0
