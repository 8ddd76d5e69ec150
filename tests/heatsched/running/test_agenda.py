"""Which job runs next and in which mode, with no process."""

from pathlib import Path

import pandas as pd
import pytest

import heatsched
from core import ReadOptions
from heatsched.running.agenda import Agenda
from heatsched.running.commands import read_commands
from heatsched.running.journal import Ending
from heatsched.running.setup import Setup

MACHINE = heatsched.Profile(ambient=40, time_constant=50)


def agenda_of(table, modes=None, max_open=1, limit=70):
    jobs = read_commands(pd.DataFrame(table).assign(command="true"), modes).jobs
    return Agenda(
        jobs, {}, Setup(limit, 1, max_open, modes, [], MACHINE, True, Path("j"), None), 40
    )


def finish(agenda, turn, longer=1, hotter=1):
    job, way, _ = turn
    heat = 40 + (way.heat - 40) * hotter
    agenda.endings[job.key] = Ending(
        job.key, "", way.mode, 0, "", way.duration * longer, 0, heat, ""
    )
    agenda.strike(job)


def test_units_for_bare_numbers_are_heeded():
    reading = ReadOptions(units={"duration": "min", "power": "kW"})
    (job,) = read_commands(b"command,duration,power\nls,2,0.3\n", reading=reading).jobs
    assert (job.ways[0].duration, job.ways[0].power) == (120, 300)


def test_the_order_is_that_of_the_plan():
    table = {"job": ["warm", "hot"], "heat": [68, 130], "duration": [200, 20]}
    agenda = agenda_of(table)
    plan = heatsched.schedule(pd.DataFrame(table), 70, profile=MACHINE, slot=5, max_open=1)
    agenda.plan({})
    assert [job.name for job in agenda.left] == plan.by_job()["job"].tolist() == ["hot", "warm"]


@pytest.mark.parametrize(
    ("longer", "hotter", "plans", "mode"),
    [(1.05, 1.05, 1, "fast"), (1.5, 1, 2, "fast"), (1, 1.4, 2, "slow")],
)
def test_the_rest_is_planned_again_when_jobs_are_not_as_stated(longer, hotter, plans, mode):
    table = {
        "job": "a",
        "count": 3,
        "mode": ["fast", "slow"],
        "heat": [68, 60],
        "duration": [500, 550],
    }
    agenda = agenda_of(table, "mode")
    first = agenda.next({})
    finish(agenda, first, longer, hotter)
    assert (first.way.mode, agenda.next({}).way.mode, agenda.plans) == ("fast", mode, plans)
    assert agenda.work_left() == pytest.approx(2 * longer * (500 if mode == "fast" else 550))


def test_no_more_jobs_are_open_than_allowed_even_after_a_new_plan():
    table = {"heat": [100, 45, 110, 42, 90], "duration": 100}
    agenda, begun, most = agenda_of(table, max_open=2), {}, 0
    while agenda.left:
        turn = agenda.next(begun)
        begun[turn.job] = begun.get(turn.job, 0) + turn.seconds
        most = max(most, len(begun))
        if begun[turn.job] >= 100:
            del begun[turn.job]
            finish(agenda, turn, hotter=1.3)
    assert (most, agenda.plans) == (2, 2)


@pytest.mark.parametrize(
    ("table", "limit", "note"),
    [
        ({"heat": [68, 130], "duration": [200, None]}, 70, "each needs a duration"),
        ({"power": [50, 300], "duration": 20}, 70, "degrees_per_watt"),
        ({"heat": [68, 130], "duration": [200, 20]}, 35, "below ambient"),
        ({"heat": [68, 9000], "duration": [200, 20]}, 70, "row 2"),
    ],
)
def test_without_a_plan_jobs_run_in_the_tables_order(table, limit, note):
    agenda = agenda_of(table, limit=limit)
    agenda.plan({})
    assert [job.name for job in agenda.left] == ["row 1", "row 2"]
    assert note in " ".join(agenda.all_notes())
