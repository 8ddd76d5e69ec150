"""The paper's reduction from Multicolored Clique, as a source of hard given-word instances.

The word spells the graph and the machine depends only on the number k of colors. Its part i picks
the p-th vertex of color i by writing each letter ``("l", i, j)`` p times. The rest of that letter's
census can only be written by then picking an edge to color j in the p-th vertex's section of the
word. If that is edge q of those between i and j, the part writes ``("l-bar", i, j)`` q times and
``("l-bar", j, i)`` once for each later edge, so the census makes part j pick the same edge.

The machine has ``1 + k * (2 + 4 * (k - 1))`` states. The word has O(vertices x edges) letters.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TypeAlias

from core.errors import InputError
from core.mealy.machine import MealyMachine
from core.mealy.run import Run, Transition

_Between: TypeAlias = defaultdict[frozenset[int], list[frozenset[Hashable]]]


@dataclass(frozen=True)
class CliqueInstance:
    """Arguments for `given_word`, which have a run exactly if the graph has a clique.

    Attributes
    ----------
    colors
        The vertices of each color. Letters and states number the colors from 1, as the paper does.
    """

    machine: MealyMachine
    word: tuple[Hashable, ...] = field(repr=False)
    census: dict[Hashable, int] = field(repr=False)
    colors: tuple[tuple[Hashable, ...], ...]

    def clique(self, run: Run) -> tuple[Hashable, ...]:
        """The vertex of each color that a solution of this instance picks."""
        if not isinstance(run, Run) or run.written != {k: n for k, n in self.census.items() if n}:
            raise InputError(f"run: {run!r} is not a solution of this instance")
        counts, others = run.counts, len(self.colors) - 1
        return tuple(
            vertices[sum(n for move, n in counts.items() if move.source == ("v", i)) // others - 1]
            for i, vertices in enumerate(self.colors, 1)
        )


def clique_instance(
    colors: Iterable[Iterable[Hashable]], edges: Iterable[Iterable[Hashable]]
) -> CliqueInstance:
    """Turn the search for a clique with one vertex of each color into a given-word instance.

    Parameters
    ----------
    colors
        The vertices of each color, for two colors or more.
    edges
        Pairs of vertices of different colors. An edge that is listed twice counts once.

    Examples
    --------
    >>> from core.mealy.given.solving import given_word
    >>> hard = clique_instance(["ab", "cd", "ef"], ["ac", "ae", "bc", "bf", "cf", "de"])
    >>> hard.clique(given_word(hard.machine, hard.word, hard.census).solution)
    ('b', 'c', 'f')
    """
    classes, between = _read_graph(colors, edges)
    k = len(classes)
    moves = [move for i in range(1, k + 1) for move in _part(i, k)]
    census: dict[Hashable, int] = {}
    for i, j in permutations(range(1, k + 1), 2):
        census["l", i, j] = len(classes[i - 1]) + 1
        census["l-bar", i, j] = len(between[frozenset((i, j))])
    machine = MealyMachine(moves, start=("v", 1), final=[("v", k + 1)])
    return CliqueInstance(machine, tuple(_word(classes, between)), census, classes)


def _others(i: int, k: int) -> list[int]:
    return [j for j in range(1, k + 1) if j != i]


def _word(classes: Sequence[Sequence[Hashable]], between: _Between) -> Iterator[Hashable]:
    for i, vertices in enumerate(classes, 1):
        others = _others(i, len(classes))
        yield from [(i, j) for j in others] * len(vertices)
        for j in others:
            for vertex in vertices:
                yield i, j
                for edge in between[frozenset((i, j))]:
                    yield "e-bar", i, j
                    if vertex in edge:
                        yield "e", i, j
            yield i, j
        yield (i,)


def _part(i: int, k: int) -> Iterator[Transition]:
    others = _others(i, k)
    counting, picked = ("v", i), ("v'", i)
    for j in others:
        yield Transition(counting, (i, j), ("l", i, j), counting)
        yield Transition(picked, (i, j), None, picked)
    yield Transition(counting, (i, others[-1]), ("l", i, others[-1]), picked)

    previous: Hashable = picked
    for j in others:
        waiting, before, after, done = (("e", i, j, stage) for stage in (1, 2, 3, 4))
        mark, any_edge, own_edge = (i, j), ("e-bar", i, j), ("e", i, j)
        yield Transition(previous, mark, None, waiting)
        for letter in (mark, any_edge, own_edge):
            yield Transition(waiting, letter, None, waiting)
        for state in (waiting, before):
            yield Transition(state, any_edge, ("l-bar", i, j), before)
        yield Transition(before, own_edge, None, before)
        for state in (before, after):
            yield Transition(state, own_edge, None, after)
        yield Transition(after, any_edge, ("l-bar", j, i), after)
        for state in (after, done):
            yield Transition(state, mark, ("l", i, j), done)
        for letter in (any_edge, own_edge):
            yield Transition(done, letter, None, done)
        previous = done
    yield Transition(previous, (i,), None, ("v", i + 1))


def _read_graph(
    colors: Iterable[Iterable[Hashable]], edges: Iterable[Iterable[Hashable]]
) -> tuple[tuple[tuple[Hashable, ...], ...], _Between]:
    classes = _groups("colors", colors)
    if len(classes) < 2:
        raise InputError(f"colors: {len(classes)} given, but the reduction needs two or more")
    color_of: dict[Hashable, int] = {}
    for i, vertices in enumerate(classes, 1):
        for vertex in vertices:
            if vertex in color_of:
                raise InputError(f"colors[{i - 1}]: the vertex {vertex!r} is listed twice")
            color_of[vertex] = i
    between: _Between = defaultdict(list)
    seen = set()
    for position, ends in enumerate(_groups("edges", edges)):
        if len(ends) != 2 or not all(end in color_of for end in ends):
            raise InputError(f"edges[{position}]: {ends!r} is not a pair of colored vertices")
        pair, edge = frozenset(color_of[end] for end in ends), frozenset(ends)
        if len(pair) == 1:
            raise InputError(f"edges[{position}]: {ends!r} joins vertices of one color")
        if edge not in seen:
            seen.add(edge)
            between[pair].append(edge)
    return classes, between


def _groups(name: str, groups: Iterable[Iterable[Hashable]]) -> tuple[tuple[Hashable, ...], ...]:
    try:
        found = tuple(map(tuple, groups))
        hash(found)
    except TypeError:
        raise InputError(f"{name}: {groups!r} is not a collection of groups of vertices") from None
    return found
