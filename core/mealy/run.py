"""A run of a machine, stored as a path with repeated loops so that length costs no memory."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

from core.mealy.census import Census, meets
from core.mealy.machine import MealyMachine, Transition
from core.numbers.multiset import spell


@dataclass(frozen=True, repr=False)
class Run:
    """A sequence of transitions. Iterating over it is lazy.

    Attributes
    ----------
    segments
        Pairs ``(transitions, repeats)``, in order. A segment that repeats is a loop.

    Examples
    --------
    >>> tick = Transition("on", None, "tick", "on")
    >>> run = Run((((tick,), 10**12),))
    >>> run.length, run.written
    (1000000000000, Counter({'tick': 1000000000000}))
    """

    segments: tuple[tuple[tuple[Transition, ...], int], ...]

    def __iter__(self) -> Iterator[Transition]:
        for transitions, repeats in self.segments:
            for _ in range(repeats):
                yield from transitions

    @cached_property
    def length(self) -> int:
        """The number of transitions taken."""
        return sum(len(transitions) * repeats for transitions, repeats in self.segments)

    @property
    def counts(self) -> Counter[Transition]:
        """How often each transition is taken."""
        counts: Counter[Transition] = Counter()
        for transitions, repeats in self.segments:
            for transition, times in Counter(transitions).items():
                counts[transition] += times * repeats
        return counts

    @property
    def written(self) -> Counter[Hashable]:
        """How often each letter is written."""
        written: Counter[Hashable] = Counter()
        for transition, times in self.counts.items():
            if transition.writes is not None:
                written[transition.writes] += times
        return written

    def __repr__(self) -> str:
        return f"<Run: {spell(self.length)} transitions in {len(self.segments):,} segments>"


def check_run(run: Run, machine: MealyMachine, census: Census) -> None:
    """Raise `AssertionError` unless `run` is an accepted run of `machine` that meets `census`."""
    known = set(machine.transitions)
    state = machine.start
    for transitions, repeats in run.segments:
        entry = state
        for transition in transitions:
            if transition not in known or transition.source != state:
                raise AssertionError(f"{transition} cannot be taken in state {state!r}")
            state = transition.target
        if repeats < 1 or (repeats > 1 and state != entry):
            raise AssertionError(f"the segment from {entry!r} cannot run {repeats} times")
    if not machine.accepts(state):
        raise AssertionError(f"the run ends in {state!r}, which is not final")
    if not meets(run.written, census):
        raise AssertionError("the run does not meet the census")
