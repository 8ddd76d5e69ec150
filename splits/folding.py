"""Searches for the chains that explain the most measured splits.

A chain is built from both ends, always at the lighter one, so its splits come in rising order and
pairing each with the least measured split in reach is a largest matching. Partial chains with the
same units, lighter end and measured splits to come have the same futures, and merge. That is the
game's machine with its census in the state. Its states are too many to list, so a beam follows the
most promising, in O(units x width x distinct weights). If none that it dropped could explain more
than the best chain found, that chain is proven best; otherwise the beam widens.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock, OutOfTimeError
from splits.puzzle import Puzzle

# Effort is capped by counts, not by seconds, so that answers do not depend on the machine.
WIDTHS = (64, 1024, 16_384)
MOST_STEPS = 40_000_000  # units x width x distinct weights, for any beam but the first
_LOOKED_AT = 4  # steps for each place in the beam, since many of them merge


class Step(NamedTuple):
    """A unit added to the lighter end, which weighed `depth` and was `lag` behind the other.

    `source` and `target` number the partial chains before and after it.
    """

    source: int
    target: int
    weight: int
    depth: int
    lag: int

    @property
    def overtakes(self) -> bool:
        return self.weight > self.lag


@dataclass(frozen=True, eq=False)
class BestChains:
    """The best chains found: each path through `layers` is one, and explains `explained` splits.

    No chain explains more than `bound`. If `complete`, every chain as good is among them.
    """

    layers: list[list[Step]]
    explained: int
    bound: int
    complete: bool

    def paths(self) -> Iterator[list[Step]]:
        path: list[Step] = []
        untried = [list(self.layers[0])]
        while untried:
            if not untried[-1]:
                untried.pop()
                del path[-1:]
            elif len(untried) == len(self.layers):
                yield [*path, untried[-1].pop()]
            else:
                path.append(last := untried[-1].pop())
                untried.append([s for s in self.layers[len(path)] if s.source == last.target])


def best_chains(puzzle: Puzzle, clock: Clock) -> BestChains | None:
    """The outcome of the widest beam that was needed, or ``None`` if there was no time for one."""
    best: BestChains | None = None
    with suppress(OutOfTimeError):
        for width in WIDTHS:
            if best and width * puzzle.units.size * len(puzzle.units.labels) > MOST_STEPS:
                break
            best = _sweep(puzzle, width, best.explained if best else 0, clock) or best
            if best and best.complete:
                break
    return best


def _sweep(puzzle: Puzzle, width: int, floor: int, clock: Clock) -> BestChains | None:
    units, slack, size = puzzle.units, puzzle.tolerance, puzzle.units.size
    number = np.int64 if units.total + slack < 2**60 else object
    weights, wanted = np.array(list(units.counts), number), np.array(list(units.counts.values()))
    possible = [split for split in puzzle.splits if 2 * (split - slack) <= units.total]
    measured = np.array([*possible, 2 * (units.total + slack)], number)  # The last is never met.

    def match(split: NDArray[Any], first: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Whether a measured split from index `first` on is in reach, and the next one left."""
        first = np.maximum(first, np.searchsorted(measured, split - slack))
        met = measured[first] <= split + slack
        return met, first + met

    light, heavy = np.zeros((2, 1), number)
    score, following = np.zeros((2, 1), np.int64)
    left = wanted[None, :].astype(np.int32)
    layers, dropped = [], -1
    for placed in range(1, size + 1):
        clock.check()
        source, kind = np.nonzero(left)
        grown, other = light[source] + weights[kind], heavy[source]
        lighter, heavier = np.minimum(grown, other), np.maximum(grown, other)
        met, after = match(lighter, following[source]) if placed > 1 else (0, following[source])
        points = score[source] + met
        bound = points + np.minimum(size - placed, len(possible) - after)
        # Look ahead to the heavier end's bond, count skipped splits against a chain, and among
        # equals prefer the one that uses each weight up at an even pace.
        promise = points + match(np.minimum(heavier, units.total - heavier), after)[0]
        pace = left - wanted * (1 - placed / size)
        uneven = (pace**2 / wanted).sum(axis=1)[source] + (1 - 2 * pace[source, kind]) / wanted[
            kind
        ]
        ranked = np.argsort((after - points) / 2 - promise + uneven / 50, kind="stable")
        ranked = ranked[bound[ranked] >= floor]
        seen, unseen = ranked[: _LOOKED_AT * width], ranked[_LOOKED_AT * width :]
        if not len(seen):
            return None

        rest = left[source[seen]]
        rest[np.arange(len(seen)), kind[seen]] -= 1
        depth = np.unique(lighter[seen], return_inverse=True)[1]
        target, leaders = _groups(np.column_stack([rest, depth, after[seen]]))
        best = np.zeros(len(leaders), np.int64)
        np.maximum.at(best, target, points[seen])
        dropped = int(bound[np.append(unseen, seen[target >= width])].max(initial=dropped))
        good = (target < width) & (points[seen] == best[target])
        origin = source[seen[good]]
        lag = heavy[origin] - light[origin]
        layers.append((origin, target[good], weights[kind[seen[good]]], light[origin], lag))
        kept = seen[leaders[:width]]
        light, heavy, following = lighter[kept], heavier[kept], after[kept]
        left, score = rest[leaders[:width]], best[:width]

    most = int(score.max())
    steps, alive = [], np.flatnonzero(score == most)
    for layer in reversed(layers):
        used = np.isin(layer[1], alive)
        steps.append(list(map(Step, *(column[used].tolist() for column in layer))))
        alive = layer[0][used]
    return BestChains(steps[::-1], most, max(most, dropped), dropped < most)


def _groups(rows: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Number equal rows alike, in order of appearance. Also gives the first row of each group."""
    rows = np.ascontiguousarray(rows, np.int32)
    packed = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, first, group = np.unique(packed, return_index=True, return_inverse=True)
    leaders = np.sort(first)
    return np.searchsorted(leaders, first[group]), leaders
