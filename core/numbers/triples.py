"""Uses up numbers in triples of one sum: the form that all three matching problems take.

The integer program has a variable for each triple of distinct values with that sum, and a row for
each value: at most k^2 variables for a variety of k, whatever the counts. Two heuristics usually
find a solution first, either from nothing or from the whole part of the program's relaxation: a
random walk where solutions are plentiful, and a search for an exact cover where they are rare.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from core import ilp
from core.clock import Clock
from core.ilp.program import Indices
from core.numbers.cover import cover
from core.numbers.ejection import Triple, complete
from core.result import Status

MOST_TRIPLES = 2_000_000
_PAIRS_AT_ONCE = 2**14
#: In each turn, the work of the cover search in dives, and then the program's rounds of search.
_TURNS = ((4, 0), (16, 3), (100, None))
_SPARSE_TURNS = ((4, 2), *_TURNS[1:])
#: The walk's steps for each item: ahead of the other methods, and where it is the only one.
_WALK, _LONG_WALK = 40, 4000


class Items:
    """One pool of numbers, or three that each give one to a triple. An item is a distinct value.

    Items are numbered pool by pool, in ascending order.
    """

    def __init__(self, pools: Sequence[Mapping[int, int]], target: int) -> None:
        self.names = [(side, value) for side, pool in enumerate(pools) for value in sorted(pool)]
        self.counts = [pools[side][value] for side, value in self.names]
        self._sizes, self._target = [len(pool) for pool in pools], target

    def third(self, first: int, second: int) -> int | None:
        """The item that makes a triple with these two."""
        (side, value), (other_side, other) = self.names[first], self.names[second]
        if len(self._sizes) == 1:
            return self._numbers.get((0, self._target - value - other))
        if side == other_side:
            return None
        return self._numbers.get((3 - side - other_side, self._target - value - other))

    def triples(self, clock: Clock) -> Indices | None:
        """Every triple of items, each in ascending order; ``None`` if there are too many."""
        is_shared, values = len(self._sizes) == 1, [value for _, value in self.names]
        rests = [self._target - value for value in values[: self._sizes[0]]]
        array = ilp.integers([*values, *rests])
        last = 0 if is_shared else len(values) - self._sizes[2]
        thirds, found, size = array[last : len(values)], [], 0
        seconds = np.arange(len(values)) if is_shared else np.arange(len(rests), last)
        stride = max(1, _PAIRS_AT_ONCE // len(seconds))
        for first in range(0, len(rests), stride):
            clock.check()
            i = np.arange(first, min(first + stride, len(rests)))[:, None]
            j = seconds[np.searchsorted(seconds, first) :]
            wanted = array[len(values) + i] - array[j]
            k = last + np.searchsorted(thirds, wanted).clip(max=len(thirds) - 1)
            rows, columns = np.nonzero((array[k] == wanted) & (k >= j) & (j >= i))
            found.append(np.column_stack([first + rows, j[columns], k[rows, columns]]))
            if (size := size + len(found[-1])) > MOST_TRIPLES:
                return None
        return np.concatenate(found)

    @cached_property
    def _numbers(self) -> dict[tuple[int, int], int]:
        return {name: number for number, name in enumerate(self.names)}


def use_up(
    items: Items, triples: Indices | None, solver: str, clock: Clock
) -> tuple[Status, Counter[Triple] | None]:
    """How often to form each triple. Without the list of `triples`, only the walk is tried."""
    counts, size = items.counts, len(items.counts)
    if triples is None:
        found = complete({}, counts, items.third, _LONG_WALK * size, clock)
        return Status.FEASIBLE if found else Status.UNKNOWN, found
    # With few triples for each item the program is strong, and the walk pays only on few items.
    is_sparse = len(triples) <= 4 * size
    steps = 0 if is_sparse and size >= 100 else _WALK * size
    turns = _SPARSE_TURNS if is_sparse else _TURNS
    start: Counter[Triple] = Counter()
    program = None
    for dives, rounds in turns if solver == "auto" else [(0, None)]:
        if dives and (
            found := complete(start, counts, items.third, steps, clock)
            or cover(start, counts, triples, dives, clock)
        ):
            return Status.FEASIBLE, found
        program = program or _program(triples, counts)
        outcome = ilp.solve(program, clock, solver, effort=ilp.Effort(rounds=rounds))
        if outcome.x is not None:
            used = {column: outcome.x[column] for column in np.flatnonzero(outcome.x).tolist()}
            return Status.FEASIBLE, _whole(triples, used)
        if outcome.status is Status.INFEASIBLE:
            return outcome.status, None
        start = _whole(triples, outcome.relaxed)
    return Status.UNKNOWN, None


def _whole(triples: Indices, counts: Mapping[int, float]) -> Counter[Triple]:
    whole = {tuple(triples[column].tolist()): int(count) for column, count in counts.items()}
    return +Counter(whole)


def _program(triples: Indices, counts: list[int]) -> ilp.Program:
    size, supply = len(triples), ilp.integers(counts)
    columns, ones = np.repeat(np.arange(size), 3), np.ones(3 * size, np.int64)
    matrix = ilp.Matrix.from_entries((len(counts), size), triples.ravel(), columns, ones)
    most = np.minimum.reduceat(supply[matrix.rows] // matrix.values, matrix.starts[:-1])
    zeros = np.zeros(size, np.int64)
    return ilp.Program(matrix, supply, supply, zeros, ilp.integers(most), zeros)
