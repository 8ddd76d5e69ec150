"""From a run to the chains that it stands for.

A run says which end gets each unit, but only as "the leading one" or "the other". Wherever two
splits are equal the ends are level and it does not say at all. So a run is a nest of shells, and
each shell can be turned around on its own. Turning them all gives the mirror image.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from core.mealy.given.allowance import Allowance
from core.mealy.given.listing import search_runs
from core.mealy.given.portfolio import Decision
from core.mealy.run import Run
from splits.puzzle import Puzzle
from splits.units import Label, Units

#: What a stretch of the run adds to the left end and to the right end, each from the outside in.
Shell: TypeAlias = tuple[list[int], list[int]]


def search_chains(
    puzzle: Puzzle, decision: Decision, allowance: Allowance
) -> Iterator[list[int] | None]:
    """Every order of weights once, checked, with ``None`` now and then so that one can stop."""
    for run in search_runs(decision, allowance):
        if run is None:
            yield None
            continue
        for chain in _turnings(shells(run)):
            puzzle.check(chain)
            yield chain


def labelled(
    search: Iterable[list[int] | None], units: Units
) -> Iterator[tuple[Label, ...] | None]:
    """The chains of `search` in the user's terms, once for each way to hand out the names."""
    for chain in search:
        yield from [None] if chain is None else _namings(chain, units)


def shells(run: Run) -> list[Shell]:
    """The shells from the outside in. The last has all its units, as a row, on its left."""
    found: list[Shell] = []
    side = 0
    moves: Iterator[Any] = iter(run)
    for move in moves:
        if not move.source.lag:
            found.append(([], []))
            side = 0
        elif not move.target.led:
            side = 1 - side
        found[-1][side].append(move.writes)
    left, right = found[-1]
    found[-1] = left + right[::-1], []
    return found


def assemble(nest: Sequence[Shell]) -> list[int]:
    left = [unit for shell in nest for unit in shell[0]]
    return left + [unit for shell in nest for unit in shell[1]][::-1]


def _turnings(nest: list[Shell]) -> Iterator[list[int]]:
    """Each chain that a run stands for, mirror images being one."""
    turned = [(right, left) for left, right in nest[:-1]] + [(nest[-1][0][::-1], [])]
    free = [i for i, shell in enumerate(nest) if shell != turned[i]][1:]
    for choice in range(1 << len(free)):
        current = nest.copy()
        for bit in range(choice.bit_length()):
            if choice >> bit & 1:
                current[free[bit]] = turned[free[bit]]
        yield assemble(current)


def _namings(chain: list[int], units: Units) -> Iterator[tuple[Label, ...] | None]:
    """Each way to hand out names that share a weight. ``None`` is a skipped mirror image."""
    labels = list(units.label(chain))
    shared = {weight: list(names) for weight, names in units.labels.items() if len(names) > 1}
    if not shared:
        yield tuple(labels)
        return
    places = {weight: [i for i, unit in enumerate(chain) if unit == weight] for weight in shared}
    orders = {w: [shared[w].index(labels[i]) for i in places[w]] for w in shared}
    is_palindrome = chain == chain[::-1]
    while True:
        for weight, order in orders.items():
            for place, number in zip(places[weight], order, strict=True):
                labels[place] = shared[weight][number]
        ranks = [
            shared[unit].index(label)
            for unit, label in zip(chain, labels, strict=True)
            if unit in shared
        ]
        yield None if is_palindrome and ranks[::-1] < ranks else tuple(labels)
        if not any(map(_next_permutation, orders.values())):
            return


def _next_permutation(order: list[int]) -> bool:
    """Step to the next distinct order in place, or wrap around to the first and say so."""
    pivot = next((i for i in reversed(range(len(order) - 1)) if order[i] < order[i + 1]), -1)
    order[pivot + 1 :] = order[pivot + 1 :][::-1]
    if pivot >= 0:
        larger = next(i for i in range(pivot + 1, len(order)) if order[i] > order[pivot])
        order[pivot], order[larger] = order[larger], order[pivot]
    return pivot >= 0
