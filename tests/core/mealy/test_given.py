import random
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from core import InputError, MealyMachine, NoSolutionError
from core.mealy.given import unroll
from core.mealy.given.solving import given_word
from tests.core.mealy.word_oracle import assert_solves, has_run, instances, planted

COIN = MealyMachine([(0, "t", "H", 0), (0, "t", "T", 0)], start=0)


def assert_agrees(instance, solver):
    result = given_word(*instance, solver=solver)
    assert result.status == ("feasible" if has_run(*instance) else "infeasible")
    if result.status.solved:
        assert_solves(result.solution, *instance)


@settings(max_examples=120)
@given(instances())
def test_agrees_with_brute_force(instance):
    assert_agrees(instance, "auto")


@settings(max_examples=15)
@given(instances(empty_reads=False) | instances())
def test_agrees_with_brute_force_on_glpk(instance):
    assert_agrees(instance, "glpk")


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("solver", ["auto", "glpk"])
def test_long_words_are_solved(seed, solver):
    instance = planted(random.Random(seed), states=5, letters=4, length=3000)
    assert_solves(given_word(*instance, solver=solver).solution, *instance)


def test_long_words_meet_ranges():
    machine, word, counts = planted(random.Random(9), states=5, letters=4, length=3000)
    census = {0: (counts[0], None), 1: (0, counts[1]), 2: (counts[2] - 1, counts[2]), 3: counts[3]}
    assert_solves(given_word(machine, word, census).solution, machine, word, census)


def test_the_right_one_of_two_tracks_that_never_meet_is_taken():
    tracks = [(0, "go", None, "ab"), (0, "go", None, "bc")]
    tracks += [(track, "t", letter, track) for track in ("ab", "bc") for letter in track]
    machine, word = MealyMachine(tracks, 0), ["go"] + ["t"] * 5000
    for census in ({"a": 2000, "b": 3000, "c": (0, 5)}, {"a": (0, 5), "b": 3000, "c": 2000}):
        assert_solves(given_word(machine, word, census).solution, machine, word, census)


def test_a_long_word_is_refuted_by_a_sum_of_counts():
    result = given_word(COIN, "t" * 1000, {"H": (0, 400), "T": (0, 599)})
    assert str(result) == "infeasible: No run on the word meets the census for 'H', 'T'."


def test_a_long_word_is_refuted_by_parity():
    pairs = [(0, "t", letter, letter) for letter in "xyz"]
    pairs += [(letter, "t", letter, 0) for letter in "xyz"]
    result = given_word(MealyMachine(pairs, 0), "t" * 1200, {"x": 399, "y": 401, "z": 400})
    assert result.status == "infeasible"


@pytest.mark.parametrize("length", [3, 2000])
@pytest.mark.parametrize("solver", ["auto", "glpk"])
def test_cycles_of_empty_reads_repeat_any_number_of_times(length, solver):
    moves = [*COIN.transitions, (0, None, "H", 1), (1, None, "tock", 0)]
    machine, word = MealyMachine(moves, 0, final=[0]), "t" * length
    census = {"H": 10**12 + 2, "T": length - 2, "tock": 10**12}
    assert_solves(given_word(machine, word, census, solver=solver).solution, machine, word, census)
    census["H"] += 1
    assert given_word(machine, word, census, solver=solver).status == "infeasible"


@pytest.mark.parametrize("seed", [0, 2])
def test_a_long_word_shares_its_letters_with_cycles_of_empty_reads(seed):
    plain, word, census = planted(random.Random(seed), states=5, letters=4, length=300)
    cycles = [(1, None, 0, "away"), ("away", None, "k", 1), (2, None, 1, 2)]
    machine = MealyMachine([*plain.transitions, *cycles], 0)
    census += Counter({0: 10**12, "k": 10**12, 1: 10**9})
    assert_solves(given_word(machine, word, census).solution, machine, word, census)


def test_a_cycle_counts_only_if_the_run_passes_it():
    moves = [(0, "a", "x", 1), (0, "a", "y", 2), (2, None, "z", 2)]
    assert given_word(MealyMachine(moves, 0), "a", {"x": 1, "y": (0, 1), "z": 10**9}).status == (
        "infeasible"
    )


def test_the_empty_word_has_the_empty_run():
    assert list(given_word(COIN, [], {}).solution) == []
    assert given_word(COIN, [], {"H": 1}).status == "infeasible"


@pytest.mark.parametrize(
    ("word", "census", "reason"),
    [
        ("ttut", {"H": (0, None)}, "can read 'u' at word[2]"),
        ("tttu", {"H": 1, "T": 1}, "can read 't' at word[2]"),
        ("tt", {"H": 10**30, "T": (0, 2)}, "writes 'H' at most 2 times"),
        ("tt", {"H": 1}, "writes 'H' at least 2 times, but the census allows 1"),
        ("tt", {"H": 2, "edge": 1}, "writes 'edge' at most 0 times"),
    ],
)
def test_a_refusal_names_its_cause(word, census, reason):
    result = given_word(COIN, word, census)
    assert result.status == "infeasible"
    assert reason in result.reason
    with pytest.raises(NoSolutionError):
        _ = result.solution


def test_a_run_must_end_in_a_final_state():
    machine = MealyMachine([(0, "a", None, 1), (1, "a", None, 0)], 0, final=[0])
    assert "final state" in given_word(machine, "aaa", {}).reason


@pytest.mark.parametrize("word", [np.array(["t", "t"]), iter("tt"), ("t", "t")])
def test_any_sequence_is_a_word(word):
    assert given_word(COIN, word, Counter("HT")).solution.written == Counter("HT")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("coin", "t", {}), "machine: 'coin'"),
        ((COIN, 5, {}), "word: 5"),
        ((COIN, {"t"}, {}), "word: {'t'}"),
        ((COIN, ["t", None], {}), r"word\[1\]: None"),
        ((COIN, ["t", []], {}), r"word\[1\]: \[\]"),
        ((COIN, "t", {"H": -1}), "census, letter 'H'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        given_word(*arguments)


def test_no_time_gives_unknown():
    assert given_word(COIN, "tt", {"H": 1, "T": 1}, time_limit=0).status == "unknown"


def test_too_large_an_unrolling_gives_unknown(monkeypatch):
    monkeypatch.setattr(unroll, "MOST_ARCS", 1)
    result = given_word(COIN, "tt", {"H": 1, "T": 1})
    assert result.status == "unknown"
    assert "memory" in result.reason


def test_the_same_call_gives_the_same_run():
    instance = planted(random.Random(1), states=5, letters=4, length=500)
    assert given_word(*instance).solution == given_word(*instance).solution


def test_a_census_takes_whole_floats_and_infinity():
    assert given_word(COIN, "ttt", {"H": 2.0, "T": (0, float("inf"))}).solution.written["H"] == 2
    for inexact in 2.5, 1e30:
        with pytest.raises(InputError, match="neither a count"):
            given_word(COIN, "ttt", {"H": inexact})


def test_counts_too_long_to_print_are_still_answered():
    idler = MealyMachine([(0, None, "z", 0)], start=0)
    assert "e+5000" in repr(given_word(idler, "", {"z": 10**5000}).solution)
    assert "e+5000" in given_word(COIN, "t", {"H": 10**5000}).reason


def test_what_only_looks_like_a_word_or_a_transition_is_refused():
    with pytest.raises(InputError, match="not a sequence"):
        given_word(COIN, np.array(3), {})
    with pytest.raises(InputError, match=r"transitions\[0\]"):
        MealyMachine([COIN.transitions[0]._asdict()], "source")
