"""The choices that a word leaves, as a layered graph whose edges carry count vectors.

Forced layers are left out and their letters taken off the census. A stretch of empty reads joins
the reading move after it in one edge, so every path has one edge a step and there are no cycles.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from core.clock import Clock
from core.mealy.census import Range
from core.mealy.exists.network import SILENT
from core.mealy.given.tally import Tally
from core.mealy.given.unroll import Arc, Layer, TooLargeError, forced_counts, still_wanted
from core.mealy.run import Run

#: Stands for the state wherever all runs are in the same one, as at the start and the end.
CUT = -1

_MOST_BYTES = 600_000_000
_BYTES_AN_EDGE = 300


class Edge(NamedTuple):
    source: int
    target: int
    vector: int
    arcs: tuple[Arc, ...]


Step: TypeAlias = dict[int, list[Edge]]
Path: TypeAlias = list[Edge]


@dataclass(frozen=True, eq=False)
class Trellis:
    """A path from `CUT` through all `steps` meets the census if its sum is from `low` to `high`.

    Attributes
    ----------
    letters
        The letter that each field counts.
    enough
        Counts need not be told apart beyond these: one too many, or plenty if there is no limit.
    size
        The number of edges.
    """

    layers: Sequence[Layer]
    steps: list[Step]
    tally: Tally
    letters: list[int]
    low: int
    high: int
    enough: int
    size: int

    @property
    def is_vast(self) -> bool:
        """Whether there is no room to note something for every edge of every step."""
        return self.size * (_BYTES_AN_EDGE + 3 * self.tally.size) > _MOST_BYTES

    def admits(self, vector: int) -> bool:
        return self.tally.within(self.low, vector) and self.tally.within(vector, self.high)

    def vectors(self) -> list[int]:
        """The distinct vectors on the edges."""
        kinds = {id(step): step for step in self.steps}.values()
        return list({edge.vector for step in kinds for edges in step.values() for edge in edges})

    def arcs(self, path: Path) -> list[tuple[Arc, ...]]:
        """The arcs taken in each layer, forced or not."""
        edges = iter(path)
        return [layer.reading if layer.forced else next(edges).arcs for layer in self.layers]

    def run(self, path: Path) -> Run:
        moves = tuple([arc.move for arcs in self.arcs(path) for arc in arcs if arc.move])
        return Run(((moves, 1),) if moves else ())


def sum_of(path: Path) -> int:
    """The count vector of the whole path."""
    return sum([edge.vector for edge in path])


def build(layers: Sequence[Layer], census: Sequence[Range], clock: Clock, detours: int) -> Trellis:
    """Raises `TooLargeError` if empty reads from one state have more than `detours` outcomes.

    The forced layers must not overdraw the census.
    """
    choices = [layer for layer in layers if not layer.forced]
    kinds = Counter(choices)
    left = list(map(still_wanted, census, forced_counts(layers, len(census))))
    written = {arc.letter for layer in kinds for arc in (*layer.idle, *layer.reading)}
    letters = [letter for letter in sorted(written - {SILENT}) if left[letter] != (0, None)]
    longest = sum(times * (1 + detours * bool(layer.idle)) for layer, times in kinds.items())
    tally = Tally.holding(len(letters), longest + 1)
    if tally.size * len(letters) > _MOST_BYTES:
        raise TooLargeError

    ranges, top = [left[letter] for letter in letters], tally.largest
    low = tally.pack([min(low, top) for low, _ in ranges])
    high = tally.pack([top if high is None else min(high, top) for _, high in ranges])
    enough = tally.pack([min(low if high is None else high + 1, top) for low, high in ranges])
    ones = defaultdict(int, {letter: tally.one(field) for field, letter in enumerate(letters)})

    def stretches(entry: int, idle: dict[int, list[Arc]]) -> list[Edge]:
        """One way to each state and count that empty reads lead to."""
        found, seen = [Edge(entry, entry, 0, ())], {(entry, 0)}
        for _, state, vector, arcs in found:
            for arc in idle.get(state, ()):
                total = tally.minimum(vector + ones[arc.letter], enough)
                if (arc.target, total) not in seen:
                    seen.add((arc.target, total))
                    found.append(Edge(entry, arc.target, total, (*arcs, arc)))
            if len(found) > detours:
                raise TooLargeError
        return found

    steps: dict[Layer, Step] = {}
    size = stored = 0
    for layer, times in kinds.items():
        idle, reading = _by_source(layer.idle), _by_source(layer.reading)
        converges = len({arc.target for arc in layer.reading}) == 1
        step = steps[layer] = {}
        for entry in layer.entries:
            clock.check()
            source = CUT if len(layer.entries) == 1 else entry
            edges = step[source] = [
                Edge(
                    source,
                    CUT if converges else arc.target,
                    vector + ones[arc.letter],
                    (*arcs, arc),
                )
                for _, state, vector, arcs in stretches(entry, idle)
                for arc in reading.get(state, ())
            ]
            size, stored = size + times * len(edges), stored + len(edges)
            if stored * (_BYTES_AN_EDGE + tally.size) > _MOST_BYTES:
                raise TooLargeError
    return Trellis(layers, [steps[c] for c in choices], tally, letters, low, high, enough, size)


def _by_source(arcs: Sequence[Arc]) -> dict[int, list[Arc]]:
    leaving: dict[int, list[Arc]] = {}
    for arc in arcs:
        leaving.setdefault(arc.source, []).append(arc)
    return leaving
