"""How well a spectrum supports an order of residues.

A peak that lies where a fragment of some bond should be earns

    strength of the peak x weight of the ion x closeness in m/z x ease of breaking the bond

and counts once, for the bond where it earns most. Strength goes by a peak's rank, not its height,
so it carries over between instruments. The constants are rounded from a fit to Casanovo's 128
sample spectra; scores read roughly as log-odds.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from splits.spectra.composition import Composition
from splits.spectra.masses import AMMONIA, CARBONYL, DALTON, PROTON, RESIDUES, WATER, formula_mass
from splits.spectra.spectrum import Spectrum
from splits.spectra.tolerance import Tolerance

WEAKEST_PEAK = 3.0  # strength = WEAKEST_PEAK + PER_RANK * log(peaks / rank)
PER_RANK = 2.0
B_ION = 0.8  # a y ion weighs 1
MINOR_ION = 0.35  # a ions, neutral losses and internal fragments
MULTIPLY_CHARGED = 0.6
EASE_STEP = 0.16
BEFORE_PROLINE = 1.68
MISSED_CLEAVAGE = 2.4  # the cost of a K or R that trypsin would have cut after

# Closeness falls in steps: (share of the tolerance, share of the value).
CLOSENESS = ((0.25, 1.0), (0.5, 0.9), (0.75, 0.7), (1.0, 0.4))
MAX_PEAKS = 300
MAX_COVER = 0.1  # the share of the m/z axis that peaks may cover, which bounds chance matches
MAX_PROTONS = 4
DALTONS_PER_CHARGE = 250  # a lighter fragment does not hold several protons


class Ion(NamedTuple):
    """A type of fragment. It weighs its residues, plus `shift`, plus its protons."""

    series: str
    loss: str
    charge: int
    shift: int
    weight: float

    @property
    def main(self) -> bool:
        """Whether this is a plain b or y ion, the only ones taken as evidence of a bond."""
        return self.series in "by" and not self.loss


@dataclass(frozen=True, eq=False)
class Peaks:
    """The peaks worth scoring. `index` points into the spectrum."""

    index: NDArray[np.intp]
    mz: NDArray[np.float64]
    window: NDArray[np.float64]
    strength: NDArray[np.float64]


def ions_of(composition: Composition, charge: int) -> list[Ion]:
    """The fragments that collisions make of one bond, for a precursor of this charge."""
    b, y = composition.n_terminus.mass, composition.c_terminus.mass + WATER
    losses = {"-H2O": WATER, "-NH3": AMMONIA}
    if any(_is_labile_phosphate(kind[0].code, kind[0].mass) for kind in composition.kinds):
        losses["-H3PO4"] = formula_mass("H3PO4")
    ions = [Ion("a", "", 1, b - CARBONYL, MINOR_ION)]
    # The basic C-terminus can keep every proton; a b ion leaves it at least one.
    for series, shift, weight, most in ("y", y, 1, charge), ("b", b, B_ION, charge - 1):
        ions.append(Ion(series, "", 1, shift, weight))
        for protons in range(2, min(most, MAX_PROTONS) + 1):
            ions.append(Ion(series, "", protons, shift, weight * MULTIPLY_CHARGED))
        ions += [Ion(series, name, 1, shift - lost, MINOR_ION) for name, lost in losses.items()]
    return ions


# The two residues around a bond, cut out together, with and without their last carbonyl.
INTERNAL_IONS = (
    Ion("internal", "", 1, 0, MINOR_ION),
    Ion("internal", "-CO", 1, -CARBONYL, MINOR_ION**2),
)


def ease(left: str, right: str) -> float:
    """How readily the bond between two amino acids breaks; 1 is average.

    Bonds break most readily before proline, and more so after acidic or branched residues.
    """
    if right == "P":
        return BEFORE_PROLINE
    return 1 + EASE_STEP * ((left in "DEIJLV") - (left in "GPS") + (right in "GS"))


def prior(left: str, right: str) -> float:
    """The score of two neighbours whatever the spectrum. Any clear peak outweighs it."""
    return -MISSED_CLEAVAGE if left in "KR" and right != "P" else 0


def pick_peaks(spectrum: Spectrum, tolerance: Tolerance, precursor: float, charge: int) -> Peaks:
    """Keep the strongest peaks, without shoulders or what is left of the precursor."""
    mz, window = spectrum.mz, tolerance.at(spectrum.mz)
    usable = (spectrum.intensity > 0) & (mz < precursor * charge)
    for lost in 0, WATER, AMMONIA:
        usable &= abs(mz - precursor + lost / DALTON / charge) > window
    shoulders = np.searchsorted(mz, np.column_stack([mz - window, mz + window]))
    kept: list[int] = []
    room = MAX_COVER * precursor * charge
    for peak in np.argsort(-spectrum.intensity, kind="stable"):
        if usable[peak]:
            kept.append(peak)
            usable[slice(*shoulders[peak])] = False
            room -= 2 * window[peak]
            if len(kept) == MAX_PEAKS or room < 0:
                break
    index = np.array(kept, np.intp)
    fainter = -spectrum.intensity[index]
    rank = (np.searchsorted(fainter, fainter) + 1 + np.searchsorted(fainter, fainter, "right")) / 2
    strength = WEAKEST_PEAK + PER_RANK * np.log(len(index) / rank)
    return Peaks(index, mz[index], window[index], strength)


def residue_masses(peaks: Peaks, ion: Ion) -> NDArray[np.int64]:
    """What the residues in each peak weigh, if it is this ion."""
    return np.rint(peaks.mz * DALTON - PROTON).astype(np.int64) * ion.charge - ion.shift


def plausible(peaks: Peaks, ion: Ion, composition: Composition) -> NDArray[np.bool_]:
    """Which peaks could be this ion at all."""
    if ion.charge > 1:
        return peaks.mz > DALTONS_PER_CHARGE
    if ion.series != "b" or composition.n_terminus.mass:
        return np.ones(len(peaks.mz), bool)
    # A b1 ion needs an acylated amine to form, so a peak at the mass of one residue is not one.
    singles = np.array([kind[0].mass for kind in composition.kinds])
    distance = abs(residue_masses(peaks, ion)[:, None] - singles).min(axis=1)
    return np.asarray(distance > peaks.window * DALTON)


def _is_labile_phosphate(code: str, mass: int) -> bool:
    return code in "ST" and abs(mass - RESIDUES[code] - formula_mass("HPO3")) < DALTON // 200
