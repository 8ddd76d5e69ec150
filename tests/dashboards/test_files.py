import io
from pathlib import Path

import openpyxl
import pytest

import heatsched
from core import InputError, ReadOptions
from core.tables import read_table
from dashboards import files
from dashboards.files import File


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def written_back(file):
    table = read_table(file.open(), file.reading, expect=["job", "heat"])
    return files.edited(file, table, files.text_cells(table))


def plan(file):
    return heatsched.schedule(file.open(), 2000, reading=file.reading).to_frame()


@pytest.mark.parametrize(
    ("content", "options", "job", "heat"),
    [
        (b"Week 12\n\njob,heat\n007,1.5\n", {}, "007", 1.5),
        (b"job;heat\n=1+1;1.234\n", {"decimal": ","}, "=1+1", 1234),
        ("job\theat\nŁódź, 1\t2\n".encode("cp1250"), {"encoding": "cp1250"}, "Łódź, 1", 2),
        (workbook(["job", "heat"], [12, 1.234]), {}, "12", 1.234),
        (workbook(["job", "heat"], ["a", 1.234]), {"decimal": ","}, "a", 1.234),
        (b"1.5\n", {}, 1, 1.5),
    ],
    ids=["title", "thousands", "code page", "workbook", "workbook with commas", "no header"],
)
def test_the_editor_changes_no_value_that_the_visitor_left_alone(content, options, job, heat):
    rows = plan(written_back(File("jobs", content, ReadOptions(**options))))
    assert rows[["job", "heat"]].values.tolist() == [[job, heat]]


def test_editing_does_not_settle_an_ambiguous_number():
    with pytest.raises(InputError, match="decimal"):
        plan(written_back(File("jobs", b"job;heat\na;1.234\n")))


@pytest.mark.parametrize("name", ["../up.csv", "/root.csv", "-", "..", "", "~", "x" * 400])
def test_a_file_goes_to_disk_in_its_own_folder_whatever_its_name(name):
    with File(name, b"content").on_disk() as path:
        folder = Path.cwd()
        assert [each.name for each in folder.iterdir()] == [path]
        assert Path(path).read_bytes() == b"content"
    assert not folder.exists()


def test_the_template_can_be_scheduled_as_it_is():
    assert heatsched.schedule(files.sample("template.csv").open(), 10).status == "optimal"
