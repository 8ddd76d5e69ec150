"""The matching problems."""

import time
from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import combinations_with_replacement

import core
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, decided, general
from benchmarks.problems.answer import Answer
from benchmarks.problems.matching import Triplets, triplets


def three_partition(problem: Triplets, seconds: float) -> Answer:
    return decided(core.three_partition(problem.stock, time_limit=seconds))


def three_partition_model(solver: Solver, problem: Triplets, seconds: float) -> Answer:
    """A variable for each triple of values that has the right sum."""
    end, stock, program = time.monotonic() + seconds, problem.stock, Program({})
    holders: dict[int, dict[Hashable, int]] = {value: {} for value in stock}
    for first, second in combinations_with_replacement(sorted(stock), 2):
        if (third := problem.target - first - second) >= second and third in stock:
            uses = Counter(triple := (first, second, third))
            program.most[triple] = min(stock[value] // n for value, n in uses.items())
            for value, n in uses.items():
                holders[value][triple] = n
    for value, terms in holders.items():
        program.equal(terms, stock[value])
    return solver(program, end)


TRIPLES = Lineup(three_partition, general(three_partition_model), triplets(2))


def matching() -> Iterator[Case]:
    yield Case("3-partition, 30 items", triplets(10), TRIPLES, "small")
    yield Case("3-partition, 501 items", triplets(167), TRIPLES)
