"""The paper's dynamic program over (position, state, counts), filled only where it is needed.

An entry is dropped when some letter can no longer reach its range, by the fewest and the most that
the rest of the word can write. The cost is at most the paper's: edges times count vectors.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from core.clock import Clock
from core.mealy.words.trellis import CUT, Edge, Path, Trellis

#: A search yields ``None`` after this many steps, so that its caller can stop or switch.
QUANTUM = 1000
_MEMORY = 400_000_000  # Bytes for dead ends, which are forgotten beyond that.

#: Counts can still meet the census if ``(room - counts) & (lack + counts)`` keeps every guard bit.
_Gate: TypeAlias = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Table:
    """`fewest` and `most` are what any path writes of each letter; `gates` follow each step."""

    trellis: Trellis
    gates: list[dict[int, _Gate]]
    fewest: int
    most: int

    @classmethod
    def of(cls, trellis: Trellis, clock: Clock) -> "Table":
        minimum, guards = trellis.tally.minimum, trellis.tally.guards
        room, lack = guards + trellis.high, guards - trellis.low
        gates, after = [], {CUT: (0, 0)}
        for step in reversed(trellis.steps):
            clock.check()
            gates.append({state: (room - few, lack + many) for state, (few, many) in after.items()})
            before: dict[int, tuple[int, int]] = {}
            for source, edges in step.items():
                for number, (_, target, vector, _) in enumerate(edges):
                    few, many = after[target]
                    few, many = few + vector, many + vector
                    if number:
                        fewest, most = before[source]
                        few, many = minimum(few, fewest), many + most - minimum(many, most)
                    before[source] = few, many
            after = before
        return cls(trellis, gates[::-1], *after[CUT])

    def paths(self, first: Path | None = None) -> Iterator[Path | None]:
        """Every path that meets the census, depth first, with ``None`` after each `QUANTUM`.

        A known path goes `first`. The search then works back from its end, where others are near.
        """
        trellis, gates, steps = self.trellis, self.gates, self.trellis.steps
        if not steps:
            yield []
            return
        guards, minimum, enough = trellis.tally.guards, trellis.tally.minimum, trellis.enough
        saturates = not trellis.tally.within(trellis.high, enough)
        capacity = _MEMORY // (200 + trellis.tally.size)
        dead: set[tuple[int, int, int]] = set()
        path: Path = []
        # Each frame: the edges left to try, the counts so far, and the paths found before it.
        frames = [(_leading(steps[0][CUT], first, 0), 0, 0)]
        found = work = 0
        while frames:
            edges, counts, found_before = frames[-1]
            depth = len(path)
            for edge in edges:
                work += 1
                total = counts + edge.vector
                room, lack = gates[depth][edge.target]
                if (room - total) & (lack + total) & guards != guards:
                    continue
                if depth + 1 == len(steps):
                    found, first = found + 1, None
                    yield [*path, edge]
                    continue
                if saturates:
                    total = minimum(total, enough)
                if (depth, edge.target, total) not in dead:
                    path.append(edge)
                    onward = steps[depth + 1][edge.target]
                    ordered = _leading(onward, first, depth + 1) if first else iter(onward)
                    frames.append((ordered, total, found))
                    break
            else:
                frames.pop()
                if path:
                    state = path.pop().target
                    if found == found_before:
                        dead.add((depth - 1, state, counts))
            if work >= QUANTUM:
                work = 0
                if len(dead) > capacity:
                    dead.clear()
                yield None

    def live_edges(self, clock: Clock, entries: int) -> list[list[Edge]] | None:
        """Each step's edges that some solution takes, unless that needs more table `entries`."""
        trellis, tally = self.trellis, self.trellis.tally
        entries = min(entries, _MEMORY // (200 + tally.size))
        reached, taken = {(CUT, 0)}, []
        for step, gates in zip(trellis.steps, self.gates, strict=True):
            clock.check()
            links = []
            for entry in reached:
                for edge in step[entry[0]]:
                    total, (room, lack) = entry[1] + edge.vector, gates[edge.target]
                    if (room - total) & (lack + total) & tally.guards == tally.guards:
                        links.append(
                            (entry, edge, (edge.target, tally.minimum(total, trellis.enough)))
                        )
                if len(links) > entries:
                    return None
            entries -= len(links)
            taken.append(links)
            reached = {after for _, _, after in links}
        live = []
        for links in reversed(taken):
            kept = [(before, edge) for before, edge, after in links if after in reached]
            live.append(list({id(edge): edge for _, edge in kept}.values()))
            reached = {before for before, _ in kept}
        return live[::-1]


def _leading(edges: list[Edge], path: Path | None, depth: int) -> Iterator[Edge]:
    return iter(sorted(edges, key=lambda edge: edge is not path[depth]) if path else edges)
