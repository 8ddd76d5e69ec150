"""Local search: reroutes a path inside short windows until it meets the census.

Windows do not overlap and keep their end states, so each offers a few count vectors independently
of the others. Many are switched at once while the census is far. The last few counts are found by
tabu search, looking at each step for two switches that finish exactly. Only as many windows are
opened as the distance calls for, so most of a long word is never looked at twice. This finds
solutions and proves nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from core.clock import Clock
from core.mealy.given.trellis import CUT, Edge, Path, Trellis, sum_of

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.intp]
_Route: TypeAlias = "tuple[Edge, _Route] | None"  # The last edge, and the route before it.

_MOST_CELLS = 4_000_000  # Options times letters, in one round.
_STALLS = 40
_TENURE = 7


class _Window(NamedTuple):
    start: int
    stop: int
    routes: dict[int, _Route]


def any_path(trellis: Trellis, random: np.random.Generator) -> Path:
    path, state = [], CUT
    draws = random.integers(1 << 30, size=len(trellis.steps)).tolist()
    for step, draw in zip(trellis.steps, draws, strict=True):
        edges = step[state]
        edge = edges[draw % len(edges)]
        path.append(edge)
        state = edge.target
    return path


def repair(
    trellis: Trellis, path: Path, random: np.random.Generator, clock: Clock
) -> Iterator[Path | int]:
    """Change `path` round by round. Yields the work of each round, and lastly the solution."""
    tally = trellis.tally
    low, high = tally.unpack([trellis.low, trellis.high]).astype(float)
    total = sum_of(path)
    cursor = failures = 0
    while not trellis.admits(total):
        counts = tally.unpack([total])[0].astype(float)
        distance = int(np.abs(counts - np.clip(counts, low, high)).sum())
        wanted = 4 * distance + 3 * tally.fields**2 * (1 + min(failures, 8))
        reach = 100 << int(random.integers(1 + min(failures // 2, 6)))
        windows, cursor, work = _open_windows(
            trellis, path, cursor, min(wanted, _MOST_CELLS // tally.fields), reach, random, clock
        )
        if windows:
            vectors = [vector for window in windows for vector in window.routes]
            sizes = np.array([len(window.routes) for window in windows])
            options = _Options.of(tally.unpack(vectors).astype(float), sizes, low < high, random)
            work += options.approach(low - counts, high - counts, random, clock)
            for number in np.flatnonzero(options.chosen != options.firsts).tolist():
                window, vector = windows[number], vectors[options.chosen[number]]
                total += vector - vectors[options.firsts[number]]
                path[window.start : window.stop] = _edges(window.routes[vector])
        failures += 1
        if not trellis.admits(total):
            yield work
    yield path


def _open_windows(
    trellis: Trellis,
    path: Path,
    cursor: int,
    options: int,
    reach: int,
    random: np.random.Generator,
    clock: Clock,
) -> tuple[list[_Window], int, int]:
    """Windows from `cursor` on, for at most one lap. Also the next cursor and the work done."""
    windows, work = [], 1
    cursor = (cursor + int(random.integers(8))) % len(path)
    for start, end in ((cursor, len(path)), (0, cursor)):
        while start < end and options > 0:
            clock.check()
            window, cost = _window(trellis, path, start, end, reach)
            start, work = window.stop, work + cost
            if len(window.routes) > 1:
                windows.append(window)
                options -= len(window.routes)
        if options <= 0:
            return windows, start, work
    return windows, int(random.integers(len(path))), work


def _window(trellis: Trellis, path: Path, start: int, end: int, reach: int) -> tuple[_Window, int]:
    """Follow all routes until they meet or cost `reach`. The path's own vector comes first."""
    frontier: dict[int, dict[int, _Route]] = {path[start].source: {0: None}}
    own = work = 0
    for position in range(start, end):
        step = trellis.steps[position]
        after: dict[int, dict[int, _Route]] = {}
        for state, routes in frontier.items():
            for edge in step[state]:
                arrivals, vector = after.setdefault(edge.target, {}), edge.vector
                for counts, route in routes.items():
                    arrivals[counts + vector] = edge, route
                work += len(routes)
        frontier, own = after, own + path[position].vector
        if len(frontier) == 1 or work > reach:
            break
    return _Window(start, position + 1, {own: None, **frontier[path[position].target]}), work


def _edges(route: _Route) -> Path:
    edges = []
    while route:
        edge, route = route
        edges.append(edge)
    return edges[::-1]


@dataclass(frozen=True, eq=False)
class _Options:
    """Every window's options, as changes from the one now `chosen`. The arrays change in place.

    `norms` and `hashes` cover the letters with an exact count; `ranged` lists the others.
    """

    changes: _Floats
    norms: _Floats
    hashes: NDArray[np.int64]
    salt: NDArray[np.int64]
    ranged: NDArray[np.bool_]
    owners: _Indices
    firsts: _Indices
    chosen: _Indices

    @classmethod
    def of(
        cls,
        vectors: _Floats,
        sizes: _Indices,
        ranged: NDArray[np.bool_],
        random: np.random.Generator,
    ) -> "_Options":
        firsts, owners = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
        changes = vectors - vectors[firsts[owners]]
        salt = random.integers(1 << 62, size=len(ranged)) * ~ranged
        norms, hashes = changes**2 @ ~ranged, changes.astype(np.int64) @ salt
        return cls(changes, norms, hashes, salt, ranged, owners, firsts, firsts.copy())

    def approach(
        self, low: _Floats, high: _Floats, random: np.random.Generator, clock: Clock
    ) -> int:
        """Switch options to bring the total change between `low` and `high`. Returns the work."""
        free_from = np.zeros(len(self.chosen), int)
        stalls = rounds = 0
        while (distance := float(_distance(0, low, high))) and stalls < _STALLS:
            clock.check()
            rounds += 1
            scores = self._scores(low, high) + 0.9 * random.random(len(self.owners))
            scores[self.chosen] = np.inf
            scores[(free_from > rounds)[self.owners] & (scores >= 1)] = np.inf
            if scores.min() < distance:
                picks = self._batch(scores, distance, low, high)
            else:
                stalls += 1
                picks = self._finishing_pair(low, high) or [int(scores.argmin())]
                if scores[picks[0]] == np.inf and len(picks) == 1:
                    break
                free_from[self.owners[picks]] = rounds + 2 + random.integers(_TENURE)
            change = self.changes[picks].sum(axis=0)
            low, high = low - change, high - change
            self._switch(picks)
        return rounds * (100 + self.changes.size // 200)

    def _scores(self, low: _Floats, high: _Floats) -> _Floats:
        """The squared distance to the census after each single switch."""
        ranged, lacking = self.ranged, low * ~self.ranged
        scores: _Floats = self.norms - 2 * (self.changes @ lacking) + lacking @ lacking
        if ranged.any():
            scores += _distance(self.changes[:, ranged], low[ranged], high[ranged])
        return scores

    def _batch(self, scores: _Floats, distance: float, low: _Floats, high: _Floats) -> list[int]:
        """The best option of each window, best first, for as long as they help together."""
        better = np.flatnonzero(scores < distance)
        better = better[np.argsort(scores[better])]
        better = better[np.sort(np.unique(self.owners[better], return_index=True)[1])]
        totals = np.cumsum(self.changes[better], axis=0)
        return list(better[: 1 + _distance(totals, low, high).argmin()])

    def _finishing_pair(self, low: _Floats, high: _Floats) -> list[int]:
        missing = low.astype(np.int64) @ self.salt - self.hashes
        ordered = np.sort(self.hashes)
        places = np.searchsorted(ordered, missing) % len(ordered)
        for one in np.flatnonzero(ordered[places] == missing)[:10].tolist():
            others = np.flatnonzero(
                (self.hashes == missing[one]) & (self.owners != self.owners[one])
            )
            others = others[_distance(self.changes[one] + self.changes[others], low, high) == 0]
            if len(others):
                return [one, int(others[0])]
        return []

    def _switch(self, picks: list[int]) -> None:
        windows = self.owners[picks]
        self.chosen[windows] = picks
        switched = np.zeros(len(self.chosen), bool)
        switched[windows] = True
        rows = np.flatnonzero(switched[self.owners])
        origins = self.chosen[self.owners[rows]]
        self.changes[rows] -= self.changes[origins]
        self.hashes[rows] -= self.hashes[origins]
        self.norms[rows] = self.changes[rows] ** 2 @ ~self.ranged


def _distance(changes: _Floats | int, low: _Floats, high: _Floats) -> _Floats:
    """The squared distance of each row from the box."""
    outside = np.maximum(np.maximum(low - changes, changes - high), 0)
    return np.asarray((outside**2).sum(axis=-1))
