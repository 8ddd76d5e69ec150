"""Sums up a lane too long to draw: for each bin of time, its load and its range of temperature."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.ilp import Floats
from heatsched.model.timetable import IDLE, Lane
from heatsched.views.replay import Replay
from heatsched.views.rows import Window


class Overview(NamedTuple):
    """One value for each bin. `heat` is the mean over busy time, and NaN where there is none."""

    edges: Floats
    busy: Floats
    heat: Floats
    coolest: Floats
    hottest: Floats


class _Span(NamedTuple):
    start: int
    end: int
    busy: float
    heat: float
    coolest: float
    hottest: float


def overview(replay: Replay, lane: Lane, window: Window, bins: int) -> Overview:
    width = window.end - window.start
    busy, heat = [0.0] * bins, [0.0] * bins
    coolest, hottest = [np.inf] * bins, [-np.inf] * bins
    for span in _spans(replay, lane, window, max(1, width // bins)):
        left, right = ((time - window.start) * bins / width for time in span[:2])
        for place in range(max(0, int(left)), min(bins, int(right) + 1)):
            share = min(right, place + 1) - max(left, place)
            if share > 0:
                busy[place] += share * span.busy
                heat[place] += share * span.heat
                coolest[place] = min(coolest[place], span.coolest)
                hottest[place] = max(hottest[place], span.hottest)
    load, extremes = np.array(busy), np.array([coolest, hottest])
    extremes[np.isinf(extremes)] = np.nan
    means = np.divide(heat, load, out=np.full(bins, np.nan), where=load > 0)
    edges = np.linspace(float(window.start), float(window.end), bins + 1)
    return Overview(edges, load, means, extremes[0], extremes[1])


def _spans(replay: Replay, lane: Lane, window: Window, grain: int) -> Iterator[_Span]:
    """Stretches of about `grain` slots with their averages. A loop is sampled once in each."""
    now, temperature = 0, replay.start
    for block in lane:
        repeats, period = block.repeats, block.period
        while repeats and now < window.end:
            if laps := min(repeats, max(0, window.start - now) // period):
                temperature = replay.after_laps(temperature, block, laps)
            elif period <= grain:
                laps = min(repeats, grain // period)
                seen, busy, heat, slow = list[float](), 0, 0.0, temperature
                for kind, slots in block.steps:
                    seen += [replay.reading(slow, kind, time) for time in (0, slots)]
                    slow = replay.after(slow, kind, slots)
                    busy += slots * (kind != IDLE)
                    heat += slots * (kind != IDLE) * replay.heats[kind]
                temperature = replay.after_laps(temperature, block, laps)
                seen.append(replay.reading(temperature, kind, 0))
                end = now + laps * period
                yield _Span(now, end, busy / period, heat / period, min(seen), max(seen))
            else:
                laps, time = 1, now
                for kind, slots in block.steps:
                    if time + slots > window.start and time < window.end:
                        yield from _step_spans(
                            replay, kind, temperature, time, slots, window, grain
                        )
                    temperature, time = replay.after(temperature, kind, slots), time + slots
            now, repeats = now + laps * period, repeats - laps


def _step_spans(
    replay: Replay, kind: int, temperature: float, now: int, slots: int, window: Window, grain: int
) -> Iterator[_Span]:
    busy = float(kind != IDLE)
    for start in range(max(now, window.start), min(now + slots, window.end), grain):
        end = min(start + grain, now + slots)
        first, last = (replay.reading(temperature, kind, time - now) for time in (start, end))
        yield _Span(start, end, busy, busy * replay.heats[kind], min(first, last), max(first, last))
