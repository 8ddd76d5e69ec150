"""The public spectra, by laboratory. docs/splits.md credits their makers."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from core.mealy.run import Transition
from splits.spectra.composition import read_composition
from splits.spectra.files import read_mgf
from splits.spectra.space import START, Space
from splits.spectra.spectrum import Spectrum

PER_FILE = 150
# File: laboratory, tolerance.
FILES = {
    "casanovo_128": ("Noble", "0.02Da"),
    "pepnet_124": ("PepNet", "0.02Da"),
    "pepnet_example": ("PepNet", "0.02Da"),
    "ms2ml_hela_hcd": ("ms2ml", "0.02Da"),
    "metamorpheus_human": ("Smith", "0.02Da"),
    "metamorpheus_yeast": ("Smith", "0.02Da"),
    "specl_zurich": ("Zurich", "0.02Da"),
    "gevaert_hct116_hcd": ("Ghent", "0.02Da"),
    "mascot_qtof": ("Ghent", "0.2Da"),
    "mascot_iontrap": ("Ghent", "0.5Da"),
    "nist_bsa_iontrap": ("NIST", "0.5Da"),
}
_TERMINI = re.compile(r"(\[[^]]*\]-)?(.*?)(-\[[^]]*\])?")


@dataclass(frozen=True)
class Case:
    """A spectrum without its labels, and the peptide that it is of."""

    laboratory: str
    tolerance: str
    spectrum: Spectrum
    peptide: str

    @property
    def composition(self) -> str:
        start, _, end = _TERMINI.fullmatch(self.peptide).groups("")
        return start + "".join(sorted(residues(self.peptide))) + end


def residues(peptide: str) -> list[str]:
    return re.findall(r"[A-Z](?:\[[^]]*\])*", _TERMINI.fullmatch(peptide)[2])


def masses(peptide: str) -> list[int]:
    """The residues' masses to the millidalton, so that I and L are alike."""
    return [round(read_composition(residue).residue_mass, -6) for residue in residues(peptide)]


def letters(space: Space, peptide: str) -> list[int]:
    """A peptide in the letters of the machine for its composition."""
    letter = {residue.spelling: at for at, kind in space.kinds.items() for residue in kind}
    return [letter[residue] for residue in residues(peptide)]


def run_of(order: Sequence[int]) -> list[Transition]:
    return [Transition(a, None, b, b) for a, b in zip((START, *order), order, strict=False)]


def read_cases(folder: Path) -> list[Case]:
    """From each file, one spectrum for each peptide and charge, sampled by a hash of those."""
    cases = []
    for name, (laboratory, tolerance) in FILES.items():
        distinct = {}
        for spectrum in read_mgf(folder / f"{name}.mgf"):
            distinct.setdefault(f"{spectrum.params['SEQ']}/{spectrum.charge}", spectrum)
        for key in sorted(distinct, key=lambda key: zlib.crc32(key.encode()))[:PER_FILE]:
            given = distinct[key]
            peptide = given.params["SEQ"]
            if name == "pepnet_124":  # It leaves this modification unwritten.
                peptide = re.sub(r"C(?![^\[]*\])(?!\[)", "C[Carbamidomethyl]", peptide)
            blind = Spectrum(given.mz, given.intensity, given.precursor_mz, given.charge)
            cases.append(Case(laboratory, tolerance, blind, peptide))
    return cases
