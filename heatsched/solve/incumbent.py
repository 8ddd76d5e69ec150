"""The best timetable and the best bound so far, shared by every method in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from core.clock import Clock
from heatsched.model.interruptions import count_pauses, keeps_pause_limits, most_open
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
    worst
        The search ends if it proves every value higher than this.
    wanted_gap
        A gap that ends the search, and until which its `effort` is doubled again and again.
    quick
        Whether to use only the methods that take no search.
    purpose
        What the log calls this search, if it is not the user's own problem.
    is_nested
        Whether a method of another search runs this one, and so has set its clock.
    tried
        The names of the methods that have run.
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
    worst: int | float = NEVER
    wanted_gap: float | None = None
    effort: int = 1
    quick: bool = False
    purpose: str = ""
    is_nested: bool = False
    tried: set[str] = field(default_factory=set)
    on_change: Callable[["Incumbent"], None] = field(default=lambda incumbent: None)

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def finished(self) -> bool:
        is_close = self.wanted_gap is not None and self.gap <= self.wanted_gap
        is_enough = self.best is not None and (self.cutoff <= self.enough or is_close)
        return self.proven or is_enough or self.bound > self.worst

    @property
    def gap(self) -> float:
        """The share of the objective that may still be gained."""
        if self.best is None:
            return 1.0
        whole = self.problem.total_weight - self.bound if self.may_drop else self.cutoff
        return (self.cutoff - self.bound) / max(whole, 1)

    def related(self, problem: Problem, purpose: str, **changes: Any) -> "Incumbent":
        """An empty incumbent for another problem, with the same clock and means."""
        means = {
            "solver": self.solver,
            "levels": self.levels,
            "quick": self.quick,
            "effort": self.effort,
        }
        return Incumbent(
            problem, purpose=purpose, is_nested=True, **{"clock": self.clock, **means, **changes}
        )

    def raise_bound(self, bound: int | float) -> None:
        if bound > self.bound:
            self.bound = min(bound, self.cutoff)
            self._gained()

    def offer(self, lanes: Sequence[Lane]) -> None:
        """Keep safe lanes if they beat the best. Lanes that break a limit on pauses are refused."""
        timetable, problem = Timetable(lanes), self.problem
        if self.may_drop:
            value = self.problem.total_weight - problem.weight_of(timetable.pieces)
        elif problem.is_complete(timetable):
            value = timetable.makespan
        else:
            return
        rival = self.best if value == self.cutoff else None
        is_better = value < self.cutoff or (rival and self._rank(timetable) < self._rank(rival))
        if is_better and keeps_pause_limits(problem, timetable):
            if value < self.bound:
                raise AssertionError("A timetable beats its bound. This is a fault in heatsched.")
            self.best, self.cutoff = timetable, value
            if not rival:
                self._gained()

    def _rank(self, timetable: Timetable) -> tuple[int, ...]:
        """Of equal values the best has more jobs, less time, fewer pauses and fewer open jobs."""
        problem = self.problem
        jobs = sum(problem.jobs_in(timetable.pieces).values())
        return (
            -jobs,
            timetable.makespan,
            count_pauses(problem, timetable),
            most_open(problem, timetable),
        )

    def _gained(self) -> None:
        if self.clock.patience:
            self.clock.patience.spent = 0
        self.on_change(self)
