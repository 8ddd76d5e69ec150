"""Which methods a race tries, and in which order. Each runs only while the race is open."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from core.clock import OutOfTimeError
from heatsched.methods import bounds
from heatsched.methods.beam import search_beam
from heatsched.methods.buckets import Buckets
from heatsched.methods.census import is_exact, solve_by_census
from heatsched.methods.exhaustive import search_all
from heatsched.methods.greedy import follow_rules
from heatsched.methods.polish import polish
from heatsched.methods.potential import bound_by_potential
from heatsched.methods.race import Race
from heatsched.methods.sharing import share_out
from heatsched.model.timetable import Lane

_MANY_KINDS = 40
_SMALL, _SEARCHABLE = 16, 60  # In pieces.
_FIRST_BUDGET, _LAST_BUDGET = 20_000, 200_000  # In states.
_MOST_MACHINES_SOLVED_APART = 8
_GAP_WORTH_SOLVING_APART = 0.01


def run(race: Race, *, quick: bool = False) -> Race:
    """Try method after method until the race is decided or time is up."""
    with suppress(OutOfTimeError):
        if not race.may_drop and (buckets := Buckets.of(race.problem)):
            _solve_bucketed(race, buckets, quick)
            if race.best is not None or quick:
                return race
        least = bounds.least_loss if race.may_drop else bounds.least_makespan
        race.raise_bound(least(race.problem))
        for method in _methods(race, quick):
            if race.finished:
                break
            method(race)
            if method is not _census_first:  # The rules get their grace even if time is up.
                race.clock.check()
    return race


def _methods(race: Race, quick: bool) -> Iterator[Callable[[Race], None]]:
    problem = race.problem
    is_routine = is_exact(problem) and race.solver == "auto" and not race.may_drop
    if is_routine and problem.size > _SEARCHABLE and not quick:
        yield _census_first
    yield follow_rules
    if quick:
        return
    if problem.size <= _SMALL and not is_exact(problem):
        yield lambda race: search_all(race, _FIRST_BUDGET)
    if problem.has_windows:
        yield search_beam
    is_rough = len(problem.present) > _MANY_KINDS or problem.thermal.decay is not None
    if is_rough and not is_exact(problem) and not race.may_drop:
        yield bound_by_potential
    yield solve_by_census
    yield polish
    if problem.may_migrate and not problem.moves_freely:
        yield _solve_machines_apart
    if problem.size <= _SEARCHABLE:
        share = 1 if problem.size <= _SEARCHABLE / 3 else 4
        yield lambda race: search_all(race, _LAST_BUDGET // share)


def _census_first(race: Race) -> None:
    """In the paper's own case the engine nearly always settles all, and no rule is needed."""
    clock, race.clock = race.clock, race.clock.share(0.5)
    with suppress(OutOfTimeError):
        solve_by_census(race)
    race.clock = clock


def _solve_bucketed(race: Race, buckets: Buckets, quick: bool) -> None:
    cooler = race.beside(buckets.cooler, bound=bounds.least_makespan(buckets.cooler))
    if cooler.bound < race.cutoff and not quick:
        with suppress(OutOfTimeError):
            bound_by_potential(cooler)
    race.raise_bound(cooler.bound)
    if not race.finished:
        goal = {"cutoff": race.cutoff, "enough": race.enough, "clock": race.clock.share(0.5)}
        if best := run(race.beside(buckets.hotter, **goal), quick=quick).best:
            race.offer(buckets.real_lanes(best))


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
