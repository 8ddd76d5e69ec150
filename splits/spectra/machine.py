"""A spectrum as rewards on the machine of a `Space`.

Peaks are the engine's prizes, which is what keeps one peak from paying for two bonds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.mealy.machine import MealyMachine
from core.mealy.run import Transition
from core.mealy.scored.rewards import Integers, Offers, Reward
from core.mealy.scored.search import ScoredRun, best_runs
from core.result import Result
from splits.spectra import score
from splits.spectra.ions import Ion, collision_ions, electron_ions
from splits.spectra.masses import DALTON, RESIDUES, formula_mass
from splits.spectra.peaks import Peaks
from splits.spectra.score import Readings
from splits.spectra.space import START, Space
from splits.spectra.weights import Weights

# The engine counts in whole points. An offer's bid times a bond's factor is in points.
POINTS = 1000
_AVERAGE_FACTOR = 25
_END = "end"
# Precursors are mostly far better than the tolerance: (share of it, points). Set, not fitted.
_PRECURSOR_POINTS = ((0.1, 4 * POINTS), (0.25, 3 * POINTS), (0.5, 3 * POINTS // 2))
_USUAL_BOND = 5  # about what the ions of a bond of ease 1 score


class Credit(NamedTuple):
    """A peak, read as an ion of the bond that follows the first `bond` residues.

    `reach` and `ion` index `score.REACHES` and the ions of the readings.
    """

    points: int
    bond: int
    reach: int
    ion: int
    peak: int


@dataclass(frozen=True, eq=False)
class Model:
    """The arguments of `best_runs`, and the reading that each bid stands for."""

    space: Space
    peaks: Peaks
    readings: Readings
    rewards: dict[Transition, Reward]
    offers: Offers
    offered: Integers  # for each offer: reach, ion, peak
    internal: dict[Transition, list[Credit]]
    _open: dict[int, list[list[int]]] = field(default_factory=dict)

    def search(self, top: int, time_limit: float | None) -> Result[tuple[ScoredRun, ...]]:
        """The best runs. In a library each has one more step, paid for matching the precursor."""
        space, offers, (low, high) = self.space, self.offers, self.space.loads
        rewards, census, final = dict(self.rewards), dict(space.census), space.final
        masses = {move.writes: space.kinds[move.target][0].mass for move in space.transitions}
        if not space.digest:
            rewards |= {Transition(state, None, _END, _END): Reward() for state in final}
            # Its letter's weight means nothing, but a very light one would slow the engine.
            census[_END], masses[_END], final = 1, min(masses.values()), [_END]
            middle = (low + high) // 2
            for reach, points in _PRECURSOR_POINTS:
                radius = round(reach * (high - middle))
                offers = offers.plus(len(self.peaks.mz), points, middle - radius, middle + radius)
            low, high = low + masses[_END], high + masses[_END]
        return best_runs(
            MealyMachine(rewards, START, final),
            census,
            rewards,
            offers=offers,
            weights=masses,
            loads=(low, high),
            top=top,
            time_limit=time_limit,
        )

    def credits(self, run: Sequence[Transition]) -> list[Credit]:
        """Give each explained peak to the one bond and ion for which it earns most."""
        return list({credit.peak: credit for credit in sorted(self._claims(run))}.values())

    def ion(self, credit: Credit) -> Ion:
        return self.readings.ions[credit.ion]

    def _claims(self, run: Sequence[Transition]) -> Iterator[Credit]:
        load = 0
        for bond, move in enumerate(run):
            if factor := self.rewards[move].factor:
                if load not in self._open:
                    at = self.offers.at(load)
                    rows = np.column_stack([self.offers.bid[at], self.offered[at]])
                    self._open[load] = rows.tolist()
                for bid, reach, ion, peak in self._open[load]:
                    yield Credit(factor * bid, bond, reach, ion, peak)
            yield from (credit._replace(bond=bond) for credit in self.internal[move])
            load += self.space.kinds[move.target][0].mass


def build_model(space: Space, peaks: Peaks, charge: int, weights: Weights, etd: bool) -> Model:
    ends = space.n_terminus.mass, space.c_terminus.mass
    if etd:
        ions = electron_ions(*ends, charge)
    else:
        ions = collision_ions(*ends, charge, _has_labile_phosphate(space))
    readings = score.read_peaks(peaks, ions, space.residue_mass, charge)
    values, held = readings.values(weights), space.holds_protons(charge)
    rewards = {}
    internal: dict[Transition, list[Credit]] = {}
    pairs: dict[int, list[Credit]] = {}
    for move in space.transitions:
        right = space.kinds[move.target][0]
        left = None if move.source == START else space.kinds[move.source][0]
        prior = score.prior_terms(left.code if left else None, right.code) if space.digest else []
        points = round(POINTS * sum(weights.get(term, 0) for term in prior))
        if left is None:
            rewards[move], internal[move] = Reward(points, factor=0), []
            continue
        if (mass := left.mass + right.mass) not in pairs:
            pairs[mass] = _internal_credits(readings, values, mass)
        internal[move] = pairs[mass]
        # Proline's ring holds the chain together where an electron would cut it.
        ease = float(right.code != "P") if etd else score.ease(left.code, right.code, held, weights)
        if not (space.digest or etd):
            # An easy bond should show, or else residues would be chosen for their ease alone.
            points -= round(POINTS * _USUAL_BOND * (ease - 1))
        bids = tuple((credit.peak, credit.points) for credit in internal[move])
        rewards[move] = Reward(points, bids, round(_AVERAGE_FACTOR * ease))
    return Model(
        space, peaks, readings, rewards, *_offers(space, peaks, readings, values), internal
    )


def _offers(
    space: Space, peaks: Peaks, readings: Readings, values: NDArray[np.float64]
) -> tuple[Offers, Integers]:
    """Every plausible reading, as nested ranges of the split that would explain it."""
    plausible = (readings.mass > 0) & (readings.mass < space.residue_mass)
    for row, mass, radius, kind in zip(
        plausible, readings.mass, readings.radius, readings.ions, strict=True
    ):
        row &= kind.series != "internal"
        if kind.charge > 1:
            row &= peaks.mz > score.DALTONS_PER_CHARGE
        if kind.series == "b" and not space.n_terminus.mass:
            # A b1 ion needs an acylated amine, so a peak at the mass of one residue is not one.
            row &= (abs(mass[:, None] - _bare_first_masses(space)) > radius[:, None]).all(axis=1)
    bids = np.rint(values * POINTS / _AVERAGE_FACTOR).astype(np.int64)
    reach, ion, peak = np.nonzero(plausible & (bids > 0))
    c_terminal = np.array([kind.c_terminal for kind in readings.ions])[ion]
    mass = readings.mass[ion, peak]
    split = np.where(c_terminal, space.residue_mass - mass, mass)
    radius = np.rint(np.array(score.REACHES)[reach] * readings.radius[ion, peak]).astype(np.int64)
    offers = Offers(peak, bids[reach, ion, peak], split - radius, split + radius)
    return offers, np.column_stack([reach, ion, peak])


def _internal_credits(readings: Readings, values: NDArray[np.float64], mass: int) -> list[Credit]:
    """The peaks that are two neighbours of this mass, cut out of the chain."""
    credits = []
    for ion, kind in enumerate(readings.ions):
        if kind.series == "internal":
            error = abs(readings.mass[ion] - mass) / readings.radius[ion]
            for peak in np.flatnonzero(error <= 1).tolist():
                reach = int(np.searchsorted(score.REACHES, error[peak]))
                credits.append(
                    Credit(round(POINTS * values[reach, ion, peak]), 0, reach, ion, peak)
                )
    return credits


def _bare_first_masses(space: Space) -> Integers:
    first = (space.kinds[move.target][0] for move in space.transitions if move.source == START)
    return np.array([r.mass for r in first if r.spelling.startswith(r.code)], np.int64)


def _has_labile_phosphate(space: Space) -> bool:
    return any(
        residue.code in "ST"
        and abs(residue.mass - RESIDUES[residue.code] - formula_mass("HPO3")) < DALTON // 200
        for residue, *_ in space.kinds.values()
    )
