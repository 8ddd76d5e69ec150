"""Unrolls a machine along a word, keeping what lies on some accepted run.

One pass finds the states that each prefix reaches, and one pass back drops those that cannot
finish. Both remember their steps, so a long word over a small machine costs two look-ups a letter,
and equal layers are one object.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from core.clock import Clock
from core.mealy.census import Census, Range
from core.mealy.exists.network import SILENT
from core.mealy.machine import MealyMachine
from core.mealy.run import Transition

MOST_ARCS = 2_000_000  # Keeps a search well under 2 GB.

_END = object()  # Read after the word, by a move from each accepting state.
_States: TypeAlias = tuple[int, ...]


class TooLargeError(Exception):
    """The unrolled machine would not fit in memory."""


class Arc(NamedTuple):
    """A transition with its states and letter numbered. `move` is ``None`` past the word's end."""

    source: int
    target: int
    letter: int
    move: Transition | None


@dataclass(frozen=True, eq=False, slots=True)
class Layer:
    """The ways to read one letter: enter, take any `idle` arcs, then one `reading` arc."""

    entries: _States
    idle: tuple[Arc, ...]
    reading: tuple[Arc, ...]
    forced: bool = field(init=False)  # Stored, since it is asked at every letter of the word.

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "forced", len(self.entries) == len(self.reading) == 1 and not self.idle
        )


@dataclass(frozen=True, eq=False)
class Arcs:
    """The transitions that a census allows, by the state that they leave. The start is state 0."""

    idle: Mapping[int, list[Arc]]
    reading: Mapping[tuple[int, Hashable], list[Arc]]

    @classmethod
    def of(cls, machine: MealyMachine, census: Census) -> "Arcs":
        state = {name: number for number, name in enumerate(machine.states)}
        letter = {name: i for i, (name, wanted) in enumerate(census.items()) if wanted.high != 0}
        letter[None] = SILENT
        idle: defaultdict[int, list[Arc]] = defaultdict(list)
        reading: defaultdict[tuple[int, Hashable], list[Arc]] = defaultdict(list)
        for move in machine.transitions:
            if move.writes in letter:
                arc = Arc(state[move.source], state[move.target], letter[move.writes], move)
                (
                    idle[arc.source] if move.reads is None else reading[arc.source, move.reads]
                ).append(arc)
        for name, number in state.items():
            if machine.accepts(name):
                reading[number, _END].append(Arc(number, len(state), SILENT, None))
        return cls(dict(idle), dict(reading))


def unroll(arcs: Arcs, word: Sequence[Hashable], clock: Clock) -> list[Layer] | int:
    """A layer for each letter and one for the end, or else the first position no run passes."""
    ahead: dict[tuple[_States, Hashable], tuple[Layer, _States]] = {}
    layers: list[Layer] = []
    size = 0
    states: _States = (0,)
    for letter in (*word, _END):
        step = ahead.get((states, letter))
        if step is None:
            clock.check()
            layer = _reachable(arcs, states, letter)
            step = ahead[states, letter] = layer, _distinct(arc.target for arc in layer.reading)
            size = _grown(size, layer)
        layer, states = step
        if not states:
            return len(layers)
        layers.append(layer)

    behind: dict[tuple[Layer, _States], Layer] = {}
    known: dict[Hashable, Layer] = {}
    size = 0
    for position in reversed(range(len(layers))):
        key = layers[position], states
        kept = behind.get(key)
        if kept is None:
            clock.check()
            kept = _leading_to(*key)
            size = _grown(size, kept)
            kept = behind[key] = known.setdefault((kept.entries, kept.idle, kept.reading), kept)
        layers[position], states = kept, kept.entries
    return layers


def forced_counts(layers: Sequence[Layer], letters: int) -> list[int]:
    """How often each letter is written by the layers that leave no choice."""
    counts = [0] * (letters + 1)
    for layer, times in Counter(layers).items():
        if layer.forced:
            counts[layer.reading[0].letter] += times
    return counts[:SILENT]


def still_wanted(wanted: Range, written: int) -> Range:
    """What is left of a requirement. Its upper end is negative if it is overdrawn."""
    return Range(
        max(0, wanted.low - written), None if wanted.high is None else wanted.high - written
    )


def _reachable(arcs: Arcs, entries: _States, letter: Hashable) -> Layer:
    states, idle = list(entries), []
    if arcs.idle:
        seen = set(entries)
        for state in states:
            for arc in arcs.idle.get(state, ()):
                idle.append(arc)
                if arc.target not in seen:
                    seen.add(arc.target)
                    states.append(arc.target)
    reading = [arc for state in states for arc in arcs.reading.get((state, letter), ())]
    return Layer(entries, tuple(idle), tuple(reading))


def _leading_to(layer: Layer, exits: _States) -> Layer:
    wanted = set(exits)
    reading = tuple([arc for arc in layer.reading if arc.target in wanted])
    alive = {arc.source for arc in reading}
    if layer.idle:
        sources = defaultdict(list)
        for arc in layer.idle:
            sources[arc.target].append(arc.source)
        pending = list(alive)
        while pending:
            found = set(sources[pending.pop()]) - alive
            alive |= found
            pending += found
    idle = tuple([arc for arc in layer.idle if arc.target in alive])
    return Layer(tuple([state for state in layer.entries if state in alive]), idle, reading)


def _distinct(states: Iterable[int]) -> _States:
    return tuple(sorted(set(states)))


def _grown(size: int, layer: Layer) -> int:
    size += len(layer.idle) + len(layer.reading)
    if size > MOST_ARCS:
        raise TooLargeError
    return size
