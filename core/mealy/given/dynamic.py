"""The paper's dynamic program over (position, state, counts), filled only where it is needed.

An entry is dropped when some letter can no longer reach its range, by the fewest and the most that
the rest of the word can write. Entries are kept only at forks, where a state has a choice of edges.
The cost is at most the paper's: edges times count vectors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.clock import Clock
from core.mealy.given.trellis import CUT, Edge, Path, Trellis
from core.mealy.given.unroll import TooLargeError

#: A search yields ``None`` after this many steps, so that its caller can stop or switch.
QUANTUM = 1000
_MEMORY = 400_000_000  # Bytes for table entries. Dead ends are forgotten beyond that.
_END = 0


class _Jump(NamedTuple):
    """An edge and the forced ones after it, up to the next fork.

    There, counts can still meet the census if ``(room - counts) & (lack + counts)`` keeps every
    guard bit.
    """

    vector: int
    room: int
    lack: int
    fork: int
    edge: Edge | None


@dataclass(frozen=True, eq=False)
class DynamicProgram:
    """`fewest` and `most` are what any path writes of each letter. The last fork is the start."""

    trellis: Trellis
    forks: list[list[_Jump]]
    fewest: int
    most: int

    @classmethod
    def of(cls, trellis: Trellis, clock: Clock) -> "DynamicProgram":
        if trellis.is_vast:
            raise TooLargeError
        minimum, guards = trellis.tally.minimum, trellis.tally.guards
        room, lack = guards + trellis.high, guards - trellis.low
        forks: list[list[_Jump]] = [[]]
        # For each state: the fewest and most still to be written, and the way to the next fork.
        after = {CUT: (0, 0, _Jump(0, room, lack, _END, None))}
        for step in reversed(trellis.steps):
            clock.check()
            before = {}
            for source, edges in step.items():
                jumps: list[_Jump] = []
                for edge in edges:
                    few, many, onward = after[edge.target]
                    few, many = few + edge.vector, many + edge.vector
                    if not jumps:
                        fewest, most = few, many
                    else:
                        fewest, most = minimum(few, fewest), many + most - minimum(many, most)
                    jumps.append(_Jump(edge.vector + onward.vector, *onward[1:4], edge))
                if len(jumps) > 1:
                    forks.append(jumps)
                    jumps = [_Jump(0, room - fewest, lack + most, len(forks) - 1, None)]
                before[source] = fewest, most, jumps[0]
            after = before
        fewest, most, first = after[CUT]
        return cls(trellis, [*forks, [first._replace(edge=None)]], fewest, most)

    def paths(self, first: Path | None = None) -> Iterator[Path | None]:
        """Every path that meets the census, depth first, with ``None`` after each `QUANTUM`.

        A known path goes `first`. The search then works back from its end, where others are near.
        """
        trellis, forks, tally = self.trellis, self._led_by(first), self.trellis.tally
        guards, enough = tally.guards, trellis.enough
        saturates = not tally.within(trellis.high, enough)
        capacity = _MEMORY // (200 + tally.size)
        dead: set[tuple[int, int]] = set()
        # Each frame: the jumps left to try, the entry, the edge to it, and the paths found before.
        frames: list[tuple[Iterator[_Jump], tuple[int, int], Edge | None, int]]
        frames = [(iter(forks[-1]), (len(forks) - 1, 0), None, 0)]
        found = work = 0
        while frames:
            jumps, entry, _, found_before = frames[-1]
            for vector, room, lack, fork, edge in jumps:
                work += 1
                total = entry[1] + vector
                if (room - total) & (lack + total) & guards != guards:
                    continue
                if fork == _END:
                    found += 1
                    yield self._path([*(frame[2] for frame in frames), edge])
                    continue
                onward = fork, tally.minimum(total, enough) if saturates else total
                if onward not in dead:
                    frames.append((iter(forks[fork]), onward, edge, found))
                    break
            else:
                frames.pop()
                if found == found_before:
                    dead.add(entry)
            if work >= QUANTUM:
                work = 0
                if len(dead) > capacity:
                    dead.clear()
                yield None

    def live_edges(self, clock: Clock, entries: int) -> list[list[Edge]] | None:
        """Each step's edges that some solution takes, unless that needs more table `entries`."""
        trellis, tally = self.trellis, self.trellis.tally
        entries = min(entries, _MEMORY // (200 + tally.size))
        reached: list[set[int]] = [set() for _ in self.forks]
        reached[-1].add(0)
        links = []
        for source in reversed(range(len(self.forks))):
            clock.check()
            for number, (vector, room, lack, fork, _) in enumerate(self.forks[source]):
                for counts in reached[source]:
                    total = counts + vector
                    if (room - total) & (lack + total) & tally.guards == tally.guards:
                        total = tally.minimum(total, trellis.enough)
                        reached[fork].add(total)
                        links.append((source, counts, number, fork, total))
                if len(links) > entries:
                    return None
        alive, taken = {(_END, total) for total in reached[_END]}, set()
        for source, counts, number, fork, total in reversed(links):
            if (fork, total) in alive:
                alive.add((source, counts))
                taken.add((source, number))
        return self._edges_of(taken)

    def _edges_of(self, taken: set[tuple[int, int]]) -> list[list[Edge]]:
        """Each step's edges on the jumps `taken`, given as (fork, number)."""
        ahead, live = {CUT: self.forks[-1][0].fork}, []
        for step in self.trellis.steps:
            onward = []
            for state, fork in ahead.items():
                if len(step[state]) == 1:
                    onward.append((step[state][0], fork))
                    continue
                ways = enumerate(zip(step[state], self.forks[fork], strict=True))
                onward += [(edge, jump.fork) for i, (edge, jump) in ways if (fork, i) in taken]
            live.append([edge for edge, _ in onward])
            ahead = {edge.target: fork for edge, fork in onward}
        return live

    def _led_by(self, path: Path | None) -> list[list[_Jump]]:
        """The forks, with the jumps along `path` moved to the front."""
        forks, fork = self.forks.copy(), self.forks[-1][0].fork
        for step, edge in zip(self.trellis.steps, path or (), strict=False):
            if len(step[edge.source]) > 1:
                forks[fork] = sorted(forks[fork], key=lambda jump: jump.edge is not edge)
                fork = forks[fork][0].fork
        return forks

    def _path(self, choices: Sequence[Edge | None]) -> Path:
        """Fill in the forced edges between those chosen at forks."""
        chosen, path, state = filter(None, choices), [], CUT
        for step in self.trellis.steps:
            path.append(step[state][0] if len(step[state]) == 1 else next(chosen))
            state = path[-1].target
        return path
