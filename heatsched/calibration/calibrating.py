"""Measures a machine's thermal constants from a log of its temperature around a spell of load."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import ReadOptions, Source, exact_number, quote, show
from core.tables.clocks import Moment
from core.tables.parsers import exact_time
from heatsched.calibration.fit import Fit, Load, ceiling, detect_load, fit
from heatsched.calibration.log import Log, read_log
from heatsched.jobs.reader import read_time

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_FAR = Fraction(10**18)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """A machine's constants, and how well they explain its log.

    Attributes
    ----------
    ambient
        The idle temperature, which `schedule` takes under this name.
    loaded
        The temperature at which the machine would settle under the load: that job's heat.
    time_constant
        The time in which the machine covers 63% of its way to a new temperature.
    degrees_per_watt
        The rise for each watt, if the load's power was given.
    error
        The root mean square of the differences between the readings and the model.
    margin
        The most by which a reading exceeds the model. Set the limit at least this much below
        the temperature that must not be passed.
    load
        When the load starts and ends, within the log. Timestamps count as seconds from the first.
    unit
        The scale of the temperatures.
    throttled
        Whether the machine seems to have slowed down to hold its temperature.
    warnings
        Reasons to distrust the constants, as sentences.
    skipped
        One sentence for each row that was left out on request.
    """

    ambient: float
    loaded: float
    time_constant: float
    degrees_per_watt: float | None
    error: float
    margin: float
    load: tuple[float, float]
    unit: str
    throttled: bool
    warnings: tuple[str, ...]
    skipped: tuple[str, ...]
    _readings: pd.DataFrame = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """The readings: ``time``, ``temperature``, the ``fitted`` one, and their ``residual``."""
        return self._readings.copy()

    def plot(self) -> "Figure":
        """A Plotly figure of the readings, the fitted curve and what it misses."""
        from heatsched.calibration.plot import plot_fit

        title = f"Time constant {show(self.time_constant, 3)} s, error {self.error:.1f} {self.unit}"
        title += " (the log looks throttled)" * self.throttled
        levels = {"Loaded": self.loaded, "Idle": self.ambient, "Margin": self.margin}
        return plot_fit(self._readings, title, self.unit, self.load, levels)

    def __repr__(self) -> str:
        start, end = (show(round(edge, 1)) for edge in self.load)
        lines = [
            f"Idle {self.ambient:.1f} {self.unit}, loaded {self.loaded:.1f} {self.unit}, time "
            f"constant {show(self.time_constant, 3)} s, with load from {start} s to {end} s.",
            f"The fit's error is {self.error:.1f} {self.unit}. Readings exceed it by up to "
            f"{self.margin:.1f} {self.unit}, so leave at least that margin.",
        ]
        if self.degrees_per_watt is not None:
            lines.insert(1, f"Each watt adds {show(self.degrees_per_watt, 3)} {self.unit}.")
        return "\n".join([*lines, *(f"Warning: {warning}" for warning in self.warnings)])


def calibrate(
    log: Source | pd.DataFrame,
    load: Sequence[object] | None = None,
    *,
    power: float | None = None,
    columns: Mapping[str, str] | None = None,
    reading: ReadOptions | None = None,
) -> Calibration:
    """Fit idle temperature, loaded temperature and time constant by least squares.

    Parameters
    ----------
    log
        A table of times and temperatures: the machine idles, runs one steady load, and cools.
    load
        When the load starts and ends, in the log's own times. Left out, it is detected.
    power
        The load's power in watts, measured as that of the jobs is. It gives `degrees_per_watt`.
    columns
        The headers of ``"time"`` and ``"temperature"``, where they are unclear.
    reading
        How to read the file, where it is ambiguous.

    Examples
    --------
    >>> heating = [70 - 30 * 0.5 ** (second / 7) for second in range(60)]
    >>> log = pd.DataFrame({"time": range(70), "temperature": [40] * 10 + heating})
    >>> machine = calibrate(log, power=100)
    >>> round(machine.loaded, 1), round(machine.time_constant), round(machine.degrees_per_watt, 2)
    (70.0, 10, 0.3)
    """
    watts = None if power is None else exact_number(power, "power")
    if watts is not None and not 1e-9 < watts < 1e15:
        raise InputError(f"power: {quote(power)} is not a positive number of watts")
    readings = read_log(log, {} if columns is None else columns, reading)
    times, temperatures = readings.times, readings.temperatures
    if np.ptp(temperatures) == 0:
        raise InputError(f"{readings.name}: the temperature never changes, so it shows no load")
    spell = detect_load(times, temperatures) if load is None else _given_load(load, readings)
    best = fit(times, temperatures, spell)
    residuals = temperatures - best.curve
    error = math.sqrt(np.square(residuals).mean())
    if best.rise <= 0 or np.std(best.curve) < error / 2:
        raise InputError(
            f"{readings.name}: the temperature shows no clear rise under load. Log the machine "
            "idle, then under one steady load, then idle again"
            + ("" if load is None else "; and check the times given as load")
        )
    held_at = ceiling(times, temperatures, spell)
    return Calibration(
        ambient=best.idle,
        loaded=best.idle + best.rise,
        time_constant=best.time_constant,
        degrees_per_watt=None if watts is None else best.rise / float(watts),
        error=error,
        margin=max(float(residuals.max()), 0.0),
        load=(max(spell[0], float(times[0])), min(spell[1], float(times[-1]))),
        unit=readings.unit,
        throttled=held_at is not None,
        warnings=(*_warnings(readings, spell, best, error, held_at), *readings.notes),
        skipped=readings.skipped,
        _readings=pd.DataFrame(
            {
                "time": times,
                "temperature": temperatures,
                "fitted": best.curve,
                "residual": residuals,
            }
        ),
    )


def _given_load(load: Sequence[object], log: Log) -> Load:
    if isinstance(load, str) or not hasattr(load, "__len__") or len(load) != 2:
        raise InputError(f"load: {quote(load)} is not a pair of times, its start and its end")
    edges = []
    for edge in load:
        time = exact_time(edge, "load")
        if isinstance(time, Moment):
            if log.origin is None:
                raise InputError(f"load: {quote(edge)} is a timestamp, but the log has none")
            time = read_time(edge, "load", log.origin)
        edges.append(float(min(max(time, -_FAR), _FAR)))
    start, end = edges
    first, last = log.times[[0, -1]]
    if not start < end:
        raise InputError(f"load: it must start before it ends, not run from {start:g} to {end:g}")
    if start >= log.times[-3] or end < first:
        raise InputError(
            f"load: {show(start)} to {show(end)} misses the log, which runs from {show(first)} to "
            f"{show(last)}"
        )
    return start, end


def _warnings(
    log: Log, load: Load, best: Fit, error: float, held_at: float | None
) -> Iterator[str]:
    start, end = load
    first, last = log.times[[0, -1]]
    if held_at is not None:
        yield (
            f"The log looks throttled: under load the temperature stops short at about "
            f"{held_at:.0f} {log.unit}. The true loaded temperature is then higher, and plans "
            "would run hotter than they say. Log again with a lighter load."
        )
    if error > best.rise / 10:
        yield (
            f"The error is {error / best.rise:.0%} of the rise. The load may not be one steady "
            "spell, or one time constant may not describe this machine."
        )
    if math.isfinite(start) and min(end, last) - start < 2 * best.time_constant:
        yield (
            "The load lasts less than two time constants, so the loaded temperature is "
            "extrapolated. Log a longer load."
        )
    if start <= log.times[2] and last - end < 2 * best.time_constant:
        yield "The log hardly shows the machine at rest, so the idle temperature is uncertain."
    if start == -math.inf and end - first < best.time_constant:
        yield "The log hardly shows the load, so the loaded temperature is only its first reading."
    if best.time_constant < 2 * (last - first) / len(log.times):
        yield "The readings are too far apart to show the time constant. Log more often."
    if np.median(log.temperatures) > 5000:
        yield "The temperatures look like thousandths of a degree. Divide them by 1,000."
