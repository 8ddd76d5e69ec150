"""Every objective against exhaustive search, through the public call and method by method."""

import math
from contextlib import suppress
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import heatsched
from core.clock import Clock, OutOfTimeError
from heatsched.model.verify import verify
from heatsched.scheduling import prepare
from heatsched.solve import bounds
from heatsched.solve.beam import search_beam
from heatsched.solve.census.solving import solve_by_census
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.portfolio import METHODS
from heatsched.solve.potential import bound_by_potential
from tests.heatsched import oracle
from tests.heatsched.oracle import Job

LIMIT = 10
HORIZON = 9
#: For each number of machines. Past this much work, brute force can take minutes.
MOST_SLOTS = {1: 9, 2: 5}


def table(jobs):
    return pd.DataFrame(jobs, columns=Job._fields, dtype=object).assign(job=range(len(jobs)))


def arguments(options):
    """The oracle's options as `schedule` takes them."""
    others = {name: value for name, value in options.items() if name != "instant"}
    return others | {"profile": heatsched.Profile(instant=options["instant"])}


@st.composite
def unit_cases(draw):
    limit = draw(st.integers(1, 12))
    scale = draw(st.sampled_from([1, 1, 10, 1000]))
    heats = st.integers(0, 2 * limit * scale).map(lambda heat: Fraction(heat, scale))
    kinds = draw(st.lists(heats, min_size=1, max_size=3))
    return draw(st.lists(st.sampled_from(kinds), max_size=6)), limit


@st.composite
def cases(draw):
    machines = draw(st.sampled_from([1, 1, 2]))
    windows, scale = draw(st.booleans()), draw(st.sampled_from([1, 1, 100]))
    jobs = []
    for _ in range(draw(st.integers(1, 4 if machines == 1 else 3))):
        release = draw(st.integers(0, 4)) if windows else 0
        late = draw(st.none() | st.integers(release + 1, HORIZON)) if windows else None
        heat = Fraction(draw(st.integers(0, 19 * scale)), scale)
        jobs.append(Job(heat, draw(st.integers(1, 3)), release, late, draw(st.integers(1, 5))))
    jobs += jobs[-1:] * draw(st.integers(0, 1))
    while sum(job.duration for job in jobs) > MOST_SLOTS[machines]:
        del jobs[0]
    options = {
        "machines": machines,
        "preemptive": draw(st.booleans()),
        "start": draw(st.sampled_from([0, 0, 7, -3])),
        "time_constant": draw(st.sampled_from([None, None, 0.7, 3])),
        "instant": draw(st.sampled_from([0, 0, Fraction(1, 4), Fraction(3, 10)])),
    }
    return jobs, options


@pytest.mark.parametrize("solver", ["auto", "glpk"])
@given(unit_cases())
@example(([], 5))
@example(([10, 3, 7], 5))
@example(([10, 10], 5))
def test_unit_jobs_get_the_least_makespan_in_any_row_order(solver, case):
    heats, limit = case
    jobs = [Job(heat) for heat in heats]
    best = oracle.least_makespan(jobs, limit, horizon=90) if heats.count(2 * limit) < 2 else None
    for frame in (table(jobs), table(jobs)[::-1]):
        plan = heatsched.schedule(frame, limit, solver=solver)
        if best is None:
            assert plan.status == "infeasible"
        else:
            assert (plan.status, plan.makespan, plan.bound) == ("optimal", best[0], best[0])
            oracle.replay(plan.to_frame(), jobs, limit)


@given(unit_cases(), st.integers(1, 9))
def test_a_coarse_grid_still_speaks_of_the_real_heats(case, levels):
    heats, limit = case
    heats = [heat for heat in heats if heat < 2 * limit]
    jobs = [Job(heat) for heat in heats]
    best, _ = oracle.least_makespan(jobs, limit, horizon=90)
    plan = heatsched.schedule(table(jobs), limit, levels=levels)
    assert plan.bound <= best <= plan.makespan <= oracle.hottest_that_fits(heats, limit)
    assert (plan.status == "optimal") == (plan.bound == plan.makespan)
    oracle.replay(plan.to_frame(), jobs, limit)


@settings(max_examples=120)
@given(cases())
def test_makespan_is_least_and_then_pauses_are_fewest(case):
    jobs, options = case
    best = oracle.least_makespan(jobs, LIMIT, HORIZON, **options)
    plan = heatsched.schedule(table(jobs), LIMIT, deadline=HORIZON, **arguments(options))
    if best is None:
        assert plan.status == "infeasible"
    else:
        assert (plan.status, plan.makespan) == ("optimal", best[0])
        frame = plan.to_frame()
        assert plan.peak == pytest.approx(oracle.replay(frame, jobs, LIMIT, **options))
        assert len(frame) - len(jobs) == best[1]


@given(cases(), st.integers(2, HORIZON - 2))
def test_throughput_finishes_the_most_weight(case, deadline):
    jobs, options = case
    plan = heatsched.schedule(
        table(jobs), LIMIT, objective="throughput", deadline=deadline, **arguments(options)
    )
    best = oracle.most_weight(jobs, LIMIT, deadline, **options)
    assert (plan.status, plan.objective, plan.bound) == ("optimal", best, best)
    frame = plan.to_frame()
    oracle.replay(frame, jobs, LIMIT, **options)
    assert plan.makespan <= deadline
    assert sum(jobs[name].weight for name in set(frame["job"])) == best
    assert sorted([*set(frame["job"]), *plan.dropped]) == list(range(len(jobs)))


@given(cases(), st.integers(3, HORIZON - 2))
def test_peak_is_the_lowest_that_meets_the_deadlines(case, deadline):
    jobs, options = case
    options["start"] = max(options["start"], 0)
    plan = heatsched.schedule(
        table(jobs), objective="peak", deadline=deadline, **arguments(options)
    )
    if plan.status == "infeasible":
        assert (
            oracle.least_makespan([job._replace(heat=0) for job in jobs], 99, deadline, **options)
            is None
        )
    else:
        assert plan.status == "optimal"
        best = oracle.lowest_peak(jobs, plan.peak + 1e-9, deadline, **options)
        assert plan.objective == plan.peak == pytest.approx(best)
        assert plan.bound in (plan.peak, math.nextafter(plan.peak, 0))
        assert oracle.replay(plan.to_frame(), jobs, None, **options) == pytest.approx(best)
        assert plan.makespan <= deadline


@given(st.lists(st.integers(-9, 22), min_size=1, max_size=5), st.integers(-5, 10))
def test_jobs_cooler_than_idling_make_room_for_hotter_ones(heats, start):
    jobs = [Job(Fraction(heat)) for heat in heats]
    shifted = table(jobs).assign(heat=lambda frame: frame["heat"] + 20)
    plan = heatsched.schedule(shifted, LIMIT + 20, ambient=20, start=start + 20)
    best = oracle.least_makespan(jobs, LIMIT, 30, start=start)
    assert (plan.status, plan.makespan) == (("optimal", best[0]) if best else ("infeasible", None))


@pytest.mark.parametrize("may_drop", [False, True])
@given(cases())
def test_each_method_for_large_problems_keeps_to_its_side_of_the_optimum(may_drop, case):
    """Small cases are settled by search before these methods run, so try them on their own."""
    jobs, options = case
    objective = "throughput" if may_drop else "makespan"
    instance = prepare(table(jobs), LIMIT, objective=objective, **arguments(options))
    problem = instance.problem(Fraction(LIMIT))[0].due_by(HORIZON)
    if bounds.too_hot(problem):
        return
    if may_drop:
        lost = sum(job.weight for job in jobs) - oracle.most_weight(jobs, LIMIT, HORIZON, **options)
        best = lost / instance.weight_unit
        assert (
            bounds.least_loss(
                problem.with_copies(
                    {
                        k: problem.kinds[k].copies
                        for k in problem.present
                        if k not in bounds.too_long(problem)
                    }
                )
            )
            <= best
        )
    else:
        best = (oracle.least_makespan(jobs, LIMIT, HORIZON, **options) or [float("inf")])[0]
        assert bounds.least_makespan(problem) <= best
    rules = [method.run for method in METHODS if method.name.endswith("first")]
    for method in [*rules, search_beam, solve_by_census] + [bound_by_potential] * (
        not may_drop and options["start"] >= 0
    ):
        incumbent = Incumbent(problem, Clock.start(0.15), may_drop=may_drop)
        with suppress(OutOfTimeError):
            method(incumbent)
        assert incumbent.bound <= best <= incumbent.cutoff
        if incumbent.best:
            verify(problem, incumbent.best, complete=not may_drop)
