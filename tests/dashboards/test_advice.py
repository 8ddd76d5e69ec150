"""The library's own messages, as the pages word them."""

import re
from functools import partial
from unittest.mock import ANY

import pytest

import core
import heatsched
import splits
from dashboards import advice
from dashboards.advice import advise
from dashboards.files import File
from dashboards.tasks.census import FindRun, Multisets
from heatsched.jobs.reader import read_time

CURVE = [40] * 10 + [70 - 30 * 0.5 ** (second / 7) for second in range(60)]
TWO_CARDS = [(at // 2, at % 2, 40 + 20 * (at % 2)) for at in range(60)]
UNPROVEN = "heat,count\n17,30\n13,20\n3,11\n"
WATTS = {"degrees_per_watt": 1, "time_constant": 5}


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""]).encode()


def schedule(table, limit=10, **options):
    return partial(heatsched.schedule, table.encode(), limit, **options)


def check(table, **options):
    return partial(heatsched.check, table.encode(), 10, **options)


def find_run(machine, census):
    files = File("machine.dot", machine.encode()), File("census.csv", census.encode())
    return partial(FindRun(*files, None, None, (), False, False, 9).run, print)


def said(call):
    try:
        result = call()
    except core.InputError as error:
        return str(error)
    parts = (getattr(result, name, ()) for name in ("notes", "warnings"))
    return "\n".join([getattr(result, "reason", ""), *(line for part in parts for line in part)])


#: A call that provokes a message, words that the page has in it, and the values of its fixes.
CASES = [
    (schedule("heat,duration\n15,9\n"), "tick “Jobs may be paused”", ["14.9708", True]),
    (schedule("heat,duration\n15,9\n", min_run=9), "a shorter “Shortest run”", ["14.9708"]),
    (schedule("heat\n1\nx\ny\n"), "“Skip bad rows”", [True]),
    (schedule("heat,count\n15,3\n", deadline=3), "", ["5"]),
    (schedule("heat,count\n15,3\n", deadline=3, slot="1h"), "", ["18000 s"]),
    (schedule(UNPROVEN, deadline="1s", slot="1h", time_limit=0), "A deadline of", [ANY]),
    (schedule("heat,count,deadline\n15,3,3\n"), "“Finish the most”", ["throughput"]),
    (schedule("power\n15\n"), "set “Degrees per watt”, the", []),
    (schedule("heat\n1\n", degrees_per_watt=1), "so “Degrees per watt” has", []),
    (schedule("heat\n1\n", room=20), "Set “Room when measured”", []),
    (schedule("heat\n1\n", slot="soon"), 'Time step: "soon"', []),
    (schedule("heat\n1\n", None), "Step 2 needs", []),
    (schedule("heat\n1\n", objective="peak"), "“Stay coolest” needs a deadline", []),
    (schedule("heat,runtime\n1,2\n"), 'set “Duration” to "runtime"', ["runtime"]),
    (schedule("job,temp\na,1\n"), 'use: set “Heat” to "temp"', ["temp"]),
    (schedule("heat,duration\n1,2\n", slot="1min"), "“Units” to", ["duration=min"]),
    (schedule("job;heat\na;1.234\n"), "“Decimal mark” under Reading options", []),
    (check("start,heat,power\n0,1,2\n", **WATTS), "choose “Power” under Columns", []),
    (check("job,start,end,heat,duration\na,0,1,1,2\n", preemptive=False), "", [True]),
    (check("start,heat\n2026-03-04 12:00,1\n", start=3), "set “Time 0”", []),
    (partial(heatsched.calibrate, csv("time,index,temperature", TWO_CARDS)), "", ["index=0"]),
    (
        partial(heatsched.calibrate, csv("time,temperature", (row[::2] for row in TWO_CARDS))),
        "pick one with “Only rows where”",
        [],
    ),
    (
        partial(heatsched.calibrate, csv("time,temperature", enumerate(CURVE)), idle_power=5),
        "give “Power of the load”",
        [],
    ),
    (
        partial(
            heatsched.calibrate,
            csv(
                "time,temperature,power",
                ((*row, 20 + 99 * (row[0] > 9)) for row in enumerate(CURVE)),
            ),
            power=119,
        ),
        "The profile allows for that.",
        [],
    ),
    (partial(splits.reconstruct, [1, 2, 3], [1]), "tick “Splits may be missing", [True]),
    (find_run('digraph { a -> b [label="x/y"] }', "letter,count\n"), "“Start state”", []),
    (
        find_run('digraph { __start0 -> a; a -> a [label="x/y"] }', "letter,count\ny,1\ny,2\n"),
        "The census:",
        [],
    ),
    (
        partial(Multisets("partition", (File("n.csv", b"a,b\n1,2\n"),), None, False, 9).run, print),
        'by heading it "value"',
        [],
    ),
]


@pytest.fixture(scope="module")
def messages():
    return [said(call) for call, _, _ in CASES]


@pytest.mark.parametrize("case", range(len(CASES)))
def test_a_message_names_the_pages_controls_and_offers_its_fixes(messages, case):
    _, words, values = CASES[case]
    text, fixes = advise(messages[case])
    assert words in text
    assert not re.search(r'--\w|[a-z]_[a-z]|=True|="|=\{', text)
    assert [fix.value for fix in fixes] == values
    assert all(read_time(fix.value, "") > 0 for fix in fixes if fix.control == "deadline")


def test_every_rule_meets_a_sentence_of_the_library(messages):
    """So a sentence cannot be reworded there without a failure here."""
    used = {hit.lastgroup for message in messages for hit in advice._ANY.finditer(message)}
    assert [rule[0] for at, rule in enumerate(advice._RULES) if f"r{at}" not in used] == []


@pytest.mark.parametrize(
    ("call", "label"),
    [
        (schedule("heat\n1\nx\ny\n"), "Skip 2 rows"),
        (schedule("heat\n1\n" + "x\n" * 1200), "Skip 1,200 rows"),
        (partial(heatsched.calibrate, csv("time,index,temperature", TWO_CARDS)), "Pick GPU 0"),
    ],
)
def test_a_button_says_what_it_will_do(call, label):
    assert [fix.label for fix in advise(said(call)).fixes] == [label]


def test_the_users_own_text_is_left_alone():
    message = 'min_run.csv, line 2, column "max_open": "use preemptive=True (--preemptive)" is bad'
    assert advise(message) == (message, ())
