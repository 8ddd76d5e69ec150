"""Removes the edges that no solution can take, judging by single letters and sums of two.

For each such sum, one pass each way finds the least and the most that a path through an edge
writes. An edge goes if the census lies outside. This bites when the census is extreme, as in the
clique reduction, where two letters together must be written as often as they possibly can.
"""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.mealy.given.trellis import CUT, Edge, Step, Trellis

_MOST_CELLS = 40_000_000  # Edges times sums.
_MOST_EDGES = 50_000


def narrow(trellis: Trellis, clock: Clock) -> Trellis | None:
    """A trellis with the same solutions and perhaps fewer edges, or ``None`` if none is left."""
    tally = trellis.tally
    if trellis.size > _MOST_EDGES or trellis.size * tally.fields**2 > _MOST_CELLS:
        return trellis
    one, other = np.array([*combinations_with_replacement(range(tally.fields), 2)]).T

    def sums(lows: NDArray[np.int64], highs: NDArray[np.int64]) -> NDArray[np.int64]:
        """Each sum and its negative, so that one maximum serves for both ends."""
        return np.hstack([lows[..., one] + lows[..., other], -highs[..., one] - highs[..., other]])

    vectors = trellis.vectors()
    counts = tally.unpack(vectors)
    gain = dict(zip(vectors, sums(counts, counts), strict=True))
    needed = sums(*tally.unpack([trellis.low, trellis.high]))

    ahead = [{CUT: 0 * needed}]
    for step in reversed(trellis.steps):
        clock.check()
        best: dict[int, NDArray[np.int64]] = {}
        for edges in step.values():
            for edge in edges:
                _keep_most(best, edge.source, gain[edge.vector] + ahead[-1][edge.target])
        ahead.append(best)

    kept: list[list[Edge]] = []
    behind = {CUT: -needed}
    for step, rest in zip(trellis.steps, reversed(ahead[:-1]), strict=True):
        clock.check()
        kept.append([])
        best = {}
        for source, surplus in behind.items():
            for edge in step[source]:
                total = surplus + gain[edge.vector]
                if (total + rest[edge.target]).min() >= 0:
                    kept[-1].append(edge)
                    _keep_most(best, edge.target, total)
        behind = best
    return _rebuilt(trellis, kept) if behind else None


def _keep_most(best: dict[int, NDArray[np.int64]], state: int, values: NDArray[np.int64]) -> None:
    best[state] = np.maximum(best[state], values) if state in best else values


def _rebuilt(trellis: Trellis, kept: list[list[Edge]]) -> Trellis:
    """The trellis of the `kept` edges that still lead to the end."""
    steps: list[Step] = [{CUT: []}]
    for edges in reversed(kept):
        step: Step = {}
        for edge in edges:
            if edge.target in steps[-1]:
                step.setdefault(edge.source, []).append(edge)
        steps.append(step)
    size = sum(len(edges) for step in steps for edges in step.values())
    return replace(trellis, steps=steps[:0:-1], size=size)
