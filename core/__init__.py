"""Exact solvers whose cost follows the number of distinct values, not the number of items."""

from typing import TYPE_CHECKING

from core.errors import InputError, NoSolutionError
from core.lazy import exports
from core.result import Result, Status

__all__ = [
    "Failure",
    "InputError",
    "MealyMachine",
    "NoSolutionError",
    "ReadOptions",
    "Result",
    "Run",
    "Status",
    "Transition",
    "clique_instance",
    "exists_word",
    "given_word",
    "numerical_3dm",
    "partition",
    "subset_sum",
    "target_sums",
    "three_partition",
]

if TYPE_CHECKING:
    from core.batch import Failure
    from core.mealy.clique import clique_instance
    from core.mealy.exists.solving import exists_word
    from core.mealy.given.solving import given_word
    from core.mealy.machine import MealyMachine
    from core.mealy.run import Run, Transition
    from core.numbers.matching import numerical_3dm, target_sums, three_partition
    from core.numbers.sums import partition, subset_sum
    from core.tables.options import ReadOptions
else:
    __getattr__, __dir__ = exports(__name__)
