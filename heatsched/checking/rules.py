"""The rules of a plan. Each yields its earliest breaches, at the cost of a sort or one pass."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from core.ilp import Indices
from core.tables import quote, show
from heatsched.checking.amounts import Mask, Whole, common_denominator, narrowed, order_by, to_float
from heatsched.checking.heating import SPARE_BITS, Law, replay
from heatsched.checking.pieces import Pieces
from heatsched.checking.runs import Runs
from heatsched.checking.verdict import Time, ViolationKind
from heatsched.settings import Settings


class Breach(NamedTuple):
    """A `Violation` in ticks and run numbers. `words` follow the name of the job."""

    kind: ViolationKind
    when: int | Fraction
    run: int
    words: str
    value: Time
    allowed: Time
    other: int | None = None


def windows(runs: Runs) -> Iterator[Breach]:
    line = runs.timeline
    for run in _earliest(runs.start < runs.release, runs.start):
        start, release = runs.start[run], runs.release[run]
        words = f"starts at {line.show(start)}, before its release at {line.show(release)}"
        yield Breach("release", start, run, words, line.time(start), line.time(release))
    for run in _earliest(runs.is_due & (runs.end > runs.deadline), runs.deadline):
        end, due = runs.end[run], runs.deadline[run]
        words = f"ends at {line.show(end)}, after its deadline at {line.show(due)}"
        yield Breach("deadline", due, run, words, line.time(end), line.time(due))


def one_job_a_machine(runs: Runs) -> Iterator[Breach]:
    line, starts, ends = runs.timeline, narrowed(runs.start), narrowed(runs.end)
    for lane in runs.lanes:
        for at in np.flatnonzero(starts[lane[1:]] < ends[lane[:-1]])[:1]:
            other, run = lane[at : at + 2].tolist()
            start, free = runs.start[run], runs.end[other]
            words = (
                f"starts{on_machine(runs, run)} at {line.show(start)} and overlaps "
                f"{job_name(runs, other)} ({_row(runs, other)}), which runs until {line.show(free)}"
            )
            yield Breach("overlap", start, run, words, line.time(start), line.time(free), other)


def enough_machines(runs: Runs, machines: int) -> Iterator[Breach]:
    firsts = sorted((runs.start[lane[0]], int(lane[0])) for lane in runs.lanes)
    for start, run in firsts[machines : machines + 1]:
        words = (
            f"starts{on_machine(runs, run)} at {runs.timeline.show(start)}, which makes "
            f"{machines + 1:,} machines where {machines:,} may be used"
        )
        yield Breach("machines", start, run, words, machines + 1, machines)


def whole_jobs(runs: Runs, pieces: Pieces, *, pauses: bool) -> Iterator[Breach]:
    """Each job gets its duration, on one machine at a time."""
    lengths, slot = runs.end - runs.start, runs.timeline.slot
    for run in _earliest(pieces.is_stranded, runs.end):
        yield _too_short(runs, run, lengths[run], "" if pauses else ", and may not be paused")
    lasts, total, needed = pieces.lasts, pieces.totals, runs.duration[pieces.lasts]
    each = np.maximum(needed, 1)
    spare, fills_slots = total % each, total % (-(-each // slot) * slot) == 0
    # Time to spare is no fault, unless the last piece is all spare: then it began another job.
    is_unfinished = (total < needed) | ((needed > 0) & ~fills_slots & (spare >= lengths[lasts]))
    for at in _earliest(is_unfinished, runs.end[lasts]):
        yield _too_short(runs, int(lasts[at]), spare[at], "")
    if len(runs.lanes) > 1:
        busy = lengths[pieces.runs] > 0
        yield from _in_two_places(runs, pieces.runs[busy], pieces.groups[busy], pieces.copies)


def temperatures(runs: Runs, settings: Settings) -> tuple[Fraction, list[Breach]]:
    """The peak, and each machine's first overheating."""
    heat, line, limit = runs.heat, runs.timeline, settings.limit
    if limit is None:
        hottest = Fraction(heat.tops.max(initial=0), heat.bottom)
        limit = max(settings.start, settings.ambient, hottest)
    marks = (limit, settings.ambient, settings.start)
    scale = common_denominator((mark.denominator for mark in marks), "limit") * heat.bottom
    instant = settings.profile.exact.instant
    scale *= math.prod((1 - instant).as_integer_ratio()) << SPARE_BITS
    zero, idle, first = (int(mark * scale) for mark in marks)
    law, loads = Law(line.slot, settings.decay, instant), heat.over(scale) - zero
    starts, ends = narrowed(runs.start), narrowed(runs.end)
    peak, breaches = first - zero, []
    for lane in runs.lanes:
        # Idling and running take turns. Where runs overlap, the later one takes over.
        edges = np.zeros(2 * len(lane) + 1, ends.dtype)
        edges[1::2], edges[2::2] = starts[lane], ends[lane]
        edges[2:-1:2] = np.minimum(edges[2:-1:2], edges[3::2])
        heats = np.full(2 * len(lane), idle - zero, object)
        heats[1::2] = loads[lane]
        lengths = np.diff(edges)
        steps = np.flatnonzero(lengths)
        top, excess = replay(law, first - zero, heats[steps].tolist(), lengths[steps].tolist())
        peak = max(peak, top)
        if excess is None:
            continue
        step = steps[excess.step]
        run, (begin, end) = int(lane[step // 2]), edges[step : step + 2].tolist()
        wait = min(law.ticks_to_limit(excess.before, heats[step]), end - begin)
        reached = limit + Fraction(excess.after, scale)
        shown = show(reached, 6)
        about = min(begin + round(Fraction(wait, line.slot), 2) * line.slot, end)
        machine = on_machine(runs, run).removeprefix(" on") or " the machine"
        words = (
            f"overheats{machine}: it passes the limit "
            f"of {settings.spell_limit(limit)} at about {line.show(about)} and "
            f"is {'just above it' if shown == show(limit, 6) else f'at {shown}'} by "
            f"{line.show(end)}"
        )
        when = begin + wait
        breaches.append(
            Breach("overheating", when, run, words, to_float(reached), to_float(limit, up=False))
        )
    return limit + Fraction(peak, scale), breaches


def job_name(runs: Runs, run: int) -> str:
    return "a job" if runs.job(run) is None else f"job {quote(runs.job(run))}"


def _in_two_places(runs: Runs, pieces: Indices, group: Indices, copies: Whole) -> Iterator[Breach]:
    """Sweep each group's ends and starts, ends first, counting the pieces under way."""
    moments = np.concatenate([narrowed(runs.end)[pieces], narrowed(runs.start)[pieces]])
    order = order_by(np.tile(group, 2), moments)
    under_way = np.cumsum(np.where(order < len(pieces), -1, 1))
    events, line = order % max(len(pieces), 1), runs.timeline
    for at in _earliest(under_way > narrowed(copies)[group[events]], moments[order]):
        run, now = int(pieces[events[at]]), int(moments[order[at]])
        rivals = pieces[(group == group[events[at]]) & (pieces != run)]
        other = int(rivals[(runs.start[rivals] <= now) & (now < runs.end[rivals])][0])
        free = runs.end[other]
        words = (
            f"starts{on_machine(runs, run)} at {line.show(now)} and overlaps its own run"
            f"{on_machine(runs, other)} ({_row(runs, other)}), which lasts until {line.show(free)}"
        )
        if not runs.has_duration[run]:
            words += ". If these are two jobs, give them two names or a duration"
        yield Breach("overlap", now, run, words, line.time(now), line.time(free), other)


def _too_short(runs: Runs, run: int, got: int, why: str) -> Breach:
    line, needed, end = runs.timeline, runs.duration[run], runs.end[run]
    words = (
        f"stops at {line.show(end)} after {line.show_length(got)} of its duration of "
        f"{line.show_length(needed)}{why}"
    )
    return Breach("duration", end, run, words, line.length(got), line.length(needed))


def _earliest(is_bad: Mask, times: Whole) -> list[int]:
    """The position of the earliest bad entry, if there is one."""
    bad = np.flatnonzero(is_bad)
    return [int(bad[times[bad].argmin()])] if len(bad) else []


def on_machine(runs: Runs, run: int) -> str:
    return "" if runs.machine(run) is None else f" on machine {quote(runs.machine(run))}"


def _row(runs: Runs, run: int) -> str:
    return runs.place(run).removeprefix(f"{runs.table.name}, ")
