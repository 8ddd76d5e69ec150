"""Solves on finer and finer grids, until plan and bound meet or the grids grow too large."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from core import ilp
from core.mealy.flow import Flow
from heatsched.methods import grid as grids
from heatsched.methods.attempt import attempt
from heatsched.methods.layout import build_machine
from heatsched.methods.machine import Machine, Move
from heatsched.methods.race import Race
from heatsched.methods.reduction import Reduction

#: Sizes count states, over all layers. They keep a call to seconds, and the same on any computer.
_FIRST_SIZE, _CHEAP_SIZE = 64, 400
_LAST_SIZE, _LAST_EVEN_SIZE = 700, 400
_MOST_SIZE_IN_ALL = 8000
MOST_LETTERS = 400
_FEW_SLOTS = 4
_SPLITS_IN_A_ROW = 3
#: Even refinement stops at this gap, once it is no longer cheap.
_CLOSE_ENOUGH = 2e-3


def refine_backwards(race: Race, reduction: Reduction) -> None:
    """For few heats: split the levels that the optimistic flow leans on, until it leans on none."""
    layers = reduction.layers
    boundaries = grids.Boundaries(reduction.problem, max(8, _FIRST_SIZE // 2 // layers))
    moves: set[Move] = set()
    spent = planned_at = 0
    while not race.finished and spent <= _MOST_SIZE_IN_ALL:
        race.clock.check()
        grid = boundaries.grid(optimistic=True)
        size, machine = len(grid) * layers, build_machine(reduction, grid, MOST_LETTERS)
        flow = attempt(race, machine, _effort(race, machine, size, moves))
        counts = _counts(flow)
        is_rounded = _split(boundaries, machine, counts)
        if not is_rounded and flow.walk is None and not race.finished:
            counts = _counts(
                attempt(race, machine, ilp.Effort(rounds=3, seeds=machine.seeds(moves)))
            )
            is_rounded = _split(boundaries, machine, counts)
        moves, spent = machine.moves(counts), spent + size
        is_last = not is_rounded or size > _LAST_SIZE or spent > _MOST_SIZE_IN_ALL
        if reduction.yields_plans and not race.finished and (is_last or size > 1.4 * planned_at):
            grid, planned_at = boundaries.grid(optimistic=False), size
            safe = build_machine(reduction._replace(optimistic=False), grid, MOST_LETTERS)
            attempt(race, safe, _effort(race, safe, size, moves))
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


def refine_evenly(race: Race, reduction: Reduction) -> None:
    """For many heats: add levels where the flow is, for bounds and for plans in turn."""
    sides = reduction.sides
    if reduction.problem.thermal.decay is not None and not reduction.is_timed:
        sides = sides[1:]  # No grid of this size beats the bound from a potential.
    for sizes in zip_longest(*(_ladder(race, side) for side in sides), fillvalue=0):
        if race.gap <= _CLOSE_ENOUGH and max(sizes) > _CHEAP_SIZE:
            return


def _ladder(race: Race, reduction: Reduction) -> Iterator[int]:
    """Solve on one grid after another, and yield how large each machine was."""
    problem, layers = reduction.problem, reduction.layers
    thermal = problem.thermal.relaxed if reduction.optimistic else problem.thermal
    grid = grids.first_levels(problem, thermal, max(8, _FIRST_SIZE // layers))
    moves: set[Move] = set()
    while not race.finished and (size := len(grid) * layers) <= _LAST_SIZE:
        race.clock.check()
        machine = build_machine(reduction, grid, min(MOST_LETTERS, size + 64))
        flow = attempt(race, machine, _effort(race, machine, size, moves))
        yield size + len(machine.alphabet.members)
        errors = machine.rounding_errors(_counts(flow))
        room = min(len(grid) * 5 // 4, _LAST_EVEN_SIZE // layers - len(grid))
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
