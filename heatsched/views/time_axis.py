"""A chart's axis of time. The data stay in the plan's own unit, and only the labels say days.

Plotly puts its ticks at round numbers, and a round number of seconds is no round time. So the
ticks are listed. A list does not follow a zoom, so a second row of Plotly's own ticks, in seconds,
appears once the listed ones have moved apart.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from core.ilp import Floats
from heatsched.views.scales import Scales, unit_for

#: As many as fit across a phone.
_MOST_STEPS = 6
_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_CLOCK_STEPS = [
    *(size * each for size in (1, _MINUTE) for each in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * each for each in (1, 2, 3, 6, 12)),
]


@dataclass(frozen=True)
class TimeAxis:
    """Shows the plan's time from `start` to `end`."""

    scales: Scales
    start: float
    end: float

    @property
    def title(self) -> str:
        if self.scales.in_seconds:
            return "Time"
        return "Time (slots)" if self.scales.settings.slot == 1 else "Time (the table's unit)"

    @property
    def has_listed_ticks(self) -> bool:
        is_long = self.scales.in_seconds and unit_for(self.end).seconds > 1
        return is_long and self.scales.origin is None

    @property
    def label_lines(self) -> int:
        """Plotly writes a date under its time, and a long time is broken in two."""
        labels = self.ticks().get("ticktext", ())
        return 1 + (self.scales.origin is not None or any("<br>" in label for label in labels))

    def lengths(self, times: Any) -> Floats:
        # Plotly measures dates in milliseconds.
        return np.asarray(np.asarray(times, float) * (1 if self.scales.origin is None else 1000))

    def places(self, times: Any) -> Any:
        if self.scales.origin is None:
            return self.lengths(times)
        return np.datetime_as_string(self.scales.dates(times))

    def hover(self, times: Any, rest: str) -> dict[str, Any]:
        """What makes the points of a curve tell their time, and then the `rest`."""
        if not self.has_listed_ticks:
            return {"hovertemplate": f"%{{x}}: {rest}<extra></extra>"}
        unit = unit_for(self.end)
        time = f"%{{customdata:,.4~r}} {unit.name} (%{{x:,.15~r}} s)"
        return {
            "customdata": (self.lengths(times) / unit.seconds).astype(np.float32),
            "hovertemplate": f"{time}: {rest}<extra></extra>",
        }

    def layout(self) -> dict[str, Any]:
        edges = {"range": self.places([self.start, self.end]).tolist(), "zeroline": False}
        if self.scales.origin is not None:
            return edges | {"type": "date"}
        return edges | {"type": "linear"} | self.ticks()

    def ticks(self) -> dict[str, Any]:
        if not self.has_listed_ticks:
            return {"tickformat": ",.15~r", "ticksuffix": " s" * self.scales.in_seconds}
        step = _round_step((self.end - self.start) / _MOST_STEPS)
        steps = range(math.ceil(self.start / step), math.floor(self.end / step) + 1)
        times = [float(step * each) for each in steps]
        return {"tickvals": times, "ticktext": [self._label(time) for time in times]}

    def zoomed_ticks(self) -> dict[str, Any]:
        """The second row. Plotly can vary a format by the zoom, and blank a label by its text."""
        width = self.end - self.start
        powers = range(max(0, int(math.log10(width / 8))), int(math.log10(self.end)) + 1)
        blank = {f"{digit}e+{power} s": "" for power in powers for digit in range(1, 10)}
        return {
            "type": "linear",
            "tickmode": "auto",
            "nticks": 4,
            "tickformat": ",.15~r",
            "ticksuffix": " s",
            "tickformatstops": [{"dtickrange": [width / 8, width], "value": ".0e"}],
            "labelalias": blank | {"0e+0 s": ""},
            "showgrid": False,
            "zeroline": False,
        }

    def _label(self, time: float) -> str:
        words = self.scales.elapsed(time).split() if time else ["0"]
        return "<br>".join(filter(None, map(" ".join, (words[:4], words[4:]))))


def _round_step(least: float) -> int:
    """The shortest round time of at least so many seconds."""
    if least <= _CLOCK_STEPS[-1]:
        return next(step for step in _CLOCK_STEPS if step >= least)
    days: Iterator[int] = (each * 10**power for power in count() for each in (1, 2, 5))
    return next(_DAY * each for each in days if _DAY * each >= least)
