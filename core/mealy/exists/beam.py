"""Beam search for a short run of a large machine, where the flow rounds badly and strands cycles.

Each letter gets a weight, such that a random walk that follows the weights writes the letters in
the shares of the census. Letters that are hard to place come out heavy. A partial run is then worth
the weight that it has placed, times the weight of all ways to go on from its state, and more if it
has kept to the shares. The cost is the run's length times (arcs + width). This proves nothing.
"""

import numpy as np

from core.clock import Clock
from core.ilp import Floats, Indices
from core.mealy.exists.network import SILENT, Network
from core.mealy.exists.walks import Walk

_LEAST_ARCS = 500  # On fewer, the flow takes a few milliseconds.
_ARCS_A_STEP = 4  # With fewer arcs for each step of the run, the flow is the quicker.
_MOST_WORK = 200_000_000  # Passes times arcs: a few seconds, and far less than the flow needs then.
_MOST_CELLS = 20_000_000  # Steps times states, which are all kept.
_WIDTH = 64  # Up to here, a step costs little more than NumPy's overhead.
_FITTING_ROUNDS = 200
_EVENNESS = 2  # At 1, which estimates the number of endings, rare letters pile up at the end.
_LIGHTEST = 1e-30


def beam_walk(network: Network, arcs: Indices, clock: Clock) -> Walk | None:
    """A walk over `arcs` that meets the census, if that fixes a short length and one is found."""
    length = sum(wanted.low for wanted in network.census)
    is_fixed = all(low == high for low, high in network.census)
    if (
        not (is_fixed and length)
        or np.any(network.letters[arcs] == SILENT)
        or len(arcs) < max(_LEAST_ARCS, _ARCS_A_STEP * length)
        or (length + _FITTING_ROUNDS) * len(arcs) > _MOST_WORK
        or length * network.states > _MOST_CELLS
    ):
        return None
    path = _Search(network, arcs, clock).sweep()
    return ((path, 1),) if path else None


class _Search:
    """The arcs in order of their sources, with the weights that guide the sweep."""

    def __init__(self, network: Network, arcs: Indices, clock: Clock) -> None:
        self._network, self._clock = network, clock
        self._arcs = arcs = arcs[np.argsort(network.sources[arcs], kind="stable")]
        self._sources, self._targets = network.sources[arcs], network.targets[arcs]
        self._letters = network.letters[arcs]
        self._firsts = np.searchsorted(self._sources, np.arange(network.states + 1))
        self._counts = np.array([wanted.low for wanted in network.census])
        self._weights = self._fitted_weights()[self._letters]
        self._endings = self._weigh_endings()

    def _fitted_weights(self) -> Floats:
        """Iterative scaling, in step with power iteration for the walk's long-run behaviour."""
        sources, targets, letters = self._sources, self._targets, self._letters
        states, shares = self._network.states, self._counts / self._counts.sum()
        weights, before, after = np.ones(len(shares)), np.ones(states), np.ones(states)
        for _ in range(_FITTING_ROUNDS):
            self._clock.check()
            arriving, leaving = (
                before[sources] * weights[letters],
                weights[letters] * after[targets],
            )
            written = _shares(letters, arriving * after[targets], len(shares))
            # Half of the old vector stays, or a periodic machine would never settle.
            before = (before + _shares(targets, arriving, states)) / 2
            after = (after + _shares(sources, leaving, states)) / 2
            weights *= np.sqrt(shares / np.maximum(written, shares / 4 + _LIGHTEST))
            weights = np.maximum(weights / weights.max(), _LIGHTEST)
        return weights

    def _weigh_endings(self) -> list[Floats]:
        """After each step, the relative weight of the ways from each state to the run's end."""
        endings: list[Floats] = [self._network.final.astype(float)]
        for _ in range(self._counts.sum() - 1):
            self._clock.check()
            leaving = self._weights * endings[-1][self._targets]
            endings.append(_shares(self._sources, leaving, self._network.states))
        return endings[::-1]

    def sweep(self) -> tuple[int, ...]:
        """The arcs of a run, or none if all the partial runs in the beam get stuck."""
        counts, random = self._counts, np.random.default_rng(0)
        letter_salt = random.integers(1 << 62, size=len(counts))
        state_salt = random.integers(1 << 62, size=self._network.states)
        states, left = np.array([self._network.start]), counts[np.newaxis]
        scores, hashes, steps = np.zeros(1), np.zeros(1, np.int64), []
        for endings in self._endings:
            self._clock.check()
            parents, moves = self._moves_from(states)
            letters, states = self._letters[moves], self._targets[moves]
            hashes, spare = hashes[parents] + letter_salt[letters], left[parents, letters]
            # Partial runs with the same state and counts end in the same ways, so one will do.
            kept = np.unique(hashes + state_salt[states], return_index=True)[1]
            kept = kept[(spare[kept] > 0) & (endings[states[kept]] > 0)]
            if not len(kept):
                return ()
            gains = self._weights[moves[kept]] * (spare[kept] / counts[letters[kept]]) ** _EVENNESS
            scores = scores[parents[kept]] + np.log(gains)
            best = np.argsort(-scores - np.log(endings[states[kept]]), kind="stable")[:_WIDTH]
            scores, kept = scores[best], kept[best]
            states, hashes, left = states[kept], hashes[kept], left[parents[kept]]
            left[np.arange(len(kept)), letters[kept]] -= 1
            steps.append((parents[kept], moves[kept]))
        path, row = [], 0
        for parents, moves in reversed(steps):
            path.append(int(self._arcs[moves[row]]))
            row = parents[row]
        return tuple(path[::-1])

    def _moves_from(self, states: Indices) -> tuple[Indices, Indices]:
        """Each arc that leaves one of `states`: the state's place in that array, and the arc's."""
        firsts, sizes = self._firsts[states], self._firsts[states + 1] - self._firsts[states]
        parents = np.repeat(np.arange(len(states)), sizes)
        return parents, np.arange(len(parents)) + (firsts - np.cumsum(sizes) + sizes)[parents]


def _shares(groups: Indices, weights: Floats, size: int) -> Floats:
    """Each group's share of the weight, or zeros if there is none."""
    totals = np.bincount(groups, weights, size)
    return np.asarray(totals / (totals.sum() or 1), float)
