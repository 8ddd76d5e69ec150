"""Made-up job tables in the shapes that real tools write."""

import gzip
import json
from contextlib import suppress
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from core import InputError, ReadOptions
from heatsched import check, schedule
from heatsched.cli.main import app
from heatsched.jobs.reader import read_jobs

MACHINE = {"ambient": 20, "degrees_per_watt": 0.25, "time_constant": 40, "slot": "30s"}
ELAPSED = {"job": "JobID", "duration": "Elapsed"}
STEPS = """\
JobID|JobName|Elapsed|ConsumedEnergy|
8_1|a|00:20:00|240K|
8_1.batch|batch|00:20:00|240K|
8_1.0|python|00:19:00|200K|
9|b|1-00:00:00|4.32M|
9.extern|extern|1-00:00:00|0|
"""
FIXED = """\
JobID           JobName    Elapsed  power
------------ ---------- ---------- ------
8             two words      20:00    200
8.bat+            batch      20:00    200
9                       1-00:00:00     50
"""
CARBON = """\
timestamp,project_name,run_id,duration,gpu_power,energy_consumed
2026-04-03T10:10:00,a,r1,600,180,0.03
2026-04-03T10:20:00,b,r2,36000,50,0.5
2026-04-03T10:20:00,a,r1,1200,200,0.06666666
2026-04-04T10:00:00,b,r2,86400,50,1.2
"""
PLAIN = "job,power,duration\na,200,1200\nb,50,86400\n"

#: Each holds a job of 200 W for 20 min and one of 50 W for a day, and a note must say this.
TABLES = {
    "sacct": (STEPS, {}, {}, "Slurm: passed over 3 of 5 rows"),
    "sacct by columns": (STEPS, {**ELAPSED, "energy": "#4"}, {}, '"240K" as "240 KJ"'),
    "upper case": (STEPS.upper(), {}, {}, "3 of 5 rows"),
    "fixed width": (FIXED, ELAPSED, {}, "1 of 3 rows"),
    "raw": (
        "JobIDRaw|ElapsedRaw|ConsumedEnergyRaw\n8|1200|240000\n9|86400|4320000",
        {},
        {},
        "in J",
    ),
    "limits": ("TimelimitRaw|power\n20|200\n1440|50", {"duration": "TimelimitRaw"}, {}, "in min"),
    "quotes": ('job|power|duration\n"a|200|1200\n3"|50|86400', {}, {}, ""),
    "mm:ss": (
        PLAIN.replace("1200", "20:00").replace("86400", "24:00:00"),
        {},
        {"duration": "mm:ss"},
        "",
    ),
    "minutes": ("power,duration\n200,20\n50,1440", {}, {"duration": "min"}, ""),
    "codecarbon": (CARBON, {}, {}, "CodeCarbon: passed over 2 of 4 rows"),
    "codecarbon by power": (CARBON, {"power": "gpu_power"}, {}, "running totals"),
    "energy in cells": ("energy,duration\n240 kJ,20min\n1.2 kWh,1d", {}, {}, "over its"),
    "energy by units": (
        "used,duration\n240,1200\n4320,86400",
        {"energy": "used"},
        {"energy": "kJ"},
        "",
    ),
    "gzip": (gzip.compress(PLAIN.encode()), {}, {}, ""),
    "json": ('[{"power": 200, "duration": "20min"}, {"power": 50, "duration": "1d"}]', {}, {}, ""),
}


def read(content, columns=None, **options):
    content = content.encode() if isinstance(content, str) else content
    reading = ReadOptions(**options)
    return read_jobs(content, degrees_per_watt=Fraction(1), columns=columns, reading=reading)


@pytest.mark.parametrize(("content", "columns", "units", "note"), TABLES.values(), ids=TABLES)
def test_a_tools_export_gives_its_jobs_and_a_plan_that_checks(content, columns, units, note):
    jobs = read(content, columns, units=units)
    assert list(zip(jobs.heat.to_list(), jobs.duration.to_list(), strict=True)) == [
        (200, 1200),
        (50, 86_400),
    ]
    assert note in " ".join(jobs.notes)
    content = content.encode() if isinstance(content, str) else content
    reading = ReadOptions(units=units)
    plan = schedule(content, 99, columns=columns, reading=reading, **MACHINE).to_frame()
    assert check(plan, 99, **MACHINE).makespan == 87_600
    assert check(plan, 99, columns=columns, reading=reading, **MACHINE)


@pytest.mark.parametrize(
    ("content", "columns", "options", "message"),
    [
        (CARBON, {"power": "energy_consumed"}, {}, "--columns energy=energy_consumed"),
        (STEPS, {"power": "ConsumedEnergy"}, {}, "energy, not power"),
        ("power (kWh)\n1", {}, {}, "energy, not power"),
        ("energy,duration\n1,60", {}, {}, "--units energy=kWh"),
        ("energy (J)\n1", {}, {}, "only with a duration"),
        ("energy (J),duration\n5,0", {}, {}, 'line 2.*"5" is spent in no time'),
        ("energy (J),duration\n-5,1", {}, {}, "is negative"),
        ("JobName|Elapsed|power\na|10:00|1\nbatch|10:00|1", {}, {}, "sacct with -X"),
        ("power,duration\n1,20:00", {}, {}, "--units"),
        ("power\n1", {}, {"units": {"duration": "min"}}, "no column in use for the duration"),
        (PLAIN, {}, {"interval": 5}, "only a log"),
        (PLAIN, {"power": "#4"}, {}, 'no column "#4"'),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_an_unclear_table_is_refused_with_the_remedy(content, columns, options, message):
    with pytest.raises(InputError, match=message):
        read(content, columns, **options)


@pytest.mark.parametrize(
    "content",
    [
        "JobID,power\n1.1,5\n1.2,5",
        "JobID,power\n8.batch,5\n9.batch,5",
        "timestamp,project_name,run_id,duration,power\n1,a,,5,5\n2,a,,6,5",
        "timestamp,project_name,run_id,duration,power\n1,a,r,6,5\n2,a,r,5,5",
        "task_name,timestamp,project_name,run_id,duration,power\nx,1,a,r,5,5\ny,2,a,r,6,5",
    ],
)
def test_rows_that_no_other_includes_are_jobs(content):
    assert len(read(content)) == 2


def test_power_from_energy_is_rounded_up():
    assert read("energy (J),duration\n100,3").heat[0] == Fraction("33.3334")


@pytest.mark.parametrize(
    ("slot", "content", "is_told"),
    [
        ("1min", PLAIN, True),
        (pd.Timedelta("1h"), PLAIN, True),
        ("60s", PLAIN, False),
        (60, PLAIN, False),
        ("1min", "power,duration\n1,2h", False),
        ("1min", "power,duration (s)\n1,90", False),
    ],
)
def test_the_summary_says_that_bare_durations_are_seconds(slot, content, is_told):
    plan = schedule(content.encode(), 99, **MACHINE | {"slot": slot})
    assert ('Bare numbers in "duration" are seconds' in str(plan)) == is_told


@pytest.mark.parametrize("name", ["plan.json", "plan.parquet"])
def test_a_written_plan_opens_in_check(tmp_path, name):
    jobs, plan = tmp_path / "jobs.parquet", str(tmp_path / name)
    pd.DataFrame({"job": ["007", "b"], "heat": [12, 3], "duration": [2, 1]}).to_parquet(jobs)
    assert (
        not CliRunner().invoke(app, ["schedule", str(jobs), "--limit", "10", "-o", plan]).exit_code
    )
    verdict = json.loads(CliRunner().invoke(app, ["check", plan, "--limit", "10", "--json"]).stdout)
    assert (verdict["status"], verdict["makespan"]) == ("feasible", 3)
    assert check(plan, 8).violation.job == "007"


PATCHES = [b"", b"\n", b",", b"|", b" ", b"\0", b":", b"-", b"9", b".", b'"', b"K", b"\xc3\xbc"]


@given(
    st.sampled_from(list(TABLES)),
    st.lists(
        st.tuples(st.integers(0, 200), st.integers(0, 30), st.sampled_from(PATCHES)), max_size=3
    ),
    st.booleans(),
)
def test_any_damaged_export_is_read_or_refused(name, edits, skip):
    content, columns, units, _ = TABLES[name]
    content = content.encode() if isinstance(content, str) else content
    for at, cut, patch in edits:
        content = content[:at] + patch + content[at + cut :]
    with suppress(InputError):
        jobs = read(content, columns, units=units, skip_bad_rows=skip)
        assert len(jobs) == len(jobs.heat) == len(jobs.extra)
