"""The nondeterministic Mealy machine of the paper, with optional final states."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from core.errors import InputError
from core.mealy.census import Census, meets
from core.mealy.formats import Description
from core.mealy.run import Run, Transition

if TYPE_CHECKING:
    import pandas as pd

    from core.tables import ReadOptions, Source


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
        if hasattr(transitions, "columns"):
            raise InputError("transitions: a DataFrame is read by MealyMachine.from_table")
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

    @staticmethod
    def from_dot(
        path: "Source",
        start: str | None = None,
        final: Iterable[str] | None = None,
        *,
        encoding: str | None = None,
    ) -> "MealyMachine":
        """Read a Graphviz file whose edges are labelled ``input / output``.

        States are the nodes' names, and letters are strings. ``ε`` or nothing is the empty letter.

        Parameters
        ----------
        path
            A path, an open file, a file's bytes, or the text that `to_dot` returns.
        start
            By default, the state to which an arrow from an invisible node points.
        final
            By default, the states with a double outline, or every state if none has one.
        encoding
            Detected if left out, with a warning if it had to be guessed.

        Examples
        --------
        >>> dot = b'digraph { __start0 -> off; off -> on [label="press / light"] }'
        >>> MealyMachine.from_dot(dot).transitions
        (Transition(source='off', reads='press', writes='light', target='on'),)
        """
        from core.mealy.formats.dot import read_dot

        return described(read_dot(path, start, final, encoding), _warn)

    @staticmethod
    def from_table(
        table: "Source | pd.DataFrame",
        start: Hashable = None,
        final: Iterable[Hashable] | None = None,
        *,
        reading: "ReadOptions | None" = None,
    ) -> "MealyMachine":
        r"""Read a table with the columns ``source``, ``reads``, ``writes`` and ``target``.

        ``from``, ``input``, ``output`` and ``to`` will do as well. A blank or ``ε`` is the empty
        letter. Names from a file are strings; those in a DataFrame keep their type.

        Parameters
        ----------
        table
            A DataFrame, or a CSV or xlsx file.
        start
            By default, the source in the first row.
        final
            By default, every state.
        reading
            How to read the file. Each row that is skipped on request gives a warning.

        Examples
        --------
        >>> MealyMachine.from_table(b"source,reads,writes,target\noff,press,,on\n").transitions
        (Transition(source='off', reads='press', writes=None, target='on'),)
        """
        from core.mealy.formats.table import read_transitions

        return described(read_transitions(table, start, final, reading), _warn)

    def to_dot(self, run: Run | None = None) -> str:
        """The machine as Graphviz text, which `from_dot` reads back with every name a string.

        Parameters
        ----------
        run
            A run to highlight: the transitions that it takes are coloured and counted.

        Examples
        --------
        >>> print(MealyMachine([(0, "a", None, 0)], start=0).to_dot().splitlines()[-2])
          "0" -> "0" [label="a / ε"];
        """
        from core.mealy.formats.dot import write_dot

        if not isinstance(run, Run | None) or (
            run and not set(run.counts) <= set(self.transitions)
        ):
            raise InputError(f"run: {run!r} is not a run of this machine")
        return write_dot(self.states, self.transitions, self.final, run)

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


def described(description: Description, tell: Callable[[str], object]) -> MealyMachine:
    """Validate the machine that a file describes, and `tell` the notes on its reading."""
    name, transitions, start, final, notes, _ = description
    try:
        machine = MealyMachine(transitions, start, final)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for note in notes:
        tell(note)
    return machine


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


def _warn(note: str) -> None:
    warnings.warn(note, stacklevel=4)


def _transition(position: int, row: Iterable[Hashable]) -> Transition:
    try:
        if isinstance(row, str | Mapping | Set):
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
