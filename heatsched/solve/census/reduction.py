"""Scheduling as exists-word: states are temperature levels, letters are jobs, idling costs.

Four additions to the paper's automaton leave its answers as they are or generalise them.

Warming. A free silent arc leads from each level to the next hotter one, since being hotter never
helps. Then a letter needs only one arc into each level, and almost any flow is connected.

Layers. Releases and deadlines cut time into intervals. Each has its own copy of the levels, holds
the letters whose window covers it, and has a budget row for its length.

Modes. A job's modes are parallel transitions, with a row that makes them add up to its count.

Machines. Their runs follow one another, joined by an arc back to the start temperature. Pooled,
they share one set of layers and only their average length is limited, which is a relaxation.
"""

from typing import NamedTuple

from heatsched.model.problem import NEVER, Problem


class Cut(NamedTuple):
    """The end of a layer. It comes no earlier than a release, and no later than a deadline."""

    time: int
    is_release: bool
    is_deadline: bool


def cuts_of(problem: Problem) -> list[Cut]:
    kinds = [problem.kinds[kind] for kind in problem.present]
    releases = {kind.release for kind in kinds} - {0}
    deadlines = {int(kind.deadline) for kind in kinds if kind.deadline != NEVER}
    if max(problem.piece_slots[kind] for kind in problem.present) == 1:
        return [Cut(t, t in releases, t in deadlines) for t in sorted(releases | deadlines)]
    # A long job may straddle a moment that is both, so it needs a layer between the two cuts.
    return sorted(
        [Cut(t, True, False) for t in releases] + [Cut(t, False, True) for t in deadlines]
    )


class Reduction(NamedTuple):
    """How to build an automaton for a problem."""

    problem: Problem
    may_drop: bool
    pooled: bool
    optimistic: bool

    @property
    def is_timed(self) -> bool:
        """Whether budgets are needed, or counting the idle slots will do."""
        alone = self.pooled or self.problem.machines == 1
        return self.may_drop or self.problem.has_windows or not alone

    @property
    def leaves_some_out(self) -> bool:
        return self.may_drop or bool(self.problem.choices)

    @property
    def copies(self) -> int:
        """How many sets of layers there are."""
        return 1 if self.pooled else self.problem.machines

    @property
    def layers(self) -> int:
        return self.copies * (len(cuts_of(self.problem)) + 1)

    @property
    def yields_plans(self) -> bool:
        """Whether a walk can be turned into a timetable, or serves only for its cost."""
        problem = self.problem
        if problem.machines == 1 or not self.pooled:
            return True
        if problem.may_migrate and (self.may_drop or not problem.moves_freely):
            return False
        return not any(cut.is_release for cut in cuts_of(problem))

    @property
    def sides(self) -> list["Reduction"]:
        """The reduction for bounds and, if it would be of use, the one for plans."""
        optimistic = (True, False) if self.yields_plans else (True,)
        return [self._replace(optimistic=side) for side in optimistic]
