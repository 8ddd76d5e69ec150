"""A solution as a table: one row for each uninterrupted run of a job."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.errors import InputError
from core.ilp import Indices, Integers, integers, magnitude
from core.tables import Ratios, show
from core.tables.exact import rounded_float
from heatsched.jobs.reader import read_time
from heatsched.model.solution import Solution
from heatsched.views.replay import Replay, Stretch
from heatsched.views.stretches import BATCH, Stretches, merged

#: How many columns a plan has before the user's own.
OWN_COLUMNS = 6
#: A decimal of so many digits always comes back from a float.
_FLOAT_DIGITS = 15


class Window(NamedTuple):
    """The slots from `start` up to `end`."""

    start: int
    end: int


@dataclass(frozen=True, eq=False)
class Listing:
    solution: Solution

    @cached_property
    def replay(self) -> Replay:
        return Replay(self.solution)

    def window(self, start: object, end: object) -> Window:
        """A user's times as slots. An open end takes in the jobs that happen at the very end."""
        instance = self.solution.instance
        slot, origin = instance.settings.slot, instance.jobs.origin
        first = Fraction(0) if start is None else read_time(start, "start", origin, clamp=True)
        if end is None:
            return Window(first // slot, max(first // slot, self.solution.makespan) + 1)
        last = read_time(end, "end", origin, clamp=True)
        if last < first:
            raise InputError(f"end: {show(last)} is before start, {show(first)}")
        return Window(first // slot, math.ceil(last / slot))

    def count(self, window: Window) -> int:
        """About how many rows the window holds."""
        instance = self.solution.instance
        instants = (instance.jobs.count[row] for row, _ in self._instants(window))
        return self.replay.count(*window) + sum(instants)

    def stretches(self, window: Window) -> Iterator[Stretch]:
        """By start, then by machine."""
        for batch in self.batches(window):
            yield from batch.tolist()

    def frames(self, window: Window) -> Iterator[pd.DataFrame]:
        """The rows in parts, numbered through. There is always a part, if only an empty one."""
        offset = 0
        for batch in filter(len, self.batches(window)):
            yield self.frame(batch).set_axis(pd.RangeIndex(offset, offset + len(batch)))
            offset += len(batch)
        if not offset:
            yield self.frame([])

    def frame(self, stretches: Stretches | Sequence[Stretch]) -> pd.DataFrame:
        instance, runs = self.solution.instance, np.asarray(stretches, self.replay.record)
        rows = self.rows_of(runs)
        own = pd.DataFrame(
            {
                "job": instance.jobs.names[rows],
                "machine": runs["machine"] + 1,
                "start": self.times(runs["start"]),
                "end": self.times(runs["end"]),
                "heat": self._heats[instance.jobs.heat.codes[rows]],
                # The exact check has the last word over a rounding error in the last place.
                "temperature": np.minimum(runs["temperature"], self._ceiling),
            }
        )
        return pd.concat([own, instance.jobs.extra.take(rows).reset_index(drop=True)], axis=1)

    def rows_of(self, runs: Stretches) -> Indices:
        """The row of the job table to which each run belongs."""
        jobs, rows = runs["job"], np.zeros(len(runs), np.intp)
        rows[jobs < 0] = -1 - jobs[jobs < 0]
        rows[jobs >= 0] = self.solution.instance.rows_of(jobs[jobs >= 0])
        return rows

    def times(self, slots: Integers) -> Any:
        """Slots in the user's unit of time, or as timestamps if the table had them."""
        instance = self.solution.instance
        top, bottom = instance.settings.slot.as_integer_ratio()
        origin = instance.jobs.origin
        top *= 1 if origin is None else 10**9
        scaled = (slots if max(magnitude(slots), 1) * top < 2**53 else slots.astype(object)) * top
        if origin is None:
            return integers(scaled) if bottom == 1 else (scaled / bottom).astype(float)
        try:
            return origin + pd.to_timedelta((scaled // bottom).astype(np.int64), unit="ns")
        except (OverflowError, ValueError):
            raise InputError(
                "the plan runs past the last date that a timestamp can hold; ask for a window, "
                "or give releases and deadlines as plain numbers"
            ) from None

    def dropped(self) -> pd.DataFrame:
        jobs, dropped = self.solution.instance.jobs, self.solution.dropped
        rows = np.fromiter(dropped, np.intp, len(dropped))
        own = {
            "job": jobs.names[rows],
            "count": integers(dropped.values()),
            "heat": self._heats[jobs.heat.codes[rows]],
        }
        return pd.concat([pd.DataFrame(own), jobs.extra.take(rows).reset_index(drop=True)], axis=1)

    def batches(self, window: Window) -> Iterator[Stretches]:
        machines = range(len(self.solution.timetable.lanes))
        streams = [self.replay.stretches(machine, *window) for machine in machines]
        if self.solution.instance.instants:
            streams.append(self._instant_stretches(window))
        return streams[0] if len(streams) == 1 else merged(streams)

    def _instants(self, window: Window) -> list[tuple[int, int]]:
        instants = self.solution.instance.instants.items()
        inside = [(row, slot) for row, slot in instants if window.start <= slot < window.end]
        return sorted(inside, key=lambda instant: instant[1])

    def _instant_stretches(self, window: Window) -> Iterator[Stretches]:
        instants, counts = self._instants(window), self.solution.instance.jobs.count
        temperatures = self.replay.temperatures_at(0, [slot for _, slot in instants])
        batch: list[Stretch] = []
        for (row, slot), temperature in zip(instants, temperatures, strict=True):
            for left in range(counts[row], 0, -BATCH):
                batch += [(slot, 0, slot, -1 - row, temperature)] * min(left, BATCH)
                if len(batch) >= BATCH:
                    yield np.array(batch, self.replay.record)
                    batch = []
        yield np.array(batch, self.replay.record)

    @cached_property
    def _heats(self) -> NDArray[Any]:
        heats = Ratios.of(self.solution.instance.jobs.heat.values, "heat")
        denominator = heats.bottom // math.gcd(heats.bottom, *heats.tops)
        if denominator == 1:
            return integers(top // heats.bottom for top in heats.tops)
        floats = np.array([top / heats.bottom for top in heats.tops])
        places = _FLOAT_DIGITS - len(str(int(np.abs(floats).max())))
        if heats.are_floats or (places > 0 and not 10**places % denominator):
            return floats
        if self.solution.instance.jobs.most_power is not None:
            # The power column keeps every digit. Rounded down, the heats alone still pass `check`.
            return np.array([rounded_float(heat, up=False) for heat in heats])
        printed = (Decimal(repr(near)).as_integer_ratio() for near in floats.tolist())
        pairs = zip(printed, heats.tops, strict=True)
        is_exact = all(top * heats.bottom == own * bottom for (top, bottom), own in pairs)
        return floats if is_exact else np.array(list(heats), object)

    @cached_property
    def _ceiling(self) -> float:
        settings = self.solution.instance.settings
        is_limited = settings.limit is not None and settings.objective != "peak"
        return float(settings.limit or 0) if is_limited else float(self.solution.peak)
