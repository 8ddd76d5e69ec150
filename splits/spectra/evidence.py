"""Describes the best order: its bonds, their peaks, and what stays a guess."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from splits.spectra.bonds import Bond, Fragment
from splits.spectra.composition import ALIKE, Residue
from splits.spectra.machine import Credit, Model
from splits.spectra.masses import DALTON, PROTON
from splits.spectra.spectrum import Spectrum


def describe_bonds(
    spectrum: Spectrum,
    model: Model,
    residues: Sequence[Residue],
    credits: Sequence[Credit],
    probabilities: Sequence[float],
    evidenced: Sequence[bool],
) -> tuple[Bond, ...]:
    bonds = []
    for at, (left, right) in enumerate(pairwise(residues)):
        own = sorted((credit for credit in credits if credit.bond == at + 1), reverse=True)
        fragments = tuple(_fragment(spectrum, model, residues, credit) for credit in own)
        bond = Bond(at + 1, left.spelling, right.spelling, evidenced[at], fragments)
        bond.probability = probabilities[at]
        bonds.append(bond)
    return tuple(bonds)


def spell_pattern(residues: Sequence[Residue], bonds: Sequence[Bond]) -> str:
    """Spell the residues, with ``(?...)`` around those whose order is a guess."""
    cuts = [0, *(bond.position for bond in bonds if bond.evidenced), len(residues)]
    pattern = ""
    for start, end in pairwise(cuts):
        if residues[start].first_only:
            pattern, start = pattern + residues[start].spelling, start + 1
        spelling = "".join(residue.spelling for residue in residues[start:end])
        masses = [residue.mass for residue in residues[start:end]]
        pattern += f"(?{spelling})" if masses and max(masses) - min(masses) > ALIKE else spelling
    return pattern


def note_lookalikes(kinds: Iterable[Sequence[Residue]], digest: bool) -> tuple[str, ...]:
    """A sentence for each group of residues that weigh the same."""
    notes = []
    for kind in kinds:
        spellings = sorted({residue.spelling for residue in kind})
        names = " and ".join(spellings)
        if {"I", "L"} <= {*spellings}:
            names = f"Isoleucine and leucine ({names})"
        if len(spellings) > 1:
            outcome = "they may swap places" if digest else f"{spellings[0]} stands for any of them"
            notes.append(f"{names} have the same mass and cannot be told apart: {outcome}.")
        elif digest and names in ("I", "L", "J"):
            notes.append(
                "Isoleucine and leucine have the same mass and cannot be told apart: "
                f"{names} is taken from the composition."
            )
    return tuple(dict.fromkeys(notes))


def _fragment(
    spectrum: Spectrum, model: Model, residues: Sequence[Residue], credit: Credit
) -> Fragment:
    ion, bond = model.ion(credit), credit.bond
    if ion.series == "internal":
        held = residues[bond - 1 : bond + 1]
        name = "".join(residue.code for residue in held)
    else:
        held = residues[bond:] if ion.c_terminal else residues[:bond]
        name = f"{ion.series}{len(held)}"
    expected = ((sum(residue.mass for residue in held) + ion.shift) / ion.charge + PROTON) / DALTON
    peak = model.peaks.index[credit.peak]
    mz, intensity = float(spectrum.mz[peak]), float(spectrum.intensity[peak])
    label = name + ion.loss + (f"^{ion.charge}" if ion.charge > 1 else "")
    return Fragment(label, ion.series, mz, intensity, mz - expected)
