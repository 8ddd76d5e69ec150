"""Least-squares fits of the model to a log of temperature and power.

For a fixed time constant the reading is linear in the other constants, so only the time constant
is searched. The log is simulated once for each of a few dozen, and a spline gives those between.
After that a fit costs the same however long the log is, so it can be repeated on parts of it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

from core.tables.floats import Series
from heatsched.calibration.log import Log
from heatsched.calibration.response import Model, fading, felt, follow_at, rms

#: More readings than this add time and no accuracy. Errors and margins still count them all.
_MOST_READINGS = 10_000
#: Between the logarithms of simulated time constants. The spline then errs by about 10^-4.
_SPACING = 0.4
#: The search first tries every so many points of the grid, which is a factor of 2.2 each time.
_STRIDE = 4
#: Beyond this, too little is left of the slow part to measure it.
_MOST_INSTANT = 0.95
#: An instant share must remove this much of the squared error, or noise would pass for one.
_WORTHWHILE = 0.05


class Fit(NamedTuple):
    model: Model
    #: See `response.felt`.
    lagging: bool
    #: The root mean square of the misses.
    error: float
    #: The standard deviation of the part of the curve that the power accounts for.
    explained: float
    #: How many of the misses count as independent, given that neighbours are alike.
    independent: float


class Fitter:
    """Fits the log, or the readings of it that a mask of rows leaves."""

    def __init__(self, log: Log, idle_power: float):
        assert log.power is not None
        self.log, self.idle_power = log, idle_power
        self.room = None if log.room is None else float(np.median(log.room))
        self.rows = np.flatnonzero(log.read)
        if len(self.rows) > _MOST_READINGS:  # At random, as a stride could beat with the load.
            self.rows = np.sort(np.random.default_rng(0).choice(self.rows, _MOST_READINGS, False))
        warmth = [] if log.room is None else [log.room - np.median(log.room)]
        inputs = np.array([log.power - idle_power, *warmth]).T
        low, high = time_constant_range(log.duration, len(log.times))
        knots = np.linspace(low, high, math.ceil((high - low) / _SPACING) + 1)
        slow = [list(follow_at(log, column, self.rows, np.exp(knots))) for column in inputs.T]
        self.slow = CubicSpline(knots, np.stack(slow, axis=-1))
        self.grid = np.linspace(low, high, 2 * len(knots))
        self.quick = {late: felt(log, inputs, late)[self.rows] for late in (False, True)}
        firsts = log.first_rows[self.rows]
        self.first_power = inputs[firsts, 0]
        # A settled log may begin without a reading, and needs none.
        self.first_reading = np.nan_to_num(log.temperatures[firsts]) - inputs[firsts, 1:].sum(
            axis=1
        )
        self.readings, self.elapsed = log.temperatures[self.rows], log.elapsed[self.rows]

    def plain(self) -> Fit:
        """The best model with no instant share."""
        return self._best(slice(None), None)

    def full(self, plain: Fit) -> Fit:
        """The best model with an instant share, or `plain` if that is about as good."""
        fits = (self._best(slice(None), lagging) for lagging in (False, True))
        best = min(fits, key=lambda fit: fit.error)
        is_better = best.error**2 < (1 - _WORTHWHILE) * plain.error**2
        return best if is_better and best.model.instant >= 0.01 else plain

    def again(self, fit: Fit, rows: NDArray[np.bool_]) -> Fit:
        """A model of the same form as `fit`, from the readings in `rows` alone."""
        return self._best(rows[self.rows], fit.lagging if fit.model.instant else None)

    def rivals(self, fit: Fit) -> list[Model]:
        """The models with other time constants that are within two standard errors of `fit`."""
        lagging = fit.lagging if fit.model.instant else None
        others = (self._at(point, slice(None), lagging) for point in self.grid)
        most = fit.error**2 * (1 + 4 / fit.independent)
        return [other.model for other in others if other.error**2 <= most]

    def _best(self, used: NDArray[np.bool_] | slice, lagging: bool | None) -> Fit:
        def error(point: float) -> float:
            return self._at(point, used, lagging).error ** 2

        grid = np.append(self.grid[:-1:_STRIDE], self.grid[-1])
        best = int(np.argmin([error(point) for point in grid]))
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = minimize_scalar(error, bounds=around, options={"xatol": 1e-5})
        return self._at(found.x, used, lagging)

    def _at(self, point: float, used: NDArray[np.bool_] | slice, lagging: bool | None) -> Fit:
        """The best model whose time constant has this logarithm. No `lagging`, no instant share."""
        slow = self.slow(point)[used]
        ahead = self.quick[bool(lagging)][used] - slow
        fade = fading(self.elapsed[used], math.exp(point)) * (not self.log.settled)
        level, lasting = 1 - fade, slow[:, 0] - fade * self.first_power[used]
        target = self.readings[used] - fade * self.first_reading[used] - slow[:, 1:].sum(axis=1)
        instant, room_ahead = 0.0, ahead[:, 1:].sum(axis=1)
        # The room has the same instant share as the power, which a second pass takes into account.
        for _ in range(0 if lagging is None else slow.shape[1]):
            _, gain, jump = _solve([level, lasting, ahead[:, 0]], target - instant * room_ahead)
            instant = min(max(jump / gain, 0.0), _MOST_INSTANT) if gain > 0 else 0.0
        drive, target = lasting + instant * ahead[:, 0], target - instant * room_ahead
        ambient, gain = _solve([level, drive], target)
        left = target - ambient * level - gain * drive
        alike = min(max(left[1:] @ left[:-1] / max(left @ left, 1e-300), 0), 1)
        return Fit(
            Model(ambient, gain, math.exp(point), instant, self.idle_power, self.room),
            bool(lagging),
            rms(left),
            gain * rms(drive - level * (level @ drive) / max(level @ level, 1e-300)),
            max(len(left) * (1 - alike) / (1 + alike), 4),
        )


def time_constant_range(duration: float, readings: int) -> tuple[float, float]:
    """The logarithms of the shortest and longest time constants that a log could show."""
    return math.log(duration / readings / 4), math.log(10 * duration)


def _solve(columns: list[Series], target: Series) -> list[float]:
    """The weights of the best sum of `columns`, which may be of any scale, or dependent."""
    matrix = np.array(columns)
    gram = matrix @ matrix.T
    sizes = np.sqrt(gram.diagonal()) + 1e-9
    weights = np.linalg.lstsq(gram / np.outer(sizes, sizes), matrix @ target / sizes, 1e-12)[0]
    return [float(weight) for weight in weights / sizes]
