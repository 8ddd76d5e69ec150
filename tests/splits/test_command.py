import json
import subprocess
import sys

import pytest

from core.cli import console
from splits.command import app


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            console.run(app, arguments)
        return stop.value.code, *capsys.readouterr()

    return run


def test_play_prints_the_table_and_draws_the_chart(run, tmp_path):
    code, table, summary = run("play", "4,1,2,1x3,4", "1, 3x3 4,5x2", "--gantt", "game.html")
    assert (code, summary[:9]) == (0, "feasible:")
    assert table.splitlines()[:2] == ["processor,start,end,length", "1,0,4,4"]
    assert "Processor 2" in (tmp_path / "game.html").read_text()


def test_reconstruct_reads_tables_and_writes_one(run, tmp_path):
    (tmp_path / "units.csv").write_text("Name;Weight;Count\n=G;57,02;2\nA;71,04;1\nbad;?;1\n")
    (tmp_path / "splits.csv").write_text("split\n57.03\n71.03\n")
    options = "--tolerance", "0.02", "--skip-bad-rows", "-o", "chain.csv"
    code, _, summary = run("reconstruct", "units.csv", "splits.csv", *options)
    assert code == 0
    assert "Skipped 1 bad row" in summary
    rows = (tmp_path / "chain.csv").read_text().splitlines()
    assert [row.split(",")[1] for row in rows] == ["name", "'=G", "'=G", "A"]


def test_json_has_the_chain_and_its_uniqueness(run):
    answer = json.loads(run("reconstruct", "big one=5,G=1x2", "1,2", "--json")[1])
    assert (answer["chain"], answer["unique"]) == (["G", "G", "big one"], True)


def test_one_unit_has_no_splits(run):
    assert json.loads(run("reconstruct", "5", "", "--json")[1])["chain"] == [5]


@pytest.mark.parametrize(("most", "rows", "complete"), [("1", 5, False), ("2", 10, True)])
def test_chains_are_listed(run, most, rows, complete):
    answer = json.loads(run("reconstruct", "1,2,3,4,5", "1,3,3,7", "--chains", most, "--json")[1])
    assert (len(answer["rows"]), answer["complete"]) == (rows, complete)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("play 2,9 2,3", 1, "Gap 2 of 2"),
        ("reconstruct 2,4,6 2,5", 1, "The split 5"),
        ("reconstruct 2,4,6 2,5 --chains 3", 1, "The split 5"),
        ("reconstruct 2,4,6 2", 2, "has 2 bonds"),
        ("reconstruct 1,000 2", 2, "write 1000"),
        ("reconstruct 1,2 1x1e12", 2, "at most"),
        ("reconstruct missing.csv 2", 2, "missing.csv"),
        ("play 1 1 --solver nonesuch", 2, "nonesuch"),
        ("play 1 1 --time-limit 0", 3, "Time ran out"),
        ("reconstruct 1,2 1 --chains 2 --time-limit 0", 3, "cut short"),
    ],
)
def test_exit_codes(run, arguments, code, message):
    outcome = run(*arguments.split())
    assert outcome[:2] == (code, "")
    assert message in outcome[2]


def test_the_command_loads_nothing_heavy_before_it_runs():
    heavy = "{'numpy', 'pandas', 'plotly', 'highspy'}"
    script = f"import sys, splits.command; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
