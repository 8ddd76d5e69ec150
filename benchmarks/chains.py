"""Speed and memory of `splits.reconstruct` and `splits.play` on random chains.

    python -m benchmarks.chains

Times are CPU seconds, the median over three chains. Memory is the peak that the call allocates,
measured in a run of its own. Every answer is checked, and a missed target ends in exit code 1.
"""

import random
import statistics
import sys
import time
import tracemalloc
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

import splits

#: The heaviest weight, the number of units, and the seconds allowed.
TARGETS = ((5, 10**5, 5.0), (12, 10**4, 5.0))
MOST_GROWTH = 15
SEEDS = range(3)


def random_chain(heaviest: int, units: int, seed: int) -> list[int]:
    return random.Random(seed).choices(range(1, heaviest + 1), k=units)


def true_splits(chain: Sequence[int]) -> list[int]:
    total = sum(chain)
    return sorted(min(left, total - left) for left in accumulate(chain[:-1]))


def seconds_to_reconstruct(chain: list[int]) -> float:
    weights, measured = Counter(chain), true_splits(chain)
    began = time.process_time()
    found = splits.reconstruct(weights, measured).chain
    seconds = time.process_time() - began
    assert (Counter(found), true_splits(found)) == (weights, measured)
    return seconds


def megabytes_to_reconstruct(chain: list[int]) -> float:
    weights, measured = Counter(chain), true_splits(chain)
    tracemalloc.start()
    assert splits.reconstruct(weights, measured, time_limit=None).status == "feasible"
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def seconds_to_play(jobs: list[int]) -> float:
    deadlines = sorted([*accumulate(jobs[::2]), *accumulate(jobs[1::2])])
    gaps = [later - earlier for earlier, later in pairwise([0, *deadlines])]
    began = time.process_time()
    game = splits.play(gaps, jobs)
    seconds = time.process_time() - began
    table = game.to_frame()
    assert (Counter(table["length"]), table["end"].tolist()) == (Counter(jobs), deadlines)
    return seconds


def main() -> None:
    seconds_to_reconstruct(random_chain(5, 1000, 0))  # Imports are not timed.
    misses = []
    print(f"{'weights':>8} {'units':>8} {'reconstruct s':>14} {'MB':>7} {'play s':>8}")
    for heaviest, largest, allowed in TARGETS:
        costs = {}
        for units in (10**power for power in range(1, len(str(largest)))):
            chains = [random_chain(heaviest, units, seed) for seed in SEEDS]
            seconds = statistics.median(map(seconds_to_reconstruct, chains))
            costs[units] = seconds, megabytes_to_reconstruct(chains[0])
            game = statistics.median(map(seconds_to_play, chains))
            name = f"1..{heaviest}"
            print(f"{name:>8} {units:>8,} {seconds:>14.4f} {costs[units][1]:>7.2f} {game:>8.4f}")
        growth = [
            big / small for big, small in zip(costs[largest], costs[largest // 10], strict=True)
        ]
        print(f"Ten times the units: {growth[0]:.1f} times the time, {growth[1]:.1f} the memory.")
        if costs[largest][0] > allowed or max(growth) > MOST_GROWTH:
            misses.append(f"{largest:,} units of weights 1..{heaviest}")
    if misses:
        sys.exit(f"Missed: {'; '.join(misses)}")


if __name__ == "__main__":
    main()
