"""Car sequencing, problem 001 of CSPLib: order the cars so that no option's station is overrun."""

import random
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from benchmarks.problems.answer import demand

#: For each option, 1 if the car has it and else 0.
Car: TypeAlias = tuple[int, ...]

#: Those of CSPLib's instances, which its 100-car ones leave unsaid.
USUAL_CAPACITIES = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5))
#: CSPLib's instances without a sequence. The comments in its file are out of date.
KNOWN_INFEASIBLE = frozenset({"6/76", "10/93", "19/71", "21/90", "36/92"})


@dataclass(frozen=True)
class Assembly:
    #: For each option: at most so many cars have it, in any window of so many.
    capacities: Sequence[tuple[int, int]]
    orders: Mapping[Car, int]

    def score(self, solution: Sequence[Car]) -> None:
        demand(Counter(solution) == Counter(self.orders), "builds other cars")
        for option, (most, window) in enumerate(self.capacities):
            for first in range(len(solution)):
                fitted = sum(car[option] for car in solution[first : first + window])
                demand(fitted <= most, "overruns a station")


def random_assembly(cars: int, load: float, seed: int = 0) -> Assembly:
    """Each option goes to random cars, as many as take the share `load` of its station."""
    chance = random.Random(seed)
    having = [
        set(chance.sample(range(cars), round(load * cars * most / window)))
        for most, window in USUAL_CAPACITIES
    ]
    orders = Counter(tuple(int(car in chosen) for chosen in having) for car in range(cars))
    return Assembly(USUAL_CAPACITIES, orders)


def read_assemblies(path: Path) -> Iterator[tuple[str, Assembly]]:
    """Instances in CSPLib's format, each under a comment ``# Problem NAME``."""
    _, *parts = re.split(r"^#\s*Problem\s+(\S+).*$", path.read_text(), flags=re.MULTILINE)
    for name, text in zip(parts[::2], parts[1::2], strict=True):
        lines = [line.split() for line in text.splitlines() if line.strip()[:1].isdigit()]
        (_, _, classes), *rows = [[*map(int, line)] for line in lines]
        orders = Counter[Car]()
        for _, count, *car in rows[-classes:]:
            orders[tuple(car)] += count
        yield name, Assembly([*zip(*rows[:-classes], strict=True)] or USUAL_CAPACITIES, orders)
