"""Prices whole paths against the census: the linear relaxation, by column generation.

The census is projected onto the hull of the paths found so far, and the direction in which it lies
outside gives each letter a price. One pass over the trellis finds the dearest path. If even that is
worth less than the census, in integers, no run meets it. Otherwise the path joins the hull. Once
the census is inside, a blend of the paths comes close to it and is a good start for `repair`.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from core.clock import Clock
from core.mealy.words.trellis import CUT, Edge, Path, Trellis

#: For each step, the edge to take from each state.
_Policy: TypeAlias = list[dict[int, Edge]]

_RESOLUTION = 2**30
_INSIDE = 1e-9


def price(trellis: Trellis, clock: Clock) -> Iterator[int | Path | None]:
    """Yields the work of each pass, then a path near the census, or ``None`` if none meets it."""
    tally = trellis.tally
    low, high = tally.unpack([trellis.low, trellis.high])
    vectors = list({e.vector for step in _kinds(trellis) for es in step.values() for e in es})
    letters = tally.unpack(vectors)

    def dearest(prices: NDArray[np.int64]) -> _Policy:
        return _dearest(
            trellis, dict(zip(vectors, (letters @ prices).tolist(), strict=True)), clock
        )

    tried = [np.zeros(tally.fields, np.int64)]
    columns: list[NDArray[np.int64]] = []
    while True:
        counts = tally.unpack([sum([edge.vector for edge in _follow([dearest(tried[-1])], [0])])])[
            0
        ]
        shortfall = np.where(tried[-1] > 0, low, high) - counts
        if tried[-1].astype(object) @ shortfall.astype(object) > 0:
            yield None
            return
        column = np.concatenate(
            [low - counts, np.maximum(counts - high, -(counts + len(trellis.steps)))]
        )
        is_new = not any(np.array_equal(column, known) for known in columns)
        columns.append(column)
        shares, outside = _project(np.array(columns).T / np.sqrt(len(trellis.steps)))
        prices = outside[: tally.fields] - outside[tally.fields :]
        if not is_new or np.abs(prices).max() < _INSIDE:
            break
        tried.append(np.rint(prices / np.abs(prices).max() * _RESOLUTION).astype(np.int64))
        yield trellis.size

    # Many short turns, so that each path's share is drawn from all along the word.
    used = np.flatnonzero(shares)
    turns = np.arange(int(np.sqrt(len(trellis.steps))) + 1) * (np.sqrt(5) - 1) / 2 % 1
    order = np.searchsorted(np.cumsum(shares[used])[:-1] / shares.sum(), turns)
    yield _follow([dearest(tried[number]) for number in used], order.tolist())


def _kinds(trellis: Trellis) -> list[dict[int, list[Edge]]]:
    return list({id(step): step for step in trellis.steps}.values())


def _project(excess: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Shares of the columns that leave the least positive excess, and that excess."""
    rows, paths = excess.shape
    system = np.block([[excess, np.eye(rows)], [np.ones(paths), np.zeros(rows)]])
    try:
        solution = nnls(system, np.eye(rows + 1)[-1], maxiter=30 * (rows + paths))[0]
    except RuntimeError:
        return np.eye(paths)[-1], np.zeros(rows)
    return solution[:paths], (system @ solution)[:-1]


def _dearest(trellis: Trellis, worth: dict[int, int], clock: Clock) -> _Policy:
    policy, after = [], {CUT: 0}
    for step in reversed(trellis.steps):
        clock.check()
        before: dict[int, int] = {}
        best = {}
        for source, edges in step.items():
            for edge in edges:
                value = worth[edge.vector] + after[edge.target]
                if source not in before or value > before[source]:
                    before[source], best[source] = value, edge
        policy.append(best)
        after = before
    return policy[::-1]


def _follow(policies: list[_Policy], order: list[int]) -> Path:
    """Cut the word into equal turns, and follow the policy that `order` names in each."""
    path, state, length = [], CUT, len(policies[0])
    for position in range(length):
        path.append(policies[order[position * len(order) // length]][position][state])
        state = path[-1].target
    return path
