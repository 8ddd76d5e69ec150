"""Our own targets for the multiset solvers, and for exists-word on learned protocol machines.

    python -m benchmarks.multisets [--frobenius FILE.jsonl] [--machines FILE.dot ...]

Each line of the first file has ``name``, ``weights`` and ``frobenius``. Every answer is checked.
The targets apply to wall time, so run this on a quiet machine; CPU time is shown beside it.
"""

import argparse
import os
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.families.case import Entrant
from benchmarks.families.matching import TRIPLES
from benchmarks.families.sums import PARTS, SUMS
from benchmarks.harness.targets import Targets
from benchmarks.harness.timing import peak_megabytes, timed
from benchmarks.problems.answer import Answer, Problem, demand
from benchmarks.problems.matching import triplets
from benchmarks.problems.sums import Partition, half_planted, planted, read_knapsacks, todd
from core import MealyMachine, Run, exists_word

MOST_MEGABYTES = 2000


@dataclass(frozen=True)
class Trial:
    name: str
    entrant: Entrant
    problem: Problem
    seconds: float | None = None
    expected: str = "solved"
    time_limit: float = 60


@dataclass(frozen=True)
class Walk:
    machine: MealyMachine
    census: Counter[Any]

    def score(self, solution: Run) -> None:
        state, written = self.machine.start, Counter[Any]()
        for moves, repeats in solution.segments:
            entry = state
            for move in moves:
                demand(move in self.machine.transitions and move.source == state, "is no walk")
                state = move.target
                written[move.writes] += repeats
            demand(repeats == 1 or state == entry, "repeats what is no loop")
        del written[None]
        demand(written == self.census, "misses the census")


def frobenius_trials(path: Path) -> Iterator[Trial]:
    for name, knapsack in read_knapsacks(path):
        yield Trial(name, SUMS.ours, knapsack, 0.3, "infeasible")
        for step in (1, 2, 3):
            above = replace(knapsack, target=knapsack.target + step)
            yield Trial(f"{name} + {step}", SUMS.ours, above, 0.3)


def subset_trials() -> Iterator[Trial]:
    yield Trial("10 values, 30 digits, 10^9 copies", SUMS.ours, planted(10, 30, 10**9), 0.3)
    for variety, digits, copies in (
        (10, 3, 1),
        (20, 6, 1),
        (40, 12, 1),
        (60, 30, 1),
        (1000, 18, 1),
        (200, 30, 10**9),
        (1000, 4, 10**9),
        (100_000, 12, 1),
    ):
        name = f"{variety:,} values, {digits} digits, {copies:,} of each"
        yield Trial(name, SUMS.ours, planted(variety, digits, copies))
    for variety, digits, copies in ((20, 6, 1), (40, 12, 1), (10, 30, 1000), (1000, 12, 1)):
        name = f"most even split: {variety:,} values, {digits} digits, {copies:,} of each"
        yield Trial(name, PARTS.ours, Partition(planted(variety, digits, copies).stock))


def offset_trials() -> Iterator[Trial]:
    for size in (60, 200):
        yield Trial(f"most even split: Todd's {size} numbers", PARTS.ours, todd(size), 1)
    for size, bits in ((60, 20), (60, 40), (60, 80), (1000, 40)):
        name = f"{size:,} values of {bits} bits on an offset of 10^30"
        yield Trial(name, SUMS.ours, half_planted(size, bits, 10**30), 1)


def triplet_trials() -> Iterator[Trial]:
    for seed in range(5):
        for copies in (1, 10**6):
            name = f"triplets {seed}, counts times {copies:,}"
            yield Trial(name, TRIPLES.ours, triplets(167, copies, seed), 0.5)


def machine_trials(path: Path) -> Iterator[Trial]:
    """The census of a random walk, in which each loop is repeated about 10^12 times."""

    def solve(walk: Walk, seconds: float) -> Answer:
        return Answer(exists_word(walk.machine, walk.census, time_limit=seconds).solution, True)

    machine = MealyMachine.from_dot(path)
    for seed in range(3):
        chance, census = random.Random(seed), Counter[Any]()
        states, letters = [machine.start], []
        for _ in range(300):
            move = chance.choice([t for t in machine.transitions if t.source == states[-1]])
            letters.append(move.writes)
            census[move.writes] += 1
            if move.target in states:
                entry, repeats = states.index(move.target), chance.randrange(10**11, 10**12)
                for letter in letters[entry:]:
                    census[letter] += repeats
                del states[entry:], letters[entry:]
            states.append(move.target)
        del census[None]
        yield Trial(f"{path.stem[:30]} {seed}", solve, Walk(machine, census), 1)


def hopeless_trials(seconds: float) -> Iterator[Trial]:
    for variety, digits in ((100, 30), (5000, 60)):
        name = f"beyond reach: {variety:,} values, {digits} digits"
        yield Trial(name, SUMS.ours, planted(variety, digits, 1), seconds + 1, "unknown", seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frobenius", type=Path)
    parser.add_argument("--machines", type=Path, nargs="*", default=[])
    parser.add_argument("--time-limit", type=float, default=5, help="for the hopeless cases")
    arguments, targets = parser.parse_args(), Targets()
    trials = [
        *(frobenius_trials(arguments.frobenius) if arguments.frobenius else ()),
        *subset_trials(),
        *offset_trials(),
        *triplet_trials(),
        *(trial for path in arguments.machines for trial in machine_trials(path)),
        *hopeless_trials(arguments.time_limit),
    ]
    SUMS.ours(SUMS.warm_up, 60)  # Imports are not timed.
    print(f"{'case':58}{'outcome':12}{'wall s':>8}{'CPU s':>8}")
    for trial in trials:
        run = timed(partial(trial.entrant, trial.problem, trial.time_limit))
        if run.value.solution is not None:
            trial.problem.score(run.value.solution)
        outcome = "infeasible" if run.value.solution is None else "solved"
        outcome = outcome if run.value.proven else "unknown"
        assert outcome == trial.expected, f"{trial.name}: {outcome}"
        print(f"{trial.name:58}{outcome:12}{run.seconds:8.3f}{run.cpu_seconds:8.3f}", flush=True)
        if trial.seconds is not None:
            targets.at_most(trial.name, run.seconds, trial.seconds, " s")
    print(f"Peak memory {(megabytes := peak_megabytes(os.getpid())):.0f} MB.")
    targets.at_most("peak memory", megabytes, MOST_MEGABYTES, " MB")
    targets.finish()


if __name__ == "__main__":
    main()
