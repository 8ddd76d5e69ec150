"""The best timetable and the best bound so far, shared by every method in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.clock import Clock
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane, Timetable


@dataclass(eq=False)
class Incumbent:
    """Lower values are better: a value is a makespan, or under `may_drop` the weight dropped.

    Attributes
    ----------
    cutoff
        Only values below this count. Once there is a timetable, it is that timetable's value.
    bound
        Proven: no timetable has a lower value. At `cutoff`, the problem is solved.
    enough
        A value that ends the search although a lower one may exist.
    quick
        Whether to use only the methods that take no search.
    purpose
        What the log calls this search, if it is not the user's own problem.
    """

    problem: Problem
    clock: Clock
    solver: str = "auto"
    levels: int | None = None
    may_drop: bool = False
    cutoff: int | float = NEVER
    enough: int | float = 0
    bound: int | float = 0
    best: Timetable | None = None
    quick: bool = False
    purpose: str = ""
    on_change: Callable[["Incumbent"], None] = field(default=lambda incumbent: None)

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def finished(self) -> bool:
        return self.proven or (self.best is not None and self.cutoff <= self.enough)

    @property
    def total_weight(self) -> int:
        return sum(kind.weight * kind.copies for kind in self.problem.kinds)

    @property
    def gap(self) -> float:
        """The share of the objective that may still be gained."""
        if self.best is None:
            return 1.0
        whole = self.total_weight - self.bound if self.may_drop else self.cutoff
        return (self.cutoff - self.bound) / max(whole, 1)

    def related(self, problem: Problem, purpose: str, **changes: Any) -> "Incumbent":
        """An empty incumbent for another problem, with the same clock and means."""
        means = {"solver": self.solver, "levels": self.levels, "quick": self.quick}
        return Incumbent(problem, purpose=purpose, **{"clock": self.clock, **means, **changes})

    def raise_bound(self, bound: int | float) -> None:
        if bound > self.bound:
            self.bound = min(bound, self.cutoff)
            self.on_change(self)

    def offer(self, lanes: Sequence[Lane]) -> None:
        """Keep safe lanes if they beat the best. Of equals: more jobs done, then less time."""
        timetable, problem = Timetable(lanes), self.problem
        if self.may_drop:
            value = self.total_weight - problem.weight_of(timetable.pieces)
        elif timetable.pieces.total() == problem.size:
            value = timetable.makespan
        else:
            return
        ties = self.may_drop and value == self.cutoff and self.best is not None
        if value < self.cutoff or (ties and self.best and _rank(timetable) < _rank(self.best)):
            if value < self.bound:
                raise AssertionError("A timetable beats its bound. This is a fault in heatsched.")
            self.best, self.cutoff = timetable, value
            self.on_change(self)


def _rank(timetable: Timetable) -> tuple[int, int]:
    return -timetable.pieces.total(), timetable.makespan
