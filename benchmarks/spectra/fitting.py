"""Fits the weights of the score and of the probabilities.

The score is a conditional logit: each true order competes with a list of wrong ones. The lists come
from `PLAIN`, which is fitted to nothing, so they are made once and serve every fold. Each weight
has one value for fine tolerances and one for coarse, and a penalty draws the two together.
"""

import random
from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.spectra.laboratories import Case, letters, run_of
from splits.spectra import score
from splits.spectra.composition import read_composition
from splits.spectra.machine import build_model
from splits.spectra.peaks import centroid, pick_peaks
from splits.spectra.precursor import check_precursor, precursor_mz
from splits.spectra.space import orders_of
from splits.spectra.tolerance import read_tolerance
from splits.spectra.weights import Fit, is_coarse

RIVALS = 60
SURPRISE = 5.0  # log-odds against a true order, beyond which its label starts to be doubted
# Penalties on squared weights, and on the squared differences between fine and coarse.
RIDGE = {"ion": 0.3, "ease": 80.0, "prior": 1.0}
OTHER_RIDGE, COARSE_RIDGE = 2.0, 10.0
_PLAIN = {
    **{"ion: y": 3, "ion: b": 2, "ion: y 2+": 1, "ion: b 2+": 0.5, "prior: missed cleavage": -1.5},
    **{f"{family}: rank": 0.7 for family in ("y", "b", "charged")},
    **{f"{family}: rank": 0.4 for family in ("minor", "internal")},
    **{f"{family}: error": -1.5 for family in ("y", "b", "charged", "minor", "internal")},
}
PLAIN = Fit(_PLAIN, _PLAIN)


@dataclass(frozen=True)
class Contest:
    """The orders of one spectrum, the true one first, as sums over claims on its peaks.

    `terms` and `ease` have a dictionary for each claim, and `priors` one for each order.
    """

    laboratory: str
    coarse: bool
    claims: sparse.csr_array
    terms: list[dict[str, float]]
    ease: list[dict[str, float]]
    priors: list[dict[str, float]]


def contest(case: Case) -> Contest:
    composition, tolerance = read_composition(case.composition), read_tolerance(case.tolerance)
    charge, _ = check_precursor(case.spectrum, composition, tolerance)
    peaks = pick_peaks(
        centroid(case.spectrum), tolerance, precursor_mz(composition.mass, charge), charge
    )
    space = orders_of(composition)
    model = build_model(space, peaks, charge, PLAIN.at(tolerance), etd=False)
    truth = letters(space, case.peptide)
    found = [[move.writes for move in run] for _, run in model.search(RIVALS, None).solution]
    orders = dict.fromkeys(map(tuple, [truth, *found, *_neighbours(truth)]))
    made, priors = [], []
    for run in (run for run in map(run_of, orders) if all(move in model.rewards for move in run)):
        codes = [residue.code for residue in space.residues(run)]
        pairs = list(zip([None, *codes], codes, strict=False))
        made.append({(c.reach, c.ion, c.peak, pairs[c.bond]) for c in model.credits(run)})
        priors.append(Counter(term for pair in pairs for term in score.prior_terms(*pair)))
    claims = sorted(set.union(*made) - set.intersection(*made))
    terms, ease = [], []
    for reach, ion, peak, pair in claims:
        kind = model.readings.ions[ion]
        values = {term: table[ion, peak] for term, table in model.readings.terms.items()}
        values["error"] = score.REACHES[reach]
        named = {f"{kind.family}: {term}": float(v) for term, v in values.items() if v}
        terms.append(named | {f"ion: {kind.kind}": 1})
        eased = score.ease_terms(*pair, space.holds_protons(charge))
        ease.append({} if kind.series == "internal" else dict.fromkeys(eased, 1))
    table = sparse.csr_array(np.array([[c in own for c in claims] for own in made], float))
    return Contest(case.laboratory, is_coarse(tolerance), table, terms, ease, priors)


def _neighbours(truth):
    """Orders near the truth, which a list that misses the truth may not hold."""
    rng = random.Random(0)
    for at in range(len(truth) - 1):
        yield [*truth[:at], truth[at + 1], truth[at], *truth[at + 2 :]]
    for _ in range(20):
        moved = list(truth)
        moved.insert(rng.randrange(len(truth)), moved.pop(rng.randrange(len(truth))))
        yield moved


class Terms:
    """Numbers the terms. The unknowns are each one's fine weight, then each one's coarse weight."""

    def __init__(self, rows):
        self.names = sorted({term for row in rows for term in row})
        self.column = {term: at for at, term in enumerate(self.names)}

    def matrix(self, rows, coarse):
        columns = [self.column[term] + coarse * len(self.names) for row in rows for term in row]
        values = [value for row in rows for value in row.values()]
        starts = np.cumsum([0, *map(len, rows)])
        shape = len(rows), 2 * len(self.names)
        return sparse.csr_array((np.array(values, float), columns, starts), shape)

    def minimise(self, loss, ridge) -> Fit:
        """`loss` gives its value and gradient, and `ridge` each term's penalty."""
        scale = np.sqrt([ridge(term) for term in self.names])

        def weights(unknowns):
            shared, apart = unknowns.reshape(2, -1) / scale
            return np.concatenate([shared, shared + apart / np.sqrt(COARSE_RIDGE)])

        def penalised(unknowns):
            value, gradient = loss(weights(unknowns))
            fine, coarse = gradient.reshape(2, -1) / scale
            gradient = np.concatenate([fine + coarse, coarse / np.sqrt(COARSE_RIDGE)])
            return value + unknowns @ unknowns, gradient + 2 * unknowns

        start = np.zeros(2 * len(self.names))
        best = minimize(penalised, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-5})
        columns = weights(best.x).round(3).reshape(2, -1).tolist()
        return Fit(*(dict(zip(self.names, column, strict=True)) for column in columns))


class ScoreFitter:
    """Holds every contest as matrices, from which any set of laboratories can be fitted."""

    def __init__(self, contests: list[Contest]):
        self.terms = Terms(row for c in contests for row in (*c.terms, *c.ease, *c.priors))
        self.blocks = []
        for c in contests:
            parts = (self.terms.matrix(rows, c.coarse) for rows in (c.terms, c.ease, c.priors))
            self.blocks.append((c.laboratory, c.claims, *parts))

    def fit(self, without: str | None) -> Fit:
        _, tables, *parts = zip(*(b for b in self.blocks if b[0] != without), strict=True)
        claims = sparse.block_diag(tables, format="csr")
        terms, ease, priors = (sparse.vstack(part, format="csr") for part in parts)
        sizes = [table.shape[0] for table in tables]
        truths = np.cumsum([0, *sizes[:-1]])

        def loss(weights):
            total, factor = terms @ weights, np.exp(np.minimum(ease @ weights, 5))
            earned = factor * np.logaddexp(0, total)
            scores = claims @ earned + priors @ weights
            scores -= np.repeat(np.maximum.reduceat(scores, truths), sizes)
            sums = np.add.reduceat(np.exp(scores), truths)
            surprise = np.log(sums) - scores[truths]
            # Some labels are wrong, so the loss grows ever more slowly with the surprise.
            slope = 1 / (1 + surprise / SURPRISE)
            by_order = np.exp(scores) * np.repeat(slope / sums, sizes)
            by_order[truths] -= slope
            by_claim = by_order @ claims
            gradient = (by_claim * factor * expit(total)) @ terms + (by_claim * earned) @ ease
            return SURPRISE * np.log1p(surprise / SURPRISE).sum(), gradient + by_order @ priors

        return self.terms.minimise(loss, lambda term: RIDGE.get(term.split(":")[0], OTHER_RIDGE))


def fit_probabilities(examples: list[tuple[dict[str, float], bool, bool]]) -> Fit:
    """Logistic regression on (terms, whether the tolerance is coarse, whether it was right)."""
    examples = sorted(examples, key=lambda example: example[1])
    terms = Terms(row for row, _, _ in examples)
    halves = [[row for row, coarse, _ in examples if coarse == half] for half in (False, True)]
    table = sparse.vstack([terms.matrix(rows, half) for half, rows in enumerate(halves)])
    right = np.array([example[2] for example in examples])

    def loss(weights):
        total = table @ weights
        return (np.logaddexp(0, total) - right * total).sum(), (expit(total) - right) @ table

    return terms.minimise(loss, lambda term: 0.02 if term.endswith("constant") else 0.3)
