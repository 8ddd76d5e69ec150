"""Scheduling as exists-word: states are temperature levels, letters are jobs, idling costs.

Three additions to the paper's machine leave its answers as they are or generalise them.

Warming. A free silent arc leads from each level to the next hotter one, since being hotter never
helps. Then a letter needs only one arc into each level, and almost any flow is connected.

Layers. Releases and deadlines cut time into intervals. Each has its own copy of the levels, holds
the letters whose window covers it, and has a budget row for its length.

Machines. Their runs follow one another, joined by an arc back to the start temperature. Pooled,
they share one set of layers and only their average length is limited, which is a relaxation.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from core.ilp import Row, integers
from core.ilp.program import Indices, Integers
from core.mealy.census import Range
from core.mealy.flow import Flow
from core.mealy.network import SILENT, Extra, Network
from heatsched.methods.grid import rounded
from heatsched.methods.letters import Alphabet, alphabet, deal
from heatsched.model.problem import NEVER, Problem
from heatsched.model.timetable import IDLE, Block, Lane

#: What an arc does, besides running a letter or being `IDLE`.
_NOTHING, _NEXT_MACHINE = -2, -3
_MOST_KINDS_SEEDED = 8

#: (layer, kind, temperature before)
Move: TypeAlias = tuple[int, int, int]


class Cut(NamedTuple):
    """The end of a layer. It comes no earlier than a release, and no later than a deadline."""

    time: int
    is_release: bool
    is_deadline: bool


def cuts_of(problem: Problem) -> list[Cut]:
    kinds = [problem.kinds[kind] for kind in problem.present]
    releases = {kind.release for kind in kinds} - {0}
    deadlines = {int(kind.deadline) for kind in kinds if kind.deadline != NEVER}
    if max(problem.piece_slots[kind] for kind in problem.present) == 1:
        return [Cut(t, t in releases, t in deadlines) for t in sorted(releases | deadlines)]
    # A long job may straddle a moment that is both, so it needs a layer between the two cuts.
    return sorted(
        [Cut(t, True, False) for t in releases] + [Cut(t, False, True) for t in deadlines]
    )


class Reduction(NamedTuple):
    """How to build a machine for a problem."""

    problem: Problem
    may_drop: bool
    pooled: bool
    optimistic: bool

    @property
    def is_timed(self) -> bool:
        """Whether budgets are needed, or counting the idle slots will do."""
        alone = self.pooled or self.problem.machines == 1
        return self.may_drop or self.problem.has_windows or not alone

    @property
    def copies(self) -> int:
        """How many sets of layers there are."""
        return 1 if self.pooled else self.problem.machines

    def on(self, grid: Integers, most_letters: int) -> "Machine":
        problem = self.problem
        thermal = problem.thermal.relaxed if self.optimistic else problem.thermal
        traits = [
            (slots, kind.release, kind.deadline) if self.is_timed else None
            for slots, kind in zip(problem.piece_slots, problem.kinds, strict=True)
        ]
        letters = alphabet(problem, thermal, grid, traits, most_letters)
        start = rounded(grid, integers([thermal.start]), down=self.optimistic)[0]
        return _Builder(self, letters, int(start)).build()


@dataclass(frozen=True, eq=False)
class Machine:
    """A network, with what it takes to read its flows as timetables.

    Attributes
    ----------
    actions
        For each arc: its letter, `IDLE`, or a mark for the arcs that take no time.
    """

    reduction: Reduction
    alphabet: Alphabet
    network: Network
    actions: Indices

    def value_at_least(self, cost: int) -> int:
        """The race's value for a flow of this cost."""
        problem = self.reduction.problem
        return cost if self.reduction.is_timed else -(-(problem.work + cost) // problem.machines)

    def cost_cutoff(self, value: int) -> int:
        """The least cost at which a flow is no better than `value`."""
        problem = self.reduction.problem
        if self.reduction.is_timed:
            return value
        return (value - 1) * problem.machines - problem.work + 1

    def seeds(self, earlier: Collection[Move] = ()) -> Indices:
        """Arcs worth trying first: the silent ones, each letter's hottest, and `earlier` moves."""
        network, grid = self.network, self.alphabet.grid
        layers = network.sources // len(grid)
        series = layers * (len(self.alphabet.members) + 3) + self.actions + 3
        order = np.lexsort((network.sources, series))
        is_hottest = np.diff(series[order], append=-1) != 0
        chosen = [np.flatnonzero(self.actions < 0), order[is_hottest]]
        if earlier:
            letter_of = {k: i for i, kinds in enumerate(self.alphabet.members) for k in kinds}
            places = np.array([(layer, letter_of[kind]) for layer, kind, _ in earlier])
            levels = rounded(grid, integers(level for _, _, level in earlier), down=False)
            wanted = places[:, 0] * (len(self.alphabet.members) + 3) + places[:, 1] + 3
            keys = series[order] * len(grid) + network.sources[order] % len(grid)
            near = np.searchsorted(keys, wanted * len(grid) + levels)
            chosen += [order[np.clip(near + shift, 0, len(order) - 1)] for shift in (-1, 0, 1)]
        return np.concatenate(chosen)

    def moves(self, arcs: Iterable[int]) -> set[Move]:
        """The job arcs among `arcs`, in terms that outlive this grid."""
        grid, members = self.alphabet.grid, self.alphabet.members
        moves = set()
        for arc in arcs:
            if self.actions[arc] >= 0:
                layer, level = divmod(int(self.network.sources[arc]), len(grid))
                kinds = members[self.actions[arc]]
                for kind in kinds[:: 1 + len(kinds) // _MOST_KINDS_SEEDED]:
                    moves.add((layer, kind, int(grid[level])))
        return moves

    def rounding_errors(self, counts: Mapping[int, int]) -> Counter[int]:
        """For each temperature that these arcs round, the total error in 2^-40 of the limit."""
        grid, errors = self.alphabet.grid, Counter[int]()
        span = max(1, int(grid[-1] - grid[0]))
        for arc, count in counts.items():
            if self.actions[arc] >= IDLE:
                place = self.network.sources[arc] % len(grid), self.actions[arc]
                landing = max(int(self.alphabet.landings[place]), int(grid[0]))
                if error := abs(landing - int(grid[self.alphabet.targets[place]])):
                    errors[landing] += count * ((error << 40) // span)
        return errors

    def landings(self, arcs: Iterable[int]) -> set[tuple[int, int, int]]:
        """For arcs that take time: (the level reached, heat, slots), for each sort of piece."""
        problem, letters = self.reduction.problem, self.alphabet
        found = set()
        for arc in arcs:
            action, target = self.actions[arc], int(self.network.targets[arc]) % len(letters.grid)
            if action == IDLE:
                found.add((target, 0, 1))
            for kind in letters.members[action] if action >= 0 else ():
                found.add((target, problem.kinds[kind].heat, problem.piece_slots[kind]))
        return found

    def orders(self, flow: Flow) -> list[Lane]:
        """The flow's walk as an order of kinds for each machine."""
        problem, actions = self.reduction.problem, self.actions
        lanes: list[list[Block]] = [[]]
        for arcs, repeats in flow.walk or ():
            lap = actions[list(arcs)].tolist()
            if _NEXT_MACHINE in lap:
                lap, repeats = lap * repeats, 1
            for is_break, group in groupby(lap, key=_NEXT_MACHINE.__eq__):
                if is_break:
                    lanes += [[] for _ in group]
                elif steps := [(action, 1) for action in group if action >= IDLE]:
                    lanes[-1].append(Block(steps, repeats))
        stock = dict(enumerate(problem.pieces))
        if self.reduction.may_drop:
            for kind, dropped in zip(problem.present, flow.extras, strict=False):
                stock[kind] -= dropped * problem.pieces_per_job[kind]
        return deal(problem, self.alphabet.members, stock, lanes)


class _Builder:
    """Lays out arcs and budgets. A state's number is ``layer * levels + level``."""

    def __init__(self, reduction: Reduction, letters: Alphabet, start: int) -> None:
        self.reduction, self.problem, self.letters = reduction, reduction.problem, letters
        self.start, self.levels = start, len(letters.grid)
        self.cuts = cuts_of(self.problem)
        self.depth = len(self.cuts) + 1
        self.pool = self.problem.machines // reduction.copies
        last_cut = self.cuts[-1].time if self.cuts else 0
        self.horizon = last_cut + self.problem.work + (self.problem.size + 1) * self.levels
        self.extras: list[Extra] = []

    def build(self) -> Machine:
        problem, reduction = self.problem, self.reduction
        sources, targets, actions = self._arcs()
        census = []
        for kinds in self.letters.members:
            pieces = sum(problem.pieces[kind] for kind in kinds)
            census.append(Range(0 if reduction.may_drop else pieces, pieces))
        letters = np.where(actions >= 0, actions, SILENT)
        if self.pool > 1:
            letters[actions == _NEXT_MACHINE] = len(census)
            census.append(Range(self.pool - 1, self.pool - 1))
        budgets = self._drop_rows(actions) if reduction.may_drop else []
        budgets += self._time_rows(sources, actions) if reduction.is_timed else []
        final = np.zeros(reduction.copies * self.depth * self.levels, bool)
        final[-1] = True
        network = Network(
            sources,
            targets,
            letters,
            costs=((actions == IDLE) & (not reduction.is_timed)).astype(np.int64),
            start=self.start,
            final=final,
            census=tuple(census),
            budgets=tuple(budgets),
            extras=tuple(self.extras),
            most=self.pool * (self.horizon + self.depth),
        )
        return Machine(reduction, self.letters, network, actions)

    def _arcs(self) -> tuple[Indices, Indices, Indices]:
        table, levels, top = self.letters.targets, self.levels, self.levels - 1
        is_last_into_level = (np.diff(table, axis=0, append=levels) != 0) & (table < levels)
        source, column = np.nonzero(is_last_into_level)
        target = table[source, column]
        action = np.where(column == table.shape[1] - 1, IDLE, column)
        first, last = self._layers_of_letters()
        each = np.arange(levels)

        arcs: list[tuple[Indices | int, Indices | int, Indices | int]] = []
        layers = self.reduction.copies * self.depth
        for layer in range(layers):
            base, interval = layer * levels, layer % self.depth
            here = ((first <= interval) & (interval <= last))[column]
            arcs.append((base + source[here], base + target[here], action[here]))
            arcs.append((base + each[:-1], base + each[1:], _NOTHING))
            if interval + 1 < self.depth:
                arcs.append((base + each, base + levels + each, _NOTHING))
            elif layer + 1 < layers:
                arcs.append((base + top, base + levels + self.start, _NEXT_MACHINE))
            elif self.pool > 1:
                arcs.append((base + top, self.start, _NEXT_MACHINE))
        sources, targets, actions = np.hstack(
            [np.reshape(np.broadcast_arrays(*group), (3, -1)) for group in arcs]
        )
        return sources, targets, actions

    def _layers_of_letters(self) -> tuple[Indices, Indices]:
        """The first and last interval in which each letter, and lastly idling, may occur."""
        opens = {cut.time: i + 1 for i, cut in enumerate(self.cuts) if cut.is_release}
        closes: dict[int | float, int] = {
            cut.time: i for i, cut in enumerate(self.cuts) if cut.is_deadline
        }
        kinds = [self.problem.kinds[members[0]] for members in self.letters.members]
        return (
            np.array([opens.get(kind.release, 0) for kind in kinds] + [0]),
            np.array([closes.get(kind.deadline, self.depth) for kind in kinds] + [self.depth]),
        )

    def _extra(self, actions: Indices, low: int, high: int, cost: int = 0) -> int:
        self.extras.append(Extra(low, high, cost))
        return len(actions) + len(self.extras) - 1

    def _drop_rows(self, actions: Indices) -> list[Row]:
        """Each letter's pieces are either run, or belong to jobs dropped at their weight."""
        problem = self.problem
        dropped = {
            k: self._extra(actions, 0, problem.kinds[k].copies, problem.kinds[k].weight)
            for k in problem.present
        }
        rows = []
        for letter, kinds in enumerate(self.letters.members):
            terms = dict.fromkeys(np.flatnonzero(actions == letter).tolist(), 1)
            terms |= {dropped[kind]: problem.pieces_per_job[kind] for kind in kinds}
            pieces = sum(problem.pieces[kind] for kind in kinds)
            rows.append(Row.of(terms, pieces, pieces))
        return rows

    def _time_rows(self, sources: Indices, actions: Indices) -> list[Row]:
        """Each layer ends when the one before it did, plus its own length."""
        lengths = integers([self.problem.piece_slots[m[0]] for m in self.letters.members] + [1])
        cost = int(not self.reduction.may_drop)
        makespan = self._extra(actions, 0, self.horizon, cost)
        rows, layers = [], sources // self.levels
        for copy in range(self.reduction.copies):
            previous: dict[int, int] = {}
            for interval, (low, high) in enumerate(self._layer_ends(int(lengths.max()))):
                end = self._extra(actions, self.pool * low, self.pool * high)
                arcs = np.flatnonzero((layers == copy * self.depth + interval) & (actions >= IDLE))
                terms = dict(zip(arcs.tolist(), lengths[actions[arcs]].tolist(), strict=True))
                rows.append(Row.of(terms | previous | {end: -1}, 0, 0))
                previous = {end: 1}
            rows.append(Row.of(previous | {makespan: -self.pool}, None, 0))
        return rows

    def _layer_ends(self, longest: int) -> list[tuple[int, int]]:
        """When each layer may end.

        A job that starts before a release and ends after a later deadline fits no layer. Plans do
        without such jobs; bounds make room for them by moving that deadline.
        """
        ends, straddle = [], 0
        for time, is_release, is_deadline in self.cuts:
            latest = max(time, straddle) if self.reduction.optimistic else time
            ends.append((time * is_release, latest if is_deadline else self.horizon))
            straddle = time + longest - 1 if is_release else straddle
        return [*ends, (0, self.horizon)]
