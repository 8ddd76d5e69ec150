"""Accuracy, calibration and speed of `sequence` and `decode`, leaving out one laboratory at a time.

    python -m benchmarks.spectra FOLDER [--cache FOLDER] [--write]

The folder holds the files that `laboratories.py` names. ``--write`` also fits on all laboratories
and replaces the weights that `splits` ships. Times are CPU seconds.
"""

import argparse
import pickle
from pathlib import Path
from statistics import fmean

from benchmarks.harness.targets import Targets
from benchmarks.spectra.fitting import ScoreFitter, contest, fit_probabilities
from benchmarks.spectra.laboratories import read_cases, residues
from benchmarks.spectra.trials import POSITIONS, try_decode, try_sequence
from splits.spectra.weights import PATH, Fit

RELEASED = 100 * 670 / 1176  # the percentage of these spectra that version 0.1.0 orders rightly
DECODED = 50  # spectra of each laboratory and tolerance


def fit_scores(cases):
    """The score without each laboratory, and under ``None`` with all."""
    fitter = ScoreFitter([contest(case) for case in cases])
    return {left: fitter.fit(left) for left in [None, *sorted({c.laboratory for c in cases})]}


def to_decode(cases):
    groups = {}
    for case in cases:
        if len(residues(case.peptide)) in POSITIONS:
            groups.setdefault((case.laboratory, case.tolerance), []).append(case)
    return [case for group in groups.values() for case in group[:DECODED]]


def calibrate(trials, without):
    """Weights for the probabilities, from the other laboratories' trials."""
    examples = []
    for trial in trials:
        if trial.case.laboratory != without and trial.signs:
            rows = [trial.signs.order, *trial.signs.bonds]
            outcomes = zip(rows, [trial.right, *trial.bonds], strict=True)
            examples += [(row, trial.coarse, right) for row, right in outcomes]
    return fit_probabilities(examples)


def summarise(trials, calibrations):
    orders, bonds = [], []
    for trial in trials:
        probability = 0
        if trial.signs:
            weights = calibrations[trial.case.laboratory][trial.coarse]
            probability, chances = trial.signs.probabilities(weights)
            bonds += zip(trial.signs.evidenced(chances), trial.bonds, strict=True)
        orders.append((probability, trial.right))
    sure = [right for probability, right in orders if probability >= 0.8]
    return {
        "spectra": len(trials),
        "exact": 100 * fmean(trial.right for trial in trials),
        "mean p": 100 * fmean(probability for probability, _ in orders),
        "p >= 0.8": 100 * len(sure) / len(trials),
        "orders right": 100 * fmean(sure or [1]),
        "evidenced": 100 * fmean(evidenced for evidenced, _ in bonds),
        "bonds right": 100 * fmean([right for evidenced, right in bonds if evidenced] or [1]),
        "proven": 100 * fmean(trial.proven for trial in trials),
        "search missed": sum(trial.missed_by_search for trial in trials),
        "ms": 1000 * fmean(trial.seconds for trial in trials),
    }


def report(task, trials, targets):
    laboratories = sorted({trial.case.laboratory for trial in trials})
    calibrations = {left: calibrate(trials, left) for left in laboratories}
    groups = {}
    for trial in sorted(trials, key=lambda trial: trial.case.tolerance):
        groups.setdefault(f"{trial.case.laboratory}, {trial.case.tolerance}", []).append(trial)
    groups["all at 0.02Da"] = [trial for trial in trials if not trial.coarse]
    groups["all coarser"] = [trial for trial in trials if trial.coarse]
    groups["all"] = trials
    judged = list(groups)  # the targets are for whole laboratories, not their hardest spectra
    groups["charge 3+ and up"] = [trial for trial in trials if trial.case.spectrum.charge > 2]
    groups["20 residues and up"] = [trial for trial in trials if len(trial.bonds) >= 19]
    rows = {name: summarise(group, calibrations) for name, group in groups.items() if group}
    print(f"\n{task:<20}", *(f"{column:>7}" for column in rows["all"]), sep="  ")
    for name, row in rows.items():
        cells = (f"{value:>{max(len(column), 7)}.1f}" for column, value in row.items())
        print(f"{name:<20}", *cells, sep="  ")
    if task == "decode":
        targets.require(rows["all"]["exact"] >= 70, "decode: under 70% are right")
        return
    targets.at_most("sequence", rows["all"]["ms"] / 1000, 0.2, " s")
    rise = rows["all"]["exact"] - RELEASED
    targets.require(rise >= 5, f"sequence: right orders rise by {rise:.1f} points, not 5")
    for name in judged:
        row, least = rows[name], 94 if any(trial.coarse for trial in groups[name]) else 97
        targets.require(row["bonds right"] >= least, f"{name}: evidenced bonds under {least}%")
        targets.require(row["evidenced"] >= 40, f"{name}: under 40% of bonds are evidenced")
        targets.require(row["orders right"] >= 80, f"{name}: probable orders under 80%")
        targets.require(abs(row["mean p"] - row["exact"]) <= 10, f"{name}: 10 points miscalibrated")


def write(*fits: Fit) -> None:
    rows = [f"{t},{fit.fine[t]},{fit.coarse[t]}\n" for fit in fits for t in fit.fine]
    PATH.write_text("".join(["term,fine,coarse\n", *rows]), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache", type=Path, help="keeps each stage; delete a file to redo it")
    parser.add_argument("--write", action="store_true")
    arguments, targets = parser.parse_args(), Targets()

    def stage(name, compute):
        if not arguments.cache:
            return compute()
        if not (path := arguments.cache / f"{name}.pickle").exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(pickle.dumps(compute()))
        return pickle.loads(path.read_bytes())

    cases = read_cases(arguments.folder)
    scores = stage("scores", lambda: fit_scores(cases))
    ordered = stage("sequence", lambda: [try_sequence(c, scores[c.laboratory]) for c in cases])
    report("sequence", ordered, targets)
    decoded = stage(
        "decode", lambda: [try_decode(c, scores[c.laboratory]) for c in to_decode(cases)]
    )
    report("decode", decoded, targets)
    if arguments.write:
        write(scores[None], calibrate(ordered, None), calibrate(decoded, None))
    targets.finish()


if __name__ == "__main__":
    main()
