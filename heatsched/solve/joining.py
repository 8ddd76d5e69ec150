"""Joins the stretches of paused jobs, by moving one next to another wherever that stays safe."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from core.clock import Clock
from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Block, Lane, Step

_WORK = 300_000  # Stretches replayed, in all.
_PARTNERS = 3


def joined(problem: Problem, lane: Lane, clock: Clock) -> Lane:
    """A lane of one-slot pieces that is no longer than `lane`, with no more pauses."""
    stretches = _merged([step for steps, repeats in lane for step in [*steps] * repeats])
    work, place, quiet = _WORK // problem.machines, 0, 0
    while quiet < len(stretches) and work > 0 and not clock.expired:
        place, quiet = (place + 1) % len(stretches), quiet + 1
        work -= len(stretches)
        for candidate in _moves(stretches, place):
            work -= len(stretches)
            if _pauses(problem, candidate) < _pauses(problem, stretches) and _holds(
                problem, candidate
            ):
                stretches, quiet = candidate, 0
                break
    return [spelled(kind, slots) for kind, slots in stretches]


def spelled(kind: int, slots: int) -> Block:
    """A stretch as pieces of one slot."""
    return Block([(IDLE, slots)], 1) if kind == IDLE else Block([(kind, 1)], slots)


def _moves(stretches: list[Step], place: int) -> Iterator[list[Step]]:
    """Move a stretch next to another of its kind, or into the middle of the longest of all."""
    stretch, rest = stretches[place], stretches[:place] + stretches[place + 1 :]
    partners = [i for i, (kind, _) in enumerate(rest) if kind == stretch[0]]
    nearest = sorted(partners, key=lambda i: abs(i + 0.5 - place))[:_PARTNERS]
    for i in dict.fromkeys(nearest + partners[-2:]):
        yield _merged([*rest[:i], stretch, *rest[i:]])
    if nearest:
        pair = (stretch[0], stretch[1] + rest.pop(nearest[0])[1])
        if rest and (longest := max(rest, key=itemgetter(1)))[1] > 1:
            (kind, slots), i = longest, rest.index(longest)
            halves = (kind, slots // 2), (kind, slots - slots // 2)
            yield _merged([*rest[:i], halves[0], pair, halves[1], *rest[i + 1 :]])


def _merged(steps: list[Step]) -> list[Step]:
    merged = [(kind, sum(map(itemgetter(1), run))) for kind, run in groupby(steps, itemgetter(0))]
    return merged[:-1] if merged and merged[-1][0] == IDLE else merged


def _pauses(problem: Problem, stretches: list[Step]) -> int:
    """How many stretches end in the middle of a job."""
    done: dict[int, int] = {}
    count = 0
    for kind, slots in stretches:
        if kind != IDLE:
            done[kind] = done.get(kind, 0) + slots
            count += done[kind] % problem.pieces_per_job[kind] > 0
    return count


def _holds(problem: Problem, stretches: list[Step]) -> bool:
    thermal, now, temperature = problem.thermal, 0, problem.thermal.start
    for number, slots in stretches:
        kind = None if number == IDLE else problem.kinds[number]
        if kind and not kind.release <= now <= kind.deadline - slots:
            return False
        heat = kind.heat if kind else 0
        now, temperature = now + slots, thermal.after(temperature, heat, slots)
        if temperature > thermal.ceiling(heat):
            return False
    return True
