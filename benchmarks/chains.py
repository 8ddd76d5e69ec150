"""Speed and memory of `splits.reconstruct` and `splits.play` on random chains.

    python -m benchmarks.chains

Times are CPU seconds, the median over three chains. Memory is the peak that the call allocates,
measured in a run of its own. Every answer is checked, and a missed target ends in exit code 1.
"""

import statistics
import tracemalloc
from collections import Counter
from itertools import accumulate, pairwise

import splits
from benchmarks.families.words import reconstruct
from benchmarks.harness.targets import Targets
from benchmarks.harness.timing import timed
from benchmarks.problems.words import Chain, random_chain, random_weights

#: The heaviest weight, the number of units, and the seconds allowed.
TARGETS = ((5, 10**5, 5.0), (12, 10**4, 5.0))
MOST_GROWTH = 15
SEEDS = range(3)


def seconds_to_reconstruct(chain: Chain) -> float:
    run = timed(lambda: reconstruct(chain, 60))
    chain.score(run.value.solution)
    return run.cpu_seconds


def megabytes_to_reconstruct(chain: Chain) -> float:
    tracemalloc.start()
    assert splits.reconstruct(chain.weights, chain.splits, time_limit=None).status == "feasible"
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def seconds_to_play(jobs: list[int]) -> float:
    deadlines = sorted([*accumulate(jobs[::2]), *accumulate(jobs[1::2])])
    gaps = [later - earlier for earlier, later in pairwise([0, *deadlines])]
    run = timed(lambda: splits.play(gaps, jobs))
    table = run.value.to_frame()
    assert (Counter(table["length"]), table["end"].tolist()) == (Counter(jobs), deadlines)
    return run.cpu_seconds


def main() -> None:
    seconds_to_reconstruct(random_chain(5, 1000, 0))  # Imports are not timed.
    targets = Targets()
    print(f"{'weights':>8} {'units':>8} {'reconstruct s':>14} {'MB':>7} {'play s':>8}")
    for heaviest, largest, allowed in TARGETS:
        costs = {}
        for units in (10**power for power in range(1, len(str(largest)))):
            chains = [random_chain(heaviest, units, seed) for seed in SEEDS]
            seconds = statistics.median(map(seconds_to_reconstruct, chains))
            costs[units] = seconds, megabytes_to_reconstruct(chains[0])
            game = statistics.median(
                seconds_to_play(random_weights(heaviest, units, seed)) for seed in SEEDS
            )
            name = f"1..{heaviest}"
            print(f"{name:>8} {units:>8,} {seconds:>14.4f} {costs[units][1]:>7.2f} {game:>8.4f}")
        growth = [
            big / small for big, small in zip(costs[largest], costs[largest // 10], strict=True)
        ]
        print(f"Ten times the units: {growth[0]:.1f} times the time, {growth[1]:.1f} the memory.")
        name = f"{largest:,} units of weights 1..{heaviest}"
        targets.at_most(name, costs[largest][0], allowed, " s")
        targets.at_most(f"{name}, growth", max(growth), MOST_GROWTH, " times")
    targets.finish()


if __name__ == "__main__":
    main()
