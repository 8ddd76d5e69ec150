"""The arguments of `schedule`, validated once."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import exact_integer, exact_number, show
from core.tables.exact import rounded_float
from heatsched.jobs.reader import read_time

Objective: TypeAlias = Literal["makespan", "peak", "throughput"]

MOST_MACHINES = 4096
MOST_LEVELS = 2048
#: A time constant of more slots than this would use up the digits that temperatures carry.
_SLOWEST_DECAY = Fraction(1, 10**12)


@dataclass(frozen=True)
class Settings:
    """Temperatures are in degrees and `slot` in the user's unit of time. `deadline` is in slots."""

    limit: Fraction | None
    objective: Objective
    deadline: int | float
    machines: int
    preemptive: bool
    levels: int | None
    ambient: Fraction
    start: Fraction
    slot: Fraction
    decay: Fraction | None

    def time(self, slots: int, *, up: bool = True) -> int | float:
        """A number of slots in the user's unit: an integer if `slot` is one."""
        time = slots * self.slot
        return int(time) if self.slot.denominator == 1 else rounded_float(time, up=up)


def plain(number: Fraction, *, up: bool) -> int | float:
    return int(number) if number.denominator == 1 else rounded_float(number, up=up)


def read_degrees_per_watt(value: object) -> Fraction | None:
    factor = None if value is None else exact_number(value, "degrees_per_watt")
    if factor is not None and factor <= 0:
        raise InputError(f"degrees_per_watt: {show(factor)} is not positive")
    return factor


def read_settings(
    *,
    limit: object,
    ambient: Fraction,
    objective: Objective = "makespan",
    deadline: object = None,
    machines: object = 1,
    preemptive: object = False,
    levels: object = None,
    start: object = None,
    slot: object = 1,
    time_constant: object = None,
    origin: pd.Timestamp | None = None,
) -> Settings:
    if objective not in get_args(Objective):
        raise InputError(f'objective: {objective!r} is not "makespan", "peak" or "throughput"')
    if not isinstance(preemptive, bool | np.bool_):
        raise InputError(f"preemptive: {preemptive!r} is neither True nor False")
    if limit is None and objective != "peak":
        raise InputError(f'limit: objective "{objective}" needs the highest allowed temperature')
    length = _positive_time(slot, "slot")
    decay = None
    if time_constant is not None:
        decay = length / _positive_time(time_constant, "time_constant")
        if decay < _SLOWEST_DECAY:
            raise InputError(f"time_constant: {time_constant} is over 10^12 slots; lengthen slot")
    settings = Settings(
        limit=None if limit is None else exact_number(limit, "limit"),
        objective=objective,
        deadline=math.inf
        if deadline is None
        else read_time(deadline, "deadline", origin) // length,
        machines=_up_to(MOST_MACHINES, machines, "machines"),
        preemptive=bool(preemptive),
        levels=None if levels is None else _up_to(MOST_LEVELS, levels, "levels"),
        ambient=ambient,
        start=ambient if start is None else exact_number(start, "start"),
        slot=length,
        decay=decay,
    )
    if settings.limit is not None:
        _require_room(settings.limit, settings)
    return settings


def _require_room(limit: Fraction, settings: Settings) -> None:
    """A machine must be within its limit when it starts, and when it does nothing."""
    if limit < settings.ambient:
        raise InputError(
            f"limit: {show(limit)} is below ambient, {show(settings.ambient)}, so even an idle "
            "machine would pass it"
        )
    if limit < settings.start:
        raise InputError(f"start: {show(settings.start)} is already above the limit, {show(limit)}")


def _positive_time(value: object, place: str) -> Fraction:
    time = read_time(value, place)
    if time <= 0:
        raise InputError(f"{place}: {value} is not positive")
    return time


def _up_to(most: int, value: object, place: str) -> int:
    number = exact_integer(value, place, minimum=1)
    if number > most:
        raise InputError(f"{place}: {show(number)} is more than the limit of {most:,}")
    return number
