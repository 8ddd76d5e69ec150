"""Settles the precursor's charge, and checks its mass against the composition."""

from core.errors import InputError
from splits.spectra.composition import Composition
from splits.spectra.masses import DALTON, ISOTOPE_STEP, PROTON, RESIDUES, formula_mass
from splits.spectra.spectrum import MAX_CHARGE, Spectrum
from splits.spectra.tolerance import Tolerance

USUAL_CHARGE = 2


def precursor_mz(mass: int, charge: int) -> float:
    return (mass / charge + PROTON) / DALTON


def check_precursor(
    spectrum: Spectrum, composition: Composition, tolerance: Tolerance
) -> tuple[int, list[str]]:
    """The charge to score with, and warnings.

    Fragment masses come from the composition alone, so a wrong precursor does not shift them.
    """
    stated, seen = composition.charge or spectrum.charge, spectrum.precursor_mz
    if composition.mass <= 0:
        raise InputError("composition: its terminal modifications leave it no mass")
    if seen is None:
        unknown = "" if stated else f"; charge {USUAL_CHARGE}+ is assumed"
        return stated or USUAL_CHARGE, [
            f"The spectrum has no precursor m/z to check the composition against{unknown}."
        ]

    def error(charge: int) -> float:
        return seen - precursor_mz(composition.mass, charge)

    window = float(tolerance.at(seen))
    fitting = min(range(1, MAX_CHARGE + 1), key=lambda charge: abs(error(charge)))
    charge = stated or fitting
    if abs(error(charge)) <= window:
        return charge, []
    if abs(error(fitting)) <= window:
        return fitting, [
            f"The composition does not match the precursor at the stated charge, {charge}+, but "
            f"does at {fitting}+, which is used."
        ]
    excess = error(charge) * charge
    return charge, [
        f"The composition does not match the precursor: it weighs {composition.mass / DALTON:.4f} "
        f"Da, but m/z {seen:.4f} at charge {charge}+ is {abs(excess):.4f} Da "
        f"{'heavier' if excess > 0 else 'lighter'}.{_cause(composition, excess, window * charge)}"
    ]


def _cause(composition: Composition, excess: float, window: float) -> str:
    """A common reason for the precursor to weigh `excess` daltons more, if one fits."""
    cysteines = sum(len(kind) for kind in composition.kinds if kind[0].mass == RESIDUES["C"])
    causes = {
        ISOTOPE_STEP: "The instrument may have picked an isotope peak.",
        2 * ISOTOPE_STEP: "The instrument may have picked an isotope peak.",
        formula_mass("H-1N-1O"): "An N or Q may be [Deamidated].",
        formula_mass("O"): "An [Oxidation] may be missing.",
        formula_mass("HPO3"): "A [Phospho] may be missing.",
        formula_mass("C2H2O"): "An [Acetyl] may be missing.",
    }
    if cysteines:
        causes[cysteines * formula_mass("C2H3NO")] = "Each C may be C[Carbamidomethyl]."
    nearest = min(causes, key=lambda mass: abs(mass / DALTON - excess))
    return f" {causes[nearest]}" if abs(nearest / DALTON - excess) <= window else ""
