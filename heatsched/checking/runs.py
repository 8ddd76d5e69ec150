"""A plan table as exact runs: who runs where, from when to when, and how hot."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError
from core.ilp import Indices
from core.tables import Column, Parsed, Rows, Table, accept, cell_text, numbers, quote, show, times
from core.tables.cells import filled
from core.tables.parsers import as_length, from_zero
from heatsched.checking.amounts import Amounts, Mask, Whole, at_once, narrowed, order_by
from heatsched.checking.columns import ROLES
from heatsched.checking.timeline import Timeline
from heatsched.profile import Constants
from heatsched.settings import Settings

_WHOLE = re.compile(r"\+?0*([0-9]+?)(?:[.,]0*)?")
_TIMES = ("start", "end", "duration", "release", "deadline")


@dataclass(frozen=True, eq=False)
class Runs:
    """The accepted rows of a plan. Times are in the ticks of `timeline`.

    A duration or release that is not given is 0. A `deadline` holds only where `is_due`.
    """

    table: Table
    rows: Rows
    timeline: Timeline
    jobs: Column[object] | None
    machines: Column[object] | None
    heat: Amounts
    start: Whole
    end: Whole
    duration: Whole
    has_duration: Mask
    release: Whole
    deadline: Whole
    is_due: Mask
    notes: tuple[str, ...]

    @cached_property
    def lanes(self) -> list[Indices]:
        """For each machine, the runs that take time, by start."""
        busy = np.flatnonzero(self.end > self.start)
        machine = (
            np.zeros_like(busy)
            if self.machines is None
            else identities(self.machines.map(_numbered))[busy]
        )
        order = order_by(machine, narrowed(self.start)[busy])
        lanes = np.split(busy[order], np.flatnonzero(np.diff(machine[order])) + 1)
        return lanes if len(busy) else []

    def label(self, run: int) -> Hashable:
        """The run's line in the file, or its label in the DataFrame."""
        label: Hashable = self.table.labels[self.rows.kept[[run]]].tolist()[0]
        return label

    def place(self, run: int) -> str:
        return self.table.place(int(self.rows.kept[run]))

    def job(self, run: int) -> object:
        return None if self.jobs is None else self.jobs[run]

    def machine(self, run: int) -> object:
        return None if self.machines is None else self.machines[run]


def _numbered(name: object) -> object:
    """A machine's number, however it is spelled: ``1``, ``01``, ``1.0`` and ``1,00`` are one."""
    found = _WHOLE.fullmatch(str(name))
    return found[1] if found else name


def identities(names: Column[object]) -> Indices:
    """A number for each row, equal where the names read the same. A blank has -1."""
    texts = [None if name is None else cell_text(name) for name in names.values]
    return np.asarray(pd.factorize(np.array(texts, object))[0][names.codes], np.intp)


def read_runs(
    table: Table,
    roles: Mapping[str, int],
    settings: Settings,
    *,
    trust_power: bool,
    origin: object,
    deadline: object,
) -> Runs:
    """Validate the rows. A run without an end lasts its duration, or else one slot."""
    used = {role: column for role, column in roles.items() if ROLES[role].units}
    if settings.profile.degrees_per_watt is None:
        if "heat" not in used:
            raise InputError(
                f"{table.place(column=roles['power'])}: to turn power into heat, set "
                "degrees_per_watt (--degrees-per-watt)"
            )
        used.pop("power", None)
    elif trust_power:
        used.pop("heat", None)
    rows, amounts = _read_amounts(table, used, roles.get("machine"))
    blank = Amounts.of(Column.constant(None, len(rows.kept)), table.name)
    clocks = {role: amounts.get(role, blank) for role in _TIMES}
    timeline = Timeline.of(table.name, clocks, settings.slot, origin, deadline)

    start, end, duration, release, due = (timeline.ticks(clocks[role]) for role in _TIMES)
    start, end = timeline.snapped(start, clocks["start"]), timeline.snapped(end, clocks["end"])
    has_duration, is_due = clocks["duration"].given, clocks["deadline"].given
    if not clocks["end"].given.all():
        lengths = np.where(has_duration, duration, np.array(timeline.slot, object))
        end = np.where(clocks["end"].given, end, start + lengths)
    if timeline.deadline is not None:
        overall = np.array(timeline.deadline, object)
        due, is_due = np.where(is_due, np.minimum(due, overall), overall), np.ones_like(is_due)
    for role, bad, fault in (
        ("start", start < 0, "is before time 0"),
        ("end", end < start, "is before the start"),
    ):
        if bad.any():
            row, column = int(rows.kept[bad.argmax()]), roles[role]
            cell = quote(table.cells(column)[row])
            raise InputError(f"{table.place(row, column)}: {cell} {fault}")

    heat, notes = _heats(amounts, settings.profile.exact)
    if "count" in roles:
        notes.append(f"The column {quote(table.headers[roles['count']])} is not used.")
    if timeline.is_guessed and settings.start != settings.ambient:
        notes.append(f"Time 0 is taken to be {timeline.show(0)}. If it is not, set origin.")
    jobs, machines = (
        table.cells(roles[role]).take(rows.kept) if role in roles else None
        for role in ("job", "machine")
    )
    return Runs(
        table=table,
        rows=rows,
        timeline=timeline,
        jobs=jobs,
        machines=machines,
        heat=heat,
        start=start,
        end=end,
        duration=duration,
        has_duration=has_duration,
        release=release,
        deadline=due,
        is_due=is_due,
        notes=(*table.notes, *notes),
    )


def _read_amounts(
    table: Table, roles: Mapping[str, int], machine: int | None
) -> tuple[Rows, dict[str, Amounts]]:
    plain: dict[str, Amounts] = {}
    parsed: dict[str, Parsed[Any]] = {}
    for role, column in roles.items():
        units, beside = ROLES[role].units, roles.values()
        if found := at_once(table, column, units, dates=role in _TIMES and role != "duration"):
            plain[role] = found
        elif role in _TIMES:
            given = times(table, column, beside=beside)
            given = given.then(filled) if role == "start" else given
            parsed[role] = given.then(as_length) if role == "duration" else from_zero(given)
        else:
            least = 0 if role == "power" else None
            parsed[role] = numbers(table, column, units=units, minimum=least, beside=beside)
    names = []
    if machine is not None:
        cells = table.cells(machine)
        if any(name is not None for name in cells.values):
            names.append(Parsed(machine, cells, cells.values).then(filled))
    rows = accept(table, *parsed.values(), *names)
    return rows, {
        **{role: found.take(rows.kept) for role, found in plain.items()},
        **{
            role: Amounts.of(rows.of(cells), table.place(column=roles[role]))
            for role, cells in parsed.items()
        },
    }


def _heats(amounts: Mapping[str, Amounts], machine: Constants) -> tuple[Amounts, list[str]]:
    """Power is exact where a heat made from it was rounded, so it wins if the two agree."""
    stated, power = amounts.get("heat"), amounts.get("power")
    if machine.degrees_per_watt is None or power is None:
        return amounts["heat"], []
    slope, zero = machine.degrees_per_watt / power.bottom, machine.heat_without_power
    bottom = zero.denominator * slope.denominator * (stated.bottom if stated else 1)
    tops = power.tops * int(slope * bottom) + int(zero * bottom)
    notes = []
    if stated is not None:
        written = stated.over(bottom)
        differs = abs(written - tops) << 51 > abs(tops)
        if differs.any():
            first = differs.argmax()
            heats = (show(Fraction(each[first], bottom)) for each in (written, tops))
            notes.append(
                "The heat column is used where it disagrees with the power, as {} does with {}. "
                'To go by power, set columns={{"power": HEADER}}.'.format(*heats)
            )
        tops = np.where(differs, written, tops)
    return Amounts(tops, bottom, power.given, power.dated), notes
