"""Solves with fewer pauses allowed: so that more freedom never gives a worse plan, and so that of
equally good plans the one with the fewest pauses is chosen."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from core.clock import OutOfTimeError
from heatsched.model.interruptions import count_pauses
from heatsched.model.timetable import Block, Lane, Timetable
from heatsched.model.verify import moves_cleanly
from heatsched.solve.exhaustive import fewest_pauses
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.joining import joined, spelled
from heatsched.solve.modes import useful_modes

#: Names of methods in the portfolio.
POTENTIAL, STRICTER = "potential", "stricter"
_MOST_PIECES_SEARCHED = 40
_MOST_PIECES_JOINED = 5000


def solve_stricter(solve: Callable[[Incumbent], object], incumbent: Incumbent) -> None:
    """Solve with two open jobs at most, which in turn tries one, which tries no pauses at all.

    Each is solved just as a user who asked for it would have it, until it is shown to be worse.
    """
    _solve_within(solve, incumbent, min(incumbent.problem.max_open or 3, 3) - 1)


def _solve_within(solve: Callable[[Incumbent], object], incumbent: Incumbent, most: int) -> None:
    """Offer the best plan with at `most` so many jobs open, where 0 stands for no pauses."""
    problem = replace(incumbent.problem, max_open=most or None, preemptive=bool(most))
    problem, purpose = (problem, f"{most} open") if most else (useful_modes(problem), "no pauses")
    stricter = incumbent.related(
        problem, purpose, may_drop=incumbent.may_drop, bound=incumbent.bound
    )
    stricter.worst, stricter.enough = min(incumbent.worst, incumbent.cutoff), incumbent.enough
    if problem.preemptive:  # The potential ignores these limits, so it has no more to give.
        stricter.tried |= incumbent.tried & {POTENTIAL}
    solve(stricter)
    if stricter.best and (lanes := stricter.best.lanes if most else _in_slots(stricter.best)):
        incumbent.offer(lanes)


def with_fewer_pauses(solve: Callable[[Incumbent], object], found: Incumbent) -> Timetable | None:
    """The jobs of the best plan in no more time, with as few pauses as can be found."""
    if found.best is None or not count_pauses(found.problem, found.best):
        return found.best
    if found.may_drop and found.finished:  # Other jobs of the same weight may need no pause.
        _solve_within(solve, found, 0)
    problem = found.problem.with_copies(found.problem.jobs_in(found.best.pieces))
    makespan = found.best.makespan
    tidy = found.related(problem, "fewer pauses", best=found.best, cutoff=makespan, enough=makespan)
    has_tried_all = STRICTER in found.tried and not (found.finished or found.may_drop)
    with suppress(OutOfTimeError):
        assert tidy.best
        for most in () if has_tried_all else (0, 2):
            if most < (problem.max_open or 3) and count_pauses(problem, tidy.best):
                _solve_within(solve, tidy, most)
        if problem.size <= _MOST_PIECES_JOINED and count_pauses(problem, tidy.best):
            rejoined = Timetable([joined(problem, lane, tidy.clock) for lane in tidy.best.lanes])
            if moves_cleanly(problem, rejoined):
                tidy.offer(rejoined.lanes)
        if problem.size <= _MOST_PIECES_SEARCHED:
            search = found.related(problem, "fewest pauses", cutoff=tidy.cutoff + 1)
            if fewest := fewest_pauses(search, count_pauses(problem, tidy.best)):
                tidy.offer(fewest)
    return tidy.best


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
