"""Accuracy and speed of `splits.sequence`.

    python -m benchmarks.spectra [FILE.mgf ...] [--tolerance 0.02Da] [--at-least 50 ...]

Each file needs the true peptide in ``SEQ=``. It is shuffled to make the composition, and the
spectrum is passed on without it. Where a file leaves carbamidomethyl unwritten, the precursor mass
says so and it is added. Simulated 30-residue peptides are timed too. Times are CPU seconds.
"""

import argparse
import random
import re
import warnings
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from statistics import fmean

import numpy as np

from benchmarks.harness.targets import Targets
from benchmarks.harness.timing import timed
from core import Status
from splits.spectra.masses import DALTON, PROTON, RESIDUES, WATER
from splits.spectra.mgf import read_mgf
from splits.spectra.order import sequence
from splits.spectra.ranking import Ranking
from splits.spectra.spectrum import Spectrum

MEAN_SECONDS = 0.1
LONG_SECONDS = 2.0
AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
_TERMINI = re.compile(r"^(\[.*?\]-)?(.*?)(-\[.*\])?$")
_RESIDUE = re.compile(r"[A-Z](?:\[.*?\])*")


@dataclass(frozen=True)
class Trial:
    truth: list[str]
    ranking: Ranking
    seconds: float

    def within(self, top: int) -> bool:
        return self.truth in [residues(order) for order in self.ranking.candidates[:top]]

    def bonds_right(self, evidenced: bool) -> list[bool]:
        """A bond is right if the residues before it are the true ones, in any order."""
        found = residues(self.ranking.sequence)
        cuts = [bond.position for bond in self.ranking.bonds if bond.evidenced == evidenced]
        return [sorted(found[:cut]) == sorted(self.truth[:cut]) for cut in cuts]


def residues(peptide: str) -> list[str]:
    """The residues with their modifications, I and L alike."""
    _, body, _ = _TERMINI.findall(peptide)[0]
    return [re.sub("^I", "L", found) for found in _RESIDUE.findall(body)]


def attempt(spectrum: Spectrum, peptide: str, tolerance: str, rng: random.Random) -> Trial:
    start, body, end = _TERMINI.findall(peptide)[0]
    parts = _RESIDUE.findall(body)
    blind = Spectrum(spectrum.mz, spectrum.intensity, spectrum.precursor_mz, spectrum.charge)
    composition = start + "".join(rng.sample(parts, len(parts))) + end
    run = timed(lambda: sequence(blind, composition, tolerance))
    assert sorted(residues(run.value.sequence)) == sorted(residues(peptide)), peptide
    return Trial(residues(peptide), run.value, run.cpu_seconds)


def measure_file(path: Path, tolerance: str) -> list[Trial]:
    rng = random.Random(0)
    trials = []
    for spectrum in read_mgf(path):
        trial = attempt(spectrum, spectrum.params["SEQ"], tolerance, rng)
        if any("C[Carbamidomethyl]" in warning for warning in trial.ranking.warnings):
            peptide = re.sub(r"C(?![^\[]*\])(?!\[)", "C[Carbamidomethyl]", spectrum.params["SEQ"])
            trial = attempt(spectrum, peptide, tolerance, rng)
        trials.append(trial)
    return trials


def measure_long(count: int = 12, length: int = 30) -> list[Trial]:
    """Peptides with all twenty amino acids or a random draw; 70% of b and y ions; 300 others."""
    rng, noise = random.Random(1), np.random.default_rng(1)
    trials = []
    for index in range(count):
        codes = list(AMINO_ACIDS if index % 2 else "")
        codes += rng.choices(AMINO_ACIDS, k=length - 1 - len(codes))
        peptide = "".join(rng.sample(codes, len(codes))) + "K"
        *prefixes, total = accumulate(RESIDUES[code] for code in peptide)
        ions = np.array([*prefixes[1:], *(total - prefix + WATER for prefix in prefixes)]) + PROTON
        ions = ions[noise.random(len(ions)) < 0.7] / DALTON
        mz = [*(ions + noise.normal(0, 0.003, len(ions))), *noise.uniform(100, 3000, 300)]
        heights = [*noise.lognormal(2, 1, len(ions)), *noise.lognormal(0, 1, 300)]
        charge = 2 + index % 3
        precursor = ((total + WATER) / charge + PROTON) / DALTON
        trials.append(attempt(Spectrum(mz, heights, precursor, charge), peptide, "0.02Da", rng))
    return trials


def report(name: str, trials: list[Trial]) -> None:
    def share(hits: list[bool]) -> str:
        return f"{sum(hits)}/{len(hits)} ({sum(hits) / max(len(hits), 1):.1%})"

    seconds = [trial.seconds for trial in trials]
    print(name)
    for label, hits in {
        "top 1": [trial.within(1) for trial in trials],
        "top 5": [trial.within(5) for trial in trials],
        "evidenced bonds right": [hit for trial in trials for hit in trial.bonds_right(True)],
        "guessed bonds right": [hit for trial in trials for hit in trial.bonds_right(False)],
        "proven best under the score": [t.ranking.status == Status.OPTIMAL for t in trials],
        "with a warning": [bool(trial.ranking.warnings) for trial in trials],
    }.items():
        print(f"  {label:<29}{share(hits)}")
    print(f"  {'seconds':<29}mean {np.mean(seconds):.3f}, longest {max(seconds):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--tolerance", default="0.02Da")
    parser.add_argument(
        "--at-least", nargs="*", type=float, default=[], help="top-1 percentage for each file"
    )
    arguments, targets = parser.parse_args(), Targets()
    warnings.simplefilter("ignore", UserWarning)
    for index, path in enumerate(arguments.files):
        trials = measure_file(path, arguments.tolerance)
        report(path.name, trials)
        targets.at_most(path.name, fmean(trial.seconds for trial in trials), MEAN_SECONDS, " s")
        right = 100 * fmean(trial.within(1) for trial in trials)
        for least in arguments.at_least[index : index + 1]:
            targets.require(right >= least, f"{path.name}: {right:.1f}% right is under {least}%")
    trials = measure_long()
    report("simulated, 30 residues", trials)
    targets.at_most("30 residues", max(trial.seconds for trial in trials), LONG_SECONDS, " s")
    targets.finish()


if __name__ == "__main__":
    main()
