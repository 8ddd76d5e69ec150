"""First plans: a greedy rule, on one machine or shared among several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane, Timetable, trimmed
from heatsched.model.verify import moves_cleanly
from heatsched.solve import dispatch
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.lanes.idling import insert_idle_on_all, whole_jobs
from heatsched.solve.lanes.sharing import cut, share_out

#: Up to this many pieces are handed out to several machines one by one.
_MOST_SINGLE_STEPS = 50_000
_MOST_PIECES_REPLAYED = 300_000
_GAP_WORTH_ANOTHER_WAY = 0.05


def follow_rule(rule: dispatch.Rule, incumbent: Incumbent) -> None:
    for way in _ways(incumbent):
        incumbent.clock.check()
        incumbent.offer(way(incumbent, rule))
        if incumbent.finished:
            return


def _ways(incumbent: Incumbent) -> Iterator[Callable[[Incumbent, dispatch.Rule], Sequence[Lane]]]:
    problem = incumbent.problem
    if problem.machines == 1:
        yield _in_turn
        return
    # Of equal plans the first is kept, so the way that moves jobs about most comes last.
    if problem.moves_freely and not problem.has_windows and not incumbent.may_drop:
        yield _wrapped_around
    if has_few_pieces(problem) or not problem.preemptive or incumbent.gap > _GAP_WORTH_ANOTHER_WAY:
        yield _shared_out
    if has_few_pieces(problem) and problem.moves_freely:
        yield _in_turn


def has_few_pieces(problem: Problem) -> bool:
    return problem.size <= _MOST_SINGLE_STEPS


def latest_of_use(incumbent: Incumbent) -> int | float:
    """With few pieces, even a plan that is too long is a start for the searches."""
    return NEVER if incumbent.may_drop or has_few_pieces(incumbent.problem) else incumbent.worst


def _in_turn(
    incumbent: Incumbent, rule: dispatch.Rule, problem: Problem | None = None
) -> Sequence[Lane]:
    """Whichever machine is free takes the next piece."""
    problem = problem or incumbent.problem
    lanes = dispatch.dispatch(problem, rule, incumbent.clock)
    return whole_jobs(problem, lanes, incumbent.clock) if incumbent.may_drop else lanes


def _wrapped_around(incumbent: Incumbent, rule: dispatch.Rule) -> Sequence[Lane]:
    """McNaughton's rule: plan for one machine, and cut that into equal lengths."""
    problem = incumbent.problem
    (lane,) = dispatch.dispatch(replace(problem, machines=1), rule, incumbent.clock)
    orders = cut(lane, problem.machines)
    if problem.size > _MOST_PIECES_REPLAYED and problem.thermal.start == problem.thermal.floor:
        # No part starts hotter than it did in the whole, so each is safe as it is.
        lanes = [trimmed(order) for order in orders]
        return lanes if moves_cleanly(problem, Timetable(lanes)) else []
    return insert_idle_on_all(problem, orders, incumbent.clock)


def _shared_out(incumbent: Incumbent, rule: dispatch.Rule) -> Sequence[Lane]:
    """Each machine gets whole jobs, and plans for itself."""
    return [
        lane for part in share_out(incumbent.problem) for lane in _in_turn(incumbent, rule, part)
    ]
