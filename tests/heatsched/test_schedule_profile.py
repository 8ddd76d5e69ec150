"""`schedule`, `check` and their commands obey every part of a profile."""

import json
from dataclasses import replace
from fractions import Fraction

import pandas as pd
import pytest
from typer.testing import CliRunner

import core
import heatsched
from heatsched import Profile
from heatsched.cli.main import app

CARD = Profile(ambient=40, time_constant=20, degrees_per_watt=0.15, idle_power=100, room=22)
LONG = pd.DataFrame({"job": ["train"], "power": [400], "duration": [300]})  # Its heat is 85.


def test_only_power_above_idle_heats():
    assert heatsched.schedule(LONG, 81, profile=CARD).status == "infeasible"
    plan = heatsched.schedule(LONG, 85, profile=CARD)
    assert plan.to_frame()["heat"].tolist() == [85]
    assert not heatsched.check(plan.to_frame().drop(columns="heat"), 84.9, profile=CARD)


@pytest.mark.parametrize(
    ("options", "heat"),
    [
        ({"room": 25}, 88),
        ({"ambient": 0}, 45),
        ({"degrees_per_watt": 0.1}, 70),
        ({"ambient": 30, "room": 20}, 73),
    ],
)
def test_the_room_and_keywords_override_the_profile(options, heat):
    assert heatsched.schedule(LONG, 99, profile=CARD, **options).peak == pytest.approx(heat)


def test_a_room_needs_one_to_compare_with():
    with pytest.raises(core.InputError, match="room: the profile does not say"):
        heatsched.schedule(LONG, 99, profile=replace(CARD, room=None), room=25)


def test_the_margin_is_kept_and_told_and_advice_includes_it():
    careful = replace(CARD, margin=2)
    plan = heatsched.schedule(LONG, 81, profile=careful, preemptive=True, slot=10)
    assert plan.peak <= 79
    assert "limit 81 less its margin of 2" in str(plan)
    assert "less its margin of 2" in plan.gantt().layout.annotations[0].text
    assert heatsched.check(plan)
    assert not heatsched.check(plan, plan.peak + 1.9)
    assert "A limit of 87 is" in heatsched.schedule(LONG, 81, profile=careful).reason
    assert set(heatsched.tradeoff(LONG, profile=careful).to_frame()["status"]) == {"optimal"}
    with pytest.raises(core.InputError, match="41 less its margin of 2 is below ambient"):
        heatsched.schedule(LONG, 41, profile=careful)


def test_a_reading_of_just_the_limit_passes():
    jobs, profile = pd.DataFrame({"heat": [15]}), Profile(instant=0.3)  # 7.5 + 0.3 * 7.5
    plan = heatsched.schedule(jobs, 9.75, profile=profile)
    assert plan.peak == heatsched.check(plan).peak == 9.75
    lower = Fraction("9.75") - Fraction(1, 10**40)
    assert not heatsched.check(plan, lower)
    assert "9.75 is the lowest" in heatsched.schedule(jobs, lower, profile=profile).reason


def test_the_chart_jumps_by_the_instant_share():
    jobs = pd.DataFrame({"heat": [16], "release": [1]})
    curve = heatsched.schedule(jobs, 12, profile=Profile(instant=0.25)).gantt().data[1]
    assert list(zip(curve.x, curve.y, strict=True))[2:] == [(1, 0), (1, 4), (2, 10), (2, 6)]


@pytest.mark.parametrize("kinds", [5, 900])
def test_large_tables_keep_each_jobs_ceiling(kinds):
    jobs = pd.DataFrame(
        {"heat": [3 + 12 * k / kinds for k in range(kinds)], "count": 4000 // kinds}
    )
    plain, instant = (
        heatsched.schedule(jobs, 10, profile=Profile(time_constant=2, instant=share), levels=40)
        for share in (0, 0.4)
    )
    assert heatsched.check(instant)
    assert not heatsched.check(plain, profile=Profile(time_constant=2, instant=0.4))
    assert plain.bound < instant.bound


@pytest.mark.parametrize(
    ("power", "note"),
    [(400, "up to 400 W, and calibration saw at most 300 W"), (90, "cooler than the idle")],
)
def test_jobs_unlike_those_of_the_calibration_get_a_note(power, note):
    profile = replace(CARD, max_power=300)
    assert note in str(heatsched.schedule(LONG.assign(power=power), 99, profile=profile))
    assert not heatsched.schedule(LONG.assign(power=200), 99, profile=profile).notes


def test_the_commands_take_a_profile_and_a_room(tmp_path, monkeypatch):
    def run(line):
        done = CliRunner().invoke(app, [*line.split(), "--profile", "card.toml", "--json"])
        return json.loads(done.stdout)

    monkeypatch.chdir(tmp_path)
    CARD.save("card.toml")
    LONG.assign(start=0).to_csv("jobs.csv", index=False)
    assert run("schedule jobs.csv --limit 90 --room 24")["peak"] == pytest.approx(87)
    assert run("check jobs.csv --limit 86 --room 24")["status"] == "infeasible"
    assert [row["makespan"] for row in run("tradeoff jobs.csv --limits 84,86")["rows"]] == [
        None,
        300,
    ]
    assert heatsched.schedule_many([LONG], 85, profile="card.toml")[0].makespan == 300
