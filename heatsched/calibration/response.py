"""What a sensor would read under a log's power, from the model alone.

The simulation runs freely: after the first reading of a session it never looks at a temperature.
Predicting one reading ahead would look far better, and say nothing about a plan.
"""

from typing import NamedTuple

import numpy as np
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

    The steps may be uneven, so the recurrence is solved as a bidiagonal system. `targets` may have
    a column for each of several values.
    """
    moved = np.expm1(log.steps * (-1 / time_constant))  # Minus the share of the way that is gone.
    band = np.zeros((2, len(targets)), order="F")  # Its first row, the diagonal, is not read.
    np.subtract(-1, moved, out=band[1, :-1])
    band[1, log.starts[1:] - 1] = 0
    pushes = np.empty(targets.shape, order="F")
    np.multiply(targets[:-1].T, -moved, out=pushes[1:].T)
    pushes[log.starts] = targets[log.starts]
    followed: Series = dtbtrs(band, pushes, uplo="L", diag="U", overwrite_b=True)[0]
    return followed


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
    """The share of a head start that is left. The floor spares the time that underflow takes."""
    return np.exp(np.maximum(elapsed * (-1 / time_constant), -50))


def misses(log: Log, curve: Series) -> Series:
    """By how much each reading exceeds the curve."""
    return (log.temperatures - curve)[log.read]


def rms(values: Series) -> float:
    return float(np.sqrt(np.square(values).mean()))


def systematic(left: Series) -> float:
    """The root mean square of misses without the sensor's noise, which no neighbours share."""
    return float(np.sqrt(max(float(left[1:] @ left[:-1]), 0) / len(left)))
