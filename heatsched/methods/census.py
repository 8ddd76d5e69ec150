"""Hands the problem to the exists-word engine, on finer grids until plan and bound meet."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import zip_longest

from core import ilp
from core.mealy.flow import Flow, cheapest_walk
from core.result import Status
from heatsched.methods import grid as grids
from heatsched.methods.pace import pace_together, whole_jobs
from heatsched.methods.race import Race
from heatsched.methods.reduction import Machine, Move, Reduction, cuts_of
from heatsched.methods.sharing import cut, level
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane

#: Sizes count states, over all layers. They keep a call to seconds, and the same on any computer.
_SIZE_FOR_EXACT_AT_ONCE = 450
_SIZE_FOR_EXACT_AT_LAST = 2100
_FIRST_SIZE = 64
_LAST_SIZE, _LAST_EVEN_SIZE = 700, 400
_MOST_SIZE_IN_ALL = 8000
_MOST_LETTERS = 400
_FEW_SORTS = 40
_FEW_SLOTS = 4
_SLOWEST_RATE = 0.02  # Slower than this, one slot cools by less than a level.
_MOST_CUTS = 40
_CUTS_WHEN_WIDENED = 6
_SPLITS_IN_A_ROW = 3
#: Where a grid rounds, refining stops at this gap, unless refining is cheap.
_CLOSE_ENOUGH = 2e-3
_CLOSE_ENOUGH_WHEN_WIDENED = 0.02
_CHEAP_SIZE = 400
_FEW_PIECES = 20_000
_MOST_PIECES_TO_REPACE = 2_000_000


def solve_by_census(race: Race) -> None:
    """Bound the race with all machines pooled; then, if need be, give each its own run."""
    problem = _with_few_windows(race.problem)
    if problem is not race.problem and race.gap <= _CLOSE_ENOUGH_WHEN_WIDENED:
        return
    _climb(race, Reduction(problem, race.may_drop, pooled=True, optimistic=True))
    apart = Reduction(problem, race.may_drop, pooled=False, optimistic=True)
    is_small = _layers(apart) <= _MOST_CUTS and len(problem.present) <= _FEW_SORTS
    if problem.machines > 1 and not problem.may_migrate and is_small:
        _climb(race, apart)


def is_exact(problem: Problem) -> bool:
    """Whether this is the paper's case, which one solve on a small grid settles."""
    simple = problem.machines == 1 and not problem.has_windows
    return simple and _exact_size(problem) <= _SIZE_FOR_EXACT_AT_ONCE


def _climb(race: Race, reduction: Reduction) -> None:
    """Choose the grids: the user's, the one that rounds nothing, or a sequence of finer ones."""
    if race.finished:
        return
    problem = reduction.problem
    exact_size = _exact_size(problem) * _layers(reduction)
    sorts = {(problem.kinds[k].heat, problem.piece_slots[k]) for k in problem.present}
    if race.levels is not None:
        _solve_on_given_grid(race, reduction, race.levels)
        return
    if exact_size > _SIZE_FOR_EXACT_AT_ONCE:
        if len(sorts) <= _FEW_SORTS:
            _refine_backwards(race, reduction)
        elif problem.thermal.rate >= _SLOWEST_RATE:
            _refine_evenly(race, reduction)
    if exact_size <= _SIZE_FOR_EXACT_AT_LAST and not race.finished:
        _solve_exactly(race, reduction)


def _sides(reduction: Reduction) -> list[Reduction]:
    """The reduction for bounds and, if its flows can be turned into plans, the one for plans."""
    return [reduction, *[reduction._replace(optimistic=False)] * _yields_plans(reduction)]


def _solve_on_given_grid(race: Race, reduction: Reduction, levels: int) -> None:
    grid = grids.even_levels(reduction.problem.thermal, levels)
    for side in reversed(_sides(reduction)):
        if not race.finished:
            machine = side.on(grid, max(_MOST_LETTERS, 2 * len(grid)))
            _solve(race, machine, ilp.Effort(rounds=3, seeds=machine.seeds()))


def _solve_exactly(race: Race, reduction: Reduction) -> None:
    problem = reduction.problem
    grid = grids.every_level(problem.thermal)
    machine = reduction.on(grid, max(_MOST_LETTERS, 2 * len(grid)))
    is_whole_story = problem.machines == 1 and not reduction.is_timed
    _solve(race, machine, ilp.Effort(rounds=None if is_whole_story else 3, seeds=machine.seeds()))


def _refine_backwards(race: Race, reduction: Reduction) -> None:
    """For few heats: split the levels that the optimistic flow leans on, until it leans on none."""
    layers = _layers(reduction)
    boundaries = grids.Boundaries(reduction.problem, max(8, _FIRST_SIZE // 2 // layers))
    moves: set[Move] = set()
    spent = planned_at = 0
    while not race.finished and spent <= _MOST_SIZE_IN_ALL:
        race.clock.check()
        grid = boundaries.grid(optimistic=True)
        size, machine = len(grid) * layers, reduction.on(grid, _MOST_LETTERS)
        flow = _solve(race, machine, _effort(race, machine, size, moves))
        counts = _counts(flow)
        is_rounded = _split(boundaries, machine, counts)
        if not is_rounded and flow.walk is None and not race.finished:
            counts = _counts(
                _solve(race, machine, ilp.Effort(rounds=3, seeds=machine.seeds(moves)))
            )
            is_rounded = _split(boundaries, machine, counts)
        moves, spent = machine.moves(counts), spent + size
        is_last = not is_rounded or size > _LAST_SIZE or spent > _MOST_SIZE_IN_ALL
        if _yields_plans(reduction) and not race.finished and (is_last or size > 1.4 * planned_at):
            grid, planned_at = boundaries.grid(optimistic=False), size
            safe = reduction._replace(optimistic=False).on(grid, _MOST_LETTERS)
            _solve(race, safe, _effort(race, safe, size, moves))
        if is_last:
            return


def _split(boundaries: grids.Boundaries, machine: Machine, arcs: Iterable[int]) -> bool:
    """Split for each arc, and again for the arcs that land in a gap just split."""
    levels = [*machine.alphabet.grid.tolist(), machine.reduction.problem.thermal.limit + 1]
    pieces_into: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for target, heat, slots in sorted(machine.landings(arcs)):
        pieces_into[target].append((heat, slots))
    wave = [(target, levels[target + 1]) for target in pieces_into]
    for depth in range(_SPLITS_IN_A_ROW):
        split = (boundaries.split(top, *piece) for gap, top in wave for piece in pieces_into[gap])
        wave = [(bisect_right(levels, new) - 1, new) for new in split if new is not None]
        if not wave:
            return depth > 0
    return True


def _refine_evenly(race: Race, reduction: Reduction) -> None:
    """For many heats: double the levels where the flow is, for bounds and for plans in turn."""
    for sizes in zip_longest(*(_ladder(race, side) for side in _sides(reduction)), fillvalue=0):
        if race.gap <= _CLOSE_ENOUGH and max(sizes) > _CHEAP_SIZE:
            return


def _ladder(race: Race, reduction: Reduction) -> Iterator[int]:
    """Solve on one grid after another, and yield how large each machine was."""
    problem, layers = reduction.problem, _layers(reduction)
    thermal = problem.thermal.relaxed if reduction.optimistic else problem.thermal
    grid = grids.first_levels(problem, thermal, max(8, _FIRST_SIZE // layers))
    moves: set[Move] = set()
    while not race.finished and (size := len(grid) * layers) <= _LAST_SIZE:
        race.clock.check()
        machine = reduction.on(grid, min(_MOST_LETTERS, size + 64))
        flow = _solve(race, machine, _effort(race, machine, size, moves))
        yield size + len(machine.alphabet.members)
        errors = machine.rounding_errors(_counts(flow))
        room = min(len(grid), _LAST_EVEN_SIZE // layers - len(grid))
        is_hopeless = bool(moves) and _is_far_behind(race, machine, flow)
        if not errors or room <= len(grid) // 3 or is_hopeless:
            return
        finer, moves = grids.refined(grid, errors, room), machine.moves(_counts(flow))
        if len(finer) == len(grid):
            return
        grid = finer


def _counts(flow: Flow) -> Counter[int]:
    """Roughly how often each arc is taken, by the relaxation or the walk."""
    counts = Counter({arc: math.ceil(count) for arc, count in flow.relaxed.items()})
    for arcs, repeats in flow.walk or ():
        counts.update(dict.fromkeys(arcs, repeats))
    return counts


def _is_far_behind(race: Race, machine: Machine, flow: Flow) -> bool:
    """Whether this grid misses the race by so much that finer ones will not catch up."""
    if flow.bound is None or race.best is None:
        return False
    value, open_slots = machine.value_at_least(flow.bound), race.cutoff - race.bound
    if machine.reduction.optimistic:
        return flow.bound == 0 or (value < race.bound and open_slots > _FEW_SLOTS)
    return value > race.cutoff + 2 * open_slots + 2


def _effort(race: Race, machine: Machine, size: int, moves: set[Move]) -> ilp.Effort:
    """Work for the last slot only where the gap is down to a few; else a rough answer will do."""
    open_slots, seeds = race.cutoff - race.bound, machine.seeds(moves)
    if open_slots <= _FEW_SLOTS or race.best is None:
        return ilp.Effort(rounds=2 if size <= _CHEAP_SIZE else 1, seeds=seeds)
    if machine.reduction.optimistic:
        return ilp.Effort(rounds=0, seeds=seeds)
    return ilp.Effort(rounds=1, slack=int(open_slots) // 16, seeds=seeds)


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
        _offer(race, _balanced(reduction, machine.orders(flow)))
    return flow


def _balanced(reduction: Reduction, orders: list[Lane]) -> list[Lane]:
    """Pooled runs may have any lengths. Where jobs can be paused, few should end up divided."""
    if not reduction.pooled or len(orders) == 1:
        return orders
    if reduction.problem.may_migrate:
        return cut([block for order in orders for block in order], len(orders))
    return level(orders)


def _offer(race: Race, orders: list[Lane]) -> None:
    """Replay the engine's orders against true temperatures, with and without its idle slots."""
    problem = race.problem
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
