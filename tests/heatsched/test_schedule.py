"""What `schedule` promises beyond agreeing with brute force: scale, advice and refusals."""

import random
import re
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest

import core
import heatsched
from heatsched.model.timetable import IDLE, Block, Timetable
from heatsched.model.verify import verify
from heatsched.scheduling import prepare
from heatsched.solve import buckets, portfolio
from tests.heatsched import oracle

MIX = pd.DataFrame({"heat": [17, 15, 13, 11, 8, 4, 2], "count": [6, 8, 7, 5, 6, 5, 3]})
PHYSICAL = {"ambient": 30, "time_constant": 200, "slot": 10}


def jobs(**columns):
    return pd.DataFrame(columns)


@pytest.mark.parametrize("count", [10**3, 10**9, 10**25])
def test_any_number_of_jobs_is_scheduled_exactly(count):
    # Under a limit of 10, heat 15 needs a temperature of 5: one idle slot or cool job before each.
    plan = heatsched.schedule(jobs(heat=[15, 0], count=[count, count // 2]), 10)
    assert (plan.status, plan.makespan, plan.bound) == ("optimal", 2 * count - 1, 2 * count - 1)


def test_the_plan_agrees_with_the_papers_machine():
    machine, census = heatsched.to_mealy(MIX, 10, 10)
    assert len(machine.states) == 11
    shortest = core.exists_word(machine, census, cost=lambda _: 1).objective
    assert heatsched.schedule(MIX, 10).makespan == shortest
    for deadline, status in ((shortest, "feasible"), (shortest - 1, "infeasible")):
        assert core.exists_word(*heatsched.to_mealy(MIX, 10, deadline=deadline)).status == status


def test_decimal_heats_with_large_counts_are_proven_without_using_every_level():
    table = jobs(heat=[18.53, 61.86, 91.25, 0.64], count=[291_107, 666_405, 924_491, 774_442])
    assert heatsched.schedule(table, 50).status == "optimal"


def test_a_tie_at_the_limit_is_decided_exactly():
    assert heatsched.schedule(jobs(heat=[0.2, 0.5]), 0.3).makespan == 2
    hair = Fraction(1, 10**30)
    assert heatsched.schedule(jobs(heat=[10 + hair], count=[300]), 10).makespan > 300


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({}, {"machines": 3}),
        ({"duration": [1, 1, 2, 3, 5, 4, 7]}, {}),
        ({"duration": [3, 1, 2, 3, 5, 4, 7]}, {"preemptive": True}),
        ({"release": [0, 0, 0, 3e8, 3e8, 6e8, 6e8], "deadline": [9e8, *[None] * 6]}, {}),
        ({"weight": [5, 4, 4, 3, 2, 1, 1]}, {"objective": "throughput", "deadline": 7e8}),
    ],
)
def test_options_stay_exact_for_a_billion_jobs(columns, options):
    table = MIX.assign(count=MIX["count"] * 25_000_000, **columns)
    assert heatsched.schedule(table, 10, **options).status == "optimal"


@pytest.mark.parametrize("options", [{"machines": 3}, {"machines": 2, "preemptive": True}])
def test_larger_physical_plans_pass_the_independent_check(options):
    chance = random.Random(1)
    table = jobs(
        heat=[round(chance.uniform(35, 85), 1) for _ in range(60)],
        duration=[chance.randint(0, 120) for _ in range(60)],
    )
    plan = heatsched.schedule(table, 58, **PHYSICAL, **options, time_limit=2)
    assert plan.bound <= plan.makespan
    assert set(plan.to_frame()["job"]) == set(range(1, 61))
    assert heatsched.check(plan, 58, **PHYSICAL, **options)


def test_windows_around_a_tight_schedule_are_all_met():
    chance, temperature, rows = random.Random(2), 0, []
    for slot in range(120):
        heat = chance.choice([int(20 - temperature), chance.randint(1, 10)])
        temperature = (temperature + heat) / 2
        rows.append((heat, max(0, slot - chance.randint(0, 4)), slot + 1 + chance.randint(0, 4)))
    table = pd.DataFrame(rows, columns=["heat", "release", "deadline"])
    plan = heatsched.schedule(table, 10, objective="throughput")
    assert (plan.status, plan.objective, plan.dropped) == ("optimal", 120, [])
    assert heatsched.check(plan, 10)


def test_all_four_jobs_fit_only_by_idling_while_one_waits():
    table = jobs(release=[0, 0, 2, 4], deadline=[2, 4, 3, 6], heat=[0.4, 0.6, 1.9, 0.8])
    plan = heatsched.schedule(table, 1, objective="throughput")
    assert (plan.status, plan.objective) == ("optimal", 4)
    assert plan.to_frame()["start"].tolist() == [0, 2, 3, 4]


def test_never_longer_than_the_hottest_job_that_fits():
    chance = random.Random(3)
    heats = [Fraction(chance.randint(1, 1990), 1000) for _ in range(150)]
    plan = heatsched.schedule(jobs(heat=heats), 1, levels=3)
    assert plan.bound <= plan.makespan <= oracle.hottest_that_fits(heats, 1)


def test_a_job_of_no_duration_is_kept_and_takes_no_time():
    plan = heatsched.schedule(jobs(job=["a", "b"], heat=[5, 999], duration=[2, 0]), 10)
    rows = plan.to_frame().set_index("job")
    assert (plan.makespan, rows.loc["b", "start"], rows.loc["b", "end"]) == (2, 0, 0)


def test_durations_and_releases_round_up_and_deadlines_down():
    table = jobs(heat=[1], duration=["95s"], release=[1])
    assert heatsched.schedule(table, 10, slot="10s").makespan == 110
    assert heatsched.schedule(table, 10, slot="10s", deadline=119).status == "optimal"
    assert heatsched.schedule(table, 10, slot="10s", deadline=109).status == "infeasible"


def test_too_hot_jobs_are_named_with_the_lowest_limit_that_admits_them():
    table = jobs(job=["fine", "oven", "kiln"], heat=[5, 23, 25])
    plan = heatsched.schedule(table, 10)
    assert (plan.status, plan.makespan) == ("infeasible", None)
    assert re.search(r'"oven" and "kiln".* 12\.5 is the lowest', plan.reason)
    assert "fine" not in plan.reason
    assert heatsched.schedule(table, 12.5).status == "optimal"
    assert heatsched.schedule(table, 12.499).status == "infeasible"
    with pytest.raises(core.NoSolutionError, match="kiln"):
        plan.to_frame()


def test_only_one_job_on_each_machine_can_need_it_cold():
    table = jobs(heat=[20], count=[2])
    assert "Any limit above 10 admits" in heatsched.schedule(table, 10).reason
    assert heatsched.schedule(table, 10, machines=2).makespan == 1


def test_a_job_that_needs_pauses_is_named_with_that_advice():
    table = jobs(job=["long"], heat=[15], duration=[4])
    assert re.search(r'"long".*preemptive=True', heatsched.schedule(table, 10).reason)
    assert heatsched.schedule(table, 10, preemptive=True).makespan == 7


def test_a_missed_deadline_gives_the_earliest_that_works():
    plan = heatsched.schedule(jobs(heat=[15], count=[4]), 10, deadline=6)
    assert plan.status == "infeasible"
    assert "earliest deadline that works is 7" in plan.reason


def test_progress_is_reported():
    heard = []
    plan = heatsched.schedule(MIX, 10, progress=heard.append)
    assert heard[-1] == f"Best makespan so far {plan.makespan}, bound {plan.makespan}"


def test_without_time_a_plan_is_still_safe_and_claims_no_proof():
    plan = heatsched.schedule(MIX, 10, time_limit=0)
    assert plan.status == "feasible"
    assert heatsched.check(plan, 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": None}, "limit: objective"),
        ({"limit": "hot"}, 'limit: "hot" is not a number'),
        ({"limit": 20, "ambient": 25}, "limit: 20 is below ambient, 25"),
        ({"start": 11}, "start: 11 is already above the limit"),
        ({"objective": "speed"}, "objective: 'speed'"),
        ({"objective": "peak"}, "deadline: objective"),
        ({"machines": 0}, "machines: 0"),
        ({"levels": 10**6}, "levels: 1,000,000 is more than"),
        ({"slot": 0}, "slot: 0 is not positive"),
        ({"time_constant": -1}, "time_constant: -1"),
        ({"time_limit": -1}, "time_limit: -1"),
        ({"preemptive": "no"}, "preemptive: 'no'"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(core.InputError, match=message):
        heatsched.schedule(MIX, **{"limit": 10} | options)


@pytest.mark.parametrize(
    ("lanes", "fault"),
    [
        ([[Block([(0, 1)], 3)]], "overheats"),
        ([[Block([(IDLE, 1), (0, 1)], 2)]], "miscounts"),
        ([[Block([(IDLE, 3), (0, 1)], 3)]], "outside its window"),
        (
            [[Block([(IDLE, 1), (0, 1)], 2)], [Block([(IDLE, 3), (0, 1)], 1)]],
            "two machines at once",
        ),
    ],
)
def test_the_final_check_rejects_faulty_timetables(lanes, fault):
    table = jobs(heat=[15], duration=[3], deadline=[9])
    problem, _ = prepare(table, 10, preemptive=True, machines=2).problem(Fraction(10))
    verify(
        replace(problem, machines=1), Timetable([[Block([(IDLE, 1), (0, 1)], 3)]]), complete=True
    )
    with pytest.raises(AssertionError, match=fault):
        verify(problem, Timetable(lanes), complete=True)


def test_a_plan_too_large_to_search_is_still_rid_of_needless_pauses():
    # The cool job has slots to spare, so the hot one can run in a few long stretches.
    table = jobs(heat=[96, 48], duration=[200, 900])
    plan = heatsched.schedule(table, 80, ambient=30, time_constant=50, slot=10, preemptive=True)
    assert (plan.status, plan.makespan) == ("optimal", 1100)
    assert len(plan.to_frame()) <= 12


@pytest.mark.parametrize("machines", [1, 3])
def test_a_machine_that_warms_over_a_million_slots_gets_a_close_plan(machines):
    table = jobs(heat=[15, 5], count=[10**9, 10**9])
    plan = heatsched.schedule(table, 9, time_constant=3600, slot=0.01, machines=machines)
    assert plan.gap < 0.005


def test_many_copies_of_a_job_with_pauses_stay_one_kind():
    table = jobs(heat=[15], count=[100_000], duration=[2])
    assert heatsched.schedule(table, 10, machines=2, preemptive=True).makespan == 199_999


def test_only_deadlines_that_would_help_are_named():
    table = jobs(job=["a", "b"], heat=[20, 15], release=[1, 0], deadline=[None, 1])
    assert '"a"' not in heatsched.schedule(table, 10).reason
    table = jobs(job=["a", "b"], heat=[15, 15], deadline=[1, 2])
    assert "Later deadlines for job" in heatsched.schedule(table, 10).reason


def test_pauses_are_not_advised_where_they_would_not_help():
    assert (
        "preemptive" not in heatsched.schedule(jobs(heat=[20], duration=[2]), 10, start=-4).reason
    )


def test_jobs_that_outlast_a_cold_start_are_named():
    plan = heatsched.schedule(jobs(job=["oven"], heat=[21], count=[2]), 10, start=-5)
    assert re.search(r'"oven".*above 10\.5', plan.reason)


@pytest.mark.parametrize(("count", "slot"), [(10**10 + 1, 0.25), (3, Fraction(2, 3))])
def test_the_advised_deadline_works_as_printed(count, slot):
    table = jobs(heat=[15], count=[count])
    advice = heatsched.schedule(table, 10, slot=slot, deadline=1).reason.split()[-1]
    deadline = advice.rstrip(".").replace(",", "")
    assert heatsched.schedule(table, 10, slot=slot, deadline=deadline).status == "optimal"


def test_the_lowest_peak_works_as_a_limit_as_printed():
    table = jobs(heat=[15, 4], count=[5, 2])
    peak = heatsched.schedule(table, objective="peak", deadline=11).reason.split()[-1].rstrip(".")
    assert heatsched.schedule(table, peak, deadline=11).status == "optimal"


def test_a_peak_that_differs_in_the_tenth_place_is_still_proven():
    plan = heatsched.schedule(jobs(heat=[15], count=[4]), objective="peak", deadline=100)
    assert (plan.status, plan.peak) == ("optimal", pytest.approx(7.5 + 7.5 / 2**33, abs=1e-13))


def test_a_peak_below_ambient_has_a_bound():
    plan = heatsched.schedule(jobs(heat=[24]), objective="peak", deadline=3, ambient=20, start=10)
    assert (plan.status, plan.peak) == ("optimal", 17)


def test_temperatures_beyond_floats_are_refused_or_advised_on():
    with pytest.raises(core.InputError, match="10\\^100"):
        heatsched.schedule(jobs(heat=["1e400"]), 10)
    assert heatsched.schedule(jobs(heat=["1e-400"]), 0).status == "infeasible"


def test_default_limits_span_the_curve_of_a_slow_machine():
    curve = heatsched.tradeoff(jobs(heat=[16], count=[4]), time_constant=1000).to_frame()
    assert curve["makespan"].nunique() > 5
    assert curve["makespan"].iloc[-1] == 4


def test_check_takes_the_machine_from_a_plan():
    warm = heatsched.schedule(jobs(heat=[60]), 60, ambient=30, start=58)
    assert heatsched.check(warm).peak == 59
    assert not heatsched.check(warm, 58.5)
    slow = heatsched.schedule(jobs(heat=[60], count=[3]), 50, ambient=30, time_constant=10)
    assert heatsched.check(slow, 50)


def test_bucketed_heats_give_a_safe_plan_and_a_true_bound(monkeypatch):
    chance = random.Random(4)
    table = jobs(heat=[chance.randint(1, 190) / 10 for _ in range(300)])
    best = heatsched.schedule(table, 10)
    monkeypatch.setattr(portfolio, "_MOST_KINDS", 10)
    monkeypatch.setattr(buckets, "_BUCKETS", 9)
    rough = heatsched.schedule(table, 10)
    assert rough.bound < best.bound == best.makespan < rough.makespan
    assert heatsched.check(rough)


def test_a_vast_table_gets_a_plan_though_reading_it_used_up_the_time(monkeypatch):
    monkeypatch.setattr(portfolio, "_MOST_KINDS", 10)
    monkeypatch.setattr(portfolio, "_GRACE", 1e-9)
    monkeypatch.setattr(buckets, "_BUCKETS", 9)
    monkeypatch.setattr(buckets, "_FIRST_PLAN_SECONDS", 300)  # Ample on a busy machine.
    plan = heatsched.schedule(jobs(heat=[n / 10 for n in range(190)]), 10, time_limit=0)
    assert plan.status == "feasible"
    assert heatsched.check(plan)


@pytest.mark.parametrize(("low", "high"), [(0, 19), (10, 19.99)])
def test_a_continuum_of_heats_comes_close_to_its_bound(low, high):
    chance = random.Random(high)
    plan = heatsched.schedule(
        jobs(heat=[chance.uniform(low, high) for _ in range(700)], count=[3] * 700), 10
    )
    assert plan.gap < 0.012
    assert heatsched.check(plan)


def test_a_wanted_gap_is_that_of_the_real_heats_and_not_of_their_buckets(monkeypatch):
    monkeypatch.setattr(portfolio, "_MOST_KINDS", 100)
    monkeypatch.setattr(buckets, "_BUCKETS", 60)
    table = jobs(heat=[n / 10 for n in range(190)], count=[50] * 190)
    assert heatsched.schedule(table, 10, gap=0.1).gap <= 0.1
