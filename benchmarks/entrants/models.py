"""The integer programs that a competent user would hand to a general solver.

Equal items share one counting variable, bounds are tight, and what cannot be reached is left out.
The time to build a model counts, as ours does.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise
from typing import Any

from benchmarks.entrants.greedy import greedy_order
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.problems.answer import Answer
from benchmarks.problems.heat import IDLE, HeatJobs, after, stranded
from benchmarks.problems.multisets import Partition, SubsetSum, Triplets, total
from benchmarks.problems.words import Chain, GivenWord, Move


def heat_slots(solver: Solver, jobs: HeatJobs, seconds: float) -> Answer:
    """A variable for each slot and heat, over as many slots as hottest-first needs."""
    end, slots = time.monotonic() + seconds, range(len(greedy_order(jobs, hottest=True)))
    program = Program({(slot, heat): 1 for slot in slots for heat in jobs.counts})
    for slot in slots:
        used, temperature = ("used", slot), ("temperature", slot)
        program.most.update({used: 1, temperature: jobs.limit})
        program.cost[used] = 1
        program.at_most({(slot, heat): 1 for heat in jobs.counts} | {used: -1}, 0)
        heating: dict[Hashable, int] = {(slot, heat): heat for heat in jobs.counts}
        if slot:
            heating["temperature", slot - 1] = 1
            program.at_most({used: 1, ("used", slot - 1): -1}, 0)
        program.at_most(heating | {temperature: -2}, 0)
    for heat, count in jobs.counts.items():
        program.equal({(slot, heat): 1 for slot in slots}, count)

    def order(point: Mapping[Any, int]) -> Any:
        heats = {slot: heat for slot, heat in point if isinstance(slot, int)}
        return [([heats.get(slot, IDLE) for slot in range(max(heats) + 1)], 1)]

    return _read(solver(program, end), order)


def heat_flow(solver: Solver, jobs: HeatJobs, seconds: float) -> Answer:
    """How often each heat runs at each temperature. A stranded cycle is cut off, to try again."""
    end, temperatures = time.monotonic() + seconds, range(jobs.limit + 1)
    # So many idle slots before each job cool the machine as far as it goes.
    idle = sum(jobs.counts.values()) * jobs.limit.bit_length()
    moves = {
        (temperature, heat): most if temperature else 1
        for temperature in temperatures
        for heat, most in {IDLE: idle, **jobs.counts}.items()
        if after(temperature, heat) <= jobs.limit and (heat != IDLE or temperature > 1)
    }
    ends = {("end", temperature): 1 for temperature in temperatures}
    program = Program({**moves, **ends}, cost=dict.fromkeys(moves, 1))
    balance: list[Counter[Hashable]] = [Counter({stop: 1}) for stop in ends]
    of_heat: dict[int, dict[Hashable, int]] = defaultdict(dict)
    for move in moves:
        balance[move[0]][move] += 1
        balance[after(*move)][move] -= 1
        of_heat[move[1]][move] = 1
    for temperature, terms in enumerate(balance):
        program.equal({name: c for name, c in terms.items() if c}, int(temperature == 0))
    for heat, count in jobs.counts.items():
        program.equal(of_heat[heat], count)
    while True:
        answer = _read(solver(program, end), lambda x: {m: x[m] for m in x if m in moves})
        if not (island := stranded(answer.solution or ())):
            return answer
        if not answer.proven:
            return Answer()
        # Either the walk enters the island, or it makes no move from there.
        visit = ("visit", len(program.rows))
        program.most[visit] = 1
        entries = {move: -1 for move in moves if move[0] not in island and after(*move) in island}
        program.at_most({**entries, visit: 1}, 0)
        for move, most in moves.items():
            if move[0] in island:
                program.at_most({move: 1, visit: -most}, 0)


def subset_sum(solver: Solver, problem: SubsetSum, seconds: float) -> Answer:
    program = Program({v: min(n, problem.target // v) for v, n in problem.stock.items()})
    program.equal({value: value for value in problem.stock}, problem.target)
    return solver(program, time.monotonic() + seconds)


def partition(solver: Solver, problem: Partition, seconds: float) -> Answer:
    """The lighter part falls short of half by as little as it can."""
    half = total(problem.stock) // 2
    program = Program({"short": max(problem.stock)} | dict(problem.stock), cost={"short": 1})
    program.equal({"short": 1} | {value: value for value in problem.stock}, half)
    answer = solver(program, time.monotonic() + seconds)
    return _read(answer, lambda x: {value: x[value] for value in x if value != "short"})


def three_partition(solver: Solver, problem: Triplets, seconds: float) -> Answer:
    """A variable for each triple of values that has the right sum."""
    end, stock, program = time.monotonic() + seconds, problem.stock, Program({})
    holders: dict[int, dict[Hashable, int]] = {value: {} for value in stock}
    for first, second in combinations_with_replacement(sorted(stock), 2):
        if (third := problem.target - first - second) >= second and third in stock:
            uses = Counter(triple := (first, second, third))
            program.most[triple] = min(stock[value] // n for value, n in uses.items())
            for value, n in uses.items():
                holders[value][triple] = n
    for value, terms in holders.items():
        program.equal(terms, stock[value])
    return solver(program, end)


def given_word(solver: Solver, problem: GivenWord, seconds: float) -> Answer:
    end, options = time.monotonic() + seconds, defaultdict(list)
    for move in problem.moves:
        options[move[:2]].append(move)
    return _unrolled(solver, lambda *key: options[key], problem.word, problem.census, end)


def reconstruct(solver: Solver, problem: Chain, seconds: float) -> Answer:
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
    return _read(_unrolled(solver, options, word, problem.weights, end), chain)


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
    return _read(solver(program, end), lambda point: [move for _, move in sorted(point)])


def _read(answer: Answer, reading: Callable[[Any], Any]) -> Answer:
    return answer if answer.solution is None else replace(answer, solution=reading(answer.solution))
