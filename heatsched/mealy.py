"""The paper's Example 1, spelled out: heat scheduling as a Mealy machine and a census."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from core.errors import InputError
from core.mealy.machine import MealyMachine
from core.tables import ReadOptions, Source, show
from heatsched.model.problem import NEVER
from heatsched.scheduling import prepare

_MOST_LEVELS = 1000


def to_mealy(
    jobs: pd.DataFrame | Source,
    limit: Any,
    levels: int | None = None,
    *,
    ambient: Any = 0,
    start: Any = None,
    deadline: Any = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
) -> tuple[MealyMachine, dict[Hashable, int | tuple[int, int | None]]]:
    """The machine and census whose runs are the safe schedules of unit jobs on one machine.

    With k = `levels`, the states are the temperatures 0 to k, and a transition reads and writes a
    heat level: ``T' = ceil((T + H) / 2)``. Heats round up onto the levels, with `ambient` at 0 and
    `limit` at k. Level 0 is also the idle slot, so its count has no upper end unless there is a
    `deadline`. Left out, `levels` is the least k that rounds nothing.

    Examples
    --------
    >>> import core
    >>> machine, census = to_mealy(pd.DataFrame({"heat": [16, 16, 4]}), limit=10, levels=10)
    >>> census
    {0: (0, None), 4: 1, 16: 2}
    >>> core.exists_word(machine, census, cost=lambda transition: 1).objective
    4
    """
    instance = prepare(
        jobs,
        limit,
        levels=levels,
        ambient=ambient,
        start=start,
        deadline=deadline,
        columns=columns,
        reading=reading,
    )
    settings, idle_heat = instance.settings, instance.settings.ambient
    if instance.instants or any(kind[1:4] != (1, 0, NEVER) for kind in instance.kinds):
        raise InputError("jobs: the paper's machine has no durations, releases or deadlines")
    assert settings.limit is not None
    span = settings.limit - idle_heat
    if not span:
        raise InputError(f"limit: {show(settings.limit)} leaves no levels above ambient")
    k = settings.levels or (span / instance.degree).numerator
    if k > _MOST_LEVELS:
        raise InputError(f"levels: {k:,} are too many to spell out; give at most {_MOST_LEVELS:,}")

    counts: Counter[int] = Counter({0: 0})
    for kind in instance.kinds:
        counts[max(0, math.ceil(kind.heat * instance.degree * k / span))] += kind.copies
    moves = [(t, h, h, (t + h + 1) // 2) for t in range(k + 1) for h in counts if t + h <= 2 * k]
    machine = MealyMachine(moves, max(0, math.ceil((settings.start - idle_heat) * k / span)))

    spare = None if settings.deadline == NEVER else int(settings.deadline) - counts.total()
    if spare is not None and spare < 0:
        raise InputError(f"deadline: {deadline} is less than the {counts.total():,} jobs take")
    idle = (counts[0], None if spare is None else counts[0] + spare)
    return machine, {level: count if level else idle for level, count in counts.items()}
