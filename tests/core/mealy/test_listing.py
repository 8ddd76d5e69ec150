import random
from collections import Counter
from itertools import islice

import pytest
from hypothesis import assume, given

from core import InputError, MealyMachine
from core.clock import Clock
from core.mealy.census import read_census
from core.mealy.given.allowance import Allowance
from core.mealy.given.listing import metered, possible_moves, search_runs
from core.mealy.given.portfolio import decide
from core.mealy.given.solving import read_instance
from tests.core.mealy.word_oracle import all_runs, assert_solves, has_run, instances, planted

COIN = MealyMachine([(0, "t", "H", 0), (0, "t", "T", 0)], start=0)


def runs(machine, word, census, time_limit=60):
    clock = Clock.start(time_limit)
    decision = decide(machine, *read_instance(machine, word, census, "auto"), clock, "auto")
    allowance = Allowance(clock.remaining)
    return metered(search_runs(decision, allowance), allowance)


@given(instances(empty_reads=False))
def test_every_run_is_listed_once(instance):
    assume(len(instance[1]) < 7)
    assert Counter(map(tuple, runs(*instance))) == Counter(all_runs(*instance))


@given(instances())
def test_runs_with_empty_reads_are_distinct_solutions(instance):
    found = list(islice(runs(*instance), 20))
    assert bool(found) == has_run(*instance)
    assert len(set(found)) == len(found)
    for run in found:
        assert_solves(run, *instance)


@given(instances(empty_reads=False))
def test_possible_moves_are_those_of_the_solutions(instance):
    machine, word, census = instance
    assume(len(word) < 7 and (solutions := all_runs(*instance)))
    clock = Clock.start(None)
    possible = possible_moves(decide(machine, word, read_census(census), clock, "auto"), clock)
    assert [set(moves) for moves in possible] == [set(m) for m in zip(*solutions, strict=True)]


def test_a_long_word_yields_its_first_runs():
    instance = planted(random.Random(0), states=4, letters=4, length=2000)
    found = set(islice(runs(*instance), 10))
    assert len(found) == 10
    for run in found:
        assert_solves(run, *instance)


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_list_that_is_cut_short_says_so(seconds):
    with pytest.raises(TimeoutError, match="there may be more"):
        list(runs(COIN, "t" * 100, {"H": 50, "T": 50}, time_limit=seconds))


def test_bad_input_is_refused_before_the_first_run_is_asked_for():
    with pytest.raises(InputError, match="word"):
        runs(COIN, None, {})
