"""Exact solvers whose cost follows the number of distinct values, not the number of items."""

from typing import TYPE_CHECKING

from core.errors import InputError, NoSolutionError
from core.lazy import exports
from core.result import Result, Status

__all__ = [
    "InputError",
    "MealyMachine",
    "NoSolutionError",
    "Result",
    "Run",
    "Status",
    "Transition",
    "exists_word",
]

if TYPE_CHECKING:
    from core.mealy.exists import exists_word
    from core.mealy.machine import MealyMachine, Transition
    from core.mealy.run import Run
else:
    __getattr__, __dir__ = exports(
        __name__,
        {
            "mealy.exists": ["exists_word"],
            "mealy.machine": ["MealyMachine", "Transition"],
            "mealy.run": ["Run"],
        },
    )
