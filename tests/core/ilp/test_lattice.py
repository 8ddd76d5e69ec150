import random
from itertools import product

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from core import MealyMachine, exists_word
from core.clock import Clock
from core.ilp import Program, Row, integers, solve, solving
from core.ilp.lattice import search as lattice_search
from core.ilp.lattice.basis import Lattice, Meter
from core.ilp.lattice.beam import nearest, triangular
from core.ilp.lattice.blocks import tour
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


def planted_knapsack(size, bits, seed):
    chance = random.Random(seed)
    values = [chance.getrandbits(bits) for _ in range(size)]
    x = [chance.getrandbits(1) for _ in values]
    return values, inner(values, x), x


def reduced_knapsack(size, bits):
    values, target, _ = planted_knapsack(size, bits, seed=0)
    program = program_of([range(2)] * size, [(values, target, target)], [0] * size)
    return values, target, Lattice.of(program).prepared(Meter(Clock.start(None)))


def test_a_long_equation_is_reduced_to_a_basis_of_all_its_solutions():
    values, target, lattice = reduced_knapsack(30, 90)
    rows = fmpz_mat([[vector.get(at, 0) for at in range(30)] for vector in lattice.basis])
    assert inner(values, lattice.origin[:30]) == target
    assert not any((rows * fmpz_mat(30, 1, values)).entries())
    assert (rows * rows.transpose()).det() == inner(values, values)
    assert max(map(abs, [*rows.entries(), *lattice.origin[:30]])) < 100


@given(st.integers(0, 10**6))
def test_a_beam_that_is_never_full_lists_every_near_point(seed):
    chance = np.random.default_rng(seed)
    triangle = np.triu(chance.uniform(-1, 1, (3, 3)), 1) + np.diag(chance.uniform(1, 2, 3))
    target, meter = chance.uniform(-1, 1, 3), Meter(Clock.start(None))
    grid = np.indices((21, 21, 21)).reshape(3, -1).T - 10
    distances = np.linalg.norm(grid @ triangle.T - target, axis=1)
    steps, was_full = nearest(triangle, target, 1.4, 27, meter)
    assert not was_full
    assert steps.tolist() == grid[distances.argsort()[: (distances <= 1.4).sum()]].tolist()


def test_a_tour_keeps_the_lattice_and_lengthens_its_last_directions():
    basis = np.array(reduced_knapsack(60, 90)[2].in_cube()[:-1], float)
    change = tour(basis, 512, Meter(Clock.start(None)))
    assert abs(fmpz_mat(change.astype(int).tolist()).det()) == 1
    before, after = (
        abs(triangular(each).diagonal()[30:].prod()) for each in (basis, change @ basis)
    )
    assert after > 4 * before


@pytest.mark.parametrize(("seed", "shortfall"), [(0, 0), (1, 0), (2, 10**30)])
def test_one_subset_among_2_to_the_76_is_found_with_little_work(seed, shortfall):
    values, target, x = planted_knapsack(76, 112, seed)
    rows, cost = [(values, target - shortfall, target)], [-value for value in values]
    search = LatticeSearch(program_of([range(2)] * 76, rows, cost), Clock.start(None))
    search.narrow(-target, 1 + shortfall - target)
    search.advance(2 * 10**6)
    assert (search.finished, search.best.tolist()) == (True, x)


def test_a_knapsack_that_cannot_be_filled_is_nearly_filled_with_little_work():
    values, target, _ = planted_knapsack(50, 80, seed=0)
    rows, cost = [(values, 0, target + 10**6)], [-value for value in values]
    search = LatticeSearch(program_of([range(2)] * 50, rows, cost), Clock.start(None))
    search.narrow(-target - 10**6, 0)
    search.advance(10**6)
    assert target - inner(values, search.best.tolist()) < 2**40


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
