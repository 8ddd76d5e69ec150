"""The home page: from a table of jobs to a plan."""

import streamlit as st

from core.tables import csv_text, show
from dashboards import files
from dashboards.tasks.heat import Schedule, Sweep
from dashboards.widgets import job_form, layout, messages, results, solving
from dashboards.widgets.state import remembered
from heatsched import Plan

#: A download is held in memory, on the server and in the browser.
_MOST_ROWS_DOWNLOADED = 5_000_000


def page() -> None:
    inputs, outputs = layout.halves("Heat scheduling")
    with inputs:
        st.caption("Order jobs so that the machine never overheats.")
        task = job_form.schedule_task()
        solving.button("**3. Schedule**", "heat", task)
        results.download("Template (CSV)", "jobs.csv", lambda: files.sample("template.csv").content)
    with outputs:
        plan, solve = solving.answer("heat", task), solving.latest("heat")
        if plan and solve and isinstance(solve.task, Schedule):
            with messages.refusals():
                _outcome(plan, solve.task)


def _outcome(plan: Plan, task: Schedule) -> None:
    messages.verdict(plan.status, plan.reason)
    messages.notes(plan.notes)
    messages.notes(plan.skipped, "Skipped rows")
    views = {"Trade-off": _tradeoff, "Python": _python}
    if plan.status.solved:
        with st.container(horizontal=True, vertical_alignment="center"):
            _figures(plan)
            _download_plan(plan)
            results.download_chart("plan", remembered("heat.chart", plan, plan.gantt))
        views = {"Chart": _chart, "Table": _table, "File order": _comparison} | views
        if len(plan.dropped_frame()):
            views["Dropped jobs"] = _dropped
    else:
        views = dict(reversed(views.items()))  # The sweep waits until it is asked for.
    key = "heat.view" if plan.status.solved else "heat.advice"
    tabs = st.tabs(list(views), key=key, on_change="rerun")
    for tab, view in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                view(plan, task)


def _figures(plan: Plan) -> None:
    assert plan.makespan is not None
    assert plan.peak is not None
    in_order, dropped = plan.file_order_makespan, sum(plan.dropped_frame()["count"].tolist())
    saved = "Unknown"
    if in_order is not None:
        saving = max(0, in_order - plan.makespan)
        saved = f"{show(saving, 6)} ({saving / (in_order or 1):.0%})"
    gap = "Unknown" if plan.gap is None else f"{show(100 * plan.gap, 2)}%"
    figures = [
        ("Makespan", show(plan.makespan), "When the last job ends."),
        ("Peak", show(plan.peak, 5), "The highest temperature."),
        ("Gap", gap, "Proven: no plan is better by more than this."),
        ("Time saved", saved, "Against running the jobs in the file's order."),
    ]
    if dropped:
        figures.append(("Dropped", show(dropped), "Jobs that were left out."))
    results.figures(figures)


def _chart(plan: Plan, task: Schedule) -> None:
    results.chart(remembered("heat.chart", plan, plan.gantt), "heat.gantt")
    if span := _window(plan):
        part = remembered("heat.part", (plan, span), lambda: plan.gantt(*span))
        results.chart(part.update_layout(title_text="The window"), "heat.part.gantt")


def _table(plan: Plan, task: Schedule) -> None:
    span = _window(plan) if plan.row_count() > results.MOST_ROWS_SHOWN else None
    results.table(remembered("heat.rows", (plan, span), lambda: next(plan.frames(*span or ()))))
    if span and plan.row_count(*span) <= _MOST_ROWS_DOWNLOADED:
        results.download("Window (CSV)", "window.csv", lambda: csv_text(plan.frames(*span)))


def _window(plan: Plan) -> tuple[float, float] | None:
    rows = plan.row_count()
    if rows <= results.MOST_BARS_WITHOUT_WINDOW or not plan.makespan:
        return None
    return results.window("heat.window", plan.makespan, rows)


def _download_plan(plan: Plan) -> None:
    if plan.row_count() <= _MOST_ROWS_DOWNLOADED:
        results.download("Plan (CSV)", "plan.csv", lambda: csv_text(plan.frames()))
    else:
        help = (
            f"A download holds up to {_MOST_ROWS_DOWNLOADED:,} rows. Take a window under Table, "
            "or write them all from Python with `plan.to_csv`."
        )
        st.button("Plan (CSV)", icon=":material/download:", disabled=True, help=help)


def _comparison(plan: Plan, task: Schedule) -> None:
    in_order, makespan = plan.file_order_makespan, plan.makespan
    assert makespan is not None
    if in_order is None:
        st.info("In the file's order, some job would never find the machine cool enough to start.")
        return
    longest = max(in_order, makespan) or 1
    st.progress(makespan / longest, f"This plan ends at **{show(makespan)}**")
    st.progress(in_order / longest, f"File order ends at **{show(in_order)}**")
    st.caption(
        "File order runs the same jobs as the table lists them, and waits whenever the next one "
        "would pass the limit. It heeds no deadline."
    )


def _tradeoff(plan: Plan, task: Schedule) -> None:
    sweep, last = Sweep(task), solving.latest("sweep")
    failed = last is not None and last.error is not None
    if last is None or last.task != sweep or (failed and st.button("Try again")):
        solving.start("sweep", sweep)
    if found := solving.answer("sweep", sweep):
        rows, figure = found
        results.chart(figure, "sweep.chart")
        with st.container(horizontal=True):
            results.download_table("Curve", "tradeoff", rows)
            results.download_chart("tradeoff", figure)


def _dropped(plan: Plan, task: Schedule) -> None:
    rows = plan.dropped_frame()
    results.table(rows)
    results.download_table("Dropped jobs", "dropped", rows)


def _python(plan: Plan, task: Schedule) -> None:
    st.code(task.python())
    results.download("The table that it reads", task.jobs.name, lambda: task.jobs.content)


if __name__ == "__main__":
    page()
