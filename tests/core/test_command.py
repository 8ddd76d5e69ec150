import json
import subprocess
import sys
from pathlib import Path

import pytest

from core import MealyMachine
from core.cli import console
from core.cli.main import app

MACHINE = """\
source,reads,writes,target,price
idle,coin,,paid,1
paid,press,tea,idle,5
paid,press,"soup, hot",idle,2
paid,"hit(a,b)",tea,idle,3
"""


@pytest.fixture
def census(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("m.csv").write_text(MACHINE)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            console.run(app, arguments)
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "table"),
    [
        ("subset-sum 6x1e9,9,20x2 --target 46", "value,count 6,1 20,2"),
        ("subset-sum -3,5,-9 --target -4", "value,count 5,1 -9,1"),
        (f"subset-sum {10**30 + 1},7 --target 1e30 --closest", f"value,count {10**30 + 1},1"),
        ("partition 1,2,10 --closest", "part,value,count 1,1,1 1,2,1 2,10,1"),
        ("three-partition 1,2,3,4,5,7", "a,b,c,count 1,3,7,1 2,4,5,1"),
        ("numerical-3dm 1,2 3,5 4,5 --target 10", "a,b,c,count 1,5,4,1 2,3,5,1"),
        ("target-sums 1,2 10,20 12,21 --solver glpk", "a,b,sum,count 1,20,21,1 2,10,12,1"),
    ],
)
def test_each_multiset_problem_prints_its_solution(census, line, table):
    code, out, _ = census(*line.split())
    assert (code, out.split()) == (0, table.split())


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Count;Value\n1;4\n1;4\n1;9\n", []),
        ("4\n4\n9\n", []),
        ("4,4,9\n", []),
        ("weight\n4\n4\n9\n", []),
        ("id,weight,count\n1,4,2\n2,9,1\n", ["--column", "weight"]),
    ],
)
def test_numbers_come_from_a_table(census, content, options):
    Path("n.csv").write_text(content)
    assert census("subset-sum", "n.csv", "--target", "8", *options)[:2] == (0, "value,count\n4,2\n")


def test_a_table_without_rows_is_not_taken_for_an_empty_multiset(census):
    Path("n.csv").write_text("value,count\n")
    assert census("partition", "n.csv")[:2] == (2, "")


def test_three_multisets_come_from_one_table(census):
    Path("n.csv").write_text("sum,a,b\n12,1,10\n21,2,20\n")
    assert census("target-sums", "n.csv")[1].split()[1:] == ["1,20,21,1", "2,10,12,1"]


def test_no_solution_has_its_own_exit_codes(census):
    code, out, _ = census("subset-sum", "6,9,20", "--target", "7", "--json")
    assert (code, json.loads(out)["status"]) == (1, "infeasible")
    assert census("three-partition", "1,2,3", "--time-limit", "0")[:2] == (3, "")


def test_exists_word_minimises_a_column_and_draws_the_run(census):
    counts = "--census", "tea=1e12,soup, hot=2.."
    code, out, _ = census(
        "exists-word", "m.csv", *counts, "--cost", "price", "--json", "--dot", "r"
    )
    assert (code, json.loads(out)["objective"]) == (0, 4 * 10**12 + 6)
    assert MealyMachine.from_dot("r") == MealyMachine.from_table("m.csv")
    _, out, _ = census("exists-word", "r", *counts, "--shortest", "--json")
    assert sum(row["repeats"] for row in json.loads(out)["rows"]) == 2 * 10**12 + 4


@pytest.mark.parametrize("word", ["coin,press,coin,hit(a,b)", "coin press coin hit(a,b)", "w.txt"])
def test_given_word_reads_the_word_and_a_census_table(census, word):
    Path("w.txt").write_text("coin\r\npress\r\n\r\ncoin, hit(a,b)\r\n")
    Path("c.csv").write_text('letter,low,high\ntea,0,\n"soup, hot",1,1\n')
    code, out, _ = census("given-word", "m.csv", "--word", word, "--census", "c.csv", "--json")
    writes = [row["writes"] for row in json.loads(out)["rows"]]
    assert (code, writes) == (0, [None, "soup, hot", None, "tea"])


def test_letters_outside_the_census_are_forbidden_unless_freed(census):
    line = "given-word", "m.csv", "--word", "coin press coin press", "--census", "tea=1"
    assert (census(*line)[0], census(*line, "--others")[0]) == (1, 0)


def test_a_mistyped_letter_gets_a_hint(census):
    code, _, err = census("exists-word", "m.csv", "--census", "tee=1")
    assert code == 1
    assert 'The nearest letter is "tea"' in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("partition 1,2.5", '"2.5" is not a whole number'),
        ("partition 1,000", "write 1000"),
        ("partition missing.csv", "no such file"),
        ("partition m.csv", "--column"),
        ("partition m.csv --column price -o m.csv", "m.csv"),
        ("target-sums 1 2", "expected three"),
        ("exists-word m.csv --census tea=-1", "is not like a=3"),
        ("exists-word m.csv --census tea=1,000,x=2", "is not like a=3"),
        ("exists-word m.csv --census tea=3..1", "ends below its start"),
        ("exists-word m.csv --census tea=1 --census tea=2", "listed twice"),
        ("exists-word m.csv --census tea=1 --start nowhere", "nowhere"),
        ("given-word m.csv --census tea=1 --word coin,pull", 'never reads "pull"'),
    ],
)
def test_bad_input_is_explained(census, line, message):
    code, out, err = census(*line.split())
    assert (code, out) == (2, "")
    assert message in err
    assert Path("m.csv").read_text() == MACHINE


def test_the_command_loads_nothing_heavy_before_it_runs():
    code = "import sys, core.cli.main; print({'numpy', 'pandas', 'flint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_an_empty_census_asks_that_nothing_be_written(census):
    assert census("given-word", "m.csv", "--word", "coin", "--census", "")[0] == 0
    assert census("given-word", "m.csv", "--word", "coin,press", "--census", "")[0] == 1
