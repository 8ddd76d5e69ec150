import numpy as np
import pytest

from dashboards.files import File
from dashboards.tasks.check import Check


def marked(page):
    (chart,) = page.charts
    layout = chart["layout"]
    return layout["annotations"][-1]["text"], layout["shapes"][0]["x0"]


def test_the_sample_overheats_where_the_chart_says_and_holds_under_a_higher_limit(visit):
    page = visit("check")
    assert 'job "render" overheats' in page.text
    words, time = marked(page)
    assert words.startswith("Overheats at 5.")
    assert 5 < time < 6
    assert "The plan holds" in page.set("temperature limit", "14").click("Check").markdown
    assert "shapes" not in page.charts[0]["layout"]


def test_a_fault_deep_in_a_dated_plan_is_brought_into_view(visit):
    times = np.datetime64("2026-03-04T00:00:00") + np.arange(1001)
    rows = [f"j{at},{times[at]},{times[at + 1 + (at == 700)]},1\n" for at in range(1000)]
    page = visit("check").upload("job,start,end,heat\n" + "".join(rows)).click("Check")
    assert marked(page) == ("Overlaps at 2026-03-04 00:11:41", "2026-03-04T00:11:41.000")
    assert "j701" in page.charts[0]["data"][1]["hovertext"][31]


def test_the_chart_peaks_where_the_exact_check_does():
    plan = File("plan.csv", b"start,end,power,machine\n0,30,200,1\n40,45,300,01\n")
    profile = {"ambient": 30, "time_constant": 20, "degrees_per_watt": 0.2, "instant": 0.3}
    verdict, figure, _ = Check(plan, {"profile": profile}).run(lambda progress: None)
    assert max(figure.data[0].y) == pytest.approx(verdict.peak)
    assert figure.layout.yaxis.ticktext == ("Machine 1",)
