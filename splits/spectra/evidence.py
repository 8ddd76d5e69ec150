"""Decides which bonds a spectrum shows, and which are guessed."""

from collections.abc import Sequence
from itertools import pairwise

from splits.spectra.bonds import Bond, Fragment
from splits.spectra.composition import Composition, Residue
from splits.spectra.machine import Credit
from splits.spectra.masses import DALTON, PROTON
from splits.spectra.score import Peaks
from splits.spectra.spectrum import Spectrum


def describe_bonds(
    spectrum: Spectrum,
    peaks: Peaks,
    composition: Composition,
    order: list[int],
    credits: Sequence[Credit],
    rivals: Sequence[list[int]],
) -> tuple[Bond, ...]:
    """The bonds of `order`. `rivals` are the orders that score almost as well."""
    residues = composition.arrange(order)
    bonds = []
    for position, (left, right) in enumerate(pairwise(residues), 1):
        own = sorted((c for c in credits if c.bond == position), key=lambda c: -c.points)
        before = sorted(order[:position])
        agreed = all(sorted(rival[:position]) == before for rival in rivals)
        fragments = tuple(_fragment(spectrum, peaks, residues, credit) for credit in own)
        evidenced = agreed and any(credit.ion.main for credit in own)
        bonds.append(Bond(position, left.spelling, right.spelling, evidenced, fragments))
    return tuple(bonds)


def spell_pattern(composition: Composition, order: list[int], bonds: Sequence[Bond]) -> str:
    """Spell `order`, with ``(?...)`` around residues whose order is a guess."""
    spellings = [residue.spelling for residue in composition.arrange(order)]
    cuts = [0, *(bond.position for bond in bonds if bond.evidenced), len(order)]
    stretches = [
        ("(?{})" if len(set(order[start:end])) > 1 else "{}").format("".join(spellings[start:end]))
        for start, end in pairwise(cuts)
    ]
    return composition.spell("".join(stretches))


def note_lookalikes(composition: Composition) -> tuple[str, ...]:
    """A sentence for each group of residues that weigh the same."""
    notes = []
    for kind in composition.kinds:
        spellings = sorted({residue.spelling for residue in kind})
        names = " and ".join(spellings)
        if {"I", "L"} <= {*spellings}:
            names = f"Isoleucine and leucine ({names})"
        if len(spellings) > 1:
            notes.append(
                f"{names} have the same mass and cannot be told apart: they may swap places."
            )
        elif names in ("I", "L", "J"):
            notes.append(
                "Isoleucine and leucine have the same mass and cannot be told apart: "
                f"{names} is taken from the composition."
            )
    return tuple(notes)


def _fragment(
    spectrum: Spectrum, peaks: Peaks, residues: Sequence[Residue], credit: Credit
) -> Fragment:
    ion, bond = credit.ion, credit.bond
    if ion.series == "internal":
        held = residues[bond - 1 : bond + 1]
        name = "".join(residue.code for residue in held)
    else:
        held = residues[bond:] if ion.series == "y" else residues[:bond]
        name = f"{ion.series}{len(held)}"
    expected = ((sum(residue.mass for residue in held) + ion.shift) / ion.charge + PROTON) / DALTON
    peak = peaks.index[credit.peak]
    mz, intensity = float(spectrum.mz[peak]), float(spectrum.intensity[peak])
    label = name + ion.loss + (f"^{ion.charge}" if ion.charge > 1 else "")
    return Fragment(label, ion.series, mz, intensity, mz - expected)
