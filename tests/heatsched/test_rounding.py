"""Figures hold as they are given, whatever state the caller has left the arithmetic in."""

import decimal
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import pandas as pd
import pytest

import heatsched
import splits


@pytest.mark.parametrize("heat", range(11, 19))
def test_a_plan_holds_at_its_own_peak_and_none_does_below_the_bound(heat):
    jobs, options = pd.DataFrame({"heat": [heat]}), {"time_constant": 3, "deadline": 1}
    plan = heatsched.schedule(jobs, objective="peak", **options)
    assert heatsched.check(plan, plan.peak)
    assert heatsched.check(plan, heatsched.check(plan).peak)
    assert heatsched.schedule(jobs, plan.objective, **options).status == "optimal"
    assert not heatsched.check(plan, plan.bound)
    assert plan.gap == 0


def test_a_plan_holds_at_its_own_makespan():
    jobs, slot = pd.DataFrame({"heat": [1]}), Fraction(1, 3)
    plan = heatsched.schedule(jobs, 10, slot=slot)
    assert Fraction(repr(plan.bound)) < slot < Fraction(repr(plan.makespan))
    assert heatsched.schedule(jobs, 10, slot=slot, deadline=plan.makespan).status == "optimal"


def test_a_bound_on_weight_is_rounded_up():
    plan = heatsched.schedule(
        pd.DataFrame({"heat": [1], "weight": ["1/3"]}), 9, objective="throughput"
    )
    assert Fraction(repr(plan.objective)) < Fraction(1, 3) < Fraction(repr(plan.bound))


def test_a_plan_by_power_passes_check_at_a_limit_that_it_just_reaches():
    plan = heatsched.schedule(pd.DataFrame({"power": [100]}), "50/3", degrees_per_watt="1/3")
    assert heatsched.check(plan)
    assert heatsched.check(plan.to_frame(), "50/3")
    assert not heatsched.check(plan, Fraction(50, 3) - Fraction(1, 10**30))


def test_check_runs_in_threads_and_leaves_flints_precision():
    def peak(seed):
        starts = [Fraction(n * (n + seed), 7) + n for n in range(40)]
        return heatsched.check(
            pd.DataFrame({"start": starts, "heat": 10**seed}), time_constant=3
        ).peak

    before, seeds = flint.ctx.prec, [1, 60, 5, 90] * 8
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(peak, seeds)) == list(map(peak, seeds))
    assert flint.ctx.prec == before


@pytest.mark.filterwarnings("ignore:spectrum")
def test_a_callers_decimal_settings_change_nothing(monkeypatch):
    def answers(time_constant):
        jobs = pd.DataFrame({"heat": ["100/3", "7.1"]})
        hot, cool = (
            heatsched.schedule(jobs, limit, time_constant=time_constant) for limit in (1, 30)
        )
        spectrum = splits.Spectrum([147.1128], [1.0])
        order = splits.sequence(spectrum, "M[+15.9949]K").sequence
        return hot.reason, str(cool), order, splits.splits_of([decimal.Decimal("1.25"), 3])

    with decimal.localcontext(prec=2, traps=list(decimal.getcontext().traps)) as strict:
        for signal in strict.traps:
            monkeypatch.setitem(decimal.DefaultContext.traps, signal, True)
        trapped = answers(3.01)
    monkeypatch.undo()
    assert trapped == answers(3.01)
