import csv
import io
import json
import os
import sys
from fractions import Fraction

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.tables import check_outputs, csv_text, write_table, write_text
from core.tables.writer import json_pieces
from tests.core.tables.forms import pairs

RISKY = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "'=1", "a;=1", '=HYPERLINK("x")']
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


def frame(names):
    return pd.DataFrame({"name": names, "value": range(len(names))})


def test_no_cell_or_header_starts_a_formula():
    text = csv_text(frame(RISKY).rename(columns={"value": "=A1"}))
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]
    assert '"a;=1"' in text


names = st.text("ab'\"=+-@,;|\t\n 1é", min_size=1).filter(lambda name: name == name.strip())


@given(st.lists(names | st.sampled_from(RISKY), min_size=1))
def test_our_reader_gives_back_what_our_writer_wrote(names):
    assert pairs(csv_text(frame(names))) == [(name, at) for at, name in enumerate(names)]


def test_values_are_written_exactly():
    cells = [10**30, Fraction(1, 8), Fraction(1, 3), -0.1, 2.0, None, pd.Timestamp("2026-03-04")]
    text = csv_text(pd.DataFrame({"x": pd.Series(cells, dtype=object)}))
    expected = ["x", str(10**30), "0.125", "1/3", "-0.1", "2", "", "2026-03-04 00:00:00"]
    assert text.splitlines() == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_floats_come_back_the_same(numbers):
    assert [float(line) for line in csv_text(pd.DataFrame({"x": numbers})).split()[1:]] == numbers


@pytest.mark.parametrize("zone", [None, "UTC", "America/St_Johns"])
def test_timestamps_keep_their_offsets_and_fractions(zone):
    texts = ["2026-01-04 10:00:00.25", "2026-07-04 10:00:00.0", None]
    stamps = pd.to_datetime(texts).tz_localize(zone)
    lines = csv_text(pd.DataFrame({"x": stamps})).splitlines()
    assert lines == ["x", str(stamps[0]), str(stamps[1]), ""]


def test_chunks_share_one_header():
    assert csv_text(iter([frame([]), frame(["a"]), frame(["b"])])) == "name,value\na,0\nb,0\n"


def test_json_is_exact_and_well_formed():
    rows = pd.DataFrame({"x": [0.5, float("nan")], "t": pd.to_datetime(["2026-03-04", None])})
    text = "".join(json_pieces({"bound": Fraction(5, 2), "n": [10**30]}, iter([rows[:0], rows])))
    assert json.loads(text) == {
        "bound": 2.5,
        "n": [10**30],
        "rows": [{"x": 0.5, "t": "2026-03-04T00:00:00"}, {"x": None, "t": None}],
    }


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_each_format_is_read_back(tmp_path, suffix):
    path = tmp_path / f"plan{suffix}"
    write_table(pd.DataFrame({"name": ["=1+1", "007"], "value": [10**30 + 1, 0.5]}), path)
    assert pairs(path) == [("=1+1", 10**30 + 1), ("007", 0.5)]


def test_a_workbook_holds_formulas_as_text(tmp_path):
    write_table(frame(["=1+1"]), tmp_path / "plan.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_formats_that_we_cannot_write_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"use \.csv"):
        write_table(frame(["a"]), tmp_path / "plan.xls")
    with pytest.raises(InputError, match="at most 1,048,575 rows"):
        write_table(pd.DataFrame({"x": [0] * 2**20}), tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_leaves_the_old_file_alone(tmp_path):
    def chunks():
        yield frame(["a"])
        raise KeyboardInterrupt

    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_table(chunks(), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@posix
def test_a_link_and_its_targets_permissions_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_text("new", link)
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


@posix
def test_an_input_is_not_overwritten_under_any_name(tmp_path, monkeypatch):
    jobs = tmp_path / "jobs.csv"
    jobs.touch()
    (tmp_path / "soft").symlink_to(jobs)
    os.link(jobs, tmp_path / "hard")
    with jobs.open() as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        for name, source in [("soft", jobs), ("hard", str(jobs)), ("jobs.csv", "-")]:
            with pytest.raises(InputError, match="is an input file"):
                check_outputs(tmp_path / name, inputs=[None, source])


def test_hopeless_outputs_are_refused_before_the_work(tmp_path):
    for outputs, message in [
        ([tmp_path], "is a folder"),
        ([tmp_path / "no" / "plan.csv"], "does not exist"),
        ([tmp_path / "a", None, tmp_path / "a"], "share one file"),
        ([tmp_path / "plan.ods"], "cannot write .ods"),
    ]:
        with pytest.raises(InputError, match=message):
            check_outputs(*outputs)
