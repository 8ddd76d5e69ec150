"""Brute force over every slot of every machine. Shares no code with the product."""

import math
from collections import Counter
from fractions import Fraction
from itertools import product
from typing import NamedTuple


class Job(NamedTuple):
    heat: Fraction
    duration: int = 1
    release: int = 0
    deadline: int | None = None
    weight: int = 1


def cooling_factor(time_constant):
    return Fraction(1, 2) if time_constant is None else math.exp(-1 / time_constant)


def outcomes(
    jobs,
    limit,
    horizon,
    *,
    machines=1,
    preemptive=False,
    start=0,
    time_constant=None,
    instant=0,
    max_open=None,
    min_run=1,
):
    """Yield (time, slots left of each job, peak, pauses) for all safe beginnings of a plan.

    Of beginnings that differ only in being hotter and more broken up, just the better is kept.
    """
    r = cooling_factor(time_constant)
    begun = (tuple(job.duration for job in jobs), (None,) * machines, (0,) * machines, frozenset())
    layer = {begun: [(*[start] * machines, start, 0)]}
    for now in range(horizon + 1):
        following = {}
        for (left, running, lengths, homes), labels in layer.items():
            yield from ((now, left, label[-2], label[-1]) for label in labels)
            for choice in _choices(jobs, left, running, now, preemptive):
                moves = list(zip(choice, running, lengths, strict=True))
                if any(was not in (None, i) and length < min_run for i, was, length in moves):
                    continue
                held = homes | {
                    (i, on) for on, i in enumerate(choice) if i is not None and max_open
                }
                loads = Counter(on for _, on in held).values()
                if len({i for i, _ in held}) < len(held) or any(n > max_open for n in loads):
                    continue
                after = tuple(n - (i in choice) for i, n in enumerate(left))
                key = (
                    after,
                    tuple(None if i is None or not after[i] else i for i in choice),
                    tuple(min(min_run, length * (i == was) + 1) for i, was, length in moves),
                    frozenset((i, on) for i, on in held if after[i]),
                )
                resumed = sum(
                    i is not None and left[i] < jobs[i].duration and was != i for i, was, _ in moves
                )
                for *temperatures, peak, pauses in labels:
                    heats = [0 if i is None else jobs[i].heat for i in choice]
                    moved = [h + r * (t - h) for t, h in zip(temperatures, heats, strict=True)]
                    ends = zip([*temperatures, *moved], heats * 2, strict=True)
                    hottest = max(peak, *(t + instant * (h - t) for t, h in ends))
                    if limit is None or hottest <= limit:
                        _keep(following.setdefault(key, []), (*moved, hottest, pauses + resumed))
        layer = following


def _choices(jobs, left, running, now, preemptive):
    ready = [
        i
        for i, job in enumerate(jobs)
        if left[i] and job.release <= now and (job.deadline is None or now < job.deadline)
    ]
    if preemptive:
        options = [[None, *ready]] * len(running)
    else:
        fresh = [None, *(i for i in ready if left[i] == jobs[i].duration)]
        options = [fresh if i is None else [i] * (i in ready) for i in running]
    for choice in product(*options):
        busy = [i for i in choice if i is not None]
        if len(busy) == len(set(busy)):
            yield choice


def _keep(labels, new):
    def beats(one, other):
        return all(a <= b for a, b in zip(one, other, strict=True))

    if not any(beats(old, new) for old in labels):
        labels[:] = [old for old in labels if not beats(new, old)] + [new]


def least_makespan(jobs, limit, horizon, **options):
    """(makespan, the fewest pauses at that makespan), or None."""
    found = None
    for now, left, _, pauses in outcomes(jobs, limit, horizon, **options):
        if found and now > found[0]:
            break
        if not any(left):
            found = min(found or (now, pauses), (now, pauses))
    return found


def lowest_peak(jobs, limit, horizon, **options):
    found = outcomes(jobs, limit, horizon, **options)
    return min((peak for _, left, peak, _ in found if not any(left)), default=None)


def most_weight(jobs, limit, horizon, **options):
    return max(
        sum(job.weight for job, n in zip(jobs, left, strict=True) if not n)
        for _, left, _, _ in outcomes(jobs, limit, horizon, **options)
        if all(n in (0, job.duration) for job, n in zip(jobs, left, strict=True))
    )


def hottest_that_fits(heats, limit):
    """The makespan of the greedy rule on unit jobs, none of which needs a cold machine."""
    left, temperature, now = sorted(heats), Fraction(0), 0
    while left:
        fitting = [heat for heat in left if temperature + heat <= 2 * limit]
        if fitting:
            left.remove(fitting[-1])
        temperature, now = (temperature + (fitting[-1] if fitting else 0)) / 2, now + 1
    return now


def interruptions(frame):
    """(pauses, most open, shortest run before a pause, jobs that move), from rows of named jobs."""
    rows = frame[frame["end"] > frame["start"]]
    spans = rows.groupby(["machine", "job"]).agg(start=("start", "min"), end=("end", "max"))
    most = max(
        (
            ((own["start"] <= time) & (time < own["end"])).sum()
            for _, own in spans.groupby("machine")
            for time in own["start"]
        ),
        default=0,
    )
    paused = rows[rows.duplicated("job", keep="last")]
    shortest = min(paused["end"] - paused["start"], default=math.inf)
    return len(paused), most, shortest, len(spans) - rows["job"].nunique()


def replay(
    frame, jobs, limit, *, machines=1, preemptive=False, start=0, time_constant=None, instant=0
):
    """Assert that a plan's rows, whose names index `jobs`, are a safe plan. Returns its peak."""
    r, peak = cooling_factor(time_constant), start
    slots = {}
    for row in frame.itertuples():
        job = jobs[row.job]
        assert 1 <= row.machine <= machines
        assert job.release <= row.start
        assert job.deadline is None or row.end <= job.deadline
        slots.setdefault(row.job, []).extend(range(row.start, row.end))
    for name, taken in slots.items():
        assert len(taken) == len(set(taken)) == jobs[name].duration
    assert preemptive or frame["job"].is_unique
    for _, rows in frame[frame["end"] > frame["start"]].groupby("machine"):
        now, temperature = 0, start
        for row in rows.itertuples():
            assert row.start >= now
            heat = jobs[row.job].heat
            temperature *= r ** (row.start - now)
            peak = max(peak, temperature * (1 - instant))
            temperature = heat + (temperature - heat) * r ** (row.end - row.start)
            reading = temperature + instant * (heat - temperature)
            assert abs(row.temperature - reading) < 1e-9
            now, peak = row.end, max(peak, reading)
    assert limit is None or peak <= limit
    return peak
