"""The check that every timetable passes before a user sees it.

It reads only the problem and the steps. A loop costs a few laps, however often it repeats.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from operator import le, mod

from heatsched.model.interruptions import keeps_pause_limits, moving_kinds
from heatsched.model.problem import Problem
from heatsched.model.thermal import Thermal
from heatsched.model.timetable import IDLE, Lane, Step, Timetable


def verify(problem: Problem, timetable: Timetable, *, complete: bool) -> None:
    """Raise `AssertionError` unless the timetable is safe, on time and made of whole jobs."""
    _require(len(timetable.lanes) <= problem.machines, "uses too many machines")
    _check_counts(problem, timetable, complete)
    peak = hottest(problem.thermal, problem.heats, timetable)
    _require(peak <= problem.thermal.limit, "overheats")
    _require(keeps_pause_limits(problem, timetable), "has too many open jobs, or too short a run")
    for lane in timetable.lanes:
        _check_times(problem, lane)
    if problem.may_migrate:
        _require(moves_cleanly(problem, timetable), "runs a job on two machines at once")


def _check_counts(problem: Problem, timetable: Timetable, complete: bool) -> None:
    run = [0] * len(problem.kinds)
    for steps, repeats in chain.from_iterable(timetable.lanes):
        for kind, _ in steps:
            if 0 <= kind < len(run):
                run[kind] += repeats
    _require(sum(run) == timetable.size, "runs a job that there is not")
    _require(not any(map(mod, run, problem.pieces_per_job)), "miscounts the pieces of a job")
    _require(all(map(le, run, problem.pieces)), "miscounts a kind of job")
    _require(not complete or problem.choices or run == problem.pieces, "miscounts a kind of job")
    for modes in problem.choices:
        jobs = sum(run[kind] // problem.pieces_per_job[kind] for kind in modes)
        wanted = problem.kinds[modes[0]].copies
        _require(jobs == wanted if complete else jobs <= wanted, "miscounts a kind of job")


def hottest(thermal: Thermal, heats: Sequence[int], timetable: Timetable) -> int:
    """A reading that the timetable never passes, and reaches but for rounding."""
    heats, peak = [*heats, 0], thermal.start
    for lane in timetable.lanes:
        temperature = thermal.start
        for steps, repeats in lane:
            # Lap after lap, each point of a loop only warms or only cools, so two laps suffice.
            temperature, peak = _lap(thermal, heats, temperature, steps, peak)
            if repeats > 1:
                temperature = _skip_laps(thermal, heats, temperature, steps, repeats - 2)
                temperature, peak = _lap(thermal, heats, temperature, steps, peak)
    return peak


def _lap(
    thermal: Thermal, heats: Sequence[int], temperature: int, steps: Sequence[Step], peak: int
) -> tuple[int, int]:
    after, is_instant = thermal.after, bool(thermal.instant)
    for kind, slots in steps:
        temperature = after(temperature, heats[kind], slots)
        shown = thermal.reading(temperature, heats[kind]) if is_instant else temperature
        if shown > peak:
            peak = shown
    return temperature, peak


def _skip_laps(
    thermal: Thermal, heats: Sequence[int], temperature: int, steps: Sequence[Step], laps: int
) -> int:
    if thermal.decay is None:
        for _ in range(laps):
            before, temperature = temperature, _lap(thermal, heats, temperature, steps, 0)[0]
            if temperature == before:
                break
        return temperature
    # Whole laps act like one long job whose heat is the loop's fixed point.
    period, one = sum(slots for _, slots in steps), 1 << thermal.bits
    gain = _lap(thermal, heats, 0, steps, 0)[0]
    lost = one - thermal.kept(period) + (-1 if gain > 0 else 1)
    fixed_point = min(-(-gain * one // lost), max(heats[kind] for kind, _ in steps))
    return thermal.after(temperature, fixed_point, laps * period)


def _check_times(problem: Problem, lane: Lane) -> None:
    now = 0
    for block in lane:
        to_last_lap = block.period * (block.repeats - 1)
        _require(block.repeats >= 1, "has an empty loop")
        for number, slots in block.steps:
            if number == IDLE:
                valid = slots > 0
            else:
                kind = problem.kinds[number]
                valid = slots == problem.piece_slots[number] and kind.release <= now
                valid = valid and now + slots + to_last_lap <= kind.deadline
            if not valid:
                _require(valid, "has a step of the wrong length or outside its window")
            now += slots
        now += to_last_lap


def moves_cleanly(problem: Problem, timetable: Timetable) -> bool:
    """Whether each job that moves is the only one of its kind, and never in two places."""
    moving = moving_kinds(problem, timetable)
    if any(problem.kinds[kind].copies > 1 for kind in moving):
        return False
    slots: defaultdict[int, list[range]] = defaultdict(list)
    for lane in timetable.lanes if moving else ():
        now = 0
        for block in lane:
            period = block.period
            for kind, length in block.steps:
                if kind in moving:
                    slots[kind].append(range(now, now + period * block.repeats, period))
                now += length
            now += period * (block.repeats - 1)
    return all(map(_are_disjoint, slots.values()))


def _are_disjoint(progressions: list[range]) -> bool:
    """Two arithmetic progressions meet within a common period of their overlap, or never."""
    current: list[range] = []
    for new in sorted(progressions, key=lambda slots: slots.start):
        current = [old for old in current if old[-1] >= new.start]
        if any(slot in old for old in current for slot in new[: old.step]):
            return False
        current.append(new)
    return True


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(f"A timetable {fault}. This is a fault in heatsched.")
