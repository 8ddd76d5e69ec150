import json
from fractions import Fraction

import pandas as pd
import pytest

from core import InputError, NoSolutionError, ReadOptions
from core.cli import console
from heatsched import Violation, check, schedule
from heatsched.cli.main import app

HAIR = Fraction(1, 2**200)


def csv(*lines):
    return "\n".join(lines).encode()


def kind(plan, limit=10, **arguments):
    violation = check(plan, limit, **arguments).violation
    return violation and violation.kind


def test_overheating_is_named_whatever_the_temperature_column_says():
    plan = csv("job,machine,start,heat,temperature", "b,gpu,1,12,3", "c,gpu,2,30,3", "a,gpu,0,20,3")
    verdict = check(plan, 10)
    assert not verdict
    assert (verdict.status, verdict.peak, verdict.makespan) == ("infeasible", 20.5, 3)
    assert verdict.violation == Violation("overheating", 1, "b", "gpu", 2, 11, 10)
    assert verdict.reason.startswith('plan, line 2: job "b" overheats machine "gpu"')


@pytest.mark.parametrize("offset", [0, Fraction(1, 2), Fraction(2, 7)])
@pytest.mark.parametrize("parts", [1, 2, 3])
def test_the_limit_passes_and_a_hair_more_fails(offset, parts):
    edges = [offset + Fraction(n, parts) for n in range(parts + 1)]
    plan = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "heat": 20})
    assert check(plan, 10).peak == 10
    assert kind(plan) is None
    assert kind(plan, 10 - HAIR) == "overheating"
    assert "just above" in check(plan, 10 - HAIR).reason


@pytest.mark.parametrize("pause", [200, 10**15, Fraction(2 * 10**15 + 1, 2)])
def test_no_pause_is_long_enough_to_cool_to_ambient(pause):
    plan = pd.DataFrame({"start": [0, pause], "heat": [1, 20]})
    assert check(plan, 10).violation.row == 1
    assert check(plan.assign(heat=[-1, 20]), 10)


def test_a_plan_that_keeps_nearing_the_limit_passes():
    starts = [2 * lap + half / 2 for lap in range(2000) for half in (0, 1)]
    plan = pd.DataFrame({"start": starts, "duration": 0.5, "heat": 15})
    assert kind(plan) is None
    assert kind(plan, 10 - HAIR) == "overheating"


def test_a_machine_may_sit_at_its_limit():
    plan = pd.DataFrame({"start": [0, 10**9], "end": [10**9, 10**9 + 1], "heat": [10, 10]})
    assert kind(plan, start=10, time_constant=3) is None
    assert kind(plan.assign(heat=[10, 10 + HAIR]), time_constant=3) == "overheating"


def test_an_overlap_names_both_runs():
    verdict = check(csv("job,start,end,heat", "a,0,5,1", "instant,1,1,99", "b,4.5,6,1"), 10)
    assert verdict.violation == Violation("overlap", 4.5, "b", None, 4, 4.5, 5, "a", 2)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["1,0,2,4", "2,2,4,4"], None),
        (["1,0,2,4", "2,1,3,4"], "overlap"),
        (["1,0,4,4", "2,0,4,4"], None),
        (["1,0,2,4", "2,0,2,4", "1,3,5,4", "2,3,5,4"], None),
        (["1,0,3,4", "2,0,3,4", "3,1,3,4"], "overlap"),
        (["1,0,2,4", "1,3,4,4"], "duration"),
        (["1,0,4,4", "1,5,6,4"], "duration"),
        (["1,0,2,4", "1,3,5,4", "1,6,8,4"], "duration"),
        (["1,0,3,4", "1,4,7,4"], None),
        (["1,0,0,4"], "duration"),
        (["1,0,1,", "2,0,1,"], None),
        (["1,0,3,", "2,2,5,"], "overlap"),
    ],
)
def test_rows_of_one_name_are_pieces_or_copies(rows, expected):
    plan = csv("job,heat,machine,start,end,duration", *(f"a,1,{row}" for row in rows))
    assert kind(plan) == expected


def test_pauses_and_machines_can_be_restricted():
    plan = csv("job,heat,machine,start,end,duration", "a,1,x,0,1,2", "a,1,y,3,4,2")
    assert kind(plan, machines=2) is None
    assert kind(plan, machines=1) == "machines"
    assert kind(plan, preemptive=False) == "duration"
    assert kind(plan, deadline=3.9) == "deadline"


def test_timestamps_count_from_the_origin():
    plan = csv("start,duration,heat,deadline", "2026-01-05 09:00,1min,20,2026-01-05 09:01")
    machine = {"slot": "1min", "start": 8, "limit": 11}
    guessed = check(plan, **machine)
    assert not guessed
    assert "origin" in guessed.notes[0]
    assert check(plan, **machine, origin="2026-01-05 08:58").makespan == 180
    late = check(plan, 30, deadline="2026-01-05 09:00:30").violation
    assert (late.kind, late.value) == ("deadline", pd.Timestamp("2026-01-05 09:01"))


def test_power_wins_only_where_the_heat_is_its_rounding():
    plan = pd.DataFrame({"start": [0], "heat": [20 / 3], "power": [20]})
    limit, third = Fraction(10, 3), Fraction(1, 3)
    assert not check(plan, limit)
    assert check(plan, limit, degrees_per_watt=third)
    edited = check(plan.assign(heat=7), limit, degrees_per_watt=third)
    assert not edited
    assert "disagrees" in edited.notes[0]
    assert check(plan.assign(heat=7), limit, degrees_per_watt=third, columns={"power": "power"})


def test_the_columns_given_to_schedule_will_do():
    jobs = pd.DataFrame({"machine": ["a", "b"], "temperature": 15, "start": [0, 5], "n": 2})
    columns = {"job": "machine", "heat": "temperature", "release": "start", "count": "n"}
    plan = schedule(jobs, 10, columns=columns).to_frame()
    assert kind(plan, columns=columns) is None
    assert kind(plan.assign(input_start=1), columns=columns) == "release"
    assert kind(plan.assign(heat=30), columns=columns) == "overheating"


def test_naming_the_heat_leaves_a_power_column_alone():
    arguments = {"columns": {"heat": "load"}, "degrees_per_watt": 1}
    plan = schedule(pd.DataFrame({"load": 15, "power": ["mains", "battery"]}), 10, **arguments)
    assert check(plan, 10, **arguments).peak == plan.peak


def test_an_empty_plan_holds():
    verdict = check(csv("job,start,heat"), 10, start=4, deadline="2026-01-05")
    assert (bool(verdict), verdict.peak, verdict.makespan) == (True, 4, 0)


def test_a_missing_plan_is_not_an_empty_one():
    with pytest.raises(NoSolutionError):
        check(schedule(pd.DataFrame({"heat": [99]}), 10), 10)


def test_skipped_rows_keep_the_lines_of_the_others():
    plan = csv("Start;Heat", "0;hot", "1,5;30")
    verdict = check(plan, 10, reading=ReadOptions(skip_bad_rows=True))
    assert (verdict.violation.row, len(verdict.skipped), verdict.makespan) == (3, 1, 2.5)


@pytest.mark.parametrize(
    ("lines", "arguments", "message"),
    [
        (["job,heat", "a,1"], {}, 'no column "start"'),
        (["job,start", "a,1"], {}, 'no column "heat" or "power"'),
        (["start,power", "0,1"], {}, "set degrees_per_watt"),
        (["start,heat", ",1"], {}, 'line 2, column "start": the cell is blank'),
        (["start,heat", "-1,1"], {}, '"-1" is negative'),
        (["start,heat", "0,1e400"], {}, "too large"),
        (["start,end,heat", "2,1,1"], {}, 'column "end": "1" is before the start'),
        (["start,machine,heat", "0,a,1", "0,,1"], {}, 'line 3, column "machine"'),
        (["start,heat,deadline", "0,1,2026-01-05"], {}, "Say when time 0 is"),
        (["start,heat,deadline", "2026-01-05,1,2026-01-06 00:00Z"], {}, "time zone"),
        (["start,heat", "2026-01-05,1"], {"origin": "2026-01-06"}, "before time 0"),
        (["start,heat", "0,1"], {"origin": 5}, "not a timestamp"),
        (["start,heat", "0,1"], {"columns": {"end": "to"}}, 'no column "to"'),
        (["start,heat", "0,1"], {"start": 11}, "already above the limit"),
    ],
)
def test_bad_input_is_no_verdict(lines, arguments, message):
    with pytest.raises(InputError, match=message):
        check(csv(*lines), 10, **arguments)


@pytest.mark.parametrize(("limit", "code"), [("8", 0), ("7.9", 1), ("warm", 2)])
def test_the_command_exits_with_its_verdict(tmp_path, capsys, limit, code):
    path = tmp_path / "plan.csv"
    path.write_text("job,from,heat\nrender,0,16\n")
    with pytest.raises(SystemExit) as stop:
        console.run(
            app, ["check", str(path), "--limit", limit, "--columns", "start=from", "--json"]
        )
    assert stop.value.code == code
    output = capsys.readouterr().out
    if code < 2:
        answer = json.loads(output)
        assert answer["peak"] == 8
        assert (answer["violation"] or {}).get("job") == [None, "render"][code]


@pytest.mark.parametrize("names", [{}, {"job": [None, None]}, {"job": ["", " "]}])
def test_nameless_rows_are_not_pieces_of_one_job(names):
    plan = pd.DataFrame({**names, "start": [0, 1], "end": [1, 2], "duration": 2, "heat": 1})
    assert kind(plan) == "duration"
    assert kind(plan.assign(job="a")) is None


@pytest.mark.parametrize(
    ("machines", "fault"),
    [
        ([1, 1.0], "overlap"),
        (["1", "1.0"], "overlap"),
        (["01", "1,00"], "overlap"),
        (["1.1", "1.10"], None),
        (["1", "10"], None),
    ],
)
def test_a_machine_is_one_however_its_number_is_spelled(machines, fault):
    assert (
        kind(pd.DataFrame({"machine": pd.Series(machines, dtype=object), "start": 0, "heat": 1}))
        == fault
    )


@pytest.mark.parametrize(
    "names", [[None, "b"], ["", "b"], [float("nan"), 2.0], pd.array([None, 2], "Int64")]
)
def test_our_plan_names_a_job_that_had_no_name(names):
    plan = schedule(
        pd.DataFrame({"job": names, "heat": [15, 2], "duration": 3}), 10, preemptive=True
    )
    assert set(plan.to_frame()["job"]) == {"row 1", names[1]}
    assert check(plan)
