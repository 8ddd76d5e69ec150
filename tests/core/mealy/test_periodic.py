"""Given-word on words that repeat, which are folded before they are solved."""

from collections import Counter
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import MealyMachine, given_word
from core.clock import Clock
from core.mealy.census import read_census
from core.mealy.given import portfolio
from core.mealy.given.flower import solve_folded
from core.mealy.given.folding import fold
from core.mealy.given.periods import folded_length, stretches_of
from core.mealy.given.pinning import pinnings
from core.mealy.given.unroll import Arcs, unroll
from tests.core.mealy.word_oracle import assert_solves

FOREVER = Clock.start(None)
DAYS = range(14)
# Counts the letters that it marks, modulo 2. Reading "#" needs an even count.
MARKER = MealyMachine(
    [(s, "a", None, s) for s in (0, 1)]
    + [(s, "a", "x", 1 - s) for s in (0, 1)]
    + [(0, "#", None, 0)],
    start=0,
)


def rota(rotates):
    """Shifts come in runs of two to four days. Unless it `rotates`, each nurse starts afresh."""
    fresh = ("off", 2)
    moves = []
    for last in ("off", "early", "late", "night"):
        for run in range(1, 5):
            targets = [(last, run + 1)] * (run < 4)
            targets += [(s, 1) for s in ("off", "early", "late", "night") if s != last and run > 1]
            moves += [
                ((last, run), day, (day, to[0]), to if rotates or day != DAYS[-1] else fresh)
                for to in targets
                for day in DAYS
            ]
    return MealyMachine(moves, fresh)


def census_of_a_run(machine, word):
    random, state, census = Random(0), machine.start, Counter()
    for letter in word:
        moves = [move for move in machine.transitions if move[:2] == (state, letter)]
        *_, written, state = random.choice(moves)
        census[written] += 1
    return census


def unrolled(machine, word, census):
    ranges = read_census(census)
    return unroll(Arcs.of(machine, ranges), word, FOREVER), list(ranges.values())


def flow(machine, word, census):
    layers, ranges = unrolled(machine, word, census)
    return solve_folded(fold(layers, FOREVER), ranges, FOREVER, "auto", rounds=None)


@pytest.fixture
def program_alone(monkeypatch):
    """The other methods would take minutes here, so the test fails as soon as one is asked."""
    monkeypatch.setattr(
        portfolio, "_advance", lambda *_: pytest.fail("the program did not settle it")
    )


@given(st.lists(st.tuples(st.text("abc", min_size=1, max_size=20), st.integers(1, 40)), max_size=4))
def test_stretches_cover_the_word_and_repeat(parts):
    word = "".join(period * times for period, times in parts)
    stretches = stretches_of(word)
    assert "".join(word[start:stop] for start, stop, _ in stretches) == word
    assert all(one.stop == other.start for one, other in pairwise(stretches))
    for start, stop, period in stretches:
        assert 0 < period <= stop - start
        assert word[start + period : stop] == word[start : stop - period]


@pytest.mark.parametrize(
    ("word", "length"),
    [
        ([*range(28)] * 2, 28),
        ([*range(5, 28), *[*range(28)] * 40, *range(9)], 28),
        ("prefix" + "abc" * 50 + "-" + "de" * 900 + "d", 6 + 3 + 1 + 2),
        (("a" * 1000 + "b") * 2, 4),
        (("a" * 40 + "b") * 100, 41),
    ],
)
def test_only_one_period_of_each_stretch_is_left(word, length):
    assert folded_length(stretches_of(word)) == length


@pytest.mark.usefixtures("program_alone")
@pytest.mark.parametrize("rotates", [False, True])
@pytest.mark.parametrize("word", [[*DAYS] * 40, [*DAYS[3:], *[*DAYS] * 40, *DAYS[:5]]])
def test_a_roster_is_found(rotates, word):
    machine = rota(rotates)
    census = census_of_a_run(machine, word)
    assert_solves(given_word(machine, word, census).solution, machine, word, census)


@pytest.mark.usefixtures("program_alone")
@pytest.mark.parametrize("rotates", [False, True])
@pytest.mark.parametrize(
    ("nights", "reason"),
    [
        ({5: (21, None), 4: (0, 10), 6: (0, 10)}, "No run on the word meets the census"),
        ({5: 41}, "writes (5, 'night') at most 40 times"),
    ],
)
def test_a_roster_is_refuted(rotates, nights, reason):
    machine = rota(rotates)
    census = {move.writes: (1, None) for move in machine.transitions}
    census |= {(day, "night"): wanted for day, wanted in nights.items()}
    result = given_word(machine, [*DAYS] * 40, census)
    assert result.status == "infeasible"
    assert reason in result.reason


def test_a_ring_is_left_only_as_the_word_allows():
    """Its last letter must lead to the one state that can read on."""
    word = "a" * 100 + "#"
    assert_solves(flow(MARKER, word, {"x": 50}), MARKER, word, {"x": 50})
    assert flow(MARKER, word, {"x": 51}) == "infeasible"


def test_equal_blocks_do_not_trade_their_periods():
    word = ("a" * 101 + "#") * 2
    assert_solves(flow(MARKER, word, {"x": 200}), MARKER, word, {"x": 200})
    assert flow(MARKER, word, {"x": 202}) == "infeasible"


def test_a_run_with_loops_can_pin_the_word():
    word = "a" * 100
    guide = flow(MARKER, word, {"x": 100})
    assert len(guide.segments) < 5
    pinned = next(pinnings(unrolled(MARKER, word, {"x": 100})[0], guide))
    assert [layer.reading[0].move for layer in pinned[50:100]] == list(guide)[50:]
