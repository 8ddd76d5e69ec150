"""The census problems, and chains, which reduce to given-word."""

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import core
import splits
from benchmarks.entrants import solvers
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, decided, read
from benchmarks.problems.answer import Answer
from benchmarks.problems.sums import (
    total,
)
from benchmarks.problems.words import Chain, GivenWord, Move, random_chain, random_word


def given_word(problem: GivenWord, seconds: float) -> Answer:
    machine = core.MealyMachine(problem.moves, start=0)
    answer = decided(core.given_word(machine, problem.word, problem.census, time_limit=seconds))
    return Answer(answer.solution and list(answer.solution), answer.proven)


def reconstruct(problem: Chain, seconds: float) -> Answer:
    result = splits.reconstruct(problem.weights, problem.splits, time_limit=seconds)
    return Answer(result.chain if result.status.solved else None, result.status != "unknown")


def given_word_model(solver: Solver, problem: GivenWord, seconds: float) -> Answer:
    end, options = time.monotonic() + seconds, defaultdict(list)
    for move in problem.moves:
        options[move[:2]].append(move)
    return _unrolled(solver, lambda *key: options[key], problem.word, problem.census, end)


def reconstruct_model(solver: Solver, problem: Chain, seconds: float) -> Answer:
    """Build from both ends. The state is how far one end lags, and a move says which end grows."""
    end, heaviest, marks = time.monotonic() + seconds, max(problem.weights), [0, *problem.splits]
    middle = total(problem.weights) - 2 * marks[-1]
    leading, lagging, last = range(3)

    def options(lag: int, gap: int | None) -> Iterator[Move]:
        if gap is None:
            yield lag, last, middle + lag, 0
            return
        if lag + gap <= heaviest:
            yield lag, leading, gap, lag + gap
        if lag:
            yield lag, lagging, lag + gap, gap

    def chain(path: Sequence[Move]) -> list[int]:
        ahead, behind = list[int](), list[int]()
        for _, side, weight, _ in path:
            if side == lagging:
                ahead, behind = behind, ahead
            ahead.append(weight)
        return ahead + behind[::-1]

    word = [*(later - earlier for earlier, later in pairwise(marks)), None]
    return read(_unrolled(solver, options, word, problem.weights, end), chain)


def _unrolled(
    solver: Solver,
    options: Callable[[int, Any], Iterable[Move]],
    word: Sequence[Hashable],
    census: Mapping[int, int],
    end: float,
) -> Answer:
    """A path through the moves at each position that both ends of the word can reach."""
    layers, states = [], {0}
    for letter in word:
        layers.append([m for state in states for m in options(state, letter) if m[2] in census])
        states = {move[3] for move in layers[-1]}
    for layer in reversed(layers):
        layer[:] = [move for move in layer if move[3] in states]
        states = {move[0] for move in layer}
    program = Program({(at, move): 1 for at, layer in enumerate(layers) for move in layer})
    balance: dict[tuple[int, int], dict[Hashable, int]] = defaultdict(dict, {(0, 0): {}})
    writers: dict[int, dict[Hashable, int]] = {letter: {} for letter in census}
    for edge in program.most:
        at, (source, _, written, target) = edge
        balance[at, source][edge], balance[at + 1, target][edge] = 1, -1
        writers[written][edge] = 1
    for (at, _), terms in balance.items():
        if at < len(layers):
            program.equal(terms, int(at == 0))
    for letter, terms in writers.items():
        program.equal(terms, census[letter])
    return read(solver(program, end), lambda point: [move for _, move in sorted(point)])


WORDS = Lineup(
    given_word, {"CP-SAT": partial(given_word_model, solvers.cp_sat)}, random_word(2, 2, 4)
)


CHAINS = Lineup(
    reconstruct, {"CP-SAT": partial(reconstruct_model, solvers.cp_sat)}, random_chain(3, 5)
)


def words() -> Iterator[Case]:
    yield Case("4 states, 4 letters, length 20", random_word(4, 4, 20), WORDS, "small")
    yield Case("8 states, 6 letters, length 10^4", random_word(8, 6, 10**4), WORDS)


def chains() -> Iterator[Case]:
    yield Case("5 weights, 20 units", random_chain(5, 20), CHAINS, "small")
    yield Case("12 weights, 10^3 units", random_chain(12, 10**3), CHAINS)
    yield Case("5 weights, 10^5 units", random_chain(5, 10**5), CHAINS, "large")
