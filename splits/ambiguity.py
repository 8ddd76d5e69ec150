"""Finds the units of a chain that could be otherwise.

Each move that some solution may take puts a unit somewhere, on one end or the other. Every chain
covers the whole weight, so a unit is in all of them if no other possible unit overlaps it. Mirror
images are one chain: all are turned to agree on the longest stretch that has no alternatives.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, compress, groupby
from typing import Any

from core.clock import Clock
from core.mealy.given.allowance import Allowance
from core.mealy.given.listing import possible_moves
from core.mealy.given.portfolio import Decision
from splits.puzzle import Puzzle

_LEFT, _RIGHT, _EITHER = 1, 2, 3
_OPPOSITE = {_LEFT: _RIGHT, _RIGHT: _LEFT, _EITHER: _EITHER}


def settled_units(
    puzzle: Puzzle, decision: Decision, chain: Sequence[int], clock: Clock
) -> list[bool]:
    """For each unit of `chain`, made by the decision's run, whether all solutions agree on it."""
    run, possible = list(decision.run or ()), possible_moves(decision, clock)
    bonds, marks, total = [0, *accumulate(chain)], [0, *puzzle.splits], puzzle.units.total
    own = dict(zip(bonds, chain, strict=False))
    settled = [len(puzzle.units.labels[weight]) == 1 for weight in chain]
    for position, move, sides in _placements(run, possible):
        ends, weight = move.source, move.writes
        depth = marks[position] + ends.error - (0 if move.target.led else ends.lag)
        for side, start in ((_LEFT, depth), (_RIGHT, total - depth - weight)):
            if sides & side and own.get(start) != weight:
                first, last = bisect_right(bonds, start) - 1, bisect_left(bonds, start + weight)
                settled[first:last] = [False] * (last - first)
    return settled


def aligned(
    search: Iterable[list[int] | None], puzzle: Puzzle, decision: Decision, allowance: Allowance
) -> Iterator[list[int] | None]:
    """The chains of `search`, each turned so that it has the settled units of the first."""
    first: list[int] = []
    settled: set[tuple[int, int]] | None = None
    for chain in search:
        if chain is None or not first:
            first = chain or first
            yield chain
            continue
        if settled is None:
            sure = settled_units(puzzle, decision, first, allowance.clock)
            settled = set(compress(_placed(first), sure))
        yield chain if settled.issubset(_placed(chain)) else chain[::-1]


def _placed(chain: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Where each unit ends, and its weight."""
    return zip(accumulate(chain), chain, strict=True)


def _placements(
    run: Sequence[Any], possible: Sequence[Sequence[Any]]
) -> Iterator[tuple[int, Any, int]]:
    """Each possible move with the ends that it may go to, spreading out from the anchor."""
    anchor, anchored = _anchor(possible), _LEFT
    for move in run[: anchor + 1]:
        anchored = _across(move, anchored) if move.source.lag else _LEFT
    after, before = defaultdict[Any, int](int), defaultdict[Any, int](int)
    for move in possible[anchor]:
        yield anchor, move, anchored
        after[move.target] |= anchored
        before[move.source] |= _across(move, anchored)
    for position in range(anchor + 1, len(possible)):
        known, after = after, defaultdict(int)
        for move in possible[position]:
            sides = _across(move, known[move.source])
            after[move.target] |= sides
            yield position, move, sides
    for position in reversed(range(anchor)):
        known, before = before, defaultdict(int)
        for move in possible[position]:
            before[move.source] |= _across(move, known[move.target])
            yield position, move, known[move.target]


def _across(move: Any, sides: int) -> int:
    """The ends that `move` may use, given those of the move before it. Or the other way round."""
    if not move.source.lag:
        return _EITHER
    return sides if move.target.led else _OPPOSITE[sides]


def _anchor(possible: Sequence[Sequence[Any]]) -> int:
    """A position in the longest stretch that is forced and tells the two ends apart."""

    def is_firm(position: int) -> bool:
        move, *rivals = possible[position]
        return not rivals and move.source.lag not in (0, move.writes * (not move.target.led))

    stretches = [list(group) for firm, group in groupby(range(len(possible)), is_firm) if firm]
    lopsided = (i for i, moves in enumerate(possible) if len(moves) > 1)
    return max(stretches, key=len)[0] if stretches else next(lopsided, 0)
