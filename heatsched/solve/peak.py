"""The lowest peak that meets the deadlines, by bisecting the limit.

The first round of probes uses the greedy rules alone, and the second every method. Each new plan is
also tested for being the best, by a limit just below its peak.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from core.clock import Clock
from core.tables import show
from heatsched.model.instance import Instance
from heatsched.model.problem import NEVER, Problem
from heatsched.model.solution import peak_of
from heatsched.solve import portfolio
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.modes import bound_by_balance

#: A peak is proven lowest once no plan stays below it by this share of the heats' last digit.
_RESOLUTION = Fraction(1, 2**64)
_QUICK_PROBES, _FULL_PROBES, _FULL_PROBES_WHEN_SMALL = 14, 7, 130
_MOST_UNDECIDED = 7  # Full probes in a round that neither find a plan nor rule it out.
_SMALL = 24  # In pieces.
_MOST_QUICK_STEPS = 3_000_000


@dataclass(frozen=True, eq=False)
class PeakSearch:
    """`under` gives an empty incumbent for a limit."""

    instance: Instance
    clock: Clock
    under: Callable[[Fraction], Incumbent]

    def run(self, ceiling: Fraction) -> tuple[Incumbent, Fraction | float]:
        """The best plan under `ceiling`, and a bound on any plan's peak."""
        settings, first = self.instance.settings, self._probe(ceiling, effort=1, share=1)
        if (best := first.best) is None:
            return first, NEVER if first.proven else 0
        zero, floor = sorted((settings.ambient, settings.start))
        bound, peak = self._least_peak(), peak_of(self.instance, best)
        resolution, is_small = (
            self.instance.degree * _RESOLUTION,
            first.problem.most_pieces <= _SMALL,
        )
        for effort, probes in self._rounds(first.problem):
            if settings.gap is not None and peak - bound <= settings.gap * (peak - zero):
                break
            low, tested, undecided = max(bound, floor), None, 0
            for probe in range(probes):
                if peak - resolution < low or self.clock.expired or undecided == _MOST_UNDECIDED:
                    break
                is_turn = probe % 2 == 1 if is_small else probe + 1 == probes
                is_proof = bool(effort) and peak != tested and is_turn
                limit = peak - resolution if is_proof else self._simple_between(low, peak)
                tested = peak if is_proof else tested
                found = self._probe(limit, effort, share=1 / min(3, probes - probe))
                undecided += bool(effort) and not found.finished
                if found.best is not None:
                    best, peak = found.best, peak_of(self.instance, found.best)
                elif found.proven:
                    low = bound = peak if is_proof else limit
                elif not is_proof:
                    low = limit
            bound = self._by_balance(max(bound, floor), peak, bound)
        at_peak = self.under(max(peak, floor))
        at_peak.best = best
        return at_peak, peak if bound >= peak - resolution else bound

    def _rounds(self, problem: Problem) -> Iterator[tuple[int, int]]:
        """The effort of each round's probes, which is 0 for the rules alone, and their number."""
        steps = min(problem.size, 1000 * len(problem.kinds)) + 1
        yield 0, min(_QUICK_PROBES, _MOST_QUICK_STEPS // steps)
        yield 1, _FULL_PROBES_WHEN_SMALL if problem.most_pieces <= _SMALL else _FULL_PROBES
        if self.instance.settings.gap is not None:
            yield from ((2**power, _FULL_PROBES) for power in range(1, 40))

    def _probe(self, limit: Fraction, effort: int, share: float) -> Incumbent:
        """Look for any plan that is on time."""
        probe, deadline = self.under(limit), self.instance.settings.deadline
        probe.cutoff, probe.enough = deadline + 1, deadline
        probe.quick, probe.effort = not effort, effort or 1
        probe.clock, probe.purpose = self.clock.share(share), f"limit {show(limit)}"
        return portfolio.run(probe)

    def _least_peak(self) -> Fraction:
        """The start, or where some job takes even the coolest machine that there can be."""
        problem, unit = self.instance.finest
        thermal = problem.thermal.relaxed
        ends = [
            thermal.reading(thermal.after(thermal.floor, kind.heat, slots) - 1, kind.heat) - 1
            for kind, slots in zip(problem.kinds, problem.opening_slots, strict=True)
        ]
        needs = (min(ends[kind] for kind in own) for own in problem.demands)
        return self.instance.settings.ambient + unit * max([thermal.start, *needs])

    def _by_balance(self, low: Fraction, high: Fraction, bound: Fraction) -> Fraction:
        """`bound`, or any higher limit that the balance of time and heat alone rules out."""
        for _ in range(20 if len(self.instance.kinds) <= 10_000 else 4):
            if low >= high or self.clock.expired:
                break
            limit = self._simple_between(low, high)
            bound_by_balance(relaxed := self.under(limit))
            if relaxed.bound == NEVER or relaxed.bound > self.instance.settings.deadline:
                low = bound = limit
            else:
                high = limit
        return bound

    def _simple_between(self, low: Fraction, high: Fraction) -> Fraction:
        """A limit near the middle with few binary places, since those keep the grid small."""
        ambient, step = self.instance.settings.ambient, self.instance.degree
        while step > (high - low) / 3:
            step /= 2
        while 2 * step <= (high - low) / 3:
            step *= 2
        return ambient + step * round(((low + high) / 2 - ambient) / step)
