"""Finds the spell of load in a log without power, and whether the machine throttled under it.

A real machine has a quick part, the chip, and a slow one, its heat sink. One time constant would
pull the ends of the load out of place, so they are found with two, and so is the curve against
which throttling is judged.
"""

import math
from collections.abc import Callable
from itertools import combinations
from typing import TypeAlias

import numpy as np
from scipy.optimize import least_squares, nnls

from core.tables.floats import Series
from heatsched.calibration.fit import time_constant_range

#: When the load starts and ends. Either may be infinite, if the log does not show it.
Load: TypeAlias = tuple[float, float]

_COARSE_POINTS = 160
_FINE_POINTS = 2000


def response(times: Series, load: Load, time_constant: float) -> Series:
    """The share of its final rise that the temperature has reached."""
    since_start, since_end = (np.maximum(times - edge, 0) for edge in load)
    return np.exp(-since_end / time_constant) - np.exp(-since_start / time_constant)


def detect_load(times: Series, temperatures: Series) -> Load:
    """The spell of load that explains the log best."""
    (start, end), constant = _rough_load(*_averaged(times, temperatures, _COARSE_POINTS))
    times, temperatures = _averaged(times, temperatures, _FINE_POINTS)
    first, last = float(times[0]), float(times[-1])

    def refined(edges: Load) -> tuple[float, Load]:
        free = np.isfinite(edges)

        def load_at(point: Series) -> Load:
            load = np.array(edges)
            load[free] = first + point[2:] * (last - first)
            return float(load[0]), float(load[1])

        def misses(point: Series) -> Series:
            curve = _blend(times, temperatures, load_at(point), np.exp(point[:2]))
            return curve - temperatures

        low, high = np.array([_log_range(times)] * 2 + [(0, 1)] * free.sum()).T
        places = (np.array(edges)[free] - first) / (last - first)
        tries = (
            _descend(misses, np.array([*np.log(pair), *places]), low, high)
            for pair in ((constant / 10, constant * 2), (constant, constant * 3))
        )
        cost, point = min(tries, key=lambda found: found[0])
        return cost, load_at(point)

    cost, load = refined((start, end))
    if math.isfinite(start) and math.isfinite(end):
        # An end must earn its place, or noise in the last readings would pass for cooling.
        endless_cost, endless = refined((start, math.inf))
        if endless_cost <= cost * (1 + 15 / len(times)):
            return endless
    return load


def ceiling(times: Series, temperatures: Series, load: Load) -> float | None:
    """The temperature at which the machine seems to have held itself under load, if any.

    Left alone, a machine nears its final temperature ever more slowly. A throttled one stops
    short while still climbing, or falls back.
    """
    start, end = load
    heating = times <= end
    if not math.isfinite(start) or (times[heating] > start).sum() < 20:
        return None
    times, temperatures = _averaged(times[heating], temperatures[heating], _FINE_POINTS)
    loaded = times > start
    rise = float(np.ptp(temperatures))
    # Readings are rounded, so a run of equal ones does not mean that there is no noise.
    noise = max(float(np.std(np.diff(temperatures[loaded], 2))) / math.sqrt(6), rise / 200)

    _, levels = _averaged(times[loaded], temperatures[loaded], min(20, loaded.sum() // 4))
    if levels.max() - np.median(levels[levels.argmax() :]) > max(3 * noise, rise / 15):
        return float(levels.max())

    def best_curve(until: int) -> Series:
        """The free curve through the readings before `until`, continued to the end."""

        def curve(point: Series) -> Series:
            return _blend(times, temperatures[:until], (start, math.inf), np.exp(point))

        def misses(point: Series) -> Series:
            return (curve(point) - temperatures)[:until]

        guess = np.log((times[until - 1] - start) / np.array([30, 2]))
        return curve(_descend(misses, guess, *_log_range(times))[1])

    def error(curve: Series) -> float:
        return float(np.square(curve - temperatures)[loaded].sum())

    free_error = error(best_curve(len(times)))
    knees = np.flatnonzero(loaded)[(np.geomspace(0.04, 0.85, 24) * loaded.sum()).astype(int)]
    fits = []
    for knee in sorted(set(knees[knees >= loaded.argmax() + 6].tolist())):
        level, climbing = float(temperatures[knee:].mean()), best_curve(knee)
        if climbing[-1] - level > max(3 * noise, rise / 25):
            fits.append((error(np.minimum(climbing, level)), level))
    capped_error, level = min(fits, default=(math.inf, 0.0))
    scatter = max(capped_error / loaded.sum(), (rise / 200) ** 2)
    return level if free_error - capped_error > 20 * scatter else None


def _descend(
    misses: Callable[[Series], Series], guess: Series, low: Series | float, high: Series | float
) -> tuple[float, Series]:
    """The least cost near `guess`, and the point that has it."""
    start = np.clip(guess, low, high)
    found = least_squares(misses, start, bounds=(low, high), ftol=1e-4, max_nfev=40)
    return found.cost, found.x


def _blend(times: Series, temperatures: Series, load: Load, constants: Series) -> Series:
    """The best sum of rises with these time constants, fitted to as many readings as are given."""
    shapes = np.column_stack([response(times, load, constant) for constant in constants])
    shapes -= shapes[: len(temperatures)].mean(axis=0)
    rises, _ = nnls(shapes[: len(temperatures)], temperatures - temperatures.mean())
    curve: Series = temperatures.mean() + shapes @ rises
    return curve


def _rough_load(times: Series, temperatures: Series) -> tuple[Load, float]:
    """Try every pair of readings as the ends, at a range of time constants."""
    edges = np.array([-np.inf, *times[:-1], np.inf])
    starts, ends = np.array(list(combinations(range(len(edges)), 2))).T
    best = (-1.0, (float(times[0]), math.inf), float(np.ptp(times)))
    for constant in np.exp(np.linspace(*_log_range(times), 24)):
        steps = -np.exp(-np.maximum(times - edges[:, None], 0) / constant)
        steps -= steps.mean(axis=1, keepdims=True)
        # A load is a step up less a later step, so all its sums come from those of the steps.
        overlaps, gains = steps @ steps.T, steps @ temperatures
        spread = overlaps[starts, starts] + overlaps[ends, ends] - 2 * overlaps[starts, ends]
        explained = np.maximum(gains[starts] - gains[ends], 0) ** 2 / np.maximum(spread, 1e-9)
        at = explained.argmax()
        load = float(edges[starts[at]]), float(edges[ends[at]])
        best = max(best, (float(explained[at]), load, float(constant)))
    return best[1], best[2]


def _log_range(times: Series) -> tuple[float, float]:
    return time_constant_range(float(times[-1] - times[0]), len(times))


def _averaged(times: Series, temperatures: Series, most: int) -> tuple[Series, Series]:
    """At most `most` readings, each the mean of neighbours."""
    if len(times) <= most:
        return times, temperatures
    tops = np.linspace(0, len(times), most + 1).astype(int)
    sizes = np.diff(tops)
    return np.add.reduceat(times, tops[:-1]) / sizes, np.add.reduceat(
        temperatures, tops[:-1]
    ) / sizes
