"""Ideal spectra, from published residue masses that owe nothing to the product's formulas."""

from itertools import accumulate
from pathlib import Path

from splits.spectra.spectrum import Spectrum

ROOT = Path(__file__).parents[3]
SAMPLE = ROOT / "data" / "spectra.mgf"
TABLE = ROOT / "data" / "compositions.csv"
PROTON, WATER = 1.007276, 18.010565
MASS = {
    **{"G": 57.02146, "A": 71.03711, "S": 87.03203, "P": 97.05276, "V": 99.06841},
    **{"T": 101.04768, "C": 103.00919, "L": 113.08406, "I": 113.08406, "N": 114.04293},
    **{"D": 115.02694, "Q": 128.05858, "K": 128.09496, "E": 129.04259, "M": 131.04049},
    **{"H": 137.05891, "F": 147.06841, "R": 156.10111, "Y": 163.06333, "W": 186.07931},
}


def ideal(peptide, *, charge=2, protons=1, holes=(), shifts=None, noise=(), scale=1):
    """Every b and y ion but those of the bonds in `holes`. `shifts` adds mass by position."""
    masses = [MASS[code] + (shifts or {}).get(at, 0) for at, code in enumerate(peptide)]
    *prefixes, total = accumulate(masses)
    peaks = [(mz, 10) for mz in noise]
    for bond, prefix in enumerate(prefixes, 1):
        if bond not in holes:
            peaks.append((scale * (prefix / protons + PROTON), 50))
            peaks.append((scale * ((total - prefix + WATER) / protons + PROTON), 100))
    precursor = (total + WATER) / charge + PROTON
    return Spectrum([mz for mz, _ in peaks], [height for _, height in peaks], precursor, charge)
