"""The home page: from a table of jobs to a plan."""

import io
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.tables import cell_text, csv_text, show
from core.tables.writer import frames
from dashboards import files
from dashboards.tasks.heat import Schedule, Sweep
from dashboards.widgets import job_form, layout, messages, plan_chart, results, solving
from dashboards.widgets.state import remembered
from heatsched import Plan
from heatsched.plan import painter_of, scales_of, single_mode_of
from heatsched.views.painter import Painter
from heatsched.views.scales import Scales

#: A download is held in memory, on the server and in the browser.
_MOST_ROWS_DOWNLOADED = 5_000_000
#: A workbook holds five times as many, but writing them would take minutes.
_MOST_ROWS_IN_A_WORKBOOK = 200_000
_MOST_ROWS_BY_JOB = 1_000_000
_WRONG_MACHINE = "All jobs are cooler than the idle machine"


class _Outcome(NamedTuple):
    plan: Plan
    task: Schedule
    #: Where a solve shows its progress.
    progress: DeltaGenerator

    @property
    def painter(self) -> Painter:
        return painter_of(self.plan)


def page() -> None:
    inputs, outputs = layout.halves("Heat scheduling")
    with inputs:
        job_form.sample_choice()
        task = job_form.schedule_task()
        solving.button("**3. Schedule**", "heat", task)
        results.download("Template (CSV)", "jobs.csv", lambda: files.sample("template.csv").content)
    solve, sweep = solving.latest("heat"), solving.latest("sweep")
    if solve and sweep and getattr(sweep.task, "schedule", None) != solve.task:
        solving.discard("sweep")
    with outputs:
        if solve is None:
            job_form.next_steps()
        progress = st.empty()
        plan = solving.answer("heat", task, progress)
        if plan and solve and isinstance(solve.task, Schedule):
            with messages.refusals():
                _outcome(_Outcome(plan, solve.task, progress))


def _outcome(outcome: _Outcome) -> None:
    plan = outcome.plan
    doubts = [note for note in plan.notes if note.startswith(_WRONG_MACHINE)]
    if doubts:  # Any order is then the best, and calling it so would mislead.
        messages.say("Check the machine", "orange", doubts[0])
    else:
        messages.verdict(plan.status, plan.reason)
    messages.notes(outcome.task.warnings, "Machine")
    messages.notes([note for note in plan.notes if note not in doubts])
    messages.notes(plan.skipped, "Skipped rows")
    views: dict[str, Callable[[_Outcome], None]] = {"Trade-off": _tradeoff, "Python": _python}
    if plan.status.solved:
        with st.container(
            horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
        ):
            _figures(plan, outcome.painter)
            with st.container(horizontal=True, width="content"):
                _download_plan(plan)
        first = {"Chart": _chart, "Jobs": _jobs, "Table": _table, "File order": _comparison}
        views = first | views
        if len(plan.dropped_frame()):
            views["Dropped jobs"] = _dropped
    key = "heat.view" if plan.status.solved else "heat.advice"
    tabs = st.tabs(list(views), key=key, on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view(outcome)


def _figures(plan: Plan, painter: Painter) -> None:
    assert plan.makespan is not None
    assert plan.peak is not None
    scales, dropped = painter.scales, sum(plan.dropped_frame()["count"].tolist())
    other, against = plan.file_order_makespan, "running the jobs in the file's order"
    if single := single_mode_of(plan):
        other, against = single[1], "the best single mode for all jobs"
    saved = "Unknown"
    if other is not None:
        saving = max(0, other - plan.makespan)
        saved = f"{scales.length(saving)} ({saving / (other or 1):.0%})"
    gap = "Unknown" if plan.gap is None else f"{show(100 * plan.gap, 2)}%"
    end = f"The last job ends at {scales.moment(plan.makespan)}."
    figures = [
        ("Makespan", scales.length(plan.makespan), end),
        ("Peak", scales.temperature(plan.peak), "The highest temperature."),
        ("Gap", gap, "Proven: no plan is better by more than this."),
        ("Time saved", saved, f"Against {against}."),
    ]
    if plan.pauses:
        figures.append(("Pauses", show(plan.pauses), "How often a job stops before it is done."))
    if dropped:
        figures.append(("Dropped", show(dropped), "Jobs that were left out."))
    results.figures(figures)


def _chart(outcome: _Outcome) -> None:
    plan_chart.show(outcome.plan, outcome.painter)


def _jobs(outcome: _Outcome) -> None:
    plan = outcome.plan
    if plan.row_count() > _MOST_ROWS_BY_JOB:
        st.info("This plan has too many runs to list by job. Take a window under Table.")
        return
    rows = remembered("heat.jobs", plan, plan.by_job)
    results.download_table("Jobs", "plan-by-job", rows)
    _rows(rows, outcome.painter.scales)


def _table(outcome: _Outcome) -> None:
    plan, painter = outcome.plan, outcome.painter
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        span = plan_chart.window(plan)
        plan_chart.window_buttons(plan, painter, span)
        if any(span) and plan.row_count(*span) <= _MOST_ROWS_DOWNLOADED:
            results.download("Window (CSV)", "window.csv", lambda: csv_text(plan.frames(*span)))
    rows = remembered("heat.rows", (plan, span), lambda: _top(plan, span))
    _rows(rows, painter.scales)


def _top(plan: Plan, span: plan_chart.Span) -> pd.DataFrame:
    """The window's first rows: more than a table shows, if there are so many."""
    parts, count = [], 0
    for part in plan.frames(*span):
        parts.append(part)
        if (count := count + len(part)) > results.MOST_ROWS_SHOWN:
            break
    return pd.concat(parts)


def _rows(rows: pd.DataFrame, scales: Scales) -> None:
    times = ("slack",) if scales.origin else ("start", "end", "slack")
    spelling = dict.fromkeys(times, scales.elapsed) if scales.in_seconds else {}
    results.table(rows, dict.fromkeys(("heat", "temperature"), scales.degree), spelling)


def _download_plan(plan: Plan) -> None:
    def workbook() -> bytes:
        from core.tables.workbook_writer import write_workbook

        write_workbook(frames(plan.frames()), content := io.BytesIO(), "plan.xlsx")
        return content.getvalue()

    for label, name, content, most in (
        ("Plan (CSV)", "plan.csv", lambda: csv_text(plan.frames()), _MOST_ROWS_DOWNLOADED),
        ("Plan (Excel)", "plan.xlsx", workbook, _MOST_ROWS_IN_A_WORKBOOK),
    ):
        if plan.row_count() <= most:
            results.download(label, name, content)
        else:
            help = f"This download holds up to {most:,} rows. Take a window under Table."
            st.button(label, icon=":material/download:", disabled=True, help=help)


def _comparison(outcome: _Outcome) -> None:
    plan, length = outcome.plan, outcome.painter.scales.length
    in_order, single = plan.file_order_makespan, single_mode_of(plan)
    assert plan.makespan is not None
    ends = {"This plan": plan.makespan, "File order": in_order}
    if single:
        ends["The best single mode"] = single[1]
    longest = max(filter(None, ends.values()), default=1)
    for name, end in ends.items():
        if end is not None:
            st.progress(end / longest, f"{name} ends at **{length(end)}**")
    if single:
        st.text(f"The best single mode for all jobs is {cell_text(single[0])}.")
    if in_order is None:
        st.info("In the file's order, some job would never find the machine cool enough to start.")
    st.caption(
        "File order runs the same jobs, in the plan's modes, as the table lists them, and waits "
        "whenever the next one would pass the limit. It heeds no deadline."
    )


def _tradeoff(outcome: _Outcome) -> None:
    sweep, last = Sweep(outcome.task), solving.latest("sweep")
    is_unfinished = last is not None and last.wait() and (last.stopped or last.error is not None)
    if last is None and not outcome.plan.status.solved:
        st.caption("See which limits admit a plan, and how long each plan takes.")
        is_wanted = st.button("Try other limits")
    else:
        is_wanted = last is None or (is_unfinished and st.button("Try again"))
    if is_wanted:
        solving.start("sweep", sweep)
    if (last := solving.latest("sweep")) and not last.wait():
        st.caption("The jobs are solved again under each of about twelve limits.")
    if found := solving.answer("sweep", sweep, outcome.progress):
        rows, figure = found
        results.chart(figure, "sweep.chart")
        with st.container(horizontal=True):
            results.download_table("Curve", "tradeoff", rows)
            results.download_chart("tradeoff", figure)


def _dropped(outcome: _Outcome) -> None:
    rows = outcome.plan.dropped_frame()
    _rows(rows, scales_of(outcome.plan))
    results.download_table("Dropped jobs", "dropped", rows)


def _python(outcome: _Outcome) -> None:
    task = outcome.task
    st.code(task.python())
    results.download("The table that it reads", task.jobs.name, lambda: task.jobs.content)


if __name__ == "__main__":
    page()
