"""Estimates the chances that the best order, and each of its bonds, are right.

Scores are log-odds, so the listed orders share the probability by their scores. That overlooks the
orders that are not listed and all that the score gets wrong. A logistic regression corrects it from
a few signs of a spectrum's quality. It is fitted on laboratories that the score had not seen.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.mealy.run import Transition
from splits.spectra.machine import POINTS, Credit, Model
from splits.spectra.weights import Weights

EVIDENCED = 0.9  # the least probability of an evidenced bond
_CLOSE = 3.0  # a lead in score
_SUREST = 8.0  # log-odds beyond which a lead says no more


class Signs(NamedTuple):
    """The terms of the regressions, for the best order and for each of its bonds.

    A bond is `decisive` if a plain ion shows it and no close rival with other residues before it
    has all the best order's plain ions. `ties` counts the orders that score as much as the best,
    and is 0 if it is the only order.
    """

    order: dict[str, float]
    bonds: list[dict[str, float]]
    decisive: list[bool]
    ties: int

    def probabilities(self, weights: Weights) -> tuple[float, list[float]]:
        """The chance for the order, which is at most that of any bond, and those for the bonds."""
        if not self.ties:
            return 1.0, [1.0] * len(self.bonds)
        bonds = [_logistic(terms, weights) for terms in self.bonds]
        return min(_logistic(self.order, weights), 1 / self.ties, *bonds), bonds

    def evidenced(self, probabilities: Sequence[float]) -> list[bool]:
        return [d and p >= EVIDENCED for d, p in zip(self.decisive, probabilities, strict=True)]


def read_signs(
    model: Model,
    runs: Sequence[Sequence[Transition]],
    scores: Sequence[float],
    credits: Sequence[Credit],
    proven: bool,
) -> Signs:
    """`runs` and `scores` are best first, and `credits` are those of the best."""
    best, task = runs[0], "sequence" if model.space.digest else "decode"
    odds = np.exp(np.array(scores) - scores[0])
    main = [credit for credit in credits if model.ion(credit).main]
    bonds = range(1, len(best))
    ends = [{model.ion(c).c_terminal for c in main if c.bond == bond} for bond in bonds]
    shown = [bool(seen) for seen in ends]
    quality = {
        "constant": 1.0,
        "intensity explained": explained(model, credits),
        "bonds shown": sum(shown) / max(len(shown), 1),
        "length": math.log(len(best) / 12),
        "unproven": float(not proven),
        "last listed is close": math.sqrt(odds[-1]) if len(runs) > 1 else 0.0,
    }
    lead = _log_odds(odds[0], odds[1:].sum())
    # Such rivals trail by what bonds and peptides are usual, which is no evidence.
    equals = [
        score > scores[0] - _CLOSE and _main_peaks(model, run) >= {credit.peak for credit in main}
        for run, score in zip(runs, scores, strict=True)
    ]
    by_bond, decisive = [], []
    for bond, seen in zip(bonds, ends, strict=True):
        before = sorted(map(_letter, best[:bond]))
        agree = np.array([sorted(map(_letter, run[:bond])) == before for run in runs])
        decisive.append(bool(seen and agree[equals].all()))
        points = sum(credit.points for credit in credits if credit.bond == bond)
        terms = quality | {
            "lead": _log_odds(odds[agree].sum(), odds[~agree].sum()),
            "lead of the order": lead,
            "shown": float(bool(seen)),
            "shown from both ends": float(len(seen) == 2),
            "points": math.log1p(points / POINTS),
            "at an end": float(bond in (1, len(best) - 1)),
        }
        by_bond.append({f"{task} bond: {term}": value for term, value in terms.items()})
    order = {f"{task} order: {term}": value for term, value in (quality | {"lead": lead}).items()}
    alone = model.space.digest and proven and len(runs) == 1
    return Signs(order, by_bond, decisive, 0 if alone else list(scores).count(scores[0]))


def explained(model: Model, credits: Sequence[Credit]) -> float:
    """The share of the peaks that is credited, by the square roots of their heights."""
    size = np.sqrt(model.peaks.height)
    return float(size[[credit.peak for credit in credits]].sum() / (size.sum() or 1))


def _main_peaks(model: Model, run: Sequence[Transition]) -> set[int]:
    return {credit.peak for credit in model.credits(run) if model.ion(credit).main}


def _letter(move: Transition) -> int:
    assert isinstance(move.writes, int)
    return move.writes


def _log_odds(favour: float, against: float) -> float:
    return math.log(favour / (against + favour * math.exp(-_SUREST)))


def _logistic(terms: Mapping[str, float], weights: Weights) -> float:
    return 1 / (1 + math.exp(-sum(weights.get(term, 0) * value for term, value in terms.items())))
