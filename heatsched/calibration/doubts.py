"""Refuses constants that a log cannot support, and warns of those that it barely does."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from core.errors import InputError
from core.tables import show
from heatsched.calibration.fit import Fit, Fitter
from heatsched.calibration.log import Log
from heatsched.calibration.response import follow, misses, simulate, systematic
from heatsched.calibration.steps import Load, ceiling

#: A heat sink takes minutes to warm, and a shorter log shows only the chip.
_SHORTEST_SECONDS = 120
#: No chip slows down to stay cooler than this.
_COOLEST_THROTTLING = {"°C": 55, "°F": 131, "K": 328}
_LOG_A_STEP = "Log the machine idle, then under one steady load until it settles, then idle again"
_LOG_POWER = "If the load varies, log the power too"


class Candidate(NamedTuple):
    """A log's fits, with and without an instant share, and the load that they speak of."""

    fitter: Fitter
    plain: Fit
    full: Fit
    load: Load
    #: The load's power, on the scale of the log's.
    level: float
    held_at: float | None

    @property
    def rise(self) -> float:
        return self.full.model.heat(self.level) - self.full.model.ambient

    @property
    def is_poor(self) -> bool:
        return self.full.error > self.rise / 10


def refuse_unsupported(found: Candidate) -> None:
    log = found.fitter.log
    advice = f"{_LOG_A_STEP}. {_LOG_POWER}" if log.settled else _LOG_A_STEP
    judged = (found.plain, found.full) if log.settled else (found.full,)
    if any(fit.explained <= fit.error / 2 for fit in judged):
        cause = "under load" if log.settled else "with the power"
        raise InputError(f"{log.name}: the temperature shows no clear rise {cause}. {advice}")
    coolest, hottest = np.nanmin(log.temperatures), np.nanmax(log.temperatures)
    swing = hottest - coolest
    if log.settled:
        left = misses(log, simulate(found.full.model, log, found.full.lagging))
        if systematic(left) > found.rise / (6 if found.held_at is None else 4):
            raise InputError(
                f"{log.name}: one steady spell of load does not explain the readings, which miss "
                f"it by up to {np.abs(left).max():.0f} {log.unit}. {advice}"
            )
    for fit in (found.plain, found.full):
        model = fit.model
        beyond = max(model.heat(found.level) - hottest, coolest - model.ambient)
        # A curve that misses the readings says nothing of temperatures far beyond them.
        misfit = log.settled and fit.error > swing / 10 and beyond > swing / 4
        endless = model.time_constant > 9 * log.duration
        if misfit or endless or _uncertainty(found, fit) > swing:
            raise InputError(
                f"{log.name}: the log does not show where the temperature settles. The readings "
                f"run from {coolest:.0f} to {hottest:.0f} {log.unit}, and very different constants "
                f"fit them about equally well. {advice}"
            )


def doubts(found: Candidate) -> Iterator[str]:
    log, model = found.fitter.log, found.full.model
    assert log.power is not None
    times = log.times[log.read]
    if found.held_at is not None:
        yield (
            f"The log looks throttled: under load the temperature stops short at about "
            f"{found.held_at:.0f} {log.unit}. "
        ) + (
            "The true loaded temperature is then higher, and plans would run hotter than they "
            "say. Log again with a lighter load."
            if log.settled
            else "The power falls there, so keep the limit lower, or jobs will run slowly."
        )
    if found.is_poor:
        cause = "load may not be one steady spell" if log.settled else "power may miss bursts"
        yield (
            f"The error is {found.full.error / found.rise:.0%} of the rise. The {cause}, or one "
            "time constant may not describe this machine." + f" {_LOG_POWER}." * log.settled
        )
    reached = follow(log, log.power, model.time_constant).max() - model.idle_power
    if reached < (1 - math.exp(-2)) * (found.level - model.idle_power):
        yield (
            "The load is too short to show the slow part: it lasts less than two time constants, "
            "so the loaded temperature is extrapolated. Log a longer load."
        )
    elif (longest := float(log.elapsed.max())) < _SHORTEST_SECONDS:
        yield (
            f"At {show(longest, 2)} s, the log is too short to show the slow part: a heat sink "
            "takes minutes to warm, so long jobs may run far hotter. Log ten minutes of load."
        )
    elif (spread := _uncertainty(found, found.full)) > found.rise / 5:
        yield (
            f"The log leaves the settled temperatures uncertain by {spread:.0f} {log.unit}. Log "
            "longer spells of load and of rest."
        )
    if log.settled:
        yield from _doubts_of_a_step(found, times[0], times[2], times[-1])
    elif found.level < 1.2 * model.idle_power:
        yield (
            f"The power only moves between {show(model.idle_power, 3)} and {show(found.level, 3)} "
            "W, so the rise for each watt is uncertain. Log the machine idle and fully loaded."
        )
    if model.time_constant < 2 * log.duration / len(times):
        yield "The readings are too far apart to show the time constant. Log more often."
    degrees = log.temperatures[log.read]
    smooth = median_filter(degrees, 3, mode="mirror")
    beyond = np.maximum(degrees - smooth.max(), smooth.min() - degrees)
    if beyond[odd := beyond.argmax()] > np.ptp(smooth) / 2:
        yield (
            f"The reading of {show(degrees[odd], 4)} {log.unit} at {show(times[odd])} s stands "
            "alone, and distorts the fit or its margin. If the sensor failed there, blank the cell."
        )
    if np.nanmedian(log.temperatures) > 5000:
        yield (
            "The temperatures look like thousandths of a degree. If so, set "
            'units={"temperature": "m°C"} (--units temperature=mC).'
        )


def throttled_at(log: Log, load: Load) -> float | None:
    """The temperature that a machine held by slowing down, if any.

    Where the power is known it must fall. A fan or a power cap also flattens the curve.
    """
    start, end = load
    rows = log.read
    if log.power is not None:
        during = rows & (start <= log.times) & (log.times < end)
        if during.sum() < 20:
            return None
        tenths = [part.mean() for part in np.array_split(log.power[during], 10)]
        late = np.array_split(log.temperatures[during], 3)[-1].mean()
        coolest, hottest = np.nanquantile(log.temperatures, [0, 0.999])
        is_held = hottest - late < (hottest - coolest) / 12
        if np.mean(tenths[-3:]) > 0.9 * max(tenths[:7]) or not is_held:
            return None
        rows = rows & (log.times >= start - (end - start) / 10)
    level = ceiling(log.times[rows], log.temperatures[rows], load)
    return level if level and level >= _COOLEST_THROTTLING[log.unit] else None


def _doubts_of_a_step(found: Candidate, first: float, third: float, last: float) -> Iterator[str]:
    (start, end), time_constant = found.load, found.plain.model.time_constant
    if start <= third and last - end < 2 * time_constant:
        yield "The log hardly shows the machine at rest, so the idle temperature is uncertain."
    if start == -math.inf and end - first < time_constant:
        yield "The log hardly shows the load, so the loaded temperature is only its first reading."


def _uncertainty(found: Candidate, fit: Fit) -> float:
    """By how many degrees equally good models differ on the idle or the loaded temperature."""
    return max(
        (
            abs(rival.heat(power) - fit.model.heat(power))
            for rival in found.fitter.rivals(fit)
            for power in (fit.model.idle_power, found.level)
        ),
        default=0.0,
    )
