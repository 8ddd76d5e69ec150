"""The matching problems."""

import time
from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import combinations_with_replacement, product

import core
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, decided, general
from benchmarks.problems.answer import Answer
from benchmarks.problems.matching import TargetSums, Triplets, distinct_pairs, skolem, triplets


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


def target_sums(problem: TargetSums, seconds: float) -> Answer:
    return decided(core.target_sums(problem.a, problem.b, problem.sums, time_limit=seconds))


def target_sums_model(solver: Solver, problem: TargetSums, seconds: float) -> Answer:
    """An exact cover: a 0-1 variable for each pair whose sum is wanted."""
    end, sums = time.monotonic() + seconds, set(problem.sums)
    program = Program({(x, y, x + y): 1 for x, y in product(problem.a, problem.b) if x + y in sums})
    for place, side in enumerate((problem.a, problem.b, problem.sums)):
        holders: dict[int, dict[Hashable, int]] = {value: {} for value in side}
        for triple in program.most:
            holders[triple[place]][triple] = 1
        for terms in holders.values():
            program.equal(terms, 1)
    return solver(program, end)


TRIPLES = Lineup(three_partition, general(three_partition_model), triplets(2))
PAIRS = Lineup(target_sums, general(target_sums_model), skolem(8))


def matching() -> Iterator[Case]:
    yield Case("3-partition, 30 items", triplets(10), TRIPLES, "small")
    yield Case("3-partition, 501 items", triplets(167), TRIPLES)
    for order in (48, 100):
        yield Case(f"target sums, Skolem sequence of order {order}", skolem(order), PAIRS, "small")
    yield Case("target sums, 100 random pairs below 500", distinct_pairs(100, 500), PAIRS)
