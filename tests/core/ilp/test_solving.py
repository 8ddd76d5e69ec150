"""The integer-program layer against enumeration, and at sizes that floats cannot hold."""

from fractions import Fraction
from itertools import product
from unittest.mock import Mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError, ilp
from core.clock import Clock
from core.ilp import Program, Row, backends, integers, solving
from core.ilp.backends import propose
from core.ilp.certificate import Multipliers, lower_bound, tighten
from core.ilp.search import Search


@st.composite
def problems(draw):
    size = draw(st.integers(1, 4))
    vectors = st.lists(st.integers(-6, 6), min_size=size, max_size=size)
    low = draw(st.lists(st.integers(-3, 1), min_size=size, max_size=size))
    high = [end + draw(st.integers(0, 4)) for end in low]
    rows = []
    for _ in range(draw(st.integers(0, 3))):
        bottom = draw(st.integers(-10, 10))
        top = draw(st.sampled_from([bottom, bottom + 3, None]))
        rows.append((draw(vectors), draw(st.sampled_from([bottom, bottom, None])), top))
    return low, high, rows, draw(vectors)


def program_of(low, high, rows, cost):
    return Program.of(low, high, [Row.of(dict(enumerate(a)), *ends) for a, *ends in rows], cost)


def solutions(low, high, rows, cost):
    """Each solution with its cost."""

    def total(vector, x):
        return sum(a * b for a, b in zip(vector, x, strict=True))

    return {
        x: total(cost, x)
        for x in product(*(range(a, b + 1) for a, b in zip(low, high, strict=True)))
        if all(
            (bottom is None or bottom <= total(a, x)) and (top is None or total(a, x) <= top)
            for a, bottom, top in rows
        )
    }


def assert_best(outcome, found):
    if found:
        best = min(found.values())
        assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", best, best)
        assert found[tuple(outcome.x.tolist())] == best
    else:
        assert outcome.status == "infeasible"


@pytest.mark.parametrize("solver", ["auto", "glpk"])
@given(problems())
def test_agrees_with_enumeration(solver, problem):
    assert_best(ilp.solve(program_of(*problem), Clock.start(30), solver), solutions(*problem))


@given(problems())
def test_branching_alone_is_complete(problem):
    search = Search(program_of(*problem), Clock.start(30), None, ilp.Effort())
    search.branch(nodes=10_000)
    assert_best(search.outcome(), solutions(*problem))


@given(problems(), st.lists(st.integers(-40, 40), min_size=3, max_size=3), st.integers(-9, 9))
def test_any_multipliers_give_a_true_bound_and_lose_no_solution(problem, numerators, worst):
    program, found = program_of(*problem), solutions(*problem)
    y = Multipliers(integers(numerators[: len(problem[2])]), bits=3)
    assert all(lower_bound(program, y) <= cost for cost in found.values())
    narrowed = tighten(program, y, worst)
    assert all(narrowed.admits(integers(x)) for x, cost in found.items() if cost <= worst)


@pytest.mark.parametrize("digits", [3, 9, 15, 30, 100])
def test_the_bound_is_exact_however_large_the_counts(digits):
    need = 10**digits + 1
    rows = [Row.of({0: 3, 1: 1}, need, None), Row.of({0: 1, 1: 7}, need, None)]
    program = Program.of([0, 0], [need, need], rows, cost=[1, 1])
    relaxed = ilp.solve(program, Clock.start(30), effort=ilp.Effort(rounds=0))
    assert relaxed.bound == -(-Fraction(2 * need, 5) // 1)
    assert ilp.solve(program, Clock.start(30)).status == "optimal"


def test_glpk_really_runs():
    change = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    assert propose(change, "glpk", Clock.start(60), None).tolist() == [3, 2]


def test_a_wrong_answer_from_an_outside_solver_is_not_believed(monkeypatch):
    monkeypatch.setattr(solving, "propose", lambda *_: integers([0, 4]))
    change = Program.of([0, 0], [9, 9], [Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    assert ilp.solve(change, Clock.start(30), "glpk").x.tolist() == [3, 2]


def test_without_time_nothing_is_claimed():
    odd = Program.of([0, 0], [9, 9], [Row.of({0: 2, 1: 4}, 7, 7)])
    assert ilp.solve(odd, Clock.start(0)).status == "unknown"


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="'simplexinator' is not available"):
        ilp.check_solver("simplexinator")


def test_a_solver_that_crashes_is_reported_and_the_search_goes_on(monkeypatch, caplog):
    monkeypatch.setattr(backends, "_run_pyomo", divmod)
    change = ilp.Program.of([0, 0], [9, 9], [ilp.Row.of({0: 3, 1: 5}, 19, 19)], cost=[1, 1])
    assert ilp.solve(change, Clock.start(60), "glpk").x.tolist() == [3, 2]
    assert "The solver 'glpk' failed" in caplog.text
    assert "TypeError" in caplog.text


@pytest.mark.parametrize(("solver", "options"), [("cbc", {}), ("gurobi_direct", {"TimeLimit": 7})])
def test_any_pyomo_solver_is_given_the_time_limit(monkeypatch, solver, options):
    backend = Mock(options={})
    backend.solve.return_value.solution = []
    monkeypatch.setattr("pyomo.environ.SolverFactory", lambda name: backend)
    backends._run_pyomo(ilp.Program.of([0], [9], [], cost=[1]), 7.5, solver)
    assert (backend.solve.call_args.kwargs["timelimit"], backend.options) == (7, options)
