import random
from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core
from benchmarks.problems.matching import distinct_pairs, skolem
from core.clock import Clock
from core.numbers import triples
from core.numbers.cover import cover

SOLVERS = pytest.mark.parametrize("solver", ["auto", "glpk"])


@st.composite
def columns(draw):
    """Three lists whose rows sum to 0, often disturbed in a way that keeps the total."""
    size, scale = draw(st.integers(0, 4)), draw(st.sampled_from([1, 10**25]))
    a, b = (draw(st.lists(st.integers(-3, 3), min_size=size, max_size=size)) for _ in "ab")
    c = [-x - y for x, y in zip(a, b, strict=True)]
    if size:
        moved = draw(st.integers(0, 2))
        a[0], c[-1] = a[0] + moved, c[-1] - moved
    return [[scale * value for value in column] for column in (a, b, c)]


def can_split(items, target):
    return not items or any(
        items[0] + items[i] + items[j] == target
        and can_split([x for at, x in enumerate(items) if at not in (0, i, j)], target)
        for i, j in combinations(range(1, len(items)), 2)
    )


def can_pair(a, b, sums):
    return any(sorted(map(sum, zip(a, p, strict=True))) == sorted(sums) for p in permutations(b))


def used(solution, *places):
    items = Counter()
    for triple, times in solution.items():
        for place in places:
            items[triple[place]] += times
    return items


@SOLVERS
@settings(max_examples=40)
@given(columns(), st.integers(-5, 5))
def test_three_partition_agrees_with_brute_force(solver, lists, shift):
    items = [value + shift for column in lists for value in column]
    result = core.three_partition(items, solver=solver)
    assert result.status == ("feasible" if can_split(items, 3 * shift) else "infeasible")
    if result.status.solved:
        assert used(result.solution, 0, 1, 2) == Counter(items)
        assert all(sum(t) == 3 * shift and list(t) == sorted(t) for t in result.solution)


@SOLVERS
@settings(max_examples=40)
@given(columns(), st.integers(-5, 5))
def test_numerical_3dm_agrees_with_brute_force(solver, lists, target):
    a, b, c = lists[0], lists[1], [value + target for value in lists[2]]
    result = core.numerical_3dm(a, b, c, target, solver=solver)
    possible = can_pair(a, b, [target - value for value in c])
    assert result.status == ("feasible" if possible else "infeasible")
    if possible:
        assert [used(result.solution, place) for place in range(3)] == [*map(Counter, (a, b, c))]
        assert all(sum(triple) == target for triple in result.solution)


@SOLVERS
@settings(max_examples=40)
@given(columns())
def test_target_sums_agrees_with_brute_force(solver, lists):
    a, b, sums = lists[0], lists[1], [-value for value in lists[2]]
    result = core.target_sums(a, b, sums, solver=solver)
    assert result.status == ("feasible" if can_pair(a, b, sums) else "infeasible")
    if result.status.solved:
        assert [used(result.solution, at) for at in range(3)] == [*map(Counter, (a, b, sums))]
        assert all(x + y == z for x, y, z in result.solution)


def planted(size):
    chance = random.Random(size)
    pairs = [(chance.randint(25, 49), chance.randint(25, 37)) for _ in range(size)]
    return Counter(value for x, y in pairs for value in (x, y, 100 - x - y))


@pytest.mark.parametrize("factor", [1, 10**6, 10**30])
def test_counts_of_any_size_are_used_up(factor):
    items = Counter({value: count * factor for value, count in planted(60).items()})
    assert used(core.three_partition(items).solution, 0, 1, 2) == items


@settings(max_examples=60)
@given(columns())
def test_the_cover_search_alone_agrees_with_brute_force(lists):
    numbers = [value for column in lists for value in column] or [0, 0, 0]
    items, clock = triples.Items([Counter(numbers)], 0), Clock.start(None)
    found = cover({}, items.counts, items.triples(clock), 20, clock)
    assert (found is not None) == can_split(numbers, 0)
    if found:
        assert used(found, 0, 1, 2) == dict(enumerate(items.counts))


@pytest.mark.parametrize(
    "problem", [skolem(48), skolem(100), distinct_pairs(100, 400), distinct_pairs(100, 2000)]
)
def test_rare_matchings_are_found_without_the_program(problem, monkeypatch):
    monkeypatch.setattr(triples, "_TURNS", [(100, 0)])
    monkeypatch.delattr(triples, "_program")
    a, b, sums = problem.a, problem.b, problem.sums
    problem.score(core.target_sums(a, b, sums).solution)
    assert core.numerical_3dm(a, b, [-z for z in sums], 0).status == "feasible"
    apart = [x + 10**5 for x in a] + [y + 10**6 for y in b] + [-z for z in sums]
    assert core.three_partition(apart).status == "feasible"


def test_the_cover_search_mends_a_start_that_has_one_copy_too_many():
    fitting = np.array([[0, 0, 1], [0, 1, 2], [1, 2, 2]])
    many, clock = 10**30, Clock.start(None)
    counts = [2 * many - 1, many, 1]
    found = cover({(0, 0, 1): many}, counts, fitting, 4, clock)
    assert found == {(0, 0, 1): many - 1, (0, 1, 2): 1}
    assert cover({}, counts, fitting, 4, clock) is None


def test_with_too_many_triples_the_walk_goes_on_alone(monkeypatch):
    monkeypatch.setattr(triples, "MOST_TRIPLES", 1)
    assert used(core.three_partition(planted(60)).solution, 0, 1, 2) == planted(60)
    stranded = planted(60) + Counter([1000, -450, -449, 30, 30, 39])
    assert core.three_partition(stranded).status == "unknown"


def test_reasons_name_what_rules_a_matching_out():
    assert "cannot share the total, 7" in core.three_partition([1, 1, 1, 1, 1, 2]).reason
    assert core.target_sums([1, 1], [1, 5], [3, 5]).reason == "No triple can hold the 1 in a."
    assert "sum to 3, but the triples need 4" in core.numerical_3dm([1], [1], [1], 4).reason


def test_no_time_gives_unknown():
    assert core.three_partition(planted(60), time_limit=0).status == "unknown"


def test_sizes_that_cannot_form_triples_are_bad_input():
    with pytest.raises(core.InputError, match="4 items cannot be split"):
        core.three_partition([1, 1, 1, 1])
    with pytest.raises(core.InputError, match="a has 1, b has 2, sums has 1"):
        core.target_sums([1], [1, 2], [2])
