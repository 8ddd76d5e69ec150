"""Given-word: on random machines, on rosters, whose word is periodic, and on chains."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

import core
import splits
from benchmarks.entrants import solvers
from benchmarks.entrants.solvers import Program, Solver
from benchmarks.families.case import Case, Lineup, decided, read
from benchmarks.problems.answer import Answer
from benchmarks.problems.rosters import (
    LEAST_RUN,
    MOST_RUN,
    MOST_WORK,
    OFF,
    SHIFTS,
    Roster,
    is_sunday,
    ward,
)
from benchmarks.problems.sums import total
from benchmarks.problems.words import Chain, GivenWord, Move, random_chain, random_word

#: Source, letter read, letter written, target.
Step: TypeAlias = tuple[Any, Any, Any, Any]


def given_word(problem: GivenWord, seconds: float) -> Answer:
    machine = core.MealyMachine(problem.moves, start=0)
    result = core.given_word(machine, problem.word, problem.census, time_limit=seconds)
    return read(decided(result), list)


def roster(problem: Roster, seconds: float) -> Answer:
    """The machine reads the days, nurse after nurse, and writes the day with the shift."""
    machine = core.MealyMachine(_rules(problem), start=None)
    word = [*range(problem.days)] * problem.nurses
    result = core.given_word(machine, word, problem.census(), time_limit=seconds)
    return read(decided(result), lambda run: [move.writes[1] for move in run])


def _rules(problem: Roster) -> Iterator[Step]:
    """A state is a shift, its days so far, whether they suffice, and the days worked in a row."""
    states: list[Any] = [None]
    for state in states:
        last, run, may_change, work = state or (None, 0, True, 0)
        for shift in SHIFTS:
            days, worked = run + 1 if shift == last else 1, 0 if shift == OFF else work + 1
            if days > MOST_RUN[shift] or worked > MOST_WORK:
                continue
            if state and shift != last and (not may_change or OFF < shift < last):
                continue
            target = shift, days, days >= LEAST_RUN or not state, worked
            if target not in states:
                states.append(target)
            for day in range(problem.days):
                if not is_sunday(day) or (shift == OFF) == (last == OFF):
                    is_done = day == problem.days - 1 and not problem.rotates
                    yield state, day, (day, shift), None if is_done else target


def reconstruct(problem: Chain, seconds: float) -> Answer:
    result = splits.reconstruct(problem.weights, problem.splits, time_limit=seconds)
    return Answer(result.chain if result.status.solved else None, result.status != "unknown")


def given_word_model(solver: Solver, problem: GivenWord, seconds: float) -> Answer:
    end, options = time.monotonic() + seconds, defaultdict(list)
    for move in problem.moves:
        options[move[:2]].append(move)
    return _unrolled(solver, lambda *key: options[key], problem.word, problem.census, end)


def roster_slots(solver: Solver, problem: Roster, seconds: float) -> Answer:
    """A variable for each nurse, day and shift, and a row for each window that a rule limits."""
    end, slots = time.monotonic() + seconds, range(problem.nurses * problem.days)
    program = Program({(slot, shift): 1 for slot in slots for shift in SHIFTS})
    for (day, shift), wanted in problem.census().items():
        program.equal({(slot, shift): 1 for slot in slots[day :: problem.days]}, wanted)
    for line in problem.lines(slots):
        for at, slot in enumerate(line):
            program.equal({(slot, shift): 1 for shift in SHIFTS}, 1)
            if is_sunday(slot % problem.days):
                program.equal({(slot - 1, OFF): 1, (slot, OFF): -1}, 0)
            if len(week := line[at : at + MOST_WORK + 1]) > MOST_WORK:
                program.at_most({(day, OFF): -1 for day in week}, -1)
            for shift, most in MOST_RUN.items():
                program.at_most({(day, shift): 1 for day in line[at : at + most + 1]}, most)
                if at:
                    earlier = {(slot, other): 1 for other in range(OFF + 1, shift)}
                    program.at_most({(slot - 1, shift): 1} | earlier, 1)
                    begins = {(slot, shift): 1, (slot - 1, shift): -1}
                    for day in line[at + 1 : at + LEAST_RUN]:
                        program.at_most(begins | {(day, shift): -1}, 0)
    return read(solver(program, end), lambda point: [shift for _, shift in sorted(point)])


def roster_flow(solver: Solver, problem: Roster, seconds: float) -> Answer:
    """How many nurses take each step of the rules on each day."""
    end = time.monotonic() + seconds
    steps = [
        ((day, source), day, written, ((day + 1) % problem.days, target))
        for source, day, written, target in _rules(problem)
    ]
    answer = flow_model(solver, steps, (0, None), problem.census(), end)
    return read(answer, lambda written: [shift for _, shift in written])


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


def flow_model(
    solver: Solver, steps: Iterable[Step], start: Hashable, census: Mapping[Any, int], end: float
) -> Answer:
    """Exists-word by how often each step is taken. A stranded cycle is cut off, to try again."""
    leaving, states = defaultdict(list), [start]
    for step in steps:
        leaving[step[0]].append(step)
    most: dict[Any, int] = {}
    balance: dict[Hashable, Counter[Hashable]] = {start: Counter()}
    writers: dict[Hashable, dict[Hashable, int]] = {letter: {} for letter in census}
    for state in states:
        for step in leaving[state]:
            if step[3] not in balance:
                balance[step[3]] = Counter()
                states.append(step[3])
            most[step], writers[step[2]][step] = census[step[2]], 1
            balance[state][step] += 1
            balance[step[3]][step] -= 1
    program = Program(most | {("end", state): 1 for state in states})
    for state, terms in balance.items():
        terms["end", state] = 1
        program.equal({name: c for name, c in terms.items() if c}, int(state == start))
    for letter, writing in writers.items():
        program.equal(writing, census[letter])
    while (answer := solver(program, end)).solution is not None:
        written, island = _walk(start, {s: n for s, n in answer.solution.items() if s in most})
        if not island:
            return Answer(written, proven=True)
        # Either the walk enters the island, or it takes no step from there.
        visit = ("visit", len(program.rows))
        program.most[visit] = 1
        entries = {step: -1 for step in most if step[0] not in island and step[3] in island}
        program.at_most({**entries, visit: 1}, 0)
        inside = {step: 1 for step in most if step[0] in island}
        program.at_most({**inside, visit: -sum(census.values())}, 0)
    return answer


def _walk(start: Hashable, counts: Mapping[Step, int]) -> tuple[list[Hashable], set[Hashable]]:
    """What an Euler walk writes, and the states with steps that it does not reach."""
    left = defaultdict(list)
    for step, times in counts.items():
        left[step[0]] += [step] * times
    trail, written = [(None, start)], []
    while trail:
        if onward := left[trail[-1][1]]:
            trail.append(onward.pop()[2:])
        else:
            written.append(trail.pop()[0])
    return written[-2::-1], {state for state, steps in left.items() if steps}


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


ROSTERS = Lineup(
    roster,
    {
        "CP-SAT, slots": partial(roster_slots, solvers.cp_sat),
        "CP-SAT, flow": partial(roster_flow, solvers.cp_sat),
    },
    ward(20, 14),
)


CHAINS = Lineup(
    reconstruct, {"CP-SAT": partial(reconstruct_model, solvers.cp_sat)}, random_chain(3, 5)
)


def words() -> Iterator[Case]:
    yield Case("4 states, 4 letters, length 20", random_word(4, 4, 20), WORDS, "small")
    yield Case("8 states, 6 letters, length 10^4", random_word(8, 6, 10**4), WORDS)


def rosters() -> Iterator[Case]:
    yield Case("40 nurses, 28 days", ward(40, 28), ROSTERS)
    yield Case("40 nurses, 28 days, rotating", ward(40, 28, rotates=True), ROSTERS)
    yield Case("40 nurses, 28 days, too busy", ward(40, 28, busy=0.75), ROSTERS, solvable=False)
    yield Case("1,000 nurses, 28 days", ward(1000, 28), ROSTERS.without("slots"))


def chains() -> Iterator[Case]:
    yield Case("5 weights, 20 units", random_chain(5, 20), CHAINS, "small")
    yield Case("12 weights, 10^3 units", random_chain(12, 10**3), CHAINS)
    yield Case("5 weights, 10^5 units", random_chain(5, 10**5), CHAINS, "large")
