from collections import Counter
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, MealyMachine, NoSolutionError, Transition
from core.mealy.scored import search as best
from core.mealy.scored.beam import Beam
from core.mealy.scored.rewards import Offers, Reward
from core.mealy.scored.search import best_runs

LOOP = Transition("s", None, "a", "s")


@st.composite
def problems(draw):
    states, prizes, bids = st.integers(0, 2), st.integers(0, 3), st.integers(-2, 9)
    moves = st.builds(Transition, states, st.none(), st.sampled_from("abc"), states)
    reward = st.builds(
        Reward, st.integers(-5, 5), st.lists(st.tuples(prizes, bids), max_size=2), st.integers(0, 3)
    )
    rewards = draw(st.dictionaries(moves, reward, min_size=3, max_size=12))
    known = sorted({move.source for move in rewards})
    final = draw(st.none() | st.lists(st.sampled_from(known), min_size=1))
    census = {
        letter: tuple(sorted(draw(st.tuples(st.integers(0, 2), st.integers(0, 2)))))
        for letter in draw(st.sampled_from(["abc", "abc", "ab"]))
    }
    weights = {letter: draw(st.integers(1, 40)) for letter in "abc"}
    spans = st.tuples(prizes, bids, st.integers(-5, 100), st.integers(0, 25))
    offers = [(p, bid, low, low + n) for p, bid, low, n in draw(st.lists(spans, max_size=8))]
    loads = draw(st.none() | st.integers(0, 80).map(lambda low: (low, low + 30)))
    return MealyMachine(rewards, known[0], final), census, rewards, offers, weights, loads


def every_score(machine, census, rewards, offers, weights, loads):
    """Each run that meets the census, with its score."""
    scores = {}

    def extend(run, state):
        written = Counter(move.writes for move in run)
        if any(count > census.get(letter, (0, 0))[1] for letter, count in written.items()):
            return
        if machine.accepts(state) and all(written[x] >= low for x, (low, _) in census.items()):
            paid, load = Counter(), 0
            for move in run:
                _, bids, factor = rewards[move]
                open_now = [
                    (p, factor * bid) for p, bid, low, high in offers if low <= load <= high
                ]
                for prize, bid in [*bids, *open_now]:
                    paid[prize] = max(paid[prize], bid)
                load += weights[move.writes]
            if loads is None or loads[0] <= load <= loads[1]:
                scores[run] = paid.total() + sum(rewards[move].points for move in run)
        for move in machine.transitions:
            if move.source == state:
                extend((*run, move), move.target)

    extend((), machine.start)
    return scores


def solve(machine, census, rewards, offers, weights, loads, top):
    table = Offers(*np.array(offers, np.int64).reshape(-1, 4).T)
    return best_runs(machine, census, rewards, offers=table, weights=weights, loads=loads, top=top)


@settings(max_examples=80)
@given(problems(), st.integers(1, 5))
def test_the_top_runs_are_those_of_brute_force(problem, top):
    scores = every_score(*problem)
    with patch.object(best, "BEAMS", [Beam(10**5, False)]):
        result = solve(*problem, top)
    assert result.status == ("optimal" if scores else "infeasible")
    if scores:
        assert [score for score, _ in result.solution] == sorted(scores.values())[::-1][:top]
        assert all(scores[tuple(run)] == score for score, run in result.solution)
        assert len({tuple(run) for _, run in result.solution}) == len(result.solution)


@settings(max_examples=120)
@given(problems(), st.sampled_from([1, 100, 10**6]), st.sampled_from([(1,), (1, 3)]), st.booleans())
def test_a_starved_search_claims_only_what_is_true(problem, size, widths, merging):
    scores = every_score(*problem)
    with patch.multiple(
        best, BEAMS=[Beam(width, merging) for width in widths], RELAXATION_SIZE=size
    ):
        result = solve(*problem, 1)
    if result.status.solved:
        assert result.objective <= max(scores.values()) <= result.bound
        assert (result.status == "optimal") == (result.objective == result.bound)
    else:
        assert result.status == "unknown" or not scores


def test_a_prize_that_the_bound_counts_twice_needs_a_wider_beam():
    lure, honest = Transition(0, None, "a", 1), Transition(0, None, "a", 2)
    again, plain = Transition(1, None, "a", 3), Transition(2, None, "a", 3)
    rewards = {lure: Reward(0, ((0, 5),)), again: Reward(0, ((0, 5),)), honest: Reward(7)}
    machine = MealyMachine([lure, honest, again, plain], 0)
    with patch.object(best, "BEAMS", [Beam(1, False)]):
        narrow = best_runs(machine, {"a": 2}, rewards)
    assert (narrow.status, narrow.objective, narrow.bound) == ("feasible", 5, 7)
    with patch.object(best, "BEAMS", [Beam(1, False), Beam(2, False)]):
        wide = best_runs(machine, {"a": 2}, rewards)
    assert (wide.status, list(wide.solution[0].run)) == ("optimal", [honest, plain])


def test_a_merging_beam_lists_the_runs_that_it_merged():
    moves = {Transition(0, None, letter, 0): Reward(points) for points, letter in enumerate("abc")}
    with patch.object(best, "BEAMS", [Beam(6, True)]):
        result = best_runs(MealyMachine(moves, 0), dict.fromkeys("abc", 1), moves, top=6)
    assert len({tuple(run) for _, run in result.solution}) == 6


def test_no_time_gives_no_claim():
    result = best_runs(MealyMachine([LOOP], "s"), {"a": 3}, {}, time_limit=0)
    assert result.status == "unknown"
    with pytest.raises(NoSolutionError):
        _ = result.solution


def test_an_empty_census_is_met_by_the_empty_run():
    assert best_runs(MealyMachine([LOOP], "s"), {}, {}).solution[0].run.length == 0


@pytest.mark.parametrize(
    ("move", "census", "options", "message"),
    [
        (LOOP._replace(writes=None), {}, {}, "writes nothing"),
        (LOOP, {"a": (1, None)}, {}, "upper end"),
        (LOOP, {"a": 10**12}, {}, "too many"),
        (LOOP, {"a": 9}, {"weights": {"a": 2**59}}, "in all"),
        (LOOP, {"a": 1}, {"top": 0}, "top: 0"),
        (LOOP, {"a": 1}, {"weights": {"a": 0}}, "weights, letter 'a'"),
    ],
)
def test_unbounded_problems_are_refused(move, census, options, message):
    with pytest.raises(InputError, match=message):
        best_runs(MealyMachine([move], "s"), census, {}, **options)
