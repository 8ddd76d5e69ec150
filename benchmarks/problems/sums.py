"""Subset sum and partition. A multiset maps each value to its count."""

import json
import math
import random
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.problems.answer import demand

_PLENTY = 10**6


@dataclass(frozen=True)
class SubsetSum:
    stock: Mapping[int, int]
    target: int

    def score(self, solution: Mapping[int, int]) -> None:
        demand(_sum_taken(solution, self.stock) == self.target, "misses the target")


@dataclass(frozen=True)
class Series:
    """Subset sums that are timed together, where luck would decide a race on one."""

    problems: Sequence[SubsetSum]

    def score(self, solution: Sequence[Mapping[int, int]]) -> None:
        for problem, subset in zip(self.problems, solution, strict=True):
            problem.score(subset)


@dataclass(frozen=True)
class Partition:
    stock: Mapping[int, int]

    def score(self, solution: Mapping[int, int]) -> int:
        """The difference between the part given and the rest."""
        return abs(total(self.stock) - 2 * _sum_taken(solution, self.stock))


def total(multiset: Mapping[int, int]) -> int:
    return sum(value * count for value, count in multiset.items())


def _sum_taken(part: Mapping[int, int], stock: Mapping[int, int]) -> int:
    demand(all(0 <= n <= stock.get(v, 0) for v, n in part.items()), "takes what is not there")
    return total(part)


def planted(variety: int, digits: int, copies: int) -> SubsetSum:
    """Random values, and the sum of a random choice of them."""
    chance = random.Random(variety * digits)
    stock = {chance.randrange(10 ** (digits - 1), 10**digits): copies for _ in range(variety)}
    return SubsetSum(stock, sum(value * chance.randint(0, copies) for value in stock))


def half_planted(size: int, bits: int, offset: int = 0) -> SubsetSum:
    """Random values of so many bits on top of `offset`, and the sum of half of them."""
    chance = random.Random(size * bits)
    values = [offset + chance.getrandbits(bits) for _ in range(size)]
    return SubsetSum(Counter(values), sum(chance.sample(values, size // 2)))


def todd(size: int) -> Partition:
    """Todd's numbers: powers of two on a common offset, made to defeat branch and bound."""
    k = size.bit_length() - 1
    return Partition({2 ** (k + size + 1) + 2 ** (k + j) + 1: 1 for j in range(1, size + 1)})


def hard_knapsack(variety: int, seed: int = 0) -> SubsetSum:
    """Weights near multiples of one large number (Aardal and Lenstra), and their Frobenius number.

    So the target cannot be reached, and every number above it can.
    """
    chance, weights = random.Random(seed), set[int]()
    while len(weights) < variety or math.gcd(*weights) > 1:
        base = chance.randint(10_000, 20_000)
        weights = {chance.randint(1, 8) * base + chance.randint(-5, 5) for _ in range(variety)}
    return SubsetSum(dict.fromkeys(sorted(weights), _PLENTY), frobenius_number(sorted(weights)))


def read_knapsacks(path: Path) -> Iterator[tuple[str, SubsetSum]]:
    """Each line of the file is a JSON object with ``name``, ``weights`` and ``frobenius``."""
    for line in map(json.loads, path.read_text().splitlines()):
        yield line["name"], SubsetSum(dict.fromkeys(line["weights"], _PLENTY), line["frobenius"])


def frobenius_number(weights: Sequence[int]) -> int:
    """The largest number that is no sum of these coprime weights (Böcker and Lipták's method).

    >>> frobenius_number([6, 9, 20])
    43
    """
    modulus = min(weights)
    least = [0, *[math.inf] * (modulus - 1)]  # The least sum with each remainder.
    for weight in weights:
        orbits = math.gcd(modulus, weight)
        for orbit in range(orbits):
            reached = min(least[orbit::orbits])
            for _ in range(modulus // orbits if reached < math.inf else 0):
                remainder = int(reached + weight) % modulus
                least[remainder] = reached = min(least[remainder], reached + weight)
    return int(max(least)) - modulus
