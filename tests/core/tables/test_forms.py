import io
from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from core import InputError
from core.tables import ReadOptions, read_table, read_text, times
from tests.core.tables.forms import pairs, table, values, with_sheet, workbook

CLEAN = "name,value\nMüller,1.5\n007,20\nNA,3\n"
EXPECTED = [("Müller", Fraction(3, 2)), ("007", 20), ("NA", 3)]
ROWS = [["name", "value"], ["Müller", 1.5], ["007", 20], ["NA", 3]]

FORMS = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled CR": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "DOS end mark": CLEAN + "\x1a",
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "padding": CLEAN.replace(",", " , "),
    "padded quotes": '"name" , "value" \n"Müller" , 1.5\n"007" , "20"\nNA,3',
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "trailing delimiters below the header": "name,value\nMüller,1.5,\n007,20,\nNA,3,",
    "header case and order": " VALUE ,Name\n1.5,Müller\n20,007\n3,NA",
    "title": "Jobs; week 12, final\n\n" + CLEAN,
    "title that is an expected name": "Value\n" + CLEAN,
    "preamble of pairs": "Exported,2026-03-04\nValue,12\n\n" + CLEAN,
    "comments": "# made by a script\n# name, unit\n" + CLEAN,
    "empty rows and columns": ",,,\n,name,,value\n,Müller,,1.5\n,,,\n\n,007,,20\n,NA,,3\n,,,",
    "pandas index": ",name,value\n0,Müller,1.5\n1,007,20\n2,NA,3",
    "workbook": workbook(Jobs=ROWS),
    "workbook with a title": workbook(Jobs=[["Week 12"], [], *([None, *row] for row in ROWS)]),
    "workbook with other sheets": workbook(Blank=[], Notes=[["Read me"]], Jobs=ROWS),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_clean_result(content):
    assert pairs(content) == EXPECTED


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("3\n4\n\n5\n", [3, 4, 5]),
        ("1.5\n2\n", [1.5, 2]),
        ("1,5\n2\n3\n", [1.5, 2, 3]),
        ("value\n1,5\n2,5\n", [1.5, 2.5]),
        ("Week 12\n\nvalue\n7\n", [7]),
        ("value\n", []),
        (workbook(Sheet=[[3], [4]]), [3, 4]),
    ],
)
def test_one_column(content, expected):
    assert values(content) == expected


@pytest.mark.parametrize("content", ["3\n4\nvalue\n5\n", "1O\n2\n", 'value\n1\n""\n2\n'])
def test_no_cell_of_a_lone_column_is_passed_over(content):
    with pytest.raises(InputError, match=r"not a number|blank"):
        values(content)


def test_a_second_table_does_not_turn_the_first_into_a_title():
    with pytest.raises(InputError, match="line 4"):
        values("id,value\na,1\n\nname,value\nb,2\n")


def test_data_above_the_header_is_not_passed_over_in_silence():
    assert "header is on line 2" in table("a,1\nname,value\nz,2\n").notes[0]


def test_headerless_commas_may_part_cells_or_decimals():
    with pytest.raises(InputError, match=r"one number or two cells.*decimal.*delimiter"):
        values("1,5\n2,5\n")
    assert values("1,5\n2,5\n", decimal=",") == [1.5, 2.5]
    assert table("1,5\n2,5\n", delimiter=",").headers == ("column 1", "column 2")


def test_spaces_part_cells_on_request():
    assert pairs("name   value\n  a  1 \n", delimiter="space") == [("a", 1)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Сборка", "cp1251"),
        ("Łódź", "cp1250"),
        ("Dvořák", "cp1250"),
        ("Δοκιμή", "cp1253"),
        ("計算", "cp932"),
        ("编译", "gbk"),
        ("Müller", "mac_roman"),
        ("Müller", "cp850"),
    ],
)
def test_an_unclear_code_page_is_refused_until_it_is_named(name, encoding):
    content = f"name,value\n{name},1\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        pairs(content)
    assert pairs(content, encoding=encoding) == [(name, 1)]


def test_a_guessed_code_page_is_disclosed():
    (note,) = table(CLEAN.encode("cp1252")).notes
    assert "cp1252" in note
    assert "Müller" in note
    assert table(CLEAN).notes == ()


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(InputError, match="line 5: this is not utf-8"):
        pairs(CLEAN.replace("NA", "Noël").encode() + b"caf\xe9,1\n")


def test_text_has_plain_line_ends():
    assert read_text("a\r\nb\rç\n".encode("utf-8-sig")) == "a\nb\nç\n"


def test_sheets_are_chosen_by_name_or_position():
    content = workbook(May=[["value"], [5]], June=[["value"], [6]])
    with pytest.raises(InputError, match=r'"May", "June".*--sheet'):
        values(content)
    assert values(content, sheet="june") == values(content, sheet=2) == [6]
    with pytest.raises(InputError, match='no sheet "July"'):
        values(content, sheet="July")


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1/3"])
def test_a_workbook_error_or_uncomputed_formula_is_not_a_blank(cell):
    with pytest.raises(InputError, match=f'sheet "S", row 3, column "value": "{cell}"'):
        values(workbook(S=[["value"], [1], [cell]]), times)


def test_a_long_integer_in_a_workbook_stays_exact():
    content = with_sheet(workbook(S=[[77]]), lambda xml: xml.replace(b">77<", b">%d<" % 3**70))
    assert values(content) == [3**70]


def test_workbook_times_are_lengths():
    content = workbook(S=[["value"], [time(1, 30)], [timedelta(hours=26)]])
    assert values(content, times) == [5400, 93600]


def test_paths_uploads_and_standard_input_agree(tmp_path, monkeypatch):
    path = tmp_path / "jobs.csv"
    path.write_text(CLEAN, encoding="utf-8")
    upload = io.BytesIO(CLEAN.encode())
    upload.name = "upload.csv"
    upload.read()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    assert [pairs(source) for source in (path, upload, io.StringIO(CLEAN))] == [EXPECTED] * 3
    assert read_table("-").frame.equals(read_table(str(path)).frame)
    assert table(upload).name == "upload.csv"


@pytest.mark.parametrize(
    "cells",
    [
        pd.array([0.1, 2], "Float64"),
        pd.array([0.1, 2], "float32[pyarrow]"),
        np.array([0.1, 2], np.float32),
        pd.Categorical([0.1, 2], categories=[7, 2, 0.1]),
        pd.array(["0.1", "2"], "string[pyarrow]"),
        pd.arrays.SparseArray([0.1, 2]),
        [Decimal("0.1"), np.int8(2)],
        [Fraction(1, 10), "2"],
    ],
)
def test_frames_of_any_type_and_index_are_read_and_left_alone(cells):
    frame = pd.DataFrame({"Value": cells}, index=[("a", 1), ("a", 1)])
    before = frame.copy()
    assert values(frame) == [Fraction(1, 10), 2]
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("dtype", ["Int64", "float", "object", "category", "int64[pyarrow]"])
def test_a_missing_value_is_named_by_its_label(dtype):
    frame = pd.DataFrame({"value": pd.Series([1, None], ["a", "b"], dtype)})
    with pytest.raises(InputError, match='row "b", column "value": the cell is blank'):
        values(frame)


@pytest.mark.parametrize("cell", [True, [1], np.timedelta64(1, "s"), 1j, Decimal("sNaN")])
def test_other_objects_are_not_numbers(cell):
    with pytest.raises(InputError, match=r"row 1.*is not a number"):
        values(pd.DataFrame({"value": pd.Series([1, cell], dtype=object)}))


def test_a_named_index_serves_as_a_column():
    assert pairs(pd.DataFrame({"name": ["a"], "value": [1]}).set_index("name")) == [("a", 1)]


@pytest.mark.parametrize(
    "options",
    [{"encoding": "zip"}, {"delimiter": "ab"}, {"decimal": ";"}, {"date_order": "dym"}],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions(**options)
