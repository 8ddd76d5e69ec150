"""Given-word on a random machine, and a chain of weights to be rebuilt from its splits."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeAlias

from benchmarks.problems.answer import demand

#: Source, letter read, letter written, target.
Move: TypeAlias = tuple[int, int, int, int]


@dataclass(frozen=True)
class GivenWord:
    """The machine starts in state 0, and may end in any."""

    moves: Sequence[Move]
    word: Sequence[int]
    census: Mapping[int, int]

    def score(self, solution: Sequence[Move]) -> None:
        demand(set(solution) <= set(self.moves), "makes a move that the machine lacks")
        sources, read, written, targets = zip(*solution, strict=True)
        demand(sources == (0, *targets[:-1]), "the moves do not join up")
        demand(read == tuple(self.word), "reads another word")
        demand(Counter(written) == Counter(self.census), "misses the census")


@dataclass(frozen=True)
class Chain:
    weights: Mapping[int, int]
    splits: Sequence[int]

    def score(self, solution: Sequence[int]) -> None:
        demand(Counter(solution) == Counter(self.weights), "has other weights")
        demand(_splits(solution) == list(self.splits), "has other splits")


def random_word(states: int, letters: int, length: int, seed: int = 0) -> GivenWord:
    """Two moves for each state and each of three input letters; the census of a random run."""
    chance = random.Random(seed)
    options = {
        (state, read): [
            (state, read, chance.randrange(letters), target)
            for target in chance.sample(range(states), 2)
        ]
        for state in range(states)
        for read in range(3)
    }
    word, census, state = chance.choices(range(3), k=length), Counter[int](), 0
    for read in word:
        _, _, written, state = chance.choice(options[state, read])
        census[written] += 1
    return GivenWord([move for pair in options.values() for move in pair], word, census)


def random_chain(heaviest: int, units: int, seed: int = 0) -> Chain:
    chain = random_weights(heaviest, units, seed)
    return Chain(Counter(chain), _splits(chain))


def random_weights(heaviest: int, units: int, seed: int) -> list[int]:
    return random.Random(seed).choices(range(1, heaviest + 1), k=units)


def _splits(chain: Sequence[int]) -> list[int]:
    total = sum(chain)
    return sorted(min(left, total - left) for left in accumulate(chain[:-1]))
