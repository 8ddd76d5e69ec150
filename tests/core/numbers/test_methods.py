"""Each method on its own, since together the quickest one would hide the faults of the others."""

import math
import random
from collections import Counter
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.clock import Clock
from core.numbers import halves
from core.numbers.bitset import by_bitset
from core.numbers.halves import by_halves
from core.numbers.knapsack import Knapsack
from core.numbers.narrowing import around_core, by_differencing
from core.numbers.offset import with_offset, without_offset
from core.numbers.residues import capped_by_residues
from core.numbers.wheel import by_wheel, wheel_work
from tests.core.numbers.test_sums import all_sums, total

CLOCK = Clock.start(None)


@st.composite
def knapsacks(draw, largest, copies, variety=5):
    counts = st.integers(1, copies)
    supply = draw(st.dictionaries(st.integers(1, largest), counts, min_size=1, max_size=variety))
    return Knapsack.of(supply, 0, draw(st.integers(min(supply), total(supply))))


@st.composite
def offset_knapsacks(draw, copies=3, variety=9):
    """Values on a common offset, and a limit near one of their sums."""
    offset, step = draw(st.sampled_from([30, 3000, 10**25])), draw(st.integers(1, 6))
    parts = st.integers(0, 20) | st.integers(0, 12).map(lambda power: 2**power)
    values = parts.map(lambda part: offset + step * part)
    supply = draw(st.dictionaries(values, st.integers(1, copies), min_size=2, max_size=variety))
    near = sum(value * draw(st.integers(0, count)) for value, count in supply.items())
    return Knapsack.of(supply, 0, max(min(supply), near + draw(st.integers(-9, 9))))


def assert_best(choice, knapsack):
    assert min(choice.values(), default=0) >= 0
    assert Counter(choice) <= Counter(knapsack.supply)
    assert total(choice) == max(each for each in all_sums(knapsack.supply) if each <= knapsack.high)


@settings(max_examples=120)
@given(knapsacks(9, 70, variety=3) | knapsacks(500, 3))
def test_the_bitset_finds_the_largest_sum(knapsack):
    assert_best(by_bitset(knapsack, CLOCK), knapsack)


@settings(max_examples=120)
@given(knapsacks(50, 9) | knapsacks(10**25, 3), st.sampled_from([1, 3, 30]))
def test_halves_find_the_largest_sum_or_decline(knapsack, work):
    assert_best(by_halves(knapsack, 10**5, CLOCK), knapsack)
    if (choice := by_halves(knapsack, work, CLOCK)) is not None:
        assert_best(choice, knapsack)


@settings(max_examples=200)
@given(offset_knapsacks() | knapsacks(10**4, 2, variety=10), st.integers(1, 12))
def test_pruning_loses_no_sum(knapsack, work):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(halves, "_TRIAL", 1)
        patch.setattr(halves, "_RUN_WORK", 0)
        if (choice := by_halves(knapsack, work / 2, CLOCK)) is not None:
            assert_best(choice, knapsack)


@settings(max_examples=120)
@given(offset_knapsacks())
def test_the_best_choice_stays_the_best_without_the_offset(knapsack):
    lowered, by = without_offset(knapsack)
    choice = by_halves(lowered, 10**5, CLOCK)
    assert_best(with_offset(choice, by), knapsack)
    assert lowered.high - total(choice) == knapsack.high - total(with_offset(choice, by))


@settings(max_examples=120)
@given(knapsacks(60, 9) | knapsacks(500, 3), st.integers(1, 90))
def test_the_wheel_finds_the_largest_sum(knapsack, ample):
    knapsack = Knapsack.of({**knapsack.supply, ample: 10**9}, 0, max(knapsack.high, ample))
    assert wheel_work(knapsack) < math.inf
    assert_best(by_wheel(knapsack, CLOCK), knapsack)


@given(st.sampled_from([2**30, 2**31, 2**62]), st.integers(-3, 3))
def test_the_wheel_does_not_overflow(edge, offset):
    high = edge + offset
    knapsack = Knapsack.of({1000: high, high - 1: 1, high - 2: 1, high // 2: 2}, 0, high)
    if high >= 2**62:
        assert wheel_work(knapsack) == math.inf
        return
    sums = [0, high - 1, high - 2, high // 2, high // 2 * 2]
    choice = by_wheel(knapsack, CLOCK)
    assert Counter(choice) <= Counter(knapsack.supply)
    assert total(choice) == max(high - (high - each) % 1000 for each in sums)


def test_the_wheel_declines_when_every_value_may_run_out():
    assert wheel_work(Knapsack.of({6: 6, 9: 3, 20: 1}, 0, 43)) == math.inf


@settings(max_examples=120)
@given(knapsacks(1000, 3, variety=12) | offset_knapsacks(1, variety=12), st.integers(1, 4))
def test_differencing_stays_within_the_stock_and_the_limit(knapsack, size):
    method = partial(by_differencing, size=size, method=Knapsack.greedy, clock=CLOCK)
    choice = around_core(knapsack, dict.fromkeys(knapsack.supply, 1), method)
    assert Counter(choice) <= Counter(knapsack.supply)
    assert total(choice) <= knapsack.high


@pytest.mark.parametrize(("window", "items"), [(0, 12), (10**30, 20)])
def test_differencing_spends_less_where_it_has_no_chance(window, items):
    chance, sizes = random.Random(0), []
    supply = {chance.getrandbits(100): 1 for _ in range(40)}
    knapsack = Knapsack.of(supply, total(supply) // 2 - window, total(supply) // 2)
    by_differencing(knapsack, 20, lambda rest: sizes.append(len(rest.supply)), CLOCK)
    assert items - 3 <= sizes[0] <= items


@given(
    st.integers(2, 30),
    st.dictionaries(st.integers(1, 99), st.integers(1, 3), max_size=2),
    st.integers(500, 3000),
)
def test_the_bound_from_residues_loses_no_sum(divisor, odd_ones, high):
    knapsack = Knapsack.of({divisor * k: 1 for k in range(1, 18)} | odd_ones, 0, high)
    best = max(each for each in all_sums(knapsack.supply) if each <= high)
    assert best <= capped_by_residues(knapsack).high <= high
