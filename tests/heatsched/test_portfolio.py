"""Each method earns its place: some table gets a wider gap, or takes more work, without it."""

import logging
import random
import re

import pandas as pd
import pytest

import heatsched
from heatsched.solve import portfolio
from heatsched.solve.census import solving


def drawn(seed, rows, heats, longest=1, count=1):
    chance = random.Random(seed)
    heat = [chance.randint(10 * heats[0], 10 * heats[1]) / 10 for _ in range(rows)]
    duration = [chance.randint(1, longest) for _ in range(rows)]
    return pd.DataFrame({"heat": heat, "duration": duration, "count": count})


def with_modes(jobs):
    slower = jobs.assign(heat=(0.7 * jobs["heat"]).round(1), duration=jobs["duration"] + 1)
    return pd.concat([jobs.assign(way=0), slower.assign(way=1)]).eval("job = index")


WINDOWS = drawn(0, 70, (3, 17)).eval("release = index")
MANY_HEATS = drawn(1, 60, (1, 19), count=100).eval("heat = heat + index / 1000")


def keep_only(monkeypatch, is_kept):
    monkeypatch.setattr(portfolio, "METHODS", [m for m in portfolio.METHODS if is_kept(m.name)])


@pytest.mark.parametrize(
    ("name", "jobs", "options"),
    [
        ("potential", MANY_HEATS, {}),
        ("census", MANY_HEATS, {}),
        ("local search", drawn(3, 20, (3, 14), 30), {"time_constant": 60, "machines": 4}),
        ("stricter", drawn(4, 7, (3, 19), 2, 300), {"time_constant": 4, "max_open": 1}),
        ("few open", drawn(0, 4, (3, 17), 40), {"max_open": 2}),
        ("beam", WINDOWS.eval("deadline = release + 6"), {"objective": "throughput"}),
        (
            "priced modes",
            with_modes(drawn(3, 4, (3, 17), 40, 100)),
            {"time_constant": 9, "max_open": 2, "modes": "way"},
        ),
        (
            "fixed modes",
            with_modes(
                drawn(0, 70, (3, 17), 2).eval("release = 2 * index").eval("deadline = release + 9")
            ),
            {"objective": "throughput", "modes": "way"},
        ),
        ("shares", drawn(2, 7, (1, 19), 3, 9000), {"machines": 2, "preemptive": True}),
        (
            "exhaustive",
            drawn(0, 3, (8, 19), 9),
            {"time_constant": 3, "machines": 2, "preemptive": True},
        ),
    ],
)
def test_the_gap_is_wider_without(monkeypatch, name, jobs, options):
    gap = heatsched.schedule(jobs, 10, **options).gap
    keep_only(monkeypatch, name.__ne__)
    without = heatsched.schedule(jobs, 10, **options)
    assert not without.status.solved or without.gap > gap


def test_many_heats_get_a_longer_plan_without_even_refinement(monkeypatch):
    makespan = heatsched.schedule(MANY_HEATS, 10).makespan
    monkeypatch.setattr(solving, "refine_evenly", lambda *_: None)
    assert heatsched.schedule(MANY_HEATS, 10).makespan > makespan


def test_the_log_tells_each_methods_cost_and_gain(caplog):
    caplog.set_level(logging.INFO, "heatsched")
    plan = heatsched.schedule(MANY_HEATS, 10)
    assert re.fullmatch(r"balance took [\d.]+ s: bound 0 to [\d,]+", caplog.messages[0])
    assert re.match(rf"census took .* best [\d,]+ to {plan.makespan:,}", caplog.messages[-1])


def test_a_tiny_problem_needs_no_integer_program(caplog):
    caplog.set_level(logging.INFO, "heatsched")
    plan = heatsched.schedule(
        drawn(0, 6, (6, 16), 4), objective="peak", deadline=20, time_constant=5
    )
    assert plan.status == "optimal"
    assert "tiny exhaustive" in caplog.text
    assert "census" not in caplog.text


def test_a_stricter_plan_that_cannot_win_is_not_built(caplog):
    caplog.set_level(logging.INFO, "heatsched")
    jobs = drawn(5, 30, (6, 19), 9).eval("duration = 500 * duration")
    assert heatsched.schedule(jobs, 10, preemptive=True, time_constant=5, levels=8).gap > 0
    assert re.search(r"1 open: few open took [\d.]+ s: no gain", caplog.text)
