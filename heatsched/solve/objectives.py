"""Solves an instance for its objective, by one or more runs of the portfolio."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from core.clock import Clock
from core.errors import InputError
from heatsched.model.instance import Instance
from heatsched.model.problem import FAR, NEVER, Problem
from heatsched.model.solution import Outcome
from heatsched.model.timetable import Timetable
from heatsched.settings import Objective
from heatsched.solve import bounds, portfolio
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.modes import useful_modes
from heatsched.solve.pauses import with_fewer_pauses
from heatsched.solve.peak import PeakSearch

_SMALL = 24  # In pieces.
#: Without a plan that is on time, stalling is no reason to stop before one try with this effort.
_EFFORT_FOR_A_PLAN = 4


@dataclass(frozen=True, eq=False)
class Solver:
    """Solves one instance against one clock."""

    instance: Instance
    clock: Clock
    solver: str
    on_change: Callable[[Incumbent], None]

    def solve(self) -> Outcome:
        instance, settings = self.instance, self.instance.settings
        limit = instance.top_heat if settings.limit is None else settings.limit
        if settings.objective == "throughput":
            return self._most_weight(limit, settings.deadline)
        problem = self._incumbent(limit).problem
        if instance.missed_instants or bounds.has_impossible_jobs(problem):
            return Outcome(settings.objective, limit, problem, None, NEVER)
        if settings.objective == "makespan":
            return self._shortest(limit)
        if settings.deadline == NEVER and all(
            time is None for time in instance.jobs.deadline.values
        ):
            raise InputError(
                'deadline: objective "peak" needs one, for all jobs or in a deadline column; with '
                "time enough, every job could wait for a cold machine"
            )
        if instance.last_instant > settings.deadline:
            return self._shortest(limit)
        found, bound = PeakSearch(instance, self.clock, self._incumbent).run(limit)
        outcome = self._outcome("peak", limit, found, bound)
        if outcome.bound == NEVER and (shortest := self._shortest(limit)).bound > settings.deadline:
            return shortest  # It can tell which deadline would work.
        return outcome

    def _shortest(self, limit: Fraction) -> Outcome:
        """The least makespan, whatever the overall deadline."""
        found = self._incumbent(limit)
        found.wanted_gap = self.instance.settings.gap
        single_mode = self._best_single_mode(found, limit)
        portfolio.run(found)
        deadline = self.instance.settings.deadline
        if found.best is None or found.bound <= deadline < found.cutoff:
            # No gap is close enough while the deadline is missed.
            found.wanted_gap, found.effort = None, _EFFORT_FOR_A_PLAN
            portfolio.run(found)
        outcome = self._outcome(
            "makespan", limit, found, max(found.bound, self.instance.last_instant)
        )
        if found.bound == NEVER and found.problem.has_deadlines:
            return outcome._replace(late_kinds=self._late_kinds(limit))
        return outcome._replace(single_mode=single_mode)

    def _best_single_mode(self, found: Incumbent, limit: Fraction) -> tuple[object, int] | None:
        """Solve with one mode for all jobs, the likeliest first, and offer the best such plan."""
        if not self.instance.single_modes:
            return None
        whole, clock = self._problem(limit)[0], self.clock.share(1 / 3)
        singles = {
            mode: whole.with_copies({kind: whole.kinds[kind].copies for kind in kinds})
            for mode, kinds in self.instance.single_modes.items()
        }
        least = {mode: bounds.least_makespan(problem) for mode, problem in singles.items()}
        best: tuple[object, Timetable] | None = None
        for mode in sorted(least, key=least.__getitem__):
            single = found.related(singles[mode], f"mode {mode}", clock=clock)
            single.worst = best[1].makespan - 1 if best else FAR
            single.bound = least[mode]
            if (plan := portfolio.run(single).best) and plan.makespan <= single.worst:
                best = mode, plan
        if best is None:
            return None
        found.problem = useful_modes(whole, keeping=best[1].pieces)
        found.offer(best[1].lanes)
        return best[0], max(best[1].makespan, self.instance.last_instant)

    def _most_weight(self, limit: Fraction, deadline: int | float) -> Outcome:
        """The least weight dropped, not counting jobs that could never run."""
        found = self._incumbent(limit)
        problem = useful_modes(found.problem.due_by(deadline))
        hopeless = {*bounds.too_hot(problem), *bounds.too_long(problem)}
        found = replace(found, problem=problem.without(hopeless), may_drop=True, enough=0)
        found.wanted_gap = self.instance.settings.gap
        if not found.problem.has_deadlines:
            everything = portfolio.run(found.related(found.problem, "all jobs")).best
            found.offer(everything.lanes if everything else [])
        portfolio.run(found).offer([])  # Dropping everything is a plan, if time allowed no other.
        return self._outcome("throughput", limit, found, found.problem.total_weight - found.bound)

    def _late_kinds(self, limit: Fraction) -> list[int]:
        """Kinds without whose deadlines there is a plan, if a quick attempt finds any."""
        base = self._incumbent(limit)
        base.quick = base.problem.most_pieces > _SMALL
        counted = tuple(kind._replace(weight=1) for kind in base.problem.kinds)
        problem = replace(base.problem, kinds=counted)
        best = portfolio.run(base.related(problem, "late jobs", may_drop=True)).best
        done = Counter(problem.jobs_in(best.pieces) if best else {})
        late = {
            k
            for own in problem.demands
            for k in own
            if best and sum(done[mode] for mode in own) < counted[k].copies
        }
        late = {kind for kind in late if counted[kind].deadline != NEVER}
        eased = (
            kind._replace(deadline=NEVER) if k in late else kind for k, kind in enumerate(counted)
        )
        proof = base.related(replace(problem, kinds=tuple(eased)), "later deadlines", enough=NEVER)
        return sorted(late) if portfolio.run(proof).best else []

    def _incumbent(self, limit: Fraction) -> Incumbent:
        problem, levels = self._problem(limit)
        means = self.clock, self.solver, levels
        return Incumbent(
            useful_modes(problem),
            *means,
            enough=self.instance.last_instant,
            on_change=self.on_change,
        )

    def _problem(self, limit: Fraction) -> tuple[Problem, int | None]:
        """The problem in a unit in which the user's levels are whole, and those levels."""
        problem, _ = self.instance.problem(limit)
        levels, span = self.instance.settings.levels, problem.thermal.limit
        if levels is None or span == 0 or levels % span == 0:  # Such a grid rounds nothing.
            return problem, None
        return self.instance.problem(limit, finer=levels // math.gcd(levels, span))[0], levels

    def _outcome(
        self, objective: Objective, limit: Fraction, found: Incumbent, bound: Fraction | float
    ) -> Outcome:
        best = with_fewer_pauses(portfolio.run, found)
        return Outcome(objective, limit, found.problem, best, bound, self.clock.expired)
