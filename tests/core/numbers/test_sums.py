import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core

values = st.integers(-12, 12) | st.integers(-(10**6), 10**6) | st.integers(-(10**30), 10**30)
offset_values = st.builds(
    lambda sign, part: sign * (10**20 + 3 * part), st.sampled_from([1, 1, -1]), st.integers(0, 40)
)
multisets = st.one_of(
    st.dictionaries(each, st.integers(0, 4), max_size=5) for each in (values, values, offset_values)
)


def total(multiset):
    return sum(value * count for value, count in multiset.items())


def all_sums(multiset):
    sums = {0}
    for value in Counter(multiset).elements():
        sums |= {each + value for each in sums}
    return sums


@st.composite
def instances(draw):
    multiset = draw(multisets)
    near = draw(st.sampled_from(sorted(all_sums(multiset))))
    return multiset, near + draw(st.sampled_from([0, 1, -1]) | values)


def check_subset_sum(multiset, target, solver):
    sums = all_sums(multiset)
    exact = core.subset_sum(multiset, target, solver=solver)
    assert exact.status == ("feasible" if target in sums else "infeasible")
    if target in sums:
        assert total(exact.solution) == target
        assert exact.solution <= Counter(multiset)
    closest = core.subset_sum(multiset, target, closest=True, solver=solver)
    best = min(sums, key=lambda each: (abs(each - target), each))
    assert (closest.status, total(closest.solution)) == ("optimal", best)
    assert closest.objective == closest.bound == abs(best - target)
    assert closest.solution <= Counter(multiset)


def check_partition(multiset, solver):
    least = min(abs(total(multiset) - 2 * each) for each in all_sums(multiset))
    exact = core.partition(multiset, solver=solver)
    assert exact.status == ("infeasible" if least else "feasible")
    closest = core.partition(multiset, closest=True, solver=solver)
    assert (closest.status, closest.objective) == ("optimal", least)
    for first, second in [closest.solution] if least else [closest.solution, exact.solution]:
        assert total(second) - total(first) == least
        assert first + second == +Counter(multiset)


@settings(max_examples=300)
@given(instances())
def test_subset_sum_agrees_with_brute_force(instance):
    check_subset_sum(*instance, "auto")


@settings(max_examples=30)
@given(instances())
def test_subset_sum_with_glpk_agrees_with_brute_force(instance):
    check_subset_sum(*instance, "glpk")


@settings(max_examples=150)
@given(multisets)
def test_partition_agrees_with_brute_force(multiset):
    check_partition(multiset, "auto")


@settings(max_examples=20)
@given(multisets)
def test_partition_with_glpk_agrees_with_brute_force(multiset):
    check_partition(multiset, "glpk")


@pytest.mark.parametrize("solver", ["auto", "glpk"])
def test_the_frobenius_number_of_two_coins_is_the_last_gap(solver):
    a, b = 10**15 + 37, 10**15 + 91
    coins, last_gap = {a: 10**18, b: 10**18}, a * b - a - b
    assert core.subset_sum(coins, last_gap, solver=solver).status == "infeasible"
    assert total(core.subset_sum(coins, last_gap + 1, solver=solver).solution) == last_gap + 1
    assert core.subset_sum(coins, last_gap, closest=True, solver=solver).objective == 1


@pytest.mark.parametrize(
    ("variety", "digits", "copies"),
    [(10, 30, 10**9), (40, 12, 1), (45, 30, 1), (500, 15, 1), (200, 30, 10**9), (2000, 4, 10**12)],
)
def test_planted_sums_are_found_and_found_again(variety, digits, copies):
    chance = random.Random(variety)
    supply = {chance.randrange(10 ** (digits - 1), 10**digits): copies for _ in range(variety)}
    target = sum(value * chance.randint(0, copies) for value in supply)
    subset = core.subset_sum(supply, target).solution
    assert total(subset) == target
    assert subset <= Counter(supply)
    assert core.subset_sum(supply, target).solution == subset


@pytest.mark.parametrize(
    ("numbers", "target", "distance"),
    [
        ([3**power for power in range(300)], 3**150 + 2, 1),
        (
            [10**12 + step for step in range(300)],
            150 * 10**12 + 10**9,
            10**9 - sum(range(150, 300)),
        ),
        (
            [*range(10**12, 10**12 + 10**5, 1000), *range(1000, 10**5, 1000), 7, 7],
            10**13 + 10**6 + 20,
            6,
        ),
        (range(0, 7 * 3000, 7), 7 * 10**6 + 3, 3),
    ],
)
def test_structure_refutes_a_target_among_many_values(numbers, target, distance):
    assert core.subset_sum(numbers, target).status == "infeasible"
    closest = core.subset_sum(numbers, target, closest=True)
    assert (closest.status, closest.objective) == ("optimal", distance)


@pytest.mark.parametrize("size", [12, 60, 150])
def test_todds_numbers_are_split_as_evenly_as_can_be(size):
    k = size.bit_length() - 1
    numbers = [2 ** (k + size + 1) + 2 ** (k + j) + 1 for j in range(1, size + 1)]
    # The part with the largest number is the heavier, so it gets the smallest of the others.
    difference = sum(numbers) - 2 * sum(numbers[size // 2 - 1 : -1])
    split = core.partition(numbers, closest=True, time_limit=20)
    assert (split.status, split.objective) == ("optimal", difference)
    closest = core.subset_sum(numbers, sum(numbers) // 2, closest=True, time_limit=20)
    assert (closest.status, closest.objective) == ("optimal", difference // 2)
    assert core.partition(numbers, time_limit=20).status == "infeasible"


@pytest.mark.parametrize(("variety", "copies"), [(300, 1), (3000, 1), (300, 5)])
def test_a_lopsided_sum_on_a_common_offset_is_found_and_its_neighbour_refuted(variety, copies):
    chance = random.Random(variety)
    numbers = sorted([10**30 + 1 + 10 * chance.getrandbits(36) for _ in range(variety)] * copies)
    target = sum(chance.sample(numbers[: len(numbers) * 2 // 3], len(numbers) // 4))
    assert total(core.subset_sum(numbers, target, time_limit=20).solution) == target
    closest = core.subset_sum(numbers, target + 3, closest=True, time_limit=20)
    assert (closest.status, closest.objective) == ("optimal", 3)


def test_an_instance_beyond_reach_is_unknown_and_its_closest_sum_unproven():
    chance = random.Random(0)
    numbers = [chance.getrandbits(200) for _ in range(200)]
    target = sum(numbers[::2])
    result = core.subset_sum(numbers, target, time_limit=0.1)
    assert result.status == "unknown"
    with pytest.raises(core.NoSolutionError, match="Time ran out"):
        result.solution  # noqa: B018
    closest = core.subset_sum(numbers, target, closest=True, time_limit=0.1)
    assert (closest.status, closest.bound) == ("feasible", 0)
    assert closest.objective == abs(total(closest.solution) - target)
    assert core.partition(numbers, closest=True, time_limit=0).status == "feasible"


def test_numbers_too_long_to_print_are_solved():
    huge = 10**5000
    assert core.subset_sum([huge, huge + 1, 5], huge + 6).solution == {huge + 1: 1, 5: 1}


@pytest.mark.parametrize(
    "numbers",
    [
        [2, 2, -3],
        iter([2.0, Fraction(2), Decimal(-3)]),
        np.array([2, -3, 2], np.int8),
        pd.Series([2, 2, -3], index=[7, 8, 9]),
        pd.Series([2, 2, -3], dtype="Int64"),
        pd.Series([2, 2, -3], dtype="category"),
        pd.Series([2.0, 2.0, -3.0]),
        {np.int64(2): np.uint8(2), -3: 1.0, 5: 0},
    ],
)
def test_every_spelling_of_a_multiset_gives_plain_integers(numbers):
    subset = core.subset_sum(numbers, 1).solution
    assert subset == {2: 2, -3: 1}
    assert {type(each) for item in subset.items() for each in item} == {int}


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ([1, 2.5], "numbers, position 1: 2.5 is not an integer"),
        ([1, True], "position 1: True"),
        (["7"], "position 0: '7'"),
        ([float("inf")], "inf is not"),
        ([1e20], "too large to hold all its digits"),
        (pd.Series([2**24 + 1], dtype="float32"), "too large to hold all its digits"),
        (pd.Series([1, None], dtype="Int64"), "position 1: <NA>"),
        ([Decimal("1e999999999")], "digits"),
        ({3: -1}, "count of 3: -1 is negative"),
        ("123", "neither"),
        (pd.DataFrame({0: [1]}), "neither"),
        (None, "neither"),
    ],
)
def test_bad_numbers_are_named(numbers, message):
    with pytest.raises(core.InputError, match=message):
        core.partition(numbers)
