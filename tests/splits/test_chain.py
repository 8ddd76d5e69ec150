import pickle
import random
import time
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core
import splits
from tests.splits.oracle import all_chains, either_way, fits, true_splits

CHAINS = st.lists(st.integers(1, 5), min_size=1, max_size=7)


@st.composite
def puzzles(draw):
    """A chain's splits, some of them moved by 1, and a tolerance that may or may not cover it."""
    chain, tolerance = draw(CHAINS), draw(st.sampled_from([0, 0, 1, 2]))
    errors = st.sampled_from(draw(st.sampled_from([[0], [0, 0, 1, -1]])))
    return sorted(chain), [max(1, s + draw(errors)) for s in true_splits(chain)], tolerance


def placed(chain):
    return list(zip(accumulate(chain), chain, strict=True))


@settings(max_examples=120)
@given(puzzles())
def test_every_chain_is_listed_once(puzzle):
    assert sorted(map(either_way, splits.chains(*puzzle))) == all_chains(*puzzle)


@settings(max_examples=120)
@given(puzzles())
def test_what_is_called_settled_holds_in_every_chain(puzzle):
    result, chains = splits.reconstruct(*puzzle), all_chains(*puzzle)
    assert result.status == ("feasible" if chains else "infeasible")
    if chains:
        assert either_way(result.chain) in chains
        assert result.unique == (len(chains) == 1) == (not result.stretches)
        loose = {index for stretch in result.stretches for index in stretch}
        settled = {unit for i, unit in enumerate(placed(result.chain)) if i not in loose}
        for chain in chains:
            assert settled <= set(placed(chain)) or settled <= set(placed(chain[::-1]))
        listed = list(splits.chains(*puzzle))
        assert listed[0] == result.chain
        assert all(settled <= set(placed(chain)) for chain in listed)


@given(st.lists(st.sampled_from("ILGAB"), min_size=1, max_size=6))
def test_names_that_share_a_weight_make_different_chains(names):
    weight = {"I": 3, "L": 3, "G": 1, "A": 2, "B": 2}.get
    units, measured = [(n, weight(n)) for n in names], true_splits([*map(weight, names)])
    expected = all_chains(names, measured, weight=weight)
    assert sorted(map(either_way, splits.chains(units, measured))) == expected
    assert splits.reconstruct(units, measured).unique == (len(expected) == 1)


@settings(max_examples=6)
@given(puzzles())
def test_glpk_agrees(puzzle):
    assert sorted(map(either_way, splits.chains(*puzzle, solver="glpk"))) == all_chains(*puzzle)


@given(CHAINS)
def test_splits_of_follows_the_definition(chain):
    assert splits.splits_of(chain) == true_splits(chain)


def test_splits_of_keeps_the_kind_of_number():
    assert splits.splits_of([Decimal("0.1"), Decimal("0.2"), 1]) == [Decimal("0.1"), Decimal("0.3")]
    assert splits.splits_of([Fraction(1, 3), 1]) == [Fraction(1, 3)]
    assert splits.splits_of([("G", 0.1), ("A", 0.2), ("S", 0.7)]) == [0.1, 0.3]


def test_floats_of_full_precision_survive_the_round_trip():
    draw = random.Random(0).random
    chain = [draw() for _ in range(20)]
    found = splits.reconstruct(chain, splits.splits_of(chain)).chain
    assert either_way(found) == either_way(chain)


@pytest.mark.parametrize("chain", [(7,), (2, 2), (1, 2, 2, 1), (1, 2, 3), (1, 5, 1), (1, 2, 30)])
def test_single_units_halves_and_palindromes_are_unique(chain):
    result = splits.reconstruct(chain, true_splits(chain))
    assert (either_way(result.chain), result.unique) == (chain, True)
    assert "unique" in result.reason


def test_the_stretch_in_doubt_is_the_short_one():
    chain = (1, 2, 10, 30, 70, 200, 50, 20, 3)
    result = splits.reconstruct(chain, true_splits(chain))
    assert sorted(result.chain[i] for part in result.stretches for i in part) == [1, 2, 3]
    assert "There are others" in result.reason
    assert result.to_frame()["settled"].sum() == 6


def test_errors_do_not_build_up_along_the_chain():
    draw = random.Random(0)
    chain = draw.choices([57.02146, 71.03711, 87.03203, 97.05276, 113.08406], k=400)
    noisy = [split + draw.uniform(-0.019, 0.019) for split in true_splits(chain)]
    result = splits.reconstruct(chain, noisy, tolerance=0.02)
    assert fits(result.weights, noisy, 0.02)
    table = result.to_frame()
    assert (table["split"] - table["measured"]).abs().max() < 0.02
    # Here each gap is nearly right, but the splits wander off.
    drifting = [split + 0.001 * rank for rank, split in enumerate(true_splits(chain), 1)]
    assert splits.reconstruct(chain, drifting, tolerance=0.02).status == "infeasible"


def test_the_tolerance_includes_its_ends():
    assert splits.reconstruct([0.1, 0.7], [0.4], tolerance=0.3).status == "feasible"
    assert splits.reconstruct([0.1, 0.7], [0.4], tolerance=0.2999).status == "infeasible"


@pytest.mark.parametrize(("heaviest", "units"), [(5, 10_000), (12, 2000), (2, 2000)])
def test_long_chains_are_rebuilt(heaviest, units):
    chain = random.Random(units).choices(range(1, heaviest + 1), k=units)
    measured = true_splits(chain)
    result = splits.reconstruct(Counter(chain), measured)
    assert (Counter(result.chain), true_splits(result.chain)) == (Counter(chain), measured)
    assert result.unique is False
    assert len({*map(either_way, islice(splits.chains(chain, measured), 5))}) == 5


@pytest.mark.parametrize(
    ("weights", "measured", "reason"),
    [
        ([2, 4, 6, 8], [2, 5, 8], "The split 5 (2 of 3, from the smallest) cannot be met"),
        ([1, 4, 9, 20], [1, 1, 3], "The split 1 (2 of 3, from the smallest) cannot be met"),
        ([1, 2, 3], [1, 4], "at most half of the total, 6"),
        ([1, 1, 1, 1, 1], [1, 1, 1, 2], "The split 1 (3 of 4"),
        ([1, 2, 2, 3, 2], [1, 3, 3, 4], "cannot be met"),
        ([0.1, 0.2, 0.7], [0.1, 0.1 + 0.2], "give a tolerance"),
    ],
)
def test_an_impossible_split_is_named(weights, measured, reason):
    result = splits.reconstruct(weights, measured)
    assert result.status == "infeasible"
    assert reason in result.reason
    with pytest.raises(core.NoSolutionError):
        _ = result.chain
    assert list(splits.chains(weights, measured)) == []


def test_an_impossible_count_is_named():
    chain = [2, 3] * 100 + [2] + [3, 2] * 100
    result = splits.reconstruct({1: 1, 2: 200, 3: 199, 4: 1}, true_splits(chain))
    assert "at most 0 units of weight 1, not 1" in result.reason


def test_no_time_is_not_taken_for_no_chain():
    assert splits.reconstruct([1, 2, 3], [1, 3], time_limit=0).status == "unknown"
    with pytest.raises(TimeoutError):
        list(splits.chains([1, 2, 3], [1, 3], time_limit=0))


def test_a_result_can_cross_to_another_process():
    result = pickle.loads(pickle.dumps(splits.reconstruct([1, 2, 3, 4, 5], [1, 3, 3, 7])))
    assert result.stretches == (range(2, 4),)


def test_an_alternative_differs_only_in_the_stretches():
    units = {"G": (57, 2), "A": 71, "V": (99, 2), "K": (128, 2), "S": 87, "L": 113}
    measured = [57, 128, 128, 227, 227, 284, 355, 397]
    assert splits.reconstruct(units, measured).stretches == (range(2), range(8, 9))
    assert ["".join(chain) for chain in splits.chains(units, measured)] == [
        "GAVGLSKVK",
        "KVGLSKVAG",
    ]


def test_the_later_questions_share_what_is_left_of_the_time(monkeypatch):
    now, granted = [0], []

    def slow_search(*_):
        now[0] += 50
        yield from ([1, 2, 4, 5, 3], [1, 2, 5, 4, 3])

    def settled_units(puzzle, decision, chain, clock):
        granted.append(clock.remaining)
        return [False] * len(chain)

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr("splits.reconstruction.search_chains", slow_search)
    monkeypatch.setattr("splits.reconstruction.settled_units", settled_units)
    result = splits.reconstruct([1, 2, 3, 4, 5], [1, 3, 3, 7], time_limit=60)
    now[0] += 1000  # The caller's own time is free.
    assert (result.stretches, granted) == ((range(5),), [10])


def test_splits_may_come_with_counts():
    assert splits.reconstruct([1, 2, 3, 4, 5], {3: 2, 1: 1, 7: 1}).chain == (1, 2, 4, 5, 3)
    with pytest.raises(core.InputError, match="the limit"):
        splits.reconstruct({1: 10**12 + 1}, {1: 10**12})


def test_a_weight_and_a_count_are_not_taken_for_a_name_and_a_weight():
    assert splits.splits_of([["G", 57], ["A", 71]]) == [57]
    with pytest.raises(core.InputError, match="not a number"):
        splits.splits_of([(57, 2), (71, 1)])
