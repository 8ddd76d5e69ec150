"""What a release offered still works. Each folder here was written by the commit that names it."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import core
import heatsched
from heatsched.cli.main import app
from tests.released.interface import interface

FIRST = Path(__file__).parent / "10c780f"
MACHINE = {"ambient": 30, "degrees_per_watt": 0.3, "time_constant": 50, "slot": 10}
FLAGS = [
    text for name, value in MACHINE.items() for text in (f"--{name.replace('_', '-')}", str(value))
]


def facts(tree, path=()):
    for name, value in tree.items():
        yield (*path, name)
        if isinstance(value, dict):
            yield from facts(value, (*path, name))
        else:
            yield (*path, name, str(value))


@pytest.mark.parametrize("recorded", sorted(FIRST.parent.glob("*/interface.json")))
def test_every_name_argument_and_flag_is_kept(recorded):
    assert set(facts(json.loads(recorded.read_text("utf-8")))) - set(facts(interface())) == set()


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx", "plan.json"])
def test_a_stored_plan_opens_whole(name):
    stored = json.loads((FIRST / "plan.json").read_text("utf-8"))
    plan = FIRST / name
    verdict = heatsched.check(plan, 70, **MACHINE)
    assert (verdict.status, verdict.makespan) == ("feasible", stored["makespan"])
    assert verdict.peak == pytest.approx(stored["peak"])
    assert (
        heatsched.check(plan, 70, **MACHINE, deadline=1).violation.job == stored["rows"][0]["job"]
    )


def test_json_keeps_its_keys():
    stored = json.loads((FIRST / "plan.json").read_text("utf-8"))
    line = ["schedule", str(FIRST / "jobs.csv"), "--limit", "70", "--preemptive", "--json", *FLAGS]
    now = json.loads(CliRunner().invoke(app, line).stdout)
    assert now.keys() >= stored.keys()
    assert list(now["rows"][0]) == list(stored["rows"][0])
    assert now["makespan"] == stored["makespan"]


def test_a_stored_machine_opens_whole():
    moves = [
        ("locked", "coin", None, "open"),
        ("open", "push", "click", "locked"),
        ("open", None, 'say "hi" / twice', "open"),
    ]
    assert core.MealyMachine.from_dot(FIRST / "machine.dot") == core.MealyMachine(
        moves, "locked", ["locked"]
    )
