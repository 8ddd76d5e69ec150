import io

import openpyxl
import pyarrow
import pytest

from dashboards.widgets import results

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


def test_the_first_check_has_the_limit_that_the_page_shows(visit):
    assert "passes the limit of 10" in visit().go("check").text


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


def test_the_columns_on_show_are_the_ones_in_use(visit):
    """This much looks like Slurm's export, whose roles the library applies only to energy."""
    page = visit().upload("jobid,mean_power\n879962,5\n").set("Degrees per watt", "1")
    assert page.widget("Job", "selectbox").value == "jobid"
    assert page.click("Schedule").view("Table").tables[0]["job"].tolist() == ["879962"]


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
    page.click("Skip 1 row")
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
    assert page.figures["Makespan"] == "6 minutes"
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(content)
    script = {}
    exec(page.view("Python").app.code[0].value, script)
    assert script["plan"].makespan == 360


def test_a_million_jobs_get_an_overview_and_a_window_of_single_bars(visit):
    page = visit().upload("job,heat,count\nhot,15,1000000\n").click("Schedule")
    assert page.figures["Makespan"] == "1,999,999"
    assert "Overview" in page.charts[0]["layout"]["title"]["subtitle"]["text"]
    (window,) = page.set("From", "999960").set("To", "1000000").click("Later").charts
    assert window["data"][0]["text"] == ["hot"] * 20
    assert window["layout"]["xaxis"]["range"] == [1_000_000, 1_000_040]
    assert page.view("Table").tables[0]["start"].between(1_000_000, 1_000_040).all()


def test_an_impossible_plan_offers_pauses_and_then_opens_by_job(visit):
    page = visit().upload("job,heat,duration\nbake,15,3\nrest,2,1\n").click("Schedule")
    assert not page.app.code
    assert "preemptive" not in page.text
    assert page.click("Allow pauses").figures["Pauses"] == "2"
    assert page.charts[0]["layout"]["yaxis"]["ticktext"] == ["bake", "rest"]
    assert page.set("Find a job", "RES").charts[0]["layout"]["yaxis"]["ticktext"] == ["rest"]
    assert page.view("Jobs").tables[0]["pauses"].tolist() == [2, 0]


def test_the_sample_in_watts_brings_its_machine_and_the_papers_takes_it_away(visit):
    page = visit()
    page.app.segmented_control(key="heat.sample").set_value("power.csv")
    assert page.settle().figures["Makespan"].endswith(" minutes")
    assert "shorter than 5,610 s (1 h 34 min)." in page.text
    assert page.view("Jobs").tables[0]["mode"].nunique() > 1
    page.app.segmented_control(key="heat.sample").set_value("jobs.csv")
    assert page.settle().figures["Makespan"] == "26"


def test_a_visitors_own_table_on_the_samples_machine_gets_a_warning(visit):
    page, warning = visit(), "constants are the sample's"
    page.app.segmented_control(key="heat.sample").set_value("power.csv")
    assert warning not in page.settle().text
    assert warning in page.upload("power\n100\n").click("Schedule").text
    assert warning in page.go("check").upload("start,power\n0,100\n").click("Check").text
    assert warning not in page.set("Idle temperature", "30").click("Check").text


def test_a_table_spells_its_times_and_still_sorts_by_them(visit, monkeypatch):
    page = visit().upload("heat,duration\n1.5,1974850s\n").set("Time step", "10s")
    table = page.click("Schedule").view("Jobs").app.dataframe[-1]
    shown = pyarrow.ipc.open_stream(table.proto.arrow_data.styler.display_values).read_pandas()
    assert shown[["end", "heat"]].values.tolist() == [["22 d 20 h 34 min 10 s", "1.5"]]
    assert table.value["end"].tolist() == [1_974_850]
    monkeypatch.setattr(results, "_MOST_STYLED_CELLS", 0)
    assert page.settle().tables[0]["end"].tolist() == ["22 d 20 h 34 min 10 s"]


def test_a_profile_sets_the_margin_and_follows_the_room(visit):
    profile = "version = 1\nambient = 30\ntime_constant = 5\nmargin = 2\nroom = 20\n"
    page = visit().upload("version = 1\nambiente = 3", "bad.toml", label="profile")
    assert "Did you mean ambient?" in page.text
    page.upload(profile, "board.toml", label="profile").set("temperature limit", "36")
    assert "Check the machine" in page.click("Schedule").markdown
    assert "Proven best" not in page.markdown
    page.set("Room today", "25").click("Schedule")
    assert "36 less its margin of 2 is below ambient, 35" in page.text


def test_a_profiles_scale_outlasts_a_change_to_a_constant(visit):
    page = visit().upload('version = 1\nambient = 1\nunit = "F"', "board.toml", label="profile")
    assert page.set("Margin", "0.1").click("Schedule").figures["Peak"].endswith(" °F")


def test_a_slurm_export_is_scheduled_by_its_energy(visit):
    export = "JobID|Elapsed|ConsumedEnergyRaw\n7|00:00:10|50\n7.batch|00:00:10|50\n"
    page = visit().upload(export).set("Degrees per watt", "1").click("Schedule")
    assert page.view("Table").tables[0][["job", "end", "heat"]].values.tolist() == [["7", 10, 5]]
