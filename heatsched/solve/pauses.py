"""Among equally good timetables, prefers one in which jobs are paused less often."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from core.clock import OutOfTimeError
from heatsched.model.problem import Problem
from heatsched.model.timetable import IDLE, Block, Lane, Timetable
from heatsched.model.verify import moves_cleanly
from heatsched.solve import portfolio
from heatsched.solve.exhaustive import fewest_pauses
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.joining import joined, spelled

_MOST_PIECES_SEARCHED = 40
_MOST_PIECES_JOINED = 5000
_BUDGET = 30_000
_MOST_JOBS_SOLVED_AGAIN = 200


def with_fewer_pauses(incumbent: Incumbent, timetable: Timetable) -> Timetable:
    """The same jobs in no more time: without any pause if that is found, else with fewer."""
    problem = incumbent.problem.with_copies(incumbent.problem.jobs_in(timetable.pieces))
    jobs = sum(kind.copies for kind in problem.kinds)
    if problem.size == jobs:
        return timetable
    goal = {"cutoff": timetable.makespan + 1, "enough": timetable.makespan}
    unbroken = incumbent.related(replace(problem, preemptive=False), "without pauses", **goal)
    unbroken.quick = len(problem.present) > _MOST_JOBS_SOLVED_AGAIN
    portfolio.run(unbroken)
    if unbroken.best is not None and (lanes := _in_slots(unbroken.best)):
        return Timetable(lanes)
    if problem.size <= _MOST_PIECES_JOINED:
        rejoined = Timetable([joined(problem, lane, incumbent.clock) for lane in timetable.lanes])
        timetable = rejoined if moves_cleanly(problem, rejoined) else timetable
    if problem.size <= _MOST_PIECES_SEARCHED:
        with suppress(OutOfTimeError):
            pauses = _pauses(problem, timetable)
            if lanes := fewest_pauses(
                incumbent.related(problem, "fewest pauses", **goal), pauses, _BUDGET
            ):
                return Timetable(lanes)
    return timetable


def _pauses(problem: Problem, timetable: Timetable) -> int:
    """How often a job stops, or changes machine, before it is done."""
    stretches, done = 0, Counter[int]()
    for lane in timetable.lanes:
        last = IDLE
        for kind, _ in (step for steps, repeats in lane for step in [*steps] * repeats):
            if kind != IDLE:
                stretches += kind != last or done[kind] % problem.pieces_per_job[kind] == 0
                done[kind] += 1
            last = kind
    return stretches - sum(kind.copies for kind in problem.kinds)


def _in_slots(timetable: Timetable) -> list[Lane] | None:
    """Whole jobs spelled as pieces of one slot, unless loops of long jobs make that too long."""
    lanes: list[Lane] = []
    for lane in timetable.lanes:
        blocks = []
        for block in lane:
            if block.repeats == 1 or len(block.steps) == 1:
                blocks += [spelled(kind, slots * block.repeats) for kind, slots in block.steps]
            elif block.period <= 10**6:
                steps = [(kind, 1) for kind, slots in block.steps for _ in range(slots)]
                blocks.append(Block(steps, block.repeats))
            else:
                return None
        lanes.append(blocks)
    return lanes
