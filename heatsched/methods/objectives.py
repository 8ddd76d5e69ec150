"""The three objectives, each as one or more races."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from core.clock import Clock
from heatsched.methods import bounds, portfolio
from heatsched.methods.pauses import calmed
from heatsched.methods.race import Race
from heatsched.model.instance import Instance
from heatsched.model.problem import NEVER
from heatsched.model.solution import peak_of
from heatsched.model.thermal import EXTRA_BITS

#: A peak is proven lowest once no plan stays below it by this share of the heats' last digit.
_RESOLUTION = Fraction(1, 2**64)
_QUICK_PROBES, _FULL_PROBES, _FULL_PROBES_WHEN_SMALL = 14, 7, 130
_SMALL = 24  # In pieces.
_MOST_QUICK_STEPS = 3_000_000


@dataclass(frozen=True, eq=False)
class Solver:
    """Runs races on one instance, against one clock."""

    instance: Instance
    clock: Clock
    solver: str
    on_change: Callable[[Race], None]

    def shortest(self, limit: Fraction) -> Race:
        """The least makespan, whatever the overall deadline."""
        return self._finished(portfolio.run(self._race(limit)))

    def most_weight(self, limit: Fraction, deadline: int | float) -> Race:
        """The least weight dropped, not counting jobs that could never run."""
        race = self._race(limit)
        problem = race.problem.due_by(deadline)
        hopeless = {*bounds.too_hot(problem), *bounds.too_long(problem)}
        copies = {k: problem.kinds[k].copies for k in problem.present if k not in hopeless}
        problem = problem.with_copies(copies)
        race = race.beside(problem, may_drop=True, on_change=self.on_change)
        if not problem.has_deadlines:
            everything = portfolio.run(race.beside(problem)).best
            race.offer(everything.lanes if everything else [])
        portfolio.run(race).offer([])  # Dropping everything is a plan, if time allowed no other.
        return self._finished(race)

    def late_kinds(self, limit: Fraction) -> list[int]:
        """Kinds without whose deadlines there is a plan, if a quick attempt finds any."""
        race = self._race(limit)
        counted = tuple(kind._replace(weight=1) for kind in race.problem.kinds)
        problem = replace(race.problem, kinds=counted)
        best = portfolio.run(race.beside(problem, may_drop=True), quick=problem.size > _SMALL).best
        late = {k for k in problem.present if best and best.pieces[k] < problem.pieces[k]}
        late = {kind for kind in late if counted[kind].deadline != NEVER}
        eased = (
            kind._replace(deadline=NEVER) if k in late else kind for k, kind in enumerate(counted)
        )
        proof = race.beside(replace(problem, kinds=tuple(eased)), enough=NEVER)
        return sorted(late) if portfolio.run(proof, quick=problem.size > _SMALL).best else []

    def lowest_peak(self, ceiling: Fraction, deadline: int | float) -> tuple[Race, Fraction]:
        """The race that found the lowest peak under `ceiling`, and a bound on any plan's peak.

        Bisects the limit: first with the greedy rules alone, then with every method. Each new plan
        is also tested for being the best, by a limit just below its peak.
        """
        settings = self.instance.settings
        best = self._probe(ceiling, deadline, quick=False, share=1)
        if best.best is None:
            return best, ceiling
        floor = max(settings.ambient, settings.start)
        bound, peak = self._least_peak(), peak_of(self.instance, best.best)
        hair = self.instance.degree * _RESOLUTION
        small = best.problem.size <= _SMALL
        full = _FULL_PROBES_WHEN_SMALL if small else _FULL_PROBES
        steps = min(best.problem.size, 1000 * len(best.problem.kinds)) + 1
        for quick, probes in (
            (True, min(_QUICK_PROBES, _MOST_QUICK_STEPS // steps)),
            (False, full),
        ):
            low, challenged = max(bound, floor), None
            for probe in range(probes):
                if peak - hair < low or self.clock.expired:
                    break
                challenge = (
                    not quick
                    and peak != challenged
                    and (probe % 2 == 1 if small else probe + 1 == probes)
                )
                limit = peak - hair if challenge else self._simple_between(low, peak)
                challenged = peak if challenge else challenged
                race = self._probe(limit, deadline, quick=quick, share=1 / min(3, probes - probe))
                if race.best is not None:
                    best, peak = race, peak_of(self.instance, race.best)
                elif race.proven:
                    low = bound = peak if challenge else limit
                elif not challenge:
                    low = limit
            bound = max(bound, self._peak_bound(max(bound, floor), peak, deadline, bound))
        if bound >= peak - hair:
            bound = peak
        at_peak = self._race(max(peak, floor))
        at_peak.best = best.best
        return self._finished(at_peak), bound

    def _least_peak(self) -> Fraction:
        """The start, or where some piece takes even the coolest machine that there can be."""
        instance = self.instance
        problem, unit = instance.problem(instance.top_heat, finer=1 << EXTRA_BITS)
        thermal, pieces = (
            problem.thermal.relaxed,
            zip(problem.kinds, problem.piece_slots, strict=True),
        )
        ends = (thermal.after(thermal.floor, kind.heat, slots) - 1 for kind, slots in pieces)
        return instance.settings.ambient + unit * max([thermal.start, *ends])

    def _peak_bound(
        self, low: Fraction, high: Fraction, deadline: int | float, known: Fraction
    ) -> Fraction:
        """The highest limit that conservation of time and heat alone rules out."""
        for _ in range(20 if len(self.instance.kinds) <= 10_000 else 4):
            if low >= high or self.clock.expired:
                break
            limit = self._simple_between(low, high)
            least = bounds.least_makespan(self._race(limit).problem)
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

    def _probe(self, limit: Fraction, deadline: int | float, *, quick: bool, share: float) -> Race:
        race = self._race(limit)
        race.clock, race.cutoff, race.enough = self.clock.share(share), deadline + 1, deadline
        return portfolio.run(race, quick=quick)

    def _race(self, limit: Fraction) -> Race:
        problem, _ = self.instance.problem(limit)
        levels, span = self.instance.settings.levels, problem.thermal.limit
        if levels is not None and (span == 0 or levels % span == 0):
            levels = None  # The user's grid rounds nothing.
        elif levels is not None:
            problem, _ = self.instance.problem(limit, finer=levels // math.gcd(levels, span))
        enough = self.instance.last_instant
        return Race(
            problem, self.clock, self.solver, levels, enough=enough, on_change=self.on_change
        )

    def _finished(self, race: Race) -> Race:
        if race.best is not None and race.problem.preemptive:
            race.best = calmed(race, race.best)
        return race
