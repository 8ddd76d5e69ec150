"""Which methods a race tries, and in which order. Each runs only while the race is open."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from core.clock import OutOfTimeError
from heatsched.methods import bounds, dispatch
from heatsched.methods.census import is_exact, solve_by_census
from heatsched.methods.exhaustive import search_all
from heatsched.methods.pace import whole_jobs
from heatsched.methods.race import Race
from heatsched.methods.sharing import share_out
from heatsched.model.problem import Problem
from heatsched.model.timetable import Lane

#: Up to this many pieces are handed out to several machines one by one.
_MOST_SINGLE_STEPS = 400_000
_SMALL, _SEARCHABLE = 16, 60  # In pieces.
_FIRST_BUDGET, _LAST_BUDGET = 4_000, 200_000  # In states.
_MOST_MACHINES_SOLVED_APART = 8
_GAP_WORTH_SOLVING_APART = 0.01


def run(race: Race, *, quick: bool = False) -> Race:
    """Try method after method until the race is decided or time is up."""
    with suppress(OutOfTimeError):
        if not race.may_drop:
            race.raise_bound(bounds.least_makespan(race.problem))
        for method in _methods(race.problem, quick):
            if race.finished:
                break
            method(race)
            race.clock.check()
    return race


def _methods(problem: Problem, quick: bool) -> Iterator[Callable[[Race], None]]:
    yield _follow_rules
    if quick:
        return
    if problem.size <= _SMALL and not is_exact(problem):
        yield lambda race: search_all(race, _FIRST_BUDGET)
    yield solve_by_census
    if problem.may_migrate:
        yield _solve_machines_apart
    if problem.size <= _SEARCHABLE:
        share = 1 if problem.size <= 2 * _SMALL else 4
        yield lambda race: search_all(race, _LAST_BUDGET // share)


def _follow_rules(race: Race) -> None:
    problem = race.problem
    rules = [dispatch.HOTTEST]
    if problem.has_deadlines:
        rules += [dispatch.earliest_deadline, dispatch.earliest_deadline_hottest, dispatch.coolest]
    if race.may_drop:
        rules.append(dispatch.heaviest)
    singly = problem.size <= _MOST_SINGLE_STEPS
    if singly and problem.machines > 1 and any(kind.slots > 1 for kind in problem.kinds):
        rules.append(dispatch.longest)
    movable = all(
        problem.kinds[k].copies == 1 or problem.pieces_per_job[k] == 1 for k in problem.present
    )
    groups = [[problem]] if problem.machines == 1 or (singly and movable) else []
    if not groups or problem.may_migrate:
        groups.append(share_out(problem))
    for rule in rules:
        for parts in groups:
            if not race.finished:
                lanes = [dispatch.dispatch(part, rule, race.clock) for part in parts]
                race.offer(_joined(race, parts, lanes))


def _joined(race: Race, parts: list[Problem], lanes: list[list[Lane]]) -> list[Lane]:
    if race.may_drop:
        pairs = zip(parts, lanes, strict=True)
        return [lane for part, own in pairs for lane in whole_jobs(part, own, race.clock)]
    return [lane for own in lanes for lane in own]


def _solve_machines_apart(race: Race) -> None:
    """Give each machine whole jobs and let it do its best with them."""
    machines = race.problem.machines
    if machines > _MOST_MACHINES_SOLVED_APART or race.gap < _GAP_WORTH_SOLVING_APART:
        return
    lanes: list[Lane] = []
    for done, part in enumerate(share_out(race.problem)):
        clock = race.clock.share(1 / (machines - done))
        alone = run(race.beside(part, clock=clock, may_drop=race.may_drop))
        if alone.best is None:
            return
        lanes += alone.best.lanes
    race.offer(lanes)
