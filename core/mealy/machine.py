"""The nondeterministic Mealy machine of the paper, with optional final states."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from core.errors import InputError


class Transition(NamedTuple):
    """One move of a machine. ``None`` is the empty letter."""

    source: Hashable
    reads: Hashable
    writes: Hashable
    target: Hashable


@dataclass(frozen=True, init=False, repr=False)
class MealyMachine:
    """An immutable nondeterministic Mealy machine.

    Parameters
    ----------
    transitions
        Tuples ``(source, reads, writes, target)`` of hashable values. Repeats count once.
    start
        The state in which every run begins.
    final
        The states in which a run may end. ``None`` accepts every state.

    Examples
    --------
    >>> turnstile = MealyMachine(
    ...     [("locked", "coin", None, "open"), ("open", "push", "click", "locked")], "locked"
    ... )
    >>> turnstile.states
    ('locked', 'open')
    """

    transitions: tuple[Transition, ...]
    start: Hashable
    final: frozenset[Hashable] | None

    def __init__(
        self,
        transitions: Iterable[Iterable[Hashable]],
        start: Hashable,
        final: Iterable[Hashable] | None = None,
    ) -> None:
        if isinstance(transitions, str) or not isinstance(transitions, Iterable):
            raise InputError(f"transitions: {transitions!r} is not a collection of transitions")
        moves = tuple(dict.fromkeys(_transition(i, row) for i, row in enumerate(transitions)))
        known = {state for move in moves for state in (move.source, move.target)}
        _require_state("start", start, known or None)
        if final is not None:
            if isinstance(final, str) or not isinstance(final, Iterable):
                raise InputError(f"final: {final!r} is not a collection; write [{final!r}]")
            final = list(final)
            for state in final:
                _require_state("final", state, known | {start})
        object.__setattr__(self, "transitions", moves)
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "final", None if final is None else frozenset(final))

    @cached_property
    def states(self) -> tuple[Hashable, ...]:
        """Every state: the start first, the others in order of appearance."""
        ends = (state for move in self.transitions for state in (move.source, move.target))
        return tuple(dict.fromkeys((self.start, *ends)))

    def accepts(self, state: Hashable) -> bool:
        """Whether a run may end in `state`."""
        return self.final is None or state in self.final

    def __repr__(self) -> str:
        return (
            f"<MealyMachine: {len(self.states)} states, {len(self.transitions)} transitions, "
            f"start {self.start!r}>"
        )


def _transition(position: int, row: Iterable[Hashable]) -> Transition:
    try:
        if isinstance(row, str):
            raise TypeError
        move = Transition(*row)
        hash(move)
    except TypeError:
        raise InputError(
            f"transitions[{position}]: {row!r} is not (source, reads, writes, target) "
            "with hashable parts"
        ) from None
    return move


def _require_state(argument: str, state: object, known: set[Hashable] | None) -> None:
    try:
        hash(state)
    except TypeError:
        raise InputError(f"{argument}: {state!r} is not hashable") from None
    if known is not None and state not in known:
        raise InputError(f"{argument}: {state!r} is not a state of any transition")
