"""Exists-word against a search over (state, letters written so far)."""

from collections import Counter
from fractions import Fraction
from itertools import islice
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from core import InputError, MealyMachine, NoSolutionError, exists_word
from core.mealy.exists import beam, solving

LETTERS = "ab"


@st.composite
def cases(draw):
    states = st.integers(0, draw(st.integers(0, 3)))
    move = st.tuples(
        states, st.sampled_from(["x", None]), st.sampled_from([*LETTERS, None]), states
    )
    moves = draw(st.lists(move, min_size=1, max_size=9, unique=True))
    known = sorted({state for move in moves for state in (move[0], move[3])})
    final = draw(st.none() | st.sets(st.sampled_from(known)))
    census = {}
    for letter in draw(st.sets(st.sampled_from(LETTERS))):
        low = draw(st.integers(0, 4))
        census[letter] = draw(st.sampled_from([low, (low, low + 2), (low, None)]))
    limited = {letter for letter, wanted in census.items() if ends(wanted)[1] is not None}
    costs = {move: draw(st.integers(-3 * (move[2] in limited), 4)) for move in moves}
    return (
        MealyMachine(moves, draw(st.sampled_from(known)), final),
        dict(sorted(census.items())),
        costs,
    )


def ends(wanted):
    return wanted if isinstance(wanted, tuple) else (wanted, wanted)


def cheapest(machine, census, costs):
    """Bellman-Ford. A letter with no upper end is counted only up to its lower one."""
    ranges = [ends(census.get(letter, 0)) for letter in LETTERS]
    best = {(machine.start, (0, 0)): 0}
    waiting = list(best)
    while waiting:
        state, counts = here = waiting.pop()
        for move in machine.transitions:
            after = [n + (move.writes == letter) for n, letter in zip(counts, LETTERS, strict=True)]
            pairs = list(zip(after, ranges, strict=True))
            if move.source == state and all(high is None or n <= high for n, (_, high) in pairs):
                capped = tuple(min(n, low) if high is None else n for n, (low, high) in pairs)
                if best[here] + costs[move] < best.get((move.target, capped), float("inf")):
                    best[move.target, capped] = best[here] + costs[move]
                    waiting.append((move.target, capped))
    return min(
        (
            cost
            for (state, counts), cost in best.items()
            if (machine.final is None or state in machine.final)
            and all(n >= low for n, (low, _) in zip(counts, ranges, strict=True))
        ),
        default=None,
    )


def assert_is_a_run(run, machine, census):
    state, steps = machine.start, list(run)
    for step in steps:
        assert step in machine.transitions
        assert step.source == state
        state = step.target
    assert machine.final is None or state in machine.final
    assert (run.length, run.counts) == (len(steps), Counter(steps))
    for letter in LETTERS:
        low, high = ends(census.get(letter, 0))
        assert low <= sum(step.writes == letter for step in steps) <= (99 if high is None else high)


@pytest.mark.parametrize("solver", ["auto", "glpk"])
@settings(max_examples=100)
@given(cases())
def test_agrees_with_brute_force(solver, case):
    machine, census, costs = case
    best = cheapest(machine, census, costs)
    any_run = exists_word(machine, census, solver=solver)
    best_run = exists_word(machine, census, costs, solver=solver)
    if best is None:
        assert any_run.status == best_run.status == "infeasible"
    else:
        assert (any_run.status, best_run.status) == ("feasible", "optimal")
        assert best_run.objective == best_run.bound == best
        assert sum(costs[step] for step in best_run.solution) == best
        assert_is_a_run(any_run.solution, machine, census)
        assert_is_a_run(best_run.solution, machine, census)


@given(cases())
def test_the_beam_finds_a_run_whenever_it_holds_every_partial_one(case):
    machine, census, costs = case
    writing = [move for move in machine.transitions if move.writes]
    assume(machine.start in {move.source for move in writing})
    machine = MealyMachine(writing, machine.start)
    census = {letter: 1 + ends(wanted)[0] % 3 for letter, wanted in census.items()} or {"a": 1}
    with (
        patch.multiple(beam, _LEAST_ARCS=1, _ARCS_A_STEP=0),
        patch.object(solving, "cheapest_walk", wraps=solving.cheapest_walk) as flow,
    ):
        result = exists_word(machine, census)
    assert result.status.solved == (cheapest(machine, census, costs) is not None)
    if result.status.solved:
        assert_is_a_run(result.solution, machine, census)
        assert not flow.called


@pytest.mark.parametrize("seed", range(3))
def test_a_short_run_of_a_large_machine_needs_no_flow(seed, monkeypatch):
    random, state, census = Random(seed), 0, Counter()
    leaving = [
        [(source, "x", random.randrange(20), random.randrange(300)) for _ in range(6)]
        for source in range(300)
    ]
    for _ in range(150):
        *_, letter, state = random.choice(leaving[state])
        census[letter] += 1
    machine = MealyMachine([move for moves in leaving for move in moves], 0)
    monkeypatch.setattr(solving, "cheapest_walk", lambda *_: pytest.fail("the beam found no run"))
    assert exists_word(machine, census).solution.written == census


@pytest.mark.parametrize("solver", ["auto", "glpk"])
def test_cycles_on_separate_branches_do_not_make_a_run(solver):
    fork = [(0, "l", None, 1), (0, "r", None, 2), (1, "x", "a", 1), (2, "x", "b", 2)]
    result = exists_word(MealyMachine(fork, 0), {"a": 10**9, "b": 10**9}, solver=solver)
    assert result.status == "infeasible"
    with pytest.raises(NoSolutionError, match="No run"):
        _ = result.solution


def test_a_cycle_that_the_start_cannot_reach_is_named():
    machine = MealyMachine([(0, "x", "a", 0), (1, "x", "b", 1)], 0)
    result = exists_word(machine, {"a": 1, "b": 1})
    assert result.status == "infeasible"
    assert "'b'" in result.reason


def test_the_way_to_a_cheap_cycle_is_paid_for():
    costs = {(0, "x", "a", 0): 2, (0, "go", None, 1): 100, (1, "x", "a", 1): 1}
    machine = MealyMachine(costs, 0)
    assert exists_word(machine, {"a": 50}, costs).objective == 100
    assert exists_word(machine, {"a": 10**12}, costs).objective == 10**12 + 100


def test_a_run_of_thirty_digits_is_a_few_segments():
    moves = [(0, "x", "a", 1), (1, "x", "b", 0), (1, "y", "c", 1)]
    census = {"a": 10**30, "b": 10**30 - 1, "c": 7 * 10**29}
    run = exists_word(MealyMachine(moves, 0), census).solution
    assert run.written == census
    assert len(run.segments) < 8
    assert len(list(islice(run, 5))) == 5


def test_a_count_too_long_for_python_to_print_is_still_met():
    machine = MealyMachine([(0, "x", "a", 0)], 0)
    run = exists_word(machine, {"a": 10**5000}).solution
    assert run.length == 10**5000
    assert "1.000000e+5000" in machine.to_dot(run)


def test_float_costs_mean_their_decimals():
    machine = MealyMachine([(0, "x", "a", 0)], 0)
    assert exists_word(machine, {"a": 3}, lambda _: 0.1).objective == Fraction(3, 10)


@pytest.mark.parametrize(
    ("census", "cost", "message"),
    [
        ({"a": -1}, None, "letter 'a': -1 is neither a count"),
        ({"a": (3, 2)}, None, r"\(3, 2\) ends below its start"),
        ({None: 1}, None, "empty letter"),
        ({"a": 1}, lambda _: float("nan"), "nan is not a finite number"),
        ({"a": 1}, {(0, "y", "a", 0): 1}, "is not a transition"),
        ({"a": (0, None)}, lambda _: -1, "cycle of negative cost"),
    ],
)
def test_bad_input_is_named(census, cost, message):
    with pytest.raises(InputError, match=message):
        exists_word(MealyMachine([(0, "x", "a", 0)], 0), census, cost)
