from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import MealyMachine, exists_word
from core.clock import Clock
from core.ilp import Program, Row, integers, solve, solving
from core.ilp.lattice import search as lattice_search
from core.ilp.lattice.program import reformulate
from core.ilp.lattice.search import LatticeSearch


@st.composite
def problems(draw):
    """Limits for each variable, rows near a planted point, and a cost."""
    size = draw(st.integers(1, 5))
    entries = draw(st.sampled_from([st.integers(-5, 5), st.integers(-(10**20), 10**20)]))
    vectors = st.lists(entries, min_size=size, max_size=size)
    ranges = [
        range(low := draw(st.integers(-2, 1)), low + draw(st.integers(1, 4))) for _ in range(size)
    ]
    point, rows = [draw(st.sampled_from(each)) for each in ranges], []
    for row in draw(st.lists(vectors, max_size=3)):
        low = inner(row, point) - draw(st.sampled_from([0, 0, 1]))
        rows.append((row, low, low + draw(st.just(0) | entries.map(abs))))
    return ranges, rows, draw(vectors)


def inner(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


def program_of(ranges, rows, cost):
    built = [Row.of(dict(enumerate(row)), low, high) for row, low, high in rows]
    return Program.of([each[0] for each in ranges], [each[-1] for each in ranges], built, cost)


def solutions(ranges, rows):
    return [x for x in product(*ranges) if all(a <= inner(row, x) <= b for row, a, b in rows)]


def assert_solves(search, candidates, cost):
    search.advance(10**9)
    assert search.finished
    if not candidates:
        assert search.best is None
    else:
        assert tuple(search.best) in candidates
        least = min(inner(cost, x) for x in candidates)
        assert inner(cost, search.best.tolist()) == search.cutoff == least


@pytest.mark.parametrize("patience", [0, 30])
@settings(max_examples=100)
@given(problems())
def test_the_search_agrees_with_brute_force(patience, problem):
    ranges, rows, cost = problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lattice_search, "_NODES_PER_DIMENSION", patience)
        search = LatticeSearch(program_of(*problem), Clock.start(None))
        assert_solves(search, solutions(ranges, rows), cost)


@given(problems())
def test_an_objection_is_honoured(problem):
    ranges, rows, cost = problem

    def first_needs_last(support):
        if not support[0] or support[-1]:
            return ()
        last = len(support) - 1
        return Row.of({0: 1}, 0, 0), Row.of({last: 1}, 1, None), Row.of({last: 1}, None, -1)

    search = LatticeSearch(program_of(*problem), Clock.start(None), first_needs_last)
    assert_solves(search, [x for x in solutions(ranges, rows) if not x[0] or x[-1]], cost)


def test_a_thin_slanted_region_is_searched_across_not_along():
    rows = [Row.of({0: 10**9, 1: -(10**9), 2: 1}, 5, 10**9 - 5), Row.of({0: 1, 1: 1, 3: -7}, 0, 3)]
    search = LatticeSearch(
        Program.of([0] * 4, [10**18, 10**18, 4, 10**18], rows), Clock.start(None)
    )
    search.advance(10**5)
    assert (search.finished, search.best) == (True, None)


@given(problems())
def test_a_reformulation_has_the_same_solutions_in_the_same_order_of_cost(problem):
    ranges, rows, cost = problem
    expected = solutions(ranges, rows)
    reformulated = reformulate(program_of(*problem), Clock.start(None))
    if reformulated is None:
        assert len(expected) <= 1
        return
    smaller, way_back = reformulated
    boxes = map(range, smaller.low.tolist(), (smaller.high + 1).tolist())
    found = {
        tuple(way_back(integers(steps)).tolist()): inner(smaller.cost.tolist(), steps)
        for steps in product(*boxes)
        if smaller.admits(integers(steps))
    }
    assert sorted(found) == expected
    assert len({inner(cost, x) - shifted for x, shifted in found.items()}) <= 1


@given(problems())
def test_solve_agrees_with_brute_force_when_it_may_not_branch(problem):
    ranges, rows, cost = problem
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving.Search, "branch", lambda *_, **__: None)
        outcome = solve(program_of(*problem), Clock.start(20))
    least = min((inner(cost, x) for x in solutions(ranges, rows)), default=None)
    assert (outcome.status, outcome.objective) == (
        "infeasible" if least is None else "optimal",
        least,
    )


def test_glpk_itself_solves_a_30_digit_sum_once_reformulated(monkeypatch):
    weights, counts = [7**35, 3**62, 2**99 + 1, 11**29], [10**11, 10**9, 12345, 678]
    target = inner(weights, counts)
    program = Program.of([0] * 4, [10**12] * 4, [Row.of(dict(enumerate(weights)), target, target)])
    for fallback in (solving._Lattices, "advance"), (solving.Search, "relax"):
        monkeypatch.setattr(*fallback, lambda *_, **__: None)
    monkeypatch.setattr(solving, "_search_round", lambda *_: pytest.fail("GLPK found nothing"))
    assert inner(weights, solve(program, Clock.start(30), "glpk").x.tolist()) == target


@pytest.mark.parametrize(("spare", "status"), [(0, "feasible"), (1, "infeasible")])
def test_a_parity_among_huge_counts_is_settled(spare, status):
    # Every loop writes two letters, so their total is even. No relaxation sees that.
    loops = ["ab", "bc", "ca", "aa", "bb", "cc"]
    moves = [move for w in loops for move in ((0, None, w[0], w), (w, None, w[1], 0))]
    census = {"a": 10**9 + 1, "b": 10**9 + 1, "c": 10**9 + spare}
    assert exists_word(MealyMachine(moves, 0, [0]), census, time_limit=20).status == status


def test_a_bound_that_is_short_for_a_parity_is_raised():
    loops = ["ab", "bc", "ca", "aa", "bb", "cc", "ax"]
    moves = [move for w in loops for move in ((0, None, w[0], w), (w, None, w[1], 0))]
    census = {"a": 10**9 + 1, "b": 10**9 + 1, "c": 10**9 + 1, "x": (0, None)}
    result = exists_word(MealyMachine(moves, 0, [0]), census, lambda _: 1, time_limit=20)
    assert (result.status, result.objective) == ("optimal", 3 * 10**9 + 4)
