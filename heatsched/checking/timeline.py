"""Puts a plan's numbers, lengths of time and timestamps on one axis of whole ticks."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import quote, show
from core.tables.clocks import Moment
from core.tables.parsers import exact_time
from heatsched.checking.amounts import NANOSECONDS, Amounts, Whole, common_denominator, to_float


@dataclass(frozen=True)
class Timeline:
    """`slot` and `deadline` are in ticks, of which one unit of time has `per_unit`."""

    per_unit: int
    slot: int
    deadline: int | None
    origin: Moment | None
    #: Whether the origin was taken from the plan, for want of being told.
    is_guessed: bool

    @classmethod
    def of(
        cls,
        name: str,
        columns: Mapping[str, Amounts],
        slot: Fraction,
        origin: object,
        deadline: object,
    ) -> "Timeline":
        """Unless `origin` is given, time 0 is the earliest timestamp of a release or start."""
        zero = _earliest(columns) if origin is None else exact_time(origin, "origin")
        if isinstance(zero, Fraction):
            raise InputError(f"origin: {quote(origin)} is not a timestamp")
        for role, column in columns.items():
            if column.dated.any():
                _require_origin(zero, column.zone is not None, f"{name}: the {role}")
        due = None if deadline is None else exact_time(deadline, "deadline")
        if isinstance(due, Moment):
            if len(columns["start"].tops):
                _require_origin(zero, due.zone is not None, f"deadline: {quote(deadline)}")
            due = Fraction(due.nanoseconds - (zero or due).nanoseconds, NANOSECONDS)
        elif due is not None and due < 0:
            raise InputError(f"deadline: {quote(deadline)} is negative")
        bottoms = [slot.denominator, (due or 0).denominator, NANOSECONDS if zero else 1]
        per_unit = common_denominator([*bottoms, *(c.bottom for c in columns.values())], name)
        last = None if due is None else int(due * per_unit)
        return cls(per_unit, int(slot * per_unit), last, zero, origin is None and zero is not None)

    def ticks(self, column: Amounts) -> Whole:
        ticks = column.over(self.per_unit)
        if self.origin is None or not column.dated.any():
            return ticks
        zero = self.origin.nanoseconds * (self.per_unit // NANOSECONDS)
        return np.where(column.dated, ticks - zero, ticks)

    def snapped(self, ticks: Whole, column: Amounts) -> Whole:
        """Restore each slot boundary that a float or a timestamp could not hold exactly."""
        if not self.slot % self.per_unit or not (ticks % self.slot).any():
            return ticks
        nearest = (2 * ticks + self.slot) // (2 * self.slot) * self.slot
        error = nearest - ticks
        lost = column.dated & (error > 0) & (error * NANOSECONDS < self.per_unit)
        for row in np.flatnonzero(~column.dated & (error != 0) & (abs(error) << 51 < ticks)):
            with suppress(OverflowError):
                top, bottom = Decimal(repr(nearest[row] / self.per_unit)).as_integer_ratio()
                lost[row] = top * self.per_unit == ticks[row] * bottom
        return np.where(lost, nearest, ticks)

    def length(self, ticks: int | Fraction) -> int | float:
        """In the user's unit."""
        length = Fraction(ticks, self.per_unit)
        return int(length) if length.denominator == 1 else to_float(length)

    def time(self, ticks: int | Fraction) -> int | float | pd.Timestamp:
        """A timestamp if the plan has them and one can hold it, else the time since 0."""
        if self.origin is not None:
            nanoseconds = self.origin.nanoseconds + ticks * NANOSECONDS // self.per_unit
            if nanoseconds < pd.Timestamp.max.value:
                return Moment(nanoseconds, self.origin.zone).timestamp()
        return self.length(ticks)

    def show(self, ticks: int | Fraction) -> str:
        time = self.time(ticks)
        return str(time) if isinstance(time, pd.Timestamp) else self.show_length(ticks)

    def show_length(self, ticks: int | Fraction) -> str:
        return show(Fraction(ticks, self.per_unit), 17)


def _earliest(columns: Mapping[str, Amounts]) -> Moment | None:
    moments = [
        Moment(column.tops[column.dated].min() * NANOSECONDS // column.bottom, column.zone)
        for column in (columns["start"], columns["release"])
        if column.dated.any()
    ]
    return min(moments, key=lambda moment: moment.nanoseconds, default=None)


def _require_origin(origin: Moment | None, has_zone: bool, subject: str) -> None:
    if origin is None:
        raise InputError(
            f"{subject} is a timestamp, but no start or release is. Say when time 0 is, with "
            "origin (--origin)"
        )
    if has_zone != (origin.zone is not None):
        raise InputError(
            f"{subject} has {'a' if has_zone else 'no'} time zone, unlike time 0, "
            f"{origin.timestamp()}"
        )
