"""The chart says what the rows say, at any size, and shows users' text as text."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import heatsched
from core import InputError
from core.cli import console
from heatsched.cli.main import app
from heatsched.views import job_lanes


def plan_of(limit=10, options=None, **columns):
    return heatsched.schedule(pd.DataFrame(columns), limit, **options or {})


def traces(figure, name):
    return [trace for trace in figure.data if trace.name == name]


@pytest.mark.parametrize("machines", [1, 2])
def test_bars_and_curves_follow_the_rows(machines):
    options = {"machines": machines, "slot": 0.5}
    plan = plan_of(options=options, heat=[16, 4], count=[3, 2], duration=[0.5, 1.5])
    rows, figure = plan.to_frame(), plan.gantt()
    (bars,), (limit,) = traces(figure, "Jobs"), traces(figure, "Limit")
    assert list(bars.base) == rows["start"].tolist()
    assert list(bars.x) == (rows["end"] - rows["start"]).tolist()
    assert list(bars.y) == rows["machine"].tolist()
    assert list(limit.y) == [10, 10]
    for row in rows.itertuples():
        (curve,) = traces(figure, f"Machine {row.machine}" if machines > 1 else "Temperature")
        assert np.interp(row.end, curve.x, curve.y) == pytest.approx(row.temperature)


def test_a_billion_jobs_are_drawn_as_an_overview():
    figure = plan_of(heat=[15], count=[10**9]).gantt()
    (bars,), (top,) = traces(figure, "Jobs"), traces(figure, "Temperature")
    assert "Overview" in figure.layout.title.subtitle.text
    assert np.dot(bars.x, bars.customdata) == pytest.approx(10**9)
    assert list(bars.marker.color) == pytest.approx([15] * len(bars.x))
    assert max(top.y) == pytest.approx(10)
    assert len(figure.to_json()) < 200_000


def test_a_window_of_a_billion_jobs_shows_single_bars():
    figure = plan_of(heat=[15], count=[10**9]).gantt(10**9, 10**9 + 6)
    assert list(traces(figure, "Jobs")[0].base) == [10**9, 10**9 + 2, 10**9 + 4]
    assert list(traces(figure, "Temperature")[0].y) == pytest.approx([5, 10, 5, 10, 5, 10, 5])
    assert list(figure.layout.xaxis.range) == [10**9, 10**9 + 6]


def test_an_overview_of_a_window_adds_up_to_its_rows():
    plan = plan_of(heat=[17, 12, 3], count=[40_000, 30_000, 20_000])
    rows, (bars,) = plan.to_frame(10_000, 90_000), traces(plan.gantt(10_000, 90_000), "Jobs")
    busy = bars.x * bars.customdata
    assert busy.sum() == pytest.approx(len(rows), rel=0.002)
    assert np.dot(busy, bars.marker.color) == pytest.approx(rows["heat"].sum(), rel=0.002)


def test_timestamps_make_a_date_axis():
    releases = pd.to_datetime(["2026-03-04 12:00", "2026-03-04 12:10"])
    figure = plan_of(options={"slot": "1min"}, heat=[1, 2], release=releases).gantt()
    (bars,) = traces(figure, "Jobs")
    assert figure.layout.xaxis.type == "date"
    assert pd.to_datetime(list(bars.base)).tolist() == releases.tolist()
    assert list(bars.x) == [60_000, 60_000]


@pytest.mark.parametrize(
    ("columns", "window", "bars"),
    [({"heat": []}, (), 0), ({"heat": [3], "duration": [0]}, (), 1), ({"heat": [3]}, (50, 60), 0)],
)
@pytest.mark.parametrize("by", ["machine", "job"])
def test_nothing_to_draw_still_shows_the_limit(columns, window, bars, by):
    figure = plan_of(**columns).gantt(*window, by=by)
    assert len(traces(figure, "Jobs")[0].x) == bars
    assert traces(figure, "Limit")


def test_without_a_limit_the_peak_is_marked():
    plan = plan_of(None, {"objective": "peak", "deadline": 3}, heat=[8, 8])
    assert list(traces(plan.gantt(), "Peak")[0].y) == [5, 5]


def test_names_are_not_taken_for_markup():
    (bars,) = traces(plan_of(job=["<a href='x'>R&D</a>"], heat=[1]).gantt(), "Jobs")
    escaped = "&lt;a href='x'&gt;R&amp;D&lt;/a&gt;"
    assert list(bars.text) == [escaped]
    assert escaped in bars.hovertext[0]


def test_the_page_needs_no_network_and_holds_no_tag_of_the_users(tmp_path):
    tags = []

    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append((tag, dict(attributes)))

    figure = plan_of(job=["</script><marquee>"], heat=[1]).gantt()
    console.write_figure(figure, tmp_path / "plan.html")
    text = (tmp_path / "plan.html").read_text("utf-8")
    Page().feed(text)
    assert "plotly.js v" in text
    assert {"script"} <= {tag for tag, _ in tags}
    assert not [tag for tag, about in tags if tag == "marquee" or {"src", "href"} & set(about)]


def drawn_runs(figure):
    """The lane, start and end of each bar or stroke."""
    found = []
    for trace in traces(figure, "Jobs"):
        if trace.type == "bar":
            found += zip(trace.y, trace.base, np.add(trace.base, trace.x), strict=True)
        else:
            found += zip(trace.y[::3], trace.x[::3], trace.x[1::3], strict=True)
    return sorted(found)


@pytest.mark.parametrize("duration", [4, 1500])
def test_every_run_is_drawn_in_the_lane_of_its_job_or_machine(duration):
    columns = {"job": ["a", "b", "c"], "heat": [15, 16, 3], "duration": [duration] * 3}
    plan = plan_of(options={"preemptive": True, "time_limit": 0}, **columns)
    rows, jobs, figure = plan.to_frame(), plan.by_job(), plan.gantt(by="job")
    names = list(figure.layout.yaxis.ticktext)
    assert names == jobs["job"].tolist()
    lanes = [names.index(job) + 1 for job in rows["job"]]
    assert drawn_runs(figure) == sorted(zip(lanes, rows["start"], rows["end"], strict=True))
    assert drawn_runs(plan.gantt()) == sorted(map(tuple, rows[["machine", "start", "end"]].values))
    (spans,) = traces(figure, "Paused")
    assert list(spans.base) == jobs["start"].tolist()
    assert list(spans.base + spans.x) == jobs["end"].tolist()


def test_gathered_runs_keep_each_jobs_running_time(monkeypatch):
    monkeypatch.setattr(job_lanes, "MOST_STROKES", 100)
    figure = plan_of(options={"preemptive": True}, heat=[15], duration=[3000]).gantt(by="job")
    runs = drawn_runs(figure)
    assert len(runs) <= 400
    assert sum(end - start for _, start, end in runs) == 3000


def test_a_lane_shows_the_mode_the_release_and_the_deadline():
    columns = {"cap": [100, 200], "heat": [5, 9], "duration": [4, 2], "release": 3, "deadline": 8}
    figure = plan_of(options={"modes": "cap"}, job="fit", **columns).gantt(by="job")
    assert figure.layout.yaxis.ticktext == ("fit · cap 200",)
    assert [traces(figure, name)[0].x[0] for name in ("Release", "Deadline")] == [3, 8]
    assert figure.layout.xaxis.range[1] > 8


def test_a_job_that_is_paused_throughout_a_window_keeps_its_lane():
    plan = plan_of(options={"preemptive": True}, job=["hot"], heat=[19], duration=[2])
    (spans,) = traces(plan.gantt(2, 3, by="job"), "Paused")
    assert (spans.base[0], spans.x[0]) == (0, plan.makespan)


def test_in_a_window_the_jobs_that_run_come_before_those_that_are_paused():
    columns = {"job": ["hot", "cool"], "heat": [19, 1], "duration": [2, 3]}
    plan = plan_of(options={"preemptive": True}, **columns)
    assert plan.gantt(by="job").layout.yaxis.ticktext == ("hot", "cool")
    figure = plan.gantt(1, 3, by="job")
    assert figure.layout.yaxis.ticktext == ("cool", "hot")
    assert drawn_runs(figure) == [(1, 1, 4)]


def test_jobs_without_names_are_found_and_told_apart_by_their_other_columns():
    plan = plan_of(heat=1, network=["<b>bert", "resnet", None], batch=[2, 64, 64])
    figure = plan.gantt(by="job", find="BERT")
    assert figure.layout.yaxis.ticktext == ("1",)
    assert traces(figure, "Paused")[0].hovertext[0].endswith("network: &lt;b&gt;bert<br>batch: 2")
    assert plan.gantt(by="job", find="2").layout.yaxis.ticktext == ("2",)  # Names come first.
    assert traces(plan.gantt(by="job", find="gpt"), "Colours")  # The colour bar stays.


def test_of_many_jobs_the_first_are_shown_and_any_can_be_found():
    plan = plan_of(job=[f"Job {n}." for n in range(600)], heat=1)
    figure = plan.gantt(by="job")
    assert [name.strip() for name in traces(figure, "Names")[0].text] == plan.by_job()[
        "job"
    ].tolist()[:500]
    assert "first 500 of 600" in figure.layout.title.subtitle.text
    found, start = plan.gantt(by="job", find="job 59."), plan.by_job().set_index("job")["start"]
    assert drawn_runs(found) == [(1, start["Job 59."], start["Job 59."] + 1)]
    assert np.ptp(found.layout.xaxis.range) < 5
    assert "No such job" in plan.gantt(by="job", find=".*").layout.title.subtitle.text


def test_a_window_of_a_billion_jobs_has_a_lane_for_each():
    figure = plan_of(job=["a"], heat=[15], count=[10**9]).gantt(10**9, 10**9 + 4, by="job")
    assert drawn_runs(figure) == [(1, 10**9, 10**9 + 1), (2, 10**9 + 2, 10**9 + 3)]


def test_a_value_has_one_colour_in_every_window():
    plan = plan_of(heat=[1, 2, 3], team=["<b>x", "y", None])
    figure, rows = plan.gantt(color="team"), plan.to_frame()
    colours = dict(zip(rows["heat"], traces(figure, "Jobs")[0].marker.color, strict=True))
    assert len(set(colours.values())) == 3
    assert traces(figure, "&lt;b&gt;x")[0].marker.color == colours[1]
    (last,) = traces(plan.gantt(2, 3, color="team"), "Jobs")[0].marker.color
    assert last == colours[rows["heat"].iloc[-1]]


@pytest.mark.parametrize("cells", [[[1], {}], [10**400, None], [np.inf, 1.5], [pd.NaT, pd.NaT]])
def test_any_column_can_give_the_colours(cells):
    plan = plan_of(options={"deadline": 10**400}, heat=[1, 2], odd=pd.Series(cells, dtype=object))
    assert len(traces(plan.gantt(by="job", color="odd"), "Jobs")[0].marker.color) == 2


def test_times_and_temperatures_have_their_units():
    columns = {"heat (°F)": [100], "duration": [1_974_850]}
    figure = plan_of(150, {"slot": "10s", "ambient": 70}, **columns).gantt()
    assert figure.layout.title.text == "Makespan 22.9 days, peak 100 °F (optimal)"
    assert figure.layout.xaxis2.ticktext == ("0", "5 d", "10 d", "15 d", "20 d")
    assert figure.layout.xaxis2.tickvals[1] == 5 * 86_400
    assert figure.layout.yaxis2.title.text == "Temperature (°F)"
    (bars,) = traces(figure, "Jobs")
    assert traces(figure, "Temperature")[0].customdata[-1] == pytest.approx(22.857, abs=0.001)
    assert "0 s to 22 d 20 h 34 min 10 s" in bars.hovertext[0]


def test_a_program_can_read_and_add_to_a_chart_in_the_plans_own_times():
    plan = plan_of(options={"slot": "1min"}, heat=[8, 3], duration=["2d", "5h"])
    figure, rows = plan.gantt(), plan.to_frame()
    bars, curve = figure.data[:2]
    assert (list(bars.base), list(bars.base + bars.x)) == (list(rows["start"]), list(rows["end"]))
    assert curve.x[-1] == figure.layout.xaxis.range[1] == plan.makespan
    figure.add_vline(x=plan.makespan).add_hline(y=9, row=2, col=1)
    assert [shape.yref for shape in figure.layout.shapes] == ["y domain", "y2 domain", "y2"]


@pytest.mark.parametrize(
    ("window", "ticks"),
    [
        (("14d", "14d 50min"), ("14 d", "14 d 10 min")),
        (("14d 6h 1min", "14d 6h 2min"), ("14 d 6 h<br>1 min", "14 d 6 h<br>1 min 10 s")),
        (("0s", "400d"), ("0", "100 d")),
    ],
)
def test_a_window_has_a_few_round_ticks(window, ticks):
    axis = plan_of(heat=[1], duration=["400d"]).gantt(*window).layout.xaxis
    assert axis.ticktext[:2] == ticks
    assert 2 < len(axis.tickvals) <= 7


def test_ticks_of_two_lines_get_room_for_both():
    plan = plan_of(heat=[1], duration=["400d"])
    one, two = (plan.gantt("14d 6h", end, by="job").layout for end in ("15d", "14d 6h 9min"))
    assert (two.margin.t - one.margin.t, two.margin.b - one.margin.b) == (16, 16)


def test_a_logs_scale_reaches_the_charts_through_a_saved_profile():
    curve = [100] * 10 + [160 - 60 * 0.5 ** (second / 7) for second in range(60)]
    log = pd.DataFrame({"time": range(70), "temperature (°F)": curve})
    options = {"profile": heatsched.calibrate(log).profile.to_toml().encode()}
    assert plan_of(170, options, heat=[150]).gantt().layout.yaxis2.title.text == "Temperature (°F)"
    trade_off = heatsched.tradeoff(pd.DataFrame({"heat": [150]}), [170], **options)
    assert trade_off.plot().layout.xaxis.title.text == "Temperature limit (°F)"
    (note,) = plan_of(170, options, **{"heat (°C)": [150]}).notes
    assert note.startswith("The profile is in °F, but the heats are in °C")


def test_the_trade_off_has_units_too():
    jobs = pd.DataFrame({"heat": [50], "duration": ["5h"]})
    figure = heatsched.tradeoff(jobs, [10, 60], ambient=20, slot="1min").plot()
    assert list(figure.data[0].y) == [18_000]
    assert figure.data[0].hovertext == ("Limit 60 °C: 18,000 s (5 h)",)
    assert (figure.layout.yaxis.tickvals[-1], figure.layout.yaxis.ticktext[-1]) == (18_000, "5 h")
    assert figure.layout.xaxis.title.text == "Temperature limit (°C)"


def test_the_command_draws_by_job(tmp_path):
    (tmp_path / "jobs.csv").write_text("job,heat\nbake,9\n")
    line = ["schedule", str(tmp_path / "jobs.csv"), "--limit", "10", "--by", "job"]
    assert "needs --gantt" in str(CliRunner().invoke(app, line).exception)
    assert CliRunner().invoke(app, [*line, "--gantt", str(tmp_path / "plan.html")]).exit_code == 0
    assert '"ticktext":["bake"]' in (tmp_path / "plan.html").read_text("utf-8")


def test_each_machines_temperature_has_its_own_panel():
    figure = plan_of(options={"machines": 3}, heat=[9], count=[3]).gantt()
    assert len({traces(figure, f"Machine {n}")[0].yaxis for n in (1, 2, 3)}) == 3
    assert figure.layout.xaxis.showticklabels


@pytest.mark.parametrize(
    ("options", "message"),
    [({"by": "team"}, 'by: "team"'), ({"color": "x"}, 'color: "x"'), ({"find": "a"}, "find:")],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(InputError, match=message):
        plan_of(heat=[1]).gantt(**options)
