import io

import openpyxl
import pytest

# Under a limit of 10, two jobs of heat 15 need a slot between them: 7.5, 3.75, 9.375.
TWO_HOT = "job,heat,count\nhot,15,2\n"


def test_opens_on_a_solved_sample_with_every_view(visit):
    page = visit()
    assert "Proven best" in page.markdown
    assert page.figures.items() >= {"Makespan": "26", "Gap": "0%", "Time saved": "5 (16%)"}.items()
    assert {trace["name"] for trace in page.charts[0]["data"]} == {"Jobs", "Temperature", "Limit"}
    assert len(page.view("Table").tables[0]) == 19
    bars = [bar.proto.text for bar in page.view("File order").app.get("progress")]
    assert bars == ["This plan ends at **26**", "File order ends at **31**"]
    assert page.view("Trade-off").charts[0]["data"][0]["name"] == "Best plan"


def test_an_answer_is_flagged_for_as_long_as_its_inputs_differ(visit):
    page = visit()
    assert not page.is_stale
    assert page.set("temperature limit", "12").is_stale
    assert not page.set("temperature limit", "10").is_stale
    assert page.upload(TWO_HOT).is_stale
    assert page.figures["Makespan"] == "26"
    assert not page.click("Schedule").is_stale
    assert page.figures["Makespan"] == "3"


def test_file_settings_and_plan_survive_a_change_of_page(visit):
    page = visit().upload(TWO_HOT).set("temperature limit", "15").click("Schedule")
    page.go("census").go("heat")
    assert "mine.csv" in page.text
    assert page.figures["Makespan"] == "2"
    assert not page.is_stale


def test_visitors_do_not_see_each_others_data(visit):
    first = visit().upload(TWO_HOT).click("Schedule")
    second = visit()
    assert "mine.csv" not in second.text
    assert (first.settle().figures["Makespan"], second.figures["Makespan"]) == ("3", "26")


def test_a_wrong_guess_at_the_columns_can_be_put_right(visit):
    page = visit().upload("name,temp,load\na,1,15\nb,1,15\n").click("Schedule")
    assert page.figures["Makespan"] == "2"
    assert page.set("Heat", "load").click("Schedule").figures["Makespan"] == "3"
    assert sorted(page.view("Table").tables[0]["job"]) == ["a", "b"]


def test_reads_a_chosen_sheet_of_a_workbook(visit):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, count in (book.active, 1), (book.create_sheet("Next week"), 3):
        sheet.append(["heat", "count"])
        sheet.append([15, count])
    book.save(saved)
    page = visit().upload(saved.getvalue(), "jobs.xlsx").set("Sheet", "Next week")
    assert page.click("Schedule").figures["Makespan"] == "5"


def test_a_bad_cell_is_quoted_as_text_and_can_be_skipped(visit):
    page = visit().upload("job,heat\na,15\nb,![a](b)\n").click("Schedule")
    assert 'mine.csv, line 3, column "heat": "![a](b)"' in page.text
    assert "![a](b)" not in page.markdown
    assert not page.figures
    page.set("Skip bad rows", True).click("Schedule")
    assert page.figures["Makespan"] == "1"
    assert "line 3" in page.text


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short", b"\x89PNG\r\n\x1a\n\0\0\0\r"])
def test_an_unreadable_file_is_named_and_cannot_be_scheduled(visit, content):
    page = visit().upload(content)
    assert "Check the input" in page.markdown
    assert page.text.count("mine.csv") == 2
    assert page.widget("Schedule", "button").disabled
    assert page.is_stale
    assert not page.click("Remove").is_stale


def test_an_impossible_plan_says_why_and_throughput_lists_what_it_drops(visit):
    page = visit().upload("job,heat\nmild,5\nfurnace,99\n").click("Schedule")
    assert "Proven impossible" in page.markdown
    assert "furnace" in page.text
    assert not page.charts
    page.set("Objective", "throughput").set("Deadline", "5").click("Schedule")
    assert page.figures["Dropped"] == "1"
    assert page.view("Dropped jobs").tables[0]["job"].tolist() == ["furnace"]


def test_the_python_call_gives_the_same_plan(visit, tmp_path, monkeypatch):
    name, content = 'it\'s "mine".csv', "name;watts\na;150,5\nb;150,5\nc;?\n"
    page = visit().upload(content, name).set("Skip bad rows", True).set("Decimal mark", ",")
    page.set("Degrees per watt", "0.1").set("Time step", "2min").click("Schedule")
    assert page.figures["Makespan"] == "360"
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(content)
    script = {}
    exec(page.view("Python").app.code[0].value, script)
    assert script["plan"].makespan == 360


def test_a_million_jobs_get_an_overview_and_a_window_of_single_bars(visit):
    page = visit().upload("job,heat,count\nhot,15,1000000\n").click("Schedule")
    assert page.figures["Makespan"] == "1,999,999"
    overview, window = page.set("Window start", 1_000_000).charts
    assert "Overview" in overview["layout"]["title"]["subtitle"]["text"]
    assert window["data"][0]["text"] == ["hot"] * 20
    assert window["layout"]["xaxis"]["range"] == [1_000_000, 1_000_040]
    assert page.view("Table").tables[0]["start"].between(1_000_000, 1_000_040).all()
