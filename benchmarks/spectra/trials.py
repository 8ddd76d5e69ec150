"""Runs `sequence` and `decode` on a case with a given score, and keeps what calibration needs."""

import random
from dataclasses import dataclass

from benchmarks.harness.timing import timed
from benchmarks.spectra.laboratories import Case, letters, masses, residues, run_of
from core.clock import Clock
from splits.spectra.composition import read_composition
from splits.spectra.confidence import Signs
from splits.spectra.decoding import search_library
from splits.spectra.design import read_design
from splits.spectra.machine import POINTS
from splits.spectra.precursor import check_precursor
from splits.spectra.search import Options, rank, search
from splits.spectra.space import orders_of
from splits.spectra.tolerance import read_tolerance
from splits.spectra.weights import Fit, is_coarse

CHOICES, POSITIONS = 8, range(6, 15)
AMINO_ACIDS = "ADEFGHKLMNPQRSTVWY"


@dataclass(frozen=True)
class Trial:
    """`bonds` says of each bond whether the residues before it are the true ones, in any order."""

    case: Case
    signs: Signs | None
    right: bool
    bonds: list[bool]
    proven: bool
    missed_by_search: bool
    seconds: float

    @property
    def coarse(self) -> bool:
        return is_coarse(read_tolerance(self.case.tolerance))


def try_sequence(case: Case, fit: Fit) -> Trial:
    def find(options, clock):
        composition = read_composition(case.composition)
        charge, _ = check_precursor(case.spectrum, composition, options.tolerance)
        return search(case.spectrum, orders_of(composition), charge, options, clock)

    return _trial(case, fit, find)


def try_decode(case: Case, fit: Fit) -> Trial:
    def find(options, clock):
        design = read_design(simulated_design(case.peptide), None)
        return search_library(case.spectrum, design, case.spectrum.charge, options, clock)

    return _trial(case, fit, find)


def simulated_design(peptide: str) -> list[list[str]]:
    """At each position the true residue, among others drawn at random."""
    rng, design = random.Random(peptide), []
    for residue in residues(peptide):
        others = [code for code in AMINO_ACIDS if masses(code) != masses(residue)]
        design.append(sorted([residue, *rng.sample(others, CHOICES - 1)]))
    terminus = peptide[: peptide.index("]-") + 2] if peptide.startswith("[") else ""
    return [[terminus + residue for residue in design[0]], *design[1:]]


def _trial(case: Case, fit: Fit, find) -> Trial:
    options = Options(read_tolerance(case.tolerance), False, 10, None, fit)

    def answer():
        found = find(options, clock := Clock.start(None))
        return found, rank(found, [], clock)

    run = timed(answer)
    found, ranking = run.value
    if not found.runs:
        return Trial(case, None, False, [], False, False, run.cpu_seconds)
    truth, best = masses(case.peptide), masses(ranking.sequence)
    bonds = [sorted(best[:cut]) == sorted(truth[:cut]) for cut in range(1, len(truth))]
    proven = found.status == "optimal"
    missed = (
        best != truth and found.model.space.digest and _true_score(case, found) > found.scores[0]
    )
    return Trial(case, found.signs, best == truth, bonds, proven, missed, run.cpu_seconds)


def _true_score(case: Case, found) -> float:
    model = found.model
    run = run_of(letters(model.space, case.peptide))
    points = sum(model.rewards[move].points for move in run)
    return (points + sum(credit.points for credit in model.credits(run))) / POINTS
