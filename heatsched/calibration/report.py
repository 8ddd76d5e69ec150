"""Puts a fit, or a profile's trial on another log, into figures and sentences."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from core.errors import InputError
from core.tables import show
from core.tables.floats import Series
from heatsched.calibration.doubts import Candidate, doubts, throttled_at
from heatsched.calibration.findings import Findings
from heatsched.calibration.loads import main_spell, with_steps
from heatsched.calibration.log import Log
from heatsched.calibration.plot import Chart
from heatsched.calibration.response import Model, misses, rms, simulate
from heatsched.calibration.steps import Load


def describe_fit(
    found: Candidate, unit_power: float | None, idle_power: float, margin: float, more: list[str]
) -> Findings:
    """`unit_power` is the watts in one unit of the log's power, and `more` are further warnings."""
    log, plain, full = found.fitter.log, found.plain.model, found.full.model
    unit, load = log.unit, _within(log, found.load)
    fitted, curve = (simulate(fit.model, log, fit.lagging) for fit in (found.plain, found.full))
    left, error = misses(log, fitted), rms(misses(log, curve))
    excess = max(float(left.max()), 0.0)

    def constants(model: Model) -> str:
        return (
            f"{model.ambient:.1f} {unit}, loaded {model.heat(found.level):.1f} {unit}, time "
            f"constant {show(model.time_constant, 3)} s"
        )

    start, end = (show(round(edge, 1)) for edge in load)
    under = f"with load from {start} s to {end} s"
    lines = [f"Idle {constants(full)}, {under if log.settled else _at(found.level)}."]
    if unit_power:
        above = f" above the idle {show(idle_power, 3)} W" * bool(idle_power)
        lines.append(f"Each watt{above} adds {show(full.gain / unit_power, 3)} {unit}.")
        lines[-1] += " Only the profile carries that idle power." * bool(idle_power)
    if full.instant:
        lines.append(f"{full.instant:.0%} of a rise comes at once.")
    if full.room is not None:
        lines.append(f"The room was at {full.room:.1f} {unit}.")
    lines.append(
        f"The fit's error is {error:.1f} {unit}. From readings that it did not see, the profile's "
        f"margin is {margin:.1f} {unit}."
    )
    if full.instant:
        lines.append(f"Without the instant share, the best fit is idle {constants(plain)}.")
    warnings = [*doubts(found), *more]
    readings = _frame(log, fitted)
    if full.instant:
        readings["profile"] = curve[log.read]
    title = f"Time constant {show(full.time_constant, 3)} s, error {error:.1f} {unit}"
    title += " (the log looks throttled)" * (found.held_at is not None)
    levels = {"Loaded": full.heat(found.level), "Idle": full.ambient} if log.settled else {}
    return Findings(
        ambient=plain.ambient,
        loaded=plain.heat(found.level),
        time_constant=plain.time_constant,
        degrees_per_watt=plain.gain / unit_power if unit_power else None,
        error=rms(left),
        margin=excess,
        load=load,
        unit=unit,
        throttled=found.held_at is not None,
        warnings=(*warnings, *log.notes),
        skipped=log.skipped,
        holds=None,
        _summary=_summary(lines, warnings, log),
        _readings=readings,
        _chart=_chart(log, title, load, levels, margin),
    )


def describe_trial(
    model: Model,
    margin: float,
    max_power: float | None,
    log: Log,
    load: Load | None,
    watts: float | None,
) -> Findings:
    """Run `model` freely over a log, and say whether the readings stay within its `margin`."""
    if log.room is not None and model.room is None:
        log = log.noting("The profile does not say how warm its room was, so the room is ignored.")
    if log.power is not None:
        spell, level = main_spell(log)
        driving, held_at, most = model, throttled_at(log, spell), float(log.power.max())
    elif watts is not None:
        log, spell, held_at = with_steps(log, load)
        driving = model._replace(gain=model.gain * (watts - model.idle_power), idle_power=0)
        level = most = watts
    else:
        raise InputError(
            f"{log.name}: to try a profile, the log needs a power column. If it shows one steady "
            "load, give that load's watts as power (--power)"
        )
    curves = (simulate(driving, log, lagging) for lagging in (False, True))
    curve = min(curves, key=lambda curve: rms(misses(log, curve)))
    left, unit = misses(log, curve), log.unit
    excess, error, bias = max(float(left.max()), 0.0), rms(left), float(left.mean())
    holds = round(excess, 2) <= margin
    verdict = f"The profile {'holds' if holds else 'does not hold'}"
    lines = [
        f"{verdict}: readings exceed it by up to {excess:.2f} {unit}, and its margin is "
        f"{margin:.2f} {unit}.",
        f"Its error is {error:.1f} {unit}. On average the machine runs {abs(bias):.1f} {unit} "
        f"{'hotter' if bias > 0 else 'cooler'} than it says.",
    ]
    warnings = []
    if not holds:
        warnings.append(
            f"{(left > margin).mean():.1%} of the readings pass the margin, so a plan could pass "
            "its limit. Calibrate again with this log and the earlier ones together."
        )
    if -bias > max(margin, np.ptp(curve) / 10):
        warnings.append("Plans wait longer than this machine needs. Calibrate again.")
    if max_power is not None and most > 1.05 * max_power:
        warnings.append(
            f"The log reaches {show(most, 3)} W, and calibration saw only {show(max_power, 3)} W."
        )
    spell = _within(log, load or spell)
    return Findings(
        ambient=model.ambient,
        loaded=model.heat(watts or level),
        time_constant=model.time_constant,
        degrees_per_watt=model.gain,
        error=error,
        margin=excess,
        load=spell,
        unit=unit,
        throttled=held_at is not None,
        warnings=(*warnings, *log.notes),
        skipped=log.skipped,
        holds=holds,
        _summary=_summary(lines, warnings, log),
        _readings=_frame(log, curve),
        _chart=_chart(log, f"{verdict}: error {error:.1f} {unit}", spell, {}, margin),
    )


def _at(watts: float) -> str:
    return f"with a load of {show(watts, 3)} W"


def _within(log: Log, load: Load) -> Load:
    first, last = log.times[log.read][[0, -1]]
    return max(load[0], float(first)), min(load[1], float(last))


def _summary(lines: Sequence[str], warnings: Iterable[str], log: Log) -> str:
    notes = (f"Note: {note}" for note in log.notes)
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in warnings), *notes])


def _frame(log: Log, curve: Series) -> pd.DataFrame:
    columns = {
        "time": log.times,
        "temperature": log.temperatures,
        "fitted": curve,
        "residual": log.temperatures - curve,
        "power": None if log.settled else log.power,
        "room": log.room,
    }
    return pd.DataFrame(
        {name: each[log.read] for name, each in columns.items() if each is not None}
    )


def _chart(log: Log, title: str, load: Load, levels: dict[str, float], margin: float) -> Chart:
    breaks = tuple(log.times[log.starts[1:]].tolist())
    return Chart(title, log.unit, load if log.settled else None, levels, margin, breaks)
