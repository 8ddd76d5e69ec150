"""Ranks the orders of a peptide's residues against its MS/MS spectrum.

The b and y ions of a peptide are its splits, with noise and holes. So we ask the engine not for a
run that meets every split, but for the best-scoring runs that meet the census.
"""

import warnings
from dataclasses import replace
from numbers import Integral
from typing import cast

from core.clock import Clock
from core.errors import InputError
from core.ilp import check_solver
from core.mealy.scored.search import best_runs
from core.result import Status
from splits.spectra.composition import read_composition
from splits.spectra.evidence import describe_bonds, note_lookalikes, spell_pattern
from splits.spectra.machine import POINTS, build_model
from splits.spectra.precursor import check_precursor, precursor_mz
from splits.spectra.ranking import Ranking
from splits.spectra.score import WEAKEST_PEAK, pick_peaks
from splits.spectra.spectrum import Spectrum
from splits.spectra.tolerance import Tolerance, read_tolerance

MAX_TOP = 1000
RIVALS = 50  # orders searched for one that contests a bond, however few the user wants listed
CONTESTED = WEAKEST_PEAK  # a lead smaller than the faintest b or y ion settles nothing


def sequence(
    spectrum: Spectrum,
    composition: str,
    tolerance: str = "0.02Da",
    *,
    top: int = 10,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Ranking:
    """Rank the orders of a peptide's residues by how well they explain a spectrum.

    Parameters
    ----------
    spectrum
        From `read_mgf`, or built as a `Spectrum`. Only its peaks, precursor and charge are used.
    composition
        A ProForma string whose residue order means nothing, such as ``"AKC[Carbamidomethyl]G"``.
    tolerance
        The greatest error of a peak, with its unit: ``"0.02Da"`` or ``"20ppm"``.
    top
        How many orders to list at most.
    solver
        Checked like that of any other call. The search needs no integer-program solver.
    time_limit
        Seconds for the whole call.

    Returns
    -------
    Ranking

    Warns
    -----
    UserWarning
        For each of the result's ``warnings``, as when the composition misses the precursor.

    Examples
    --------
    >>> y_ions = Spectrum([147.113, 218.150, 305.182], [8, 5, 6], precursor_mz=260.142, charge=2)
    >>> ranking = sequence(y_ions, "ADKSV", "20ppm")
    >>> ranking.candidates[:2], ranking.pattern
    (('VDSAK', 'DVSAK'), '(?VD)SAK')
    """
    ranking = rank_orders(
        spectrum, composition, check_options(tolerance, top, solver, time_limit), top, time_limit
    )
    for warning in ranking.warnings:
        warnings.warn(f"{spectrum.title or 'spectrum'}: {warning}", stacklevel=2)
    return ranking


def check_options(tolerance: str, top: int, solver: str, time_limit: float | None) -> Tolerance:
    """Validate what does not depend on the spectrum."""
    if isinstance(top, bool) or not isinstance(top, Integral) or not 1 <= top <= MAX_TOP:
        raise InputError(f"top: {top!r} is not a whole number from 1 to {MAX_TOP}")
    Clock.start(time_limit)
    check_solver(solver)
    return read_tolerance(tolerance)


def rank_orders(
    spectrum: Spectrum, proforma: str, tolerance: Tolerance, top: int, time_limit: float | None
) -> Ranking:
    """`sequence` with its options checked, and its warnings left in the result."""
    clock = Clock.start(time_limit)
    if not isinstance(spectrum, Spectrum):
        raise InputError(
            f"spectrum: a {type(spectrum).__name__} is not a Spectrum; pass one of those that "
            "read_mgf returns, or build one with Spectrum(mz, intensity)"
        )
    composition = read_composition(proforma)
    charge, doubts = check_precursor(spectrum, composition, tolerance)
    peaks = pick_peaks(spectrum, tolerance, precursor_mz(composition, charge), charge)
    model = build_model(composition, peaks, charge)
    result = best_runs(
        model.machine,
        model.census,
        model.rewards,
        offers=model.offers,
        weights=model.weights,
        top=max(top, RIVALS),
        time_limit=clock.remaining,
    )
    reason = "Time ran out before any order was found."
    ranking = Ranking(
        spectrum, charge, result.status, reason, tuple(doubts), note_lookalikes(composition)
    )
    if not result.status.solved:
        return ranking

    orders = [[cast(int, move.writes) for move in found.run] for found in result.solution]
    scores = [found.score / POINTS for found in result.solution]
    bound = cast(int, result.bound) / POINTS
    rivals = [
        orders[i] for i in range(min(len(orders), RIVALS)) if scores[0] - scores[i] < CONTESTED
    ]
    best = orders[0]
    bonds = describe_bonds(spectrum, peaks, composition, best, model.credits(best), rivals)
    evidenced = sum(bond.evidenced for bond in bonds)
    if len(orders) > 1 and not evidenced:
        doubts.append("No bond has evidence, so the whole order is a guess.")
    return replace(
        ranking,
        reason=f"{_proof(result.status, scores, bound)} Bonds with evidence: {evidenced} of "
        f"{len(bonds)}.",
        warnings=tuple(doubts),
        candidates=tuple(
            composition.spell("".join(residue.spelling for residue in composition.arrange(order)))
            for order in orders[:top]
        ),
        scores=tuple(scores[:top]),
        bound=bound,
        bonds=bonds,
        pattern=spell_pattern(composition, best, bonds),
    )


def _proof(status: Status, scores: list[float], bound: float) -> str:
    tie = ", though another scores the same" if scores.count(scores[0]) > 1 else ""
    if status == Status.OPTIMAL:
        return f"No order scores more than this one's {scores[0]:.2f}{tie}."
    return (
        f"This is the best order found{tie}. It scores {scores[0]:.2f} and is not proven best: "
        f"the bound is {bound:.2f}."
    )
