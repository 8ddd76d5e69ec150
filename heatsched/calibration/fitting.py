"""From a log to a machine's constants: choose what drives the model, fit it, and judge the fit."""

import math
from contextlib import suppress

import numpy as np

from core.errors import InputError
from core.tables import show
from heatsched.calibration.doubts import Candidate, refuse_unsupported, throttled_at
from heatsched.calibration.fit import Fitter
from heatsched.calibration.loads import main_spell, with_steps
from heatsched.calibration.log import Log
from heatsched.calibration.steps import Load


def best_candidate(
    log: Log, load: Load | None, watts: float | None, idle_power: float | None
) -> Candidate:
    """The fit to the log's power or, if there is none that explains the readings, to one step."""
    if np.nanmax(log.temperatures) == np.nanmin(log.temperatures):
        raise InputError(f"{log.name}: the temperature never changes, so it shows no load")
    if log.power is None:
        return _by_step(log, load)
    low, high = float(log.power.min()), float(log.power.max())
    if high == low:
        return _by_step(log, load)
    if watts is not None and not max(0.9 * low, _resting(log)) < watts <= 1.1 * high:
        note = (
            f"{log.name}: the power runs from {show(low, 3)} to {show(high, 3)} W, so a load of "
            f"{show(watts)} W must have been measured otherwise. The column was left out."
        )
        return _by_step(log.noting(note), load)
    unused = log.noting(f"{log.name}: the power does not explain the readings, and was left out.")
    try:
        found = _by_power(log, load, watts, idle_power)
    except InputError:
        with suppress(InputError):
            if not (step := _by_step(unused, load)).is_poor:
                return step
        raise
    if found.is_poor:
        with suppress(InputError):
            if (step := _by_step(unused, load)).full.error < found.full.error / 2:
                return step
    return found


def steady_power(log: Log, found: Candidate) -> float | None:
    """The power of a log that was under one load from its first row to its last."""
    start, end = found.load
    if log.power is None or start > log.times[0] + log.duration / 20 or end < math.inf:
        return None
    low, usual, high = np.quantile(log.power, [0.05, 0.5, 0.95])
    return float(usual) if high - low < usual / 10 else None


def _by_power(
    log: Log, load: Load | None, watts: float | None, idle_power: float | None
) -> Candidate:
    spell, level = main_spell(log)
    if idle_power is not None and idle_power >= level:
        raise InputError(
            f"idle_power: {show(idle_power)} W is not below the {show(level, 3)} W of the load"
        )
    fitter = Fitter(log, _resting(log) if idle_power is None else idle_power)
    return _judged(fitter, load or spell, watts or level, throttled_at(log, spell))


def _by_step(log: Log, load: Load | None) -> Candidate:
    stepped, spell, held_at = with_steps(log, load)
    try:
        return _judged(Fitter(stepped, 0), spell, 1, held_at)
    except InputError as error:
        if load is None and len(log.starts) > len(log.files):
            with suppress(InputError):
                stepped, spell, held_at = with_steps(log, None, apart=True)
                if not (found := _judged(Fitter(stepped, 0), spell, 1, held_at)).is_poor:
                    return found
        check = "" if load is None else "; and check the times given as load"
        raise InputError("\n".join([f"{error}{check}.", *log.notes])) from None


def _judged(fitter: Fitter, load: Load, level: float, held_at: float | None) -> Candidate:
    plain = fitter.plain()
    found = Candidate(fitter, plain, fitter.full(plain), load, level, held_at)
    refuse_unsupported(found)
    return found


def _resting(log: Log) -> float:
    """The usual power among the log's lowest. The very lowest could be a glitch."""
    assert log.power is not None
    low, high = np.quantile(log.power, [0.01, 1], method="lower")
    return float(np.median(log.power[log.power <= low + (high - low) / 20]))
