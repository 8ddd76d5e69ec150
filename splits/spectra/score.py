"""How well a spectrum supports an order of residues.

A *reading* takes one peak for one type of ion. A peak that lies where an ion of some bond should be
earns

    softplus(sum of the reading's weighted terms) x ease of breaking the bond

and counts once, for the bond where it earns most. The terms go by ranks and ratios, so they carry
over between instruments. The weights are fitted so that scores are log-odds between orders.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from splits.spectra.ions import Ion
from splits.spectra.masses import DALTON, ISOTOPE_STEP, PROTON, WATER
from splits.spectra.peaks import Peaks
from splits.spectra.weights import Weights

# A peak's error is known in steps: it is within one of these shares of the tolerance.
REACHES = (0.15, 0.35, 0.65, 1.0)
DALTONS_PER_CHARGE = 200  # a lighter fragment does not hold several protons
_NEARBY = 60  # m/z either way
_ONE_RESIDUE, _TWO_RESIDUES = 165, 290  # daltons that such fragments seldom exceed


@dataclass(frozen=True, eq=False)
class Readings:
    """Every peak as every ion. Arrays have a row for each ion and a column for each peak.

    `mass` is what the fragment's residues weigh, and `radius` is the tolerance on that.
    """

    ions: Sequence[Ion]
    mass: NDArray[np.int64]
    radius: NDArray[np.float64]
    terms: dict[str, NDArray[np.float64]]

    def values(self, weights: Weights) -> NDArray[np.float64]:
        """What each reading earns at each of the `REACHES`, which are the first axis."""

        def by_ion(term: str) -> NDArray[np.float64]:
            return np.array([[weights.get(f"{ion.family}: {term}", 0)] for ion in self.ions])

        total = np.array([[weights.get(f"ion: {ion.kind}", 0)] for ion in self.ions])
        total = total + sum(by_ion(term) * values for term, values in self.terms.items())
        total = total + by_ion("error") * np.array(REACHES)[:, None, None]
        return np.asarray(np.logaddexp(0, total))


def read_peaks(peaks: Peaks, ions: Sequence[Ion], residue_mass: int, charge: int) -> Readings:
    """Describe each reading, for a peptide whose residues weigh `residue_mass` in all."""
    protons, shift, offset, c_terminal = (
        np.array([[getattr(ion, name)] for ion in ions])
        for name in ("charge", "shift", "offset", "c_terminal")
    )
    mass = np.rint(peaks.mz * DALTON - PROTON).astype(np.int64) * protons - shift

    def seen(plain: Ion) -> NDArray[np.bool_]:
        """Whether the bond of each reading also shows as the ion `plain`."""
        held = np.where(c_terminal == plain.c_terminal, mass, residue_mass - mass)
        return peaks.height_at(((held + plain.shift) / plain.charge + PROTON) / DALTON) > 0

    same_end, other_end = np.zeros((2, *mass.shape), bool)
    for plain in (ion for ion in ions if ion.main):
        found, alike = seen(plain), c_terminal == plain.c_terminal
        same_end |= found & alike & ((protons != plain.charge) | (offset != 0))
        other_end |= found & ~alike

    near = abs(peaks.mz[:, None] - peaks.mz) < _NEARBY
    step = ISOTOPE_STEP / DALTON
    # Where the tolerance spans the step between isotopes, a peak would be taken for its own.
    resolved = step / protons > peaks.window
    is_a = np.array([[ion.series == "a"] for ion in ions])
    share = np.clip(mass / residue_mass, 0, 1)
    terms = {
        "rank": np.log(30 / peaks.rank),
        "height": np.log(10 * peaks.height) / 2,
        "rank nearby": np.log(3 / (near & (peaks.height >= peaks.height[:, None])).sum(axis=1)),
        "crowding": np.log(near.sum(axis=1) / 10),
        "isotope follows": resolved & (peaks.height_at(peaks.mz + step / protons) > 0),
        "is an isotope": resolved & (peaks.height_at(peaks.mz - step / protons) > peaks.height / 2),
        "looks 2+": (step / 2 > peaks.window) & (peaks.height_at(peaks.mz + step / 2) > 0),
        "loses water": peaks.height_at(peaks.mz - WATER / DALTON / protons) > 0,
        "same end seen": same_end,
        "other end seen": other_end,
        "share of mass": 2 * share - 1,
        "off centre": (2 * share - 1) ** 2,
        "one residue": mass < _ONE_RESIDUE * DALTON,
        "two residues": (mass >= _ONE_RESIDUE * DALTON) & (mass < _TWO_RESIDUES * DALTON),
        "all but one": residue_mass - mass < _ONE_RESIDUE * DALTON,
        "immonium": is_a & (mass < _ONE_RESIDUE * DALTON),
        "a2": is_a & (mass >= _ONE_RESIDUE * DALTON) & (mass < _TWO_RESIDUES * DALTON),
        "precursor 3+": np.array(charge > 2),
        "share of mass at 3+": (2 * share - 1) * (charge > 2),
        "all protons": protons == charge,
    }
    full = {
        term: np.broadcast_to(values, mass.shape).astype(float) for term, values in terms.items()
    }
    return Readings(ions, mass, protons * DALTON * peaks.window, full)


def ease_terms(left: str, right: str, held: bool) -> list[str]:
    """The terms for how readily collisions break the bond between two amino acids.

    If arginines hold every proton, the chain breaks mostly where an acid lends one.
    """
    terms = [f"ease: after {_plain(left)}", f"ease: before {_plain(right)}"]
    if held and left in "DE":
        terms.append(f"ease: after {left} with protons held")
    return terms


def ease(left: str, right: str, held: bool, weights: Weights) -> float:
    return math.exp(sum(weights.get(term, 0) for term in ease_terms(left, right, held)))


def prior_terms(left: str | None, right: str) -> list[str]:
    """The terms for two neighbours in a digest, whatever the spectrum. ``None`` is the start."""
    if left is None:
        return [f"prior: first {_plain(right)}"]
    terms = ["prior: repeat"] if left == right else []
    if left in "KR":
        # Trypsin never cuts before proline, and less often before a charged residue.
        terms.append("prior: missed cleavage")
        terms += [f"prior: missed before {kind}" for kind in ("P", "DE", "KR") if right in kind]
    return terms


def _plain(code: str) -> str:
    return "L" if code in "IJ" else code
