"""First plans: each greedy rule that suits the problem, on one machine or shared among several."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from heatsched.methods import dispatch
from heatsched.methods.pace import pace_together, whole_jobs
from heatsched.methods.race import Race
from heatsched.methods.sharing import cut, share_out
from heatsched.model.problem import Problem
from heatsched.model.timetable import Lane, Timetable, trimmed
from heatsched.model.verify import moves_cleanly

#: Up to this many pieces are handed out to several machines one by one.
_MOST_SINGLE_STEPS = 50_000
_MOST_PIECES_TO_REPACE = 300_000
_GAP_WORTH_ANOTHER_WAY = 0.05
#: Seconds that a first plan may take past the time limit, since any plan is better than none.
_GRACE = 0.6


def follow_rules(race: Race) -> None:
    for rule in _rules(race):
        for way in _ways(race):
            if race.finished:
                return
            late = race.best is None
            attempt = replace(race, clock=race.clock.extended(_GRACE)) if late else race
            attempt.clock.check()
            race.offer(way(attempt, rule))


def _rules(race: Race) -> list[dispatch.Rule]:
    problem, rules = race.problem, [dispatch.HOTTEST]
    if problem.has_deadlines:
        rules += [dispatch.earliest_deadline, dispatch.earliest_deadline_hottest, dispatch.coolest]
    if race.may_drop:
        rules.append(dispatch.heaviest)
    if problem.machines > 1 and _is_few(problem) and any(kind.slots > 1 for kind in problem.kinds):
        rules.append(dispatch.longest)
    return rules


def _ways(race: Race) -> Iterator[Callable[[Race, dispatch.Rule], Sequence[Lane]]]:
    problem = race.problem
    if problem.machines == 1:
        yield _in_turn
        return
    # Of equal plans the first is kept, so the way that moves jobs about most comes last.
    if problem.moves_freely and not problem.has_windows and not race.may_drop:
        yield _wrapped_around
    if _is_few(problem) or not problem.preemptive or race.gap > _GAP_WORTH_ANOTHER_WAY:
        yield _shared_out
    if _is_few(problem) and problem.moves_freely:
        yield _in_turn


def _is_few(problem: Problem) -> bool:
    return problem.size <= _MOST_SINGLE_STEPS


def _in_turn(race: Race, rule: dispatch.Rule, problem: Problem | None = None) -> Sequence[Lane]:
    """Whichever machine is free takes the next piece."""
    problem = problem or race.problem
    lanes = dispatch.dispatch(problem, rule, race.clock)
    return whole_jobs(problem, lanes, race.clock) if race.may_drop else lanes


def _wrapped_around(race: Race, rule: dispatch.Rule) -> Sequence[Lane]:
    """McNaughton's rule: plan for one machine, and cut that into equal lengths."""
    problem = race.problem
    (lane,) = dispatch.dispatch(replace(problem, machines=1), rule, race.clock)
    orders = cut(lane, problem.machines)
    if problem.size > _MOST_PIECES_TO_REPACE and problem.thermal.start == problem.thermal.floor:
        # No part starts hotter than it did in the whole, so each is safe as it is.
        lanes = [trimmed(order) for order in orders]
        return lanes if moves_cleanly(problem, Timetable(lanes)) else []
    return pace_together(problem, orders, race.clock)


def _shared_out(race: Race, rule: dispatch.Rule) -> Sequence[Lane]:
    """Each machine gets whole jobs, and plans for itself."""
    return [lane for part in share_out(race.problem) for lane in _in_turn(race, rule, part)]
