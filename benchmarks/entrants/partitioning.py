"""The exact methods of prtpy that suit two parts. They take items one by one, not counts."""

from collections import Counter

from benchmarks.problems.answer import Answer
from benchmarks.problems.sums import Partition


def karmarkar_karp(problem: Partition, seconds: float) -> Answer:
    return _split(problem, "complete_karmarkar_karp")


def complete_greedy(problem: Partition, seconds: float) -> Answer:
    return _split(problem, "complete_greedy")


def _split(problem: Partition, method: str) -> Answer:
    import prtpy

    items = list(Counter(problem.stock).elements())
    first, _ = prtpy.partition(
        algorithm=getattr(prtpy.partitioning, method), numbins=2, items=items
    )
    return Answer(Counter(first), proven=True)
