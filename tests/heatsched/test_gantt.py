"""The chart says what the rows say, at any size, and shows users' text as text."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import heatsched
from core.cli import console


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
    plan = plan_of(heat=[17, 12, 3], count=[4000, 3000, 2000])
    rows, (bars,) = plan.to_frame(1000, 9000), traces(plan.gantt(1000, 9000), "Jobs")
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
def test_nothing_to_draw_still_shows_the_limit(columns, window, bars):
    figure = plan_of(**columns).gantt(*window)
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
