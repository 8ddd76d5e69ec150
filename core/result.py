"""What every solver returns: a status, a reason, and the solution if there is one."""

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Generic, TypeVar

from core.errors import NoSolutionError

T_co = TypeVar("T_co", covariant=True)


class Status(StrEnum):
    """How much is known. ``optimal`` and ``infeasible`` are proven in exact arithmetic."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    @property
    def solved(self) -> bool:
        """Whether a checked solution comes with this status."""
        return self in (Status.OPTIMAL, Status.FEASIBLE)


@dataclass(frozen=True)
class Result(Generic[T_co]):
    """The answer to one problem.

    Attributes
    ----------
    status
        How much is known.
    reason
        The same in a sentence for people.
    objective
        The solution's value, when something was optimised.
    bound
        A proven limit on the best value, when something was optimised.
    """

    status: Status
    reason: str
    _solution: T_co | None = field(default=None, repr=False)
    objective: int | Fraction | None = None
    bound: int | Fraction | None = None

    @property
    def solution(self) -> T_co:
        """The checked solution. Raises `NoSolutionError` when there is none."""
        if self._solution is None:
            raise NoSolutionError(self.reason)
        return self._solution

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"
