"""Gives a log without a power column one: 1 under its single spell of load, and 0 at rest."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.tables import exact_number, quote, show
from core.tables.clocks import Moment
from core.tables.parsers import exact_time
from heatsched.calibration.clock import in_seconds
from heatsched.calibration.doubts import throttled_at
from heatsched.calibration.log import FEWEST_READINGS, Log, joined
from heatsched.calibration.steps import Load, detect_load
from heatsched.jobs.reader import read_time

_FAR = Fraction(10**20)


class Stepped(NamedTuple):
    log: Log
    #: That of the first session.
    load: Load
    #: The temperature at which the machine seems to have held itself, if any.
    held_at: float | None


def with_steps(log: Log, load: Load | None, *, apart: bool = False) -> Stepped:
    """Find the load of each session, unless it is given. All are taken to be the same job.

    One step is followed across gaps that are shorter than all the readings, unless `apart`.
    """
    sessions = (
        _sessions(log, 0 if apart else log.duration)
        if load is None
        else [log.take(np.flatnonzero(log.read))]
    )
    swings = [np.ptp(session.temperatures) for session in sessions]
    useful = [
        session
        for session, swing in zip(sessions, swings, strict=True)
        if len(np.unique(session.times)) >= FEWEST_READINGS and swing > max(swings) / 4
    ]
    if not useful:
        raise InputError(
            f"{log.name}: no stretch between the log's gaps shows a load. Log the machine without "
            "a break: idle, then under one steady load, then idle again"
        )
    parts = []
    for session in useful:
        degrees = session.temperatures - (0 if session.room is None else session.room)
        spell = load or detect_load(session.times, degrees)
        held_at = throttled_at(session, spell)
        parts.append(Stepped(_with_edges(session, spell), spell, held_at))
    whole = replace(joined([part.log for part in parts]), name=log.name)
    if left := sum(len(each.times) for each in sessions if each not in useful):
        whole = whole.noting(
            f"{log.name}: {left:,} readings were passed over, in sessions that show no load."
        )
    held_at = next((part.held_at for part in parts if part.held_at is not None), None)
    return Stepped(whole, parts[0].load, held_at)


def main_spell(log: Log) -> tuple[Load, float]:
    """Of a log with power, the spell of load that did the most work, and its usual power."""
    assert log.power is not None
    low, high = np.quantile(log.power, [0.01, 0.99])
    if high - low < np.ptp(log.power) / 4:  # The load is brief.
        high = log.power.max()
    busy = log.power >= (low + high) / 2
    begins = np.flatnonzero(np.diff(busy, prepend=False) | (log.first_rows == np.arange(len(busy))))
    work = np.add.reduceat(np.append(log.steps, 0) * (log.power - low), begins)
    best = int(np.where(busy[begins], work, -np.inf).argmax())
    start, end = begins[best], [*begins, len(busy)][best + 1]
    last = end if end < len(busy) and log.first_rows[end] != end else end - 1
    return (float(log.times[start]), float(log.times[last])), float(np.median(log.power[start:end]))


def given_load(load: Sequence[object] | None, log: Log) -> Load | None:
    if load is None:
        return None
    if isinstance(load, str) or not hasattr(load, "__len__") or len(load) != 2:
        raise InputError(f"load: {quote(load)} is not a pair of times, its start and its end")
    if len(log.files) > 1:
        raise InputError("load: it can be given for one log only. Leave it out to have it detected")
    edges = []
    for edge in load:
        time = exact_time(edge, "load")
        if isinstance(time, Moment):
            if log.origin is None:
                raise InputError(f"load: {quote(edge)} is a timestamp, but the log has none")
            time = read_time(edge, "load", log.origin)
        edges.append(float(min(max(time, -_FAR), _FAR)))
    first, last = log.times[[0, -1]]
    start, end = map(in_seconds, edges) if edges[0] > last else edges
    if not start < end:
        raise InputError(f"load: it must start before it ends, not run from {start:g} to {end:g}")
    if start >= log.times[log.read][-3] or end < first:
        raise InputError(
            f"load: {show(start)} to {show(end)} misses the log, which runs from {show(first)} to "
            f"{show(last)}"
        )
    return start, end


def given_watts(value: object, name: str, *, zero: bool = False) -> float | None:
    if value is None:
        return None
    watts = exact_number(value, name)
    if not (1e-9 < watts < 1e15 or (zero and watts == 0)):
        raise InputError(f"{name}: {quote(value)} is not a positive number of watts")
    return float(watts)


def _sessions(log: Log, longest_gap: float) -> list[Log]:
    gaps = log.times[log.starts[1:]] - log.times[log.starts[1:] - 1]
    breaks = sorted({*log.starts[1:][gaps > longest_gap].tolist(), *log.files[1:]})
    return [log.take(rows[log.read[rows]]) for rows in np.split(np.arange(len(log.times)), breaks)]


def _with_edges(log: Log, load: Load) -> Log:
    """The log with a row where the load starts and where it ends."""
    start, end = load
    edges = [edge for edge in load if -math.inf < edge < log.times[-1] and edge not in log.times]
    # A session begins settled under its first power, so it begins at rest if the load has a start.
    resting = [start] if -math.inf < start <= log.times[0] else []
    at = np.searchsorted(log.times, resting + edges)
    times = np.insert(log.times, at, resting + edges)
    power = ((start <= times) & (times < end)).astype(float)
    power[: len(resting)] = 0
    return replace(
        log,
        times=times,
        temperatures=np.insert(log.temperatures, at, np.nan),
        power=power,
        room=None if log.room is None else np.interp(times, log.times, log.room),
        settled=True,
    )
