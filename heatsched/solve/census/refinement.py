"""Solves on finer and finer grids, until plan and bound meet or the grids grow too large."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from core import ilp
from core.mealy.exists.flow import Flow
from heatsched.solve.census import grid as grids
from heatsched.solve.census.attempt import attempt
from heatsched.solve.census.automaton import Automaton, Move
from heatsched.solve.census.layout import build_automaton
from heatsched.solve.census.reduction import Reduction
from heatsched.solve.incumbent import Incumbent

#: Sizes count states, over all layers. They keep a call to seconds, and the same on any computer.
_FIRST_SIZE, _CHEAP_SIZE = 64, 400
_LAST_SIZE, _LAST_EVEN_SIZE = 700, 400
_MOST_SIZE_IN_ALL = 8000
MOST_LETTERS = 400
_FEW_SLOTS = 4
_SPLITS_IN_A_ROW = 3
#: Where so many slots are at stake and the grids are catching up fast, the next gets more work.
_MANY_SLOTS, _WORK_TO_OVERTAKE = 100, 6_000_000
#: Even refinement stops at this gap, once it is no longer cheap.
_CLOSE_ENOUGH = 2e-3
#: A machine that cools this fast visits every level, so no part of a grid needs to be finer.
_FAST_RATE = 0.3
_EVEN_LEVELS = 120


def refine_backwards(incumbent: Incumbent, reduction: Reduction) -> None:
    """For few heats: split each level at which the bound's flow is rounded, until none is left."""
    layers, effort = reduction.layers, incumbent.effort
    boundaries = grids.Boundaries(reduction.problem, max(8, _FIRST_SIZE // 2 // layers))
    moves: set[Move] = set()
    spent = planned_at = 0
    while not incumbent.finished and spent <= _MOST_SIZE_IN_ALL * effort:
        incumbent.clock.check()
        grid = boundaries.grid(optimistic=True)
        size, automaton = len(grid) * layers, build_automaton(reduction, grid, MOST_LETTERS)
        flow = attempt(incumbent, automaton, _effort(incumbent, automaton, size, moves))
        counts = _counts(flow)
        is_rounded = _split(boundaries, automaton, counts)
        if not is_rounded and flow.walk is None and not incumbent.finished:
            counts = _counts(
                attempt(incumbent, automaton, ilp.Effort(rounds=3, seeds=automaton.seeds(moves)))
            )
            is_rounded = _split(boundaries, automaton, counts)
        moves, spent = automaton.moves(counts), spent + size
        is_last = not is_rounded or size > _LAST_SIZE * effort or spent > _MOST_SIZE_IN_ALL * effort
        if (
            reduction.yields_plans
            and not incumbent.finished
            and (is_last or size > 1.4 * planned_at)
        ):
            grid, planned_at = boundaries.grid(optimistic=False), size
            safe = build_automaton(reduction._replace(optimistic=False), grid, MOST_LETTERS)
            attempt(incumbent, safe, _effort(incumbent, safe, size, moves))
        if is_last:
            return


def _split(boundaries: grids.Boundaries, automaton: Automaton, arcs: Iterable[int]) -> bool:
    """Split for each arc, and again for the arcs that land in a gap just split."""
    levels = [*automaton.alphabet.grid.tolist(), automaton.reduction.problem.thermal.limit + 1]
    pieces_into: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for target, heat, slots in sorted(automaton.landings(arcs)):
        pieces_into[target].append((heat, slots))
    wave = [(target, levels[target + 1]) for target in pieces_into]
    for depth in range(_SPLITS_IN_A_ROW):
        split = (boundaries.split(top, *piece) for gap, top in wave for piece in pieces_into[gap])
        wave = [(bisect_right(levels, new) - 1, new) for new in split if new is not None]
        if not wave:
            return depth > 0
    return True


def refine_evenly(incumbent: Incumbent, reduction: Reduction) -> None:
    """For many heats: add levels where the flow is, for bounds and for plans in turn."""
    sides = reduction.sides
    if reduction.problem.thermal.decay is not None and not reduction.is_timed:
        sides = sides[1:]  # No grid of this size beats the bound from a potential.
    if _spans_all_levels(reduction):
        _plan_on_even_grids(incumbent, sides[-1])
        sides = sides[:-1]
    for sizes in zip_longest(*(_finer_grids(incumbent, side) for side in sides), fillvalue=0):
        if incumbent.gap <= _CLOSE_ENOUGH / incumbent.effort**2 and max(sizes) > _CHEAP_SIZE:
            return


def _spans_all_levels(reduction: Reduction) -> bool:
    problem = reduction.problem
    is_plain = reduction.yields_plans and not reduction.is_timed and problem.thermal.floor == 0
    return is_plain and problem.thermal.rate >= _FAST_RATE and len(problem.present) > _EVEN_LEVELS


def _plan_on_even_grids(incumbent: Incumbent, reduction: Reduction) -> None:
    """Steps and letters of one width line up, which loses a third as much as an uneven grid."""
    levels, moves = _EVEN_LEVELS, set[Move]()
    while not incumbent.finished and levels <= 2 * _EVEN_LEVELS * incumbent.effort:
        incumbent.clock.check()
        grid = grids.even_and_cold_levels(reduction.problem, levels)
        automaton = build_automaton(reduction, grid, 2 * levels + 64)
        flow = attempt(incumbent, automaton, _effort(incumbent, automaton, len(grid), moves))
        if incumbent.effort == 1 and _is_far_behind(incumbent, automaton, flow):
            return
        levels, moves = 2 * levels, automaton.moves(_counts(flow))


def _finer_grids(incumbent: Incumbent, reduction: Reduction) -> Iterator[int]:
    """Solve on one grid after another, and yield how large each automaton was."""
    problem, layers = reduction.problem, reduction.layers
    thermal = problem.thermal.relaxed if reduction.optimistic else problem.thermal
    grid = grids.first_levels(problem, thermal, max(8, _FIRST_SIZE // layers))
    moves: set[Move] = set()
    behind = 0.0
    while not incumbent.finished and (size := len(grid) * layers) <= _LAST_SIZE * incumbent.effort:
        incumbent.clock.check()
        automaton = build_automaton(
            reduction, grid, min(MOST_LETTERS * incumbent.effort, size + 64)
        )
        flow = attempt(incumbent, automaton, _effort(incumbent, automaton, size, moves))
        yield size + len(automaton.alphabet.members)
        if flow.cost is not None and not reduction.optimistic:
            was_behind, behind = behind, automaton.value_at_least(flow.cost) - incumbent.cutoff
            if 0 < 4 * behind < was_behind and incumbent.cutoff - incumbent.bound > _MANY_SLOTS:
                incumbent.clock.spend(-_WORK_TO_OVERTAKE)
        errors = automaton.rounding_errors(_counts(flow))
        room = min(len(grid) * 5 // 4, _LAST_EVEN_SIZE * incumbent.effort // layers - len(grid))
        is_hopeless = (
            bool(moves) and incumbent.effort == 1 and _is_far_behind(incumbent, automaton, flow)
        )
        if not errors or room <= len(grid) // 3 or is_hopeless:
            return
        finer, moves = grids.refined(grid, errors, room), automaton.moves(_counts(flow))
        if len(finer) == len(grid):
            return
        grid = finer


def _counts(flow: Flow) -> Counter[int]:
    """Roughly how often each arc is taken, by the relaxation or the walk."""
    counts = Counter({arc: math.ceil(count) for arc, count in flow.relaxed.items()})
    for arcs, repeats in flow.walk or ():
        counts.update(dict.fromkeys(arcs, repeats))
    return counts


def _is_far_behind(incumbent: Incumbent, automaton: Automaton, flow: Flow) -> bool:
    """Whether this grid is so far behind the incumbent that finer ones will not catch up."""
    if flow.bound is None or incumbent.best is None:
        return False
    value, open_slots = automaton.value_at_least(flow.bound), incumbent.cutoff - incumbent.bound
    if automaton.reduction.optimistic:
        return flow.bound == 0 or (value < incumbent.bound and open_slots > _FEW_SLOTS)
    return value > incumbent.cutoff + 2 * open_slots + 2


def _effort(incumbent: Incumbent, automaton: Automaton, size: int, moves: set[Move]) -> ilp.Effort:
    """Search hard only when the gap is down to a few slots. Until then a rough answer will do."""
    open_slots, seeds = incumbent.cutoff - incumbent.bound, automaton.seeds(moves)
    if open_slots <= _FEW_SLOTS or incumbent.best is None:
        return ilp.Effort(rounds=2 if size <= _CHEAP_SIZE else 1, seeds=seeds)
    if automaton.reduction.optimistic:
        return ilp.Effort(rounds=0, seeds=seeds)
    return ilp.Effort(rounds=1, slack=int(open_slots) // 16, seeds=seeds)
