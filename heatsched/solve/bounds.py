"""Bounds that need no search: jobs that can never run, and the balance of time and heat."""

import math
from fractions import Fraction
from itertools import groupby

from heatsched.model.problem import NEVER, Kind, Problem

#: Thousands of times the relative error of a logarithm in floats.
_LOGARITHM_ERROR = 1e-12


def has_impossible_jobs(problem: Problem) -> bool:
    return bool(too_hot(problem) or crowded_out(problem) or too_long(problem))


def too_hot(problem: Problem) -> list[int]:
    """The kinds of which no job fits, however cool the machine has become."""
    thermal = problem.thermal.relaxed
    # A machine that starts warm gets ever closer to ambient, and never there.
    coolest = thermal.floor + (thermal.floor == 0 < thermal.start and thermal.decay is None)
    if problem.least_threshold > coolest and problem.min_run == 1:
        return []
    return [
        number
        for number in problem.present
        if thermal.threshold(problem.kinds[number].heat, problem.opening_slots[number]) < coolest
    ]


def first_only(problem: Problem) -> list[int]:
    """The kinds that fit only on a machine at ambient, which no machine is again after them."""
    thermal = problem.thermal
    if thermal.decay is not None or thermal.floor < 0 or problem.least_threshold > 0:
        return []
    alone = (kind for kind, *others in problem.demands if not others)
    return [k for k in alone if problem.thresholds[k] == 0 < problem.kinds[k].heat]


def crowded_out(problem: Problem) -> bool:
    """Whether more pieces need a machine at ambient than there are machines."""
    return sum(problem.pieces[kind] for kind in first_only(problem)) > problem.machines


def too_long(problem: Problem) -> list[int]:
    """The kinds whose window is shorter than the job."""
    kinds, timed = problem.kinds, problem.present if problem.has_deadlines else ()
    return [k for k in timed if kinds[k].release + kinds[k].slots > kinds[k].deadline]


def least_makespan(problem: Problem) -> int | float:
    """A lower bound from the jobs released at or after each moment; `NEVER` if there is no plan."""
    if has_impossible_jobs(problem) or _overbooked(problem):
        return NEVER
    kinds = sorted((kind for kind in problem.kinds if kind.copies), key=lambda k: -k.release)
    bound = max((kind.release + kind.slots for kind in kinds), default=0)
    bound = max(bound, -(-(problem.work + _least_idling(problem)) // problem.machines))
    work = heat = 0
    for release, group in groupby(kinds, key=lambda kind: kind.release):
        for kind in group:
            work += kind.slots * kind.copies
            heat += kind.slots * kind.copies * kind.heat
        bound = max(bound, release + _least_time(problem, work, heat, from_start=not release))
    return bound


def _least_idling(problem: Problem) -> int:
    """The idle slots that all machines together need, from the time it takes to cool.

    Measure temperature in slots of cooling: ``log(T) / rate``, continued along its tangent below
    the coldest threshold. An idle slot lowers that by at most 1. A piece raises it least when it
    starts as hot as it may. What the pieces add must be idled away, or be left at the end.
    """
    thermal = problem.thermal.relaxed
    if thermal.floor < 0 or thermal.limit <= 0 or not problem.present or thermal.rate > 100:
        return 0
    knee = max(problem.least_threshold, thermal.limit >> 10, 1)

    def rise(low: int, high: int) -> float:
        curved = math.log1p((max(high, knee) - max(low, knee)) / max(low, knee))
        return curved + (min(high, knee) - min(low, knee)) / knee

    terms = [-problem.machines * rise(thermal.start, thermal.limit)]
    for number in problem.present:
        heat, slots = problem.kinds[number].heat, problem.piece_slots[number]
        if heat > thermal.limit:
            added = rise(thermal.threshold(heat, slots), thermal.ceiling(heat))
        else:
            # With r = 1/2 `after` rounds up, so the true temperature may be a unit lower.
            added = -rise(max(0, thermal.after(thermal.limit, heat, slots) - 1), thermal.limit)
        terms.append(added * problem.pieces[number])
    noise = _LOGARITHM_ERROR * math.fsum(map(abs, terms))
    return max(0, math.ceil((math.fsum(terms) - noise) / thermal.rate))


def _overbooked(problem: Problem) -> bool:
    """Whether the jobs due by some deadline need more time than there is before it."""
    work = heat = 0
    due = sorted((k for k in problem.kinds if k.deadline != NEVER), key=lambda k: k.deadline)
    for kind in due:
        work += kind.slots * kind.copies
        heat += kind.slots * kind.copies * kind.heat
        shed = heat if problem.waits_lazily else 0
        if work and _least_time(problem, work, shed, from_start=True) > kind.deadline:
            return True
    return False


def least_loss(problem: Problem) -> int:
    """A lower bound on the weight dropped: what will not fit before the last deadline, in time or
    in heat, even if jobs may be divided."""
    kinds = [kind for kind in problem.kinds if kind.copies and kind.deadline != NEVER]
    if not kinds:
        return 0
    thermal, machines = problem.thermal, problem.machines
    slots = machines * (int(max(k.deadline for k in kinds)) - min(k.release for k in kinds))
    loss = _overflow(kinds, [kind.slots for kind in kinds], slots)
    if problem.waits_lazily:
        heat = slots * thermal.limit + machines * thermal.stores(thermal.limit - thermal.floor)
        loss = max(loss, _overflow(kinds, [kind.slots * kind.heat for kind in kinds], heat))
    return loss


def _overflow(kinds: list[Kind], sizes: list[int], room: int) -> int:
    """The weight that a fractional knapsack must leave out."""
    excess, lost = sum(size * k.copies for size, k in zip(sizes, kinds, strict=True)) - room, 0
    if excess <= 0:
        return 0
    jobs = [(size, kind) for size, kind in zip(sizes, kinds, strict=True) if size]
    for size, kind in sorted(jobs, key=lambda job: Fraction(job[1].weight, job[0])):
        if excess <= size * kind.copies:
            return lost - (-excess * kind.weight // size)
        excess, lost = excess - size * kind.copies, lost + kind.weight * kind.copies
    return lost


def _least_time(problem: Problem, work: int, heat: int, *, from_start: bool) -> int:
    """The slots that the machines need to do `work`, and to shed `heat` at the limit."""
    thermal, machines = problem.thermal, problem.machines
    busy = -(-work // machines)
    if thermal.limit <= 0 or not (from_start or problem.waits_lazily):
        return busy
    stored = thermal.stores(thermal.limit - (thermal.start if from_start else thermal.floor))
    return max(busy, -((machines * stored - heat) // (machines * thermal.limit)))
