"""The three objectives, each as one or more runs of the portfolio."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from core.clock import Clock
from core.errors import InputError
from core.tables import show
from heatsched.model.instance import Instance
from heatsched.model.problem import FAR, NEVER, Problem
from heatsched.model.solution import Outcome, peak_of
from heatsched.model.timetable import Timetable
from heatsched.settings import Objective
from heatsched.solve import bounds, portfolio
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.modes import bound_by_balance, useful_modes
from heatsched.solve.pauses import with_fewer_pauses

#: A peak is proven lowest once no plan stays below it by this share of the heats' last digit.
_RESOLUTION = Fraction(1, 2**64)
_QUICK_PROBES, _FULL_PROBES, _FULL_PROBES_WHEN_SMALL = 14, 7, 130
_SMALL = 24  # In pieces.
_MOST_QUICK_STEPS = 3_000_000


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
        outcome = self._lowest_peak(limit, settings.deadline)
        if outcome.bound == NEVER and (shortest := self._shortest(limit)).bound > settings.deadline:
            return shortest  # It can tell which deadline would work.
        return outcome

    def _shortest(self, limit: Fraction) -> Outcome:
        """The least makespan, whatever the overall deadline."""
        found = self._incumbent(limit)
        found.wanted_gap = self.instance.settings.gap
        single_mode = self._best_single_mode(found, limit)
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

    def _lowest_peak(self, ceiling: Fraction, deadline: int | float) -> Outcome:
        """Bisect the limit: first with the greedy rules alone, then with every method.

        Each new plan is also tested for being the best, by a limit just below its peak.
        """
        settings = self.instance.settings
        best = self._probe(ceiling, deadline, 1, share=1)
        if best.best is None:
            return self._outcome("peak", ceiling, best, NEVER if best.proven else 0)
        floor = max(settings.ambient, settings.start)
        bound, peak = self._least_peak(), peak_of(self.instance, best.best)
        resolution = self.instance.degree * _RESOLUTION
        small = best.problem.most_pieces <= _SMALL
        full = _FULL_PROBES_WHEN_SMALL if small else _FULL_PROBES
        steps = min(best.problem.size, 1000 * len(best.problem.kinds)) + 1
        rounds = [(0, min(_QUICK_PROBES, _MOST_QUICK_STEPS // steps)), (1, full)]
        rounds += [(2**power, _FULL_PROBES) for power in range(1, 40) if settings.gap is not None]
        for effort, probes in rounds:
            quick, zero = not effort, min(settings.ambient, settings.start)
            if settings.gap is not None and peak - bound <= settings.gap * (peak - zero):
                break
            low, tested = max(bound, floor), None
            for probe in range(probes):
                if peak - resolution < low or self.clock.expired:
                    break
                is_proof = (
                    not quick
                    and peak != tested
                    and (probe % 2 == 1 if small else probe + 1 == probes)
                )
                limit = peak - resolution if is_proof else self._simple_between(low, peak)
                tested = peak if is_proof else tested
                incumbent = self._probe(limit, deadline, effort, share=1 / min(3, probes - probe))
                if incumbent.best is not None:
                    best, peak = incumbent, peak_of(self.instance, incumbent.best)
                elif incumbent.proven:
                    low = bound = peak if is_proof else limit
                elif not is_proof:
                    low = limit
            bound = max(bound, self._peak_bound(max(bound, floor), peak, deadline, bound))
        if bound >= peak - resolution:
            bound = peak
        at_peak = self._incumbent(max(peak, floor))
        at_peak.best = best.best
        return self._outcome("peak", ceiling, at_peak, bound)

    def _least_peak(self) -> Fraction:
        """The start, or where some piece takes even the coolest machine that there can be."""
        instance = self.instance
        problem, unit = instance.finest
        thermal = problem.thermal.relaxed
        ends = [
            thermal.reading(thermal.after(thermal.floor, kind.heat, slots) - 1, kind.heat) - 1
            for kind, slots in zip(problem.kinds, problem.opening_slots, strict=True)
        ]
        needs = (min(ends[kind] for kind in own) for own in problem.demands)
        return instance.settings.ambient + unit * max([thermal.start, *needs])

    def _peak_bound(
        self, low: Fraction, high: Fraction, deadline: int | float, known: Fraction
    ) -> Fraction:
        """The highest limit that conservation of time and heat alone rules out."""
        for _ in range(20 if len(self.instance.kinds) <= 10_000 else 4):
            if low >= high or self.clock.expired:
                break
            limit = self._simple_between(low, high)
            bound_by_balance(relaxed := self._incumbent(limit))
            least = relaxed.bound
            if least == NEVER or least > deadline:
                low = known = limit
            else:
                high = limit
        return known

    def _simple_between(self, low: Fraction, high: Fraction) -> Fraction:
        """A limit near the middle with few binary places, since those keep the grid small."""
        ambient, step = self.instance.settings.ambient, self.instance.degree
        while step > (high - low) / 3:
            step /= 2
        while 2 * step <= (high - low) / 3:
            step *= 2
        return ambient + step * round(((low + high) / 2 - ambient) / step)

    def _probe(
        self, limit: Fraction, deadline: int | float, effort: int, share: float
    ) -> Incumbent:
        incumbent = self._incumbent(limit)
        incumbent.clock, incumbent.cutoff, incumbent.enough = (
            self.clock.share(share),
            deadline + 1,
            deadline,
        )
        incumbent.quick, incumbent.effort = not effort, effort or 1
        incumbent.purpose = f"limit {show(limit)}"
        return portfolio.run(incumbent)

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
