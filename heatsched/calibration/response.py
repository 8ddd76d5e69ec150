"""What a sensor would read under a log's power, from the model alone.

The simulation runs freely: after the first reading of a session it never looks at a temperature.
Predicting one reading ahead would look far better, and say nothing about a plan.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from core.tables.floats import Series
from heatsched.calibration.log import Log


class Model(NamedTuple):
    """A profile's constants as floats. `gain` is the rise for each unit of the log's power."""

    ambient: float
    gain: float
    time_constant: float
    instant: float
    idle_power: float
    room: float | None

    def heat(self, power: float) -> float:
        return self.ambient + self.gain * (power - self.idle_power)


def follow(log: Log, targets: Series, time_constant: float) -> Series:
    """A value that moves toward each target until the next row, and begins each session settled.

    It trails the target by the sum of all the target's changes, each faded by its age.
    """
    changes = np.diff(targets, prepend=0)
    return targets - _faded_sums(changes, fading(log.steps, time_constant), log.starts)


def follow_at(
    log: Log, targets: Series, rows: NDArray[np.intp], time_constants: Series
) -> Iterator[Series]:
    """`follow` in a few `rows` only, for each time constant. It sums the changes between them."""
    stops = np.union1d(rows, log.starts)
    tops = np.append(0, stops[:-1] + 1)
    changes = np.diff(targets[: stops[-1] + 1], prepend=0)
    ages = np.repeat(log.times[stops], stops - tops + 1) - log.times[: stops[-1] + 1]
    steps, starts = np.diff(log.times[stops]), np.searchsorted(stops, log.starts)
    for time_constant in time_constants:
        between = np.add.reduceat(changes * fading(ages, time_constant), tops)
        trailing = _faded_sums(between, fading(steps, time_constant), starts)
        yield targets[rows] - trailing[np.searchsorted(stops, rows)]


def _faded_sums(changes: Series, kept: Series, starts: NDArray[np.intp]) -> Series:
    """``sums[i + 1] = kept[i] * sums[i] + changes[i + 1]``, from 0 at each of the `starts`.

    The steps may be uneven, so this is no filter. It is solved as a bidiagonal system.
    """
    band = np.zeros((2, len(changes)), order="F")  # Its first row, the diagonal, is not read.
    band[1, :-1] = -kept
    band[1, starts[1:] - 1] = 0
    pushes = changes + 1e-200  # Decay toward 0 would end in subnormal numbers, which are slow.
    pushes[starts] = 0
    sums: Series = dtbtrs(band, pushes, uplo="L", diag="U", overwrite_b=True)[0]
    return sums


def felt(log: Log, values: Series, lagging: bool) -> Series:
    """The `values` behind the instant share of each reading.

    A logger may read the sensor before or after the power changes. If it is `lagging`, a reading
    shows the power of the row above.
    """
    if not lagging:
        return values
    above = np.roll(np.arange(len(values)), 1)
    if log.settled:  # The rows at the ends of its load were put in, and are no readings.
        above = np.roll(np.maximum.accumulate(np.where(log.read, np.arange(len(values)), 0)), 1)
        above = np.maximum(above, log.first_rows)
    earlier = values[above]
    earlier[log.starts] = values[log.starts]
    return earlier


def simulate(model: Model, log: Log, lagging: bool) -> Series:
    """The model's reading in each row."""
    assert log.power is not None
    heat = model.ambient + model.gain * (log.power - model.idle_power)
    if log.room is not None and model.room is not None:
        heat += log.room - model.room
    curve = (1 - model.instant) * follow(log, heat, model.time_constant)
    curve += model.instant * felt(log, heat, lagging)
    if not log.settled:
        head_start = (log.temperatures - curve)[log.first_rows]
        curve += head_start * fading(log.elapsed, model.time_constant)
    return curve


def fading(elapsed: Series, time_constant: float) -> Series:
    """The share of a difference that is left. The floor spares the time that underflow takes."""
    exponents = elapsed * (-1 / time_constant)
    return np.exp(np.maximum(exponents, -50, out=exponents), out=exponents)


def misses(log: Log, curve: Series) -> Series:
    """By how much each reading exceeds the curve."""
    return (log.temperatures - curve)[log.read]


def rms(values: Series) -> float:
    return float(np.sqrt(np.square(values).mean()))


def systematic(left: Series) -> float:
    """The root mean square of misses without the sensor's noise, which no neighbours share."""
    return float(np.sqrt(max(float(left[1:] @ left[:-1]), 0) / len(left)))
