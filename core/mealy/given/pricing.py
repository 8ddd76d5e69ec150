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
from core.mealy.given.trellis import CUT, Edge, Path, Trellis, sum_of

#: For each step, the edge to take from each state.
_Policy: TypeAlias = list[dict[int, Edge]]

_RESOLUTION = 2**30
_INSIDE = 1e-9


def price(
    trellis: Trellis, random: np.random.Generator, clock: Clock
) -> Iterator[int | Path | None]:
    """Yields each pass's work, then mixed paths without end; ``None`` if the census is refuted."""
    tally = trellis.tally
    low, high = tally.unpack([trellis.low, trellis.high])
    is_limited = high < tally.largest
    vectors = trellis.vectors()
    letters = tally.unpack(vectors)

    def dearest(prices: NDArray[np.int64]) -> _Policy:
        return _dearest(
            trellis, dict(zip(vectors, (letters @ prices).tolist(), strict=True)), clock
        )

    tried = [np.zeros(tally.fields, np.int64)]
    columns: list[NDArray[np.int64]] = []
    while True:
        path = _follow([dearest(tried[-1])], [0] * len(trellis.steps))
        counts = tally.unpack([sum_of(path)])[0]
        shortfall = np.where(tried[-1] > 0, low, high) - counts
        if tried[-1].astype(object) @ shortfall.astype(object) > 0:
            yield None
            return
        column = np.concatenate([low - counts, (counts - high) * is_limited])
        is_new = not any(np.array_equal(column, known) for known in columns)
        columns.append(column)
        shares, outside = _project(np.array(columns).T / np.sqrt(len(trellis.steps)))
        prices = outside[: tally.fields] - outside[tally.fields :]
        if not is_new or np.abs(prices).max() < _INSIDE:
            break
        tried.append(np.rint(prices / np.abs(prices).max() * _RESOLUTION).astype(np.int64))
        yield trellis.size

    used = np.flatnonzero(shares)
    policies = [dearest(tried[number]) for number in used]
    borders = np.cumsum(shares[used])[:-1] / shares.sum()
    while True:
        # Each path's share is drawn from all along the word, in few laps since changes cost.
        laps = np.ceil(len(trellis.steps) ** (random.random() / 3))
        phases = np.linspace(0, laps, len(trellis.steps), endpoint=False) + random.random()
        yield _follow(policies, np.searchsorted(borders, phases % 1).tolist())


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
    """At each step, follow the policy that `order` names."""
    path, state = [], CUT
    for position, number in enumerate(order):
        path.append(policies[number][position][state])
        state = path[-1].target
    return path
