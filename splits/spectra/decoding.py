"""Finds which peptide of a synthetic library a spectrum shows.

The composition is unknown, but the precursor's mass is known. So we ask the engine for the
best-scoring runs through the design's positions whose load is that mass.
"""

from collections.abc import Mapping
from dataclasses import replace

from core.clock import Clock
from core.errors import InputError
from splits.spectra.design import Design, DesignLike, read_design
from splits.spectra.masses import DALTON, PROTON, WATER
from splits.spectra.precursor import USUAL_CHARGE
from splits.spectra.ranking import Ranking
from splits.spectra.search import (
    Found,
    Options,
    check_options,
    check_spectrum,
    rank,
    search,
    warned,
)
from splits.spectra.space import library_of
from splits.spectra.spectrum import Spectrum

_CHARGES = (USUAL_CHARGE, 1, 3, 4)  # tried if the spectrum states none
_OFF_CENTRE = 0.25  # the share of the tolerance by which y ions may be misplaced
_LEADING, _ANCHORS = 10, 2  # peptides whose masses are looked at, and masses searched from


def decode(
    spectrum: Spectrum,
    design: DesignLike,
    tolerance: str = "0.02Da",
    *,
    residues: Mapping[str, float | str] | None = None,
    fragmentation: str = "CID",
    top: int = 10,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Ranking:
    """Rank the peptides of a library that have the precursor's mass by how well they fit.

    Parameters
    ----------
    spectrum
        It needs a precursor m/z. Without a charge, 1+ to 4+ are tried.
    design
        For each position from the N-terminus, the residues that it may hold: spelled as in a
        composition, or named in `residues`. Those of the first and last may carry a terminal
        modification, as in ``"K-[Amidated]"``. Or a table with ``position`` and ``residue``.
    tolerance
        The greatest error in m/z of a peak, and of the precursor.
    residues
        The masses of residues of your own, without water. ``Nle`` is spelled ``X[Nle]`` in results.
    fragmentation, top, solver, time_limit
        As for `sequence`.

    Returns
    -------
    Ranking
        ``infeasible`` if no peptide of the design has the precursor's mass.

    Examples
    --------
    >>> y_ions = Spectrum([147.113, 232.166, 319.198], [8, 5, 6], precursor_mz=209.637, charge=2)
    >>> design = [["S", "V"], ["S", "V"], ["Aib", "G"], ["K"]]
    >>> decode(y_ions, design, residues={"Aib": 85.05276}).candidates
    ('VSX[Aib]K', 'SVX[Aib]K')
    """
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    return warned(rank_library(spectrum, read_design(design, residues), options))


def rank_library(spectrum: Spectrum, design: Design, options: Options) -> Ranking:
    """`decode` with its arguments checked, and its warnings left in the result."""
    clock = Clock.start(options.time_limit)
    check_spectrum(spectrum)
    charges = [spectrum.charge] if spectrum.charge else _CHARGES
    tries = [search_library(spectrum, design, charge, options, clock) for charge in charges]
    found = max(tries, key=lambda found: (found.scores[:1], found.status != "infeasible"))
    doubts = [f"The spectrum states no charge. Of 1+ to 4+, {found.charge}+ fits best."]
    return rank(found, doubts if found.runs and not spectrum.charge else [], clock)


def search_library(
    spectrum: Spectrum, design: Design, charge: int, options: Options, clock: Clock
) -> Found:
    if (mz := spectrum.precursor_mz) is None:
        raise InputError(f'spectrum "{spectrum.title}": it has no precursor m/z to decode by')
    window = float(options.tolerance.at(mz)) * DALTON
    mass = (round(mz * DALTON) - PROTON) * charge - WATER
    slack = round(window * charge)
    space = library_of(design, max(mass, 1), (mass - slack, mass + slack))
    found = search(spectrum, space, charge, options, clock)
    # The precursor's error shifts where every y ion is looked for. A peptide's own mass has none,
    # so the search is made again from those of the best peptides.
    anchors: list[int] = []
    for run in found.runs[:_LEADING]:
        exact = sum(residue.mass for residue in space.residues(run))
        if all(abs(exact - anchor) > _OFF_CENTRE * window for anchor in anchors):
            anchors.append(exact)
    tries = [
        found
        if abs(anchor - mass) <= _OFF_CENTRE * window
        else search(spectrum, replace(space, residue_mass=anchor), charge, options, clock)
        for anchor in anchors[:_ANCHORS]
    ]
    return max((each for each in tries if each.runs), key=lambda f: f.scores[0], default=found)
