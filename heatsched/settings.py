"""The arguments of `schedule`, validated once."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import exact_integer, exact_number, quote, show
from core.tables.exact import rounded_float
from heatsched.jobs.reader import read_time
from heatsched.profile import Profile

Objective: TypeAlias = Literal["makespan", "peak", "throughput"]

MOST_MACHINES = 4096
MOST_LEVELS = 2048
#: A time constant of more slots than this would use up the digits that temperatures carry.
_SLOWEST_DECAY = Fraction(1, 10**12)


@dataclass(frozen=True)
class Settings:
    """Temperatures are in degrees and `slot` in the user's unit of time. Other times are in slots.

    `limit` is what plans keep to: the user's, less the profile's margin.
    """

    limit: Fraction | None
    objective: Objective
    deadline: int | float
    machines: int
    preemptive: bool
    max_open: int | None
    min_run: int
    gap: float | None
    levels: int | None
    profile: Profile
    start: Fraction
    slot: Fraction
    #: Whether the unit of time is known to be the second, because one was named somewhere.
    in_seconds: bool

    @property
    def ambient(self) -> Fraction:
        return self.profile.exact.ambient

    @property
    def margin(self) -> Fraction:
        return self.profile.exact.margin

    @property
    def decay(self) -> Fraction | None:
        """The slot over the time constant, or ``None`` for the paper's r = 1/2."""
        time_constant = self.profile.exact.time_constant
        return time_constant and self.slot / time_constant

    def spell_limit(self, limit: Fraction) -> str:
        """A limit for plans as the user stated it, such as ``55 less its margin of 2``."""
        return show(limit + self.margin) + f" less its margin of {show(self.margin)}" * bool(
            self.margin
        )

    def time(self, slots: int, *, up: bool = True) -> int | float:
        """A number of slots in the user's unit: an integer if `slot` is one."""
        time = slots * self.slot
        return int(time) if self.slot.denominator == 1 else rounded_float(time, up=up)


def plain(number: Fraction, *, up: bool) -> int | float:
    return int(number) if number.denominator == 1 else rounded_float(number, up=up)


def read_settings(
    *,
    limit: object,
    profile: Profile,
    objective: Objective = "makespan",
    deadline: object = None,
    machines: object = 1,
    preemptive: object = None,
    max_open: object = None,
    min_run: object = None,
    gap: object = None,
    levels: object = None,
    start: object = None,
    slot: object = 1,
    origin: pd.Timestamp | None = None,
    in_seconds: bool = False,
) -> Settings:
    if objective not in get_args(Objective):
        raise InputError(f'objective: {objective!r} is not "makespan", "peak" or "throughput"')
    if preemptive is None:
        preemptive = max_open is not None or min_run is not None
    if not isinstance(preemptive, bool | np.bool_):
        raise InputError(f"preemptive: {preemptive!r} is neither True nor False")
    if limit is None and objective != "peak":
        raise InputError(f'limit: objective "{objective}" needs the highest allowed temperature')
    length = _positive_time(slot, "slot")
    settings = Settings(
        limit=None if limit is None else exact_number(limit, "limit") - profile.exact.margin,
        objective=objective,
        deadline=math.inf
        if deadline is None
        else read_time(deadline, "deadline", origin) // length,
        machines=_up_to(MOST_MACHINES, machines, "machines"),
        preemptive=bool(preemptive),
        max_open=None if max_open is None else exact_integer(max_open, "max_open", minimum=1),
        min_run=1 if min_run is None else max(1, math.ceil(read_time(min_run, "min_run") / length)),
        gap=None if gap is None else _share(gap, "gap"),
        levels=None if levels is None else _up_to(MOST_LEVELS, levels, "levels"),
        profile=profile,
        start=profile.exact.ambient if start is None else exact_number(start, "start"),
        slot=length,
        in_seconds=in_seconds
        or origin is not None
        or any(map(has_unit, (slot, deadline, min_run))),
    )
    if settings.decay and settings.decay < _SLOWEST_DECAY:
        raise InputError(
            f"time_constant: {profile.time_constant} is over 10^12 slots; lengthen slot"
        )
    if settings.limit is not None:
        _require_room(settings.limit, settings)
    return settings


def has_unit(time: object) -> bool:
    """Whether an argument that is a time is more than a bare number."""
    try:
        exact_number(0 if time is None else time, "time")
    except InputError:
        return True
    return False


def _require_room(limit: Fraction, settings: Settings) -> None:
    """A machine must be within its limit when it starts, and when it does nothing."""
    stated = settings.spell_limit(limit)
    if limit < settings.ambient:
        raise InputError(
            f"limit: {stated} is below ambient, {show(settings.ambient)}, so "
            "even an idle machine would pass it"
        )
    if limit < settings.start:
        raise InputError(f"start: {show(settings.start)} is already above the limit, {stated}")


def _positive_time(value: object, place: str) -> Fraction:
    time = read_time(value, place)
    if time <= 0:
        raise InputError(f"{place}: {value} is not positive")
    return time


def _share(value: object, place: str) -> float:
    is_percent = isinstance(value, str) and value.rstrip().endswith("%")
    share = (
        exact_number(str(value).rstrip()[:-1], place) / 100
        if is_percent
        else exact_number(value, place)
    )
    if not 0 <= share < 1:
        raise InputError(f"{place}: {quote(value)} is not a share from 0 to under 1, such as 0.01")
    return float(share)


def _up_to(most: int, value: object, place: str) -> int:
    number = exact_integer(value, place, minimum=1)
    if number > most:
        raise InputError(f"{place}: {show(number)} is more than the limit of {most:,}")
    return number
