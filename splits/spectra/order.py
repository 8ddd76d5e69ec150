"""Ranks the orders of a peptide's residues against its MS/MS spectrum.

The b and y ions of a peptide are its splits, with noise and holes. So we ask the engine not for a
run that meets every split, but for the best-scoring runs that meet the census.
"""

from core.clock import Clock
from splits.spectra.composition import read_composition
from splits.spectra.precursor import check_precursor
from splits.spectra.ranking import Ranking
from splits.spectra.search import Options, check_options, check_spectrum, rank, search, warned
from splits.spectra.space import orders_of
from splits.spectra.spectrum import Spectrum


def sequence(
    spectrum: Spectrum,
    composition: str,
    tolerance: str = "0.02Da",
    *,
    fragmentation: str = "CID",
    top: int = 10,
    solver: str = "auto",
    time_limit: float | None = 60,
) -> Ranking:
    """Rank the orders of a peptide's residues by how well they explain a spectrum.

    Parameters
    ----------
    spectrum
        From `read_spectra`, or a `Spectrum`. Only its peaks, precursor and charge affect the order.
    composition
        A ProForma string whose residue order means nothing, such as ``"AKC[Carbamidomethyl]G"``.
    tolerance
        The greatest error of a peak, with its unit: ``"0.02Da"`` or ``"20ppm"``.
    fragmentation
        ``"CID"`` or ``"HCD"`` for b and y ions, ``"ETD"`` or ``"ECD"`` for c and z ions.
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
    (('DVSAK', 'VDSAK'), '(?DV)SAK')
    """
    options = check_options(tolerance, fragmentation, top, solver, time_limit)
    return warned(rank_orders(spectrum, composition, options))


def rank_orders(spectrum: Spectrum, proforma: str, options: Options) -> Ranking:
    """`sequence` with its options checked, and its warnings left in the result."""
    clock = Clock.start(options.time_limit)
    check_spectrum(spectrum)
    composition = read_composition(proforma)
    charge, doubts = check_precursor(spectrum, composition, options.tolerance)
    return rank(search(spectrum, orders_of(composition), charge, options, clock), doubts, clock)
