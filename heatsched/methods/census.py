"""Hands the problem to the exists-word engine, on finer grids until plan and bound meet."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from core import ilp
from core.ilp.program import Integers
from core.mealy.flow import Flow, cheapest_walk
from core.result import Status
from heatsched.methods import grid as grids
from heatsched.methods.pace import pace_together, whole_jobs
from heatsched.methods.race import Race
from heatsched.methods.reduction import Machine, Move, Reduction, cuts_of
from heatsched.methods.sharing import cut
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane

#: Sizes count states, over all layers. They keep a call to seconds, and the same on any computer.
_SIZE_FOR_EXACT_AT_ONCE = 450
_SIZE_FOR_EXACT_AT_LAST = 2100
_FIRST_SIZE = 64
_LAST_SIZE, _LAST_SIZE_WITH_MANY_LETTERS = 1000, 400
_MOST_LETTERS = 400
_FEW_LETTERS = 40
_FEW_SLOTS = 4
_SLOWEST_RATE = 0.02
_MOST_CUTS = 40
_CUTS_WHEN_WIDENED = 6
_MOST_GRIDS = 40
#: Where a grid rounds, refining stops at this gap, unless refining is cheap.
_CLOSE_ENOUGH = 2e-3
_CHEAP_SIZE = 400
_FEW_PIECES = 20_000
_MOST_PIECES_TO_REPACE = 2_000_000


def solve_by_census(race: Race) -> None:
    """Bound the race with all machines pooled; then, if need be, give each its own run."""
    problem = _with_few_windows(race.problem)
    _climb(race, Reduction(problem, race.may_drop, pooled=True, optimistic=True))
    apart = Reduction(problem, race.may_drop, pooled=False, optimistic=True)
    if problem.machines > 1 and not problem.may_migrate and _layers(apart) <= _MOST_CUTS:
        _climb(race, apart)


def is_exact(problem: Problem) -> bool:
    """Whether this is the paper's case, which one solve on a small grid settles."""
    simple = problem.machines == 1 and not problem.has_windows
    return simple and _exact_size(problem) <= _SIZE_FOR_EXACT_AT_ONCE


def _climb(race: Race, reduction: Reduction) -> None:
    """Run the ladders of grids for bounds and for plans, rung by rung."""
    if race.finished:
        return
    problem, layers = reduction.problem, _layers(reduction)
    exact_size = _exact_size(problem) * layers
    if race.levels is None and exact_size <= _SIZE_FOR_EXACT_AT_ONCE:
        _solve_exactly(race, reduction)
        return
    if _is_beyond_grids(race, problem):
        return
    ladders = [_ladder(race, reduction)]
    if _yields_plans(reduction):
        ladders.append(_ladder(race, reduction._replace(optimistic=False)))
    for sizes in zip_longest(*ladders, fillvalue=0):
        if race.finished or (race.gap <= _CLOSE_ENOUGH and max(sizes) > _CHEAP_SIZE):
            break
    if race.levels is None and exact_size <= _SIZE_FOR_EXACT_AT_LAST and not race.finished:
        _solve_exactly(race, reduction)


def _is_beyond_grids(race: Race, problem: Problem) -> bool:
    """Whether many letters would meet a machine that cools by less than a level in a slot."""
    is_slow = problem.thermal.rate < _SLOWEST_RATE and len(problem.present) > _MOST_LETTERS
    return is_slow and race.levels is None


def _solve_exactly(race: Race, reduction: Reduction) -> None:
    problem = reduction.problem
    grid = grids.every_level(problem.thermal)
    machine = reduction.on(grid, max(_MOST_LETTERS, 2 * len(grid)))
    is_whole_story = problem.machines == 1 and not reduction.is_timed
    _solve(race, machine, ilp.Effort(rounds=None if is_whole_story else 3, seeds=machine.seeds()))


def _ladder(race: Race, reduction: Reduction) -> Iterator[int]:
    """Solve on one grid after another, and yield how large each machine was."""
    problem, layers = reduction.problem, _layers(reduction)
    thermal = problem.thermal.relaxed if reduction.optimistic else problem.thermal
    grid: Integers
    if race.levels is None:
        grid = grids.first_levels(problem, thermal, max(8, _FIRST_SIZE // layers))
    else:
        grid = grids.even_levels(thermal, race.levels)
    moves: set[Move] = set()
    for rung in range(_MOST_GRIDS):
        size = len(grid) * layers
        if race.finished or size > 2 * max(_LAST_SIZE, race.levels or 0):
            return
        race.clock.check()
        pinned = race.levels is not None
        machine = reduction.on(grid, 2 * len(grid) if pinned else min(_MOST_LETTERS, size + 64))
        effort = _effort(race, machine, size, pinned)
        flow = _solve(race, machine, replace(effort, seeds=machine.seeds(moves)))
        many = len(machine.alphabet.members) > _FEW_LETTERS
        yield size + many * len(machine.alphabet.members)
        if many and (rung or size > 2 * _FIRST_SIZE) and _is_far_behind(race, machine, flow):
            return
        counts = Counter(flow.relaxed)
        for arcs, repeats in flow.walk or ():
            counts.update(dict.fromkeys(arcs, min(repeats, 2**62)))
        errors, moves = machine.rounding_errors(counts), machine.moves(counts)
        last = _LAST_SIZE_WITH_MANY_LETTERS if many else _LAST_SIZE
        room = min(len(grid), last // layers - len(grid))
        if pinned or not errors or room < len(grid) // 3 + 1:
            return
        grid = grids.refined(grid, errors, room, split=many)


def _is_far_behind(race: Race, machine: Machine, flow: Flow) -> bool:
    """Whether this grid misses the race by so much that finer ones will not catch up."""
    if flow.bound is None or race.best is None:
        return False
    value, open_slots = machine.value_at_least(flow.bound), race.cutoff - race.bound
    if machine.reduction.optimistic:
        return flow.bound == 0 or (value < race.bound and open_slots > _FEW_SLOTS)
    return value > race.cutoff + 2 * open_slots + 2


def _effort(race: Race, machine: Machine, size: int, pinned: bool) -> ilp.Effort:
    """Work for the last slot only where the gap is down to a few; else a rough answer will do."""
    open_slots = race.cutoff - race.bound
    if pinned:
        return ilp.Effort(rounds=3)
    if open_slots <= _FEW_SLOTS or race.best is None:
        return ilp.Effort(rounds=2 if size <= _CHEAP_SIZE else 1)
    if machine.reduction.optimistic:
        return ilp.Effort(rounds=0)
    return ilp.Effort(rounds=1, slack=int(open_slots) // 16)


def _solve(race: Race, machine: Machine, effort: ilp.Effort) -> Flow:
    reduction = machine.reduction
    if reduction.optimistic and race.cutoff != NEVER:
        effort = replace(effort, cutoff=machine.cost_cutoff(int(race.cutoff)))
    flow = cheapest_walk(machine.network, race.clock.share(0.95), race.solver, effort)
    if reduction.optimistic and flow.status == Status.INFEASIBLE:
        race.raise_bound(race.cutoff)
    elif reduction.optimistic and flow.bound is not None:
        race.raise_bound(machine.value_at_least(flow.bound))
    if flow.cost is None or not _yields_plans(reduction):
        return flow
    if machine.value_at_least(flow.cost) < race.cutoff or race.problem.size <= _FEW_PIECES:
        _offer(race, machine.orders(flow))
    return flow


def _offer(race: Race, orders: list[Lane]) -> None:
    """Replay the engine's orders against true temperatures, with and without its idle slots."""
    problem = race.problem
    if len(orders) < problem.machines:
        orders = cut(orders[0], problem.machines)
    # Lazy waiting may take long to fall into a cycle when the machine cools slowly.
    lazy = problem.thermal.decay is None or problem.size <= _MOST_PIECES_TO_REPACE
    choices = [False] * lazy + [True] * (not lazy or not problem.waits_lazily)
    for keep_idles in choices:
        lanes = pace_together(problem, orders, race.clock, keep_idles=keep_idles)
        race.offer(whole_jobs(problem, lanes, race.clock) if race.may_drop else lanes)


def _yields_plans(reduction: Reduction) -> bool:
    problem = reduction.problem
    if problem.machines == 1 or not reduction.pooled:
        return True
    if problem.may_migrate and (reduction.may_drop or not problem.moves_freely):
        return False
    return not any(cut.is_release for cut in cuts_of(problem))


def _layers(reduction: Reduction) -> int:
    return reduction.copies * (len(cuts_of(reduction.problem)) + 1)


def _exact_size(problem: Problem) -> int | float:
    thermal = problem.thermal
    return thermal.limit - thermal.floor + 1 if thermal.decay is None else NEVER


def _with_few_windows(problem: Problem) -> Problem:
    """If windows are many, widen them to a few shared moments. That keeps bounds valid."""
    times = [cut.time for cut in cuts_of(problem)]
    if len(times) <= _MOST_CUTS:
        return problem
    steps = _CUTS_WHEN_WIDENED - 1
    moments = [times[(len(times) - 1) * step // steps] for step in range(steps + 1)]
    kinds = (
        kind._replace(
            release=max((moment for moment in moments if moment <= kind.release), default=0),
            deadline=min((moment for moment in moments if moment >= kind.deadline), default=NEVER),
        )
        for kind in problem.kinds
    )
    return replace(problem, kinds=tuple(kinds))
