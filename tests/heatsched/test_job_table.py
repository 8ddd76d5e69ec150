from contextlib import suppress
from datetime import datetime
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import InputError
from core.tables import ReadOptions, csv_text, read_table
from core.tables.roles import guess
from heatsched.jobs.columns import ROLES
from heatsched.jobs.reader import read_jobs, read_time
from tests.core.tables.forms import workbook

WATTS = {"ambient": Fraction(30), "degrees_per_watt": Fraction(3, 10)}


def read(content, **options):
    return read_jobs(content.encode() if isinstance(content, str) else content, **options)


def test_a_lone_column_is_heats_with_every_default():
    jobs = read("3\n0.5\n")
    assert jobs.names.tolist() == [1, 2]
    assert jobs.heat.to_list() == [3, 0.5]
    defaults = [jobs.count, jobs.duration, jobs.release, jobs.deadline, jobs.weight]
    assert [column[1] for column in defaults] == [1, None, 0, None, 1]
    assert jobs.extra.shape == (2, 0)


def test_a_header_alone_is_no_jobs():
    jobs = read("job,heat,duration,owner\n")
    assert (len(jobs), list(jobs.extra)) == (0, ["duration", "owner"])


@pytest.mark.parametrize(
    "content",
    [
        "power,duration\n150,90",
        "Power (kW),Duration [min]\n0.15,1.5",
        "power_kw;DURATION in min\n0,15;1,5",
        "power,duration\n150 W,00:01:30",
        "Power (W),duration\n0.15kW,1min 30s",
        pd.DataFrame({"power": [150], "duration": [pd.Timedelta("90s")]}),
    ],
)
def test_power_and_duration_in_any_unit(content):
    jobs = read(content, **WATTS)
    assert (jobs.heat[0], jobs.duration[0]) == (75, 90)


def test_a_temperature_scale_is_kept_and_never_mixed():
    assert read("heat\n85 °C\n90°\n").heat.to_list() == [85, 90]
    jobs = read("Heat (°F)\n185")
    assert jobs.heat[0] == 185
    assert "°F" in jobs.notes[0]
    with pytest.raises(InputError, match="is in °F, while its column is in °C"):
        read("Heat (°C)\n185 °F")


def test_degrees_per_watt_chooses_between_heat_and_power():
    assert read("heat,power\n1,100").heat[0] == 1
    jobs = read("heat,power\n1,100", **WATTS)
    assert (jobs.heat[0], list(jobs.extra)) == (60, ["input_heat", "power"])
    with pytest.raises(InputError, match="set degrees_per_watt"):
        read("power\n100")


def test_columns_maps_headers_and_the_message_shows_how():
    content = "id,Mean Power,runtime\na,100,5"
    with pytest.raises(InputError, match=r'"runtime".*columns=\{"power": "Mean Power"\}'):
        read(content, **WATTS)
    jobs = read(content, columns={"power": "mean_power", "job": "id"}, **WATTS)
    assert (jobs.names[0], jobs.heat[0], jobs.duration[0]) == ("a", 60, None)
    assert "--columns duration=runtime" in jobs.notes[0]
    assert read("a;5;7\nb;6;8", columns={"heat": "column 3"}).heat.to_list() == [7, 8]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"temp": "heat"}, 'Did you mean columns={"heat": "temp"}'),
        ({"heat": "warmth"}, 'no column "warmth" for the heat'),
        ({"heat": "temp", "power": "temp"}, "not for both"),
        (["temp"], "not a mapping"),
    ],
)
def test_a_bad_mapping_is_explained(columns, message):
    with pytest.raises(InputError, match=message):
        read("temp\n1", columns=columns)


def test_roles_are_guessed_for_a_form():
    table = read_table(b"jobid,max_power,mean_power,runtime,Due date\n")
    assert guess(table, ROLES, {}) == {"job": 0, "power": 2, "duration": 3, "deadline": 4}


def test_every_bad_cell_is_named_but_blank_windows_and_zeros_are_fine():
    content = "heat,count,duration,release,deadline,weight\n0,0,0,,,0\n,,,-1,-1,\n-1,.5,-1,x,y,-1\n"
    with pytest.raises(InputError) as refusal:
        read(content)
    assert [str(refusal.value).count(f"line {line}") for line in (2, 3, 4)] == [0, 6, 6]
    jobs = read(content, reading=ReadOptions(skip_bad_rows=True))
    assert (len(jobs), len(jobs.extra), len(jobs.skipped)) == (1, 1, 2)
    assert (jobs.release[0], jobs.deadline[0]) == (0, None)


def test_a_heat_may_be_below_ambient_or_negative_but_not_both():
    assert read("heat\n5", ambient=Fraction(20)).heat[0] == 5
    assert read("heat\n-5", ambient=Fraction(-10)).heat[0] == -5
    with pytest.raises(InputError, match="less than -10"):
        read("heat\n-15", ambient=Fraction(-10))


def test_a_row_of_units_is_read_below_the_header_and_never_skipped_elsewhere():
    assert read("job,power\n,kW\na,2", **WATTS).heat[0] == 630
    with pytest.raises(InputError, match='"kW" is only a unit'):
        read("job,power\nb,1\n,kW\na,2", reading=ReadOptions(skip_bad_rows=True), **WATTS)


def test_a_line_of_totals_is_not_a_job():
    with pytest.raises(InputError, match="line 4: this row adds up"):
        read("job,heat\na,1\nb,2\nTotal,3")
    assert len(read("job,heat\na,1\nb,2\nTotal,4")) == 3


def test_time_zero_is_the_earliest_release():
    jobs = read("heat,release,deadline\n1,13/03/2026 10:00,01/04/2026\n1,13/03/2026 09:00,\n1,,")
    assert jobs.origin == datetime(2026, 3, 13, 9)
    assert jobs.release.to_list() == [3600, 0, 0]
    assert jobs.deadline.to_list() == [(18 * 24 + 15) * 3600, None, None]


def test_a_time_zone_is_kept_across_a_change_of_clocks():
    release = pd.to_datetime(["2026-03-29 01:00", "2026-03-29 04:00"]).tz_localize("Europe/Rome")
    jobs = read(pd.DataFrame({"heat": 1, "release": release}))
    assert (str(jobs.origin.tz), jobs.release[1]) == ("Europe/Rome", 7200)
    assert read_time("2026-03-29T01:00Z", "deadline", jobs.origin) == 3600


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("heat,deadline\n1,2026-03-04", "no time 0"),
        ("heat,release,deadline\n1,2026-03-04,2026-03-05T00:00Z", "has a time zone, unlike"),
        ("heat,release\n1,2026-03-04\n1,46085", "is not a timestamp"),
        ("heat,release\n1,46085.375", "day numbers"),
        ("heat,duration\n1,2026-03-04", "not a length of time"),
    ],
)
def test_times_that_do_not_go_together(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("value", [90, 90.0, "90", "1.5 min", "00:01:30", pd.Timedelta("90s")])
def test_a_time_argument_in_any_form(value):
    assert read_time(value, "slot") == 90


@pytest.mark.parametrize("value", [-1, "-5s", "soon", "1:30", "2026-03-04", pd.NaT, None])
def test_a_bad_time_argument_is_named(value):
    with pytest.raises(InputError, match=r"^slot: "):
        read_time(value, "slot")


def test_a_files_names_and_other_columns_come_back_unchanged():
    long = "9" * 30
    jobs = read(f"job,heat,Start,tag,tag,n,v\n007,1,a,007,NA,1,1.10\n007,2,b,1,,2,{long}\n,3,,,,,")
    assert jobs.names.tolist() == ["007", "007", "row 3"]
    expected = f"input_Start,tag,tag_2,n,v\na,007,NA,1,1.10\nb,1,,2,{long}\n,,,,\n"
    assert csv_text(jobs.extra) == expected
    assert jobs.extra["n"].sum() == 3


@pytest.mark.parametrize(
    "content",
    [
        "heat;Duration (min);n\n1;1,50;7\n2;1.000,0;8",
        "heat;Duration (min);n\n1;1.5;7\n2;1000.000000;8",
        workbook(S=[["heat", "Duration (min)", "n"], [1, "1,5", 7], [2, 1000, 8]]),
    ],
    ids=["commas", "points", "xlsx"],
)
def test_a_files_numbers_are_carried_as_numbers_in_their_own_unit(content):
    expected = pd.DataFrame({"Duration (min)": [1.5, 1000], "n": [7, 8]})
    pd.testing.assert_frame_equal(read(content).extra, expected)


@pytest.mark.parametrize("zone", ["", "+01:00"])
@pytest.mark.parametrize("day", ["04/03/2026", "4 Mar 2026"])
def test_a_files_timestamps_are_carried_in_a_form_that_needs_no_option(day, zone):
    jobs = read(f"heat,release\n1,{day} 9:00{zone}\n1,", reading=ReadOptions(date_order="dmy"))
    assert csv_text(jobs.extra) == f"release\n2026-03-04 09:00:00{zone}\n\n"


def test_carrying_changes_no_value():
    assert read("heat;weight\n0,5;1.500").extra["weight"][0] == 1500
    assert read(f"heat,weight\n1,0.{'3' * 30}").extra["weight"][0] == f"0.{'3' * 30}"


def test_a_frames_names_and_other_columns_keep_their_types():
    others = {"kind": pd.Categorical(["x", "y"]), "weight": pd.array([1, 2], "Int8")}
    frame = pd.DataFrame({"job": [10**30, (1, 2)], "heat": 1, **others}, index=[5, 5])
    jobs = read(frame)
    assert jobs.names.tolist() == [10**30, (1, 2)]
    pd.testing.assert_frame_equal(jobs.extra, pd.DataFrame(others))


HEADERS = ["job", "heat", "power", "count", "duration", "release", "deadline", "weight", "end", ""]
CELLS = ["", "0", "1", "2.5", "1e400", "-1", "1,234", "2 h", "5 kW", "total", "2026-03-04", "1:00"]
objects = st.sampled_from([*CELLS, None, 1, 2.5, True, pd.NaT, pd.Timestamp(0, tz="UTC"), [1]])


@given(st.data(), st.lists(st.sampled_from(HEADERS), max_size=3), st.booleans(), st.booleans())
def test_any_table_is_read_whole_or_refused(data, others, as_file, skip):
    headers = ["heat", *others]
    rows = data.draw(st.lists(st.tuples(st.just(1) | objects, *[objects] * len(others))))
    frame = pd.DataFrame(rows, columns=headers, dtype=object)
    with suppress(InputError):
        source = csv_text(frame.assign(filler="x")) if as_file else frame
        jobs = read(source, reading=ReadOptions(skip_bad_rows=skip), **WATTS)
        assert len(jobs) + len(jobs.skipped) == len(rows)
        assert len(jobs.extra) == len(jobs.heat) == len(jobs)
