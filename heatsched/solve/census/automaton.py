"""A reduction on one grid, and the way back from its flows to orders of jobs."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import TypeAlias

import numpy as np

from core.ilp import Indices, integers
from core.mealy.exists.flow import Flow
from core.mealy.exists.network import Network
from heatsched.model.timetable import IDLE, Block, Lane
from heatsched.solve.census.alphabet import Alphabet, spell_out
from heatsched.solve.census.grid import rounded
from heatsched.solve.census.reduction import Reduction

#: What an arc does, besides running a letter or being `IDLE`.
NOTHING, NEXT_MACHINE = -2, -3
_MOST_KINDS_SEEDED = 8

#: (layer, kind, temperature before)
Move: TypeAlias = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Automaton:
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
        """The objective's value for a flow of this cost."""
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
        """The job arcs among `arcs`, by kind and temperature, for use on the next grid."""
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
            if NEXT_MACHINE in lap:
                lap, repeats = lap * repeats, 1
            for is_break, group in groupby(lap, key=NEXT_MACHINE.__eq__):
                if is_break:
                    lanes += [[] for _ in group]
                elif steps := [(action, 1) for action in group if action >= IDLE]:
                    lanes[-1].append(Block(steps, repeats))
        supply = problem.pieces.copy()
        if self.reduction.leaves_some_out:
            for kind, dropped in zip(problem.present, flow.extras, strict=False):
                supply[kind] -= dropped * problem.pieces_per_job[kind]
        return spell_out(problem, self.alphabet.members, supply, lanes)
