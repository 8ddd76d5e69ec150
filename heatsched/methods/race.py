"""The best timetable and the best bound so far, shared by every method in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from core.clock import Clock
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import Lane, Timetable


@dataclass(eq=False)
class Race:
    """Lower values are better: a value is a makespan, or under `may_drop` the weight dropped.

    Attributes
    ----------
    cutoff
        Only values below this count. Once there is a timetable, it is that timetable's value.
    bound
        Proven: no timetable has a lower value. At `cutoff`, the race is decided.
    enough
        A value that ends the race although a lower one may exist.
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
    on_change: Callable[["Race"], None] = field(default=lambda race: None)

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

    def beside(self, problem: Problem, **changes: object) -> "Race":
        """A fresh race on a related problem, with the same clock and means."""
        fresh = Race(problem, self.clock, self.solver, self.levels)
        return replace(fresh, **changes)  # type: ignore[arg-type]

    def raise_bound(self, bound: int | float) -> None:
        if bound > self.bound:
            self.bound = min(bound, self.cutoff)
            self.on_change(self)

    def offer(self, lanes: Sequence[Lane]) -> None:
        """Keep safe lanes if they beat the best. Of equals: more jobs done, then less time."""
        timetable, problem = Timetable(lanes), self.problem
        if self.may_drop:
            done = copies_done(problem, timetable)
            value = self.total_weight - sum(problem.kinds[k].weight * n for k, n in done.items())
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


def copies_done(problem: Problem, timetable: Timetable) -> dict[int, int]:
    """For each kind, how many whole jobs the timetable holds."""
    return {kind: n // problem.pieces_per_job[kind] for kind, n in timetable.pieces.items()}


def _rank(timetable: Timetable) -> tuple[int, int]:
    return -timetable.pieces.total(), timetable.makespan
