"""Subset sum, partition and Frobenius knapsacks."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import core
from benchmarks.entrants import partitioning, reduction
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Entrant, Lineup, decided, general, read
from benchmarks.problems.answer import Answer
from benchmarks.problems.sums import (
    Partition,
    Series,
    SubsetSum,
    half_planted,
    hard_knapsack,
    planted,
    read_knapsacks,
    todd,
    total,
)


def subset_sum(problem: SubsetSum, seconds: float) -> Answer:
    return decided(core.subset_sum(problem.stock, problem.target, time_limit=seconds))


def partition(problem: Partition, seconds: float) -> Answer:
    result = core.partition(problem.stock, closest=True, time_limit=seconds)
    return Answer(result.solution[0], result.status == "optimal")


def subset_sum_model(solver: Solver, problem: SubsetSum, seconds: float) -> Answer:
    program = Program({v: min(n, problem.target // v) for v, n in problem.stock.items()})
    program.equal({value: value for value in problem.stock}, problem.target)
    return solver(program, time.monotonic() + seconds)


def partition_model(solver: Solver, problem: Partition, seconds: float) -> Answer:
    """The lighter part falls short of half by as little as it can."""
    half = total(problem.stock) // 2
    program = Program({"short": max(problem.stock)} | dict(problem.stock), cost={"short": 1})
    program.equal({"short": 1} | {value: value for value in problem.stock}, half)
    answer = solver(program, time.monotonic() + seconds)
    return read(answer, lambda x: {value: x[value] for value in x if value != "short"})


def in_turn(entrant: Entrant, series: Series, seconds: float) -> Answer:
    end, subsets = time.monotonic() + seconds, []
    for problem in series.problems:
        subsets.append(entrant(problem, max(0, end - time.monotonic())).solution)
        if subsets[-1] is None:
            return Answer()
    return Answer(subsets, proven=True)


SUMS = Lineup(subset_sum, general(subset_sum_model), SubsetSum({6: 9, 9: 9, 20: 9}, 46))


PARTS = Lineup(
    partition,
    general(partition_model)
    | {"prtpy CKK": partitioning.karmarkar_karp, "prtpy CG": partitioning.complete_greedy},
    Partition({4: 1, 5: 1, 6: 1, 7: 1, 8: 1}),
)


# CP-SAT and HiGHS cannot take numbers of more than 64 bits.
LONG_SUMS = Lineup(
    partial(in_turn, subset_sum),
    {"fpylll BKZ": partial(in_turn, reduction.bkz)},
    Series([half_planted(20, 80)]),
)
LONG_PARTS = PARTS.without("CP-SAT", "HiGHS")


def sums() -> Iterator[Case]:
    yield Case("subset sum, 15 values of 3 digits", planted(15, 3, 1), SUMS, "small")
    yield Case("subset sum, 10 values of 9 digits, 1,000 of each", planted(10, 9, 1000), SUMS)
    few, many = Partition(planted(12, 3, 1).stock), Partition(planted(30, 9, 1).stock)
    yield Case("partition, 12 values of 3 digits", few, PARTS, "small")
    yield Case("partition, 30 values of 9 digits", many, PARTS)
    yield Case("partition, Todd's 60 numbers", todd(60), LONG_PARTS, "large")
    both = replace(SUMS, peers={**SUMS.peers, "fpylll BKZ": reduction.bkz})
    yield Case("subset sum, 60 values of 30 bits on an offset", half_planted(60, 30, 10**13), both)
    for density in (0.3, 0.5, 0.7):
        series = Series([half_planted(size, round(size / density)) for size in range(70, 81, 2)])
        name = f"six subset sums, 70 to 80 values at density {density}"
        yield Case(name, series, LONG_SUMS, "small")


def frobenius(path: Path | None = None) -> Iterator[Case]:
    """The knapsacks of the file, or else our own."""
    made = ((f"{variety} weights", hard_knapsack(variety, seed=variety)) for variety in (5, 8, 10))
    for name, knapsack in read_knapsacks(path) if path else made:
        yield Case(f"{name}, Frobenius number", knapsack, SUMS, "large", solvable=False)
