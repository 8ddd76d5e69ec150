"""What `sequence` and `decode` share: search a `Space` against a spectrum, and rank the result."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

import numpy as np

from core.clock import Clock
from core.errors import InputError
from core.ilp import check_solver
from core.mealy.run import Transition
from core.result import Status
from splits.spectra.confidence import Signs, explained, read_signs
from splits.spectra.evidence import describe_bonds, note_lookalikes, spell_pattern
from splits.spectra.ions import HYDROGEN
from splits.spectra.machine import POINTS, Credit, Model, build_model
from splits.spectra.masses import DALTON, PROTON, WATER
from splits.spectra.peaks import centroid, pick_peaks
from splits.spectra.precursor import precursor_mz
from splits.spectra.ranking import Ranking
from splits.spectra.space import Space
from splits.spectra.spectrum import Spectrum
from splits.spectra.tolerance import Tolerance, read_tolerance
from splits.spectra.weights import Fit, shipped_fit

MAX_TOP = 1000
RIVALS = 50  # orders that probabilities are worked out from, however many the user wants listed
_BY_ELECTRONS = {"CID": False, "HCD": False, "ETD": True, "ECD": True}
_NAMES_ELECTRONS = re.compile(r"(?<![a-z])e[tc]d(?![a-z])|electron (transfer|capture)", re.I)
_LITTLE_EXPLAINED = 0.2


@dataclass(frozen=True)
class Options:
    """The arguments that do not depend on the spectrum, validated."""

    tolerance: Tolerance
    etd: bool
    top: int
    time_limit: float | None
    fit: Fit = field(default_factory=shipped_fit)


@dataclass(frozen=True, eq=False)
class Found:
    """The best runs of one search, and their scores. `given` is the spectrum before centroiding."""

    given: Spectrum
    spectrum: Spectrum
    charge: int
    options: Options
    model: Model
    status: Status
    runs: list[list[Transition]]
    scores: list[float]
    bound: float

    @cached_property
    def credits(self) -> list[Credit]:
        return self.model.credits(self.runs[0]) if self.runs else []

    @cached_property
    def signs(self) -> Signs:
        proven = self.status == Status.OPTIMAL
        return read_signs(
            self.model, self.runs[:RIVALS], self.scores[:RIVALS], self.credits, proven
        )

    @property
    def explained_plainly(self) -> float:
        """The share of the peaks that are b and y ions, or c and z."""
        return explained(self.model, [c for c in self.credits if self.model.ion(c).main])

    def spell(self, run: Sequence[Transition]) -> str:
        space = self.model.space
        return space.spell("".join(residue.spelling for residue in space.residues(run)))


def check_options(
    tolerance: str, fragmentation: str, top: int, solver: str, time_limit: float | None
) -> Options:
    if isinstance(top, bool) or not isinstance(top, Integral) or not 1 <= top <= MAX_TOP:
        raise InputError(f"top: {top!r} is not a whole number from 1 to {MAX_TOP}")
    if (etd := _BY_ELECTRONS.get(str(fragmentation).upper())) is None:
        raise InputError(f"fragmentation: {fragmentation!r} is none of {', '.join(_BY_ELECTRONS)}")
    Clock.start(time_limit)
    check_solver(solver)
    return Options(read_tolerance(tolerance), etd, top, time_limit)


def check_spectrum(spectrum: Spectrum) -> None:
    if not isinstance(spectrum, Spectrum):
        raise InputError(
            f"spectrum: a {type(spectrum).__name__} is not a Spectrum; pass one of those that "
            "read_spectra returns, or build one with Spectrum(mz, intensity)"
        )
    if spectrum.charge is not None and spectrum.charge < 0:
        raise InputError(
            f'spectrum "{spectrum.title}": charge {spectrum.charge} is negative; only positive '
            "ions can be ordered"
        )


def search(given: Spectrum, space: Space, charge: int, options: Options, clock: Clock) -> Found:
    spectrum, weights = centroid(given), options.fit.at(options.tolerance)
    peaks = pick_peaks(spectrum, options.tolerance, precursor_mz(space.mass, charge), charge)
    model = build_model(space, peaks, charge, weights, options.etd)
    result = model.search(max(options.top, RIVALS), clock.remaining)
    best = result.solution if result.status.solved else ()
    runs = [[move for move in run if move.target in space.kinds] for _, run in best]
    scores = [score / POINTS for score, _ in best]
    bound = float(result.bound or 0) / POINTS
    return Found(given, spectrum, charge, options, model, result.status, runs, scores, bound)


def rank(found: Found, doubts: Sequence[str], clock: Clock) -> Ranking:
    """The answer for the user, with the warnings `doubts` and any that the search gives."""
    space, options, doubts = found.model.space, found.options, list(doubts)
    if not found.runs:
        reason = _why_none(found, clock)
        return Ranking(found.spectrum, found.charge, found.status, reason, tuple(doubts))

    best = found.runs[0]
    probability, chances = found.signs.probabilities(options.fit.at(options.tolerance))
    if _is_other_fragmentation(found, clock):
        ions, method = ("b and y", "CID") if options.etd else ("c and z", "ETD")
        doubts.append(
            f"The peaks fit {ions} ions better than those that were scored, so the order means "
            f'nothing. Give the fragmentation "{method}".'
        )
        probability, chances = 0.0, [0.0] * len(chances)
    residues, evidenced = space.residues(best), found.signs.evidenced(chances)
    bonds = describe_bonds(found.spectrum, found.model, residues, found.credits, chances, evidenced)
    if len(found.runs) > 1 and not any(evidenced):
        doubts.append("No bond has evidence, so the whole order is a guess.")
    notes = note_lookalikes((space.kinds[move.target] for move in best), space.digest)
    if found.spectrum is not found.given:
        notes += (
            f"The spectrum is a profile. It was centroided to {len(found.spectrum.mz):,} peaks.",
        )
    if options.etd:
        notes += ("The probabilities were calibrated on CID and HCD spectra, not on ETD.",)
    return Ranking(
        found.spectrum,
        found.charge,
        found.status,
        f"{_proof(found)} Its probability is {probability:.2f}. Bonds with evidence: "
        f"{sum(evidenced)} of {len(bonds)}.",
        warnings=tuple(doubts),
        notes=notes,
        candidates=tuple(map(found.spell, found.runs[: options.top])),
        scores=tuple(found.scores[: options.top]),
        bound=found.bound,
        bonds=bonds,
        pattern=space.spell(spell_pattern(residues, bonds)),
        probability=probability,
    )


def warned(ranking: Ranking) -> Ranking:
    """Issue a ranking's warnings, at the line that called the public function."""
    for warning in ranking.warnings:
        warnings.warn(f"{ranking.spectrum.title or 'spectrum'}: {warning}", stacklevel=3)
    return ranking


def _is_other_fragmentation(found: Found, clock: Clock) -> bool:
    """Whether c and z ions explain clearly more than b and y, or the reverse if ETD was asked for.

    That takes a second search, which is made only if there is some sign of it.
    """
    if found.charge < 2 or not (found.options.etd or _has_sign_of_electrons(found)):
        return False
    options = replace(found.options, etd=not found.options.etd, top=1)
    other = search(found.spectrum, found.model.space, found.charge, options, clock)
    shown = {credit.bond for credit in other.credits if other.model.ion(credit).main}
    enough = len(shown) >= max(3, len(found.runs[0]) / 3)
    return enough and other.explained_plainly > 1.5 * found.explained_plainly


def _has_sign_of_electrons(found: Found) -> bool:
    if found.explained_plainly < _LITTLE_EXPLAINED:
        return True
    if any(_NAMES_ELECTRONS.search(str(value)) for value in found.spectrum.params.values()):
        return True
    # The c and z ions of a bond weigh one hydrogen more than its b and y ions.
    peaks, both = found.model.peaks, found.model.space.mass + 2 * PROTON
    by, cz = (peaks.height_at((both + more) / DALTON - peaks.mz) for more in (0, HYDROGEN))
    return bool(np.sqrt(cz) @ np.sqrt(peaks.height) > np.sqrt(by) @ np.sqrt(peaks.height))


def _why_none(found: Found, clock: Clock) -> str:
    space = found.model.space
    if found.status == Status.INFEASIBLE:
        low, high = ((load + WATER) / DALTON for load in space.loads)
        return (
            f"No peptide of the design weighs {low:.4f} to {high:.4f} Da, as the precursor does at "
            f"charge {found.charge}+."
        )
    if clock.expired:
        return "Time ran out before any order was found."
    return "The search found no peptide of the precursor's mass, though there may be one."


def _proof(found: Found) -> str:
    best = found.scores[0]
    tie = ", though another scores the same" if found.scores.count(best) > 1 else ""
    if found.status == Status.OPTIMAL:
        return f"No order scores more than this one's {best:.2f}{tie}."
    return (
        f"This is the best order found{tie}. It scores {best:.2f} and is not proven best: "
        f"the bound is {found.bound:.2f}."
    )
