"""Hands the problem to the exists-word engine: chooses the reduction and the kind of grid."""

from dataclasses import replace

from core import ilp
from heatsched.model.problem import NEVER, Problem
from heatsched.solve.census import grid as grids
from heatsched.solve.census.attempt import attempt
from heatsched.solve.census.layout import build_automaton
from heatsched.solve.census.reduction import Reduction, cuts_of
from heatsched.solve.census.refinement import MOST_LETTERS, refine_backwards, refine_evenly
from heatsched.solve.incumbent import Incumbent

#: Up to so many states the grid that rounds nothing is used at once, or after coarser ones.
_SIZE_FOR_EXACT_AT_ONCE, _SIZE_FOR_EXACT_AT_LAST = 450, 2100
_MOST_TABLE_CELLS = 250_000
_FEW_SORTS = 40
_SLOWEST_RATE = 0.02  # Slower than this, one slot cools by less than a level.
_MOST_CUTS, _CUTS_WHEN_WIDENED = 40, 6
_CLOSE_ENOUGH_WHEN_WIDENED = 0.02


def solve_by_census(incumbent: Incumbent) -> None:
    """Solve with all machines pooled; then, if need be, give each its own run."""
    problem = _with_few_windows(incumbent.problem)
    if problem is not incumbent.problem and incumbent.gap <= _CLOSE_ENOUGH_WHEN_WIDENED:
        return
    _solve_on_grids(incumbent, Reduction(problem, incumbent.may_drop, pooled=True, optimistic=True))
    apart = Reduction(problem, incumbent.may_drop, pooled=False, optimistic=True)
    is_small = apart.layers <= _MOST_CUTS and len(problem.present) <= _FEW_SORTS
    if problem.machines > 1 and not problem.may_migrate and is_small:
        _solve_on_grids(incumbent, apart)


def is_exact(problem: Problem) -> bool:
    """Whether this is the paper's case, which one solve on a small grid settles."""
    simple = problem.machines == 1 and not problem.has_windows
    return simple and _exact_size(problem) <= _SIZE_FOR_EXACT_AT_ONCE


def _solve_on_grids(incumbent: Incumbent, reduction: Reduction) -> None:
    """Choose the grids: the user's, the one that rounds nothing, or a sequence of finer ones."""
    if incumbent.finished:
        return
    problem = reduction.problem
    exact_size = _exact_size(problem) * reduction.layers
    sorts = {(problem.kinds[k].heat, problem.piece_slots[k]) for k in problem.present}
    longest = max(slots for _, slots in sorts)
    if incumbent.levels is not None:
        _solve_on_given_grid(incumbent, reduction, incumbent.levels)
        return
    if exact_size > _SIZE_FOR_EXACT_AT_ONCE:
        if len(sorts) <= _FEW_SORTS and problem.thermal.rate * longest >= _SLOWEST_RATE:
            refine_backwards(incumbent, reduction)
        elif problem.thermal.rate >= _SLOWEST_RATE:
            refine_evenly(incumbent, reduction)
    is_within_reach = (
        exact_size <= _SIZE_FOR_EXACT_AT_LAST and exact_size * len(sorts) <= _MOST_TABLE_CELLS
    )
    if (exact_size <= _SIZE_FOR_EXACT_AT_ONCE or is_within_reach) and not incumbent.finished:
        _solve_exactly(incumbent, reduction)


def _solve_on_given_grid(incumbent: Incumbent, reduction: Reduction, levels: int) -> None:
    grid = grids.even_levels(reduction.problem.thermal, levels)
    for side in reversed(reduction.sides):
        if not incumbent.finished:
            incumbent.clock.check()
            automaton = build_automaton(side, grid, _most_letters(len(grid)))
            attempt(incumbent, automaton, ilp.Effort(rounds=3, seeds=automaton.seeds()))


def _solve_exactly(incumbent: Incumbent, reduction: Reduction) -> None:
    incumbent.clock.check()
    problem = reduction.problem
    grid = grids.every_level(problem.thermal)
    automaton = build_automaton(reduction, grid, _most_letters(len(grid)))
    is_conclusive = problem.machines == 1 and not reduction.is_timed
    if is_conclusive and not problem.choices:  # It ends in a proof, with no gain on the way.
        incumbent.clock = replace(incumbent.clock, patience=None)
    attempt(
        incumbent,
        automaton,
        ilp.Effort(rounds=None if is_conclusive else 3, seeds=automaton.seeds()),
    )


def _most_letters(levels: int) -> int:
    """All that so many levels can tell apart, unless building the automaton would take seconds."""
    return min(MOST_LETTERS + 2 * levels, _MOST_TABLE_CELLS // levels)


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
