"""Modes and limits on pauses: against brute force, at scale, and as users see them."""

import json
import random
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import core
import heatsched
from core.clock import Clock, OutOfTimeError
from heatsched.cli.main import app
from heatsched.model.interruptions import count_pauses, keeps_pause_limits, most_open
from heatsched.model.problem import NEVER, Kind, Problem
from heatsched.model.timetable import IDLE, Block, Timetable
from heatsched.model.verify import verify
from heatsched.scheduling import prepare
from heatsched.solve import bounds, portfolio
from heatsched.solve.incumbent import Incumbent
from heatsched.solve.modes import useful_modes
from tests.heatsched import oracle
from tests.heatsched.oracle import Job
from tests.heatsched.test_brute_force import LIMIT, arguments

HORIZON = 9
CAPS = pd.DataFrame(
    [
        ("train", 250, 16, 4), ("train", 150, 9, 7), ("index", 250, 6, 3), ("index", 150, 5, 5),
    ],
    columns=["job", "cap", "heat", "duration"],
)  # fmt: skip
MANY_HEATS = pd.DataFrame({"heat": [1 + 0.3 * n + n / 1000 for n in range(60)], "count": 100})
SLOW = {"ambient": 30, "degrees_per_watt": 0.3, "time_constant": 120, "slot": "1s"}


@st.composite
def cases(draw):
    """For each job its modes and its count, and the options."""
    machines, windows = draw(st.sampled_from([1, 1, 2])), draw(st.booleans())
    menus, room = [], 8 if machines == 1 else 6
    while room and len(menus) < 3:
        release = draw(st.integers(0, 2)) if windows else 0
        late = draw(st.none() | st.integers(release + 2, HORIZON)) if windows else None
        job = Job(0, 0, release, late, draw(st.integers(1, 4)))
        ways = st.tuples(st.integers(-2, 19), st.integers(1, min(4, room)))
        most = 1 if len(menus) == 2 else 2
        modes = [
            job._replace(heat=h, duration=d)
            for h, d in draw(st.lists(ways, min_size=1, max_size=most))
        ]
        longest = max(mode.duration for mode in modes)
        count = draw(st.integers(1, 2)) if 2 * longest <= room and not menus else 1
        menus.append((modes, count))
        room -= count * longest
    options = {
        "machines": machines,
        "start": draw(st.sampled_from([0, 0, 7])),
        "time_constant": draw(st.sampled_from([None, 3])),
        "instant": draw(st.sampled_from([0, 0, Fraction(1, 4)])),
        "preemptive": draw(st.sampled_from([True, True, False])),
        "max_open": draw(st.sampled_from([None, 1, 2])),
        "min_run": draw(st.integers(1, 3)),
    }
    return menus, options


def table(menus):
    rows = [
        {**mode._asdict(), "heat": mode.heat + 20, "job": job, "way": way, "count": count}
        for job, (modes, count) in enumerate(menus)
        for way, mode in enumerate(modes)
    ]
    return pd.DataFrame(rows, dtype=object)


def given_as(options):
    """Ambient is 20, since heats below it may not be negative."""
    return arguments(options) | {"ambient": 20, "start": options["start"] + 20}


def choices(menus):
    return product(*(modes for modes, count in menus for _ in range(count)))


def solved(menus, options, limit=LIMIT + 20, **goal):
    plan = heatsched.schedule(table(menus), limit, modes="way", **given_as(options), **goal)
    if plan.status.solved:
        assert heatsched.check(plan, **given_as(options), deadline=goal["deadline"])
        jobs = plan.by_job()
        assert jobs["pauses"].sum() == plan.pauses == len(plan.to_frame()) - len(jobs)
        assert sorted([*jobs["job"], *plan.dropped]) == [
            j for j, (_, n) in enumerate(menus) for _ in range(n)
        ]
        assert all(menus[row.job][0][row.mode].heat + 20 == row.heat for row in jobs.itertuples())
        if jobs["job"].is_unique:
            _, most, shortest, moving = oracle.interruptions(plan.to_frame())
            assert plan.most_open == most <= (options["max_open"] or most)
            assert shortest >= options["min_run"]
            assert not (moving and options["max_open"])
    return plan


def least_makespan(menus, options):
    found = (oracle.least_makespan(jobs, LIMIT, HORIZON, **options) for jobs in choices(menus))
    return min((each[0] for each in found if each), default=NEVER)


@settings(max_examples=60)
@given(cases())
def test_makespan_is_least(case):
    plan, best = solved(*case, deadline=HORIZON), least_makespan(*case)
    assert (plan.status, plan.makespan) == (
        ("infeasible", None) if best == NEVER else ("optimal", best)
    )


@settings(max_examples=40)
@given(cases(), st.integers(2, 6))
def test_throughput_is_most(case, deadline):
    menus, options = case
    plan = solved(*case, objective="throughput", deadline=deadline)
    best = max(oracle.most_weight(jobs, LIMIT, deadline, **options) for jobs in choices(menus))
    assert (plan.status, plan.objective) == ("optimal", best)


@settings(max_examples=25)
@given(cases(), st.integers(4, 7))
def test_peak_is_lowest(case, deadline):
    menus, options = case
    plan = solved(*case, None, objective="peak", deadline=deadline)
    limit = plan.peak - 20 + 1e-9 if plan.status.solved else 99
    peaks = {oracle.lowest_peak(jobs, limit, deadline, **options) for jobs in choices(menus)} - {
        None
    }
    assert plan.status == ("optimal" if peaks else "infeasible")
    assert not peaks or plan.peak - 20 == pytest.approx(min(peaks), abs=1e-9)


@settings(max_examples=40)
@given(cases())
def test_each_method_keeps_to_its_side_of_the_optimum(case):
    menus, options = case
    instance = prepare(table(menus), LIMIT + 20, modes="way", **given_as(options))
    problem = useful_modes(instance.problem(Fraction(LIMIT + 20))[0])
    best = least_makespan(*case)
    if bounds.has_impossible_jobs(problem):
        assert best == NEVER
        return
    for method in portfolio.METHODS:
        found = Incumbent(problem, Clock.start(0.05))
        if method.suits(found):
            with suppress(OutOfTimeError):
                method.run(found)
            assert found.bound <= best
            assert found.cutoff >= min(best, HORIZON + 1)
            if found.best:
                verify(problem, found.best, complete=True)


@settings(max_examples=50)
@given(
    st.lists(
        st.tuples(st.lists(st.integers(-1, 2), min_size=1, max_size=5), st.integers(1, 9)),
        max_size=3,
    ),
    st.tuples(*[st.integers(1, 6)] * 3),
    st.integers(2, 4),
)
def test_loops_are_counted_as_if_written_out(loops, lengths, min_run):
    slots = [kind for kinds, repeats in loops for kind in kinds * repeats]
    loops += [([k], n) for k in range(3) if (n := -slots.count(k) % lengths[k])]
    slots = [kind for kinds, repeats in loops for kind in kinds * repeats]
    rows = []
    for now, kind in enumerate(slots):
        job = f"{kind}.{slots[:now].count(kind) // lengths[kind]}"
        if rows and rows[-1][::3] == [job, now]:
            rows[-1][3] += 1
        elif kind != IDLE:
            rows.append([job, 1, now, now + 1])
    frame = pd.DataFrame(rows, columns=["job", "machine", "start", "end"])
    pauses, most, shortest, _ = oracle.interruptions(frame)
    kinds = tuple(Kind(0, n, 0, NEVER, 0, slots.count(k) // n) for k, n in enumerate(lengths))
    problem = Problem(None, kinds, 1, True, min_run=min_run)
    timetable = Timetable(
        [[Block([(kind, 1) for kind in own], n) for own, n in loops]] * bool(rows)
    )
    assert (count_pauses(problem, timetable), most_open(problem, timetable)) == (pauses, most)
    assert keeps_pause_limits(problem, timetable) == (shortest >= min_run)

    frame = frame.assign(heat=0, duration=[lengths[int(job[0])] for job in frame["job"]])
    for named in (frame, frame.assign(job=[job[0] for job in frame["job"]])):
        assert heatsched.check(named, max_open=max(most, 1), min_run=min(shortest, 99))
    assert bool(heatsched.check(frame, min_run=min_run)) == (shortest >= min_run)
    assert most < 2 or heatsched.check(frame, max_open=most - 1).violation.kind == "max_open"


def test_check_names_a_job_that_moves_or_pauses_too_soon():
    plan = pd.DataFrame({"job": "a", "machine": [1, 2], "start": [0, 2], "end": [2, 4], "heat": 1})
    assert heatsched.check(plan, min_run=2)
    assert "stays on one machine" in heatsched.check(plan, max_open=5).reason
    violation = heatsched.check(plan, min_run=2.5).violation
    assert (violation.kind, violation.time, violation.value, violation.allowed) == (
        "min_run",
        2,
        2,
        2.5,
    )
    assert heatsched.check(plan.assign(machine=1), min_run=4)


@pytest.mark.parametrize(
    "options", [{}, {"max_open": 2}, {"min_run": 2}, {"preemptive": True, "machines": 2}]
)
def test_a_billion_copies_choose_their_modes(options):
    jobs = CAPS.assign(count=10**9, heat=[13, 9, 6, 5])
    plan = heatsched.schedule(jobs, 10, modes="cap", time_constant=8, **options)
    assert plan.gap < 0.08
    assert plan.makespan * options.get("machines", 1) < 9 * 10**9  # Staying cool takes 10^10.
    assert plan.most_open <= options.get("max_open", 2)
    assert heatsched.check(
        plan.to_frame(10**9, 10**9 + 99).drop(columns="duration").assign(job=None),
        10,
        time_constant=8,
    )


def test_the_census_proves_a_mix_of_modes_for_any_count():
    plan = heatsched.schedule(
        CAPS.assign(count=10**12, heat=[15, 9, 2, 1], duration=[1, 2, 1, 2]), 10, modes="cap"
    )
    assert plan.status == "optimal"
    assert plan.makespan < 3 * 10**12


def test_more_freedom_never_gives_a_worse_plan():
    chance = random.Random(7)
    jobs = pd.DataFrame(
        {
            "power": [chance.randint(70, 240) for _ in range(6)],
            "duration": [chance.randint(5, 60) for _ in range(6)],
        }
    )
    freedoms = [{}, {"max_open": 1}, {"max_open": 2}, {"preemptive": True}]
    times = [heatsched.schedule(jobs, 70, **SLOW, machines=2, **free).makespan for free in freedoms]
    assert times == sorted(times, reverse=True)


def test_the_bound_counts_the_warm_up():
    jobs = pd.DataFrame({"power": [220, 150, 90], "duration": [300, 200, 100]})
    assert heatsched.schedule(jobs, 70, **SLOW, preemptive=True).gap < 0.005


def test_a_wanted_gap_ends_the_search_early_or_prolongs_it(caplog):
    caplog.set_level("INFO", "heatsched")
    jobs = pd.DataFrame({"power": [100 + 7 * n for n in range(20)], "duration": 30})
    assert 0.01 < heatsched.schedule(jobs, 70, **SLOW, gap="20%").gap <= 0.2
    assert "local search" not in caplog.text
    wanted = heatsched.schedule(MANY_HEATS, 10).gap * 0.95
    assert heatsched.schedule(MANY_HEATS, 10, gap=wanted).gap <= wanted


def test_the_summary_compares_with_the_best_single_mode():
    jobs = CAPS.assign(duration=CAPS["duration"] * 3600)
    plan = heatsched.schedule(jobs, 10, modes="cap", time_constant="1min", slot="1h")
    assert plan.by_job().set_index("job")["mode"].to_dict() == {"train": 150, "index": 250}
    assert "36,000 s (10 h)" in str(plan)
    assert "0, with at most 1 job open" in str(plan)
    assert "2 h (16.7%) against 12 h with cap 150 for all jobs" in str(plan)
    assert len(heatsched.schedule(CAPS, 16).by_job()) == 4  # Without modes, each row is a job.


def test_a_mode_of_no_time_is_taken_and_a_job_with_no_mode_that_fits_is_named():
    assert heatsched.schedule(CAPS.assign(duration=[4, 0, 3, 5]), 10, modes="cap").makespan == 3
    reason = heatsched.schedule(CAPS.assign(duration=1), 4, modes="cap").reason
    assert 'job "train" (heat 9). A limit of 4.5 is the lowest' in reason
    assert "a shorter min_run" in heatsched.schedule(CAPS[:1], 10, min_run=2).reason


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        (
            CAPS.assign(count=[1, 2, 1, 1]),
            {},
            'row 1: job "train" has the count 2 in this mode, but 1 in that of row 0',
        ),
        (CAPS.assign(deadline=[9, 9, None, 9]), {}, "deadline 9 in this mode, but none"),
        (CAPS.assign(release=[0, 1, 0, 0]), {}, "has the release 1"),
        (CAPS.assign(weight=[1, 1, 1, 3]), {}, "has the weight 3"),
        (CAPS.assign(cap=1), {}, "has the mode 1 twice"),
        (CAPS.assign(cap=[1, 2, None, 2]), {}, 'row 2, column "cap": the cell is blank'),
        (CAPS.assign(job=["a", None, "b", "b"]), {}, 'row 1, column "job": the cell is blank'),
        (
            CAPS.assign(duration=[0, 1, 1, 1], heat=4),
            {"ambient": 5},
            "no time and one that is cooler",
        ),
        (CAPS.drop(columns="job"), {}, 'modes need a column "job"'),
        (CAPS, {"modes": "clock"}, 'modes: jobs has no column "clock"'),
        (CAPS, {"max_open": 0}, "max_open: 0 is less than 1"),
        (CAPS, {"min_run": "soon"}, 'min_run: "soon"'),
        (CAPS, {"gap": 5}, "gap: 5 is not a share"),
    ],
)
def test_bad_input_is_named(jobs, options, message):
    with pytest.raises(core.InputError, match=message):
        heatsched.schedule(jobs, 10, **{"modes": "cap"} | options)


def test_the_commands_take_modes_and_limits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CAPS.assign(heat=[13, 9, 2, 1], duration=[4, 9, 2, 3]).to_csv("jobs.csv", index=False)
    line = "schedule jobs.csv --limit 10 --modes cap --max-open 2 --gap 0"
    found = json.loads(CliRunner().invoke(app, f"{line} --json").stdout)
    assert (found["makespan"], found["most_open"]) == (6, 2)
    CliRunner().invoke(app, f"{line} -o plan.csv")
    flags = ["--max-open 2", "--max-open 1", "--min-run 2"]
    assert [
        CliRunner().invoke(app, f"check plan.csv --limit 10 {each}").exit_code for each in flags
    ] == [0, 1, 1]


def test_many_copies_of_long_jobs_keep_a_min_run():
    jobs = pd.DataFrame({"heat": [13, 6], "duration": [1009, 997], "count": 10**9})
    plan = heatsched.schedule(jobs, 10, time_constant=40, min_run=5)
    assert (plan.status, plan.most_open) == ("optimal", 2)


def test_a_wide_gap_does_not_end_the_search_before_the_deadline_is_met():
    assert heatsched.schedule(MANY_HEATS, 10, gap=0.5).makespan > 8100
    assert heatsched.schedule(MANY_HEATS, 10, gap=0.5, deadline=8100).makespan <= 8100


def test_names_that_read_the_same_are_one_job():
    assert (
        len(heatsched.schedule(CAPS.assign(job=[1, "1", "a", "a "]), 10, modes="cap").by_job()) == 2
    )


def test_pauses_are_advised_if_they_would_let_any_mode_run():
    jobs = CAPS[:2].assign(heat=[22, 15], duration=[1, 5])
    assert "preemptive=True" in heatsched.schedule(jobs, 10, modes="cap").reason


def test_throughput_prefers_jobs_that_need_no_pause():
    jobs = pd.DataFrame({"heat": [12, 3], "duration": 5, "count": 20})
    plan = heatsched.schedule(jobs, 10, objective="throughput", deadline=100, preemptive=True)
    assert (plan.objective, plan.pauses) == (20, 0)


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ({"duration": ["2min"]}, "120 s (2 min)"),
        ({"duration (h)": [75]}, "270,000 s (3 d 3 h)"),
        ({"duration": [120]}, "120"),
    ],
)
def test_the_summary_has_a_unit_if_the_table_names_one(column, shown):
    assert f"Makespan    {shown}\n" in str(
        heatsched.schedule(pd.DataFrame({"heat": [1], **column}), 10)
    )
