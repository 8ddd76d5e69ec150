"""Puts a solution's runs and temperatures on a canvas, in as much detail as a browser can take."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError
from core.ilp import Floats
from core.tables import quote
from heatsched.views.canvas import MOST_STROKES, Canvas
from heatsched.views.colours import Colouring, as_text
from heatsched.views.overview import Overview, overview
from heatsched.views.rows import Listing, Window
from heatsched.views.scales import Scales
from heatsched.views.stretches import Stretches

BINS = 400
_CURVE_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Painter:
    """`colour` is the column that gives the runs their colours."""

    listing: Listing
    scales: Scales
    colour: str = "heat"

    @property
    def columns(self) -> list[str]:
        """Those by which a chart can be coloured."""
        return ["heat", "job", "machine", *self.listing.solution.instance.jobs.extra.columns]

    def coloured(self, column: str) -> "Painter":
        if column not in self.columns:
            listed = ", ".join(map(quote, self.columns))
            raise InputError(f"color: {quote(column)} is not one of the columns {listed}")
        return replace(self, colour=column)

    @property
    def machines(self) -> int:
        return max(1, len(self.listing.solution.timetable.lanes))

    def clipped(self, window: Window) -> Window:
        """Without the time after the plan's end, but never empty."""
        end = min(window.end, self.listing.solution.makespan)
        return Window(window.start, max(window.start + 1, end))

    def canvas(self, window: Window) -> Canvas:
        start, end = self.times(window).tolist()
        return Canvas(self.scales, start, end, self._colouring())

    def times(self, slots: Any) -> Floats:
        return np.asarray(np.asarray(slots, float) * float(self.scales.settings.slot))

    def first_runs(self, window: Window, most: int) -> tuple[Stretches, bool]:
        """Up to `most` runs of the window, by start, and whether those are all."""
        batches, count = [np.empty(0, self.listing.replay.record)], 0
        for batch in self.listing.batches(window):
            batches.append(batch)
            if (count := count + len(batch)) > most:
                break
        return np.concatenate(batches)[:most], count <= most

    def frame(self, runs: Stretches, lanes: Any) -> pd.DataFrame:
        """The runs as `Canvas.add_runs` takes them."""
        jobs, rows = self.listing.solution.instance.jobs, self.listing.rows_of(runs)
        frame = pd.DataFrame(
            {
                "lane": lanes,
                "start": self.times(runs["start"]),
                "end": self.times(runs["end"]),
                "job": jobs.names[rows],
                "machine": runs["machine"] + 1,
                "heat": self._heats[jobs.heat.codes[rows]],
                "temperature": runs["temperature"],
            }
        )
        if self.colour in jobs.extra:
            return frame.assign(colour=jobs.extra[self.colour].take(rows).reset_index(drop=True))
        return frame.assign(colour=frame[self.colour])

    def add_temperatures(self, canvas: Canvas, window: Window, machines: Iterable[int]) -> None:
        """True curves if the window's runs are few enough, and else each bin's range."""
        runs, is_all = self.first_runs(window, MOST_STROKES)
        for machine in machines:
            if is_all:
                self.add_curve(canvas, window, machine, runs)
            else:
                self.add_band(canvas, window, machine)

    def add_curve(self, canvas: Canvas, window: Window, machine: int, runs: Stretches) -> None:
        """Exact at every start and end, with enough points between them to show the bends."""
        replay, width = self.listing.replay, window.end - window.start
        steps, own = min(width, _CURVE_POINTS // self.machines + 50), runs["machine"] == machine
        even = {window.start + width * i // steps for i in range(steps + 1)}
        ends = {*runs["start"][own].tolist(), *runs["end"][own].tolist()}
        moments = sorted(even | {time for time in ends if window.start <= time <= window.end})
        jumps = (False, True) if replay.instant else (False,)
        sides = [replay.temperatures_at(machine, moments, after=after) for after in jumps]
        readings = [reading for both in zip(*sides, strict=True) for reading in both]
        times = self.times(moments).repeat(len(sides))
        canvas.add_temperature(self._label(machine), times, readings)

    def add_band(self, canvas: Canvas, window: Window, machine: int) -> Overview:
        lanes, bins = self.listing.solution.timetable.lanes, min(BINS, window.end - window.start)
        lane = lanes[machine] if machine < len(lanes) else []
        found = overview(self.listing.replay, lane, window, bins)
        known = ~np.isnan(found.hottest)
        middles = self.times(found.edges[:-1] + found.edges[1:])[known] / 2
        label = self._label(machine)
        canvas.add_temperature(label, middles, found.hottest[known], found.coolest[known])
        return found

    def _label(self, machine: int) -> str:
        return "Temperature" if self.machines == 1 else f"Machine {machine + 1}"

    def _colouring(self) -> Colouring:
        jobs = self.listing.solution.instance.jobs
        if self.colour == "heat":
            # Jobs of one heat are told from the idle machine, and others from each other.
            idle = [float(self.scales.settings.ambient)] * (len(set(self._heats)) < 2)
            return Colouring.scale(self.scales.titled("Heat"), [*self._heats, *idle])
        own = {"job": jobs.names, "machine": np.arange(self.machines) + 1}
        values = pd.Series(own[self.colour]) if self.colour in own else jobs.extra[self.colour]
        return Colouring.of(as_text(self.colour, 20), values)

    @cached_property
    def _heats(self) -> Floats:
        return np.array(list(map(float, self.listing.solution.instance.jobs.heat.values)))
