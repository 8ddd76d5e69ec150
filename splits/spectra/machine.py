"""A spectrum as a scored Mealy machine.

The machine writes one residue a step and its state is the residue last written, so each transition
after the first is a bond. The census is the composition, and a run's load is the mass before the
bond: its split. Peaks are the prizes, which is what keeps one peak from paying for two bonds.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from core.mealy.machine import MealyMachine
from core.mealy.run import Transition
from core.mealy.scored.rewards import Offers, Reward
from splits.spectra import score
from splits.spectra.composition import Composition
from splits.spectra.masses import DALTON
from splits.spectra.score import Ion, Peaks

# The engine counts in whole points. An offer's bid times a bond's factor is in points.
POINTS = 1000
_AVERAGE_FACTOR = 25
_START = -1


class Credit(NamedTuple):
    """A peak, read as an ion of the bond that follows the first `bond` residues."""

    peak: int
    bond: int
    ion: Ion
    points: int


@dataclass(frozen=True, eq=False)
class Model:
    """The arguments of `best_runs`. A letter is the index of a kind of residue."""

    machine: MealyMachine
    census: dict[Hashable, int]
    weights: dict[Hashable, int]
    rewards: dict[Transition, Reward]
    offers: Offers
    # Which ion each offer, and each bid of a transition, stands for.
    offered_ions: list[Ion]
    internal_ions: dict[Transition, list[Ion]]

    def credits(self, order: list[int]) -> list[Credit]:
        """Give each explained peak to the one bond and ion for which it earns most."""
        best: dict[int, Credit] = {}
        for credit in self._claims(order):
            if credit.peak not in best or credit.points > best[credit.peak].points:
                best[credit.peak] = credit
        return list(best.values())

    def _claims(self, order: list[int]) -> Iterator[Credit]:
        load = 0
        for bond, (left, right) in enumerate(pairwise(order), 1):
            load += self.weights[left]
            move = Transition(left, None, right, right)
            _, bids, factor = self.rewards[move]
            for i in self.offers.at(load):
                peak, points = int(self.offers.prize[i]), factor * int(self.offers.bid[i])
                yield Credit(peak, bond, self.offered_ions[i], points)
            for (peak, points), ion in zip(bids, self.internal_ions[move], strict=True):
                yield Credit(peak, bond, ion, points)


def build_model(composition: Composition, peaks: Peaks, charge: int) -> Model:
    kinds = [kind[0] for kind in composition.kinds]
    ringed = any(residue.first_only for residue in kinds)
    rewards = {
        Transition(_START, None, letter, letter): Reward(factor=0)
        for letter, residue in enumerate(kinds)
        if residue.first_only or not ringed
    }
    internal = _internal_bids(composition, peaks)
    internal_ions = {}
    for (i, left), (j, right) in product(enumerate(kinds), repeat=2):
        if not right.first_only and (i != j or len(composition.kinds[i]) > 1):
            move, bids = Transition(i, None, j, j), internal.get((i, j), [])
            internal_ions[move] = [ion for ion, _ in bids]
            rewards[move] = Reward(
                round(POINTS * score.prior(left.code, right.code)),
                tuple(bid for _, bid in bids),
                round(_AVERAGE_FACTOR * score.ease(left.code, right.code)),
            )
    return Model(
        MealyMachine(rewards, _START),
        {letter: len(kind) for letter, kind in enumerate(composition.kinds)},
        {letter: residue.mass for letter, residue in enumerate(kinds)},
        rewards,
        *_offers(composition, peaks, charge),
        internal_ions,
    )


def _offers(composition: Composition, peaks: Peaks, charge: int) -> tuple[Offers, list[Ion]]:
    """Every reading of every peak, as nested ranges of the split that would explain it."""
    ions: list[Ion] = []
    parts = []
    for ion in score.ions_of(composition, charge):
        peak = np.flatnonzero(score.plausible(peaks, ion, composition))
        split = score.residue_masses(peaks, ion)[peak]
        if ion.series == "y":
            split = composition.residue_mass - split
        for reach, closeness in score.CLOSENESS:
            radius = np.rint(reach * ion.charge * DALTON * peaks.window[peak]).astype(np.int64)
            value = ion.weight * closeness * peaks.strength[peak]
            bid = np.rint(value * POINTS / _AVERAGE_FACTOR).astype(np.int64)
            parts.append((peak, bid, split - radius, split + radius))
            ions += [ion] * len(peak)
    return Offers(*map(np.concatenate, zip(*parts, strict=True))), ions


def _internal_bids(
    composition: Composition, peaks: Peaks
) -> dict[tuple[int, int], list[tuple[Ion, tuple[int, int]]]]:
    """For pairs of neighbours, the peaks that are the pair cut out of the chain."""
    singles = np.array([kind[0].mass for kind in composition.kinds])
    pairs = (singles[:, None] + singles)[..., None]
    bids: dict[tuple[int, int], list[tuple[Ion, tuple[int, int]]]] = {}
    for ion in score.INTERNAL_IONS:
        error = abs(pairs - score.residue_masses(peaks, ion)) / (DALTON * peaks.window)
        for i, j, peak in np.argwhere(error <= 1).tolist():
            closeness = next(c for reach, c in score.CLOSENESS if error[i, j, peak] <= reach)
            points = round(POINTS * ion.weight * closeness * peaks.strength[peak])
            bids.setdefault((i, j), []).append((ion, (peak, points)))
    return bids
