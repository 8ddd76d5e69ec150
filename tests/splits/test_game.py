import random
from collections import Counter
from itertools import accumulate, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import core
import splits
from tests.splits.oracle import winnable

GAPS, JOBS = [4, 1, 2, 1, 1, 1, 4], {1: 1, 3: 3, 4: 1, 5: 2}


@st.composite
def games(draw):
    """The jobs of a real play, sometimes with one of them changed."""
    gaps = draw(st.lists(st.integers(0, 3), max_size=8))
    stops, jobs = [0, 0], []
    for deadline in accumulate(gaps):
        processor = draw(st.integers(0, 1))
        jobs.append(max(1, deadline - stops[processor]))
        stops[processor] = deadline
    if jobs and draw(st.booleans()):
        jobs[draw(st.integers(0, len(jobs) - 1))] = draw(st.integers(1, 6))
    return gaps, jobs


def assert_wins(game, gaps, jobs):
    table = game.to_frame()
    assert table["end"].tolist() == list(accumulate(gaps))
    assert Counter(table["length"]) == Counter(jobs)
    assert (table["end"] - table["start"]).tolist() == table["length"].tolist()
    assert set(table["processor"]) <= {1, 2}
    for _, lane in table.groupby("processor"):
        assert lane["start"].tolist() == [0, *lane["end"]][:-1]


@pytest.mark.parametrize("solver", ["auto", "glpk"])
def test_the_papers_game_is_won(solver):
    game = splits.play(GAPS, JOBS, solver=solver)
    assert list(game.to_frame()) == ["processor", "start", "end", "length"]
    assert_wins(game, GAPS, JOBS)


@settings(max_examples=150)
@given(games())
def test_agrees_with_brute_force(instance):
    game = splits.play(*instance)
    assert game.status == ("feasible" if winnable(*instance) else "infeasible")
    if game.status.solved:
        assert_wins(game, *instance)


@given(games())
def test_the_machine_poses_the_same_question(instance):
    assert core.given_word(*splits.to_mealy(*instance)).status.solved == winnable(*instance)


def test_a_processor_may_rest_for_good():
    gaps, jobs = [2] * 1000, {2: 1000}
    assert_wins(splits.play(gaps, jobs), gaps, jobs)
    assert len(splits.to_mealy(gaps, jobs)[0].states) == 3


def test_a_long_game_in_which_one_processor_stops_early():
    jobs = random.Random(0).choices(range(1, 6), k=5000)
    deadlines = sorted([0, *accumulate(jobs[:2000]), *accumulate(jobs[2000:])])
    gaps = [later - earlier for earlier, later in pairwise(deadlines)]
    assert_wins(splits.play(gaps, jobs), gaps, jobs)


def test_huge_and_decimal_numbers_are_exact():
    big = 10**30
    assert_wins(splits.play([big, 1], [big, big + 1]), [big, 1], [big, big + 1])
    assert splits.play([big, 1], [big, big + 2]).status == "infeasible"
    assert splits.play([0.1, 0.2], [0.1, 0.3]).to_frame()["end"].tolist() == [0.1, 0.3]
    assert splits.to_mealy([0.1, 0.2], [0.1, 0.3])[1:] == ([0.1, 0.2], {0.1: 1, 0.3: 1})


def test_named_jobs_keep_their_names():
    table = splits.play([2, 1], {"wash": 3, "dry": 2}).to_frame()
    assert table["name"].tolist() == ["dry", "wash"]


@pytest.mark.parametrize(
    ("gaps", "jobs", "reason"),
    [
        ([2, 1, 9], [2, 3, 1], "Gap 3 of 3 cannot be met: no job that is left ends at time 12"),
        ([2] * 30_000, {2: 29_998, 3: 2}, "the other must stop at 2, which it cannot"),
        ([1, 1, 3], [1, 2, 2], "the other must stop at 0. Gap 2 of 3 cannot be met"),
        ([2] * 30_000, {1: 1, 2: 29_998, 3: 1}, "at most 0 jobs of length 1, not 1"),
        ([1, 1], {1: 10**12}, "2 gaps and 1,000,000,000,000 jobs"),
    ],
)
def test_a_lost_game_says_why(gaps, jobs, reason):
    game = splits.play(gaps, jobs)
    assert game.status == "infeasible"
    assert reason in game.reason
    with pytest.raises(core.NoSolutionError, match=reason):
        game.to_frame()


def test_no_time_gives_unknown():
    assert splits.play(GAPS, JOBS, time_limit=0).status == "unknown"
