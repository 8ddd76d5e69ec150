"""The library's own messages, as the pages word them."""

import re

import pytest

import heatsched
from core import InputError
from dashboards.advice import advise

LOG = "time,index,temperature\n" + "".join(
    f"{at // 2},{at % 2},{40 + at % 2}\n" for at in range(60)
)


def said(call, table, *limit, **options):
    try:
        result = call(table.encode(), *limit, **options)
    except InputError as error:
        return str(error)
    return "\n".join([result.reason, *result.notes])


@pytest.mark.parametrize(
    ("table", "options", "words", "fixes"),
    [
        ("heat,duration\n15,9\n", {}, "“Jobs may be paused”", ["Set the limit", "Allow pauses"]),
        ("heat,duration\n15,9\n", {"min_run": 9}, "a shorter “Shortest run”", ["Set the limit"]),
        ("heat\n1\nx\ny\n", {}, "“Skip bad rows”", ["Skip 2 rows"]),
        ("heat\n1\n" + "x\n" * 1200, {}, "“Skip bad rows”", ["Skip 1,200 rows"]),
        ("heat,count\n15,3\n", {"deadline": 3}, "", ["Set the deadline to 5"]),
        ("heat,count,deadline\n15,3,3\n", {}, "“Finish the most”", ["Finish the most"]),
        ("power\n15\n", {}, "set “Degrees per watt”, the", []),
        ("heat\n1\n", {"degrees_per_watt": 1}, "so “Degrees per watt” has", []),
        ("heat\n1\n", {"room": 20}, "Set “Room when measured”", []),
        ("heat\n1\n", {"slot": "soon"}, 'Time step: "soon"', []),
        ("heat\n1\n", {"objective": "peak"}, "“Stay coolest” needs a deadline", []),
        ("heat,runtime\n1,2\n", {}, 'set “Duration” to "runtime"', ["Use runtime as"]),
        ("job,temp\na,1\n", {}, 'use: set “Heat” to "temp"', ["Use temp as the heat"]),
        ("heat,duration\n1,2\n", {"slot": "1min"}, "duration=min", ["Read the duration in min"]),
        ("job;heat\na;1.234\n", {}, "“Decimal mark” under Reading options", []),
    ],
    ids=range(15),
)
def test_a_message_names_the_pages_controls_and_offers_its_fixes(table, options, words, fixes):
    advice = advise(said(heatsched.schedule, table, 10, **options))
    assert words in advice.text
    assert not re.search(r'--\w|\w_\w|=True|="|=\{', advice.text)
    assert len(advice.fixes) == len(fixes)
    assert all(fix.label.startswith(start) for fix, start in zip(advice.fixes, fixes, strict=True))


def test_a_log_of_two_devices_offers_the_first():
    advice = advise(said(heatsched.calibrate, LOG))
    assert advice.fixes == (("Pick GPU 0", "where", "index=0"),)
    assert "--where" not in advice.text


def test_the_users_own_text_is_left_alone():
    message = 'min_run.csv, line 2, column "max_open": "use preemptive=True (--preemptive)" is bad'
    assert advise(message) == (message, ())
