"""Speed of the multiset solvers, and of exists-word on learned protocol machines.

    python -m benchmarks.multisets [--frobenius FILE.jsonl] [--machines FILE.dot ...]

Each line of the first file has ``name``, ``weights`` and ``frobenius``. Every answer is checked.
The targets apply to wall time, so run this on a quiet machine; CPU time is shown beside it.
"""

import argparse
import json
import random
import resource
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from core import MealyMachine, Result, Run, exists_word, partition, subset_sum, three_partition
from core.numbers.multiset import total

MOST_MEGABYTES = 2000


@dataclass(frozen=True)
class Case:
    name: str
    solve: Callable[[], Result[Any]]
    is_right: Callable[[Result[Any]], bool]
    seconds: float | None = None


def has_status(status: str, result: Result[Any]) -> bool:
    return result.status == status


def reachable(name: str, stock: Mapping[int, int], target: int, seconds: float | None) -> Case:
    def is_right(result: Result[Counter[int]]) -> bool:
        return total(result.solution) == target and result.solution <= Counter(stock)

    return Case(name, partial(subset_sum, stock, target), is_right, seconds)


def planted(variety: int, digits: int, copies: int) -> tuple[dict[int, int], int]:
    chance = random.Random(variety * digits)
    stock = {chance.randrange(10 ** (digits - 1), 10**digits): copies for _ in range(variety)}
    return stock, sum(value * chance.randint(0, copies) for value in stock)


def frobenius_cases(path: Path) -> Iterator[Case]:
    for instance in map(json.loads, path.read_text().splitlines()):
        stock, gap = dict.fromkeys(instance["weights"], 10**6), instance["frobenius"]
        refute = partial(subset_sum, stock, gap)
        yield Case(instance["name"], refute, partial(has_status, "infeasible"), 0.3)
        for step in (1, 2, 3):
            yield reachable(f"{instance['name']} + {step}", stock, gap + step, 0.3)


def subset_cases() -> Iterator[Case]:
    yield reachable("10 values, 30 digits, 10^9 copies", *planted(10, 30, 10**9), 0.3)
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
        yield reachable(name, *planted(variety, digits, copies), None)
    for variety, digits, copies in ((20, 6, 1), (40, 12, 1), (10, 30, 1000), (1000, 12, 1)):
        split = partial(partition, planted(variety, digits, copies)[0], closest=True)
        name = f"most even split: {variety:,} values, {digits} digits, {copies:,} of each"
        yield Case(name, split, partial(has_status, "optimal"))


def triplet_cases() -> Iterator[Case]:
    """Falkenauer's recipe: 167 bins of 1000, each filled exactly by three items."""

    def uses_up(items: Mapping[int, int], result: Result[Counter[tuple[int, ...]]]) -> bool:
        used: Counter[int] = Counter()
        for triple, times in result.solution.items():
            for value in triple:
                used[value] += times
        return used == items and all(sum(triple) == 1000 for triple in result.solution)

    for seed in range(5):
        chance, sizes = random.Random(seed), Counter[int]()
        for _ in range(167):
            first = chance.randint(380, 490)
            second = chance.randint(250, (1000 - first) // 2)
            sizes.update((first, second, 1000 - first - second))
        for factor in (1, 10**6):
            items = {size: count * factor for size, count in sizes.items()}
            name = f"triplets {seed}, counts times {factor:,}"
            yield Case(name, partial(three_partition, items), partial(uses_up, items), 0.5)


def machine_cases(path: Path) -> Iterator[Case]:
    """The census of a random walk, in which each loop is repeated about 10^12 times."""

    def meets(census: Mapping[Any, int], result: Result[Run]) -> bool:
        return result.solution.written == census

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
        solve = partial(exists_word, machine, census)
        yield Case(f"{path.stem[:30]} {seed}", solve, partial(meets, census), 1)


def hopeless_cases(seconds: float) -> Iterator[Case]:
    for variety, digits in ((100, 30), (5000, 60)):
        solve = partial(subset_sum, *planted(variety, digits, 1), time_limit=seconds)
        name = f"beyond reach: {variety:,} values, {digits} digits"
        yield Case(name, solve, partial(has_status, "unknown"), seconds + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frobenius", type=Path)
    parser.add_argument("--machines", type=Path, nargs="*", default=[])
    parser.add_argument("--time-limit", type=float, default=5, help="for the hopeless cases")
    arguments = parser.parse_args()
    cases = [
        *(frobenius_cases(arguments.frobenius) if arguments.frobenius else ()),
        *subset_cases(),
        *triplet_cases(),
        *(case for path in arguments.machines for case in machine_cases(path)),
        *hopeless_cases(arguments.time_limit),
    ]
    missed = 0
    print(f"{'case':58}{'status':12}{'wall s':>8}{'CPU s':>8}")
    for case in cases:
        wall, cpu = time.perf_counter(), time.process_time()
        result = case.solve()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        assert case.is_right(result), f"{case.name}: {result}"
        is_late = case.seconds is not None and wall > case.seconds
        missed += is_late
        note = f"  over {case.seconds} s" if is_late else ""
        print(f"{case.name:58}{result.status:12}{wall:8.3f}{cpu:8.3f}{note}", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"Peak memory {megabytes:.0f} MB; {missed} targets missed.")
    sys.exit(missed > 0 or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    main()
