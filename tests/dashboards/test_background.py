import os

import pytest

from dashboards import background
from dashboards.background import Solve
from tests.dashboards.tasks import End, Search, Spin
from tests.dashboards.visitor import PATIENCE


def finished(task):
    solve = Solve(task)
    assert solve.wait(PATIENCE)
    return solve


def test_a_long_solve_blocks_no_other_and_shows_progress_until_stopped(visit, monkeypatch):
    monkeypatch.setattr(background, "_GRACE_TO_STOP", 0)
    slow = Solve(Spin())
    while not slow.progress.isdigit():
        assert not slow.wait(0.05)
    assert finished(End("answers")).answer == 42

    page = visit()
    page.app.session_state["heat.solve"] = slow
    page.app.run()
    assert slow.progress in page.text
    assert not page.figures
    assert "stopped" in page.click("Stop").text
    with pytest.raises(ProcessLookupError):
        os.kill(int(slow.progress), 0)


def test_a_solve_stops_when_its_visitor_has_left_and_keeps_its_best(monkeypatch):
    monkeypatch.setattr(background, "_ABSENCE", 0)
    solve = Solve(Search(), is_wanted=lambda: False)
    assert solve.wait(30)
    assert (solve.stopped, solve.answer, solve.error) == (True, "best so far", None)


def test_a_task_that_ignores_its_time_limit_is_ended(monkeypatch):
    monkeypatch.setattr(background, "_GRACE", 0)
    assert "Time ran out" in finished(Spin(time_limit=0.2)).error


@pytest.mark.parametrize(("how", "message"), [("dies", "without an answer"), ("fails", "fault")])
def test_a_crash_gives_a_sentence(how, message):
    solve = finished(End(how))
    assert solve.answer is None
    assert message in solve.error
