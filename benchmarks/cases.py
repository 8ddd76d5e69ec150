"""The comparison's programme: which instances there are, and who runs on each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

from benchmarks.entrants import greedy, models, ours, partitioning, solvers
from benchmarks.problems.answer import Answer, Problem
from benchmarks.problems.heat import HeatJobs, drawn, every_level
from benchmarks.problems.multisets import (
    Partition,
    SubsetSum,
    hard_knapsack,
    planted,
    read_knapsacks,
    triplets,
)
from benchmarks.problems.words import random_chain, random_word

Entrant: TypeAlias = Callable[[Any, float], Answer]


@dataclass(frozen=True)
class Lineup:
    """The entrants for one kind of problem, and a tiny instance for them to warm up on."""

    ours: Entrant
    peers: Mapping[str, Entrant]
    warm_up: Problem

    def without(self, *words: str) -> "Lineup":
        kept = {name: p for name, p in self.peers.items() if not any(w in name for w in words)}
        return replace(self, peers=kept)


@dataclass(frozen=True)
class Case:
    """On a ``small`` case we are to keep up with the best peer, on a ``large`` one to outrun it."""

    name: str
    problem: Problem
    lineup: Lineup
    target: Literal["small", "large"] | None = None
    solvable: bool = True


def _general(model: Callable[[solvers.Solver, Any, float], Answer]) -> dict[str, Entrant]:
    return {"CP-SAT": partial(model, solvers.cp_sat), "HiGHS": partial(model, solvers.highs)}


HEAT = Lineup(
    ours.schedule,
    {
        "CP-SAT, slots": partial(models.heat_slots, solvers.cp_sat),
        "CP-SAT, flow": partial(models.heat_flow, solvers.cp_sat),
        "Pyomo GLPK, flow": partial(models.heat_flow, solvers.pyomo_glpk),
        "Pyomo HiGHS, flow": partial(models.heat_flow, solvers.pyomo_highs),
        "hottest first": greedy.hottest_first,
        "coolest first": greedy.coolest_first,
    },
    HeatJobs(4, {7: 2, 5: 2, 2: 1}),
)
SUMS = Lineup(ours.subset_sum, _general(models.subset_sum), SubsetSum({6: 9, 9: 9, 20: 9}, 46))
PARTS = Lineup(
    ours.partition,
    _general(models.partition)
    | {"prtpy CKK": partitioning.karmarkar_karp, "prtpy CG": partitioning.complete_greedy},
    Partition({4: 1, 5: 1, 6: 1, 7: 1, 8: 1}),
)
TRIPLES = Lineup(ours.three_partition, _general(models.three_partition), triplets(2))
WORDS = Lineup(
    ours.given_word, {"CP-SAT": partial(models.given_word, solvers.cp_sat)}, random_word(2, 2, 4)
)
CHAINS = Lineup(
    ours.reconstruct, {"CP-SAT": partial(models.reconstruct, solvers.cp_sat)}, random_chain(3, 5)
)


def heat() -> Iterator[Case]:
    yield Case("limit 10, 12 jobs", drawn(10, 12), HEAT, "small")
    yield Case("limit 10, 100 jobs", drawn(10, 100), HEAT, "small")
    # These peers need room for every slot, and would only fill the memory.
    yield Case("limit 32, 10^9 jobs", every_level(32, 10**9), HEAT.without("slots", "first"))
    yield Case("limit 100, 10^4 jobs", every_level(100, 10**4), HEAT, "large")


def multisets() -> Iterator[Case]:
    yield Case("subset sum, 15 values of 3 digits", planted(15, 3, 1), SUMS, "small")
    yield Case("subset sum, 10 values of 9 digits, 1,000 of each", planted(10, 9, 1000), SUMS)
    few, many = Partition(planted(12, 3, 1).stock), Partition(planted(30, 9, 1).stock)
    yield Case("partition, 12 values of 3 digits", few, PARTS, "small")
    yield Case("partition, 30 values of 9 digits", many, PARTS)
    yield Case("3-partition, 30 items", triplets(10), TRIPLES, "small")
    yield Case("3-partition, 501 items", triplets(167), TRIPLES)


def frobenius(path: Path | None = None) -> Iterator[Case]:
    """The knapsacks of the file, or else our own."""
    made = ((f"{variety} weights", hard_knapsack(variety, seed=variety)) for variety in (5, 8, 10))
    for name, knapsack in read_knapsacks(path) if path else made:
        yield Case(f"{name}, Frobenius number", knapsack, SUMS, "large", solvable=False)


def words() -> Iterator[Case]:
    yield Case("4 states, 4 letters, length 20", random_word(4, 4, 20), WORDS, "small")
    yield Case("8 states, 6 letters, length 10^4", random_word(8, 6, 10**4), WORDS)


def chains() -> Iterator[Case]:
    yield Case("5 weights, 20 units", random_chain(5, 20), CHAINS, "small")
    yield Case("12 weights, 10^3 units", random_chain(12, 10**3), CHAINS)
    yield Case("5 weights, 10^5 units", random_chain(5, 10**5), CHAINS, "large")


FAMILIES: dict[str, Callable[[], Iterator[Case]]] = {
    family.__name__: family for family in (heat, multisets, frobenius, words, chains)
}
